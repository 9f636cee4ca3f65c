/* Newest-vertex bisection: a cell is halved across the edge that faces its newest corner. Two
 * rounds halve every edge, so thin cells keep their direction, and no cell's shape gets ever worse.
 */
#include "mesh/growth.h"

#include "base/memory.h"

/* A half keeps at least this share of its parent's area when a node is moved onto a shape. */
#define LEAST_HALF 0.15

static void make_room(struct growth *growth, int32_t cells) {
    if (cells <= growth->room)
        return;
    growth->room = cells + cells / 2;
    growth->shoot = reallocate(growth->shoot, growth->room, sizeof *growth->shoot);
}

/* Edges are ranked in one strict order, or growth_halve could go round in a circle. Both sides of
 * an edge go by its lower one, and single precision keeps round-off out of it. */
static bool outranks(const struct draft *draft, int32_t a, int32_t b) {
    int32_t side[2] = {a, b};
    int exponent[2];
    double digits[2];
    for (int i = 0; i < 2; i++) {
        const int32_t other = draft->neighbour[side[i]];
        side[i] = other >= 0 && other < side[i] ? other : side[i];
        digits[i] = (float)frexp(side_length(draft, side[i]), &exponent[i]);
    }
    const double excess = ldexp(digits[0], exponent[0] - exponent[1]) - digits[1];
    return excess != 0 ? excess > 0 : side[0] < side[1];
}

void growth_start(struct growth *growth, const struct draft *roots, const struct walls *walls) {
    *growth = (struct growth){.draft = draft_copy(roots), .walls = walls};
    make_room(growth, roots->cells);
    for (int32_t cell = 0; cell < roots->cells; cell++) {
        int32_t longest = 3 * cell;
        for (int32_t side = longest + 1; side < 3 * cell + 3; side++)
            longest = outranks(roots, side, longest) ? side : longest;
        growth->shoot[cell] = (struct shoot){
            .root = cell, .next = cell + 1 < roots->cells ? cell + 1 : -1, .edge = longest % 3};
    }
}

void growth_free(struct growth *growth) {
    draft_free(&growth->draft);
    free(growth->shoot);
}

static bool would_fold(const struct growth *growth, int32_t side) {
    const struct draft *draft = &growth->draft;
    double place = NAN;
    const vec apex = side_start(draft, side_before(side));
    const vec to_node = draft_split_point(draft, growth->walls, side, &place) - apex;
    const double least = 2 * LEAST_HALF * draft_cell_area(draft, side / 3);
    return cross(side_start(draft, side) - apex, to_node) < least ||
           cross(to_node, side_end(draft, side) - apex) < least;
}

/* Shares the pattern's leaves between two halves. */
static void part_leaves(const uint64_t *start, struct shoot *first, struct shoot *second) {
    int32_t low = first->first, high = first->last;
    if (low == high)
        return;
    while (high - low > 1) {
        const int32_t middle = low + (high - low) / 2;
        *(start[middle] < second->start ? &low : &high) = middle;
    }
    first->last = low;
    second->first = high;
}

static void record_halves(struct growth *growth, int32_t cell, int32_t added) {
    struct shoot *first = &growth->shoot[cell], *second = &growth->shoot[added];
    first->depth++;
    *second = *first;
    second->start += ROOT_SPAN >> first->depth;
    second->edge = 1;
    first->edge = (first->edge + 2) % 3;
    first->next = added;
    if (growth->pattern_start)
        part_leaves(growth->pattern_start, first, second);
}

static int32_t side_to_split(const struct growth *growth, int32_t cell) {
    return 3 * cell + growth->shoot[cell].edge;
}

/* An edge is split only once both its cells are due to be halved across it. */
bool growth_halve(struct growth *growth, int32_t cell) {
    struct draft *draft = &growth->draft;
    for (const int depth = growth->shoot[cell].depth; growth->shoot[cell].depth == depth;) {
        int32_t side = side_to_split(growth, cell), other = draft->neighbour[side];
        while (other >= 0 && other != side_to_split(growth, other / 3)) {
            side = side_to_split(growth, other / 3);
            other = draft->neighbour[side];
        }
        if (other < 0 && would_fold(growth, side))
            return false;
        const int32_t added = draft->cells;
        draft_bisect(draft, growth->walls, side);
        make_room(growth, draft->cells);
        record_halves(growth, side / 3, added);
        if (other >= 0)
            record_halves(growth, other / 3, added + 1);
    }
    return true;
}

static bool is_too_shallow(const struct shoot *shoot, const unsigned char *wanted) {
    for (int32_t leaf = shoot->first; leaf <= shoot->last; leaf++)
        if (wanted[leaf] > shoot->depth)
            return true;
    return false;
}

void growth_follow(struct growth *growth, struct pattern pattern, const unsigned char *wanted) {
    uint64_t *start = allocate(pattern.leaves, sizeof *start), reached = 0;
    for (int32_t leaf = 0, root = 0; leaf < pattern.leaves; leaf++) {
        if (reached == 0)
            growth->shoot[root].first = leaf;
        growth->shoot[root].last = leaf;
        start[leaf] = reached;
        reached = (reached + (ROOT_SPAN >> pattern.depth[leaf])) % ROOT_SPAN;
        root += reached == 0;
    }
    growth->pattern_start = start;
    for (int32_t cell = 0; cell >= 0;)
        if (!is_too_shallow(&growth->shoot[cell], wanted) || !growth_halve(growth, cell))
            cell = growth->shoot[cell].next;
    growth->pattern_start = NULL;
    free(start);
}

void growth_sort(struct growth *growth) {
    struct draft *draft = &growth->draft;
    int32_t *number = allocate(draft->cells, sizeof *number);
    int32_t *node_number = allocate(draft->nodes, sizeof *node_number); /* plus 1 */
    for (int32_t cell = 0, count = 0; cell >= 0; cell = growth->shoot[cell].next)
        number[cell] = count++;
    struct draft sorted = *draft;
    sorted.nodes = sorted.node_room = sorted.cell_room = sorted.rims = 0;
    sorted.node = NULL;
    sorted.corner = sorted.neighbour = NULL;
    sorted.rim = NULL;
    draft_reserve(&sorted, draft->nodes, draft->cells);
    struct shoot *shoot = allocate(draft->cells, sizeof *shoot);
    for (int32_t cell = 0; cell >= 0; cell = growth->shoot[cell].next) {
        shoot[number[cell]] = growth->shoot[cell];
        for (int edge = 0; edge < 3; edge++) {
            const int32_t side = 3 * cell + edge, moved = 3 * number[cell] + edge;
            const int32_t node = draft->corner[side], other = draft->neighbour[side];
            if (!node_number[node])
                node_number[node] = 1 + draft_add_node(&sorted, vec_of(draft->node[node]));
            sorted.corner[moved] = node_number[node] - 1;
            sorted.neighbour[moved] = other < 0 ? draft_add_rim(&sorted, *side_rim(draft, side))
                                                : 3 * number[other / 3] + other % 3;
        }
    }
    growth_free(growth);
    *growth = (struct growth){sorted, growth->walls, shoot, sorted.cells, NULL};
    free(number);
    free(node_number);
}
