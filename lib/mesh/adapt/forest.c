/* The forests of a run: growing the next one within its limits, and comparing two. */
#include "mesh/adapt/refinement.h"
#include "mesh/motion.h"
#include "mesh/view/private.h"

#include <string.h>

#define RATION_ROUNDS 12

static void base_release(struct forest_base *base) {
    if (--base->users > 0)
        return;
    draft_free(&base->roots);
    walls_release(base->walls);
    free((void *)base->floor.depth);
    free(base);
}

void forest_free(struct forest *forest) {
    if (!forest || --forest->users > 0)
        return;
    base_release(forest->base);
    walls_release(forest->moved);
    draft_free(&forest->leaves);
    free(forest->depth);
    free(forest->leaf);
    free(forest);
}

struct forest *forest_start(struct draft roots) {
    struct forest *forest = allocate(1, sizeof *forest);
    forest->users = 1;
    *NEW(forest->base, 1) = (struct forest_base){.users = 1, .roots = roots};
    return forest;
}

struct forest *forest_of_mesh(const rodeo_mesh *whole) {
    mesh_of(whole)->forest->users++;
    return mesh_of(whole)->forest;
}

struct draft forest_copy_uncut(const struct forest *forest) {
    struct draft draft = draft_copy(forest_uncut(forest));
    NEW(draft.leaf, draft.cells);
    for (int32_t leaf = 0; leaf < draft.cells; leaf++)
        draft.leaf[leaf] = leaf;
    return draft;
}

struct forest *forest_grown(const struct forest *from, struct refinement *refinement) {
    refinement_sort(refinement);
    struct forest *forest = allocate(1, sizeof *forest);
    *forest = (struct forest){.users = 1, .base = from->base, .leaves = refinement->draft};
    from->base->users++;
    forest->moved = from->moved ? walls_share(from->moved) : NULL;
    NEW(forest->depth, forest->leaves.cells);
    for (int32_t leaf = 0; leaf < forest->leaves.cells; leaf++)
        forest->depth[leaf] = refinement->lineage[leaf].depth;
    free(refinement->lineage);
    return forest;
}

static struct depth_list depths_of(const struct forest *forest) {
    return (struct depth_list){forest->leaves.cells, forest->depth};
}

static struct forest *grow(const struct forest *from, struct depth_list list,
                           const unsigned char *wanted) {
    struct refinement refinement;
    refinement_start(&refinement, &from->base->roots, from->base->walls);
    refinement_follow(&refinement, list, wanted);
    return forest_grown(from, &refinement);
}

struct forest_limits forest_limits(const struct forest *forest) {
    return forest->base->limits;
}

/* Steps through the leaves of two lists that overlap. Their places wrap round, which is harmless
 * since they never lie a whole root apart. */
struct pairing {
    struct depth_list of[2];
    int32_t leaf[2];
    uint64_t start[2];
};

static void next_pair(struct pairing *pair) {
    uint64_t end[2];
    for (int i = 0; i < 2; i++)
        end[i] = pair->start[i] + (ROOT_SPAN >> pair->of[i].depth[pair->leaf[i]]);
    for (int i = 0; i < 2; i++)
        if (end[!i] - end[i] <= ROOT_SPAN) {
            pair->start[i] = end[i];
            pair->leaf[i]++;
        }
}

static struct forest *grow_above_floor(const struct forest *from, unsigned char *wanted) {
    const struct forest_base *base = from->base;
    for (struct pairing pair = {.of = {depths_of(from), base->floor}};
         pair.leaf[0] < from->leaves.cells; next_pair(&pair))
        if (wanted[pair.leaf[0]] < base->floor.depth[pair.leaf[1]])
            wanted[pair.leaf[0]] = base->floor.depth[pair.leaf[1]];
    return grow(from, depths_of(from), wanted);
}

static struct forest *grow_lowered(const struct forest *from, const float *depth, double by) {
    SCOPED unsigned char *wanted = allocate(from->leaves.cells, 1);
    for (int32_t leaf = 0; leaf < from->leaves.cells; leaf++)
        wanted[leaf] = (unsigned char)clamp(ceil(depth[leaf] - by), 0, from->base->limits.depth);
    return grow_above_floor(from, wanted);
}

