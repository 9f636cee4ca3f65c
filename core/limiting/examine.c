/* Shows cells to the plugin's `survey` and `limit`. Where the scheme's blocks are as wide as a
 * batch, the plugin works on them in place. */
#include "limiting/state.h"

#include <string.h>

/* A batch, and room for what the scheme's own arrays cannot supply. */
struct tray {
    _Alignas(64) double modes[RODEO_MAX_MODES][4][RODEO_LANES];
    double mean[4][RODEO_LANES];
    int32_t cell[RODEO_LANES];
    unsigned char troubled[RODEO_LANES];
    rodeo_limiter_batch batch;
};

static void clear_tray(struct tray *tray) {
    memset(tray->cell, -1, sizeof tray->cell);
    memset(tray->troubled, 0, sizeof tray->troubled);
    tray->batch = (rodeo_limiter_batch){.size = sizeof tray->batch,
                                        .cell = tray->cell,
                                        .modes = tray->modes,
                                        .mean = tray->mean,
                                        .troubled = tray->troubled};
}

static void take_means(const struct scheme *scheme, struct tray *tray, bool has_patches) {
    double(*modes)[4][RODEO_LANES] = tray->batch.modes;
    memcpy(tray->mean, modes[0], sizeof tray->mean);
    for (int lane = 0; has_patches && lane < RODEO_LANES; lane++) {
        const int32_t cell = tray->cell[lane];
        const double *moments = cell < 0 ? NULL : scheme_merged_moments(scheme, cell);
        for (int m = 1; moments && m < scheme->modes; m++)
            for (int v = 0; v < 4; v++)
                tray->mean[v][lane] += moments[m] / moments[0] * modes[m][v][lane];
    }
}

/* Padding comes last in a block, so the first lane holds a cell. */
static double *block_modes(const struct scheme *scheme, int32_t block, bool previous) {
    const int level = level_of(scheme, scheme->cell_at[block * scheme->width]);
    double *all = previous ? accepted(scheme, level) : candidate(scheme, level);
    return all + block * block_values(scheme);
}

/* Between a narrow block and the tray's lanes from `first` on. */
static void copy_block(const struct scheme *scheme, double *block, struct tray *tray, int first,
                       bool back) {
    for (int row = 0; row < 4 * scheme->modes; row++) {
        double *ours = &tray->modes[row / 4][row % 4][first], *theirs = block + row * scheme->width;
        for (int lane = 0; lane < scheme->width; lane++)
            *(back ? theirs + lane : ours + lane) = back ? ours[lane] : theirs[lane];
    }
}

/* Loads as many blocks as fit, from number `first` of the list on, and returns their number. */
static int load_blocks(const struct limiting *limiting, const struct list *blocks, int32_t first,
                       bool previous, struct tray *tray) {
    const struct scheme *scheme = limiting->scheme;
    const int width = scheme->width;
    bool has_patches = false;
    int count = 0;
    clear_tray(tray);
    if (blocks->count - first < RODEO_LANES / width)
        memset(tray->modes, 0, sizeof tray->modes);
    for (; count * width < RODEO_LANES && first + count < blocks->count; count++) {
        const int32_t block = blocks->item[first + count];
        double *modes = block_modes(scheme, block, previous);
        memcpy(tray->cell + count * width, scheme->cell_at + block * width,
               width * sizeof *tray->cell);
        if (width == RODEO_LANES)
            tray->batch.modes = (double(*)[4][RODEO_LANES])modes;
        else
            copy_block(scheme, modes, tray, count * width, false);
        has_patches |= limiting->has_patches[block];
    }
    take_means(scheme, tray, has_patches);
    return count;
}

/* True if the plugin flagged a cell. The order of the list is of no account. */
static bool limit(struct limiting *limiting, struct tray *tray) {
    bool any = false;
    limiting->ops->limit(limiting->plugin->self, &tray->batch);
    for (int lane = 0; lane < RODEO_LANES; lane++) {
        if (!tray->troubled[lane] || tray->cell[lane] < 0)
            continue;
        any = true;
#pragma omp critical(limiting_flagged)
        list_add(&limiting->flagged, tray->cell[lane]);
    }
    return any;
}

