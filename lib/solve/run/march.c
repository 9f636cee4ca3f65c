/* The march in time: the length of each explicit step, and its retries. */
#include "base/context.h"
#include "dg/domain.h"
#include "dg/limiting.h"
#include "dg/loads.h"
#include "dg/step.h"
#include "parallel/ranks.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"

#include <inttypes.h>
#include <math.h>

/* Wave speeds may outgrow a step that was stable when it began: at a shock, or in the many substeps
 * of a local step. Such a run tries shorter steps before it gives up. */
#define RETRIES 4
/* A local step that ends this much longer than a stable one has been unstable for many substeps,
 * and leaves noise even if it does not fail: see test_a_local_step_follows_growing_waves. */
#define OUTGROWN 1.25
/* A ratio of a wall's temperature to its cell's, either way. */
#define HOT_WALL 1.2

static void heated_area(void *context, const rodeo_traction *point, double *term) {
    const struct solver *solver = context;
    const rodeo_boundary_info *wall = &solver->mesh->boundary[point->boundary];
    /* Beside a gap that is left open, a failure is the treatment's, and a guard would hide it. */
    if (wall->condition != RODEO_NO_SLIP_WALL ||
        (wall->embedded && !scheme_covers(solver->scheme, point->face)))
        return;
    const double time = solver_is_steady(solver) ? 0 : solver->clock.time;
    double data[VARS], mean[VARS];
    condition_data(solver->physics.conditions, point->boundary, 1, &point->at.x, &point->at.y,
                   &time, (double *const[VARS]){data, data + 1, data + 2, data + 3});
    scheme_mean(solver->scheme, point->cell, false, mean);
    const double ratio = data[2] * mean[RHO] / rodeo_pressure(solver->problem->gamma, mean);
    *term = data[3] != 0 || (ratio > 0 && fmax(ratio, 1 / ratio) > HOT_WALL) ? point->area : 0;
}

/* After a failed step without a limiter. The layer at a wall that is much hotter or colder than the
 * gas begins thinner than any cell, and the polynomials there may dip into a vacuum for a while. */
static bool guard_hot_walls(struct solver *solver) {
    double area = 0;
    if (!solver->limiting && solver->problem->viscosity.mu > 0)
        boundary_integrate(solver->scheme, &(rodeo_load_query){.without_friction = true},
                           heated_area, solver, 1, &area);
    if (!(area > 0) || !solver_take_guard(solver, &(struct error){0}))
        return false;
    log_warning("step %" PRId64 " failed, as it may where a hot or cold wall's layer is thinner "
                "than the cells. The run goes on with the guard of \"%s\", which only keeps the "
                "gas physical; if the flow has shocks, choose a limiter",
                solver->clock.steps + 1, solver->plan->smooth_limiter);
    limiting_start(solver->limiting, true);
    scheme_solution_changed(solver->scheme);
    return true;
}

bool march_step(struct solver *solver, double stop, struct error *error) {
    const struct problem *problem = solver->problem;
    struct clock *clock = &solver->clock;
    double step = scheme_time_step(solver->scheme);
    bool lands = clock->time + step * (1 + 1e-9) >= stop;
    if (lands)
        step = stop - clock->time;
    const double whole = step;
    if (!motion_limit_step(solver, &step, error))
        return false;
    lands &= step == whole;
    if (!(clock->time + step > clock->time)) {
        error_set(error, RODEO_FAILED, "the time step fell to %g", step);
        return blow_up(solver, error);
    }

    int retries = problem->limiter.name || problem->stepping == STEPPING_LOCAL ? RETRIES : 0;
    const double start = solver_is_steady(solver) ? 0 : clock->time;
    scheme_update_far_field(solver->scheme);
    for (;; retries--, lands = false) {
        const bool taken = step_advance(solver->scheme, solver->limiting, start, step, error);
        const double stable = scheme_time_step(solver->scheme);
        const bool outgrown = solver->domain->levels > 1 && step > OUTGROWN * stable;
        const bool strayed = taken && motion_has_strayed(solver);
        if (taken && (!(outgrown || strayed) || retries == 0))
            break;
        if (retries == 0)
            return guard_hot_walls(solver) ? march_step(solver, stop, error)
                                           : blow_up(solver, error);
        if (taken)
            scheme_take_back(solver->scheme);
        step = taken && outgrown ? fmax(stable, step / 4) : step / 2;
    }
    clock->steps++;
    clock->step = step;
    clock->time = lands ? stop : clock->time + (solver_is_steady(solver) ? 1 : step);
    solver_note_extremes(solver);
    return true;
}

static enum verdict advance(struct solver *solver, double stop, struct error *reason) {
    return march_step(solver, stop, reason) ? VERDICT_GOING : VERDICT_FAILED;
}

const struct integrator march_integrator = {.advance = advance};
