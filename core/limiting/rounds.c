/* The rounds of rodeo/subcell_limiter.h: who does what in each. Within a round every cell sees only
 * what the one before left, so no result depends on the order of the lists, on the threads or on
 * the ranks. The lists and the works keep their memory from step to step. */
#include "limiting/state.h"
#include "parallel/ranks.h"

#include <string.h>

/* Draws a cell into the rounds if it is not there yet, and returns its work's index. */
static int32_t enlist(struct limiting *limiting, int32_t cell) {
    if (limiting->work_of[cell])
        return limiting->work_of[cell] - 1;
    if (limiting->works == limiting->works_made) {
        GROW(limiting->work, limiting->works_made);
        limiting->work[limiting->works_made++] = (struct work){0};
    }
    struct work *work = &limiting->work[limiting->works];
    work->cell = cell;
    work->port = limiting->port + limiting->first_port[cell];
    work->ports = limiting->first_port[cell + 1] - limiting->first_port[cell];
    work->level = level_of(limiting, cell);
    work->open = cell < limiting->mesh->owned && work->level == limiting->level;
    work->rung = work->begun = 0;
    work->fails = false;
    memset(work->crossed, 0, sizeof work->crossed);
    if (work->segments != cell_segments(limiting, cell))
        work_resize(limiting, work);
    limiting->work_of[cell] = ++limiting->works;
    return limiting->works - 1;
}

static void move(struct limiting *limiting, int32_t cell, int rung) {
    const int32_t index = enlist(limiting, cell);
    limiting->work[index].rung = rung;
    limiting->work[index].moved = true;
    list_add(&limiting->moved, index);
}

static size_t pack_rung(void *context, int32_t cell, void *record) {
    const struct limiting *limiting = context;
    const struct work *work = limiting->work_of[cell] ? work_at(limiting, cell) : NULL;
    if (!work || !work->moved || !work->open)
        return 0;
    const int64_t rung = work->rung;
    memcpy(record, &rung, sizeof rung);
    return sizeof rung;
}

static void unpack_rung(void *context, int32_t cell, const void *record, size_t length) {
    int64_t rung;
    memcpy(&rung, record, length);
    move(context, cell, (int)rung);
}

/* Tells the copies; false once no cell has moved on any rank. */
static bool share_moves(struct limiting *limiting) {
    double moves = limiting->moved.count;
    ranks_reduce(REDUCE_MAX, &moves, 1);
    if (moves == 0)
        return false;
    const struct halo_records records = {limiting, sizeof(int64_t), pack_rung, unpack_rung};
    halo_start(limiting->domain->halo, &records);
    halo_finish(limiting->domain->halo);
    return true;
}

/* A coarser cell is judged only after it has taken this level's fluxes. One that was troubled in
 * its last step probably is again, so it gives subcell fluxes from the start. */
static void move_coarser_holders(struct limiting *limiting) {
    const struct list *cells = &limiting->coarser_cells[limiting->level];
    for (int32_t i = 0; i < cells->count; i++)
        if (limiting->store->held[cells->item[i]])
            move(limiting, cells->item[i], 1);
}

static void queue_begin(struct limiting *limiting, int32_t index) {
    struct work *work = &limiting->work[index];
    const int rung = work->rung ? work->rung : 1;
    if (work->begun != rung || (work->moved && work->open))
        list_add(&limiting->to_begin[is_whole(work)], index);
    work->begun = rung;
    work->moved = false;
}

static void queue_end(struct limiting *limiting, int32_t index) {
    struct work *work = &limiting->work[index];
    if (!work->open || work->queued)
        return;
    work->queued = true;
    list_add(work->rung ? &limiting->to_finish : &limiting->to_correct, index);
    if (work->rung && !work->result)
        work->result = held_take(limiting->store);
}

static void plan_link(struct limiting *limiting, int32_t index, int p) {
    const struct port *port = &limiting->work[index].port[p];
    const int here = limiting->work[index].level;
    if ((here < port->level ? here : port->level) != limiting->level)
        return;
    const int32_t beyond = enlist(limiting, port->beyond); /* which may move the works */
    struct work *near = &limiting->work[index], *far = &limiting->work[beyond];
    queue_begin(limiting, beyond);
    if (near->crossed[p] == near->begun && far->crossed[port->facing] == far->begun)
        return;
    near->crossed[p] = near->begun;
    far->crossed[port->facing] = far->begun;
    list_add(&limiting->to_cross, MAX_PORTS * index + p);
    queue_end(limiting, beyond);
}

