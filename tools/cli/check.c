/* rodeo check: the whole set-up of a run, described. */
#include "base/memory.h"
#include "case/json.h"
#include "cli/command.h"
#include "cli/runner.h"
#include "cli/terminal.h"
#include "dg/domain.h"
#include "host/folders.h"
#include "loop/handle.h"
#include "loop/simulation.h"
#include "mesh/mesh.h"
#include "optimize/search.h"
#include "parallel/ranks.h"
#include "solve/report.h"

#include <math.h>
#include <string.h>

static json_t *describe_mesh(const rodeo_mesh *mesh) {
    const struct mesh_facts *facts = mesh_facts(mesh);
    double least = INFINITY, greatest = 0;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        const double size = mesh_cell_size(mesh, cell);
        least = fmin(least, size);
        greatest = fmax(greatest, size);
    }
    ranks_reduce(REDUCE_MIN, &least, 1);
    ranks_reduce(REDUCE_MAX, &greatest, 1);
    return json_pack("{s[ff]s[ff]sfsf}", "min", facts->min[0], facts->min[1], "max", facts->max[0],
                     facts->max[1], "smallest", least, "largest", greatest);
}

struct extent {
    double faces, length;
};

static struct extent *measure_boundaries(const rodeo_mesh *mesh, int32_t boundaries) {
    struct extent *extent = allocate(boundaries, sizeof *extent);
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        if (face->cell >= mesh->owned)
            continue;
        extent[face->boundary].faces++;
        extent[face->boundary].length += edge_length(mesh, face->cell, face->edge);
    }
    ranks_reduce(REDUCE_SUM, (double *)extent, 2 * (size_t)boundaries);
    return extent;
}

static json_t *describe_boundaries(const struct simulation *simulation) {
    const struct case_spec *spec = simulation->spec;
    struct extent *extent =
        measure_boundaries(simulation->solver->mesh, spec->problem.mesh.boundaries);
    json_t *all = json_object();
    for (int32_t i = 0; i < spec->problem.mesh.boundaries; i++) {
        const struct boundary_spec *boundary = &spec->problem.mesh.boundary[i];
        json_t *one = json_pack("{ss}", "condition",
                                boundary->partner ? "periodic" : spec->condition[i].plugin.name);
        if (boundary->partner)
            json_object_set_new(one, "with", json_string(boundary->partner));
        else
            json_object_update_new(one, json_pack("{sIsf}", "faces", (json_int_t)extent[i].faces,
                                                  "length", extent[i].length));
        if (boundary->shape)
            json_object_update_new(
                one, json_pack("{sssbss}", "shape", spec->condition[i].shape.name, "embedded",
                               boundary->embedded, "treatment", spec->condition[i].treatment.name));
        json_object_set_new(all, boundary->name, one);
    }
    free(extent);
    return all;
}

/* Finest first. */
static json_t *cluster_cells(const struct domain *domain) {
    double cells[MAX_LEVELS] = {0};
    for (int32_t cell = 0; cell < domain->mesh->owned; cell++)
        cells[domain->level[cell]]++;
    ranks_reduce(REDUCE_SUM, cells, MAX_LEVELS);
    json_t *list = json_array();
    for (int level = 0; level < domain->levels; level++)
        json_array_append_new(list, json_integer((json_int_t)cells[level]));
    return list;
}

static void add_stepping(json_t *report, const struct simulation *simulation) {
    const struct time_spec *time = &simulation->solver->plan->time;
    const struct scheme_facts facts = simulation->solver->facts;
    json_object_set_new(report, "cfl", json_real(facts.cfl));
    json_object_set_new(report, "clusters", json_integer(facts.clusters));
    json_object_set_new(report, "cluster_cells", cluster_cells(simulation->solver->domain));
    if (time->steady)
        return;
    const double step = scheme_time_step(simulation->solver->scheme);
    const double steps = fmin(fmin(ceil(time->end / step), (double)time->max_steps), 1e18);
    json_object_set_new(report, "time_step", json_from_number(step));
    json_object_set_new(report, "steps", json_integer((json_int_t)steps));
}

static json_t *describe_range(const double range[2]) {
    return isnan(range[0]) ? json_null() : json_pack("[ff]", range[0], range[1]);
}

static json_t *describe_scales(const struct flow_scales *scales) {
    return json_pack("{sosososo}", "mach", json_from_number(scales->mach), "reynolds",
                     json_from_number(scales->reynolds), "temperature",
                     describe_range(scales->temperature), "wall_temperature",
                     describe_range(scales->wall_temperature));
}

static json_t *describe(const struct simulation *simulation) {
    const struct mesh_facts *facts = mesh_facts(simulation->solver->mesh);
    json_t *report =
        json_pack("{sssisisfsf}", "status", "valid", "cells", facts->cells, "degree",
                  simulation->solver->problem->degree, "h", facts->h, "area", facts->area);
    json_object_set_new(report, "mesh", describe_mesh(simulation->solver->mesh));
    json_object_set_new(report, "boundaries", describe_boundaries(simulation));
    const struct case_spec *spec = simulation->spec;
    json_object_set_new(json_object_get(report, "mesh"), "names",
                        spec->problem.mesh.file
                            ? json_incref(spec->mesh_names)
                            : json_pack("[ssss]", "left", "right", "bottom", "top"));
    add_stepping(report, simulation);
    json_object_set_new(report, "memory", summary_memory(simulation));
    json_object_set_new(report, "case", summary_case(simulation));
    return report;
}

