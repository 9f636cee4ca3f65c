/* What an output plugin may ask about the solution. */
#include "dg/bodies.h"
#include "dg/loads.h"
#include "expression/data.h"
#include "mesh/motion.h"
#include "output/state.h"
#include "solve/report.h"

#include <math.h>
#include <string.h>

static struct solver *solver_of(const rodeo_output *output) {
    return ((const struct writer *)output->internal)->outputs->solver;
}

static void serve_sample(const rodeo_output *output, int32_t cell, size_t count, const double *x,
                         const double *y, double *const state[VARS]) {
    scheme_sample(solver_of(output)->scheme, cell, count, x, y, state);
}

static void serve_modes(const rodeo_output *output, int32_t cell, double (*modes)[VARS]) {
    scheme_get(solver_of(output)->scheme, cell, modes);
}

static const double (*serve_subcells(const rodeo_output *output, int32_t cell))[VARS] {
    return scheme_subcells(solver_of(output)->scheme, cell);
}

static void serve_exact(const rodeo_output *output, size_t count, const double *x, const double *y,
                        double *const state[VARS]) {
    const struct solver *solver = solver_of(output);
    SCOPED double *time = allocate(count, sizeof *time);
    for (size_t p = 0; p < count && !output->steady; p++)
        time[p] = solver->clock.time;
    state_evaluate(solver->problem->exact, solver->problem->gamma, count, x, y, time, state);
}

static void serve_friction(const rodeo_output *output, int32_t face, int32_t boundary,
                           const rodeo_wall_point *wall, double friction[3]) {
    const struct solver *solver = solver_of(output);
    scheme_wall_friction(solver->scheme, face, boundary, wall, solver->clock.time, friction);
}

static double serve_wall_pressure(const rodeo_output *output, int32_t boundary,
                                  const rodeo_wall_point *wall, const double state[VARS]) {
    return wall_pressure(solver_of(output)->scheme, output->pressure_kind, boundary, wall, state);
}

static bool is_sound(const rodeo_output *output, const rodeo_load_query *query) {
    bool sound = RODEO_HAS(query, rodeo_load_query, center) &&
                 (query->pressure == RODEO_GAS_PRESSURE || query->pressure == RODEO_FLUX_PRESSURE);
    for (size_t i = 0; sound && i < query->boundaries; i++)
        sound = query->boundary[i] >= 0 && query->boundary[i] < output->mesh->boundaries;
    return sound || failure(&((struct writer *)output->internal)->misuse,
                            "its rodeo_load_query lacks a size, or asks for a boundary or a "
                            "pressure that does not exist");
}

static void serve_load(const rodeo_output *output, const rodeo_load_query *query,
                       rodeo_wall_load *load) {
    const struct solver *solver = solver_of(output);
    rodeo_wall_load found = {0};
    if (!RODEO_HAS(load, rodeo_wall_load, magnitude))
        error_set(&((struct writer *)output->internal)->misuse, RODEO_FAILED,
                  "its rodeo_wall_load lacks a size");
    else if (is_sound(output, query))
        found = wall_load(solver->scheme, query, solver->clock.time);
    found.size = load->size < sizeof found ? load->size : sizeof found;
    memcpy(load, &found, found.size);
}

static void serve_integrate(const rodeo_output *output, const rodeo_load_query *query,
                            rodeo_integrand *integrand, void *context, size_t terms, double *sums) {
    const struct solver *solver = solver_of(output);
    for (size_t i = 0; i < terms; i++)
        sums[i] = 0;
    if (is_sound(output, query))
        wall_integrate(solver->scheme, query, solver->clock.time, integrand, context, terms, sums);
}

static void serve_totals(const rodeo_output *output, double totals[VARS]) {
    scheme_totals(solver_of(output)->scheme, totals);
}

static void serve_minimum(const rodeo_output *output, double minimum[2]) {
    scheme_minimum(solver_of(output)->scheme, minimum);
}

static void serve_errors(const rodeo_output *output, double errors[VARS]) {
    const struct solver *solver = solver_of(output);
    scheme_errors(solver->scheme, solver->clock.time, errors);
}

static double serve_residual(const rodeo_output *output) {
    return solver_residual(solver_of(output));
}

