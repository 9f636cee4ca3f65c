/* Finite differences by colours (Curtis, Powell and Reid, 1974, J. Inst. Math. Appl. 13). No cell's
 * residual depends on two cells of one colour, so all of those are perturbed at once, and each
 * change of the residual still tells which cell caused it. */
#include "solve/implicit/parts.h"

#include "dg/residual.h"
#include "mesh/mesh.h"

#include <string.h>

/* Relative to a variable's scale. Round-off and curvature each spoil a difference about as much. */
#define DIFFERENCE_STEP 0x1p-24

struct jacobian *jacobian_create(struct arena *arena, const struct scheme *scheme,
                                 struct system_memory *memory) {
    const rodeo_mesh *mesh = scheme_mesh(scheme);
    struct jacobian *jacobian;
    *KEEP(arena, jacobian, 1) = (struct jacobian){.mesh = mesh,
                                                  .memory = memory,
                                                  .threads = scheme_facts(scheme).threads,
                                                  .size = VARS * RODEO_MODES(scheme_degree(scheme)),
                                                  .total = (int32_t)mesh_facts(mesh)->cells};
    struct list cells = {0};
    KEEP(arena, jacobian->first, mesh->owned + 1);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        scheme_stencil(scheme, cell, &cells);
        jacobian->first[cell + 1] = cells.count;
    }
    KEEP(arena, jacobian->block, cells.count);
    for (int32_t i = 0; i < cells.count; i++)
        jacobian->block[i].cell = cells.item[i];
    free(cells.item);
    jacobian->values =
        pages_reuse(&memory->jacobian, cells.count, sizeof(float[jacobian->size][jacobian->size]));
    traces_init(&jacobian->traces, scheme_element(scheme));
    KEEP(arena, jacobian->colour, jacobian->total);
    jacobian_colour(jacobian);
    return jacobian;
}

/* Every rank's rows, `width` values for each cell, by id. The caller frees them. */
static double *from_all_ranks(const struct jacobian *jacobian, const double *own, size_t width) {
    double *all = allocate(jacobian->total * width, sizeof *all);
    for (int32_t cell = 0; cell < jacobian->mesh->owned; cell++)
        memcpy(all + jacobian->mesh->id[cell] * width, own + cell * width, width * sizeof *all);
    ranks_reduce(REDUCE_SUM, all, jacobian->total * width);
    return all;
}

/* The edge of a block's own cell that meets the edge through which it acts. */
static int far_edge(const struct jacobian *jacobian, int32_t cell, const struct block *block) {
    return jacobian->mesh->neighbour[cell][block->edge] % 3;
}

/* The blocks of one colour, while their columns are found. */
struct pass {
    struct jacobian *jacobian;
    const struct scheme *scheme;
    const double (*scale)[VARS]; /* by id */
    int32_t count;
    struct probe {
        int32_t cell;
        struct block *block;
        bool is_moved;       /* the block is the cell's own */
        const double *scale; /* of the block's cell */
    } * probe;
    float *columns; /* [column][probe][row] */
};

static void choose_blocks(struct pass *pass, int colour) {
    const struct jacobian *jacobian = pass->jacobian;
    pass->count = 0;
    for (int32_t cell = 0; cell < jacobian->mesh->owned; cell++)
        for (int32_t b = jacobian->first[cell]; b < jacobian->first[cell + 1]; b++)
            if (jacobian->colour[jacobian->mesh->id[jacobian->block[b].cell]] == colour)
                pass->probe[pass->count++] =
                    (struct probe){cell, &jacobian->block[b], b == jacobian->first[cell],
                                   pass->scale[jacobian->mesh->id[jacobian->block[b].cell]]};
}

static double step_of(const struct probe *probe, int column) {
    return DIFFERENCE_STEP * probe->scale[column % VARS];
}

/* Takes in a column, unless it is -1, and moves the perturbation on to the next. */
static void advance(const struct pass *pass, int column, const double *state, const double *rate,
                    const double *moved_rate) {
    const int size = pass->jacobian->size;
#pragma omp parallel for num_threads(TEAM(pass->jacobian, pass->count / 4))
    for (int32_t i = 0; i < pass->count; i++) {
        const struct probe *probe = &pass->probe[i];
        const size_t first = (size_t)probe->cell * size;
        if (probe->is_moved && column + 1 < size)
            scheme_nudge(pass->scheme, probe->cell, column + 1,
                         state[first + column + 1] + step_of(probe, column + 1));
        if (column < 0)
            continue;
        if (probe->is_moved)
            scheme_nudge(pass->scheme, probe->cell, column, state[first + column]);
        float *slope = pass->columns + ((size_t)column * pass->count + i) * size;
        const double per_step = 1 / step_of(probe, column);
        dense_difference(size, moved_rate + first, rate + first, per_step, slope);
    }
}

