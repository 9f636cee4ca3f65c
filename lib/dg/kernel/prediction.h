/* A block of cells while its predictor is built. */
#ifndef DG_KERNEL_PREDICTION_H
#define DG_KERNEL_PREDICTION_H

#include "dg/kernel/operators.h"

/* The state, then the five fluxes that are not linear in it. Variable v has its flux in x at
 * FLUX_OF[v], and its flux in y right after that. */
enum { FXX = VARS, FXY, FYY, FEX, FEY, FIELDS };
static const int FLUX_OF[VARS] = {RHO_U, FXX, FXY, FEX};

/* An initialiser: entry i of each variable's row. */
#define FOR_VARIABLES(rows, i)                                                                     \
    { (rows)[RHO][i], (rows)[RHO_U][i], (rows)[RHO_V][i], (rows)[RHO_E][i] }

struct prediction {
    lanes field[FIELDS][TERMS]; /* polynomials of total degree DEGREE in space and time */
    const lanes *modes;         /* the solution, as [mode][variable] */
    lanes metric[METRIC];       /* times the step */
    lanes step;
    double gamma;
    const struct model *model;
    const lanes *geometry;
    const struct viscous_kernels *viscous; /* NULL if the flow is inviscid */
    /* u, v and e; the viscous tensor; and under Sutherland's law, that tensor over the viscosity */
    lanes gas[3][TERMS], tensor[TENSOR][TERMS], strain[TENSOR][TERMS];
    const struct diffusion *diffusion;
    int32_t block;
    const struct block_source *source;
    const struct state_source_block *state_source;
    const void *prefetch[2]; /* what the first two passes fetch: a candidate, and flux records */
};

/* Prefetches one part of an array. A core can await only some ten cache lines at once, so the
 * requests are spread over the turns of the predictor's loops, to hide behind the arithmetic. */
INLINE void fetch_part(const void *first, int bytes, int part, int parts) {
    const int size = (bytes / 8 + parts - 1) / parts * 8;
    FOR_UNROLLED (int at = 0; at < size; at += 64)
        __builtin_prefetch((const char *)first + part * size + at, 0, 2);
}

enum { BLOCK_BYTES = sizeof(lanes[MODES][VARS]) };

/* A pass has a turn for each field, and then one for each variable's divergence. A cell has one and
 * a half interfaces. */
INLINE void fetch_in_pass(const struct prediction *q, int k, int turn) {
    if (k < 2 && k < DEGREE)
        fetch_part(q->prefetch[k], k ? sizeof(lanes[POINTS][3 * VARS / 2]) : BLOCK_BYTES, turn,
                   FIELDS + VARS);
}

/* The candidate has a turn for each variable, and so has each time of the traces. */
INLINE void fetch_next_block(const struct prediction *q, int turn) {
    fetch_part(q->modes + MODES * VARS, BLOCK_BYTES, turn, VARS + VARS * INTERFACE_TIMES(DEGREE));
}

/* Power 0 of a variable is the solution. */
INLINE void load_variable(struct prediction *q, int v) {
    const lanes *modes = q->modes;
    FOR_UNROLLED (int i = 0; i < MODES; i++)
        q->field[v][i] = modes[i * VARS + v];
}

/* The first `modes` modes of the mean over the step, of a field of a degree. */
INLINE void mean_in_time(int modes, int degree, const lanes *field, lanes *mean) {
    FOR_UNROLLED (int i = 0; i < modes; i++) {
        lanes sum = field[i];
        FOR_UNROLLED (int k = 1; k <= degree - degree_of(i); k++)
            sum += (1.0 / (k + 1)) * field[first_term(DEGREE, k) + i];
        mean[i] = sum;
    }
}

/* Out of the cell, and as long as the edge over the cell's area: -2 times the gradient of the
 * opposite corner's barycentric coordinate. */
INLINE void edge_normal(const lanes *geometry, int edge, lanes *nx, lanes *ny) {
    const double of_a = (const double[]){0, 2, -2}[edge], of_b = (const double[]){-2, 1, 1}[edge];
    *nx = of_a * geometry[A_X] + of_b * geometry[B_X];
    *ny = of_a * geometry[A_Y] + of_b * geometry[B_Y];
}

INLINE const lanes *block_geometry(const struct scheme *scheme, int32_t block) {
    return (const lanes *)scheme->layout.geometry + (size_t)block * GEOMETRY_FIELDS;
}

INLINE lanes *block_modes(const double *solution, int32_t block) {
    return (lanes *)solution + (size_t)block * MODES * VARS;
}

/* What the viscous kernels share. */
enum { LOWER = RODEO_MODES(DEGREE - 1) };

/* At the points of RULE[d]; NULL in a plane flow. */
INLINE const lanes *over_radius_at(const struct diffusion *diffusion, int32_t block, int d) {
    const size_t *first = diffusion->first_radius;
    return diffusion->over_radius
               ? (const lanes *)(diffusion->over_radius + block * first[DEGREE + 1] + first[d])
               : NULL;
}

/* At a strong front the projection of e may dip below 0, though the gas is physical all over. */
INLINE lanes positive_energy(lanes e) { return choose(e < 0, -e, e); }

INLINE lanes viscosity_of(const struct transport *transport, lanes e) {
    return transport->sutherland ? SUTHERLAND(transport, e, root(e)) : splat(transport->mu);
}

/* Mode i of the derivatives in x and y of a field with these modes, be they lanes or rows. */
#define SLOPES_OF(x, y, i, field, modes, metric)                                                   \
    do {                                                                                           \
        __typeof__(x) by_a = -(__typeof__(x)){0}, by_b = by_a;                                     \
        FOR_UNROLLED (int mode = 1; mode < (modes); mode++) {                                      \
            if (DERIVATIVE_A[i][mode] != 0)                                                        \
                by_a += DERIVATIVE_A[i][mode] * (field)[mode];                                     \
            if (DERIVATIVE_B[i][mode] != 0)                                                        \
                by_b += DERIVATIVE_B[i][mode] * (field)[mode];                                     \
        }                                                                                          \
        (x) = (metric)[A_X] * by_a + (metric)[B_X] * by_b;                                         \
        (y) = (metric)[A_Y] * by_a + (metric)[B_Y] * by_b;                                         \
    } while (0)

#endif
