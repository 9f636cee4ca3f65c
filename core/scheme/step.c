/* One step of all clusters: predict, fluxes and boundaries, correct, limit, commit. */
#include "base/log.h"
#include "limiting/limiting.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "scheme/parts.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#define SEAM_CHUNK 64

/* Asks for a block's share of an array that its tile is about to use. */
static void fetch_share(const struct tile *tile, int32_t block, const void *first, size_t bytes) {
    const size_t share = bytes / (tile->blocks.end - tile->blocks.first) + 1;
    const char *from = (const char *)first + share * (block - tile->blocks.first);
    for (size_t at = 0; at < share; at += 64)
        __builtin_prefetch(from + at, 0, 2);
}

/* The links' arrays come from memory while the predictors keep the core busy. */
static void fetch_links(const struct scheme *scheme, const struct tile *tile, int32_t block) {
    const size_t first = tile->links.first, count = tile->links.end - first;
    fetch_share(tile, block, flux_record(scheme, first),
                count * scheme->points * sizeof(double[4]));
    fetch_share(tile, block, scheme->trace_of + first, count * sizeof *scheme->trace_of);
    for (int d = 0; d < 2; d++)
        fetch_share(tile, block, scheme->normal[d] + first, count * sizeof(double));
}

static void add_forcing(const struct scheme *scheme, const struct tile *tile) {
    double *to = candidate(scheme, tile->level);
    const size_t values = block_values(scheme), end = tile->blocks.end * values;
#pragma omp simd
    for (size_t i = tile->blocks.first * values; i < end; i++)
        to[i] += scheme->forcing[i];
}

/* Takes a tile as far as it can go alone, while it is in the cache. */
static void sweep_tile(const struct scheme *scheme, const struct tile *tile, bool owned) {
    const struct kernels *kernels = scheme->kernels;
    const size_t record = trace_values(scheme);
    double *traces = scheme->tile_traces[omp_get_thread_num()];
    for (int32_t block = tile->blocks.first; block < tile->blocks.end; block++) {
        fetch_links(scheme, tile, block);
        struct block_source source;
        if (scheme->source)
            source = source_of_block(scheme, tile->level, block);
        kernels->predict(scheme, tile->level, block, scheme->source ? &source : NULL,
                         traces + (block - tile->blocks.first) * record * 3 * scheme->width);
    }
    if (scheme->forcing)
        add_forcing(scheme, tile);
    for (int32_t i = tile->exports.first; i < tile->exports.end; i++)
        memcpy(scheme->seam_traces + scheme->export[i].to * record,
               traces + scheme->export[i].from * record, record * sizeof *traces);
    kernels->fluxes(scheme, tile->links, traces);
    for (int32_t block = tile->blocks.first; owned && block < tile->first_border; block++)
        kernels->correct(scheme, tile->level, block);
}

static int32_t cells_in(const struct scheme *scheme, struct range tiles) {
    if (tiles.first == tiles.end)
        return 0;
    return (scheme->tile[tiles.end - 1].blocks.end - scheme->tile[tiles.first].blocks.first) *
           scheme->width;
}

static void sweep_tiles(const struct scheme *scheme, struct range tiles, bool owned) {
#pragma omp parallel for schedule(dynamic) num_threads(TEAM(scheme, cells_in(scheme, tiles)))
    for (int32_t t = tiles.first; t < tiles.end; t++)
        sweep_tile(scheme, &scheme->tile[t], owned);
}

static void seam_fluxes(const struct scheme *scheme, int level) {
    const struct cluster *cluster = &scheme->cluster[level];
    const struct range seams = cluster->seams;
    double half_time[MAX_TIMES];
    for (int g = 0; g < scheme->times; g++)
        half_time[g] = (cluster->half + scheme->time[g]) / 2;
#pragma omp parallel num_threads(TEAM(scheme, seams.end - seams.first))
    {
#pragma omp for
        for (int32_t i = cluster->late.first; i < cluster->late.end; i++) {
            const struct late_trace *late = &scheme->late[i];
            const int32_t cell = scheme->link[late->link].cell[late->side];
            const size_t record = scheme->trace_of[late->link][late->side];
            scheme->kernels->trace(kept_predictor(scheme, cell), late->modes,
                                   level_of(scheme, cell) > level ? half_time : scheme->time,
                                   scheme->seam_traces + record * trace_values(scheme));
        }
#pragma omp for nowait
        for (int32_t first = seams.first; first < seams.end; first += SEAM_CHUNK) {
            const int32_t end = first + SEAM_CHUNK < seams.end ? first + SEAM_CHUNK : seams.end;
            scheme->kernels->fluxes(scheme, (struct range){first, end}, scheme->seam_traces);
        }
    }
}

