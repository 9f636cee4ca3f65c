/* When a steady run has converged, and when it raises its degree. Collective. */
#ifndef CORE_STEADY_H
#define CORE_STEADY_H

#include "stepping/solver.h"

/* After each step: follows the residual and the forces. At the case's degree it may set the outcome
 * to converged; below that, it may go on to the next degree. */
bool steady_review(struct solver *solver, struct error *error);

/* How far the residual has come, from 0 to 1. */
double steady_progress(const struct solver *solver);

#endif
