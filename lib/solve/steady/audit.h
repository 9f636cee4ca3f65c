/* Checks of a steady solution that do not depend on how the run began. A residual is judged against
 * its greatest value, so after a violent start almost any state looks settled. */
#ifndef SOLVE_STEADY_AUDIT_H
#define SOLVE_STEADY_AUDIT_H

#include "solve/report.h"

/* For a run that its integrator holds to be converged or stalled. Returns that outcome if the
 * solution passes; OUTCOME_RUNNING, with a stricter tolerance, if more steps may balance it; and
 * otherwise OUTCOME_INACCURATE, with a reason. Collective. */
enum outcome audit_balance(struct solver *solver, enum outcome settled, struct error *reason);
/* Whether gas ahead of a blunt body turns back, which another mesh may mend. Collective. */
bool audit_finds_reversal(const struct solver *solver);
/* False, with a reason, if a solution that the run would end with is a false state. Collective. */
bool audit_state(const struct solver *solver, struct error *reason);

/* What the residual must fall to, as a share of its greatest. */
static inline double steady_tolerance(const struct solver *solver) {
    return solver->probation.imbalance > 0
               ? fmin(solver->plan->time.tolerance, solver->probation.tolerance)
               : solver->plan->time.tolerance;
}

#endif
