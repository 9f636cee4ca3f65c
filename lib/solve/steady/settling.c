#include "solve/steady/settling.h"

#include "mesh/mesh.h"
#include "solve/run/integrator.h"
#include "solve/steady/audit.h"

#include <inttypes.h>

#define READING_INTERVAL 10
#define DEFAULT_FORCE_TOLERANCE 0.005
/* In a quarter of the history, a residual that a limiter holds up falls by less than the first of
 * these factors, and one that has levelled off by less than the second. */
#define HELD_FALL 2
#define LEVEL_FALL 1.1
/* Sound that is dying slowly looks like a cycle at first, so no run stalls before this many
 * crossings and windows (test_multigrid_reaches_the_same_steady_state_sooner). */
#define STALL_CROSSINGS 10
#define STALL_WINDOWS 4
/* A run that looks stalled goes on for this share of its age, to be sure and to take means. */
#define STALL_TRIAL 0.25
/* The drift's estimate jumps about too much for the time left to follow it. The range falls evenly,
 * and runs end when it is about this many times smaller than the tolerance. */
#define RANGES_IN_TOLERANCE 10
void settling_forget(struct settling *settling) {
    *settling = (struct settling){.steps_left = NAN};
}

static bool reads_gauges(const struct solver *solver) {
    return stage_age(solver) % READING_INTERVAL == 0;
}

/* A wave takes some 2 M + 1 steps to cross a cell, and the mesh is some sqrt(cells) wide. */
double crossing_steps(const struct solver *solver) {
    return (2 * scheme_degree(solver->scheme) + 1) * sqrt(mesh_facts(solver->mesh)->cells);
}

static double least_stall_age(const struct solver *solver) {
    return fmax(STALL_CROSSINGS * crossing_steps(solver),
                STALL_WINDOWS * (double)solver->plan->time.force_window);
}

double force_tolerance(const struct solver *solver) {
    const double given = solver->plan->time.force_tolerance;
    return given > 0 ? given : DEFAULT_FORCE_TOLERANCE;
}

/* Without a tolerance from the user, the forces decide only where the residual cannot. */
static bool forces_decide(const struct solver *solver, const struct outlook *outlook) {
    const double given = solver->plan->time.force_tolerance;
    return isnan(given) ? solver->seen.troubled_last > 0 && outlook->residual_fall < HELD_FALL
                        : given > 0;
}

static bool looks_stalled(const struct solver *solver, const struct outlook *outlook) {
    return solver->plan->time.force_tolerance != 0 && outlook->residual_fall < LEVEL_FALL &&
           (outlook->circling || outlook->drift + outlook->swing <= force_tolerance(solver));
}

static struct outlook look_ahead(const struct settling *settling, const struct solver *solver) {
    struct question question = {.window =
                                    (double)solver->plan->time.force_window / READING_INTERVAL,
                                .age = (double)stage_age(solver) / READING_INTERVAL,
                                .halting = solver->seen.troubled_last > 0};
    double value[GAUGES];
    gauges_read(solver->scheme, solver->problem->gamma, value, question.size);
    return trend_outlook(&settling->trend, &question);
}

/* The age at which a trial that began, or can first begin, is over. */
static double trial_end(const struct settling *settling, const struct solver *solver) {
    const double start = settling->trial_start
                             ? (double)(settling->trial_start - solver->integration->stage_start)
                             : fmax((double)stage_age(solver), least_stall_age(solver));
    return (1 + STALL_TRIAL) * start;
}

static enum ending judge_outlook(struct settling *settling, const struct solver *solver,
                                 const struct outlook *outlook) {
    const double age = (double)stage_age(solver);
    if (forces_decide(solver, outlook) &&
        outlook->drift + outlook->swing <= force_tolerance(solver))
        return ENDING_FORCES;
    if (settling->trial_start && age >= trial_end(settling, solver)) {
        if (looks_stalled(solver, outlook))
            return ENDING_STALL;
        settling->trial_start = 0;
    } else if (!settling->trial_start && age >= least_stall_age(solver) &&
               looks_stalled(solver, outlook)) {
        settling->trial_start = solver->clock.steps;
    }
    return ENDING_NONE;
}

/* For something to shrink by `factor`, if it does by `fall` in `steps`. */
static double steps_to_shrink(double factor, double fall, double steps) {
    return fall > 1 && isfinite(fall) ? steps * fmax(log(factor), 0) / log(fall) : INFINITY;
}

/* Until the first rule that will hold, at the present rates. NaN if none is in sight. */
static double steps_left(const struct settling *settling, const struct solver *solver,
                         const struct outlook *outlook) {
    const double half = settling->trend.readings * READING_INTERVAL / 2;
    double left = steps_to_shrink(solver->seen.residual /
                                      (solver->seen.greatest_residual * steady_tolerance(solver)),
                                  outlook->residual_fall, half / 2);
    if (solver->plan->time.force_tolerance > 0 ||
        (isnan(solver->plan->time.force_tolerance) && solver->seen.troubled_last > 0))
        left = fmin(left,
                    steps_to_shrink(RANGES_IN_TOLERANCE * outlook->range / force_tolerance(solver),
                                    outlook->range_fall, half));
    if (settling->trial_start || looks_stalled(solver, outlook))
        left = fmin(left, trial_end(settling, solver) - (double)stage_age(solver));
    return isfinite(left) ? left : NAN;
}

