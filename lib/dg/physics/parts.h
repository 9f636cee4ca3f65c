/* The parts of dg/physics.h that only this library uses. */
#ifndef DG_PHYSICS_PARTS_H
#define DG_PHYSICS_PARTS_H

#include "dg/physics.h"
#include "dg/physics/transport.h"
#include "expression/data.h"
#include "mesh/mesh.h"

/* Whether point i of a batch is finite in every variable. */
static inline bool is_finite_at(double *const rows[VARS], size_t i) {
    return isfinite(rows[RHO][i] + rows[RHO_U][i] + rows[RHO_V][i] + rows[RHO_E][i]);
}

/* An instance that the physics will watch and free; NULL on failure. */
struct instance *physics_add(struct physics *physics, const struct factory *factory,
                             struct error *error);

/* conditions.c: the first two do their share of physics_create and physics_place. */
bool conditions_create(struct physics *physics, struct problem *problem, struct error *error);
bool conditions_place(struct conditions *conditions, const rodeo_mesh *mesh, struct error *error);
/* The callbacks `speed` and `doubt` of rodeo/condition.h, or their defaults; and `viscous`. */
double condition_speed(const struct conditions *conditions, int32_t boundary,
                       const double data[VARS]);
const char *condition_warning(const struct conditions *conditions, int32_t boundary,
                              const double state[VARS], double nx, double ny);
void condition_viscous(const struct conditions *conditions, int32_t boundary,
                       const rodeo_condition_batch *batch, rodeo_viscous_rule *rule);
bool condition_wants_one_batch(const struct conditions *conditions, int32_t boundary);
/* Whether a condition has the callback `amend`, and the call of it. */
bool condition_amends(const struct conditions *conditions, int32_t boundary);
void condition_amend(const struct conditions *conditions, int32_t boundary,
                     const rodeo_condition_batch *batch, const double *const mean[VARS],
                     double *const ghost[VARS]);

/* bodies.c, once there are conditions. */
bool bodies_create(struct physics *physics, struct problem *problem, struct error *error);

/* sources.c: the problem's source plugins, and its `source` unless that is the plain one. */
bool sources_create(struct physics *physics, const struct problem *problem, struct error *error);
void plain_source_evaluate(const struct physics *physics, size_t count, const double *x,
                           const double *y, const double *t, double *const rate[VARS]);
/* For those who evaluate it themselves: it was not finite there. */
void plain_source_note_fault(const struct physics *physics, double x, double y, double t);
/* Axisymmetric flow about the x axis is a plane flow with a geometric source (Toro, Riemann Solvers
 * and Numerical Methods for Fluid Dynamics, 2009). This adds it: -(v / y) (rho, rho u, rho v,
 * rho E + p). */
void axis_add_source(double gamma, const rodeo_mesh *mesh, size_t count, const double *y,
                     const double *const state[VARS], double *const rate[VARS]);

/* Points nearer to the axis than this lie on it. */
static inline double axis_tolerance(const rodeo_mesh *mesh) {
    return 1e-9 * mesh_facts(mesh)->max[1];
}

/* The initial state at a cell's centre, for what must be sized before there is a solution. */
static inline void initial_at_center(const struct problem *problem, const rodeo_mesh *mesh,
                                     int32_t cell, double state[VARS]) {
    double at[2];
    mesh_cell_center(mesh, cell, at);
    state_evaluate(problem->initial, problem->gamma, 1, at, at + 1, NULL,
                   (double *const[VARS]){state, state + 1, state + 2, state + 3});
}

/* friction.c */
struct transport transport_of(const struct problem *problem);

/* By how much the gas inside fails a viscous boundary condition; vectors are in x and y. */
struct mismatch {
    double value[3]; /* the gas's u, v and e, less those that are given */
    double flux[3];  /* the force and the heat that are given, less the gas's own */
};
struct mismatch viscous_mismatch(const struct transport *transport, double gamma,
                                 const rodeo_viscous_rule *rule, const double gas[GRADED],
                                 double nx, double ny);

/* The force on the gas, the heat that enters it, and that with the force's work. A mismatch of the
 * values acts as a slope over the distance 1 / `penalty`. */
enum { FORCE_X, FORCE_Y, HEAT_IN, ENERGY_IN, FRICTION };
void boundary_friction(const struct transport *transport, const double gas[GRADED],
                       const struct mismatch *mismatch, double penalty, double nx, double ny,
                       double friction[FRICTION]);

/* boundary_layer.c. Under "auto" sizes, gives each no-slip shape without a size of its own the one
 * that its layer needs in the free stream. */
void boundary_layer_set_sizes(struct problem *problem);
/* Warns of a wall whose cells are far too thick for its layer. Collective. */
void boundary_layer_warn(const struct problem *problem, const rodeo_mesh *mesh);

#endif
