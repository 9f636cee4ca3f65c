/* From the places of a matrix's blocks to its tree of fronts. Here a group is called by its rank in
 * the order of elimination, which SuiteSparse's CAMD chooses by approximate minimum degree
 * (Amestoy, Davis and Duff, 1996, SIAM J. Matrix Anal. Appl. 17). */
#include "linear/sparse/fronts.h"

#include "base/context.h"

#include <string.h>
#include <suitesparse/camd.h>

/* A group joins the pivots before it if that leaves this share of their factors as zeros, at most.
 * Fewer and wider fronts are faster. */
#define MOST_ZEROS 0.02

enum stage { EARLY, LATE, KEPT };

/* A front while it grows. */
struct node {
    int32_t first, end;     /* its pivots */
    int32_t *border, count; /* in order */
    int32_t child, sibling; /* or -1 */
    double pivots, rest, zeros;
};

struct analysis {
    const struct block_matrix *matrix;
    struct arena arena;
    int32_t count, eliminated; /* groups with a block; those that are not kept */
    int32_t *group, *rank;     /* by rank; by group, or -1 */
    int32_t *first, *block;    /* by rank: the blocks in which it comes first */
    struct node *node;
    int32_t nodes;
    int32_t *position; /* by rank: within the present front */
};

/* Sorts items into lists by a key, as the columns of a sparse matrix are. */
static void list_by(struct arena *arena, int32_t keys, int32_t count, const int32_t *key,
                    int32_t **first, int32_t **item) {
    int32_t *start = KEEP(arena, *first, keys + 2);
    KEEP(arena, *item, count);
    for (int32_t i = 0; i < count; i++)
        start[key[i] + 2]++;
    for (int32_t k = 0; k < keys; k++)
        start[k + 2] += start[k + 1];
    for (int32_t i = 0; i < count; i++)
        (*item)[start[key[i] + 1]++] = i;
}

static void order(struct analysis *all, const bool *kept) {
    const struct block_matrix *matrix = all->matrix;
    int32_t *used, *stage, *key, *first, *row;
    KEEP(&all->arena, all->rank, matrix->groups);
    KEEP(&all->arena, used, matrix->groups);
    KEEP(&all->arena, stage, matrix->groups);
    for (int32_t b = 0; b < matrix->blocks; b++)
        all->rank[matrix->place[b][0]] = all->rank[matrix->place[b][1]] = 1;
    for (int32_t g = 0; g < matrix->groups; g++) {
        all->rank[g] = all->rank[g] ? all->count++ : -1;
        if (all->rank[g] < 0)
            continue;
        used[all->rank[g]] = g;
        stage[all->rank[g]] = kept && kept[g]                     ? KEPT
                              : matrix->early && matrix->early[g] ? EARLY
                                                                  : LATE;
        all->eliminated += stage[all->rank[g]] != KEPT;
    }
    KEEP(&all->arena, key, matrix->blocks);
    for (int32_t b = 0; b < matrix->blocks; b++)
        key[b] = all->rank[matrix->place[b][1]];
    list_by(&all->arena, all->count, matrix->blocks, key, &first, &row);
    for (int32_t i = 0; i < matrix->blocks; i++)
        row[i] = all->rank[matrix->place[row[i]][0]];
    KEEP(&all->arena, all->group, all->count);
    /* It takes no more stages than groups. So few have an order that is as good as any. */
    if (all->count > KEPT &&
        camd_order(all->count, first, row, all->group, NULL, NULL, stage) < 0) {
        context_abandon("out of memory while ordering a matrix; " LESS_MEMORY);
        abort();
    }
    for (int32_t i = 0, next = 0; all->count <= KEPT && i < all->count; i++)
        if (stage[i] != KEPT)
            all->group[next++] = i;
    for (int32_t i = 0, next = all->eliminated; i < all->count; i++)
        if (stage[i] == KEPT)
            all->group[next++] = i;
    for (int32_t r = 0; r < all->count; r++)
        all->rank[all->group[r] = used[all->group[r]]] = r;
    for (int32_t b = 0; b < matrix->blocks; b++) {
        const int32_t i = all->rank[matrix->place[b][0]], j = all->rank[matrix->place[b][1]];
        key[b] = i < j ? i : j;
    }
    list_by(&all->arena, all->count, matrix->blocks, key, &all->first, &all->block);
}

