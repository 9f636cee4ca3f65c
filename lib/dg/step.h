/* One step of the scheme and its limiter. */
#ifndef DG_STEP_H
#define DG_STEP_H

#include "dg/limiting.h"

/* Advances by `step` from `time`, or each cell by its own step when steady. On a blow-up it returns
 * false and keeps the solution as it was. `limiting` may be NULL. Collective. */
bool step_advance(struct scheme *scheme, struct limiting *limiting, double time, double step,
                  struct error *error);

/* An owned cell that the latest step left unphysical, or -1. */
int32_t scheme_failed_cell(const struct scheme *scheme);
/* The CFL number that is stable at a degree. */
double default_cfl(int degree);

/* Goes back to where the latest step began. */
void scheme_take_back(struct scheme *scheme);
/* The length of a cell's latest step, or of the one under way. */
double scheme_cell_step(const struct scheme *scheme, int32_t cell);

/* A forcing, for multigrid: integrals against the modes that every step adds. Clear it first. */
void scheme_clear_forcing(struct scheme *scheme);
void scheme_set_forcing(const struct scheme *scheme, int32_t cell, const double (*integrals)[VARS]);

#endif
