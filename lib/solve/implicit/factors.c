/* Hybridisation (Cockburn, Gopalakrishnan and Lazarov, 2009, SIAM J. Numer. Anal. 47). Where a cell
 * depends on a neighbour's trace, the sum of both sides' traces becomes an unknown of its own; a
 * cell knows its own part of that. The direct solver then eliminates the cells first, and is left
 * with half as many unknowns along any cut.
 *
 * Unknowns are in units of the variables' typical sizes, and each cell's time in its own steps. */
#include "solve/implicit/parts.h"

#include <math.h>
#include <string.h>

/* A cell has a group of unknowns for each edge, and one for its modes. An edge's go with the cell
 * that has the lower id, and run in its direction. */
enum { GROUPS = WHOLE + 1 };

struct term {
    enum { BLOCK, TRACE, SUM } kind; /* the last two make up an edge's equation */
    int32_t cell;
    int32_t which; /* block of J, or edge */
};

struct factors {
    const struct jacobian *jacobian;
    double *step; /* by owned cell */
    double cfl;
    wide_quad scale;
    /* The rest depends on how the blocks act. */
    struct arena layout;
    unsigned char *edge; /* by block */
    int32_t terms;
    struct term *term;
    struct direct *direct;
};

struct factors *factors_create(struct arena *arena, const struct jacobian *jacobian) {
    struct factors *factors;
    KEEP(arena, factors, 1)->jacobian = jacobian;
    KEEP(arena, factors->step, jacobian->mesh->owned);
    (void)ADOPT(arena, arena_free, &factors->layout);
    return factors;
}

static bool owns_edge(const rodeo_mesh *mesh, int32_t cell, int edge) {
    return mesh->id[cell] < mesh->id[mesh->neighbour[cell][edge] / 3];
}

static int32_t group_of(const rodeo_mesh *mesh, int32_t cell, int edge) {
    if (edge == WHOLE || owns_edge(mesh, cell, edge))
        return GROUPS * mesh->id[cell] + edge;
    return GROUPS * mesh->id[mesh->neighbour[cell][edge] / 3] + mesh->neighbour[cell][edge] % 3;
}

/* A trace that runs the other way has the other sign in its odd modes. */
static float sign_of(bool reversed, int mode) { return reversed && mode % 2 ? -1 : 1; }

/* A block's columns are for the neighbour's trace, in the neighbour's direction. */
static bool reads_reversed(const struct jacobian *jacobian, int32_t cell,
                           const struct block *block) {
    return block->edge != WHOLE && owns_edge(jacobian->mesh, cell, block->edge);
}

/* That trace is the sum less the cell's own. */
static void add_block(const struct factors *factors, int32_t cell, const struct block *block,
                      struct window to) {
    const struct jacobian *jacobian = factors->jacobian;
    const int size = jacobian->size;
    const float *from = block->value;
    _Alignas(64) float own[MAX_BLOCK * MAX_BLOCK];
    if (block->cell == cell) {
        from = memcpy(own, from, (size_t)size * size * sizeof *own);
        for (int32_t b = jacobian->first[cell]; b < jacobian->first[cell + 1]; b++)
            if (jacobian->block[b].edge != WHOLE)
                traces_subtract(&jacobian->traces, jacobian->block[b].edge,
                                jacobian->block[b].value, own);
        for (int i = 0; i < size; i++)
            to.at[i * to.stride + i] += (float)(1 / factors->cfl);
    }
    quad unit[VARS];
    for (int by = 0; by < VARS; by++)
        unit[by] = __builtin_convertvector(
            -factors->step[cell] * factors->scale[by] / factors->scale, quad);
    const bool reversed = reads_reversed(jacobian, cell, block);
    for (int j = 0; j < block_columns(jacobian, block); j++, from += size, to.at += to.stride) {
        const quad factor = sign_of(reversed, j / VARS) * unit[j % VARS];
        for (int i = 0; i < size / VARS; i++)
            ((quad *)to.at)[i] += factor * ((const quad *)from)[i];
    }
}

