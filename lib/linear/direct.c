/* Each rank eliminates the groups that have blocks on it alone. That leaves it a dense matrix for
 * the groups that it shares, and rank 0 factors the sum of all those. */
#include "linear/direct.h"

#include "linear/sparse/fronts.h"
#include "parallel/ranks.h"

#include <string.h>

/* While fronts are eliminated, about so many as large as the largest are held. */
#define LIVE_FRONTS 4

struct direct {
    struct fronts *own;
    /* The groups that ranks share, and a vector of all their unknowns. */
    int32_t shared, *group, *first;
    bool *is_own;
    double *values;
    /* On rank 0, if there are any. Its blocks are windows of what the ranks have left. */
    struct fronts *top;
    struct part {
        size_t at;
        int32_t rows, columns, stride;
    } * part;
    float *left;
};

static void add_part(const void *context, int32_t block, struct window to) {
    const struct direct *direct = context;
    const struct part *part = &direct->part[block];
    for (int j = 0; j < part->columns; j++)
        for (int i = 0; i < part->rows; i++)
            to.at[j * to.stride + i] += direct->left[part->at + (size_t)j * part->stride + i];
}

/* `is_own` has a row for each rank. */
static void create_top(struct arena *arena, struct direct *direct, const bool *is_own,
                       int threads) {
    const int32_t shared = direct->shared;
    SCOPED int32_t *size = allocate(shared, sizeof *size);
    SCOPED int32_t(*place)[2] = NULL;
    for (int32_t i = 0; i < shared; i++)
        size[i] = direct->first[i + 1] - direct->first[i];
    KEEP_GROWING(arena, direct->part);
    int32_t blocks = 0;
    size_t at = 0;
    for (int rank = 0; rank < ranks_count(); rank++, is_own += shared) {
        int32_t stride = 0;
        for (int32_t i = 0; i < shared; i++)
            stride += is_own[i] * size[i];
        for (int32_t j = 0; j < shared; at += (size_t)is_own[j] * size[j] * stride, j++)
            for (int32_t i = 0, row = 0; is_own[j] && i < shared; row += is_own[i] * size[i], i++) {
                if (!is_own[i])
                    continue;
                memcpy(GROW(place, blocks)[blocks], (int32_t[]){i, j}, sizeof *place);
                APPEND(direct->part, blocks, (struct part){at + row, size[i], size[j], stride});
            }
    }
    direct->top =
        fronts_create(arena,
                      &(struct block_matrix){
                          shared, size, NULL, blocks, place, {add_part, NULL, direct}, threads},
                      NULL);
}

struct direct *direct_create(struct arena *arena, const struct block_matrix *matrix) {
    struct direct *direct;
    KEEP(arena, direct, 1);
    SCOPED double *users = allocate(matrix->groups, sizeof *users);
    SCOPED bool *kept = allocate(matrix->groups, sizeof *kept);
    for (int32_t b = 0; b < matrix->blocks; b++)
        for (int side = 0; side < 2; side++)
            users[matrix->place[b][side]] = kept[matrix->place[b][side]] = true;
    ranks_reduce(REDUCE_SUM, users, matrix->groups);
    for (int32_t g = 0; g < matrix->groups; g++)
        direct->shared += users[g] > 1;
    KEEP(arena, direct->group, direct->shared);
    KEEP(arena, direct->first, direct->shared + 1);
    KEEP(arena, direct->is_own, direct->shared);
    for (int32_t g = 0, i = 0; g < matrix->groups; g++) {
        kept[g] &= users[g] > 1;
        if (users[g] <= 1)
            continue;
        direct->group[i] = g;
        direct->is_own[i] = kept[g];
        direct->first[i + 1] = direct->first[i] + matrix->size[g];
        i++;
    }
    direct->own = fronts_create(arena, matrix, kept);
    if (direct->shared == 0)
        return direct;
    KEEP(arena, direct->values, direct->first[direct->shared]);
    SCOPED bool *of_all = ranks_gather(direct->is_own, direct->shared * sizeof(bool), &(size_t){0});
    if (of_all)
        create_top(arena, direct, of_all, matrix->threads);
    return direct;
}

static double bytes_of(const struct fronts *fronts) {
    double largest = 0;
    for (int32_t f = 0; f < fronts->count; f++)
        largest = fronts->front[f].size > largest ? fronts->front[f].size : largest;
    return sizeof(float) * ((double)fronts->factor_count + LIVE_FRONTS * largest * largest);
}

double direct_bytes(const struct direct *direct) {
    return bytes_of(direct->own) + (direct->top ? 2 * bytes_of(direct->top) : 0);
}

bool direct_factor(struct direct *direct, struct pages *pages, struct error *error) {
    const size_t own = direct->own->factor_count;
    direct->own->factors =
        pages_reuse(pages, own + (direct->top ? direct->top->factor_count : 0), sizeof(float));
    if (direct->top)
        direct->top->factors = direct->own->factors + own;
    SCOPED float *left = fronts_factor(direct->own, error);
    if (!ranks_agree(left != NULL, error))
        return false;
    if (direct->shared == 0)
        return true;
    const size_t size = direct->own->front[direct->own->count - 1].size;
    SCOPED float *of_all = direct->left =
        ranks_gather(left, size * size * sizeof *left, &(size_t){0});
    SCOPED float *nothing = of_all ? fronts_factor(direct->top, error) : NULL;
    return ranks_agree(!of_all || nothing, error);
}

static void clear(const struct fronts *fronts) {
    memset(fronts->values, 0, fronts->value_count * sizeof *fronts->values);
}

void direct_clear(const struct direct *direct) { clear(direct->own); }

double *direct_values(const struct direct *direct, int32_t group) {
    return direct->own->values + direct->own->values_of[group];
}

/* Between the vector of the shared unknowns and their places in some fronts. */
static void exchange(const struct direct *direct, const struct fronts *fronts, bool inwards) {
    for (int32_t i = 0; i < direct->shared; i++) {
        if (fronts == direct->own && !direct->is_own[i])
            continue;
        double *inner =
            fronts->values + fronts->values_of[fronts == direct->own ? direct->group[i] : i];
        double *outer = direct->values + direct->first[i];
        memcpy(inwards ? inner : outer, inwards ? outer : inner,
               (direct->first[i + 1] - direct->first[i]) * sizeof *inner);
    }
}

static void solve_shared(const struct direct *direct, bool transposed) {
    const size_t length = direct->first[direct->shared];
    memset(direct->values, 0, length * sizeof *direct->values);
    exchange(direct, direct->own, false);
    ranks_reduce(REDUCE_SUM, direct->values, length);
    if (direct->top) {
        clear(direct->top);
        exchange(direct, direct->top, true);
        fronts_forward(direct->top, transposed);
        fronts_backward(direct->top, transposed);
        exchange(direct, direct->top, false);
    }
    ranks_broadcast(direct->values, length * sizeof *direct->values, 0);
    exchange(direct, direct->own, true);
}

void direct_solve(const struct direct *direct, bool transposed) {
    fronts_forward(direct->own, transposed);
    if (direct->shared > 0)
        solve_shared(direct, transposed);
    fronts_backward(direct->own, transposed);
}
