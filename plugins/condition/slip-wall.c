/* A wall without friction: the gas inside, mirrored. The build makes "symmetry" of it too. */
#include <rodeo/condition.h>

#ifndef NAME
#define NAME "slip-wall"
#endif

static rodeo_status setup(void *self, rodeo_condition_site *site) {
    (void)self;
    site->like = RODEO_SLIP_WALL;
    return RODEO_OK;
}

static void mirror(const void *self, const rodeo_condition_batch *batch, double *const ghost[4]) {
    (void)self;
    const double *const *inside = batch->inside, *nx = batch->nx, *ny = batch->ny;
#pragma omp simd
    for (size_t i = 0; i < batch->count; i++) {
        const double twice = 2 * (inside[1][i] * nx[i] + inside[2][i] * ny[i]);
        ghost[0][i] = inside[0][i];
        ghost[1][i] = inside[1][i] - twice * nx[i];
        ghost[2][i] = inside[2][i] - twice * ny[i];
        ghost[3][i] = inside[3][i];
    }
}

static const rodeo_condition_ops ops = {.size = sizeof ops, .setup = setup, .ghost = mirror};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_CONDITION,
    .name = NAME,
    .version = PACKAGE_VERSION,
    .summary = "A wall without friction, or a plane of symmetry",
    .ops = &ops,
};
