/* The rounds of rodeo/subcell_limiter.h. Within a round every cell sees only what the one before
 * left, so no result depends on the order of the lists, on the threads or on the ranks. */
#include "limiting/state.h"
#include "parallel/ranks.h"

#include <math.h>
#include <string.h>

#define LINKS_PER_TASK 16

static void size_work(const struct limiting *limiting, struct work *work) {
    const bool viscous = limiting->transport.mu > 0;
    const int sources =
        limiting->physics->plain_source || limiting->reacts || viscous ? limiting->subcells : 0;
    const int brink_rows = (sizeof(struct brink) + sizeof(double[4]) - 1) / sizeof(double[4]);
    const int diffusion = viscous ? limiting->subcells + brink_rows * work->segments : 0;
    const int rows = 3 * work->segments + limiting->subcells + sources + diffusion;
    if (rows > work->capacity) {
        free(work->trace);
        NEW(work->trace, work->capacity = rows);
    }
    work->outflow = work->trace + work->segments;
    work->mark = (double *)(work->outflow + work->segments);
    work->partial = work->outflow + 2 * work->segments;
    work->source = sources ? work->partial + limiting->subcells : NULL;
    work->diffused = viscous ? work->source + sources : NULL;
    work->brink = viscous ? (struct brink *)(work->diffused + limiting->subcells) : NULL;
}

/* Draws a cell into the rounds if it is not there yet, and returns its work's index. */
static int32_t enlist(struct limiting *limiting, int32_t cell) {
    if (limiting->work_of[cell])
        return limiting->work_of[cell] - 1;
    if (limiting->works == limiting->works_made) {
        GROW(limiting->work, limiting->works_made);
        NEW(limiting->work[limiting->works_made], 1);
        limiting->works_made++;
    }
    struct work *work = limiting->work[limiting->works];
    work->cell = cell;
    work->rung = work->begun = 0;
    work->open = cell < limiting->mesh->owned && level_of(limiting, cell) == limiting->level;
    work->ports = cell_ports(limiting, cell, work->port);
    work->segments = cell_segments(limiting, cell);
    memset(work->crossed, 0, sizeof work->crossed);
    size_work(limiting, work);
    memset(work->outflow, 0, work->segments * sizeof *work->outflow);
    limiting->work_of[cell] = ++limiting->works;
    return limiting->works - 1;
}

static void move(struct limiting *limiting, int32_t cell, int rung) {
    const int32_t index = enlist(limiting, cell);
    limiting->work[index]->rung = rung;
    limiting->work[index]->moved = true;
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
    for (int32_t i = 0; i < limiting->store->holders.count; i++) {
        const int32_t cell = limiting->store->holders.item[i];
        if (level_of(limiting, cell) != limiting->level + 1)
            continue;
        struct port port[MAX_PORTS];
        bool borders = false;
        for (int p = cell_ports(limiting, cell, port); p--;)
            borders |= level_of(limiting, cell_beyond(limiting, &port[p])) == limiting->level;
        if (borders)
            move(limiting, cell, 1);
    }
}

static void queue(struct limiting *limiting, int32_t index) {
    struct work *work = limiting->work[index];
    const int rung = work->rung ? work->rung : 1;
    if (work->begun != rung || (work->moved && work->open))
        list_add(&limiting->to_begin, index);
    work->begun = rung;
    work->moved = false;
}

static void queue_finish(struct limiting *limiting, int32_t index) {
    struct work *work = limiting->work[index];
    if (work->open && !work->queued)
        list_add(&limiting->to_finish, index);
    work->queued = work->open;
}

