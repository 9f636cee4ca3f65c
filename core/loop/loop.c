/* The event loop: choose a step, advance, see what that changes, dispatch what is due. */
#include "base/log.h"
#include "base/signals.h"
#include "loop/simulation.h"
#include "output/outputs.h"
#include "parallel/ranks.h"
#include "stepping/steady.h"

#include <inttypes.h>
#include <math.h>

/* The time that the next step must not pass. */
static double next_stop(const struct simulation *simulation) {
    if (solver_is_steady(simulation->solver))
        return INFINITY;
    return fmin(simulation->solver->spec->time.end, outputs_next_time(simulation->outputs));
}

static enum outcome judge(const struct solver *solver) {
    const struct time_spec *time = &solver->spec->time;
    double signal = signals_received();
    ranks_reduce(REDUCE_MAX, &signal, 1);
    if (!solver_is_steady(solver) && solver->clock.time >= time->end)
        return OUTCOME_FINISHED;
    if (solver->clock.steps >= time->max_steps)
        return OUTCOME_STEP_LIMIT;
    return signal != 0 ? OUTCOME_INTERRUPTED : OUTCOME_RUNNING;
}

static bool dispatch(struct simulation *simulation, struct error *error) {
    const double began = seconds_now();
    const bool ok = outputs_dispatch(simulation->outputs, error);
    simulation->seconds.output += seconds_now() - began;
    return ok;
}

static void show_progress(const struct solver *solver) {
    const struct clock *clock = &solver->clock;
    const double by_steps = (double)clock->steps / (double)solver->spec->time.max_steps;
    if (solver_is_steady(solver))
        progress_show(fmax(by_steps, steady_progress(solver)),
                      "step %" PRId64 ", degree %d, residual drop %.1e", clock->steps,
                      scheme_degree(solver->scheme), clock->residual / clock->first_residual);
    else
        progress_show(fmax(by_steps, clock->time / solver->spec->time.end),
                      "step %" PRId64 ", time %.4g", clock->steps, clock->time);
}

bool simulation_run(struct simulation *simulation, struct error *error) {
    struct solver *solver = simulation->solver;
    solver->outcome = judge(solver);
    bool ok = dispatch(simulation, error);
    while (ok && solver->outcome == OUTCOME_RUNNING) {
        if (!solver_step(solver, next_stop(simulation), error)) {
            struct error unwritten;
            solver->outcome = OUTCOME_FAILED;
            if (!dispatch(simulation, &unwritten))
                log_warning("the last good state was not saved: %s", unwritten.message);
            return false;
        }
        if (solver->outcome == OUTCOME_RUNNING)
            solver->outcome = judge(solver);
        ok = dispatch(simulation, error);
        if (progress_due())
            show_progress(solver);
    }
    if (!ok)
        solver->outcome = OUTCOME_FAILED;
    return ok;
}
