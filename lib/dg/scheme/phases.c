/* The phases of an ADER-DG step (Dumbser, Balsara, Toro and Munz 2008, J. Comput. Phys. 227):
 * predict, find the fluxes, correct, commit. */
#include "base/context.h"
#include "dg/scheme/parts.h"

#include <omp.h>

#define CROSS_TILE_CHUNK 64

/* Prefetches a block's share of an array that its tile is about to use. */
static void fetch_share(const struct tile *tile, int32_t block, const void *first, size_t bytes) {
    const size_t share = bytes / (tile->blocks.end - tile->blocks.first) + 1;
    const char *from = (const char *)first + share * (block - tile->blocks.first);
    for (size_t at = 0; at < share; at += 64)
        __builtin_prefetch(from + at, 0, 2);
}

/* The interfaces' arrays come from memory while the predictors keep the core busy. */
static void fetch_interfaces(const struct scheme *scheme, const struct tile *tile, int32_t block) {
    const size_t first = tile->interfaces.first, count = tile->interfaces.end - first;
    fetch_share(tile, block, scheme->interfaces.trace_of + first,
                count * sizeof *scheme->interfaces.trace_of);
    for (int d = 0; d < 2; d++)
        fetch_share(tile, block, scheme->interfaces.normal[d] + first, count * sizeof(double));
}

static void add_forcing(const struct scheme *scheme, const struct tile *tile) {
    double *to = candidate(scheme, tile->level);
    const size_t values = block_values(scheme), end = tile->blocks.end * values;
#pragma omp simd
    for (size_t i = tile->blocks.first * values; i < end; i++)
        to[i] += scheme->solution.forcing[i];
}

static void predict_block(const struct scheme *scheme, const struct tile *tile, int32_t block,
                          double *traces, double *viscous_traces) {
    const size_t first = (size_t)(block - tile->blocks.first) * 3 * scheme->layout.width;
    struct block_source source;
    struct state_source_block state_source;
    struct block_task task = {.traces = traces + first * scheme->interfaces.traces.values};
    task.prefetch = flux_record(scheme, tile->interfaces.first + (int32_t)first / 2);
    if (viscous_traces)
        task.viscous_traces = viscous_traces + first * scheme->diffusion.traces.values;
    if (scheme->source) {
        source = source_of_block(scheme, tile->level, block);
        task.source = &source;
    }
    if (scheme->state_source) {
        state_source = state_source_of_block(scheme, tile->level, block);
        task.state_source = &state_source;
    }
    scheme->kernels->predict(scheme, tile->level, block, &task);
}

static void export_traces(const struct scheme *scheme, const struct tile *tile,
                          const struct traces *traces, const double *from) {
    const struct export *export = scheme->interfaces.export;
    const size_t record = traces->values;
    double *to = traces->cross_tile;
    for (int32_t i = tile->exports.first; i < tile->exports.end; i++)
        memcpy(to + export[i].to * record, from + export[i].from * record, record * sizeof *from);
}

static void interface_fluxes(const struct scheme *scheme, struct range interfaces,
                             const double *traces, const double *viscous_traces) {
    scheme->kernels->fluxes(scheme, interfaces, traces);
    const struct interfaces *all = &scheme->interfaces;
    if (viscous_traces)
        scheme->diffusion.kernels->fluxes(
            scheme,
            &(struct viscous_interfaces){all->trace_of,
                                         {all->normal[0], all->normal[1]},
                                         scheme->diffusion.penalty,
                                         all->fluxes,
                                         scheme->diffusion.jumps},
            interfaces, viscous_traces);
}

static void correct_block(const struct scheme *scheme, int level, int32_t block) {
    if (scheme->diffusion.kernels)
        scheme->diffusion.kernels->lift_jumps(scheme, level, block);
    scheme->kernels->correct(scheme, level, block);
}

