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

static void take_means(const struct limiting *limiting, struct tray *tray, bool has_patches) {
    double(*modes)[4][RODEO_LANES] = tray->batch.modes;
    memcpy(tray->mean, modes[0], sizeof tray->mean);
    for (int lane = 0; has_patches && lane < RODEO_LANES; lane++) {
        const int32_t cell = tray->cell[lane];
        const double *moments = cell < 0 ? NULL : scheme_merged_moments(limiting->scheme, cell);
        for (int m = 1; moments && m < limiting->element->modes; m++)
            for (int v = 0; v < 4; v++)
                tray->mean[v][lane] += moments[m] / moments[0] * modes[m][v][lane];
    }
}

/* Between a narrow block and the tray's lanes from `first` on. */
static void copy_block(const struct limiting *limiting, double *block, struct tray *tray, int first,
                       bool back) {
    for (int row = 0; row < 4 * limiting->element->modes; row++) {
        double *ours = &tray->modes[row / 4][row % 4][first],
               *theirs = block + row * limiting->blocks.width;
        for (int lane = 0; lane < limiting->blocks.width; lane++)
            *(back ? theirs + lane : ours + lane) = back ? ours[lane] : theirs[lane];
    }
}

/* Loads as many blocks as fit, from number `first` of the list on, and returns their number. */
static int load_blocks(const struct limiting *limiting, const struct list *blocks, int32_t first,
                       bool previous, struct tray *tray) {
    const int width = limiting->blocks.width;
    bool has_patches = false;
    int count = 0;
    clear_tray(tray);
    if (blocks->count - first < RODEO_LANES / width)
        memset(tray->modes, 0, sizeof tray->modes);
    for (; count * width < RODEO_LANES && first + count < blocks->count; count++) {
        const int32_t block = blocks->item[first + count];
        double *modes = scheme_block(limiting->scheme, block, previous);
        memcpy(tray->cell + count * width, limiting->blocks.cell_at + block * width,
               width * sizeof *tray->cell);
        if (width == RODEO_LANES)
            tray->batch.modes = (double(*)[4][RODEO_LANES])modes;
        else
            copy_block(limiting, modes, tray, count * width, false);
        has_patches |= limiting->has_patches[block];
    }
    take_means(limiting, tray, has_patches);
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
    struct tray tray;
    const int count = load_blocks(limiting, blocks, first, initial, &tray);
    if (!limit(limiting, &tray) || limiting->subcell_ops)
        return;
    for (int i = 0; i < count; i++) {
        const int32_t block = blocks->item[first + i];
        if (limiting->blocks.width != RODEO_LANES)
            copy_block(limiting, scheme_block(limiting->scheme, block, initial), &tray,
                       i * limiting->blocks.width, true);
        scheme_block_changed(limiting->scheme, block);
    }
}

void examine_level(struct limiting *limiting, int level, bool initial) {
    const struct list *own = &limiting->own_blocks[level], *near = &limiting->near_blocks[level];
    const int stride = RODEO_LANES / limiting->blocks.width;
    const bool surveys =
        RODEO_HAS(limiting->ops, rodeo_limiter_ops, survey) && limiting->ops->survey;
    limiting->flagged.count = 0;
#pragma omp parallel num_threads(TEAM(limiting, own->count * limiting->blocks.width))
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
    limiting->flagged.count = 0;
#pragma omp parallel for schedule(dynamic) num_threads(TEAM(limiting, 4 * cells->count))
    for (int32_t first = 0; first < cells->count; first += RODEO_LANES) {
        struct tray tray;
        clear_tray(&tray);
        memset(tray.modes, 0, limiting->element->modes * sizeof *tray.modes);
        for (int lane = 0; lane < RODEO_LANES && first + lane < cells->count; lane++) {
            double modes[RODEO_MAX_MODES][4];
            tray.cell[lane] = cells->item[first + lane];
            scheme_get_candidate(limiting->scheme, tray.cell[lane], modes);
            for (int m = 0; m < limiting->element->modes; m++)
                for (int v = 0; v < 4; v++)
                    tray.modes[m][v][lane] = modes[m][v];
        }
        take_means(limiting, &tray, true);
        limit(limiting, &tray);
    }
}

void examine_prepare(struct limiting *limiting) {
    const rodeo_mesh *mesh = limiting->mesh;
    unsigned *at_vertex, *own, *near; /* sets of the levels of owned cells */
    NEW(at_vertex, mesh->vertices);
    NEW(own, limiting->blocks.count);
    NEW(near, limiting->blocks.count);
    NEW(limiting->has_patches, limiting->blocks.count);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        own[limiting->blocks.slot_of[cell] / limiting->blocks.width] = 1U
                                                                       << level_of(limiting, cell);
        for (int c = 0; c < 3; c++)
            at_vertex[mesh->vertex[mesh->corner[cell][c]]] |= 1U << level_of(limiting, cell);
    }
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        const int32_t block = limiting->blocks.slot_of[cell] / limiting->blocks.width;
        limiting->has_patches[block] |= scheme_merged_moments(limiting->scheme, cell) != NULL;
        for (int c = 0; c < 3; c++)
            near[block] |= at_vertex[mesh->vertex[mesh->corner[cell][c]]];
    }
    for (int32_t block = 0; block < limiting->blocks.count; block++)
        for (int level = 0; level < limiting->domain->levels; level++) {
            if (own[block] >> level & 1)
                list_add(&limiting->own_blocks[level], block);
            if (near[block] >> level & 1)
                list_add(&limiting->near_blocks[level], block);
        }
    free(at_vertex);
    free(own);
    free(near);
}
