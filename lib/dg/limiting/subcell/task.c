/* A task redoes the step of some troubled cells from start to end, in memory that its thread keeps.
 * The traces of a cell depend only on the previous solution and on its rung, so the task finds
 * those of all its cells' neighbours itself. Tasks that meet get the same flux there. */
#include "dg/limiting/subcell/task.h"

#include <string.h>

#define TASK_JOBS (TASK_CELLS * (1 + MAX_NEIGHBOURS))
#define ALL_EDGES 7U
#define TABLE_BITS 10
_Static_assert(1 << TABLE_BITS > 2 * TASK_JOBS, "the table of jobs must stay sparse");

struct task {
    struct job job[TASK_JOBS]; /* the cells that are due, then their other neighbours */
    int due, jobs, requests;
    short table[1 << TABLE_BITS]; /* a hash table of cells: 1 + the index of the job, or 0 */
    struct flux_request request[TASK_CELLS * MAX_NEIGHBOURS];
};

struct task *task_create(struct arena *arena) {
    struct task *task = ADOPT(arena, free, allocate(1, sizeof *task));
    for (int i = 0; i < TASK_JOBS; i++)
        KEEP_GROWING(arena, task->job[i].view.trace);
    return task;
}

/* One allocation, in rows of VARS numbers, holds all of a job's arrays. */
static void size_job(const struct subcell_limiter *limiter, struct job *job, int segments) {
    const bool viscous = limiter->transport.mu > 0;
    const bool has_source = limiter->physics->plain_source || limiter->has_state_sources || viscous;
    const int marks = (segments + VARS - 1) / VARS, subcells = limiter->subcells;
    const int outer = (sizeof *job->outer + sizeof(double[VARS]) - 1) / sizeof(double[VARS]);
    const int rows =
        marks + (2 + viscous * outer) * segments + (1 + has_source + viscous) * subcells;
    if (rows > job->capacity) {
        free(job->view.trace);
        NEW(job->view.trace, job->capacity = rows);
    }
    job->segments = segments;
    job->view.mark = (double *)(job->view.trace + segments);
    job->view.outflow = job->outflow = job->view.trace + segments + marks;
    job->view.source = job->source = has_source ? job->outflow + segments + subcells : NULL;
    job->viscous_rate = viscous ? job->source + subcells : NULL;
    job->outer = viscous ? (struct outer_subcell *)(job->viscous_rate + subcells) : NULL;
}

/* Adds the cell to the task if it is not there yet. The table uses Knuth's multiplicative hash. */
static struct job *job_for(struct task *task, int32_t cell) {
    uint32_t at = (uint32_t)cell * 2654435761U >> (32 - TABLE_BITS);
    for (; task->table[at]; at = (at + 1) % LENGTH(task->table))
        if (task->job[task->table[at] - 1].view.cell == cell)
            return &task->job[task->table[at] - 1];
    task->table[at] = ++task->jobs;
    task->job[task->jobs - 1].view.cell = cell;
    task->job[task->jobs - 1].view.edges = 0;
    return &task->job[task->jobs - 1];
}

static void describe(const struct subcell_limiter *limiter, struct job *job, bool due) {
    const struct troubled_cell *troubled = troubled_at(&limiter->rounds, job->view.cell);
    const struct gap *gap = gap_of(limiter, job->view.cell);
    const int segments = 3 * limiter->divisions + (gap ? gap->view.outer : 0);
    job->view.rung = troubled ? troubled->rung : 1;
    job->level = level_of(limiter, job->view.cell);
    job->view.step = limiter->shared->problem->stepping == STEPPING_STEADY
                         ? scheme_cell_step(limiter->scheme, job->view.cell)
                         : scheme_substep(limiter->scheme, job->level).step;
    job->whole = due && is_active(limiter, job->view.cell);
    job->view.edges |= due ? ALL_EDGES : 0;
    if (segments != job->segments)
        size_job(limiter, job, segments);
    job->view.size = sizeof job->view;
    job->view.partial = job->whole ? job->outflow + segments : NULL;
    /* A coarser cell's traces are wanted in the middle of this half of its step. */
    const struct rounds *rounds = &limiter->rounds;
    job->view.lead =
        (job->level != rounds->level ? 0.25 + 0.5 * rounds->substep.half : 0.5) * job->view.step;
    memset(job->view.mark, 0, segments * sizeof(double));
}

/* One of an interface's cells keeps its record: the troubled one, the active one, or side 0. */
static void plan_interface(const struct subcell_limiter *limiter, struct task *task,
                           struct job *job, struct troubled_cell *own,
                           const struct neighbour *neighbour, int p) {
    const struct troubled_cell *other = troubled_at(&limiter->rounds, neighbour->cell);
    const bool keeps =
        !other || (own->active == other->active ? neighbour->side == 0 : own->active);
    if (!keeps && !own->active)
        return;
    struct job *beyond = job_for(task, neighbour->cell);
    if (!keeps && beyond < task->job + task->due)
        return; /* the other's request serves both */
    const int side = neighbour->side;
    if (neighbour->segment[!side] < 3 * limiter->divisions)
        beyond->view.edges |= 1U << neighbour->segment[!side] / limiter->divisions;
    const bool corrects = !other && is_active(limiter, neighbour->cell);
    own->flux_changed |= corrects << p;
    /* Between two troubled cells, only a coarser one or a balance reads the record. */
    const bool read = !other || neighbour->level != job->level ||
                      needs_balance(limiter, job->view.cell) ||
                      needs_balance(limiter, neighbour->cell);
    task->request[task->requests++] =
        (struct flux_request){neighbour->interface,
                              neighbour->parts,
                              {side ? beyond : job, side ? job : beyond},
                              {neighbour->segment[0], neighbour->segment[1]},
                              corrects ? change_at(limiter, own, p) : NULL,
                              keeps && read};
}