static void plan_link(struct limiting *limiting, int32_t index, int p) {
    struct work *near = limiting->work[index];
    const int32_t cell = cell_beyond(limiting, &near->port[p]);
    const int here = level_of(limiting, near->cell), there = level_of(limiting, cell);
    if ((here < there ? here : there) != limiting->level)
        return;
    const int32_t beyond = enlist(limiting, cell);
    struct work *far = limiting->work[beyond];
    const int q = facing_port(far, &near->port[p]);
    queue(limiting, beyond);
    if (near->crossed[p] == near->begun && far->crossed[q] == far->begun)
        return;
    near->crossed[p] = near->begun;
    far->crossed[q] = far->begun;
    list_add(&limiting->to_cross, MAX_PORTS * index + p);
    queue_finish(limiting, beyond);
}

static void plan_round(struct limiting *limiting) {
    limiting->to_begin.count = limiting->to_cross.count = limiting->to_finish.count = 0;
    for (int32_t i = 0; i < limiting->moved.count; i++) {
        const int32_t index = limiting->moved.item[i];
        queue(limiting, index);
        queue_finish(limiting, index);
        for (int p = 0; p < limiting->work[index]->ports; p++)
            plan_link(limiting, index, p);
    }
    limiting->moved.count = 0;
}

static double middle_time(const struct limiting *limiting) {
    const struct stride stride = scheme_stride(limiting->scheme, limiting->level);
    return limiting->spec->time.stepping == STEPPING_STEADY ? 0 : stride.start + 0.5 * stride.step;
}

static rodeo_subcell_job job_of(const struct limiting *limiting, const struct work *work) {
    const double step = scheme_cell_step(limiting->scheme, work->cell);
    const bool coarser = level_of(limiting, work->cell) != limiting->level;
    const double lead =
        coarser ? 0.25 + 0.5 * scheme_stride(limiting->scheme, limiting->level).half : 0.5;
    return (rodeo_subcell_job){.size = sizeof(rodeo_subcell_job),
                               .cell = work->cell,
                               .rung = work->begun,
                               .step = step,
                               .lead = lead * step,
                               .trace = work->trace,
                               .partial = work->open && work->rung ? work->partial : NULL,
                               .outflow = work->outflow,
                               .source = work->source,
                               .mark = work->mark};
}

static void begin(const struct limiting *limiting, struct work *work) {
    const rodeo_subcell_job job = job_of(limiting, work);
    memset(work->mark, 0, work->segments * sizeof *work->mark);
    limiting->subcell_ops->begin(limiting->plugin->self, &job);
    if (work->brink)
        diffusion_begin(limiting, work, job.partial);
    if (!job.partial)
        return;
    take_boundary_fluxes(limiting, work, middle_time(limiting));
    for (int p = 0; p < work->ports; p++)
        if (level_of(limiting, cell_beyond(limiting, &work->port[p])) < limiting->level)
            take_finer_flux(limiting, work, &work->port[p]);
    if (work->source && !limiting->reacts && work->rung == 1)
        take_sources(limiting, work, middle_time(limiting), NULL);
}

static void correct(const struct limiting *limiting, struct work *work) {
    for (int p = 0; p < work->ports; p++) {
        if (work->owes[p])
            scheme_add_flux(limiting->scheme, work->port[p].link, work->port[p].side,
                            work->change[p]);
        work->owes[p] = false;
    }
}

/* Sources that depend on the state take two tries, for the midpoint rule. */
static bool complete(const struct limiting *limiting, struct work *work, double (*modes)[4]) {
    const rodeo_subcell_job job = job_of(limiting, work);
    double(*subcells)[4] = work->result->state;
    for (int try = 0; try <= limiting->reacts; try++) {
        if (limiting->reacts)
            take_sources(limiting, work, middle_time(limiting), try ? subcells : NULL);
        if (!limiting->subcell_ops->finish(limiting->plugin->self, &job, subcells, modes))
            return false;
    }
    return !limiting->spec->axisymmetric || balance_hoop(limiting, work, subcells, modes);
}

