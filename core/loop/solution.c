/* The calls of rodeo/run.h that read and replace the solution. */
#include "dg/scheme.h"
#include "loop/handle.h"
#include "loop/simulation.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

#include <math.h>
#include <string.h>

static rodeo_facts facts_of(const rodeo_simulation *handle) {
    const struct solver *solver = handle->simulation->solver;
    const struct mesh_facts *mesh = mesh_facts(solver->mesh);
    return (rodeo_facts){.status = outcome_name(handle->simulation->outcome),
                         .steps = solver->clock.steps,
                         .time = solver->clock.time,
                         .time_step = scheme_time_step(solver->scheme),
                         .gamma = solver->problem->gamma,
                         .min = {mesh->min[0], mesh->min[1]},
                         .max = {mesh->max[0], mesh->max[1]},
                         .cells = mesh->cells,
                         .case_degree = solver->problem->degree,
                         .degree = scheme_degree(solver->scheme),
                         .modes = RODEO_MODES(scheme_degree(solver->scheme)),
                         .threads = handle->threads,
                         .mesh = solver->mesh,
                         .basis = &scheme_basis};
}

void rodeo_get_facts(const rodeo_simulation *handle, rodeo_facts *facts) {
    if (!facts)
        return;
    rodeo_facts all = handle && !handle->broken
                          ? facts_of(handle)
                          : (rodeo_facts){.status = outcome_name(OUTCOME_FAILED)};
    all.size = facts->size < sizeof all ? facts->size : sizeof all;
    memcpy(facts, &all, all.size);
}

struct points {
    size_t count;
    const double *x, *y;
    double (*state)[VARS];
};

static bool sample(rodeo_simulation *handle, void *argument, struct error *error) {
    (void)error;
    const struct points *points = argument;
    const struct solver *solver = handle->simulation->solver;
    for (size_t p = 0; p < points->count; p++) {
        const int32_t cell = mesh_locate(solver->mesh, points->x[p], points->y[p]);
        double *here = points->state[p], *const state[VARS] = {here, here + 1, here + 2, here + 3};
        for (int v = 0; v < VARS; v++)
            here[v] = INFINITY; /* so that the reduction takes the owner's value */
        if (cell >= 0 && cell < solver->mesh->owned)
            scheme_sample(solver->scheme, cell, 1, &points->x[p], &points->y[p], state);
    }
    double *values = (double *)points->state;
    ranks_reduce(REDUCE_MIN, values, VARS * points->count);
    for (size_t i = 0; i < VARS * points->count; i++)
        values[i] = isinf(values[i]) ? NAN : values[i];
    return true;
}

rodeo_status rodeo_sample(rodeo_simulation *handle, size_t count, const double *x, const double *y,
                          double (*state)[VARS]) {
    if (count > 0 && !(x && y && state))
        return handle_refuse(RODEO_BAD_INPUT, "x, y or the room for the states is NULL");
    return handle_call(handle, sample, &(struct points){count, x, y, state});
}

struct array {
    size_t count;
    double (*row)[VARS];
};

static bool check_size(const struct solver *solver, const struct array *array,
                       struct error *error) {
    const size_t count = array->count;
    if (!array->row)
        return bad_input(error, "the array of modes is NULL");
    const int modes = RODEO_MODES(scheme_degree(solver->scheme));
    return count == (size_t)solver->mesh->owned * modes * VARS ||
           bad_input(error, "the solution has %d cells of %d modes of 4 variables, not %zu values",
                     solver->mesh->owned, modes, count);
}

static bool get_modes(rodeo_simulation *handle, void *argument, struct error *error) {
    const struct array *array = argument;
    const struct solver *solver = handle->simulation->solver;
    const size_t modes = RODEO_MODES(scheme_degree(solver->scheme));
    if (!ranks_agree(check_size(solver, array, error), error))
        return false;
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++)
        scheme_get(solver->scheme, cell, array->row + cell * modes);
    return true;
}

rodeo_status rodeo_get_modes(rodeo_simulation *handle, size_t count, double *modes) {
    return handle_call(handle, get_modes, &(struct array){count, (double(*)[VARS])modes});
}

static bool is_changed(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS]) {
    double present[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, present);
    return memcmp(present, modes, RODEO_MODES(scheme_degree(scheme)) * sizeof *modes) != 0;
}

static bool check_values(const struct solver *solver, const struct array *array,
                         struct error *error) {
    const size_t modes = RODEO_MODES(scheme_degree(solver->scheme));
    for (size_t i = 0; i < array->count; i++)
        if (!isfinite(array->row[i / VARS][i % VARS]))
            return bad_input(error, "mode %zu of cell %zu is not finite", i / VARS % modes,
                             i / VARS / modes);
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++) {
        const double *mean = array->row[cell * modes];
        if (!(mean[0] > 0 && 2 * mean[0] * mean[3] > mean[1] * mean[1] + mean[2] * mean[2]) &&
            is_changed(solver->scheme, cell, array->row + cell * modes))
            return bad_input(error,
                             "the mean of cell %d has no positive density and pressure; the "
                             "variables are rho, rho u, rho v and rho E",
                             cell);
    }
    return true;
}

static bool set_modes(rodeo_simulation *handle, void *argument, struct error *error) {
    const struct array *array = argument;
    struct solver *solver = handle->simulation->solver;
    const size_t modes = RODEO_MODES(scheme_degree(solver->scheme));
    if (!ranks_agree(check_size(solver, array, error) && check_values(solver, array, error), error))
        return false;
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++)
        if (is_changed(solver->scheme, cell, array->row + cell * modes))
            scheme_put(solver->scheme, cell, array->row + cell * modes, NULL);
    solver_solution_changed(solver);
    handle->simulation->outcome = OUTCOME_RUNNING;
    free(handle->summary);
    handle->summary = NULL;
    return true;
}

rodeo_status rodeo_set_modes(rodeo_simulation *handle, size_t count, const double *modes) {
    return handle_call(handle, set_modes, &(struct array){count, (double(*)[VARS])modes});
}