static void plan(const struct subcell_limiter *limiter, struct task *task, const int32_t *due) {
    task->jobs = task->requests = 0;
    memset(task->table, 0, sizeof task->table);
    for (int i = 0; i < task->due; i++) {
        struct job *job = job_for(task, limiter->rounds.troubled[due[i]].cell);
        prefetch(neighbours_of(limiter, job->view.cell), 4 * sizeof(struct neighbour));
    }
    for (int i = 0; i < task->due; i++)
        describe(limiter, &task->job[i], true);
    for (int i = 0; i < task->due; i++) {
        struct job *job = &task->job[i];
        struct troubled_cell *troubled = &limiter->rounds.troubled[due[i]];
        const int32_t *first = limiter->first_neighbour + job->view.cell;
        troubled->flux_changed = troubled->newly_troubled = 0;
        for (int p = 0; p < first[1] - first[0]; p++) {
            const struct neighbour *neighbour = &limiter->neighbour[first[0] + p];
            const int finer = job->level < neighbour->level ? job->level : neighbour->level;
            if (finer == limiter->rounds.level)
                plan_interface(limiter, task, job, troubled, neighbour, p);
        }
    }
    for (int i = task->due; i < task->jobs; i++)
        describe(limiter, &task->job[i], false);
}

/* Lists the whole jobs, or the others, sorted by the edges that they want. Returns their count. */
static int list_jobs(const struct task *task, bool whole, const rodeo_subcell_job **view) {
    int first[ALL_EDGES + 2] = {0};
    for (const struct job *job = task->job; job < task->job + task->jobs; job++)
        first[job->view.edges + 1] += job->whole == whole;
    for (unsigned edges = 0; edges <= ALL_EDGES; edges++)
        first[edges + 1] += first[edges];
    for (const struct job *job = task->job; job < task->job + task->jobs; job++)
        if (job->whole == whole)
            view[first[job->view.edges]++] = &job->view;
    return first[ALL_EDGES + 1];
}

/* The cells whose whole step is redone, or the others. */
static void begin(const struct subcell_limiter *limiter, struct task *task, bool whole) {
    const rodeo_subcell_ops *ops = limiter->ops;
    const bool many = begins_many(limiter);
    const rodeo_subcell_job *view[TASK_JOBS];
    const int count = list_jobs(task, whole, view);
    for (int first = 0, end = 1; first < count; first = end++) {
        while (many && end < count && view[end]->rung == view[first]->rung)
            end++;
        if (many)
            ops->begin_many(limiter->shared->plugin->self, view + first, end - first);
        else
            ops->begin(limiter->shared->plugin->self, view[first]);
    }
}

/* The rest of what a whole step needs: the boundary, finer neighbours, and plain sources. */
static void add_surroundings(const struct subcell_limiter *limiter, struct job *job) {
    const int32_t *first = limiter->first_neighbour + job->view.cell;
    if (first[1] - first[0] != 3 || gap_of(limiter, job->view.cell))
        boundary_fluxes(limiter, job);
    for (int32_t p = first[0]; p < first[1]; p++)
        if (limiter->neighbour[p].level < limiter->rounds.level)
            flux_from_finer(limiter, job, &limiter->neighbour[p]);
    if (job->source && !limiter->has_state_sources)
        subcell_sources(limiter, job, NULL);
}

/* Sources that depend on the state take two tries, for the midpoint rule. */
static bool complete(const struct subcell_limiter *limiter, struct job *job,
                     double (*subcells)[VARS], double (*modes)[VARS]) {
    for (int try = 0; try <= limiter->has_state_sources; try++) {
        if (limiter->has_state_sources)
            subcell_sources(limiter, job, try ? subcells : NULL);
        if (!limiter->ops->finish(limiter->shared->plugin->self, &job->view, subcells, modes))
            return false;
    }
    return true;
}

static void finish(const struct subcell_limiter *limiter, struct task *task, const int32_t *due) {
    for (int i = 0; i < task->due; i++) {
        struct job *job = &task->job[i];
        struct troubled_cell *troubled = &limiter->rounds.troubled[due[i]];
        if (!job->whole)
            continue;
        _Alignas(64) double modes[RODEO_MAX_MODES][VARS];
        const bool moves =
            limiter->physics->bodies && scheme_cell_moves(limiter->scheme, job->view.cell);
        struct moved_segment moved[moves ? job->segments : 1];
        job->moved = moves ? moved : NULL;
        if (moves)
            moving_begin(limiter, job);
        add_surroundings(limiter, job);
        if (moves)
            moving_hide(limiter, job, 1);
        if (i + 1 < task->due && job[1].whole) {
            prefetch(limiter->rounds.troubled[due[i + 1]].result, store_cell_bytes(limiter->store));
            prefetch_candidate(limiter->shared, job[1].view.cell, job->view.cell);
        }
        troubled->fails = !complete(limiter, job, troubled->result->state, modes);
        if (moves) {
            moving_hide(limiter, job, -1);
            moving_finish(limiter, job);
        }
        if (needs_balance(limiter, job->view.cell))
            ring_net_rate(limiter, job, troubled->ring_rate);
        job->moved = NULL;
        set_result(limiter, troubled, modes);
    }
}

void task_run(const struct subcell_limiter *limiter, struct task *task, const int32_t *due,
              int count) {
    task->due = count;
    plan(limiter, task, due);
    begin(limiter, task, true);
    begin(limiter, task, false);
    for (int i = 0; limiter->transport.mu > 0 && i < task->jobs; i++)
        viscous_begin(limiter, &task->job[i]);
    interface_fluxes(limiter, task->request, task->requests);
    finish(limiter, task, due);
}
