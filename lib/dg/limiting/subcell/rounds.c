/* The rounds of rodeo/subcell_limiter.h. Within a round every cell sees only what the one before
 * left, so no result depends on the order of the lists, on the threads or on the ranks.
 *
 * Between rounds a troubled cell keeps its rung and its result, and no more. Should a neighbour's
 * move change the flux between them, which is rare, its step is redone from the start. */
#include "dg/limiting/subcell/state.h"
#include "parallel/ranks.h"

#include <omp.h>
#include <string.h>

void rounds_create(struct subcell_limiter *limiter) {
    struct rounds *rounds = &limiter->rounds;
    struct arena *arena = &limiter->shared->arena;
    KEEP(arena, rounds->index_of, limiter->mesh->cells);
    KEEP_GROWING(arena, rounds->due.item);
    KEEP_GROWING(arena, rounds->done.item);
    KEEP_GROWING(arena, rounds->troubled);
    KEEP_GROWING(arena, rounds->change);
    KEEP(arena, rounds->task, limiter->shared->threads);
    for (int i = 0; i < limiter->shared->threads; i++)
        rounds->task[i] = task_create(arena);
}

static void make_due(struct rounds *rounds, struct troubled_cell *troubled) {
    if (troubled->round != rounds->round)
        list_add(&rounds->due, troubled - rounds->troubled);
    troubled->round = rounds->round;
}

static void add_troubled(struct subcell_limiter *limiter, int32_t cell) {
    struct rounds *rounds = &limiter->rounds;
    if (rounds->count == rounds->room) {
        rounds->room = 2 * rounds->room + 64;
        rounds->troubled = reallocate(rounds->troubled, rounds->room, sizeof(struct troubled_cell));
        rounds->change =
            reallocate(rounds->change, rounds->room,
                       sizeof(double[MAX_NEIGHBOURS][VARS]) * limiter->element->points);
    }
    const bool active = is_active(limiter, cell);
    rounds->troubled[rounds->count] = (struct troubled_cell){
        .cell = cell, .active = active, .result = active ? store_take(limiter->store) : NULL};
    rounds->index_of[cell] = ++rounds->count;
}

/* Puts a cell on a rung. An untroubled cell gives the traces of rung 1, so only a move to a higher
 * one changes the fluxes of its troubled neighbours, and makes them due too. */
static void move(struct subcell_limiter *limiter, int32_t cell, int rung) {
    struct rounds *rounds = &limiter->rounds;
    if (!rounds->index_of[cell])
        add_troubled(limiter, cell);
    struct troubled_cell *troubled = troubled_at(rounds, cell);
    troubled->rung = rung;
    troubled->moved = rounds->round;
    make_due(rounds, troubled);
    const struct neighbour *end = neighbours_of(limiter, cell + 1);
    for (const struct neighbour *at = neighbours_of(limiter, cell); rung > 1 && at < end; at++)
        if (rounds->index_of[at->cell])
            make_due(rounds, troubled_at(rounds, at->cell));
}

static size_t pack_rung(void *context, int32_t cell, void *record) {
    const struct subcell_limiter *limiter = context;
    const struct troubled_cell *troubled = troubled_at(&limiter->rounds, cell);
    if (!troubled || troubled->moved != limiter->rounds.round || !troubled->active)
        return 0;
    const int64_t rung = troubled->rung;
    memcpy(record, &rung, sizeof rung);
    return sizeof rung;
}

static void unpack_rung(void *context, int32_t cell, const void *record, size_t length) {
    int64_t rung;
    memcpy(&rung, record, length);
    move(context, cell, (int)rung);
}

/* Tells the halo cells their rungs; false once no cell has moved on any rank. */
static bool share_moves(struct subcell_limiter *limiter) {
    if (over_ranks(REDUCE_MAX, limiter->rounds.due.count) == 0)
        return false;
    const struct halo_records records = {limiter, sizeof(int64_t), pack_rung, unpack_rung};
    halo_start(limiter->shared->domain->halo, &records);
    halo_finish(limiter->shared->domain->halo);
    return true;
}

/* A coarser cell is judged only after it has taken this level's fluxes. One that was troubled in
 * its last step probably is again, so it gives subcell fluxes from the start. */