static enum ending judge(struct settling *settling, const struct solver *solver) {
    if (stage_age(solver) >= LEAST_STEPS &&
        solver->seen.residual <= steady_tolerance(solver) * solver->seen.greatest_residual)
        return ENDING_RESIDUAL;
    settling->steps_left--;
    if (!reads_gauges(solver))
        return ENDING_NONE;
    double value[GAUGES], size[GAUGES];
    gauges_read(solver->scheme, solver->problem->gamma, value, size);
    if (!trend_add(&settling->trend, solver->seen.residual, value))
        return ENDING_NONE;
    const struct outlook outlook = look_ahead(settling, solver);
    const enum ending ending = judge_outlook(settling, solver, &outlook);
    settling->steps_left = steps_left(settling, solver, &outlook);
    return ending;
}

void settling_review(struct settling *settling, const struct solver *solver) {
    if (settling->ending != ENDING_NONE)
        settling_forget(settling);
    if (settling->timed_steps++ == 0)
        settling->timed_from = solver->seconds.stepping;
    settling->ending = judge(settling, solver);
    if (settling->ending != ENDING_NONE) {
        settling->trial_steps = solver->clock.steps - settling->trial_start;
        settling->trial_start = 0;
    }
}

void settling_explain(const struct settling *settling, const struct solver *solver,
                      struct error *warning) {
    const struct outlook outlook = look_ahead(settling, solver);
    const bool cycles = outlook.swing > DEFAULT_FORCE_TOLERANCE;
    if (settling->ending == ENDING_STALL)
        error_set(
            warning, RODEO_OK,
            "the run stalled: the residual stays at %.1e of its greatest, and the flow %s by "
            "%.2g%%. "
            "The summary has the means and spreads of the last %" PRId64 " steps. %s",
            solver->seen.residual / solver->seen.greatest_residual,
            cycles ? "keeps swinging" : "moves only", 100 * outlook.swing, settling->trial_steps,
            cycles
                ? "Try a finer mesh, another flux or \"multigrid\": false; a flow that is unsteady "
                  "in truth needs time.end"
                : "If that is steady enough, set time.steady.forces a little higher than that "
                  "share");
    else if (isfinite(outlook.swing) && outlook.drift > force_tolerance(solver) &&
             solver->plan->time.force_tolerance != 0)
        error_set(warning, RODEO_OK,
                  "the residual has dropped by time.steady.tolerance, but the flow may still "
                  "drift by %.2g%%; lower that tolerance to see it settle",
                  100 * outlook.drift);
}

void settling_describe(const struct settling *settling, const struct solver *solver,
                       struct settling_report *report) {
    const struct outlook outlook = look_ahead(settling, solver);
    report->ending = settling->ending;
    report->drift = outlook.drift;
    report->swing = outlook.swing;
    report->trial_steps = settling->trial_steps;
    for (int d = 0; d < 2 && settling->ending == ENDING_STALL; d++) {
        const struct spread force = trend_lately(&settling->trend, GAUGE_FX + d);
        report->mean[d] = force.sum;
        report->range[d] = force.high - force.low;
    }
}

/* By the rule that is likely to end the run. */
static double fraction_done(const struct settling *settling, const struct solver *solver) {
    const double allowed = (double)(solver->plan->time.max_steps - solver->clock.steps);
    const bool foreseen = at_final_degree(solver) && !isnan(settling->steps_left);
    if (settling->timed_steps == 0 || (!foreseen && allowed > least_stall_age(solver)))
        return 0;
    const double spent = solver->seconds.stepping;
    const double left = foreseen ? fmin(fmax(settling->steps_left, 1), allowed) : allowed;
    return spent / (spent + left * (spent - settling->timed_from) / (double)settling->timed_steps);
}

struct progress settling_progress(const struct settling *settling, const struct solver *solver) {
    return (struct progress){.fraction = fraction_done(settling, solver),
                             .trial_start = settling->trial_start,
                             .sampled = reads_gauges(solver)};
}

/* A run that has ended by a rule restarts with new settings, of which its history says nothing. */
void settling_persist(struct settling *settling, struct archive *archive) {
    archive_count(archive, "clock.stall_start", &settling->trial_start);
    if (settling->ending != ENDING_NONE)
        return;
    double *numbers = (double *)&settling->trend;
    const size_t head = offsetof(struct trend, period) / sizeof(double);
    archive_list(archive, "trend", 0, numbers, head);
    const size_t length = trend_length(&settling->trend);
    if (length == 0)
        archive->impossible = "trend";
    else
        archive_list(archive, "trend", head, numbers + head, length - head);
}
