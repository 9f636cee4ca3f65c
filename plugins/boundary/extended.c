/* Continues each boundary cell over the gap to the true boundary, and applies the classical
 * condition there. The host integrates over the gaps. */
#include <rodeo/rod.h>
#include <rodeo/viscous.h>

#include <string.h>

struct extended {
    const rodeo_boundary *boundary;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    *self = host->allocate(host, 1, sizeof(struct extended));
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_boundary *boundary) {
    ((struct extended *)self)->boundary = boundary;
    boundary->classical_when_troubled = 1;
    boundary->rod->add_curves(boundary);
    return RODEO_OK;
}

/* The batch's points and normals are those of the patches' curves. */
static void ghost(const void *self, const rodeo_boundary_batch *batch,
                  double *const state[RODEO_VARS]) {
    const rodeo_boundary *boundary = ((const struct extended *)self)->boundary;
    boundary->classical(boundary, batch->boundary, batch->count, batch->inside, batch->data,
                        batch->nx, batch->ny, state);
}

static const rodeo_boundary_ops ops = {.size = sizeof ops, .setup = setup, .ghost = ghost};

static const void *ability(const char *name) {
    static const rodeo_merging_ops merging = {.size = sizeof merging};
    static const rodeo_viscous_ops viscous = {.size = sizeof viscous};
    static const rodeo_moving_ops moving = {.size = sizeof moving};
    if (strcmp(name, RODEO_MOVING_ABILITY) == 0)
        return &moving;
    if (strcmp(name, RODEO_VISCOUS_ABILITY) == 0)
        return &viscous;
    return strcmp(name, RODEO_MERGING_ABILITY) == 0 ? &merging : NULL;
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "extended",
    .version = "1.0.0",
    .summary = "Extends cells to the true boundary: full order and conservative on any mesh",
    .create = create,
    .ops = &ops,
    .ability = ability,
};
