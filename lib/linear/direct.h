/* The direct solution of a large sparse system whose entries are dense blocks, in single precision.
 * Its bits do not depend on the number of threads. Functions that return a result are collective.
 *
 * Pivots are sought only among unknowns that are eliminated together. That suffices where every
 * part of the unknowns has a solvable system of its own, as any region of a stable scheme has. */
#ifndef LINEAR_DIRECT_H
#define LINEAR_DIRECT_H

#include "base/error.h"
#include "base/memory.h"
#include "linear/dense.h"

/* The present values of a matrix's blocks, for any thread. */
struct block_values {
    void (*add)(const void *context, int32_t block, struct window to);
    /* Optional. Takes from `out` the product of a block off the diagonal, or of its transpose. That
     * saves the memory for a copy, but the blocks must then last as long as the factors. */
    void (*subtract_product)(const void *context, int32_t block, bool transposed, const double *in,
                             double *out);
    const void *context;
};

struct block_matrix {
    /* The unknowns come in groups, alike on all ranks. Each has a multiple of 4. */
    int32_t groups;
    const int32_t *size;
    const bool *early; /* those that should be eliminated before all others; or NULL */
    /* This rank's blocks, by the groups of their rows and columns. Those in one place add up. */
    int32_t blocks;
    const int32_t (*place)[2];
    struct block_values values;
    int threads;
};

struct direct;

/* Orders the unknowns, by the places of the blocks alone. It keeps none of the matrix's arrays. */
struct direct *direct_create(struct arena *arena, const struct block_matrix *matrix);
/* What the factors will take on this rank. */
double direct_bytes(const struct direct *direct);
/* The factors last while `pages` are put to no other use. False if the matrix is singular, if
 * memory runs out, or with the status RODEO_OK on a stop. */
bool direct_factor(struct direct *direct, struct pages *pages, struct error *error);

/* A solve works in place. Clear the values, and add to those of any groups that have a block on
 * this rank; what ranks add to one group is summed. Afterwards all those groups hold the solution.
 */
void direct_clear(const struct direct *direct);
double *direct_values(const struct direct *direct, int32_t group);
void direct_solve(const struct direct *direct, bool transposed);

#endif
