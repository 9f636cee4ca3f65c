/* One step, with clustered local time stepping (Dumbser, Kaeser and Toro 2007, Geophys. J. Int.
 * 171): a coarser cell's predictor serves both substeps of a finer neighbour. Global stepping is
 * the case of one cluster. */
#include "dg/step.h"

#include "dg/bodies.h"
#include "dg/limiting/hooks.h"
#include "dg/scheme/parts.h"

/* With one cluster, the other solution array is the way back. */
static void save_or_go_back(struct scheme *scheme, bool back) {
    if (scheme->layout.levels == 1) {
        scheme->layout.cluster[0].current ^= back;
        return;
    }
    for (int level = 0; level < scheme->layout.levels; level++) {
        const struct range blocks = scheme->layout.cluster[level].blocks;
        const size_t first = blocks.first * block_values(scheme);
        double *live = accepted(scheme, level) + first, *saved = scheme->solution.saved + first;
        memcpy(back ? live : saved, back ? saved : live,
               (blocks.end - blocks.first) * block_values(scheme) * sizeof *live);
    }
}

void scheme_take_back(struct scheme *scheme) {
    halo_finish(scheme->domain->halo);
    save_or_go_back(scheme, true);
    if (scheme->store)
        store_go_back(scheme->store);
    if (scheme->moving)
        bodies_go_back(scheme->physics->bodies);
    scheme_follow_bodies(scheme);
    scheme_solution_changed(scheme);
}

/* False, with the place and the variable, if one of this rank's cells is not physical. */
static bool check_cells(struct scheme *scheme, struct error *error) {
    static const char *const name[] = {"density", "x-momentum", "y-momentum", "energy"};
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        if (scheme->timing.crossing[scheme->layout.slot_of[cell]] > 0)
            continue;
        scheme->failed_cell = cell + 1;
        double modes[RODEO_MAX_MODES][VARS], at[2];
        scheme_get(scheme, cell, modes);
        mesh_cell_center(scheme->mesh, cell, at);
        for (int v = 0; v < VARS; v++)
            if (!isfinite(modes[0][v]))
                return failure(error, "the %s is not finite at (%g, %g)", name[v], at[0], at[1]);
        const bool thin = modes[0][RHO] <= 0;
        return failure(error, "the %s is %g at (%g, %g)", thin ? "density" : "pressure",
                       thin ? modes[0][RHO] : rodeo_pressure(scheme->problem->gamma, modes[0]),
                       at[0], at[1]);
    }
    return true;
}

int32_t scheme_failed_cell(const struct scheme *scheme) { return scheme->failed_cell - 1; }

/* Level l starts a substep at every 2^l-th one of level 0, and ends it just before the next. */
bool step_advance(struct scheme *scheme, struct limiting *limiting, double time, double step,
                  struct error *error) {
    const int levels = scheme->layout.levels, substeps = 1 << (levels - 1);
    scheme->failed_cell = 0;
    save_or_go_back(scheme, false);
    if (scheme->store)
        store_mark(scheme->store);
    if (scheme->moving)
        bodies_mark(scheme->physics->bodies);
    for (int s = 0; s < substeps; s++) {
        struct substep substep[MAX_LEVELS];
        int starting = 0;
        for (; starting < levels && s % (1 << starting) == 0; starting++)
            substep[starting] = (struct substep){.start = time + step * s / substeps,
                                                 .step = step * (1 << starting) / substeps,
                                                 .half = (s >> starting) & 1};
        const struct watcher *watcher = limiting ? limiting_watch(limiting, starting) : NULL;
        scheme_find_fluxes(scheme, starting, substep, watcher);

        for (int level = 0; level < levels && (s + 1) % (1 << level) == 0; level++) {
            scheme_correct(scheme, level, watcher);
            if (limiting)
                limiting_apply(limiting, level);
            scheme_commit(scheme, level);
        }
    }
    if (scheme->moving)
        moving_end_step(scheme);
    if (!scheme_plugins_go_on(scheme, error))
        scheme->timing.extremes[0].crossing = -1; /* which the other ranks hear of */
    if (choose_time_step(scheme))
        return true;
    halo_finish(scheme->domain->halo);
    ranks_agree(check_cells(scheme, error), error);
    scheme_take_back(scheme);
    return false;
}
