/* Loads on the true boundary, as rodeo/loads.h describes them: one quadrature, one traction and one
 * sum, for the far field, the solvers and the outputs. They are of the scheme's solution, between
 * steps, and `time` is that of the boundary's data. Main thread. */
#ifndef DG_LOADS_H
#define DG_LOADS_H

#include "dg/scheme.h"

#include <rodeo/loads.h>

/* The force, moment and heat on the query's boundaries. Collective. */
rodeo_wall_load wall_load(const struct scheme *scheme, const rodeo_load_query *query, double time);

/* The sums of any `terms` functions of the traction over those boundaries. Collective. */
void wall_integrate(const struct scheme *scheme, const rodeo_load_query *query, double time,
                    rodeo_integrand *integrand, void *context, size_t terms, double *sums);

/* The same over all boundaries, whatever the query lists, and for a steady flow. */
void boundary_integrate(const struct scheme *scheme, const rodeo_load_query *query,
                        rodeo_integrand *integrand, void *context, size_t terms, double *sums);

/* Finds the state and the traction anew at a copy of a point, as for a derivative. */
void wall_traction(const struct scheme *scheme, const rodeo_load_query *query, double time,
                   rodeo_traction *point);

/* The load of scheme_update_far_field has two forces, and a moment about a centre. This adds their
 * derivatives by the solution to vectors of residual.h. */
#define LOAD_PARTS 3
void scheme_load_slopes(const struct scheme *scheme, const double center[2],
                        double *const slope[LOAD_PARTS]);

/* The pressure of a state at any point of a boundary. */
double wall_pressure(const struct scheme *scheme, rodeo_pressure_kind kind, int32_t boundary,
                     const rodeo_wall_point *at, const double state[VARS]);

#endif
