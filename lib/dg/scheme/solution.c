/* Reading, writing and sharing the solution. */
#include "dg/scheme/parts.h"

static size_t modes_offset(const struct scheme *scheme, int32_t cell) {
    return lane_offset(scheme, cell, VARS * (size_t)scheme->element.modes);
}

static void read_lane(const struct scheme *scheme, const double *array, int32_t cell,
                      double (*modes)[VARS]) {
    const size_t width = scheme->layout.width;
    const double *from = array + modes_offset(scheme, cell);
    for (int i = 0, count = scheme->element.modes; i < count; i++, from += VARS * width)
#pragma GCC unroll 4
        for (int v = 0; v < VARS; v++)
            modes[i][v] = from[v * width];
}

static void write_lane(const struct scheme *scheme, double *array, int32_t cell,
                       const double (*modes)[VARS]) {
    const size_t width = scheme->layout.width;
    double *to = array + modes_offset(scheme, cell);
    for (int i = 0, count = scheme->element.modes; i < count; i++, to += VARS * width)
#pragma GCC unroll 4
        for (int v = 0; v < VARS; v++)
            to[v * width] = modes[i][v];
}

void scheme_get(const struct scheme *scheme, int32_t cell, double (*modes)[VARS]) {
    read_lane(scheme, accepted(scheme, level_of(scheme, cell)), cell, modes);
}

void scheme_set(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS]) {
    write_lane(scheme, accepted(scheme, level_of(scheme, cell)), cell, modes);
}

void candidate_start(const struct scheme *scheme, int32_t cell, double (*modes)[VARS]) {
    if (scheme->model.rate_only)
        memset(modes, 0, scheme->element.modes * sizeof *modes);
    else
        scheme_get(scheme, cell, modes);
}

void scheme_get_candidate(const struct scheme *scheme, int32_t cell, double (*modes)[VARS]) {
    read_lane(scheme, candidate(scheme, level_of(scheme, cell)), cell, modes);
}

void scheme_set_candidate(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS]) {
    write_lane(scheme, candidate(scheme, level_of(scheme, cell)), cell, modes);
#pragma omp atomic write
    scheme->solution.changed[scheme->layout.slot_of[cell] / scheme->layout.width] = 1;
}

const double (*kept_predictor(const struct scheme *scheme, int32_t cell))[VARS] {
    const uint32_t slot = scheme->layout.slot_of[cell], width = scheme->layout.width;
    const size_t place = (size_t)scheme->layout.predictor_of[slot / width] * width + slot % width;
    return (const double(*)[VARS])scheme->solution.predictors + place * scheme->element.terms;
}

double *scheme_block(const struct scheme *scheme, int32_t block, bool previous) {
    int level = 0; /* the clusters lie in order, each with its halo cells */
    while (level + 1 < scheme->layout.levels &&
           block >= scheme->layout.cluster[level + 1].blocks.first)
        level++;
    double *all = previous ? accepted(scheme, level) : candidate(scheme, level);
    return all + block * block_values(scheme);
}

void scheme_block_changed(const struct scheme *scheme, int32_t block) {
    scheme->solution.changed[block] = 1;
}

void scheme_mean(const struct scheme *scheme, int32_t cell, bool before_step, double mean[VARS]) {
    const int level = level_of(scheme, cell);
    const double *moments = scheme_merged_moments(scheme, cell);
    const double *from = (before_step ? candidate(scheme, level) : accepted(scheme, level)) +
                         modes_offset(scheme, cell);
    for (int v = 0; v < VARS; v++) {
        mean[v] = from[v * scheme->layout.width];
        for (int i = 1; moments && i < scheme->element.modes; i++)
            mean[v] += moments[i] / moments[0] * from[(VARS * i + v) * scheme->layout.width];
    }
}

void scheme_clear_forcing(struct scheme *scheme) {
    const size_t values = scheme->layout.blocks * block_values(scheme);
    if (!scheme->solution.forcing)
        NEW_OWNED(scheme, scheme->solution.forcing, values);
    memset(scheme->solution.forcing, 0, values * sizeof *scheme->solution.forcing);
}

void scheme_set_forcing(const struct scheme *scheme, int32_t cell,
                        const double (*integrals)[VARS]) {
    write_lane(scheme, scheme->solution.forcing, cell, integrals);
}

