/* The host's side of rodeo/limiter.h: shows cells to the plugin's `survey` and `limit`. Where the
 * scheme's blocks are as wide as a batch, the plugin works on them in place.
 *
 * A limiter with subcells sees most blocks as soon as the scheme has corrected them, while they are
 * in the cache. A block is late if it has patches or meets another level or rank, since it or its
 * neighbours are not ready by then. For other limiters, all blocks are late. */
#include "base/context.h"
#include "dg/limiting/state.h"

#include <omp.h>
#include <rodeo/gas.h>
#include <rodeo/simd.h>
#include <string.h>

/* How many blocks ahead the means are prefetched; they lie too far apart for the processor. */
#define SURVEY_LEAD 8

/* A batch, and room for what the scheme's own arrays cannot supply. */
struct buffer {
    _Alignas(64) double modes[RODEO_MAX_MODES][VARS][RODEO_LANES];
    double mean[VARS][RODEO_LANES];
    int32_t cell[RODEO_LANES], place[RODEO_LANES];
    unsigned char troubled[RODEO_LANES];
    const double (*subcells[RODEO_LANES])[VARS];
    rodeo_limiter_batch batch;
};

static void clear_buffer(struct buffer *buffer) {
    memset(buffer->cell, -1, sizeof buffer->cell);
    memset(buffer->place, 0, sizeof buffer->place);
    memset(buffer->troubled, 0, sizeof buffer->troubled);
    buffer->batch = (rodeo_limiter_batch){.size = sizeof buffer->batch,
                                          .cell = buffer->cell,
                                          .modes = buffer->modes,
                                          .troubled = buffer->troubled,
                                          .place = buffer->place};
}

/* A limiter that keeps these leaves nothing for the balance of axisymmetric.c to undo. */
static void load_ring_means(const struct limiting *limiting, struct buffer *buffer) {
    for (int lane = 0; lane < RODEO_LANES; lane++) {
        double modes[RODEO_MAX_MODES][VARS], totals[VARS];
        if (buffer->batch.cell[lane] < 0 || buffer->batch.cell[lane] >= limiting->mesh->owned)
            continue;
        for (int i = 0; i < VARS * limiting->element->modes; i++)
            modes[i / VARS][i % VARS] = buffer->batch.modes[i / VARS][i % VARS][lane];
        const double volume =
            scheme_ring_totals(limiting->scheme, buffer->batch.cell[lane], modes, totals);
        /* The projection of a spike on the axis may leave a ring with less than nothing. */
        for (int v = 0; v < VARS && rodeo_is_physical(limiting->problem->gamma, totals); v++)
            buffer->mean[v][lane] = totals[v] / volume;
    }
}

static void load_means(const struct limiting *limiting, struct buffer *buffer, bool has_patches) {
    double(*modes)[VARS][RODEO_LANES] = buffer->batch.modes;
    buffer->batch.mean = modes[0];
    if (!has_patches && limiting->subcell) /* any other limiter may write to mode 0 */
        return;
    buffer->batch.mean = memcpy(buffer->mean, modes[0], sizeof buffer->mean);
    for (int lane = 0; has_patches && lane < RODEO_LANES; lane++) {
        const int32_t cell = buffer->batch.cell[lane];
        const double *moments = cell < 0 ? NULL : scheme_merged_moments(limiting->scheme, cell);
        for (int m = 1; moments && m < limiting->element->modes; m++) {
            const double share = moments[m] / moments[0];
            for (int v = 0; v < VARS; v++)
                buffer->mean[v][lane] += share * modes[m][v][lane];
        }
    }
}

/* Of a narrow block. Its width is 2 or 4, and the compiler is to know which. */
RODEO_INLINE void copy_modes(int modes, int width, const double *from, int from_stride, double *to,
                             int to_stride) {
    for (int m = 0; m < modes; m++, from += VARS * from_stride, to += VARS * to_stride)
#pragma GCC unroll 4
        for (int v = 0; v < VARS; v++)
            if (width == 4)
                memcpy(to + v * to_stride, from + v * from_stride, sizeof(double[4]));
            else
                memcpy(to + v * to_stride, from + v * from_stride, sizeof(double[2]));
}

/* Of so many that are left. */
static int blocks_in_batch(const struct limiting *limiting, int32_t left) {
    const int most = RODEO_LANES >> __builtin_ctz(limiting->blocks.width);
    return left < most ? left : most;
}

