/* The linear parts of a corrector's step, with a face's points in the lanes of a vector. */
#include "chunk.h"

#include <rodeo/simd.h>
#include <string.h>

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));
#define AT(address) (*(lanes *)(address))
#define UNROLLED _Pragma("GCC unroll 21")

enum { MAX_VECTORS = (MAX_POINTS + LANES - 1) / LANES };

/* Every store below is of a whole vector, and they go in rising order, so that what one writes
 * beyond its points is overwritten by the next. */

/* A space-time polynomial at the points of a table, at each of `times`. */
RODEO_INLINE void evaluate(int degree, const double *table, const double (*terms)[RODEO_VARS],
                           int times, const double *time, double (*out)[CHUNK_ROW], int at) {
    const int row = padded(degree + 1);
    UNROLLED for (int v = 0; v < RODEO_VARS; v++) {
        lanes power[MAX_VECTORS][MAX_POINTS] = {0};
        UNROLLED for (int w = 0; w < row / LANES; w++) {
            int term = 0;
            UNROLLED for (int k = 0; k <= degree; k++) {
                UNROLLED for (int i = 0; i < RODEO_MODES(degree - k); i++) {
                    power[w][k] += AT(table + i * row + w * LANES) * terms[term++][v];
                }
            }
        }
        for (int g = 0; g < times; g++) {
            UNROLLED for (int w = 0; w < row / LANES; w++) {
                lanes sum = power[w][degree];
                UNROLLED for (int k = degree - 1; k >= 0; k--) sum = sum * time[g] + power[w][k];
                AT(out[v] + at + g * (degree + 1) + w * LANES) = sum;
            }
        }
    }
}

/* The same values at each of `times`. */
RODEO_INLINE void repeat(int degree, const double *values, int times, double *out) {
    for (int g = 0; g < times; g++)
        for (int p = 0; p <= degree; p += LANES)
            AT(out + g * (degree + 1) + p) = AT(values + p);
}

/* The rest of a step has pushed the gains out of the cache; they can come back during the trace. */
RODEO_INLINE void fetch_gain(const struct corrector *corrector, const double *gain) {
    for (int i = 0; i < corrector->inputs * padded(corrector->outputs); i += 8)
        __builtin_prefetch(gain + i, 0, 2);
}

RODEO_INLINE void trace_face(int degree, const struct corrector *corrector,
                             const struct face_tables *tables, const double (*terms)[RODEO_VARS],
                             int i, struct chunk *chunk) {
    int nodes = corrector->nodes, times = chunk->batch->times, at = i * nodes * (degree + 1);
    const struct {
        const double *table;
        int times;
        const double *time;
        double (*out)[CHUNK_ROW];
    } jobs[] = {{tables->at_wall, nodes, corrector->node, chunk->state},
                {tables->slope, nodes, corrector->node, chunk->slope},
                {tables->at_face, times, corrector->time, chunk->fitted}};
    _Pragma("GCC unroll 1") for (int j = 0; j < 3; j++) {
        fetch_gain(corrector, tables->gain[j ? 2 * j - 1 : 0]); /* the second and third are one */
        if (jobs[j].table)
            evaluate(degree, jobs[j].table, terms, jobs[j].times, jobs[j].time, jobs[j].out,
                     i * jobs[j].times * (degree + 1));
    }
    repeat(degree, tables->nx, nodes, chunk->nx + at);
    repeat(degree, tables->ny, nodes, chunk->ny + at);
    if (tables->slope)
        repeat(degree, tables->curvature, nodes, chunk->curvature + at);
    for (int v = 0; v < RODEO_VARS && tables->data[v]; v++)
        repeat(degree, tables->data[v], nodes, chunk->data[v] + at);
}

RODEO_INLINE void trace(const struct corrector *corrector, struct chunk *chunk) {
    const rodeo_boundary *boundary = corrector->boundary;
    _Alignas(64) double terms[RODEO_MAX_TERMS][RODEO_VARS];
    for (int i = 0; i < chunk->faces; i++) {
        int index = chunk->first + i;
        int32_t face = chunk->batch->face[index];
        const struct face_tables *tables = corrector->tables[face];
        boundary->rod->terms(boundary, chunk->batch, index, tables->stencil, terms);
        /* A constant degree unrolls the loops and keeps the sums in registers. */
        UNROLLED for (int degree = 0; degree <= RODEO_MAX_DEGREE; degree++) {
            if (degree == boundary->degree)
                trace_face(degree, corrector, tables, terms, i, chunk);
        }
    }
}
RODEO_VARIANTS(trace, (const struct corrector *corrector, struct chunk *chunk), (corrector, chunk));

void chunk_trace(const struct corrector *corrector, struct chunk *chunk) {
    trace_variants[corrector->host->isa](corrector, chunk);
}

/* One vector, of the given type, of a block's outputs from number `from` on. */
#define DEFINE_MULTIPLY(name, vector)                                                              \
    RODEO_INLINE void name(const struct corrector *corrector, const struct face_tables *tables,    \
                           int block, int from, struct chunk *chunk) {                             \
        const int inputs = corrector->inputs, row = padded(corrector->outputs);                    \
        vector sum[RODEO_VARS] = {0};                                                              \
        for (int input = 0; input < inputs; input++) {                                             \
            UNROLLED for (int v = 0; v < RODEO_VARS; v++) {                                        \
                sum[v] += *(const vector *)(tables->gain[v] + input * row + from) *                \
                          chunk->mismatch[v][block * inputs + input];                              \
            }                                                                                      \
        }                                                                                          \
        UNROLLED for (int v = 0; v < RODEO_VARS; v++) {                                            \
            double *to = chunk->correction[v] + block * corrector->outputs + from;                 \
            memcpy(to, &sum[v], sizeof sum[v]);                                                    \
        }                                                                                          \
    }
typedef double wide __attribute__((vector_size(2 * sizeof(lanes)), aligned(8), may_alias));
DEFINE_MULTIPLY(multiply, lanes)
DEFINE_MULTIPLY(multiply_wide, wide)

RODEO_INLINE void apply_gains(const struct corrector *corrector, struct chunk *chunk) {
    const bool has_wide = corrector->host->isa == RODEO_AVX512;
    for (int i = 0; i < chunk->faces; i++) {
        const struct face_tables *tables = corrector->tables[chunk->batch->face[chunk->first + i]];
        for (int block = i * corrector->blocks; block < (i + 1) * corrector->blocks; block++) {
            int from = 0;
            for (; has_wide && from + LANES < corrector->outputs; from += 2 * LANES)
                multiply_wide(corrector, tables, block, from, chunk);
            for (; from < corrector->outputs; from += LANES)
                multiply(corrector, tables, block, from, chunk);
        }
    }
}
RODEO_VARIANTS(apply_gains, (const struct corrector *corrector, struct chunk *chunk),
               (corrector, chunk));

void chunk_apply_gains(const struct corrector *corrector, struct chunk *chunk) {
    apply_gains_variants[corrector->host->isa](corrector, chunk);
}
