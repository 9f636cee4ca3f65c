/* The rigid bodies that move through the mesh: their plugins and their states. They outlast each
 * mesh and scheme, and are alike on all ranks. Main thread, but for what only reads. */
#ifndef DG_BODIES_H
#define DG_BODIES_H

#include "dg/problem.h"

#include <rodeo/motion.h>

struct body {
    struct instance *instance; /* NULL if the boundary does not move */
    rodeo_body view;
    struct body_state {
        rodeo_motion_state motion;
        double work, impulse[2]; /* of the gas, since the start */
    } now, marked;
};

struct bodies {
    const struct problem *problem;
    int32_t boundaries;
    struct body *of;   /* by boundary */
    struct pose *pose; /* the same: those of `now` */
    /* What the gas is yet to get back: see scheme/moving/ledger.c. */
    double owed[VARS], marked_owed[VARS];
};

static inline bool body_moves(const struct bodies *bodies, int32_t boundary) {
    return bodies && bodies->of[boundary].instance;
}

/* Whether the gas moves it. */
bool body_is_free(const struct body *body);

/* Fills the poses, by boundary, at some time after the present one. */
void bodies_place(const struct bodies *bodies, double time, double elapsed, struct pose *pose);
/* Ends a step of one body, which is then in that pose. Returns the energy that it has taken. */
double body_advance(struct bodies *bodies, int32_t boundary, double time, double step,
                    struct pose pose, const double impulse[RODEO_AXES], double work);
/* Of those whose path is given, from their places within so long a time. */
void bodies_find_velocities(struct bodies *bodies, double time, double span);
/* Call it after changing `now` by hand. */
void bodies_changed(struct bodies *bodies);
/* Around a step: after a failure they go back to the mark. */
void bodies_mark(struct bodies *bodies);
void bodies_go_back(struct bodies *bodies);

/* That of the wall at a point, now; 0 if it does not move. */
vec wall_velocity(const struct bodies *bodies, const rodeo_mesh *mesh, int32_t boundary, vec point);
rodeo_body_report body_report(const struct body *body);

/* A state, or its flux, as an observer sees it who moves with minus this velocity. */
static inline void boost(vec by, double state[VARS]) {
    const vec momentum = {state[RHO_U], state[RHO_V]}, gained = state[RHO] * by;
    state[RHO_E] += dot(by, momentum + 0.5 * gained);
    state[RHO_U] += gained[0];
    state[RHO_V] += gained[1];
}

/* The same for many, each with its own velocity, times `sense`. */
static inline void boost_all(size_t count, double sense, const double *u, const double *v,
                             double *const state[VARS]) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.*): it cannot count the callers' loops */
        const double x = sense * u[i] * state[RHO][i], y = sense * v[i] * state[RHO][i];
        state[RHO_E][i] +=
            sense * (u[i] * (state[RHO_U][i] + 0.5 * x) + v[i] * (state[RHO_V][i] + 0.5 * y));
        state[RHO_U][i] += x;
        state[RHO_V][i] += y;
    }
}

#endif