/* With `only_means`, the other modes may be missing. */
static void load_blocks(const struct limiting *limiting, const int32_t *block, int count,
                        bool previous, bool only_means, struct buffer *buffer) {
    const int width = limiting->blocks.width;
    bool has_patches = false;
    for (int i = 0; i < count; i++)
        has_patches |= limiting->examination.has_patches[block[i]];
    clear_buffer(buffer);
    if (width == RODEO_LANES) {
        const int32_t first = *block * RODEO_LANES;
#pragma omp simd
        for (int lane = 0; lane < RODEO_LANES; lane++)
            buffer->place[lane] = first + lane;
        buffer->batch.cell = limiting->blocks.cell_at + first;
        buffer->batch.modes = (void *)scheme_block(limiting->scheme, *block, previous);
    } else {
        const int modes = only_means && !has_patches ? 1 : limiting->element->modes;
        if (count * width < RODEO_LANES)
            memset(buffer->modes, 0, modes * sizeof *buffer->modes);
        for (int i = 0; i < count; i++) {
            for (int lane = i * width, slot = block[i] * width; lane < (i + 1) * width; lane++) {
                buffer->cell[lane] = limiting->blocks.cell_at[slot];
                buffer->place[lane] = slot++;
            }
            copy_modes(modes, width, scheme_block(limiting->scheme, block[i], previous), width,
                       (double *)buffer->modes + i * width, RODEO_LANES);
        }
    }
    load_means(limiting, buffer, has_patches);
}

static void load_subcells(const struct store *store, const int32_t *block, int count,
                          struct buffer *buffer) {
    for (int i = 0; store && i < count; i++)
        if (store->in_block[block[i]])
            buffer->batch.subcells = buffer->subcells;
    for (int lane = 0; store && buffer->batch.subcells && lane < RODEO_LANES; lane++) {
        const int32_t cell = buffer->batch.cell[lane];
        const struct subcell_states *states = cell < 0 ? NULL : store->of_cell[cell];
        buffer->subcells[lane] = states ? states->state : NULL;
        if (states)
            prefetch(states, store_cell_bytes(store));
    }
}

/* Inside a parallel region, with no barrier at the end. */
static void survey(const struct limiting *limiting, const struct list *blocks) {
    const rodeo_limiter_ops *ops = limiting->examination.ops;
    const bool only_means = ops->survey_means != NULL;
    if (!only_means && !ops->survey)
        return;
    const int most = blocks_in_batch(limiting, INT32_MAX);
#pragma omp for schedule(static, 32) nowait
    for (int32_t i = 0; i < blocks->count; i += most) {
        for (int32_t j = i + SURVEY_LEAD; j < i + SURVEY_LEAD + most && j < blocks->count; j++)
            prefetch(scheme_block(limiting->scheme, blocks->item[j], true),
                     sizeof(double[VARS]) * limiting->blocks.width);
        const int count = blocks_in_batch(limiting, blocks->count - i);
        struct buffer buffer;
        load_blocks(limiting, blocks->item + i, count, true, only_means, &buffer);
        load_subcells(limiting->examination.store, blocks->item + i, count, &buffer);
        buffer.batch.modes = only_means ? NULL : buffer.batch.modes;
        (only_means ? ops->survey_means : ops->survey)(limiting->plugin->self, &buffer.batch);
    }
}

/* Bit i is set if the plugin flags the cell in lane i. */
static unsigned limit(const struct limiting *limiting, struct buffer *buffer) {
    static const unsigned char none[RODEO_LANES];
    limiting->examination.ops->limit(limiting->plugin->self, &buffer->batch);
    unsigned flags = 0;
    if (memcmp(buffer->troubled, none, sizeof none) != 0)
        for (int lane = 0; lane < RODEO_LANES; lane++)
            flags |= (unsigned)(buffer->troubled[lane] && buffer->batch.cell[lane] >= 0) << lane;
    return flags;
}

static void limit_blocks(const struct limiting *limiting, const int32_t *block, int count,
                         bool initial) {
    const int width = limiting->blocks.width;
    struct buffer buffer;
    load_blocks(limiting, block, count, initial, false, &buffer);
    if (limiting->problem->axisymmetric && !limiting->subcell)
        load_ring_means(limiting, &buffer);
    const unsigned flags = limit(limiting, &buffer);
    for (int i = 0; i < count; i++) {
        limiting->examination.troubled[block[i]] = flags >> i * width & ((1U << width) - 1);
        if (!flags || limiting->subcell)
            continue;
        if (width != RODEO_LANES)
            copy_modes(limiting->element->modes, width, (double *)buffer.modes + i * width,
                       RODEO_LANES, scheme_block(limiting->scheme, block[i], initial), width);
        scheme_block_changed(limiting->scheme, block[i]);
    }
}

static void limit_corrected(void *context, int32_t first, int32_t end) {
    struct limiting *limiting = context;
    const double began = seconds_now();
    int32_t waiting[RODEO_LANES];
    int count = 0;
    for (int32_t block = first; block < end; block++) {
        if (!limiting->examination.is_late[block])
            waiting[count++] = block;
        if (count * limiting->blocks.width == RODEO_LANES || (count && block == end - 1)) {
            limit_blocks(limiting, waiting, count, false);
            count = 0;
        }
    }
    const double seconds = (seconds_now() - began) / omp_get_num_threads();
#pragma omp atomic
    limiting->seconds += seconds;
}