static void plan_round(struct limiting *limiting) {
    limiting->to_begin[0].count = limiting->to_begin[1].count = limiting->to_cross.count = 0;
    limiting->to_finish.count = limiting->to_correct.count = 0;
    for (int32_t i = 0; i < limiting->moved.count; i++) {
        const int32_t index = limiting->moved.item[i];
        queue_begin(limiting, index);
        queue_end(limiting, index);
        for (int p = 0; p < limiting->work[index].ports; p++)
            plan_link(limiting, index, p);
    }
    limiting->moved.count = 0;
}

/* Inside a parallel region, with no barrier at the end. All lists run through the mesh in the same
 * order, so a thread mostly meets the cells that it has in its cache. */
static void share_out(const struct limiting *limiting, const struct list *list, int size,
                      void (*task)(const struct limiting *, const int32_t *item, int count)) {
#pragma omp for schedule(static) nowait
    for (int32_t i = 0; i < list->count; i += size)
        task(limiting, list->item + i, list->count - i < size ? list->count - i : size);
}

static void run_round(const struct limiting *limiting) {
#pragma omp parallel num_threads(TEAM(limiting, 4 * limiting->to_cross.count))
    {
        for (int whole = 0; whole < 2; whole++)
            share_out(limiting, &limiting->to_begin[whole], RODEO_LANES, works_begin);
#pragma omp barrier
        share_out(limiting, &limiting->to_cross, LINKS_PER_TASK, cross_links);
#pragma omp barrier
        share_out(limiting, &limiting->to_finish, RODEO_LANES, works_finish);
        share_out(limiting, &limiting->to_correct, RODEO_LANES, works_correct);
    }
}

static void move_failures(struct limiting *limiting, const struct list *works) {
    for (int32_t i = 0; i < works->count; i++) {
        struct work *work = &limiting->work[works->item[i]];
        work->queued = false;
        if (work->fails && work->rung < limiting->subcell_view.rungs)
            move(limiting, work->cell, work->rung + 1);
    }
}

static void commit(struct limiting *limiting) {
    struct store *store = limiting->store;
    /* Backwards, as a cell that leaves the list gives its place to the last. */
    for (int32_t i = store->holders.count; i--;) {
        const int32_t cell = store->holders.item[i];
        if (!limiting->work_of[cell] && cell < limiting->mesh->owned &&
            level_of(limiting, cell) == limiting->level)
            store_put(store, cell, NULL);
    }
    for (int32_t i = 0; i < limiting->works; i++) {
        struct work *work = &limiting->work[i];
        if (work->open)
            store_put(store, work->cell, work->fails ? NULL : work->result);
        if (work->fails)
            held_give_back(store, work->result);
        work->result = NULL;
        limiting->work_of[work->cell] = 0;
    }
    limiting->works = 0;
}

void rounds_run(struct limiting *limiting, int level) {
    limiting->level = level;
    limiting->stride = scheme_stride(limiting->scheme, level);
    limiting->passes[level][limiting->stride.half] = ++limiting->pass;
    for (int32_t i = 0; i < limiting->flagged.count; i++)
        move(limiting, limiting->flagged.item[i], 1);
    move_coarser_holders(limiting);
    while (share_moves(limiting)) {
        plan_round(limiting);
        run_round(limiting);
        move_failures(limiting, &limiting->to_finish);
        move_failures(limiting, &limiting->to_correct);
    }
    commit(limiting);
}

void rounds_free(struct limiting *limiting) {
    for (int32_t i = 0; i < limiting->works_made; i++)
        free(limiting->work[i].trace);
    void *const arrays[] = {limiting->work,
                            limiting->work_of,
                            limiting->moved.item,
                            limiting->to_begin[0].item,
                            limiting->to_begin[1].item,
                            limiting->to_cross.item,
                            limiting->to_finish.item,
                            limiting->to_correct.item};
    for (size_t i = 0; i < LENGTH(arrays); i++)
        free(arrays[i]);
}
