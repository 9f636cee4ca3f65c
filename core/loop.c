/* The event loop: choose a step, advance, see what that changes, dispatch what is due. */
#include "base/log.h"
#include "base/signals.h"
#include "output/outputs.h"
#include "parallel/ranks.h"
#include "steady.h"

#include <inttypes.h>
#include <math.h>

/* Wave speeds may outgrow a step that was stable when it began: at a shock, or in the many substeps
 * of a local step. Such a run tries shorter steps before it gives up. */
#define RETRIES 4

static bool is_steady(const struct simulation *simulation) {
    return simulation->spec->time.stepping == STEPPING_STEADY;
}

static bool blow_up(const struct simulation *simulation, struct error *error) {
    const struct error cause = *error;
    return failure(error, BLEW_UP " in step %" PRId64 ", at time %g: %s; %s",
                   simulation->clock.steps + 1, simulation->clock.time, cause.message,
                   simulation->spec->limiter.name
                       ? "try a lower time.cfl, a finer mesh or another treatment"
                       : "try \"limiter\": \"mood\" for shocks, a lower time.cfl, a finer mesh or "
                         "another treatment");
}

static bool advance(struct simulation *simulation, struct error *error) {
    const struct case_spec *spec = simulation->spec;
    struct clock *clock = &simulation->clock;
    const double stop = is_steady(simulation)
                            ? INFINITY
                            : fmin(spec->time.end, outputs_next_time(simulation->outputs));
    double step = scheme_time_step(simulation->scheme);
    bool lands = clock->time + step * (1 + 1e-9) >= stop;
    if (lands)
        step = stop - clock->time;
    if (!(clock->time + step > clock->time)) {
        error_set(error, RODEO_FAILED, "the time step fell to %g", step);
        return blow_up(simulation, error);
    }

    int retries = spec->limiter.name || spec->time.stepping == STEPPING_LOCAL ? RETRIES : 0;
    while (!scheme_advance(simulation->scheme, clock->time, step, error)) {
        if (retries-- == 0)
            return blow_up(simulation, error);
        step /= 2;
        lands = false;
    }
    clock->steps++;
    clock->step = step;
    clock->time = lands ? stop : clock->time + (is_steady(simulation) ? 1 : step);
    return true;
}

static void note_extremes(struct simulation *simulation) {
    struct clock *clock = &simulation->clock;
    double minimum[2];
    clock->troubled_last = scheme_census(simulation->scheme, minimum);
    if (clock->troubled_last > clock->troubled_most)
        clock->troubled_most = clock->troubled_last;
    for (int i = 0; i < 2; i++)
        clock->minimum[i] = fmin(clock->minimum[i], minimum[i]);
}

static bool take_step(struct simulation *simulation, struct error *error) {
    const double began = seconds_now();
    bool ok = advance(simulation, error);
    scheme_take_seconds(simulation->scheme, &simulation->seconds.boundary,
                        &simulation->seconds.limiter);
    if (ok) {
        note_extremes(simulation);
        ok = !is_steady(simulation) || steady_review(simulation, error);
    }
    simulation->seconds.stepping += seconds_now() - began;
    return ok;
}

static enum outcome judge(const struct simulation *simulation) {
    const struct time_spec *time = &simulation->spec->time;
    double signal = signals_received();
    ranks_reduce(REDUCE_MAX, &signal, 1);
    if (!is_steady(simulation) && simulation->clock.time >= time->end)
        return OUTCOME_FINISHED;
    if (simulation->clock.steps >= time->max_steps)
        return OUTCOME_STEP_LIMIT;
    return signal != 0 ? OUTCOME_INTERRUPTED : OUTCOME_RUNNING;
}

static bool dispatch(struct simulation *simulation, struct error *error) {
    const double began = seconds_now();
    const bool ok = outputs_dispatch(simulation->outputs, error);
    simulation->seconds.output += seconds_now() - began;
    return ok;
}

static void show_progress(const struct simulation *simulation) {
    const struct clock *clock = &simulation->clock;
    const double by_steps = (double)clock->steps / (double)simulation->spec->time.max_steps;
    if (is_steady(simulation))
        progress_show(fmax(by_steps, steady_progress(simulation)),
                      "step %" PRId64 ", degree %d, residual drop %.1e", clock->steps,
                      scheme_degree(simulation->scheme), clock->residual / clock->first_residual);
    else
        progress_show(fmax(by_steps, clock->time / simulation->spec->time.end),
                      "step %" PRId64 ", time %.4g", clock->steps, clock->time);
}

bool simulation_run(struct simulation *simulation, struct error *error) {
    simulation->outcome = judge(simulation);
    bool ok = dispatch(simulation, error);
    while (ok && simulation->outcome == OUTCOME_RUNNING) {
        if (!take_step(simulation, error)) {
            struct error unwritten;
            simulation->outcome = OUTCOME_FAILED;
            if (!dispatch(simulation, &unwritten))
                log_warning("the last good state was not saved: %s", unwritten.message);
            return false;
        }
        if (simulation->outcome == OUTCOME_RUNNING)
            simulation->outcome = judge(simulation);
        ok = dispatch(simulation, error);
        if (progress_due())
            show_progress(simulation);
    }
    if (!ok)
        simulation->outcome = OUTCOME_FAILED;
    return ok;
}
