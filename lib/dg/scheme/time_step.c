/* The length of the next step, by the CFL condition: CFL / (2 degree + 1) times the least crossing
 * time, which is a cell's size over its fastest wave's speed. */
#include "dg/residual.h"
#include "dg/scheme/parts.h"

double scheme_cell_step(const struct scheme *scheme, int32_t cell) {
    return scheme->timing.step[scheme->layout.slot_of[cell]];
}

double scheme_stable_step(const struct scheme *scheme, int32_t cell) {
    return scheme->timing.crossing[scheme->layout.slot_of[cell]] * scheme->timing.cfl /
           (2 * scheme->element.degree + 1);
}

void raise_speed(const struct scheme *scheme, int32_t cell, double speed) {
    const int32_t slot = scheme->layout.slot_of[cell];
    double *least = &scheme->timing.extremes[slot / scheme->layout.width].crossing;
    scheme->timing.crossing[slot] =
        fmin(scheme->timing.crossing[slot], *geometry_of(scheme, cell, SIZE) / speed);
    *least = fmin(*least, scheme->timing.crossing[slot]);
}

void raise_speeds(const struct scheme *scheme, int level) {
    faces_raise_speeds(scheme, level);
    if (scheme->moving && level == 0)
        moving_raise_speeds(scheme);
    const struct store *store = scheme->store;
    for (int32_t i = 0; store && i < store->troubled.count; i++) {
        const int32_t cell = store->troubled.item[i];
        if (cell < scheme->mesh->owned && level_of(scheme, cell) == level)
            raise_speed(scheme, cell, store->of_cell[cell]->speed);
    }
    state_source_shorten_steps(scheme, level);
    if (scheme->diffusion.kernels)
        diffusion_shorten_steps(scheme, level);
}

static double least_of(double a, double b) { return b < a ? b : a; }

/* A front grows from cell to cell if it runs into slower gas that takes longer steps. So the first
 * stage of a steady run, which carries the fronts away, gives all cells the fastest wave speed. */
static void choose_slowness(struct scheme *scheme) {
    if (!scheme->model.steady || scheme->element.degree > 0 || scheme->solution.forcing)
        return;
    double least = INFINITY;
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++)
        least = least_of(least, scheme->timing.crossing[scheme->layout.slot_of[cell]] /
                                    *geometry_of(scheme, cell, SIZE));
    scheme->timing.slowness = over_ranks(REDUCE_MIN, least);
}

bool choose_time_step(struct scheme *scheme) {
    double least[3] = {INFINITY, INFINITY, INFINITY};
    for (int level = 0; level < scheme->layout.levels; level++) {
        const struct range blocks = scheme->layout.cluster[level].blocks;
        const double substeps = 1 << (scheme->layout.levels - 1 - level);
        for (int32_t block = blocks.first; block < blocks.end; block++) {
            const struct extremes *extremes = &scheme->timing.extremes[block];
            least[0] = least_of(least[0], extremes->crossing * substeps);
            least[1] = least_of(least[1], extremes->density);
            least[2] = least_of(least[2], extremes->pressure);
        }
    }
    ranks_reduce(REDUCE_MIN, least, 3);
    scheme->timing.least = (struct extremes){least[0], least[1], least[2]};
    scheme->timing.time_step =
        scheme->model.steady ? 1 : scheme->timing.cfl * least[0] / (2 * scheme->element.degree + 1);
    if (scheme->moving && least[0] > 0)
        scheme->timing.time_step = fmin(scheme->timing.time_step, ldexp(moving_longest_step(scheme),
                                                                        scheme->layout.levels - 1));
    choose_slowness(scheme);
    return least[0] > 0;
}
