/* Reading, writing, starting and sharing the solution. */
#include "base/log.h"
#include "limiting/limiting.h"
#include "parallel/ranks.h"
#include "scheme/parts.h"

#include <math.h>
#include <rodeo/subcells.h>
#include <string.h>

static void read_lane(const struct scheme *scheme, const double *array, int32_t cell,
                      double (*modes)[4]) {
    const size_t width = scheme->width;
    const double *from = array + lane_offset(scheme, cell, 4 * (size_t)scheme->modes);
    for (int i = 0, count = scheme->modes; i < count; i++, from += 4 * width)
        for (int v = 0; v < 4; v++)
            modes[i][v] = from[v * width];
}

void write_lane(const struct scheme *scheme, double *array, int32_t cell,
                const double (*modes)[4]) {
    const size_t width = scheme->width;
    double *to = array + lane_offset(scheme, cell, 4 * (size_t)scheme->modes);
    for (int i = 0, count = scheme->modes; i < count; i++, to += 4 * width)
        for (int v = 0; v < 4; v++)
            to[v * width] = modes[i][v];
}

void scheme_get(const struct scheme *scheme, int32_t cell, double (*modes)[4]) {
    read_lane(scheme, accepted(scheme, level_of(scheme, cell)), cell, modes);
}

void scheme_set(const struct scheme *scheme, int32_t cell, const double (*modes)[4]) {
    write_lane(scheme, accepted(scheme, level_of(scheme, cell)), cell, modes);
}

void scheme_get_candidate(const struct scheme *scheme, int32_t cell, double (*modes)[4]) {
    read_lane(scheme, candidate(scheme, level_of(scheme, cell)), cell, modes);
}

void scheme_set_candidate(const struct scheme *scheme, int32_t cell, const double (*modes)[4]) {
    write_lane(scheme, candidate(scheme, level_of(scheme, cell)), cell, modes);
#pragma omp atomic write
    scheme->changed[scheme->slot_of[cell] / scheme->width] = 1;
}

double scheme_cell_step(const struct scheme *scheme, int32_t cell) {
    return scheme->step[scheme->slot_of[cell]];
}

void scheme_raise_speed(const struct scheme *scheme, int32_t cell, double speed) {
    const int32_t slot = scheme->slot_of[cell];
    double *least = &scheme->extremes[slot / scheme->width].pace;
    scheme->pace[slot] = fmin(scheme->pace[slot], geometry_of(scheme, cell, SIZE) / speed);
    *least = fmin(*least, scheme->pace[slot]);
}

const double (*kept_predictor(const struct scheme *scheme, int32_t cell))[4] {
    const uint32_t slot = scheme->slot_of[cell], width = scheme->width;
    const size_t place = (size_t)scheme->predictor_of[slot / width] * width + slot % width;
    return (const double(*)[4])scheme->predictors + place * scheme->terms;
}

int scheme_divisions(const struct scheme *scheme) {
    return scheme->limiting ? limiting_divisions(scheme->limiting) : 0;
}

const double (*scheme_subcells(const struct scheme *scheme, int32_t cell))[4] {
    return scheme->limiting ? limiting_subcells(scheme->limiting, cell) : NULL;
}

void scheme_put(struct scheme *scheme, int32_t cell, const double (*modes)[4],
                const double (*subcells)[4]) {
    scheme_set(scheme, cell, modes);
    if (scheme->limiting)
        limiting_put(scheme->limiting, cell, subcells);
}

/* The subcell at a reference point, or one on the nearest side if that is outside. */
static int subcell_at(int n, const double reference[2]) {
    double xi = fmax(reference[0], 0), eta = fmax(reference[1], 0);
    const double scale = n * (1 - 1e-12) / fmax(1, xi + eta);
    xi *= scale;
    eta *= scale;
    const int i = (int)xi, j = (int)eta;
    return rodeo_subcell(n, i, j, xi - i + eta - j > 1);
}

void scheme_sample(const struct scheme *scheme, int32_t cell, size_t count, const double *x,
                   const double *y, double *const state[4]) {
    const struct frame frame = cell_frame(scheme->mesh, cell);
    const double(*subcells)[4] = scheme_subcells(scheme, cell);
    double modes[RODEO_MAX_MODES][4];
    scheme_get(scheme, cell, modes);
    for (size_t p = 0; p < count; p++) {
        double at[2], value[RODEO_MAX_MODES], here[4];
        frame_to_reference(&frame, x[p], y[p], at);
        if (subcells) {
            memcpy(here, subcells[subcell_at(scheme_divisions(scheme), at)], sizeof here);
        } else {
            basis_reference(scheme->degree, at[0], at[1], value, NULL, NULL);
            modes_sum(scheme->modes, modes, value, here);
        }
        for (int v = 0; v < 4; v++)
            state[v][p] = here[v];
    }
}

