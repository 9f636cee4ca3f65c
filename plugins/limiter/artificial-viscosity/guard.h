/* Keeps density and pressure positive throughout a cell, where the viscosity is too late for that:
 * in the initial state, and in the strongest waves. */
#ifndef VISCOSITY_GUARD_H
#define VISCOSITY_GUARD_H

#include <rodeo/limiter.h>

/* Points at which a polynomial is sampled. */
struct samples {
    int count;
    int on_wall;     /* of a cell with gaps: so many come before those on their sides */
    double *modes;   /* [mode][point] */
    double reach;    /* the greatest norm of the modes but the first, at any of them */
    int64_t placing; /* of the walls, when they were taken */
};

struct guard {
    const rodeo_host *host;
    const rodeo_limiter *limiter;
    int modes;
    struct samples inside;
    struct samples **wall; /* by owned cell */
};

/* The host frees all that it holds. */
void guard_create(struct guard *guard, const rodeo_host *host, const rodeo_limiter *limiter);
/* Points of the true boundary that a lane's cell stands for, where they now are; or NULL. */
const struct samples *guard_wall(const struct guard *guard, int32_t cell);
/* As rodeo_limiter_ops.limit. */
void guard_limit(const struct guard *guard, const rodeo_limiter_batch *batch);

#endif
