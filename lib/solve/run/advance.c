/* The loop round the integrator. A steady run climbs to its degree in stages, each of which starts
 * from the steady state of the one before (order sequencing); then each new mesh is another stage.
 */
#include "base/context.h"
#include "dg/limiting.h"
#include "solve/adapt/adapt.h"
#include "solve/gradient/gradient.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"
#include "solve/steady/audit.h"
#include "solve/steady/trim.h"
#include "solve/steady/vessel.h"

#include <inttypes.h>

static bool raise_degree(struct solver *solver, struct error *error) {
    const int degree = scheme_degree(solver->scheme) + 1;
    if (degree == solver->problem->degree)
        solver_seek_advice(solver);
    solver->integration->stage_start = solver->clock.steps;
    return solver_set_degree(solver, degree, error);
}

static void count_replaced_ghosts(struct solver *solver) {
    const int64_t count = scheme_take_replaced_ghosts(solver->scheme);
    if (count > 0 && solver->seen.replaced_ghosts == 0)
        log_warning(
            "limiter: near a shock, a treatment's ghost states have strayed so far that the "
            "condition's own replace them. This run does not show that treatment alone; the "
            "summary's troubled.replaced_ghosts counts them");
    solver->seen.replaced_ghosts += count;
}

/* Acts on the verdicts that leave the mesh as it is. */
static enum outcome integrate(struct solver *solver, double stop, struct error *reason) {
    const struct integration *integration = solver->integration;
    if (solver_is_steady(solver))
        vessel_survey(&solver->vessel, solver->problem, &solver->physics, solver->scheme);
    const enum verdict verdict = integration->by->advance(solver, stop, reason);
    solver->seconds.boundary += scheme_take_seconds(solver->scheme);
    if (solver->limiting)
        solver->seconds.limiter += limiting_take_seconds(solver->limiting);
    count_replaced_ghosts(solver);
    if (verdict == VERDICT_INTERRUPTED)
        return OUTCOME_INTERRUPTED;
    bool ok = verdict != VERDICT_FAILED;
    if (verdict == VERDICT_GAVE_UP) {
        ok = integration_change(solver, integration->gave_up + 1, false, reason);
    } else if (verdict == VERDICT_STEADY || verdict == VERDICT_STALLED) {
        const enum trim_verdict trim =
            verdict == VERDICT_STEADY ? trim_review(solver, reason) : TRIM_REACHED;
        if (trim == TRIM_GAVE_UP)
            return OUTCOME_INACCURATE;
        if (trim == TRIM_REACHED && at_final_degree(solver))
            return verdict == VERDICT_STEADY ? OUTCOME_CONVERGED : OUTCOME_STALLED;
        ok = trim == TRIM_REACHED ? raise_degree(solver, reason) : trim == TRIM_TURNED;
    }
    return ok ? OUTCOME_RUNNING : OUTCOME_FAILED;
}

/* A run that has come to rest must pass the audit, and may need another mesh. */
static enum outcome review(struct solver *solver, enum outcome settled, struct error *objection) {
    enum outcome outcome = audit_balance(solver, settled, objection);
    if (outcome == settled)
        outcome = adapt_settled(solver, settled, objection);
    return outcome == OUTCOME_CONVERGED && !audit_state(solver, objection) ? OUTCOME_INACCURATE
                                                                           : outcome;
}

enum outcome solver_advance(struct solver *solver, double stop, struct error *reason) {
    gradient_drop(solver);
    if (!adapt_before_step(solver, reason) || !motion_before_step(solver, stop, reason))
        return OUTCOME_FAILED;
    const double began = seconds_now();
    *reason->message = '\0';
    enum outcome outcome = integrate(solver, fmin(stop, adapt_next_time(solver)), reason);
    solver->seconds.stepping += seconds_now() - began;
    if (outcome == OUTCOME_CONVERGED || outcome == OUTCOME_STALLED) {
        struct error objection = {0};
        const bool at_rest = outcome == OUTCOME_CONVERGED;
        outcome = review(solver, outcome, &objection);
        if (outcome == OUTCOME_RUNNING)
            return outcome;
        if (solver->plan->gradient.on && at_rest &&
            (outcome == OUTCOME_CONVERGED || outcome == OUTCOME_INACCURATE) &&
            !gradient_find(solver, &objection))
            outcome = OUTCOME_INTERRUPTED;
        integration_release(solver->integration);
        system_memory_free(&solver->memory);
        if (*reason->message && outcome != OUTCOME_INTERRUPTED)
            log_warning("%s", reason->message);
        if (*objection.message && outcome != OUTCOME_CONVERGED && outcome != OUTCOME_STALLED)
            *reason = objection;
    }
    if (outcome == OUTCOME_INACCURATE)
        log_warning("%s", reason->message);
    if (outcome == OUTCOME_INTERRUPTED)
        error_append(reason, " after step %" PRId64, solver->clock.steps);
    return outcome;
}
