/* The event loop: advance the solver to the next stop, see whether the run is over, and dispatch
 * what is due to the outputs. */
#include "base/context.h"
#include "base/memory.h"
#include "loop/simulation.h"
#include "mesh/mesh.h"
#include "output/outputs.h"
#include "parallel/ranks.h"
#include "solve/report.h"

#include <inttypes.h>
#include <math.h>

/* The time that the next step must not pass. */
static double next_stop(const struct simulation *simulation, struct reach reach) {
    const struct time_spec *time = &simulation->solver->plan->time;
    return time->steady ? INFINITY
                        : fmin(fmin(time->end, reach.time), outputs_next_time(simulation->outputs));
}

/* The reasons to stop that do not come from the flow. */
static enum outcome judge(struct simulation *simulation) {
    const struct solver *solver = simulation->solver;
    const struct time_spec *time = &solver->plan->time;
    if (!solver_is_steady(solver) && solver->clock.time >= time->end)
        return OUTCOME_FINISHED;
    if (solver->clock.steps >= time->max_steps)
        return OUTCOME_STEP_LIMIT;

    struct error *cause = &simulation->cause;
    const char *asker = stop_requested();
    const bool room = memory_has_reserve();
    if (!room)
        error_set(cause, RODEO_FAILED, "out of memory after step %" PRId64 "; " LESS_MEMORY,
                  solver->clock.steps);
    else if (asker)
        error_set(cause, RODEO_OK, "stopped by %s after step %" PRId64, asker, solver->clock.steps);
    if (ranks_agree(room && !asker, cause))
        return OUTCOME_RUNNING;
    return cause->status == RODEO_OK ? OUTCOME_INTERRUPTED : OUTCOME_FAILED;
}

void simulation_lose_output(struct simulation *simulation, const struct error *unwritten) {
    if (simulation->outcome == OUTCOME_FAILED)
        log_warning("the last good state was not saved: %s", unwritten->message);
    else
        simulation->cause = *unwritten;
    simulation->outcome = OUTCOME_FAILED;
}

/* Takes a step's outcome, adds the other reasons to stop, and lets the outputs write. */
static void dispatch(struct simulation *simulation, enum outcome stepped) {
    simulation->outcome = stepped == OUTCOME_RUNNING ? judge(simulation) : stepped;
    const double began = seconds_now();
    struct error unwritten;
    if (!outputs_dispatch(simulation->outputs, simulation->outcome, &unwritten))
        simulation_lose_output(simulation, &unwritten);
    simulation->seconds.output += seconds_now() - began;
}

static void show_progress(const struct solver *solver) {
    const struct clock *clock = &solver->clock;
    const double by_steps = (double)clock->steps / (double)solver->plan->time.max_steps;
    const struct progress progress = solver_progress(solver);
    if (progress.excess > 0)
        progress_report(progress.fraction, "step %" PRId64 ", %d cells, last error %.2g tolerances",
                        clock->steps, mesh_facts(solver->mesh)->cells, progress.excess);
    else if (solver_is_steady(solver))
        progress_report(progress.fraction, "step %" PRId64 ", degree %d, residual %.1e",
                        clock->steps, scheme_degree(solver->scheme),
                        solver->seen.residual / solver->seen.greatest_residual);
    else
        progress_report(fmax(by_steps, clock->time / solver->plan->time.end),
                        "step %" PRId64 ", time %.4g", clock->steps, clock->time);
}

void simulation_advance(struct simulation *simulation, struct reach reach) {
    struct solver *solver = simulation->solver;
    dispatch(simulation, OUTCOME_RUNNING);
    while (simulation->outcome == OUTCOME_RUNNING && reach.steps-- > 0 &&
           solver->clock.time < reach.time) {
        const double stop = next_stop(simulation, reach);
        dispatch(simulation, solver_advance(solver, stop, &simulation->cause));
        if (simulation->outcome == OUTCOME_RUNNING && progress_due())
            show_progress(solver);
    }
}