/* A low estimate of the leaves that it would have, so that no far too large forest is ever grown.
 */
static double least_leaves(const struct forest *from, const float *depth, double by) {
    double leaves = 0;
    for (int32_t leaf = 0; leaf < from->leaves.cells; leaf++) {
        const int wanted = (int)clamp(ceil(depth[leaf] - by), 0, from->base->limits.depth);
        leaves += ldexp(1, wanted - from->depth[leaf]);
    }
    return leaves;
}

/* NULL if it would have more leaves. */
static struct forest *grow_within(const struct forest *from, const float *depth, double by,
                                  double leaves) {
    struct forest *forest =
        least_leaves(from, depth, by) <= leaves ? grow_lowered(from, depth, by) : NULL;
    if (forest && forest->leaves.cells <= leaves)
        return forest;
    forest_free(forest);
    return NULL;
}

/* The least lowering that leaves few enough, by bisection; the floor if none does. */
static struct forest *grow_rationed(const struct forest *from, const float *depth, double leaves) {
    double low = 0, high = 0;
    for (int32_t leaf = 0; leaf < from->leaves.cells; leaf++)
        high = greater(high, depth[leaf]);
    struct forest *best = grow_lowered(from, depth, high);
    for (int round = 0; round < RATION_ROUNDS && best->leaves.cells < 0.97 * leaves; round++) {
        struct forest *trial = grow_within(from, depth, 0.5 * (low + high), leaves);
        *(trial ? &high : &low) = 0.5 * (low + high);
        if (trial) {
            forest_free(best);
            best = trial;
        }
    }
    return best;
}

static bool is_same(struct depth_list a, struct depth_list b) {
    return a.leaves == b.leaves && memcmp(a.depth, b.depth, a.leaves) == 0;
}

/* How many leaves the bodies will take is known only once they are cut out, so it may try again. */
struct forest *forest_adapt(const struct forest *from, const struct mark *mark, rodeo_mesh **mesh,
                            bool *rationed, struct error *error) {
    const struct forest_base *base = from->base;
    SCOPED float *depth = forest_spread(from, mark);
    struct forest *forest = NULL;
    *rationed = false;
    for (double leaves = (double)base->limits.cells + from->leaves.cells - from->cells;;) {
        forest = *rationed ? NULL : grow_within(from, depth, 0, leaves);
        *rationed = !forest;
        forest = forest ? forest : grow_rationed(from, depth, leaves);
        *mesh = NULL;
        if (is_same(depths_of(forest), depths_of(from)))
            break;
        *mesh = mesh_cut(forest, false, error);
        if (*mesh &&
            (forest->cells <= base->limits.cells || is_same(depths_of(forest), base->floor)))
            break;
        leaves = forest->leaves.cells - 1.5 * (forest->cells - base->limits.cells);
        *rationed = true;
        forest_free(forest);
        forest = NULL;
        if (!*mesh)
            break;
        mesh_free(*mesh);
    }
    return forest;
}

struct forest *forest_focus(const struct forest *from, const struct focus *focus, int32_t count,
                            rodeo_mesh **mesh, bool *rationed, struct error *error) {
    struct forest_base *base = from->base;
    struct refinement refinement;
    refinement_start(&refinement, &base->roots, base->walls);
    refinement_follow(&refinement, depths_of(from), from->depth);
    refinement_focus(&refinement, focus, count, base->limits.depth);
    struct forest *forest = forest_grown(from, &refinement);
    const bool same = is_same(depths_of(forest), depths_of(from));
    *mesh = same ? NULL : mesh_cut(forest, false, error);
    *rationed = *mesh && forest->cells > base->limits.cells;
    if (*rationed) {
        mesh_free(*mesh);
        *mesh = NULL;
    }
    if (*mesh || same || *rationed)
        return forest;
    forest_free(forest);
    return NULL;
}