static void limit_blocks(struct limiting *limiting, const struct list *blocks, int32_t first,
                         bool initial) {
    const struct scheme *scheme = limiting->scheme;
    struct tray tray;
    const int count = load_blocks(limiting, blocks, first, initial, &tray);
    if (!limit(limiting, &tray) || limiting->subcell_ops)
        return;
    for (int i = 0; i < count; i++) {
        const int32_t block = blocks->item[first + i];
        if (scheme->width != RODEO_LANES)
            copy_block(scheme, block_modes(scheme, block, initial), &tray, i * scheme->width, true);
        scheme->changed[block] = 1;
    }
}

void examine_level(struct limiting *limiting, int level, bool initial) {
    const struct list *own = &limiting->own_blocks[level], *near = &limiting->near_blocks[level];
    const int stride = RODEO_LANES / limiting->scheme->width;
    const bool surveys =
        RODEO_HAS(limiting->ops, rodeo_limiter_ops, survey) && limiting->ops->survey;
    limiting->flagged.count = 0;
#pragma omp parallel num_threads(TEAM(limiting->scheme, own->count * limiting->scheme->width))
    {
#pragma omp for schedule(static)
        for (int32_t first = 0; first < (surveys ? near->count : 0); first += stride) {
            struct tray tray;
            load_blocks(limiting, near, first, true, &tray);
            limiting->ops->survey(limiting->plugin->self, &tray.batch);
        }
#pragma omp for schedule(static, 16) nowait
        for (int32_t first = 0; first < own->count; first += stride)
            limit_blocks(limiting, own, first, initial);
    }
}

void examine_cells(struct limiting *limiting, const struct list *cells) {
    const struct scheme *scheme = limiting->scheme;
    limiting->flagged.count = 0;
#pragma omp parallel for schedule(dynamic) num_threads(TEAM(scheme, 4 * cells->count))
    for (int32_t first = 0; first < cells->count; first += RODEO_LANES) {
        struct tray tray;
        clear_tray(&tray);
        memset(tray.modes, 0, scheme->modes * sizeof *tray.modes);
        for (int lane = 0; lane < RODEO_LANES && first + lane < cells->count; lane++) {
            double modes[RODEO_MAX_MODES][4];
            tray.cell[lane] = cells->item[first + lane];
            scheme_get_candidate(scheme, tray.cell[lane], modes);
            for (int m = 0; m < scheme->modes; m++)
                for (int v = 0; v < 4; v++)
                    tray.modes[m][v][lane] = modes[m][v];
        }
        take_means(scheme, &tray, true);
        limit(limiting, &tray);
    }
}

void examine_prepare(struct limiting *limiting) {
    const struct scheme *scheme = limiting->scheme;
    const rodeo_mesh *mesh = scheme->mesh;
    unsigned *at_vertex, *own, *near; /* sets of the levels of owned cells */
    NEW(at_vertex, mesh->vertices);
    NEW(own, scheme->blocks);
    NEW(near, scheme->blocks);
    NEW(limiting->has_patches, scheme->blocks);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        own[scheme->slot_of[cell] / scheme->width] = 1U << level_of(scheme, cell);
        for (int c = 0; c < 3; c++)
            at_vertex[mesh->vertex[mesh->corner[cell][c]]] |= 1U << level_of(scheme, cell);
    }
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        const int32_t block = scheme->slot_of[cell] / scheme->width;
        limiting->has_patches[block] |= scheme_merged_moments(scheme, cell) != NULL;
        for (int c = 0; c < 3; c++)
            near[block] |= at_vertex[mesh->vertex[mesh->corner[cell][c]]];
    }
    for (int32_t block = 0; block < scheme->blocks; block++)
        for (int level = 0; level < scheme->levels; level++) {
            if (own[block] >> level & 1)
                list_add(&limiting->own_blocks[level], block);
            if (near[block] >> level & 1)
                list_add(&limiting->near_blocks[level], block);
        }
    free(at_vertex);
    free(own);
    free(near);
}
