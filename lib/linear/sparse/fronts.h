/* The multifrontal method (Duff and Reid, 1983, ACM Trans. Math. Softw. 9), in one process.
 *
 * A front is a dense matrix for some unknowns that are eliminated together, its pivots, and for
 * those that they are then coupled to, its border. What the elimination leaves on the border is
 * added to the front's parent. The root of that tree has no pivots: its border is the groups that
 * the caller wants kept. */
#ifndef LINEAR_SPARSE_FRONTS_H
#define LINEAR_SPARSE_FRONTS_H

#include "linear/direct.h"

/* Pivots are eliminated in panels of up to so many. With H = -1 / P, a panel [P U; L S] leaves
 * S + L H U. Its factors are H, L and H U, in that order. */
#define PANEL 64

struct entry {
    int32_t block, row, column; /* the last two within the front */
};

struct front {
    int32_t pivots, size;
    /* It has one group of pivots in one panel, and no children. Its L and U are then the matrix's
     * own blocks, and it keeps only H. */
    bool is_lean;
    int32_t parent;
    int32_t first;      /* of its descendants, which lie just before it */
    int32_t *in_parent; /* by four unknowns of the border: where they lie there */
    int32_t entries;
    struct entry *entry;
    size_t factors, values; /* where its parts of those begin */
    float *matrix;          /* from its elimination until its parent's */
};

struct fronts {
    int32_t count; /* the last is the root */
    struct front *front;
    size_t *values_of; /* by group */
    size_t factor_count, value_count;
    float *factors; /* for the caller to provide */
    double *values;
    struct block_values blocks;
    int threads;
};

/* analysis.c. `kept` is by group, or NULL. The root has those in the order of their numbers. */
struct fronts *fronts_create(struct arena *arena, const struct block_matrix *matrix,
                             const bool *kept);

/* Calls `visit` for each front, on any thread: after its children, or else before them. */
void fronts_traverse(const struct fronts *fronts, bool upwards,
                     void (*visit)(const struct fronts *fronts, int32_t front, void *context),
                     void *context);

/* Its children, from the last to the first. */
#define FOR_CHILDREN(child, fronts, f)                                                             \
    for (int32_t child = (f)-1; (child) >= (fronts)->front[f].first; /* NOLINT */                  \
         (child) = (fronts)->front[child].first - 1)

/* elimination.c. Returns the root's square matrix, which the caller frees; NULL on failure. */
float *fronts_factor(struct fronts *fronts, struct error *error);

/* substitution.c. The first leaves the root's right-hand side, and the second needs its solution.
 */
void fronts_forward(const struct fronts *fronts, bool transposed);
void fronts_backward(const struct fronts *fronts, bool transposed);

static inline int panel_at(const struct front *front, int done) {
    return front->pivots - done < PANEL ? front->pivots - done : PANEL;
}

/* The factors of a front's first `done` pivots. */
static inline size_t factors_before(const struct front *front, int done) {
    return (size_t)done * (2 * front->size - done);
}

#endif