/* Takes a tile as far as it can go alone, while it is in the cache. */
static void sweep_tile(const struct scheme *scheme, const struct tile *tile, bool owned,
                       const struct watcher *watcher) {
    const int thread = omp_get_thread_num();
    double *traces = scheme->interfaces.traces.of_thread[thread];
    double *viscous_traces =
        scheme->diffusion.kernels ? scheme->diffusion.traces.of_thread[thread] : NULL;
    for (int32_t block = tile->blocks.first; block < tile->blocks.end; block++) {
        fetch_interfaces(scheme, tile, block);
        predict_block(scheme, tile, block, traces, viscous_traces);
    }
    if (scheme->solution.forcing)
        add_forcing(scheme, tile);
    export_traces(scheme, tile, &scheme->interfaces.traces, traces);
    if (viscous_traces)
        export_traces(scheme, tile, &scheme->diffusion.traces, viscous_traces);
    interface_fluxes(scheme, tile->interfaces, traces, viscous_traces);
    for (int32_t block = tile->blocks.first; owned && block < tile->first_border; block++)
        correct_block(scheme, tile->level, block);
    if (watcher)
        watcher->corrected(watcher->context, tile->blocks.first, tile->first_border);
}

static int32_t cells_in(const struct scheme *scheme, struct range tiles) {
    if (tiles.first == tiles.end)
        return 0;
    return (scheme->layout.tile[tiles.end - 1].blocks.end -
            scheme->layout.tile[tiles.first].blocks.first) *
           scheme->layout.width;
}

static void sweep_tiles(const struct scheme *scheme, struct range tiles, bool owned,
                        const struct watcher *watcher) {
#pragma omp parallel for schedule(dynamic) num_threads(TEAM(scheme, cells_in(scheme, tiles)))
    for (int32_t t = tiles.first; t < tiles.end; t++)
        sweep_tile(scheme, &scheme->layout.tile[t], owned, watcher);
}

static void write_late_trace(const struct scheme *scheme, int level,
                             const struct late_trace *late) {
    const struct element *element = &scheme->element;
    const struct traces *traces = &scheme->interfaces.traces;
    const struct interface *interface = &scheme->interfaces.interface[late->interface];
    const int32_t cell = interface->cell[late->side],
                  *record = scheme->interfaces.trace_of[late->interface];
    /* The interface's step is one half of a coarser cell's. */
    const double share = level_of(scheme, cell) > level ? 0.5 : 1;
    const double start = (1 - share) * scheme->layout.cluster[level].substep.half;
    double tau[MAX_TIMES];
    for (int g = 0; g < 2; g++)
        tau[g] = start + share * element->interface_time[g];
    double *to = traces->cross_tile + record[late->side] * traces->values;
    scheme->kernels->trace(kept_predictor(scheme, cell), &late->at.set, late->side, tau, to);
    /* The finer side's tail serves both. A patch side is too short to need one. */
    const size_t tail = VARS * (size_t)(element->trace_rows - element->tail_rows);
    if (element->tail_rows > 0 && interface->edge[0] != PATCH_SIDE)
        memcpy(to + tail, traces->cross_tile + record[!late->side] * traces->values + tail,
               element->tail_rows * sizeof(double[VARS]));
    if (!scheme->diffusion.kernels)
        return;
    for (int g = 0; g < element->times; g++)
        tau[g] = start + share * element->time[g];
    diffusion_late_trace(scheme, late, tau);
}

static void cross_tile_fluxes(const struct scheme *scheme, int level) {
    const struct cluster *cluster = &scheme->layout.cluster[level];
    const struct range cross_tile = cluster->cross_tile;
#pragma omp parallel num_threads(TEAM(scheme, cross_tile.end - cross_tile.first))
    {
#pragma omp for
        for (int32_t i = cluster->late.first; i < cluster->late.end; i++)
            write_late_trace(scheme, level, &scheme->interfaces.late[i]);
#pragma omp for nowait
        for (int32_t first = cross_tile.first; first < cross_tile.end; first += CROSS_TILE_CHUNK) {
            const int32_t end = first + CROSS_TILE_CHUNK < cross_tile.end ? first + CROSS_TILE_CHUNK
                                                                          : cross_tile.end;
            interface_fluxes(scheme, (struct range){first, end},
                             scheme->interfaces.traces.cross_tile,
                             scheme->diffusion.traces.cross_tile);
        }
    }
}

