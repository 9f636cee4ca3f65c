/* What the flow obeys besides the Euler equations: its boundary conditions and its sources. They do
 * not depend on the degree. Functions that take points may run on any thread. */
#ifndef DG_PHYSICS_H
#define DG_PHYSICS_H

#include "base/memory.h"
#include "dg/problem.h"

#include <rodeo/condition.h>

struct physics {
    struct conditions *conditions;
    struct bodies *bodies; /* NULL if none moves */
    /* The problem's `source`, if it can be projected without knowing the state; or NULL. */
    const struct expression *plain_source;
    struct sources *sources;    /* the sum of all others, which are taken point by point; or NULL */
    struct error *source_fault; /* where the problem's `source` was first not finite, or RODEO_OK */
    struct instance **instance; /* of all conditions, motions and sources */
    size_t instances;
    struct arena arena;
};

/* Creates the plugins, and fills in each boundary's `condition` and `unsteady` in the problem. A
 * zeroed `physics` goes in, and needs physics_free even after a failure. */
bool physics_create(struct physics *physics, struct problem *problem, struct error *error);
/* Once the mesh is there: measures the boundaries, and checks that they suit it. Collective. */
bool physics_place(struct physics *physics, const struct problem *problem, const rodeo_mesh *mesh,
                   struct error *error);
void physics_free(struct physics *physics);
/* False, with the key and the place, if on this rank a condition or a source has had a value that
 * is not finite or out of its range. */
bool physics_is_sound(const struct physics *physics, struct error *error);

/* Whether some condition depends on the load on the walls, as a far field with a vortex does. */
bool conditions_follow_load(const struct conditions *conditions);
/* Main thread: tells those that follow it the load on the walls; and the latest, at first zero. */
void conditions_tell_load(struct conditions *conditions, const rodeo_load *load);
rodeo_load conditions_load(const struct conditions *conditions);
/* Whether one could follow it: the walls are closed bodies in an open plane stream. Collective. */
bool has_free_bodies(const struct problem *problem, const rodeo_mesh *mesh);
/* NULL for a periodic pair. */
const struct instance *condition_instance(const struct conditions *conditions, int32_t boundary);
/* An option as rodeo_host.number gives it; NaN for a periodic pair. */
double condition_number(const struct conditions *conditions, int32_t boundary, const char *path);
/* `data` and `ghost` of rodeo/condition.h. `t` may be NULL for time 0. */
void condition_data(const struct conditions *conditions, int32_t boundary, size_t count,
                    const double *x, const double *y, const double *t, double *const data[VARS]);
void condition_ghost(const struct conditions *conditions, int32_t boundary,
                     const rodeo_condition_batch *batch, double *const ghost[VARS]);

/* The sum of all sources but the axis's, at one point and at time 0. */
void physics_source_at(const struct physics *physics, const double at[2], const double state[VARS],
                       double rate[VARS]);
/* The sources take their points as rows of `count` values: x, y, and then the parts of expressions
 * that depend on the place alone, which a caller can keep from step to step. The first function
 * counts the rows, and the second fills those after x and y. `sources` may be NULL in both. */
int sources_rows(const struct sources *sources);
void sources_keep(const struct sources *sources, size_t count, double *rows);
/* Adds the sources at such points to `rate`, which must be finite. */
void sources_add(const struct sources *sources, size_t count, const double *rows, double time,
                 const double *const state[VARS], double *const rate[VARS]);

#endif