static void move_coarser_troubled(struct subcell_limiter *limiter) {
    const struct list *cells = &limiter->coarser_cells[limiter->rounds.level];
    for (int32_t i = 0; i < cells->count; i++)
        if (limiter->store->of_cell[cells->item[i]])
            move(limiter, cells->item[i], 1);
}

/* The cells in a task: whole vectors of them, and so that each thread gets as many tasks. */
static int task_size(int32_t cells, int threads) {
    const int32_t tasks = threads * (1 + (cells - 1) / (threads * TASK_CELLS));
    return RODEO_LANES * (1 + (cells - 1) / (tasks * RODEO_LANES));
}

static void run_round(const struct subcell_limiter *limiter) {
    const struct list *due = &limiter->rounds.due;
    /* Plain `begin` is promised that no two threads have one cell, as tasks that meet would. */
    const int threads = begins_many(limiter) ? TEAM(limiter->shared, 8 * due->count) : 1;
    const int size = task_size(due->count, threads);
#pragma omp parallel num_threads(threads)
    {
#pragma omp for schedule(dynamic)
        for (int32_t i = 0; i < due->count; i += size)
            task_run(limiter, limiter->rounds.task[omp_get_thread_num()], due->item + i,
                     due->count - i < size ? due->count - i : size);
#pragma omp for schedule(dynamic) nowait
        for (int32_t i = 0; i < due->count; i += size)
            correct_neighbours(limiter, due->item + i,
                               due->count - i < size ? due->count - i : size);
    }
}

/* Moves the cells that have failed up a rung, and the newly troubled ones to the first. */
static void judge_round(struct subcell_limiter *limiter) {
    struct rounds *rounds = &limiter->rounds;
    const struct list done = rounds->due;
    rounds->due = rounds->done;
    rounds->due.count = 0;
    rounds->done = done;
    rounds->round++;
    for (int32_t i = 0; i < done.count; i++) {
        const struct troubled_cell troubled = rounds->troubled[done.item[i]]; /* may be moved */
        if (troubled.fails && troubled.rung < limiter->view.rungs)
            move(limiter, troubled.cell, troubled.rung + 1);
        for (int p = 0; troubled.newly_troubled >> p; p++)
            if (troubled.newly_troubled >> p & 1)
                move(limiter, neighbours_of(limiter, troubled.cell)[p].cell, 1);
    }
}

static void commit(struct subcell_limiter *limiter) {
    struct rounds *rounds = &limiter->rounds;
    struct store *store = limiter->store;
    /* Backwards, as a cell that leaves the list gives its place to the last. */
    for (int32_t i = store->troubled.count; i--;) {
        const int32_t cell = store->troubled.item[i];
        if (!rounds->index_of[cell] && is_active(limiter, cell))
            store_put(store, cell, NULL);
    }
    for (int32_t i = 0; i < rounds->count; i++) {
        const struct troubled_cell *troubled = &rounds->troubled[i];
        if (troubled->active)
            store_put(store, troubled->cell, troubled->fails ? NULL : troubled->result);
        if (troubled->fails)
            store_give_back(store, troubled->result);
        rounds->index_of[troubled->cell] = 0;
    }
    rounds->count = 0;
}

void subcell_apply(struct subcell_limiter *limiter, int level) {
    struct rounds *rounds = &limiter->rounds;
    rounds->level = level;
    rounds->substep = scheme_substep(limiter->scheme, level);
    const bool steady = limiter->shared->problem->stepping == STEPPING_STEADY;
    rounds->time = steady ? 0 : rounds->substep.start + 0.5 * rounds->substep.step;
    rounds->passes[level][rounds->substep.half] = ++rounds->pass;
    rounds->round = 1;
    if (limiter->physics->bodies && level == 0)
        flux_tables_follow(limiter);
    /* In the order of the blocks, so that the cells of a task lie near each other. */
    const struct examination *found = &limiter->shared->examination;
    const struct blocks *blocks = &limiter->shared->blocks;
    for (int32_t i = 0; i < found->own[level].count; i++) {
        const int32_t block = found->own[level].item[i];
        for (unsigned left = found->troubled[block]; left; left &= left - 1)
            move(limiter, blocks->cell_at[block * blocks->width + __builtin_ctz(left)], 1);
    }
    move_coarser_troubled(limiter);
    while (share_moves(limiter)) {
        run_round(limiter);
        judge_round(limiter);
    }
    commit(limiter);
}
