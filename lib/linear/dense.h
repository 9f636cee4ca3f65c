/* Small dense matrices, stored column by column. They are held in single precision, which halves
 * their memory and is as good as a Jacobian from finite differences.
 *
 * The BLAS serves none of this: it has no product of such a matrix with a vector of doubles, its
 * calls cost more than these small products do, and a serial OpenBLAS is not safe on two threads.
 */
#ifndef LINEAR_DENSE_H
#define LINEAR_DENSE_H

#include <stdbool.h>
#include <stddef.h>

/* Four entries of a column, or of a vector. */
typedef float quad __attribute__((vector_size(16), aligned(4), may_alias));
typedef double wide_quad __attribute__((vector_size(32), aligned(8), may_alias));

/* out += factor * matrix * in, or the same with its transpose. Both its sides are multiples of 4.
 */
void dense_add(int rows, int columns, const float *matrix, bool transposed, double factor,
               const double *in, double *out);

/* Adds the product of a matrix of doubles, which is stored row by row, with a vector of quads; or
 * that of its transpose. */
void dense_combine(int rows, int columns, const double *matrix, int stride, bool transposed,
                   const double *in, double *out);

/* to = factor * (after - before) */
void dense_difference(int rows, const double *after, const double *before, double factor,
                      float *to);

/* The next two work on so many rows at a time. */
#define DENSE_ROWS 16
#define DENSE_PADDED(rows) (((rows) + DENSE_ROWS - 1) / DENSE_ROWS * DENSE_ROWS)
#define DENSE_MOST 96

/* A part of a matrix, and the distance between its columns. */
struct window {
    float *at;
    size_t stride;
};

/* c += a b, where a is `rows` by `inner`. The rows are a multiple of DENSE_ROWS. */
void dense_multiply(int rows, int inner, int columns, struct window a, struct window b,
                    struct window c);

/* In place, for up to DENSE_MOST rows, whose columns are padded. False if it is singular or not
 * finite. */
bool dense_invert(int rows, float *matrix);

#endif
