/* A given lift: the stream is turned, by the secant method, whenever the flow has come to rest with
 * another. Functions are collective, and do nothing unless the plan has one. */
#ifndef SOLVE_STEADY_TRIM_H
#define SOLVE_STEADY_TRIM_H

#include "solve/archive.h"
#include "solve/solver.h"

/* Once the solver has a scheme. */
bool trim_create(struct solver *solver, struct error *error);
/* Loading turns the stream, and leaves the solver's scheme without a solution. */
bool trim_persist(struct solver *solver, struct archive *archive, struct error *error);

enum trim_verdict { TRIM_REACHED, TRIM_TURNED, TRIM_GAVE_UP, TRIM_FAILED };
/* For a flow at rest. A turn replaces the scheme, the limiting and the physics, and keeps the
 * solution. `reason` explains the last two verdicts. */
enum trim_verdict trim_review(struct solver *solver, struct error *reason);
/* Whether more turns are likely, so that the flow need not come wholly to rest yet. */
bool trim_is_far(const struct solver *solver);

/* How each of the goal's figures changes with the lift, as the stream turns; or NULL. */
const double *trim_ratios(const struct solver *solver);

#endif
