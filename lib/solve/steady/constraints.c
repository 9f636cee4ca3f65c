/* A vessel's invariants on one scheme. */
#include "solve/steady/vessel.h"

#include "base/blas.h"
#include "dg/residual.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

#include <lapacke.h>
#include <rodeo/subcell_limiter.h>
#include <string.h>

struct constraints constraints_create(struct arena *arena, const struct vessel *vessel,
                                      const struct scheme *scheme) {
    const int32_t cells = scheme_mesh(scheme)->owned;
    const int modes = scheme_element(scheme)->modes;
    struct constraints all = {.size = (size_t)modes * VARS, .length = (size_t)cells * modes * VARS};
    for (int i = 0; vessel && i < INVARIANTS; i++)
        if (vessel->invariant[i].held) {
            all.invariant[all.count] = &vessel->invariant[i];
            KEEP(arena, all.row[all.count], all.length);
            KEEP(arena, all.direction[all.count], all.length);
            all.count++;
        }
    if (all.count == 0)
        return all;
    SCOPED double(*moments)[3] = allocate((size_t)cells * modes, sizeof *moments);
    SCOPED double *of_cell = allocate(cells, sizeof *of_cell);
    for (int32_t cell = 0; cell < cells; cell++) {
        scheme_first_moments(scheme, cell, moments + (size_t)cell * modes);
        of_cell[cell] = moments[(size_t)cell * modes][0];
    }
    double measure;
    ranks_sum_columns(of_cell, cells, 1, &measure);
    for (int k = 0; k < all.count; k++)
        for (size_t i = 0; i < all.length; i++)
            for (int power = 0; power < 3; power++)
                all.row[k][i] +=
                    all.invariant[k]->weight[i % VARS][power] * moments[i / VARS][power] / measure;
    return all;
}

/* Adds a change of some states that raises an invariant, and upsets a steady flow little: more of
 * the same gas, more heat in each unit of mass, or a rigid motion. Each is linear, so it serves
 * modes too. */
static void add_change(const struct invariant *invariant, const double at[2], double amount,
                       int count, const double (*state)[VARS], double (*sum)[VARS]) {
    const double(*weight)[3] = invariant->weight;
    const double u = weight[RHO_U][0] + weight[RHO_U][2] * at[1];
    const double v = weight[RHO_V][0] + weight[RHO_V][1] * at[0];
    const bool energy = weight[RHO_E][0] != 0, mass = !energy && weight[RHO][0] != 0;
    for (int i = 0; i < count; i++) {
        const double *q = state[i];
        const double heat[VARS] = {[RHO_E] = q[RHO]};
        const double motion[VARS] = {0, q[RHO] * u, q[RHO] * v, q[RHO_U] * u + q[RHO_V] * v};
        for (int w = 0; w < VARS; w++)
            sum[i][w] += amount * (mass ? q : energy ? heat : motion)[w];
    }
}

/* Fills one vector for each invariant. */
static void find_changes(const struct constraints *constraints, const struct scheme *scheme,
                         double *const *change) {
    const rodeo_mesh *mesh = scheme_mesh(scheme);
    const int count = scheme_element(scheme)->modes;
    for (int k = 0; k < constraints->count; k++)
        memset(change[k], 0, constraints->length * sizeof **change);
    for (int32_t cell = 0; cell < mesh->owned && constraints->count > 0; cell++) {
        double modes[RODEO_MAX_MODES][VARS], at[2];
        scheme_get(scheme, cell, modes);
        mesh_cell_center(mesh, cell, at);
        for (int k = 0; k < constraints->count; k++)
            add_change(constraints->invariant[k], at, 1, count, modes,
                       (double(*)[VARS])change[k] + (size_t)cell * count);
    }
}

void constraints_measure(const struct constraints *constraints, double *const *with,
                         const double *vector, double amount[INVARIANTS]) {
    const size_t size = constraints->size, cells = constraints->length / size;
    const size_t count = constraints->count;
    if (count == 0)
        return;
    SCOPED double *table = allocate(cells * count, sizeof *table);
    for (size_t cell = 0; cell < cells; cell++)
        for (size_t k = 0; k < count; k++)
            for (size_t i = cell * size; i < (cell + 1) * size; i++)
                table[cell * count + k] += with[k][i] * vector[i];
    ranks_sum_columns(table, cells, count, amount);
}

void constraints_add(const struct constraints *constraints, double *const *along,
                     const double amount[INVARIANTS], double *vector) {
    for (int k = 0; k < constraints->count; k++)
        for (size_t i = 0; i < constraints->length; i++)
            vector[i] += amount[k] * along[k][i];
}

void constraints_resolve(const struct constraints *constraints, double *const *with,
                         double *const *along, double amount[INVARIANTS]) {
    double product[INVARIANTS][INVARIANTS];
    lapack_int pivot[INVARIANTS];
    for (int j = 0; j < constraints->count; j++)
        constraints_measure(constraints, with, along[j], product[j]);
    blas_enter();
    LAPACKE_dgesv_work(LAPACK_COL_MAJOR, constraints->count, 1, product[0], INVARIANTS, pivot,
                       amount, INVARIANTS);
    blas_leave();
}

void constraints_aim(const struct constraints *constraints, const struct scheme *scheme) {
    SCOPED_ARENA(arena);
    double *change[INVARIANTS];
    for (int k = 0; k < constraints->count; k++)
        KEEP(&arena, change[k], constraints->length);
    find_changes(constraints, scheme, change);
    for (int k = 0; k < constraints->count; k++) {
        double amount[INVARIANTS] = {0};
        amount[k] = 1;
        constraints_resolve(constraints, constraints->row, change, amount);
        memset(constraints->direction[k], 0, constraints->length * sizeof **change);
        constraints_add(constraints, change, amount, constraints->direction[k]);
    }
}

void constraints_restore(const struct constraints *constraints, struct scheme *scheme) {
    if (constraints->count == 0)
        return;
    const rodeo_mesh *mesh = scheme_mesh(scheme);
    const int modes = scheme_element(scheme)->modes;
    SCOPED double(*state)[VARS] = allocate(constraints->length / VARS, sizeof *state);
    double amount[INVARIANTS];
    scheme_get_state(scheme, state[0]);
    constraints_measure(constraints, constraints->row, state[0], amount);
    for (int k = 0; k < constraints->count; k++)
        amount[k] = constraints->invariant[k]->mean - amount[k];
    find_changes(constraints, scheme, constraints->direction);
    constraints_resolve(constraints, constraints->row, constraints->direction, amount);
    constraints_add(constraints, constraints->direction, amount, state[0]);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        const double(*held)[VARS] = scheme_subcells(scheme, cell);
        const int n = scheme_divisions(scheme);
        double subcells[RODEO_MAX_DIVISIONS * RODEO_MAX_DIVISIONS][VARS], at[2];
        if (held) {
            mesh_cell_center(mesh, cell, at);
            memcpy(subcells, held, (size_t)n * n * sizeof *held);
        }
        for (int k = 0; held && k < constraints->count; k++)
            add_change(constraints->invariant[k], at, amount[k], n * n, held, subcells);
        scheme_put(scheme, cell, state + (size_t)cell * modes, held ? subcells : NULL);
    }
    scheme_solution_changed(scheme);
}