/* Starts a step of the clusters below `levels`, and finds all their fluxes. */
static void start_clusters(struct scheme *scheme, int levels) {
    for (int level = 0; level < levels; level++)
        sweep_tiles(scheme, scheme->cluster[level].tiles, true);
    halo_finish(scheme->domain->halo); /* the copies have travelled meanwhile */
    for (int level = 0; level < levels; level++)
        sweep_tiles(scheme, scheme->cluster[level].copies, false);
    for (int level = 0; level < levels; level++)
        seam_fluxes(scheme, level);
    const double began = seconds_now();
    for (int level = 0; level < levels; level++)
        faces_fluxes(scheme, level);
    scheme->boundary_seconds += seconds_now() - began;
}

static void correct_borders(const struct scheme *scheme, int level) {
    const struct range tiles = scheme->cluster[level].tiles;
#pragma omp parallel for num_threads(TEAM(scheme, cells_in(scheme, tiles) / 8))
    for (int32_t t = tiles.first; t < tiles.end; t++)
        for (int32_t block = scheme->tile[t].first_border; block < scheme->tile[t].blocks.end;
             block++) {
            /* The kernel needs these last, and they have left the cache since the sweep. */
            const double *modes = candidate(scheme, level) + block * block_values(scheme);
            for (size_t i = 0; i < block_values(scheme); i += 8)
                __builtin_prefetch(modes + i, 1);
            scheme->kernels->correct(scheme, level, block);
        }
}

/* A coarser neighbour takes the mean of the fluxes of its two half steps. */
static void pass_fluxes_up(const struct scheme *scheme, int level) {
    const struct cluster *cluster = &scheme->cluster[level];
    for (int32_t i = cluster->late.first; i < cluster->late.end; i++) {
        const int32_t link = scheme->late[i].link;
        const int32_t record = scheme->link[link].record[scheme->late[i].side];
        if (record == link)
            continue;
        double(*fine)[4] = flux_record(scheme, link), (*coarse)[4] = flux_record(scheme, record);
        for (int p = 0; p < scheme->points; p++)
            for (int v = 0; v < 4; v++)
                coarse[p][v] = cluster->half ? (coarse[p][v] + fine[p][v]) / 2 : fine[p][v];
    }
}

static void commit(struct scheme *scheme, int level) {
    struct cluster *cluster = &scheme->cluster[level];
    cluster->current = !cluster->current;
    for (int32_t block = cluster->blocks.first; block < cluster->blocks.end; block++)
        if (scheme->changed[block]) {
            scheme->kernels->measure(scheme, accepted(scheme, level), block);
            scheme->changed[block] = 0;
        }
    faces_raise_speeds(scheme, level);
    if (scheme->limiting)
        limiting_raise_speeds(scheme->limiting, level);
    pass_fluxes_up(scheme, level);
    share_cells(scheme, level);
}

static void finish_cluster(struct scheme *scheme, int level) {
    correct_borders(scheme, level);
    const double began = seconds_now();
    merging_correct(scheme, level);
    const double merged = seconds_now();
    scheme->boundary_seconds += merged - began;
    if (scheme->limiting) {
        halo_finish(scheme->domain->halo);
        limiting_apply(scheme->limiting, level);
        scheme->limiter_seconds += seconds_now() - merged;
    }
    commit(scheme, level);
}