static void add_term(const void *context, int32_t index, struct window to) {
    const struct factors *factors = context;
    const struct jacobian *jacobian = factors->jacobian;
    const struct traces *traces = &jacobian->traces;
    const struct term *term = &factors->term[index];
    if (term->kind == BLOCK) {
        add_block(factors, term->cell, &jacobian->block[term->which], to);
    } else if (term->kind == TRACE) {
        const bool reversed = !owns_edge(jacobian->mesh, term->cell, term->which);
        for (int k = 0; k < traces->along; k++)
            for (int j = VARS * RODEO_MODES(k - 1); j < jacobian->size; j++)
                to.at[j * to.stride + VARS * k + j % VARS] -=
                    (float)traces->restriction[term->which][reversed][k][j / VARS];
    } else {
        for (int i = 0; i < VARS * traces->along; i++)
            to.at[i * to.stride + i] += 1;
    }
}

/* Of the terms off the diagonal. */
static void subtract_product(const void *context, int32_t index, bool transposed, const double *in,
                             double *out) {
    const struct factors *factors = context;
    const struct jacobian *jacobian = factors->jacobian;
    const struct term *term = &factors->term[index];
    if (term->kind == TRACE) {
        traces_add(&jacobian->traces, term->which,
                   !owns_edge(jacobian->mesh, term->cell, term->which), transposed, in, out);
        return;
    }
    const struct block *block = &jacobian->block[term->which];
    const int columns = block_columns(jacobian, block), rows = jacobian->size;
    const bool reversed = reads_reversed(jacobian, term->cell, block);
    const wide_quad unit[2] = {factors->scale, factors->step[term->cell] / factors->scale};
    wide_quad before[RODEO_MAX_MODES], after[RODEO_MAX_MODES];
    for (int i = 0; i < (transposed ? rows : columns) / VARS; i++)
        before[i] = ((const wide_quad *)in)[i] * unit[transposed] *
                    (double)sign_of(reversed && !transposed, i);
    memset(after, 0, (transposed ? columns : rows) * sizeof(double));
    dense_add(rows, columns, block->value, transposed, 1, (double *)before, (double *)after);
    for (int i = 0; i < (transposed ? columns : rows) / VARS; i++)
        ((wide_quad *)out)[i] +=
            after[i] * unit[!transposed] * (double)sign_of(reversed && transposed, i);
}

static void list_term(struct factors *factors, int32_t (*place)[2], struct term term, int32_t row,
                      int32_t column) {
    memcpy(place[factors->terms], (int32_t[]){row, column}, sizeof *place);
    factors->term[factors->terms++] = term;
}

static void list_terms(struct factors *factors, int32_t (*place)[2]) {
    const struct jacobian *jacobian = factors->jacobian;
    const rodeo_mesh *mesh = jacobian->mesh;
    SCOPED double *is_read = allocate(GROUPS * (size_t)jacobian->total, sizeof *is_read);
    factors->terms = 0;
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        for (int32_t b = jacobian->first[cell]; b < jacobian->first[cell + 1]; b++) {
            const struct block *block = &jacobian->block[b];
            const int32_t read =
                group_of(mesh, block->edge == WHOLE ? block->cell : cell, block->edge);
            list_term(factors, place, (struct term){BLOCK, cell, b}, group_of(mesh, cell, WHOLE),
                      read);
            factors->edge[b] = block->edge;
            is_read[read] = 1;
        }
    ranks_reduce(REDUCE_MAX, is_read, GROUPS * (size_t)jacobian->total);
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        for (int edge = 0; edge < 3; edge++) {
            if (mesh->neighbour[cell][edge] < 0 || is_read[group_of(mesh, cell, edge)] == 0)
                continue;
            const int32_t sum = group_of(mesh, cell, edge);
            list_term(factors, place, (struct term){TRACE, cell, edge}, sum,
                      group_of(mesh, cell, WHOLE));
            if (owns_edge(mesh, cell, edge))
                list_term(factors, place, (struct term){SUM, cell, edge}, sum, sum);
        }
}

