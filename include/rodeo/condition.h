/* Condition plugins: what holds on a boundary, such as a wall or an inflow.
 *
 * A condition knows nothing of meshes. It gives up to four values of data for each point of the
 * true boundary, and turns the state just inside into a ghost state. The host applies the case's
 * flux between the two, in troubled cells as well; on a shape, the treatment of boundary.h chooses
 * where. Each boundary gets an instance. */
#ifndef RODEO_CONDITION_H
#define RODEO_CONDITION_H

#include <rodeo/host.h>
#include <rodeo/viscous.h>

/* An instance's boundary; valid until `destroy`. */
typedef struct rodeo_condition_site {
    size_t size;
    const char *name;
    /* Of the true boundary: its length, or in an axisymmetric flow its surface. `setup` comes
     * before the mesh, and sees 0. */
    double area;
    /* For `setup` to set, only if the condition has the meaning and the data of one of mesh.h's.
     * Treatments and outputs may then rely on that. It is RODEO_OTHER_CONDITION on entry. */
    rodeo_condition like;
    /* For `setup` to set if `data` uses the time itself. The host sees to it for options. */
    int32_t unsteady;
    /* For `setup` to set if `follow` is to be called; not in the first hosts. The boundary then
     * counts as unsteady, and the case's walls must be closed bodies in a plane flow. */
    int32_t follows_load;
    /* For `setup` to set, with a `like` of RODEO_SLIP_WALL, if that is a plane of symmetry and no
     * body's wall. Forces then leave it out by default. Not in the first hosts. */
    int32_t symmetry;
    /* For `setup` to set if a call of `ghost` has a high fixed cost; see rodeo_boundary.one_batch.
     * Not in the first hosts. */
    int32_t one_batch;
} rodeo_condition_site;

/* What the pressure does to all walls together. */
typedef struct rodeo_load {
    size_t size;
    double center[2]; /* the mean point of the walls */
    double force[2];
    double moment; /* about the centre, counter-clockwise */
} rodeo_load;

/* What a run with a goal has found for one figure. */
typedef struct rodeo_goal_result {
    size_t size;
    const char *figure; /* as the case's "adapt.goal" names it */
    double value, tolerance;
    double min[2], max[2]; /* of the fluid */
    /* The walls are closed bodies in an open plane stream, as `follows_load` needs. Only later
     * hosts have it. */
    int32_t free_bodies;
} rodeo_goal_result;

/* Arrays of `count` values each. Outputs overlap nothing. */
typedef struct rodeo_condition_batch {
    size_t size;
    size_t count;
    const double *inside[RODEO_VARS];
    const double *data[RODEO_VARS];
    const double *nx, *ny; /* the unit normal, out of the fluid */
} rodeo_condition_batch;

/* Only `ghost` is required. All but `setup`, `follow` and `review` run on many threads at once, so
 * they must not change the instance. A state inside may be non-physical: give NaN or any number
 * there, and carry on. To end the run, call the host's `fail`. */
typedef struct rodeo_condition_ops {
    size_t size;
    /* Main thread, once, after `create`. */
    rodeo_status (*setup)(void *self, rodeo_condition_site *site);
    /* Fills the data, which are 0 on entry. Unless the boundary is unsteady, the host keeps them.
     */
    void (*data)(const void *self, size_t count, const double *x, const double *y, const double *t,
                 double *const data[RODEO_VARS]);
    /* For a state that obeys the condition, the ghost state should be that same state. */
    void (*ghost)(const void *self, const rodeo_condition_batch *batch,
                  double *const ghost[RODEO_VARS]);
    /* Has the last word on the ghost states, after the treatment. `mean` is the mean state of each
     * point's cell, which is a stable stand-in for data that the condition lacks. */
    void (*amend)(const void *self, const rodeo_condition_batch *batch,
                  const double *const mean[RODEO_VARS], double *const ghost[RODEO_VARS]);
    /* The speed plus the speed of sound of the gas that one point's data bring in, so that the time
     * step is short enough before that gas is inside. */
    double (*speed)(const void *self, const double data[RODEO_VARS]);
    /* Shown the initial state at points of the boundary. Returns NULL, or a warning that the
     * condition does not suit it: a finding, then a comma or semicolon, then the remedy. The host
     * puts the place after the finding. The text must outlive the call. */
    const char *(*doubt)(const void *self, const double state[RODEO_VARS], double nx, double ny);
    /* Required in a viscous case. Fills a rule for each point. */
    void (*viscous)(const void *self, const rodeo_condition_batch *batch, rodeo_viscous_rule *rule);
    /* Main thread, before each step: the load of the present solution, for `data` to use. Keep
     * nothing of earlier ones, since a restart does not repeat them. */
    void (*follow)(void *self, const rodeo_load *load);
    /* Main thread, for each figure when a run with a goal ends; the first hosts do not call it. No
     * mesh mends the error that a boundary makes by standing where it does, so the estimate leaves
     * that out. If it may exceed the tolerance, log a warning with a remedy and return 1; then no
     * other boundary is asked. Otherwise return 0. */
    int (*review)(const void *self, const rodeo_goal_result *result);
} rodeo_condition_ops;

#endif