int scheme_divisions(const struct scheme *scheme) {
    return scheme->store ? scheme->store->divisions : 0;
}

const double (*scheme_subcells(const struct scheme *scheme, int32_t cell))[VARS] {
    return scheme->store && scheme->store->of_cell[cell] ? scheme->store->of_cell[cell]->state
                                                         : NULL;
}

void scheme_put(struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                const double (*subcells)[VARS]) {
    scheme_set(scheme, cell, modes);
    if (scheme->store)
        store_copy(scheme->store, cell, subcells);
}

void scheme_sample(const struct scheme *scheme, int32_t cell, size_t count, const double *x,
                   const double *y, double *const state[VARS]) {
    const struct frame frame = cell_frame(scheme->mesh, cell);
    const double(*subcells)[VARS] = scheme_subcells(scheme, cell);
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, modes);
    for (size_t p = 0; p < count; p++) {
        double at[2], value[RODEO_MAX_MODES], here[VARS];
        frame_to_reference(&frame, x[p], y[p], at);
        if (subcells) {
            memcpy(here, subcells[subcell_at(scheme_divisions(scheme), at)], sizeof here);
        } else {
            basis_reference(scheme->element.degree, at[0], at[1], value, NULL, NULL);
            modes_sum(scheme->element.modes, modes, value, here);
        }
        for (int v = 0; v < VARS; v++)
            state[v][p] = here[v];
    }
}

void scheme_edge_states(const struct scheme *scheme, int32_t cell, int edge,
                        double (*state)[VARS]) {
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, modes);
    for (int p = 0; p < scheme->element.points; p++)
        state_at_point(scheme, &scheme->element.edge[edge], p, modes, state[p]);
}

/* A halo record: the crossing time, the modes, and the subcells of a troubled cell. */
static size_t record_length(const struct scheme *scheme, bool troubled) {
    const int n = troubled ? scheme_divisions(scheme) : 0;
    return (1 + VARS * (size_t)(scheme->element.modes + n * n)) * sizeof(double);
}

static size_t pack_cell(void *context, int32_t cell, void *record) {
    const struct scheme *scheme = context;
    if (scheme->solution.shared_level >= 0 &&
        level_of(scheme, cell) != scheme->solution.shared_level)
        return 0;
    double *values = record, (*rows)[VARS] = (double(*)[VARS])(values + 1);
    const double(*subcells)[VARS] = scheme_subcells(scheme, cell);
    values[0] = scheme->timing.crossing[scheme->layout.slot_of[cell]];
    scheme_get(scheme, cell, rows);
    if (subcells)
        memcpy(rows + scheme->element.modes, subcells,
               record_length(scheme, true) - record_length(scheme, false));
    return record_length(scheme, subcells);
}

static void unpack_cell(void *context, int32_t cell, const void *record, size_t length) {
    struct scheme *scheme = context;
    const double *values = record, (*rows)[VARS] = (const double(*)[VARS])(values + 1);
    scheme->timing.crossing[scheme->layout.slot_of[cell]] = values[0];
    scheme_put(scheme, cell, rows,
               length > record_length(scheme, false) ? rows + scheme->element.modes : NULL);
}

void share_cells(struct scheme *scheme, int level) {
    halo_finish(scheme->domain->halo);
    scheme->solution.shared_level = level;
    halo_start(scheme->domain->halo,
               &(struct halo_records){scheme, record_length(scheme, true), pack_cell, unpack_cell});
}

void scheme_update_halo(struct scheme *scheme) {
    share_cells(scheme, -1);
    halo_finish(scheme->domain->halo);
}

void scheme_solution_changed(struct scheme *scheme) {
    for (int level = 0; level < scheme->layout.levels; level++) {
        const struct range blocks = scheme->layout.cluster[level].blocks;
        for (int32_t block = blocks.first; block < blocks.end; block++)
            scheme->kernels->measure(scheme, accepted(scheme, level), block);
        raise_speeds(scheme, level);
    }
    memset(scheme->timing.step, 0,
           (size_t)scheme->layout.blocks * scheme->layout.width * sizeof *scheme->timing.step);
    scheme_update_halo(scheme);
    choose_time_step(scheme);
}
