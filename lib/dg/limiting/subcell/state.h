/* The host's side of rodeo/subcell_limiter.h: a posteriori limiting, as in the MOOD method of
 * Clain, Diot and Loubere (2011, J. Comput. Phys. 230), by finite volumes on the subcells of a DG
 * cell (Dumbser, Zanotti, Loubere and Diot, 2014, J. Comput. Phys. 278; on triangles, Dumbser and
 * Loubere, 2016, J. Comput. Phys. 319). That header explains rounds, rungs, gaps and outlines.
 *
 * A round cuts the troubled cells that are due into tasks, which need nothing of each other. Once
 * all have run, the untroubled cells round them are corrected for the new fluxes. */
#ifndef DG_LIMITING_SUBCELL_STATE_H
#define DG_LIMITING_SUBCELL_STATE_H

#include "dg/limiting/state.h"
#include "mesh/mesh.h"

#define MAX_SUBCELLS (RODEO_MAX_DIVISIONS * RODEO_MAX_DIVISIONS)
#define MAX_NEIGHBOURS 5 /* across three edges, and the two ends of a gap */
/* The most in a task. Its data should stay in the second-level cache; but the traces of the cells
 * where two tasks meet are found twice. */
#define TASK_CELLS 48

/* The cell beyond one of a cell's interfaces. */
struct neighbour {
    int32_t interface, cell;
    int32_t segment[2];        /* on each side's outline: the one at the interface's start */
    unsigned char side, parts; /* our side of it, and its segments */
    unsigned char opposite;    /* our place among that cell's neighbours */
    unsigned char level;       /* that cell's */
};

struct gap {
    rodeo_gap view;
    rodeo_segment *segment;
    /* By segment of the outline: its ends, as (s, r) on a patch. */
    struct anchor {
        const rodeo_patch *patch;
        double from[2], to[2];
        bool on_curve;
    } * anchor;
    double (*moments)[RODEO_MAX_MODES];
    struct neighbour end[2];
    int ends;
};

struct troubled_cell {
    int32_t cell;
    int rung;
    int32_t round, moved; /* the latest in which it was due, and in which it was on a new rung */
    bool active, fails;   /* as is_active says; its rung gives no physical result */
    /* A bit for each untroubled neighbour that must be corrected, and that is troubled after it. */
    unsigned char flux_changed, newly_troubled;
    struct subcell_states *result;
    double ring_rate[VARS]; /* as ring_net_rate gives it */
};

/* The limiting of one level's step. */
struct rounds {
    int level;
    struct substep substep;
    double time;                         /* of the fluxes and sources: the middle of the step */
    int64_t pass, passes[MAX_LEVELS][2]; /* counts the steps; the latest of each level and half */
    int32_t round;
    struct troubled_cell *troubled;
    int32_t count, room;
    int32_t *index_of;      /* by cell: 1 + its index in `troubled`, or 0 */
    double (*change)[VARS]; /* [troubled cell][neighbour][point]: of the flux record */
    struct list due, done;  /* indices in `troubled`: of this round, and of the one before */
    struct task **task;     /* by thread */
};

struct subcell_limiter {
    struct limiting *shared;
    const rodeo_mesh *mesh; /* these three as in `shared` */
    struct scheme *scheme;
    const struct element *element;
    const struct physics *physics;
    bool has_state_sources;
    struct transport transport;

    const rodeo_subcell_ops *ops;
    rodeo_subcell_host view;
    int divisions, subcells;
    struct store *store;

    struct gap **gap; /* by cell; NULL for one without patches */
    int32_t gaps;
    struct interface_table interfaces;
    struct neighbour *neighbour; /* a cell's start at first_neighbour[cell] */
    int32_t *first_neighbour;
    struct list coarser_cells[MAX_LEVELS]; /* by level: the next one's cells that meet it */
    struct flux_tables *fluxes;
    struct rounds rounds;
};

