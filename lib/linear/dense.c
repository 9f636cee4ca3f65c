#include "linear/dense.h"

#include "base/machine.h"

#include <math.h>
#include <rodeo/simd.h>
#include <string.h>

#define UNROLLED _Pragma("GCC unroll 4")
#define AHEAD 512 /* entries: large arrays of these matrices are swept in order */
#define WIDEN(from) ((wide_quad){(from)[0], (from)[1], (from)[2], (from)[3]})

RODEO_INLINE void add_plain(int rows, int columns, const float *matrix, double factor,
                            const double *in, double *out) {
    for (int j = 0; j < columns; j += 4) {
        const wide_quad weight = factor * *(const wide_quad *)(in + j);
        const float *column = matrix + (size_t)j * rows;
        for (int i = 0; i < rows; i += 4, column += 4) {
            __builtin_prefetch(matrix + (size_t)j * rows + 4 * (i + rows) + AHEAD, 0, 2);
            *(wide_quad *)(out + i) +=
                weight[0] * WIDEN(column) + weight[1] * WIDEN(column + rows) +
                (weight[2] * WIDEN(column + 2 * rows) + weight[3] * WIDEN(column + 3 * rows));
        }
    }
}

RODEO_INLINE void add_transposed(int rows, int columns, const float *matrix, double factor,
                                 const double *in, double *out) {
    for (int j = 0; j < columns; j += 4) {
        const float *column = matrix + (size_t)j * rows;
        wide_quad sum[4] = {0};
        for (int i = 0; i < rows; i += 4, column += 4) {
            __builtin_prefetch(matrix + (size_t)j * rows + 4 * (i + rows) + AHEAD, 0, 2);
            UNROLLED for (int k = 0; k < 4; k++) sum[k] +=
                WIDEN(column + k * rows) * *(const wide_quad *)(in + i);
        }
        UNROLLED for (int k = 0; k < 4; k++) out[j + k] +=
            factor * (sum[k][0] + sum[k][2] + (sum[k][1] + sum[k][3]));
    }
}

RODEO_INLINE void add(int rows, int columns, const float *matrix, bool transposed, double factor,
                      const double *in, double *out) {
    if (transposed)
        add_transposed(rows, columns, matrix, factor, in, out);
    else
        add_plain(rows, columns, matrix, factor, in, out);
}
RODEO_VARIANTS(add,
               (int rows, int columns, const float *matrix, bool transposed, double factor,
                const double *in, double *out),
               (rows, columns, matrix, transposed, factor, in, out));

void dense_add(int rows, int columns, const float *matrix, bool transposed, double factor,
               const double *in, double *out) {
    add_variants[isa_chosen()](rows, columns, matrix, transposed, factor, in, out);
}

RODEO_INLINE void combine_quads(int outs, int ins, const double *matrix, int by_out, int by_in,
                                const double *in, double *out) {
    for (int i = 0; i < outs; i++) {
        wide_quad sum = ((wide_quad *)out)[i];
        for (int j = 0; j < ins; j++)
            sum += matrix[i * by_out + j * by_in] * ((const wide_quad *)in)[j];
        ((wide_quad *)out)[i] = sum;
    }
}
RODEO_VARIANTS(combine_quads,
               (int outs, int ins, const double *matrix, int by_out, int by_in, const double *in,
                double *out),
               (outs, ins, matrix, by_out, by_in, in, out));

void dense_combine(int rows, int columns, const double *matrix, int stride, bool transposed,
                   const double *in, double *out) {
    if (transposed)
        combine_quads_variants[isa_chosen()](columns, rows, matrix, 1, stride, in, out);
    else
        combine_quads_variants[isa_chosen()](rows, columns, matrix, stride, 1, in, out);
}

RODEO_INLINE void difference(int rows, const double *after, const double *before, double factor,
                             float *to) {
    for (int i = 0; i < rows / 4; i++) {
        __builtin_prefetch(to + 4 * i + AHEAD, 1);
        ((quad *)to)[i] = __builtin_convertvector(
            factor * (((const wide_quad *)after)[i] - ((const wide_quad *)before)[i]), quad);
    }
}
RODEO_VARIANTS(difference,
               (int rows, const double *after, const double *before, double factor, float *to),
               (rows, after, before, factor, to));

void dense_difference(int rows, const double *after, const double *before, double factor,
                      float *to) {
    difference_variants[isa_chosen()](rows, after, before, factor, to);
}

/* A tile of the product stays in registers: `high` vectors of `lanes` floats, by `wide` columns.
 * The vector's type must be the processor's own, so each instruction set has its own text. */
