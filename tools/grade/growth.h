/* Linear stability. Sound in a closed vessel cannot gain energy, so no eigenvalue of a step that is
 * linearised about gas at rest should lie outside the unit circle. */
#ifndef TOOLS_GRADE_GROWTH_H
#define TOOLS_GRADE_GROWTH_H

#include "solve/solver.h"

/* In still_vessel, a rate above this is no round-off. It would take a sound wave 100,000 crossings
 * of a cell to grow e times. */
#define MOST_GROWTH 1e-5

/* The fastest rate at which a small change of the solver's steady solution grows, per unit of time.
 * Its cost is the cube of the cells. */
bool growth_rate(struct solver *solver, double *rate, struct error *error);

#endif