/* The set-up of the parts, each in its file. Their memory is the shared arena's. */
void gaps_create(struct subcell_limiter *limiter);
void neighbours_create(struct subcell_limiter *limiter);
void rounds_create(struct subcell_limiter *limiter);
void flux_tables_create(struct subcell_limiter *limiter);
/* Once the sides that move are where this step takes them. */
void flux_tables_follow(const struct subcell_limiter *limiter);
/* A segment of a gap's outline, as the patches are now. */
rodeo_segment gap_segment_now(const struct subcell_limiter *limiter, const struct gap *gap, int i);

/* task.c: a thread's room for a task. `due` has indices of troubled cells, here and below. */
struct task *task_create(struct arena *arena);
void task_run(const struct subcell_limiter *limiter, struct task *task, const int32_t *due,
              int count);
/* correct.c: the end of a round. Sets `newly_troubled`. */
void correct_neighbours(const struct subcell_limiter *limiter, const int32_t *due, int count);
/* sources.c: gives a finished cell the totals that it must have, if it `needs_balance`; false if
 * those are not physical. */
bool ring_balance(const struct subcell_limiter *limiter, const struct troubled_cell *troubled,
                  double (*modes)[VARS]);
/* Gives its modes the ring's totals of its subcells. Those of a plain fit may not be physical. */
void ring_follow_subcells(const struct subcell_limiter *limiter, int32_t cell,
                          const double (*state)[VARS], double (*modes)[VARS]);

/* Or NULL. Most meshes have none, and are spared the look-up. */
static inline const struct gap *gap_of(const struct subcell_limiter *limiter, int32_t cell) {
    return limiter->gaps ? limiter->gap[cell] : NULL;
}

static inline const struct neighbour *neighbours_of(const struct subcell_limiter *limiter,
                                                    int32_t cell) {
    return limiter->neighbour + limiter->first_neighbour[cell];
}

static inline int level_of(const struct subcell_limiter *limiter, int32_t cell) {
    return limiter->shared->domain->level[cell];
}

/* Whether its candidate is ours to change: it is owned, and its step ends now. */
static inline bool is_active(const struct subcell_limiter *limiter, int32_t cell) {
    return cell < limiter->mesh->owned && level_of(limiter, cell) == limiter->rounds.level;
}

/* The plugin knows neither of the radius, nor that a gap moves. */
static inline bool needs_balance(const struct subcell_limiter *limiter, int32_t cell) {
    return limiter->shared->problem->axisymmetric ||
           (limiter->physics->bodies && scheme_cell_moves(limiter->scheme, cell));
}

static inline bool begins_many(const struct subcell_limiter *limiter) {
    return RODEO_HAS(limiter->ops, rodeo_subcell_ops, begin_many) && limiter->ops->begin_many;
}

/* Or NULL. */
static inline struct troubled_cell *troubled_at(const struct rounds *rounds, int32_t cell) {
    return rounds->index_of[cell] ? &rounds->troubled[rounds->index_of[cell] - 1] : NULL;
}

static inline double (*change_at(const struct subcell_limiter *limiter,
                                 const struct troubled_cell *troubled, int neighbour))[VARS] {
    const size_t row = (troubled - limiter->rounds.troubled) * MAX_NEIGHBOURS + neighbour;
    return limiter->rounds.change + row * limiter->element->points;
}

/* Unless it lies in one block with that of the cell `in_hand`. */
static inline void prefetch_candidate(const struct limiting *shared, int32_t cell,
                                      int32_t in_hand) {
    const struct blocks *blocks = &shared->blocks;
    if ((blocks->slot_of[cell] ^ blocks->slot_of[in_hand]) >= blocks->width)
        prefetch(scheme_block(shared->scheme, blocks->slot_of[cell] / blocks->width, false),
                 sizeof(double[VARS]) * shared->element->modes * blocks->width);
}

/* A cell that fails on the last rung is left with NaN, for the scheme to find. */
static inline void set_result(const struct subcell_limiter *limiter,
                              const struct troubled_cell *troubled, double (*modes)[VARS]) {
    for (int i = 0; troubled->fails && i < VARS * limiter->element->modes; i++)
        modes[i / VARS][i % VARS] = NAN;
    if (!troubled->fails)
        store_measure(limiter->store, troubled->result);
    scheme_set_candidate(limiter->scheme, troubled->cell, modes);
}

#endif
