/* Keeps density and pressure positive throughout a cell, where the viscosity is too late for that:
 * in the initial state, and in the strongest waves. */
#ifndef VISCOSITY_GUARD_H
#define VISCOSITY_GUARD_H

#include <rodeo/limiter.h>

/* Points at which a polynomial is sampled. */
struct samples {
    int count;
    int on_wall;   /* of a cell with gaps: so many come before those on their sides */
    double *modes; /* [mode][point] */
    double reach;  /* the greatest norm of the modes but the first, at any of them */
};

struct guard {
    const rodeo_host *host;
    int modes;
    struct samples inside;
    /* By owned cell: points of the true boundary that it stands for, or NULL. */
    struct samples **wall;
};

/* The host frees all that it holds. */
void guard_create(struct guard *guard, const rodeo_host *host, const rodeo_limiter *limiter);
/* As rodeo_limiter_ops.limit. */
void guard_limit(const struct guard *guard, const rodeo_limiter_batch *batch);

#endif
