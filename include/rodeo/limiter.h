/* Limiter plugins: what becomes of a step's result, the candidate, before it is accepted.
 *
 * A simple limiter has one callback, `limit`, which changes candidates and keeps their means. One
 * that redoes the step of a troubled cell on subcells adds the ability of subcell_limiter.h. */
#ifndef RODEO_LIMITER_H
#define RODEO_LIMITER_H

#include <rodeo/basis.h>
#include <rodeo/host.h>

#define RODEO_LANES 8

/* Cells side by side, one in each lane. A lane whose cell is -1 is empty and holds any numbers. */
typedef struct rodeo_limiter_batch {
    size_t size;
    const int32_t *cell;                      /* [lane] */
    double (*modes)[RODEO_VARS][RODEO_LANES]; /* [mode][variable][lane]; see basis.h */
    /* [variable][lane]: the mean over the cell and its patches, if a boundary plugin gave it some.
     * It is mode 0 otherwise. In an axisymmetric flow, `limit` without the subcell ability gets the
     * mean over the ring. */
    const double (*mean)[RODEO_LANES];
    unsigned char *troubled; /* [lane], out; all 0 on entry */
    const int32_t *place;    /* [lane]: its cell's (see below); some valid one if it is empty */
    /* In a survey, with the subcell ability. [lane]: the states of a cell that was troubled, or
     * NULL. It may be NULL itself if no cell was. */
    const double (*const *subcells)[RODEO_VARS];
} rodeo_limiter_batch;

/* An instance's mesh and services; valid until `destroy`. */
typedef struct rodeo_limiter {
    size_t size;
    void *internal; /* the host's own */
    int32_t degree;
    const rodeo_mesh *mesh;
    const rodeo_basis *basis;
    /* The degree's default CFL number, which `setup` may lower. A case's own "cfl" overrides it. */
    double cfl;

    /* Any thread, after `setup`. The modes of a cell or a copy before the step: RODEO_MODES(degree)
     * rows. With local time steps, those of a neighbour are the latest that it has. */
    void (*previous)(const struct rodeo_limiter *limiter, int32_t cell,
                     double (*modes)[RODEO_VARS]);

    /* The host keeps cells in blocks, as many side by side as a vector of the run's instruction set
     * has lanes. A cell's place is width * block + lane. Batches mostly come in that order, and
     * near cells have near places, so it is the fastest order for a plugin's own notes too. */
    int32_t width, blocks;
    const int32_t *place; /* by cell */
    /* A block's previous modes where they lie, as [mode][variable][lane]. Threads as `previous`. */
    const double *(*previous_block)(const struct rodeo_limiter *limiter, int32_t block);

    /* Not in the first hosts. Any thread. A count from 0 that rises whenever bodies have moved the
     * mesh's arcs, which happens between steps. */
    int64_t (*placing)(const struct rodeo_limiter *limiter);
} rodeo_limiter;

typedef struct rodeo_limiter_ops {
    size_t size;
    /* Main thread, once, after `create`. Keep `limiter`. */
    rodeo_status (*setup)(void *self, rodeo_limiter *limiter);
    /* Examines the candidates of owned cells, which may be non-physical or NaN. Sets `troubled` for
     * each cell whose modes it changes, or, with the subcell ability, whose step must be redone.
     * Without that ability it gets the initial solution too. The step fails if a mean is left
     * non-physical. Runs on many threads at once, on different cells. */
    void (*limit)(const void *self, const rodeo_limiter_batch *batch);
    /* Optional. Before each step's calls of `limit`, it is shown the previous solution of those
     * cells and of all that share a vertex with them, to note what it needs by cell. It changes
     * nothing in the batch. Threads as for `limit`. */
    void (*survey)(void *self, const rodeo_limiter_batch *batch);
    /* Optional: takes the place of `survey`, and is faster, as its batches' `modes` are NULL. Each
     * `width` of their lanes are a whole block, or all empty. */
    void (*survey_means)(void *self, const rodeo_limiter_batch *batch);
} rodeo_limiter_ops;

#endif
