/* The ADER-DG scheme at one degree on one rank's mesh, with its flux and boundary plugins.
 * Functions marked "collective" must be called on every rank, from the main thread. */
#ifndef DG_SCHEME_H
#define DG_SCHEME_H

#include "dg/element.h"
#include "dg/problem.h"

struct scheme;
struct domain;
struct physics;

/* The solution starts as zero. Collective. NULL on failure. */
struct scheme *scheme_create(const struct problem *problem, const struct domain *domain,
                             const struct physics *physics, int degree, struct error *error);
void scheme_free(struct scheme *scheme);
int scheme_degree(const struct scheme *scheme);
const struct element *scheme_element(const struct scheme *scheme);

/* Set the owned cells from the problem's `initial`, from a lower degree, or by scheme_put; then
 * call scheme_solution_changed. The first and the last are collective. */
bool scheme_project_initial(struct scheme *scheme, struct error *error);
void scheme_inherit(struct scheme *scheme, const struct scheme *lower);
void scheme_solution_changed(struct scheme *scheme);
/* Moves the walls to where the bodies are, if there are any; the modes stay as they are. A new
 * scheme has them where its mesh has. */
void scheme_follow_bodies(const struct scheme *scheme);
/* Where bodies move, their next steps give the gas these totals, which it has lost by an error. */
void scheme_owe(const struct scheme *scheme, const double totals[VARS]);
/* Gives the solution's load on the walls to the conditions that follow it. Collective. */
void scheme_update_far_field(const struct scheme *scheme);
/* False, with a warning, if the present solution does not suit a condition. Collective. */
bool scheme_suits_boundaries(const struct scheme *scheme, struct error *warning);

/* False, with its reason, if a treatment or a condition has failed on this rank. So does any step
 * from then on. */
bool scheme_plugins_go_on(const struct scheme *scheme, struct error *error);

/* The longest stable step; with local stepping, that of the coarsest cluster. */
double scheme_time_step(const struct scheme *scheme);

/* The solution of one cell, as RODEO_MODES(degree) rows. Between steps only the owned cells are up
 * to date, and any thread may read them. */
void scheme_get(const struct scheme *scheme, int32_t cell, double (*modes)[VARS]);
/* A subcell limiter cuts each edge into n parts, and a cell into n^2. This is n, or else 0. */
int scheme_divisions(const struct scheme *scheme);
/* The subcell states of a troubled cell, numbered as rodeo/subcells.h says; NULL otherwise. */
const double (*scheme_subcells(const struct scheme *scheme, int32_t cell))[VARS];
/* `subcells` is NULL for a cell that is not troubled. Main thread. */
void scheme_put(struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                const double (*subcells)[VARS]);
/* The states at points in or near a cell: its polynomial, or its subcell values if troubled. */
void scheme_sample(const struct scheme *scheme, int32_t cell, size_t count, const double *x,
                   const double *y, double *const state[VARS]);
/* As scheme_put, but it leaves the subcells alone, and runs on any thread. */
void scheme_set(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS]);
/* Between steps: the mean over a cell and its patches, now or before the last step. */
void scheme_mean(const struct scheme *scheme, int32_t cell, bool before_step, double mean[VARS]);
/* Whether a face's cell accounts for all the fluid up to the true boundary: by patches, or since
 * its treatment keeps the mass. Without the second, a sliver beyond a patch leaks. */
bool scheme_covers(const struct scheme *scheme, int32_t face);
bool scheme_leaks(const struct scheme *scheme, int32_t face);
/* The totals of what an owned cell covers, and what they would be of a density of 1. */
void scheme_cell_totals(const struct scheme *scheme, int32_t cell, double totals[VARS]);
double scheme_cell_measure(const struct scheme *scheme, int32_t cell);
/* The integrals over that measure of each mode times 1, x and y. */
void scheme_first_moments(const struct scheme *scheme, int32_t cell, double (*moments)[3]);
/* The states at the Gauss points of a cell's edge, from its start to its end. */
void scheme_edge_states(const struct scheme *scheme, int32_t cell, int edge, double (*state)[VARS]);
/* The integrals of a cell's modes over it and its patches, over the triangle's area; NULL if it
 * has no patch. */
const double *scheme_merged_moments(const struct scheme *scheme, int32_t cell);
/* Brings this rank's halo cells up to date. Collective. */
void scheme_update_halo(struct scheme *scheme);

/* Measures of the whole solution, the same on every rank and for any thread count. Collective. */
/* Over the true fluid, with the polynomials continued to its boundary; and over the body of
 * revolution, if the flow is axisymmetric. The second gives the part beyond cells and patches. */
void scheme_totals(const struct scheme *scheme, double totals[VARS]);
void scheme_sliver_totals(const struct scheme *scheme, double totals[VARS]);
/* The rates at which the boundaries and sources change those: in the last step, or by the residual
 * if the solution was not made by one. */
void scheme_net_rates(struct scheme *scheme, double rates[VARS]);
/* L2 errors against the problem's `exact`, which must be there. */
void scheme_errors(const struct scheme *scheme, double time, double errors[VARS]);
/* Counts the cells on subcells; gives the least density and pressure of means and subcells. */
int64_t scheme_count_troubled(const struct scheme *scheme, double minimum[2]);
/* The same minimum; without a limiter it covers the quadrature points too, and costs more. */
void scheme_minimum(const struct scheme *scheme, double minimum[2]);
/* The root mean square over cells of the mean density's rate of change in the last step. */
double scheme_density_residual(const struct scheme *scheme);

/* As rodeo_output's `friction`. */
void scheme_wall_friction(const struct scheme *scheme, int32_t face, int32_t boundary,
                          const rodeo_wall_point *wall, double time, double friction[3]);
/* The size of a cell whose step diffusion halves, from the initial state on the whole mesh; 0 if
 * the flow is inviscid. */
double scheme_viscous_size(const struct problem *problem, const rodeo_mesh *mesh);

struct scheme_facts {
    double cfl;
    int clusters; /* of local time steps; otherwise 1 */
    double bytes; /* held by this rank */
    int threads;
};
struct scheme_facts scheme_facts(const struct scheme *scheme);
/* The time spent on boundaries since the last call. */
double scheme_take_seconds(struct scheme *scheme);
/* Under an artificial viscosity, the condition's own ghost state replaces a treatment's that has
 * strayed far from the gas. This is how many did so in the steps since the last call, at all
 * quadrature points and times. Collective. */
int64_t scheme_take_replaced_ghosts(struct scheme *scheme);

#endif
