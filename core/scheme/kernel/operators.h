/* The linear operators of the reference triangle at the degree DEGREE, on a block of cells.
 *
 * Every mode is even or odd about the triangle's axis of symmetry, and every set of points is its
 * own mirror image. So one half-sized product serves a point and its image. */
#ifndef CORE_KERNEL_OPERATORS_H
#define CORE_KERNEL_OPERATORS_H

#include "scheme/kernel/kernels.h"
#include "scheme/kernel/vector.h"

enum {
    MODES = RODEO_MODES(DEGREE),
    TERMS = RODEO_TERMS(DEGREE),
    POINTS = DEGREE + 1,
    TIMES = FLUX_TIMES(DEGREE),
    EDGES_POINTS = 3 * POINTS,
    TRACE = TIMES * POINTS * 4 /* values in a trace record */
};

struct mirrored_point {
    int image;
    double mode[MODES], weighted[MODES];
};

struct rule {
    const struct mirrored_point *point;
    int points;
};

/* RULE[d] is exact to degree 2 d, and has the modes up to degree d; the last has VOLUME_POINTS.
 * EDGES is the Gauss points of the three edges. DERIVATIVE_A[i][j] is mode i of the derivative of
 * mode j in xi, across the axis; DERIVATIVE_B is the same along the axis. PICARD_FIT[d] is
 * basis_time_fit to degree d at the times PICARD_TIME. */
#include "scheme/kernel/tables.h"

INLINE int degree_of(int mode) {
    return (mode >= 1) + (mode >= 3) + (mode >= 6) + (mode >= 10) + (mode >= 15);
}

INLINE int is_odd(int mode) { return (mode - RODEO_MODES(degree_of(mode) - 1)) % 2; }

/* Where the power k of tau starts among the terms of a predictor of a degree. */
INLINE int first_term(int degree, int k) { return RODEO_TERMS(degree) - RODEO_TERMS(degree - k); }

/* The values at a set of points of a polynomial with the first `modes` modes. */
INLINE void to_points(const struct mirrored_point *set, int points, int modes,
                      const lanes *restrict in, lanes *restrict out) {
    const struct mirrored_point *const table = opaque(set);
    FOR_UNROLLED (int p = 0; p < points; p++) {
        const int image = set[p].image;
        if (image < p)
            continue;
        lanes part[2] = {in[0], EMPTY_SUM};
        FOR_UNROLLED (int i = 1; i < modes; i++)
            if (set[p].mode[i] != 0)
                part[is_odd(i)] += table[p].mode[i] * in[i];
        out[p] = part[0] + part[1];
        if (image != p)
            out[image] = modes > 1 ? part[0] - part[1] : part[0];
    }
}

/* The integrals of values at a set of points against the first `modes` modes. */
INLINE void to_modes(const struct mirrored_point *set, int points, int modes,
                     const lanes *restrict in, lanes *restrict out) {
    const struct mirrored_point *const table = opaque(set);
    lanes sum[MODES];
    FOR_UNROLLED (int i = 0; i < modes; i++)
        sum[i] = EMPTY_SUM;
    FOR_UNROLLED (int p = 0; p < points; p++) {
        const int image = set[p].image;
        if (image < p)
            continue;
        const lanes part[2] = {image == p ? in[p] : in[p] + in[image], in[p] - in[image]};
        FOR_UNROLLED (int i = 0; i < modes; i++)
            if (set[p].mode[i] != 0)
                sum[i] += table[p].weighted[i] * part[is_odd(i)];
    }
    FOR_UNROLLED (int i = 0; i < modes; i++)
        out[i] = sum[i];
}

/* The divergence of a flux (x, y) of a degree. `metric` is A_X to B_Y, at any scale. */
INLINE void divergence(int degree, const lanes metric[4], const lanes *x, const lanes *y,
                       lanes *out) {
    lanes sum[MODES];
    FOR_UNROLLED (int i = 0; i < RODEO_MODES(degree - 1); i++)
        sum[i] = EMPTY_SUM;
    FOR_UNROLLED (int j = 1; j < RODEO_MODES(degree); j++) {
        const lanes a = metric[A_X] * x[j] + metric[A_Y] * y[j];
        const lanes b = metric[B_X] * x[j] + metric[B_Y] * y[j];
        FOR_UNROLLED (int i = 0; i < RODEO_MODES(degree - 1); i++) {
            if (DERIVATIVE_A[i][j] != 0)
                sum[i] += DERIVATIVE_A[i][j] * a;
            if (DERIVATIVE_B[i][j] != 0)
                sum[i] += DERIVATIVE_B[i][j] * b;
        }
    }
    FOR_UNROLLED (int i = 0; i < RODEO_MODES(degree - 1); i++)
        out[i] = sum[i];
}

/* Adds the integrals of a flux (x, y), of degree DEGREE - 1, against each mode's gradient. */
INLINE void add_volume_term(const lanes metric[4], const lanes *x, const lanes *y,
                            lanes sum[MODES]) {
    FOR_UNROLLED (int i = 0; i < RODEO_MODES(DEGREE - 1); i++) {
        const lanes a = metric[A_X] * x[i] + metric[A_Y] * y[i];
        const lanes b = metric[B_X] * x[i] + metric[B_Y] * y[i];
        FOR_UNROLLED (int j = 1; j < MODES; j++) {
            if (DERIVATIVE_A[i][j] != 0)
                sum[j] += DERIVATIVE_A[i][j] * a;
            if (DERIVATIVE_B[i][j] != 0)
                sum[j] += DERIVATIVE_B[i][j] * b;
        }
    }
}

/* A spatial mode of a predictor at the time tau, for vectors and for rows. */
#define AT_TIME(result, terms, mode, tau)                                                          \
    do {                                                                                           \
        const int top = DEGREE - degree_of(mode);                                                  \
        (result) = (terms)[first_term(DEGREE, top) + (mode)];                                      \
        FOR_UNROLLED (int k = top - 1; k >= 0; k--)                                                \
            (result) = (result) * (tau) + (terms)[first_term(DEGREE, k) + (mode)];                 \
    } while (0)

#endif
