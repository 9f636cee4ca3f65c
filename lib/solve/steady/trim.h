/* A given lift. Newton's method takes the stream's angle for one more unknown, since near a
 * transonic design the lift may not follow from the angle alone. A march is turned by the secant
 * method whenever it has come to rest. Functions are collective. */
#ifndef SOLVE_STEADY_TRIM_H
#define SOLVE_STEADY_TRIM_H

#include "solve/archive.h"
#include "solve/estimate/estimate.h"
#include "solve/implicit/system.h"
#include "solve/solver.h"

/* These three do nothing unless the plan has a lift. */
/* Once the solver has a scheme. */
bool trim_create(struct solver *solver, struct error *error);
bool trim_persist(struct solver *solver, struct archive *archive, struct error *error);
enum trim_verdict { TRIM_REACHED, TRIM_TURNED, TRIM_GAVE_UP, TRIM_FAILED };
/* For a flow at rest. `reason` explains the last two verdicts. */
enum trim_verdict trim_review(struct solver *solver, struct error *reason);

/* The rest replace the scheme, the limiting and the physics, and keep the solution. */

/* By degrees. It fails if the search has gone too far from the first guess. */
bool trim_turn(struct solver *solver, double by, struct error *error);

bool trim_probe(struct solver *solver, struct arena *arena, struct turning *turning,
                struct error *error);

/* Fills in the equation of the lift, about the present solution; the second only moves it there. */
bool trim_steer(struct solver *solver, struct arena *arena, struct steering *steering,
                struct error *error);
bool trim_aim(const struct solver *solver, struct steering *steering, struct error *error);

#endif
