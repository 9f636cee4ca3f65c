/* What a round does to its cells, up to RODEO_LANES of them at a time. */
#include "limiting/state.h"

#include <math.h>
#include <string.h>

void work_resize(const struct limiting *limiting, struct work *work) {
    const int segments = work->segments = cell_segments(limiting, work->cell);
    const bool viscous = limiting->transport.mu > 0;
    const int marks = (segments + 3) / 4, changes = MAX_PORTS * limiting->element->points;
    const int own = limiting->subcells > changes ? limiting->subcells : changes;
    const int sources =
        limiting->physics->plain_source || limiting->reacts || viscous ? limiting->subcells : 0;
    const int brink_rows = (sizeof(struct brink) + sizeof(double[4]) - 1) / sizeof(double[4]);
    const int diffusion = viscous ? limiting->subcells + brink_rows * segments : 0;
    const int rows = 2 * segments + marks + own + sources + diffusion;
    if (rows > work->capacity) {
        free(work->trace);
        NEW(work->trace, work->capacity = rows);
    }
    work->mark = (double *)(work->trace + segments);
    work->outflow = work->trace + segments + marks;
    work->partial = work->outflow + segments;
    work->source = sources ? work->partial + own : NULL;
    work->diffused = viscous ? work->source + sources : NULL;
    work->brink = viscous ? (struct brink *)(work->diffused + limiting->subcells) : NULL;
}

static double middle_time(const struct limiting *limiting) {
    const struct stride stride = limiting->stride;
    return limiting->spec->time.stepping == STEPPING_STEADY ? 0 : stride.start + 0.5 * stride.step;
}

static rodeo_subcell_job job_of(const struct limiting *limiting, const struct work *work) {
    const double lead = work->level != limiting->level ? 0.25 + 0.5 * limiting->stride.half : 0.5;
    return (rodeo_subcell_job){.size = sizeof(rodeo_subcell_job),
                               .cell = work->cell,
                               .rung = work->begun,
                               .step = work->step,
                               .lead = lead * work->step,
                               .trace = work->trace,
                               .partial = is_whole(work) ? work->partial : NULL,
                               .outflow = work->outflow,
                               .source = work->source,
                               .mark = work->mark};
}

/* The host's share of a cell's step that needs no other cell. */
static void take_surroundings(const struct limiting *limiting, struct work *work) {
    if (work->brink)
        diffusion_begin(limiting, work, is_whole(work));
    if (!is_whole(work))
        return;
    take_boundary_fluxes(limiting, work, middle_time(limiting));
    for (int p = 0; p < work->ports; p++)
        if (work->port[p].level < limiting->level)
            take_finer_flux(limiting, work, &work->port[p]);
    if (work->source && !limiting->reacts && work->rung == 1)
        take_sources(limiting, work, middle_time(limiting), NULL);
}

void works_begin(const struct limiting *limiting, const int32_t *index, int count) {
    const rodeo_subcell_ops *ops = limiting->subcell_ops;
    const bool many = RODEO_HAS(ops, rodeo_subcell_ops, begin_many) && ops->begin_many;
    rodeo_subcell_job job[RODEO_LANES];
    const rodeo_subcell_job *each[RODEO_LANES];
    for (int i = 0; i < count; i++) {
        struct work *work = &limiting->work[index[i]];
        work->step = scheme_cell_step(limiting->scheme, work->cell);
        memset(work->mark, 0, work->segments * sizeof *work->mark);
        job[i] = job_of(limiting, work);
        each[i] = &job[i];
    }
    for (int first = 0, end = 1; first < count; first = end++) {
        while (many && end < count && job[end].rung == job[first].rung)
            end++;
        if (many)
            ops->begin_many(limiting->plugin->self, each + first, end - first);
        else
            ops->begin(limiting->plugin->self, &job[first]);
    }
    for (int i = 0; i < count; i++)
        take_surroundings(limiting, &limiting->work[index[i]]);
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
void works_finish(const struct limiting *limiting, const int32_t *index, int count) {
    const size_t states = limiting->subcells * sizeof(double[4]);
    for (int i = 0; i < count; i++) {
        const struct work *work = &limiting->work[index[i]];
        fetch_ahead(work->outflow, work->segments * sizeof(double[4]) + states);
        fetch_ahead(work->result, sizeof *work->result + states);
    }
    for (int i = 0; i < count; i++) {
        struct work *work = &limiting->work[index[i]];
        _Alignas(64) double modes[RODEO_MAX_MODES][4];
        work->fails = !complete(limiting, work, modes);
        for (int j = 0; work->fails && j < 4 * RODEO_MAX_MODES; j++)
            modes[j / 4][j % 4] = NAN;
        if (!work->fails)
            held_measure(limiting->store, work->result);
        scheme_set_candidate(limiting->scheme, work->cell, modes);
    }
}

void works_correct(const struct limiting *limiting, const int32_t *index, int count) {
    _Alignas(64) double modes[RODEO_LANES][RODEO_MAX_MODES][4];
    int32_t cell[RODEO_LANES] = {0};
    for (int i = 0; i < count; i++) {
        cell[i] = limiting->work[index[i]].cell;
        scheme_get_candidate(limiting->scheme, cell[i], modes[i]);
    }
    for (int i = 0; i < count; i++) {
        struct work *work = &limiting->work[index[i]];
        for (int p = 0; p < work->ports; p++) {
            if (work->owes[p])
                scheme_add_flux(limiting->scheme, work->port[p].link, work->port[p].side,
                                change_at(limiting, work, p), modes[i]);
            work->owes[p] = false;
        }
        scheme_set_candidate(limiting->scheme, cell[i], modes[i]);
    }
    const unsigned flags = examine_cells(limiting, count, cell, modes);
    for (int i = 0; i < count; i++)
        limiting->work[index[i]].fails = flags >> i & 1;
}