static void lay_out(struct factors *factors) {
    const struct jacobian *jacobian = factors->jacobian;
    const int32_t owned = jacobian->mesh->owned, groups = GROUPS * jacobian->total;
    const size_t most_terms = jacobian->first[owned] + 6 * (size_t)owned;
    arena_free(&factors->layout);
    KEEP(&factors->layout, factors->edge, jacobian->first[owned]);
    KEEP(&factors->layout, factors->term, most_terms);
    SCOPED int32_t(*place)[2] = allocate(most_terms, sizeof *place);
    SCOPED int32_t *size = allocate(groups, sizeof *size);
    SCOPED bool *early = allocate(groups, sizeof *early); /* cells that touch only traces */
    list_terms(factors, place);
    for (int32_t group = 0; group < groups; group++) {
        early[group] = group % GROUPS == WHOLE;
        size[group] = early[group] ? jacobian->size : VARS * jacobian->traces.along;
    }
    for (int32_t i = 0; i < factors->terms; i++)
        if (place[i][0] != place[i][1] && place[i][0] % GROUPS == WHOLE &&
            place[i][1] % GROUPS == WHOLE)
            early[place[i][0]] = early[place[i][1]] = false;
    factors->direct = direct_create(&factors->layout,
                                    &(struct block_matrix){groups,
                                                           size,
                                                           early,
                                                           factors->terms,
                                                           place,
                                                           {add_term, subtract_product, factors},
                                                           jacobian->threads});
}

static bool has_layout(const struct factors *factors) {
    const struct jacobian *jacobian = factors->jacobian;
    bool same = factors->direct != NULL;
    for (int32_t b = 0; same && b < jacobian->first[jacobian->mesh->owned]; b++)
        same = factors->edge[b] == jacobian->block[b].edge;
    return over_ranks(REDUCE_MIN, same) > 0;
}

bool factors_find(struct factors *factors, const double *step, double cfl, const double scale[VARS],
                  double room, struct error *error) {
    memcpy(factors->step, step, factors->jacobian->mesh->owned * sizeof *step);
    factors->cfl = cfl;
    factors->scale = *(const wide_quad *)scale;
    if (!has_layout(factors))
        lay_out(factors);
    const double bytes = direct_bytes(factors->direct);
    return ranks_agree(bytes <= room || no_memory(error,
                                                  "out of memory: its factors need %.3g GB, and "
                                                  "%.3g GB are left for them",
                                                  bytes / 1e9, fmax(room, 0) / 1e9),
                       error) &&
           direct_factor(factors->direct, &factors->jacobian->memory->factors, error);
}

/* Between a vector and the direct solver's values, in its units. */
static void exchange(const struct factors *factors, bool inwards, bool transposed, double *vector) {
    const struct jacobian *jacobian = factors->jacobian;
#pragma omp parallel for num_threads(TEAM(jacobian, jacobian->mesh->owned / 8))
    for (int32_t cell = 0; cell < jacobian->mesh->owned; cell++) {
        double *inner = direct_values(factors->direct, group_of(jacobian->mesh, cell, WHOLE));
        double *outer = vector + (size_t)cell * jacobian->size;
        const wide_quad unit[2] = {factors->scale, factors->step[cell] / factors->scale};
        for (int i = 0; i < jacobian->size / VARS; i++)
            ((wide_quad *)(inwards ? inner : outer))[i] =
                unit[inwards != transposed] * ((wide_quad *)(inwards ? outer : inner))[i];
    }
}

void factors_solve(const struct factors *factors, bool transposed, const double *b, double *x) {
    direct_clear(factors->direct);
    exchange(factors, true, transposed, (double *)b);
    direct_solve(factors->direct, transposed);
    exchange(factors, false, transposed, x);
}