struct substep scheme_substep(const struct scheme *scheme, int level) {
    return scheme->layout.cluster[level].substep;
}

void scheme_find_fluxes(struct scheme *scheme, int levels, const struct substep *substep,
                        const struct watcher *watcher) {
    for (int level = 0; level < levels; level++)
        scheme->layout.cluster[level].substep = substep[level];
    for (int level = 0; level < levels; level++)
        sweep_tiles(scheme, scheme->layout.cluster[level].tiles, true, watcher);
    halo_finish(scheme->domain->halo); /* the halo cells have travelled meanwhile */
    for (int level = 0; level < levels; level++)
        sweep_tiles(scheme, scheme->layout.cluster[level].halo_tiles, false, NULL);
    for (int level = 0; level < levels; level++)
        cross_tile_fluxes(scheme, level);
    const double began = seconds_now();
    for (int level = 0; level < levels; level++)
        faces_fluxes(scheme, level);
    scheme->boundary_seconds += seconds_now() - began;
}

static void correct_border(const struct scheme *scheme, const struct tile *tile,
                           const struct watcher *watcher) {
    for (int32_t block = tile->first_border; block < tile->blocks.end; block++) {
        /* The kernel needs these last, and they have left the cache since the sweep. */
        const double *modes = candidate(scheme, tile->level) + block * block_values(scheme);
        for (size_t i = 0; i < block_values(scheme); i += 8)
            __builtin_prefetch(modes + i, 1);
        correct_block(scheme, tile->level, block);
    }
    if (watcher)
        watcher->corrected(watcher->context, tile->first_border, tile->blocks.end);
}

void scheme_correct(struct scheme *scheme, int level, const struct watcher *watcher) {
    const struct range tiles = scheme->layout.cluster[level].tiles;
#pragma omp parallel for schedule(static, 1) num_threads(TEAM(scheme, cells_in(scheme, tiles) / 8))
    for (int32_t t = tiles.first; t < tiles.end; t++)
        correct_border(scheme, &scheme->layout.tile[t], watcher);
    const double began = seconds_now();
    merging_correct(scheme, level);
    if (scheme->moving && level == 0)
        moving_correct(scheme);
    scheme->boundary_seconds += seconds_now() - began;
}

static void pass_up(const struct scheme *scheme, int half, const double (*fine)[VARS],
                    double (*coarse)[VARS]) {
    for (int p = 0; p < scheme->element.points; p++)
        for (int v = 0; v < VARS; v++)
            coarse[p][v] = half ? (coarse[p][v] + fine[p][v]) / 2 : fine[p][v];
}

void pass_fluxes_up(const struct scheme *scheme, int level) {
    const struct cluster *cluster = &scheme->layout.cluster[level];
    for (int32_t i = cluster->late.first; i < cluster->late.end; i++) {
        const int32_t interface = scheme->interfaces.late[i].interface;
        const int32_t record =
            scheme->interfaces.interface[interface].record[scheme->interfaces.late[i].side];
        if (record == interface)
            continue;
        pass_up(scheme, cluster->substep.half, flux_record(scheme, interface),
                flux_record(scheme, record));
        if (scheme->diffusion.kernels)
            pass_up(scheme, cluster->substep.half, jump_record(scheme, interface),
                    jump_record(scheme, record));
    }
}

void scheme_commit(struct scheme *scheme, int level) {
    struct cluster *cluster = &scheme->layout.cluster[level];
    rings_balance(scheme, level);
    mass_keep(scheme, level);
    if (scheme->moving && level == 0)
        moving_commit(scheme);
    cluster->current = !cluster->current;
    for (int32_t block = cluster->blocks.first; block < cluster->blocks.end; block++)
        if (scheme->solution.changed[block]) {
            scheme->kernels->measure(scheme, accepted(scheme, level), block);
            scheme->solution.changed[block] = 0;
        }
    raise_speeds(scheme, level);
    pass_fluxes_up(scheme, level);
    share_cells(scheme, level);
}
