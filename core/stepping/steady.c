#include "stepping/steady.h"

#include "mesh/mesh.h"
#include "stepping/multigrid.h"

#include <float.h>
#include <math.h>

/* The first steps of a degree say nothing yet: the density may not have begun to move. */
#define LEAST_STEPS 10
#define FORCE_INTERVAL 10
#define STALLED_FORCES 0.005
/* A lower degree only has to carry the transients away. */
#define STAGE_DROP 1e-4
#define STAGE_CROSSINGS 20
#define MULTIGRID_STAGE_CROSSINGS 2

static void open_window(struct clock *clock, const double force[2]) {
    for (int d = 0; d < 2; d++)
        clock->force_low[d] = clock->force_high[d] = force[d];
    clock->last_window_residual = clock->window_residual;
    clock->window_residual = clock->residual;
}

/* A limiter that keeps switching holds the residual up, so such a run would never end without. */
static double force_tolerance(const struct time_spec *time, const struct clock *clock) {
    if (!isnan(time->force_tolerance))
        return time->force_tolerance;
    const bool stalled = 2 * clock->window_residual > clock->last_window_residual;
    return clock->troubled_last > 0 && stalled ? STALLED_FORCES : 0;
}

/* Has the wall force stayed within its tolerance for a whole window? */
static bool forces_settled(struct solver *solver, int64_t steps) {
    const struct time_spec *time = &solver->spec->time;
    struct clock *clock = &solver->clock;
    const bool window_ends = steps % time->force_window == 0;
    clock->window_residual = fmin(clock->window_residual, clock->residual);
    if (steps > 1 && steps % FORCE_INTERVAL != 0 && !window_ends)
        return false;
    double force[2], swing = 0;
    scheme_wall_force(solver->scheme, force);
    if (steps == 1) {
        open_window(clock, force);
        clock->last_window_residual = DBL_MAX;
    }
    for (int d = 0; d < 2; d++) {
        clock->force_low[d] = fmin(clock->force_low[d], force[d]);
        clock->force_high[d] = fmax(clock->force_high[d], force[d]);
        swing = fmax(swing, clock->force_high[d] - clock->force_low[d]);
    }
    if (!window_ends)
        return false;
    const bool settled = swing < force_tolerance(time, clock) * hypot(force[0], force[1]);
    open_window(clock, force);
    return settled;
}

/* A wave takes some 2 M + 1 steps to cross a cell, and the mesh is some sqrt(cells) wide. */
static bool stage_is_spent(const struct solver *solver, int64_t steps) {
    const int degree = scheme_degree(solver->scheme);
    const double crossing = (2 * degree + 1) * sqrt(mesh_facts(solver->mesh)->cells);
    const int crossings =
        solver->multigrid && degree > 0 ? MULTIGRID_STAGE_CROSSINGS : STAGE_CROSSINGS;
    return solver->clock.residual <= STAGE_DROP * solver->clock.first_residual ||
           (double)steps >= crossings * crossing;
}

bool steady_review(struct solver *solver, struct error *error) {
    struct clock *clock = &solver->clock;
    const int degree = scheme_degree(solver->scheme);
    const int64_t steps = clock->steps - clock->stage_start;
    clock->residual = scheme_residual(solver->scheme);
    clock->first_residual = fmax(clock->first_residual, clock->residual);
    const bool settled = forces_settled(solver, steps) ||
                         clock->residual <= solver->spec->time.tolerance * clock->first_residual;
    if (steps >= LEAST_STEPS && degree < solver->spec->degree &&
        (settled || stage_is_spent(solver, steps))) {
        clock->stage_start = clock->steps;
        return solver_set_degree(solver, degree + 1, error);
    }
    if (steps >= LEAST_STEPS && settled)
        solver->outcome = OUTCOME_CONVERGED;
    else if (solver->multigrid)
        multigrid_after_step(solver->multigrid, solver->scheme, steps);
    return true;
}

double steady_progress(const struct solver *solver) {
    const struct time_spec *time = &solver->spec->time;
    const struct clock *clock = &solver->clock;
    const double drop = log(clock->residual / clock->first_residual) / log(time->tolerance);
    return fmin(fmax(drop, 0), 1);
}