/* Several ranks may find a point on an edge, and each may know the cell only as a halo cell. */
static int serve_locate(const rodeo_output *output, double x, double y, int32_t *cell) {
    const rodeo_mesh *mesh = output->mesh;
    const int32_t found = mesh_locate(mesh, x, y);
    const double id = over_ranks(REDUCE_MIN, found >= 0 ? (double)mesh->id[found] : INFINITY);
    *cell = found >= 0 && found < mesh->owned && mesh->id[found] == id ? found : -1;
    for (int32_t owned = 0; output->ranks > 1 && *cell < 0 && owned < mesh->owned; owned++)
        if (mesh->id[owned] == id)
            *cell = owned;
    return isfinite(id);
}

static void serve_reduce(const rodeo_output *output, rodeo_reduction reduction, double *values,
                         size_t count) {
    (void)output;
    ranks_reduce(reduction == RODEO_SUM   ? REDUCE_SUM
                 : reduction == RODEO_MIN ? REDUCE_MIN
                                          : REDUCE_MAX,
                 values, count);
}

static void *serve_gather(const rodeo_output *output, const void *bytes, size_t length,
                          size_t *total) {
    struct writer *writer = output->internal;
    void *all = ranks_gather(bytes, length, total);
    free(writer->gathered);
    return writer->gathered = all;
}

static void serve_boundary_data(const rodeo_output *output, int32_t boundary, size_t count,
                                const double *x, const double *y, double *const data[VARS]) {
    condition_data(solver_of(output)->physics.conditions, boundary, count, x, y, NULL, data);
}

static double serve_boundary_number(const rodeo_output *output, int32_t boundary,
                                    const char *path) {
    return condition_number(solver_of(output)->physics.conditions, boundary, path);
}

static double serve_level(const rodeo_output *output, int32_t cell) {
    return 0.5 * solver_cell_depth(solver_of(output), cell);
}

static int serve_body(const rodeo_output *output, int32_t boundary, rodeo_body_report *body) {
    const struct bodies *bodies = solver_of(output)->physics.bodies;
    if (boundary < 0 || boundary >= output->mesh->boundaries || !body_moves(bodies, boundary))
        return 0;
    rodeo_body_report found = body_report(&bodies->of[boundary]);
    found.size = body->size < sizeof found ? body->size : sizeof found;
    memcpy(body, &found, found.size);
    return 1;
}

static const char *serve_sensitive_figure(const rodeo_output *output, int32_t index) {
    const struct gradient_report report = solver_gradient(solver_of(output));
    return index >= 0 && index < report.figures ? report.name[index] : NULL;
}

static double serve_sensitivity(const rodeo_output *output, int32_t index,
                                const rodeo_traction *point) {
    return serve_sensitive_figure(output, index)
               ? solver_sensitivity(solver_of(output), index, point->face, point->arc, point->along)
               : NAN;
}

void services_init(struct writer *writer) {
    const struct solver *solver = writer->outputs->solver;
    const struct case_spec *spec = writer->outputs->spec;
    const struct mesh_facts *facts = mesh_facts(solver->mesh);
    writer->placings = mesh_placings(solver->mesh);
    writer->stream = spec->problem.free_stream;
    writer->services = (rodeo_output){
        .size = sizeof(rodeo_output),
        .internal = writer,
        .mesh = mesh_share(solver->mesh),
        .basis = &scheme_basis,
        .degree = spec->problem.degree,
        .steady = spec->plan.time.steady,
        .rank = ranks_index(),
        .ranks = ranks_count(),
        .cells = facts->cells,
        .min = {facts->min[0], facts->min[1]},
        .max = {facts->max[0], facts->max[1]},
        .file = file_reserve,
        .series = file_reserve_series,
        .open = file_open,
        .row = file_row,
        .name = file_name,
        .written = file_written,
        .read = file_read,
        .sample = serve_sample,
        .modes = serve_modes,
        .subcells = serve_subcells,
        .exact = spec->problem.exact ? serve_exact : NULL,
        .totals = serve_totals,
        .minimum = serve_minimum,
        .errors = spec->problem.exact ? serve_errors : NULL,
        .residual = serve_residual,
        .locate = serve_locate,
        .reduce = serve_reduce,
        .gather = serve_gather,
        .friction = serve_friction,
        .wall_pressure = serve_wall_pressure,
        .boundary_data = serve_boundary_data,
        .boundary_number = serve_boundary_number,
        .level = spec->plan.adapt.on ? serve_level : NULL,
        .pressure_kind = plan_pressure(&spec->plan),
        .load = serve_load,
        .integrate = serve_integrate,
        .body = serve_body,
        .sensitive_figure = spec->plan.gradient.on ? serve_sensitive_figure : NULL,
        .sensitivity = spec->plan.gradient.on ? serve_sensitivity : NULL,
    };
}