static int size_of(const struct analysis *all, int32_t rank) {
    return all->matrix->size[all->group[rank]];
}

static int ascending(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* What a group is coupled to when its turn comes, in any order. `seen` is by rank. */
static void find_border(const struct analysis *all, int32_t rank, int32_t child, int32_t *seen,
                        struct node *node) {
    seen[rank] = rank + 1;
    for (int32_t i = 2 * all->first[rank]; i < 2 * all->first[rank + 1]; i++) {
        const int32_t other = all->rank[all->matrix->place[all->block[i / 2]][i % 2]];
        if (seen[other] <= rank)
            seen[node->border[node->count++] = other] = rank + 1;
    }
    for (; child >= 0; child = all->node[child].sibling)
        for (int32_t i = 0; i < all->node[child].count; i++)
            if (seen[all->node[child].border[i]] <= rank)
                seen[node->border[node->count++] = all->node[child].border[i]] = rank + 1;
    for (int32_t i = 0; i < node->count; i++)
        node->rest += size_of(all, node->border[i]);
}

/* The latest node is the first child, if it is one. */
static void absorb_latest(struct analysis *all, struct node *node) {
    if (node->child < 0 || node->child != all->nodes - 1 ||
        (all->matrix->early && all->matrix->early[all->group[node->first - 1]]))
        return;
    const struct node *latest = &all->node[node->child];
    const double pivots = latest->pivots + node->pivots;
    const double zeros =
        latest->zeros + latest->pivots * (node->pivots + node->rest - latest->rest);
    if (zeros > MOST_ZEROS * pivots * (pivots / 2 + node->rest))
        return;
    int32_t *link = &node->child;
    for (*link = latest->child; *link >= 0;)
        link = &all->node[*link].sibling;
    *link = latest->sibling;
    node->first = latest->first;
    node->pivots = pivots;
    node->zeros = zeros;
    free(latest->border);
    all->nodes--;
}

static void grow_tree(struct analysis *all) {
    SCOPED int32_t *seen = allocate(3 * (size_t)all->count + 1, sizeof *seen);
    int32_t *work = seen + all->count, *waiting = work + all->count; /* by rank: its children */
    memset(waiting, -1, (all->count + 1) * sizeof *waiting);
    KEEP(&all->arena, all->node, all->eliminated + 1);
    for (int32_t rank = 0; rank < all->eliminated; rank++) {
        struct node node = {rank, rank + 1, work, 0, waiting[rank], .pivots = size_of(all, rank)};
        find_border(all, rank, node.child, seen, &node);
        absorb_latest(all, &node);
        node.border =
            memcpy(reallocate(NULL, node.count, sizeof *work), work, node.count * sizeof *work);
        int32_t parent = all->eliminated;
        for (int32_t i = 0; i < node.count; i++)
            parent = work[i] < parent ? work[i] : parent;
        node.sibling = waiting[parent];
        all->node[waiting[parent] = all->nodes++] = node;
    }
    struct node *root = &all->node[all->nodes++];
    *root = (struct node){all->eliminated, all->eliminated, .child = waiting[all->eliminated],
                          .sibling = -1};
    NEW(root->border, all->count - all->eliminated);
    for (int32_t rank = all->eliminated; rank < all->count; rank++)
        root->border[root->count++] = rank;
    for (struct node *node = all->node; node < all->node + all->nodes; node++) {
        qsort(arena_add(&all->arena, free, node->border), node->count, sizeof *work, ascending);
    }
}

/* Where each node goes so that its descendants lie just before it. Children come before parents. */
static int32_t *place_nodes(struct analysis *all, struct fronts *fronts) {
    int32_t *place, *members;
    KEEP(&all->arena, place, all->nodes);
    KEEP(&all->arena, members, all->nodes);
    for (int32_t n = 0; n < all->nodes; n++) {
        members[n] = 1;
        for (int32_t child = all->node[n].child; child >= 0; child = all->node[child].sibling)
            members[n] += members[child];
    }
    place[all->nodes - 1] = all->nodes - 1;
    for (int32_t n = all->nodes - 1; n >= 0; n--) {
        int32_t next = place[n] - 1;
        fronts->front[place[n]].first = place[n] + 1 - members[n];
        for (int32_t child = all->node[n].child; child >= 0; child = all->node[child].sibling) {
            fronts->front[place[child] = next].parent = place[n];
            next -= members[child];
        }
    }
    return place;
}

/* Sets the positions of a node's groups, and from them all of its front but the offsets. */
static void fill_front(const struct analysis *all, const struct node *node, const int32_t *place,
                       struct fronts *fronts, struct front *front, int32_t **quads,
                       struct entry *entries) {
    for (int32_t rank = node->first; rank < node->end; front->size += size_of(all, rank++))
        all->position[rank] = front->size;
    front->pivots = front->size;
    front->is_lean = fronts->blocks.subtract_product && node->child < 0 &&
                     node->end == node->first + 1 && front->pivots <= PANEL;
    for (int32_t i = 0; i < node->count; front->size += size_of(all, node->border[i++]))
        all->position[node->border[i]] = front->size;
    const int32_t end = node->first == node->end ? all->count : node->end;
    front->entry = entries + all->first[node->first];
    for (int32_t i = all->first[node->first]; i < all->first[end]; i++) {
        const int32_t *at = all->matrix->place[all->block[i]];
        front->entry[front->entries++] = (struct entry){
            all->block[i], all->position[all->rank[at[0]]], all->position[all->rank[at[1]]]};
    }
    for (int32_t child = node->child; child >= 0; child = all->node[child].sibling) {
        const struct node *below = &all->node[child];
        fronts->front[place[child]].in_parent = *quads;
        for (int32_t i = 0; i < below->count; i++)
            for (int k = 0; k < size_of(all, below->border[i]); k += 4)
                *(*quads)++ = all->position[below->border[i]] + k;
    }
}

struct fronts *fronts_create(struct arena *arena, const struct block_matrix *matrix,
                             const bool *kept) {
    struct analysis all = {.matrix = matrix};
    order(&all, kept);
    grow_tree(&all);
    struct fronts *fronts;
    *KEEP(arena, fronts, 1) =
        (struct fronts){all.nodes, .blocks = matrix->values, .threads = matrix->threads};
    KEEP(arena, fronts->front, all.nodes);
    KEEP(&all.arena, all.position, all.count);
    const int32_t *place = place_nodes(&all, fronts);
    double borders = 0;
    for (int32_t n = 0; n < all.nodes; n++)
        borders += all.node[n].rest;
    int32_t *quads;
    struct entry *entries;
    KEEP(arena, quads, borders / 4);
    KEEP(arena, entries, matrix->blocks);
    for (int32_t n = 0; n < all.nodes; n++)
        fill_front(&all, &all.node[n], place, fronts, &fronts->front[place[n]], &quads, entries);
    for (struct front *front = fronts->front; front < fronts->front + all.nodes; front++) {
        front->factors = fronts->factor_count;
        front->values = fronts->value_count;
        fronts->factor_count += front->is_lean ? (size_t)front->pivots * front->pivots
                                               : factors_before(front, front->pivots);
        fronts->value_count += front->size;
    }
    KEEP(arena, fronts->values_of, matrix->groups);
    for (int32_t n = 0; n < all.nodes; n++) {
        size_t at = fronts->front[place[n]].values;
        for (int32_t rank = all.node[n].first;
             rank < (n + 1 < all.nodes ? all.node[n].end : all.count); at += size_of(&all, rank++))
            fronts->values_of[all.group[rank]] = at;
    }
    KEEP(arena, fronts->values, fronts->value_count);
    arena_free(&all.arena);
    return fronts;
}
