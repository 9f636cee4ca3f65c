/* Dirichlet data, fetched through the mesh's projection, as a plugin of ABI 1. Never change this
 * folder. */
#include <rodeo/boundary.h>

static rodeo_status create(const rodeo_host *host, void **self) {
    *self = host->allocate(host, 1, sizeof(rodeo_boundary *));
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_boundary *boundary) {
    *(rodeo_boundary **)self = boundary;
    return RODEO_OK;
}

static void ghost(const void *self, const rodeo_boundary_batch *batch, double *const out[4]) {
    const rodeo_boundary *b = *(rodeo_boundary *const *)self;
    for (size_t i = 0; i < batch->count; i++) {
        rodeo_wall_point wall;
        b->mesh->project(b->mesh, batch->face[i / batch->times / batch->points], batch->x[i],
                         batch->y[i], &wall);
        b->data(b, b->index, 1, &wall.x, &wall.y, batch->t + i,
                (double *[]){out[0] + i, out[1] + i, out[2] + i, out[3] + i});
    }
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD, .kind = RODEO_BOUNDARY, .name = "v1-boundary", .create = create,
    .ops = &(rodeo_boundary_ops){sizeof(rodeo_boundary_ops), setup, ghost, NULL}};
