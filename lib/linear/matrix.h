/* Small dense matrices, and the direct solution of large sparse ones. Both are held in single
 * precision, which halves their memory and is as good as a Jacobian from finite differences. */
#ifndef LINEAR_MATRIX_H
#define LINEAR_MATRIX_H

#include "base/error.h"
#include "base/memory.h"

/* out += factor * matrix * in, or the same with its transpose. The matrix is stored column by
 * column, and both its sides are multiples of 4. */
void dense_add(int rows, int columns, const float *matrix, bool transposed, double factor,
               const double *in, double *out);

/* In coordinate form. Indices count from 1, and entries in one place add up. Each rank gives any of
 * them. */
struct sparse {
    int32_t order;
    size_t entries;
    int32_t *row, *column;
    float *value;
    /* The unknowns come in groups that are coupled alike: from first[g] to before first[g + 1]. */
    int32_t groups, *first;
};

/* A sparse LU factorisation. Its functions are collective. */
struct direct;

/* Loads the library, which runs that do not call this never do. False, as bad input, without it. */
bool direct_is_there(struct error *error);

/* Orders the unknowns, by the places of the entries alone. The matrix must outlive the result,
 * which is NULL on failure. All ranks must free the arena together. */
struct direct *direct_create(struct arena *arena, const struct sparse *matrix, struct error *error);
/* What the factors will take on this rank. */
double direct_bytes(const struct direct *direct);
/* With the matrix's present values. */
bool direct_factor(struct direct *direct, struct error *error);
/* Replaces a right-hand side by the solution, or by NaN if the library fails. Both are whole, and
 * the same, on every rank. */
void direct_solve(struct direct *direct, bool transposed, float *values);
/* False, with the cause, if the latest of these calls failed. */
bool direct_went_well(const struct direct *direct, struct error *error);

#endif
