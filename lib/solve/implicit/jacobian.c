/* Finite differences by colours (Curtis, Powell and Reid, 1974, J. Inst. Math. Appl. 13). No cell's
 * residual depends on two cells of one colour, so all of those are perturbed at once, and each
 * change of the residual still tells which cell caused it. */
#include "solve/implicit/parts.h"

#include "dg/residual.h"
#include "mesh/mesh.h"

#include <string.h>

/* Relative to a variable's scale. Round-off and curvature each spoil a difference about as much. */
#define DIFFERENCE_STEP 0x1p-24

struct jacobian *jacobian_create(struct arena *arena, const struct scheme *scheme) {
    const rodeo_mesh *mesh = scheme_mesh(scheme);
    struct jacobian *jacobian;
    *KEEP(arena, jacobian, 1) = (struct jacobian){.mesh = mesh,
                                                  .size = VARS * RODEO_MODES(scheme_degree(scheme)),
                                                  .total = (int32_t)mesh_facts(mesh)->cells};
    struct list cells = {0};
    KEEP(arena, jacobian->first, mesh->owned + 1);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        scheme_stencil(scheme, cell, &cells);
        jacobian->first[cell + 1] = cells.count;
    }
    jacobian->cell = arena_add(arena, free, cells.item);
    KEEP(arena, jacobian->value, (size_t)cells.count * jacobian->size * jacobian->size);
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

static int32_t block_of_colour(const struct jacobian *jacobian, int32_t cell, int colour) {
    for (int32_t block = jacobian->first[cell]; block < jacobian->first[cell + 1]; block++)
        if (jacobian->colour[jacobian->mesh->id[jacobian->cell[block]]] == colour)
            return block;
    return -1;
}

static void put_column(const struct jacobian *jacobian, int32_t block, size_t column, double step,
                       const double *before, const double *after) {
    float *slope = jacobian_block(jacobian, block) + column * jacobian->size;
    const double per_step = 1 / step;
#pragma omp simd
    for (int row = 0; row < jacobian->size; row++)
        slope[row] = (float)((after[row] - before[row]) * per_step);
}

bool jacobian_find(struct jacobian *jacobian, struct scheme *scheme,
                   const struct limiting *limiting, const double *scale, struct error *error) {
    const int32_t *id = jacobian->mesh->id, owned = jacobian->mesh->owned;
    const size_t size = jacobian->size, length = owned * size;
    SCOPED double(*scales)[VARS] = (double(*)[VARS])from_all_ranks(jacobian, scale, VARS);
    SCOPED double *state = allocate(4 * length, sizeof *state);
    double *rate = state + length, *moved = rate + length, *moved_rate = moved + length;
    SCOPED int32_t *block = allocate(owned, sizeof *block); /* each cell's of the colour, or -1 */
    scheme_get_state(scheme, state);
    memcpy(moved, state, length * sizeof *state);
    scheme_residual(scheme, limiting, RESIDUAL_SHOCK_STRESS, 0, state, rate);
    for (int colour = 0; colour < jacobian->colours; colour++) {
        for (int32_t cell = 0; cell < owned; cell++)
            block[cell] = block_of_colour(jacobian, cell, colour);
        for (size_t column = 0; column < size; column++) {
            if (!ranks_go_on(error))
                return false;
            for (int32_t cell = 0; cell < owned; cell++)
                if (block[cell] == jacobian->first[cell])
                    moved[cell * size + column] +=
                        DIFFERENCE_STEP * scales[id[cell]][column % VARS];
            scheme_residual(scheme, limiting, RESIDUAL_SHOCK_STRESS, 0, moved, moved_rate);
            for (int32_t cell = 0; cell < owned; cell++) {
                if (block[cell] < 0)
                    continue;
                const double *cause = scales[id[jacobian->cell[block[cell]]]];
                put_column(jacobian, block[cell], column, DIFFERENCE_STEP * cause[column % VARS],
                           rate + cell * size, moved_rate + cell * size);
                moved[cell * size + column] = state[cell * size + column];
            }
        }
    }
    return true;
}

void jacobian_multiply(const struct jacobian *jacobian, bool transposed, double factor,
                       const double *in, double *out) {
    const int32_t *id = jacobian->mesh->id, owned = jacobian->mesh->owned;
    const int size = jacobian->size;
    const size_t total = (size_t)jacobian->total * size;
    SCOPED double *all =
        transposed ? allocate(total, sizeof *all) : from_all_ranks(jacobian, in, size);
    memset(out, 0, (size_t)owned * size * sizeof *out);
    for (int32_t cell = 0; cell < owned; cell++)
        for (int32_t block = jacobian->first[cell]; block < jacobian->first[cell + 1]; block++) {
            const size_t row = (size_t)cell * size;
            double *column = all + (size_t)id[jacobian->cell[block]] * size;
            dense_add(size, size, jacobian_block(jacobian, block), transposed, factor,
                      transposed ? in + row : column, transposed ? column : out + row);
        }
    if (transposed) {
        ranks_reduce(REDUCE_SUM, all, total);
        for (int32_t cell = 0; cell < owned; cell++)
            memcpy(out + (size_t)cell * size, all + (size_t)id[cell] * size, size * sizeof *out);
    }
}