/* A halo record: the pace, the modes, and the subcells of a troubled cell. */
static size_t record_length(const struct scheme *scheme, bool troubled) {
    const int n = troubled ? scheme_divisions(scheme) : 0;
    return (1 + 4 * (size_t)(scheme->modes + n * n)) * sizeof(double);
}

static size_t pack_cell(void *context, int32_t cell, void *record) {
    const struct scheme *scheme = context;
    if (scheme->shared_level >= 0 && level_of(scheme, cell) != scheme->shared_level)
        return 0;
    double *values = record, (*rows)[4] = (double(*)[4])(values + 1);
    const double(*subcells)[4] = scheme_subcells(scheme, cell);
    values[0] = scheme->pace[scheme->slot_of[cell]];
    scheme_get(scheme, cell, rows);
    if (subcells)
        memcpy(rows + scheme->modes, subcells,
               record_length(scheme, true) - record_length(scheme, false));
    return record_length(scheme, subcells);
}

static void unpack_cell(void *context, int32_t cell, const void *record, size_t length) {
    struct scheme *scheme = context;
    const double *values = record, (*rows)[4] = (const double(*)[4])(values + 1);
    scheme->pace[scheme->slot_of[cell]] = values[0];
    scheme_put(scheme, cell, rows,
               length > record_length(scheme, false) ? rows + scheme->modes : NULL);
}

void share_cells(struct scheme *scheme, int level) {
    halo_finish(scheme->domain->halo);
    scheme->shared_level = level;
    halo_start(scheme->domain->halo,
               &(struct halo_records){scheme, record_length(scheme, true), pack_cell, unpack_cell});
}

void scheme_restored(struct scheme *scheme) {
    for (int level = 0; level < scheme->levels; level++) {
        const struct range blocks = scheme->cluster[level].blocks;
        for (int32_t block = blocks.first; block < blocks.end; block++)
            scheme->kernels->measure(scheme, accepted(scheme, level), block);
        faces_raise_speeds(scheme, level);
        if (scheme->limiting)
            limiting_raise_speeds(scheme->limiting, level);
    }
    memset(scheme->step, 0, (size_t)scheme->blocks * scheme->width * sizeof *scheme->step);
    share_cells(scheme, -1);
    halo_finish(scheme->domain->halo);
    choose_time_step(scheme);
}

static bool start_cell(const struct scheme *scheme, const struct cell_rule *rule, int32_t cell,
                       struct error *error) {
    CELL_VALUES(values);
    cell_rule_place(rule, scheme->mesh, cell, 0, &values);
    expression_evaluate(scheme->spec->initial, rule->count, values.x, values.y, NULL, values.of);
    if (!primitive_check("initial", rule->count, values.x, values.y, values.of, error))
        return false;
    state_from_primitive(scheme->spec->gamma, rule->count, values.of);
    double modes[RODEO_MAX_MODES][4];
    cell_rule_project(rule, &values, modes);
    scheme_set(scheme, cell, modes);
    return true;
}

bool scheme_start(struct scheme *scheme, struct error *error) {
    struct cell_rule rule;
    cell_rule_init(&rule, scheme->degree, 2 * scheme->degree + 2);
    int32_t faulty = INT32_MAX;
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned)) reduction(min : faulty)
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        struct error ignored;
        if (cell < faulty && !start_cell(scheme, &rule, cell, &ignored))
            faulty = cell;
    }
    const bool ok = faulty == INT32_MAX ? merging_start(scheme, error)
                                        : start_cell(scheme, &rule, faulty, error);
    if (!ranks_agree(ok, error))
        return false;
    if (scheme->limiting)
        limiting_start(scheme->limiting, false);
    scheme_restored(scheme);
    struct error doubt;
    if (!ranks_agree(outflows_lead_out(scheme, &doubt), &doubt))
        log_warning("%s", doubt.message);
    return true;
}

void scheme_inherit(struct scheme *scheme, const struct scheme *lower) {
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        double modes[RODEO_MAX_MODES][4] = {0};
        scheme_get(lower, cell, modes);
        scheme_set(scheme, cell, modes);
    }
    if (scheme->limiting)
        limiting_start(scheme->limiting, true);
    scheme_restored(scheme);
}
