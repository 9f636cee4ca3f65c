/* The derivatives of a steady flow's figures by the numbers of its case, and by a push on its
 * walls, from the discrete adjoint. Functions are collective. */
#ifndef SOLVE_GRADIENT_GRADIENT_H
#define SOLVE_GRADIENT_GRADIENT_H

#include "solve/solver.h"

/* At set-up: refuses a case that has no derivatives. */
bool gradient_check(const struct solver *solver, struct error *error);

/* Gives the solver the gradient of its present solution, or warns that there is none. False, with
 * the reason, if the run is asked to stop. */
bool gradient_find(struct solver *solver, struct error *reason);
/* Call it before the solver's mesh goes. */
void gradient_drop(struct solver *solver);

#endif