/* With subcells, the survey comes before the step, so that blocks can be examined during it. */
const struct watcher *limiting_watch(struct limiting *limiting, int levels) {
    if (!limiting->examination.store)
        return NULL;
    const double began = seconds_now();
    int32_t blocks = 0;
    for (int level = 0; level < levels; level++)
        blocks += limiting->examination.own[level].count;
#pragma omp parallel num_threads(TEAM(limiting, blocks))
    for (int level = 0; level < levels; level++)
        survey(limiting, &limiting->examination.own[level]);
    limiting->seconds += seconds_now() - began;
    return &limiting->examination.watcher;
}

void examine_level(const struct limiting *limiting, int level, bool initial) {
    const struct list *late = &limiting->examination.late[level];
#pragma omp parallel num_threads(TEAM(limiting, late->count * limiting->blocks.width))
    {
        if (!limiting->subcell)
            survey(limiting, &limiting->examination.own[level]);
        survey(limiting, &limiting->examination.nearby[level]);
#pragma omp barrier
#pragma omp for schedule(static, 16) nowait
        for (int32_t i = 0; i < late->count; i += RODEO_LANES / limiting->blocks.width)
            limit_blocks(limiting, late->item + i, blocks_in_batch(limiting, late->count - i),
                         initial);
    }
}

unsigned examine_cells(const struct limiting *limiting, int count, const int32_t *cell,
                       const double (*modes)[RODEO_MAX_MODES][VARS]) {
    struct buffer buffer;
    bool has_patches = false;
    clear_buffer(&buffer);
    for (int lane = 0; lane < count; lane++) {
        buffer.cell[lane] = cell[lane];
        buffer.place[lane] = limiting->blocks.slot_of[cell[lane]];
        has_patches |= scheme_merged_moments(limiting->scheme, cell[lane]) != NULL;
    }
    for (int lane = 0; lane < RODEO_LANES; lane++)
        for (int m = 0; m < limiting->element->modes; m++)
#pragma GCC unroll 4
            for (int v = 0; v < VARS; v++)
                buffer.modes[m][v][lane] = modes[lane < count ? lane : 0][m][v];
    load_means(limiting, &buffer, has_patches);
    return limit(limiting, &buffer);
}

/* In a set of levels, this bit stands for all halo cells. */
#define IN_HALO (1U << MAX_LEVELS)

static unsigned level_set(const struct limiting *limiting, int32_t cell) {
    return cell < limiting->mesh->owned ? 1U << limiting->domain->level[cell] : IN_HALO;
}

/* By block: the levels of the cells that share a vertex with its own. */
static unsigned *levels_near(const struct limiting *limiting) {
    const rodeo_mesh *mesh = limiting->mesh;
    SCOPED unsigned *at_vertex = allocate(mesh->vertices, sizeof *at_vertex);
    unsigned *near = allocate(limiting->blocks.count, sizeof *near);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        for (int c = 0; c < 3; c++)
            at_vertex[mesh->vertex[mesh->corner[cell][c]]] |= level_set(limiting, cell);
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        unsigned *set = &near[limiting->blocks.slot_of[cell] / limiting->blocks.width];
        for (int c = 0; c < 3; c++)
            *set |= at_vertex[mesh->vertex[mesh->corner[cell][c]]];
    }
    return near;
}

void examine_prepare(struct limiting *limiting) {
    const struct blocks *blocks = &limiting->blocks;
    struct examination *all = &limiting->examination;
    all->watcher = (struct watcher){limit_corrected, limiting};
    KEEP(&limiting->arena, all->has_patches, blocks->count);
    KEEP(&limiting->arena, all->is_late, blocks->count);
    KEEP(&limiting->arena, all->troubled, blocks->count);
    KEEP(&limiting->arena, all->viscous, blocks->count);
    for (int level = 0; level < limiting->domain->levels; level++) {
        KEEP_GROWING(&limiting->arena, all->own[level].item);
        KEEP_GROWING(&limiting->arena, all->late[level].item);
        KEEP_GROWING(&limiting->arena, all->nearby[level].item);
    }
    for (int32_t cell = 0; cell < limiting->mesh->cells; cell++)
        if (scheme_merged_moments(limiting->scheme, cell))
            all->has_patches[blocks->slot_of[cell] / blocks->width] = true;
    SCOPED unsigned *near = levels_near(limiting);
    for (int32_t block = 0; block < blocks->count; block++) {
        const unsigned own = level_set(limiting, blocks->cell_at[block * blocks->width]);
        all->is_late[block] = !limiting->subcell || all->has_patches[block] || near[block] != own;
        for (int level = 0; level < limiting->domain->levels; level++) {
            if (own >> level & 1)
                list_add(&all->own[level], block);
            else if (near[block] >> level & 1)
                list_add(&all->nearby[level], block);
            if (own >> level & 1 && all->is_late[block])
                list_add(&all->late[level], block);
        }
    }
}