struct forest *forest_move(const struct forest *from, const struct sweep *sweep, rodeo_mesh **mesh,
                           struct error *error) {
    struct forest moved = *from;
    moved.moved = walls_moved(from->base->walls, &from->base->roots, sweep);
    struct forest *forest = forest_find_floor(&moved);
    if (from->base->limits.depth > 0) { /* adaptation will coarsen what the bodies leave behind */
        SCOPED unsigned char *wanted =
            memcpy(allocate(from->leaves.cells, 1), from->depth, from->leaves.cells);
        forest_free(forest);
        forest = grow_above_floor(&moved, wanted);
    }
    walls_release(moved.moved);
    *mesh = mesh_cut(forest, false, error);
    if (*mesh)
        return forest;
    forest_free(forest);
    return NULL;
}

const unsigned char *forest_depths(const struct forest *forest, int32_t *leaves) {
    *leaves = forest->leaves.cells;
    return forest->depth;
}

uint64_t forest_fingerprint(const struct forest *forest) {
    const struct draft *roots = &forest->base->roots;
    uint64_t hash = FINGERPRINT_SEED;
    for (int32_t side = 0; side < 3 * roots->cells; side++)
        hash = fingerprint_with(hash, side_start(roots, side));
    return hash;
}

bool depth_list_fills(struct depth_list list, int32_t roots) {
    uint64_t reached = 0;
    for (int32_t leaf = 0; leaf < list.leaves; leaf++) {
        if (roots == 0 || list.depth[leaf] > 2 * MAX_ADAPT_LEVELS ||
            reached % (ROOT_SPAN >> list.depth[leaf]) != 0)
            return false;
        reached = (reached + (ROOT_SPAN >> list.depth[leaf])) % ROOT_SPAN;
        roots -= reached == 0;
    }
    return roots == 0;
}

rodeo_mesh *forest_restore(const struct forest *from, const unsigned char *depths, size_t leaves,
                           struct error *error) {
    SCOPED unsigned char *none = allocate(from->base->roots.cells, 1);
    const struct depth_list list =
        !depths ? (struct depth_list){from->base->roots.cells, none}
                : (struct depth_list){(int32_t)lesser((double)leaves, INT32_MAX), depths};
    struct forest *forest =
        depth_list_fills(list, from->base->roots.cells) ? grow(from, list, list.depth) : NULL;
    rodeo_mesh *mesh = NULL;
    if (forest && is_same(depths_of(forest), list))
        mesh = mesh_cut(forest, false, error);
    else
        error_set(error, RODEO_BAD_INPUT, "its mesh cannot be made from this case's by bisection");
    forest_free(forest);
    return mesh;
}

int forest_cell_depth(const struct forest *forest, int32_t id) {
    return forest->depth[forest->leaf[id]];
}

static bool is_same_triangle(const struct forest *a, int32_t leaf_a, const struct forest *b,
                             int32_t leaf_b) {
    bool same = true;
    for (int i = 0; same && i < 3; i++) {
        const vec apart =
            side_start(&a->leaves, 3 * leaf_a + i) - side_start(&b->leaves, 3 * leaf_b + i);
        same = apart[0] == 0 && apart[1] == 0;
    }
    return same;
}

int32_t *forest_same_cells(const struct forest *from, const struct forest *to) {
    int32_t *twin = allocate(from->cells, sizeof *twin);
    memset(twin, -1, from->cells * sizeof *twin);
    int32_t old = 0, new = 0;
    for (struct pairing pair = {.of = {depths_of(from), depths_of(to)}};
         old < from->cells && new < to->cells; next_pair(&pair)) {
        const int32_t *leaf = pair.leaf;
        old += from->leaf[old] < leaf[0];
        new += to->leaf[new] < leaf[1];
        if (old < from->cells && new < to->cells && from->leaf[old] == leaf[0] &&
            to->leaf[new] == leaf[1] && is_same_triangle(from, leaf[0], to, leaf[1]))
            twin[old] = new;
        if (leaf[0] + 1 == from->leaves.cells && leaf[1] + 1 == to->leaves.cells)
            break;
    }
    return twin;
}
