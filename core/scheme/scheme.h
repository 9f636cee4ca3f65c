/* The ADER-DG scheme at one degree on one rank's mesh, with its flux and boundary plugins.
 * Functions marked "collective" must be called on every rank, from the main thread. */
#ifndef CORE_SCHEME_H
#define CORE_SCHEME_H

#include "case/case.h"
#include "scheme/element.h"

struct scheme;
struct domain;
struct physics;

/* The solution starts as zero. Collective. NULL on failure. */
struct scheme *scheme_create(const struct case_spec *spec, const struct domain *domain,
                             const struct physics *physics, int degree, struct error *error);
void scheme_free(struct scheme *scheme);
int scheme_degree(const struct scheme *scheme);

/* Three ways to set the solution of the owned cells: from the case's "initial", which is
 * collective, from a lower degree, or by scheme_put. Then call scheme_restored, which is collective
 * too. */
bool scheme_project_initial(struct scheme *scheme, struct error *error);
void scheme_inherit(struct scheme *scheme, const struct scheme *lower);
void scheme_restored(struct scheme *scheme);
/* Gives the solution's load on the walls to the conditions that follow it. Collective. */
void scheme_tell_loads(const struct scheme *scheme);
/* Warns if the solution is one that a boundary's condition cannot serve. Collective. */
void scheme_doubt_boundaries(const struct scheme *scheme);

/* The longest stable step; with local stepping, that of the coarsest cluster. */
double scheme_time_step(const struct scheme *scheme);

/* The solution of one cell. Readers may run on any thread between steps, when only the owned cells
 * are up to date. */
/* RODEO_MODES(degree) rows. */
void scheme_get(const struct scheme *scheme, int32_t cell, double (*modes)[4]);
/* The limiter cuts each edge into this many parts, and a cell into its square; 0 if it does not. */
int scheme_divisions(const struct scheme *scheme);
/* The subcell states of a troubled cell, numbered as rodeo/subcells.h says; NULL otherwise. */
const double (*scheme_subcells(const struct scheme *scheme, int32_t cell))[4];
/* `subcells` is NULL for a cell that is not troubled. Main thread. */
void scheme_put(struct scheme *scheme, int32_t cell, const double (*modes)[4],
                const double (*subcells)[4]);
/* The states at points in or near a cell: its polynomial, or its subcell values if troubled. */
void scheme_sample(const struct scheme *scheme, int32_t cell, size_t count, const double *x,
                   const double *y, double *const state[4]);

/* Measures of the whole solution, the same on every rank and for any thread count. Collective. */
/* Over the body of revolution, if the flow is axisymmetric. */
void scheme_totals(const struct scheme *scheme, double totals[4]);
/* L2 errors against the case's "exact", which must be there. */
void scheme_errors(const struct scheme *scheme, double time, double errors[4]);
/* The number of cells on subcells, and the least density and pressure of cell means and subcells.
 */
int64_t scheme_census(const struct scheme *scheme, double minimum[2]);
/* The same minimum; without a limiter it covers the quadrature points too, and costs more. */
void scheme_minimum(const struct scheme *scheme, double minimum[2]);
/* The root mean square over cells of the mean density's rate of change in the last step. */
double scheme_residual(const struct scheme *scheme);

/* As rodeo_output's `wall_pressure`. */
double scheme_wall_pressure(const struct scheme *scheme, int32_t boundary,
                            const rodeo_wall_point *wall, const double state[4]);
/* As rodeo_output's `friction`. */
void scheme_wall_friction(const struct scheme *scheme, int32_t face, int32_t boundary,
                          const rodeo_wall_point *wall, double time, double friction[3]);
/* For domain_create, from the initial state. */
double scheme_viscous_size(const struct case_spec *spec, const rodeo_mesh *mesh);

struct scheme_facts {
    double cfl;
    int clusters; /* of local time steps; otherwise 1 */
    double bytes; /* held by this rank */
};
struct scheme_facts scheme_facts(const struct scheme *scheme);
/* The time spent on boundaries since the last call. */
double scheme_take_seconds(struct scheme *scheme);

#endif