/* Level l starts a step at every 2^l-th step of level 0, and ends one just before the next. */
static void step_clusters(struct scheme *scheme, double time, double step) {
    const int substeps = 1 << (scheme->levels - 1);
    for (int s = 0; s < substeps; s++) {
        int levels = 0;
        for (; levels < scheme->levels && s % (1 << levels) == 0; levels++) {
            struct cluster *cluster = &scheme->cluster[levels];
            cluster->start = scheme->steady ? 0 : time + step * s / substeps;
            cluster->step = step * (1 << levels) / substeps;
            cluster->half = (s >> levels) & 1;
        }
        start_clusters(scheme, levels);
        for (int level = 0; level < scheme->levels && (s + 1) % (1 << level) == 0; level++)
            finish_cluster(scheme, level);
    }
}

static double lesser(double a, double b) { return b < a ? b : a; }

/* A front grows from cell to cell if it runs into slower gas that takes longer steps. So the first
 * stage of a steady run, which carries the fronts away, gives all cells the fastest wave speed. */
static void choose_slowness(struct scheme *scheme) {
    if (!scheme->steady || scheme->degree > 0 || scheme->forcing)
        return;
    double least = INFINITY;
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++)
        least =
            lesser(least, scheme->pace[scheme->slot_of[cell]] / geometry_of(scheme, cell, SIZE));
    ranks_reduce(REDUCE_MIN, &least, 1);
    scheme->slowness = least;
}

bool choose_time_step(struct scheme *scheme) {
    double least[3] = {INFINITY, INFINITY, INFINITY};
    for (int level = 0; level < scheme->levels; level++) {
        const struct range blocks = scheme->cluster[level].blocks;
        const double substeps = 1 << (scheme->levels - 1 - level);
        for (int32_t block = blocks.first; block < blocks.end; block++) {
            const struct extremes *extremes = &scheme->extremes[block];
            least[0] = lesser(least[0], extremes->pace * substeps);
            least[1] = lesser(least[1], extremes->density);
            least[2] = lesser(least[2], extremes->pressure);
        }
    }
    ranks_reduce(REDUCE_MIN, least, 3);
    scheme->least = (struct extremes){least[0], least[1], least[2]};
    scheme->time_step = scheme->steady ? 1 : scheme->cfl * least[0] / (2 * scheme->degree + 1);
    choose_slowness(scheme);
    return least[0] > 0;
}

/* False, with the place and the variable, if one of this rank's cells is not physical. */
static bool check_cells(const struct scheme *scheme, struct error *error) {
    static const char *const name[] = {"density", "x-momentum", "y-momentum", "energy"};
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        if (scheme->pace[scheme->slot_of[cell]] > 0)
            continue;
        double modes[RODEO_MAX_MODES][4], at[2];
        scheme_get(scheme, cell, modes);
        mesh_cell_center(scheme->mesh, cell, at);
        for (int v = 0; v < 4; v++)
            if (!isfinite(modes[0][v]))
                return failure(error, "the %s is not finite at (%g, %g)", name[v], at[0], at[1]);
        const bool thin = modes[0][0] <= 0;
        return failure(error, "the %s is %g at (%g, %g)", thin ? "density" : "pressure",
                       thin ? modes[0][0] : pressure(modes[0], scheme->spec->gamma), at[0], at[1]);
    }
    return true;
}

/* With one cluster, the other solution array is the way back. */
static void save_or_go_back(struct scheme *scheme, bool back) {
    if (scheme->levels == 1) {
        scheme->cluster[0].current ^= back;
        return;
    }
    for (int level = 0; level < scheme->levels; level++) {
        const struct range blocks = scheme->cluster[level].blocks;
        const size_t first = blocks.first * block_values(scheme);
        double *live = accepted(scheme, level) + first, *saved = scheme->saved + first;
        memcpy(back ? live : saved, back ? saved : live,
               (blocks.end - blocks.first) * block_values(scheme) * sizeof *live);
    }
}

bool scheme_advance(struct scheme *scheme, double time, double step, struct error *error) {
    save_or_go_back(scheme, false);
    if (scheme->limiting)
        limiting_mark(scheme->limiting);
    step_clusters(scheme, time, step);
    if (choose_time_step(scheme))
        return true;

    halo_finish(scheme->domain->halo);
    ranks_agree(check_cells(scheme, error), error);
    save_or_go_back(scheme, true);
    if (scheme->limiting)
        limiting_go_back(scheme->limiting);
    scheme_restored(scheme);
    return false;
}