/* clang-format off */
/* NOLINTBEGIN(bugprone-macro-parentheses): `target` is an attribute */
#define MULTIPLY(name, target, lanes, tallest)                                                     \
    typedef float name##_vector __attribute__((vector_size(4 * (lanes)), aligned(4), may_alias));  \
    target RODEO_INLINE void name##_tile(int high, int wide, int inner, struct window a,           \
                                         struct window b, struct window c) {                       \
        name##_vector sum[4][4];                                                                   \
        UNROLLED for (int j = 0; j < wide; j++)                                                    \
            UNROLLED for (int i = 0; i < high; i++)                                                \
                sum[j][i] = ((name##_vector *)(c.at + j * c.stride))[i];                           \
        for (int k = 0; k < inner; k++)                                                            \
            UNROLLED for (int j = 0; j < wide; j++)                                                \
                UNROLLED for (int i = 0; i < high; i++)                                            \
                    sum[j][i] += ((name##_vector *)(a.at + k * a.stride))[i] *                     \
                                 b.at[j * b.stride + k];                                           \
        UNROLLED for (int j = 0; j < wide; j++)                                                    \
            UNROLLED for (int i = 0; i < high; i++)                                                \
                ((name##_vector *)(c.at + j * c.stride))[i] = sum[j][i];                           \
    }                                                                                              \
    target RODEO_INLINE void name##_strip(int high, int inner, int columns, struct window a,       \
                                          struct window b, struct window c) {                      \
        for (; columns >= 4; columns -= 4, b.at += 4 * b.stride, c.at += 4 * c.stride)             \
            name##_tile(high, 4, inner, a, b, c);                                                  \
        for (; columns > 0; columns--, b.at += b.stride, c.at += c.stride)                         \
            name##_tile(high, 1, inner, a, b, c);                                                  \
    }                                                                                              \
    target static void name(int rows, int inner, int columns, struct window a, struct window b,    \
                            struct window c) {                                                     \
        UNROLLED for (int high = tallest; high > 0; high--)                                        \
            for (const int step = high * (lanes); rows >= step;                                    \
                 rows -= step, a.at += step, c.at += step)                                         \
                name##_strip(high, inner, columns, a, b, c);                                       \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
/* clang-format on */
MULTIPLY(multiply_portable, , 4, 2)
MULTIPLY(multiply_avx2, RODEO_TARGET_AVX2, 8, 3)
MULTIPLY(multiply_avx512, RODEO_TARGET_AVX512, 16, 4)

void dense_multiply(int rows, int inner, int columns, struct window a, struct window b,
                    struct window c) {
    static __typeof__(dense_multiply) *const variant[] = {multiply_portable, multiply_avx2,
                                                          multiply_avx512};
    variant[isa_chosen()](rows, inner, columns, a, b, c);
}

/* to = keep * from + factor * other */
RODEO_INLINE void combine(int stride, const float *keep, const float *from, float factor,
                          const float *other, float *to) {
    for (int first = 0; first < stride; first += DENSE_ROWS)
#pragma omp simd simdlen(DENSE_ROWS)
        for (int i = 0; i < DENSE_ROWS; i++)
            to[first + i] = keep[first + i] * from[first + i] + factor * other[first + i];
}

/* Gauss and Jordan's elimination by columns. Its pivots do not depend on the scales of the rows. */
RODEO_INLINE void invert(int n, float *matrix, bool *ok) {
    const int stride = DENSE_PADDED(n);
    float keep[DENSE_MOST], column[DENSE_MOST];
    int pivot[DENSE_MOST] = {0};
    for (int i = 0; i < stride; i++)
        keep[i] = 1;
    for (int k = 0; k < n; k++) {
        float largest = -1;
        pivot[k] = k;
        for (int j = k; j < n; j++) {
            const float size = fabsf(matrix[j * stride + k]);
            pivot[k] = size > largest ? j : pivot[k];
            largest = size > largest ? size : largest;
        }
        float *own = matrix + k * stride, *chosen = matrix + pivot[k] * stride;
        const float scale = 1 / chosen[k];
        if (!(*ok = isfinite(scale) && scale != 0))
            return;
        chosen[k] = 1;
#pragma omp simd
        for (int i = 0; i < stride; i++) {
            column[i] = scale * chosen[i];
            chosen[i] = own[i];
        }
        keep[k] = 0;
        for (float *other = matrix; other < matrix + n * stride; other += stride)
            combine(stride, keep, other, -other[k], column, other);
        keep[k] = 1;
        memcpy(own, column, stride * sizeof *own);
    }
    for (int k = n - 1; k >= 0; k--)
        for (float *at = matrix; pivot[k] != k && at < matrix + n * stride; at += stride) {
            const float kept = at[k];
            at[k] = at[pivot[k]];
            at[pivot[k]] = kept;
        }
}
RODEO_VARIANTS(invert, (int n, float *matrix, bool *ok), (n, matrix, ok));

bool dense_invert(int rows, float *matrix) {
    bool ok = true;
    invert_variants[isa_chosen()](rows, matrix, &ok);
    return ok;
}