static void store_block(const struct pass *pass, int32_t i) {
    struct jacobian *jacobian = pass->jacobian;
    const int32_t cell = pass->probe[i].cell, *across = jacobian->mesh->neighbour[cell];
    struct block *block = pass->probe[i].block;
    const size_t size = jacobian->size;
    _Alignas(64) float whole[MAX_BLOCK * MAX_BLOCK], compressed[VARS * MAX_POINTS * MAX_BLOCK];
    for (size_t column = 0; column < size; column++)
        memcpy(whole + column * size, pass->columns + (column * pass->count + i) * size,
               size * sizeof *whole);
    for (block->edge = 0; block->edge < WHOLE; block->edge++)
        if (size > VARS && block->cell != cell && across[block->edge] >= 0 &&
            across[block->edge] / 3 == block->cell &&
            traces_compress(&jacobian->traces, far_edge(jacobian, cell, block),
                            1 / scheme_stable_step(pass->scheme, cell),
                            pass->scale[jacobian->mesh->id[cell]], whole, compressed))
            break;
    const size_t count = size * block_columns(jacobian, block);
    block->value = jacobian->values + __atomic_fetch_add(&jacobian->used, count, __ATOMIC_RELAXED);
    memcpy(block->value, block->edge == WHOLE ? whole : compressed, count * sizeof *whole);
}

bool jacobian_find(struct jacobian *jacobian, struct scheme *scheme,
                   const struct limiting *limiting, const double *scale, struct error *error) {
    const size_t length = (size_t)jacobian->mesh->owned * jacobian->size;
    SCOPED double *scales = from_all_ranks(jacobian, scale, VARS);
    SCOPED double *state = allocate(3 * length, sizeof *state);
    double *rate = state + length, *moved_rate = rate + length;
    SCOPED struct probe *probe = allocate(jacobian->mesh->owned, sizeof *probe);
    float *columns =
        pages_reuse(&jacobian->memory->factors, length * jacobian->size, sizeof *columns);
    struct pass pass = {jacobian, scheme, (const double(*)[VARS])scales, 0, probe, columns};
    scheme_get_state(scheme, state);
    scheme_residual(scheme, limiting, RESIDUAL_SHOCK_STRESS, 0, state, rate);
    jacobian->used = 0;
    for (int colour = 0; colour < jacobian->colours; colour++) {
        choose_blocks(&pass, colour);
        for (int column = -1; column < jacobian->size; column++) {
            if (!ranks_go_on(error))
                return false;
            if (column >= 0)
                scheme_residual(scheme, limiting, RESIDUAL_SHOCK_STRESS, 0, NULL, moved_rate);
            advance(&pass, column, state, rate, moved_rate);
        }
#pragma omp parallel for num_threads(TEAM(jacobian, pass.count))
        for (int32_t i = 0; i < pass.count; i++)
            store_block(&pass, i);
    }
    return true;
}

/* Adds a block's product with a cell's modes, or its transpose's. */
static void add_product(const struct jacobian *jacobian, int32_t cell, const struct block *block,
                        bool transposed, double factor, const double *in, double *out) {
    const int size = jacobian->size;
    if (block->edge == WHOLE) {
        dense_add(size, size, block->value, transposed, factor, in, out);
        return;
    }
    double trace[VARS * MAX_POINTS] = {0};
    if (!transposed)
        traces_add(&jacobian->traces, far_edge(jacobian, cell, block), false, false, in, trace);
    dense_add(size, VARS * jacobian->traces.along, block->value, transposed, factor,
              transposed ? in : trace, transposed ? trace : out);
    if (transposed)
        traces_add(&jacobian->traces, far_edge(jacobian, cell, block), false, true, trace, out);
}

/* It serves few products, and stays on one thread. */
void jacobian_multiply(const struct jacobian *jacobian, bool transposed, double factor,
                       const double *in, double *out) {
    const int32_t *id = jacobian->mesh->id, owned = jacobian->mesh->owned;
    const size_t size = jacobian->size, total = jacobian->total * size;
    SCOPED double *all =
        transposed ? allocate(total, sizeof *all) : from_all_ranks(jacobian, in, size);
    memset(out, 0, owned * size * sizeof *out);
    for (int32_t cell = 0; cell < owned; cell++)
        for (int32_t b = jacobian->first[cell]; b < jacobian->first[cell + 1]; b++) {
            double *column = all + id[jacobian->block[b].cell] * size;
            add_product(jacobian, cell, &jacobian->block[b], transposed, factor,
                        transposed ? in + cell * size : column,
                        transposed ? column : out + cell * size);
        }
    if (transposed) {
        ranks_reduce(REDUCE_SUM, all, total);
        for (int32_t cell = 0; cell < owned; cell++)
            memcpy(out + cell * size, all + id[cell] * size, size * sizeof *out);
    }
}
