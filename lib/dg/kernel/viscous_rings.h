/* What an axisymmetric flow adds to the viscous terms of a block; see scheme/diffusion.c. Few runs
 * have it, so its loops stay rolled. */
#ifndef DG_KERNEL_VISCOUS_RINGS_H
#define DG_KERNEL_VISCOUS_RINGS_H

#include "dg/kernel/prediction.h"

/* The first `modes` modes of values at the points of RULE[d], over the radius. */
static void project_over_radius(int d, int modes, const lanes *over_radius, const lanes *value,
                                lanes *mode) {
    FOR_ROLLED (int i = 0; i < modes; i++) {
        mode[i] = splat(0);
        FOR_ROLLED (int p = 0; p < RULE[d].points; p++)
            mode[i] += RULE[d].point[p].weighted[i] * (value[p] * over_radius[p]);
    }
}

/* The first `modes` modes of TENSOR_SPREAD over the radius, for a tensor of degree d - 1 whose
 * entries lie `stride` apart. */
static void project_spread(int d, int modes, const lanes *over_radius, const lanes *tensor,
                           int stride, lanes rate[3][MODES]) {
    lanes at_points[3][VOLUME_POINTS] = {0};
    FOR_ROLLED (int i = 0; i < RODEO_MODES(d - 1); i++) {
        lanes mode[TENSOR], spread[3];
        FOR_UNROLLED (int t = 0; t < TENSOR; t++)
            mode[t] = tensor[t * stride + i];
        TENSOR_SPREAD(spread, mode);
        FOR_ROLLED (int p = 0; p < RULE[d].points; p++)
            FOR_UNROLLED (int f = 0; f < 3; f++)
                at_points[f][p] += RULE[d].point[p].mode[i] * spread[f];
    }
    FOR_ROLLED (int f = 0; f < 3; f++)
        project_over_radius(d, modes, over_radius, at_points[f], rate[f]);
}

static void spread_power(struct prediction *q, int k) {
    const int d = DEGREE - k, modes = RODEO_MODES(d - 1);
    lanes rate[3][MODES];
    project_spread(d, modes, over_radius_at(q->diffusion, q->block, d),
                   q->tensor[0] + first_term(DEGREE, k), TERMS, rate);
    FOR_ROLLED (int f = 0; f < 3; f++)
        FOR_ROLLED (int i = 0; i < modes; i++)
            q->field[RHO_U + f][first_term(DEGREE, k + 1) + i] +=
                q->step * (1.0 / (k + 1)) * rate[f][i];
}

/* Adds `scale` times that of a tensor of degree DEGREE - 1 to a block's modes. */
static void add_spread(const lanes *over_radius, lanes tensor[TENSOR][MODES], lanes scale,
                       lanes *modes) {
    lanes rate[3][MODES];
    project_spread(DEGREE, MODES, over_radius, tensor[0], MODES, rate);
    FOR_ROLLED (int f = 0; f < 3; f++)
        FOR_ROLLED (int i = 0; i < MODES; i++)
            modes[i * VARS + RHO_U + f] += scale * rate[f][i];
}

static void spread_step(const struct prediction *q, void *candidate) {
    lanes mean[TENSOR][MODES] = {0};
    FOR_ROLLED (int t = 0; t < TENSOR; t++)
        mean_in_time(LOWER, DEGREE - 1, q->tensor[t], mean[t]);
    add_spread(over_radius_at(q->diffusion, q->block, DEGREE), mean, q->step, candidate);
}

#endif