/* A cell that fails on the last rung is left with NaN, for the scheme to find. */
static void finish(const struct limiting *limiting, struct work *work) {
    double modes[RODEO_MAX_MODES][4];
    if (!work->result)
        work->result = held_new(limiting->store);
    work->fails = !complete(limiting, work, modes);
    if (work->fails) {
        free(work->result);
        work->result = NULL;
        for (int i = 0; i < 4 * RODEO_MAX_MODES; i++)
            modes[i / 4][i % 4] = NAN;
    } else {
        held_measure(limiting->store, work->result);
    }
    scheme_set_candidate(limiting->scheme, work->cell, modes);
}

static void run_round(struct limiting *limiting) {
    const struct list *links = &limiting->to_cross;
#pragma omp parallel num_threads(TEAM(limiting, 10 * limiting->to_begin.count))
    {
#pragma omp for schedule(dynamic, 4)
        for (int32_t i = 0; i < limiting->to_begin.count; i++)
            begin(limiting, limiting->work[limiting->to_begin.item[i]]);
#pragma omp for schedule(dynamic)
        for (int32_t i = 0; i < links->count; i += LINKS_PER_TASK)
            cross_links(limiting, links->item + i,
                        links->count - i < LINKS_PER_TASK ? links->count - i : LINKS_PER_TASK);
#pragma omp for schedule(dynamic, 8) nowait
        for (int32_t i = 0; i < limiting->to_finish.count; i++) {
            struct work *work = limiting->work[limiting->to_finish.item[i]];
            (work->rung ? finish : correct)(limiting, work);
        }
    }
}

static void move_flagged(struct limiting *limiting) {
    for (int32_t i = 0; i < limiting->flagged.count; i++)
        move(limiting, limiting->flagged.item[i], 1);
}

static void judge_round(struct limiting *limiting) {
    limiting->corrected.count = 0;
    for (int32_t i = 0; i < limiting->to_finish.count; i++) {
        struct work *work = limiting->work[limiting->to_finish.item[i]];
        work->queued = false;
        if (!work->rung)
            list_add(&limiting->corrected, work->cell);
        else if (work->fails && work->rung < limiting->subcell_view.rungs)
            move(limiting, work->cell, work->rung + 1);
    }
    examine_cells(limiting, &limiting->corrected);
    move_flagged(limiting);
}

static void commit(struct limiting *limiting) {
    /* Backwards, as a cell that leaves the list gives its place to the last. */
    for (int32_t i = limiting->store->holders.count; i--;) {
        const int32_t cell = limiting->store->holders.item[i];
        if (cell < limiting->mesh->owned && level_of(limiting, cell) == limiting->level)
            store_put(limiting->store, cell, NULL);
    }
    for (int32_t i = 0; i < limiting->works; i++) {
        struct work *work = limiting->work[i];
        if (work->result)
            store_put(limiting->store, work->cell, work->result);
        work->result = NULL;
        limiting->work_of[work->cell] = 0;
    }
    limiting->works = 0;
}

void rounds_run(struct limiting *limiting, int level) {
    limiting->level = level;
    limiting->passes[level][scheme_stride(limiting->scheme, level).half] = ++limiting->pass;
    move_flagged(limiting);
    move_coarser_holders(limiting);
    while (share_moves(limiting)) {
        plan_round(limiting);
        run_round(limiting);
        judge_round(limiting);
    }
    commit(limiting);
}

void rounds_free(struct limiting *limiting) {
    for (int32_t i = 0; i < limiting->works_made; i++) {
        free(limiting->work[i]->trace);
        free(limiting->work[i]);
    }
    for (int32_t link = 0; limiting->remainder && link < limiting->links.count; link++)
        free(limiting->remainder[link]);
    free(limiting->remainder);
    free(limiting->work);
    free(limiting->work_of);
    free(limiting->moved.item);
    free(limiting->to_begin.item);
    free(limiting->to_cross.item);
    free(limiting->to_finish.item);
    free(limiting->corrected.item);
}