static const char *text_at(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static void print_mesh(const json_t *report, const struct mesh_facts *facts) {
    const json_t *mesh = json_object_get(report, "mesh");
    printf("Mesh        %d cells, area %.10g, h = %.4g\n", facts->cells, facts->area, facts->h);
    printf("            x from %g to %g, y from %g to %g\n", facts->min[0], facts->max[0],
           facts->min[1], facts->max[1]);
    printf("            incircle diameters from %.3g to %.3g\n", json_number_at(mesh, "smallest"),
           json_number_at(mesh, "largest"));
    const json_t *names = json_object_get(mesh, "names");
    for (size_t i = 0; i < json_array_size(names); i++)
        printf("%s\"%s\"%s", i ? ", " : "            edges named ",
               json_string_value(json_array_get(names, i)),
               i + 1 < json_array_size(names) ? "" : "\n");
}

static void print_boundaries(json_t *boundaries) {
    const char *name = NULL;
    json_t *one = NULL;
    json_object_foreach(boundaries, name, one) {
        printf("Boundary    %s: %s", name, text_at(one, "condition"));
        if (text_at(one, "with"))
            printf(" with %s", text_at(one, "with"));
        else
            printf(", %.0f faces, length %.6g", json_number_at(one, "faces"),
                   json_number_at(one, "length"));
        if (text_at(one, "shape"))
            printf(", %s%s shape, treatment %s",
                   json_is_true(json_object_get(one, "embedded")) ? "embedded " : "",
                   text_at(one, "shape"), text_at(one, "treatment"));
        printf("\n");
    }
}

static void print_stepping(const json_t *report, const struct case_spec *spec) {
    const struct time_spec *time = &spec->plan.time;
    if (time->newton)
        printf("Time step   Newton's method, until the residual drops by %g\n", time->tolerance);
    else if (time->steady)
        printf("Time step   each cell's own, at CFL %g, until the residual drops by %g\n",
               json_number_at(report, "cfl"), time->tolerance);
    else
        printf("Time step   %.4g at CFL %g: about %.0f steps%s\n",
               json_number_at(report, "time_step"), json_number_at(report, "cfl"),
               json_number_at(report, "steps"),
               json_number_at(report, "steps") < (double)time->max_steps ? "" : ", the limit");
    if (spec->problem.stepping != STEPPING_LOCAL)
        return;
    const json_t *cells = json_object_get(report, "cluster_cells");
    printf("            in the coarsest of %zu clusters, with these cells from the finest up:",
           json_array_size(cells));
    for (size_t level = 0; level < json_array_size(cells); level++)
        printf(" %.0f", json_number_value(json_array_get(cells, level)));
    putchar('\n');
}

static void print_report(const json_t *report, const struct simulation *simulation,
                         const struct flow_scales *scales) {
    const struct case_spec *spec = simulation->spec;
    const json_t *memory = json_object_get(report, "memory");
    printf("%s is valid.\n", spec->path);
    print_mesh(report, mesh_facts(simulation->solver->mesh));
    print_boundaries(json_object_get(report, "boundaries"));
    struct error flow;
    scales_describe(scales, &flow);
    printf("Flow        %s\n", flow.message);
    printf("Scheme      degree %d, flux %s, limiter %s\n", spec->problem.degree, spec->flux.name,
           spec->limiter.name ? spec->limiter.name : "none");
    print_stepping(report, spec);
    printf("Memory      %.1f MB for the scheme, %.1f MB in all during set-up%s\n",
           json_number_at(memory, "scheme") / 1e6, json_number_at(memory, "peak") / 1e6,
           ranks_count() > 1 ? ", on the fullest rank" : "");
    printf("Output      summary.json");
    for (size_t i = 0; i < spec->outputs; i++)
        printf(", %s", spec->output[i].plugin.name);
    printf("\n");
}

/* It tells more than run.h does, so it looks behind the handle. */
static bool report_on(rodeo_simulation *handle, void *arguments, struct error *error) {
    const struct simulation *simulation = handle->simulation;
    if (json_object_get(handle->spec->resolved, "optimize") &&
        !brief_check(handle->spec->path, arguments, error))
        return false;
    const struct flow_scales scales = solver_scales(simulation->solver);
    /* A steady run starts at a lower degree, but it is the last one that must fit. */
    if (scheme_degree(simulation->solver->scheme) != handle->spec->problem.degree &&
        !solver_set_degree(simulation->solver, handle->spec->problem.degree, error))
        return false;
    json_t *report = describe(simulation);
    json_object_set_new(report, "flow", describe_scales(&scales));
    if (arguments_value(arguments, "json"))
        json_print(report);
    else
        print_report(report, simulation, &scales);
    json_decref(report);
    return true;
}

static int check(const struct arguments *arguments) {
    const struct option_values settings = arguments_all(arguments, "set");
    char *path = case_find(arguments->operand[0]);
    const struct run_request request = {
        .path = path, .settings = settings.value, .setting_count = settings.count};
    struct error error;
    rodeo_simulation *simulation = run_prepare(&request, &error);
    const bool ok =
        simulation && run_check(handle_call(simulation, report_on, (void *)arguments), &error);
    rodeo_free(simulation);
    free(path);
    return ok ? RODEO_OK : command_fail(&error);
}

static const struct command_option options[] = {
    OPTION_SET,
    OPTION_THREADS,
    {"json", NULL, "print the description as JSON", false},
    OPTION_QUIET,
    {0},
};

const struct command check_command = {
    .name = "check",
    .operands = "CASE",
    .least = 1,
    .most = 1,
    .summary = "Validate a case; describe its mesh, boundaries, time step and memory",
    .options = options,
    .details = "It does the whole set-up of a run, takes no step and writes no file.",
    .parallel = true,
    .run = check,
};
