#include "compare/survey.h"

#include "base/memory.h"
#include "case/json.h"
#include "cli/apart.h"
#include "compare/samples.h"
#include "host/plugin.h"
#include "loop/handle.h"
#include "parallel/ranks.h"

#include <math.h>
#include <string.h>

struct run_request request_for(const struct comparison *comparison, const struct run *run) {
    return (struct run_request){.path = comparison->path,
                                .settings = (const char *const *)run->setting,
                                .setting_count = run->settings};
}

static bool blame(const struct comparison *comparison, const struct run *run, struct error *error) {
    if (comparison->axes > 0)
        error_prefix(error, "with %s", run->label);
    return false;
}

static const struct plugin_spec *find_output(const struct case_spec *spec, const char *name) {
    for (size_t i = 0; i < spec->outputs; i++)
        if (strcmp(spec->output[i].plugin.name, name) == 0)
            return &spec->output[i].plugin;
    return NULL;
}

/* A comparison that needs no pictures should not fail for want of the plugin. */
static bool can_draw(const struct case_spec *spec) {
    struct error error;
    const struct plugin_spec png = {.name = "png", .key = "output", .options = json_object()};
    struct instance *instance = plugin_create(spec, &png, RODEO_OUTPUT, &error);
    const bool found = instance != NULL;
    instance_free(instance);
    json_decref(png.options);
    return ranks_agree(found, &error);
}

static bool takes_the_treatment(const struct case_spec *spec) {
    for (int32_t b = 0; b < spec->problem.mesh.boundaries; b++)
        if (spec->problem.mesh.boundary[b].shape &&
            spec->condition[b].treatment.entry == spec->treatment.entry)
            return true;
    return false;
}

/* Adds the outputs that the comparison needs, and the case lacks. */
static bool equip(struct comparison *comparison, struct run *run, const struct case_spec *spec,
                  struct error *error) {
    run->given_png = !spec->problem.exact && !find_output(spec, "png") && can_draw(spec);
    if (run->given_png)
        run_add_setting(run, format_text("output.png.width=800"));
    if (comparison->chained && spec->problem.stepping != STEPPING_STEADY)
        return bad_input(error, "--chain is for steady cases, whose result does not depend on how "
                                "they start; leave it out, or set \"time.steady\"");
    if (comparison->chained && !find_output(spec, "checkpoint"))
        run_add_setting(run, format_text("output.checkpoint.plugin=checkpoint"));
    return true;
}

static void find_own_values(struct comparison *comparison, const struct run *run,
                            const struct case_spec *spec, const struct case_spec *unvaried) {
    for (size_t a = 0; unvaried && a < comparison->axes; a++) {
        struct axis *axis = &comparison->axis[a];
        json_t *own = json_at_path(unvaried->resolved, axis->key);
        json_t *given = json_at_path(spec->resolved, axis->key);
        if (json_equal(own, given) || (json_is_number(own) && json_is_number(given) &&
                                       json_number_value(own) == json_number_value(given)))
            axis->own = axis->value[run->place[a]];
    }
}

static void warn_of_idle_options(const struct comparison *comparison, bool treated) {
    for (size_t a = 0; a < comparison->axes; a++) {
        if (!treated && strcmp(comparison->axis[a].key, "treatment") == 0)
            log_warning(
                "varying \"treatment\" changes nothing: it applies to boundaries that have a "
                "shape and no treatment of their own, and this case has none");
        if (comparison->exact && comparison->axis[a].chosen)
            log_warning("--reference %s changes nothing: the case's exact state is the reference",
                        comparison->axis[a].chosen);
    }
}

/* Reading alone finds most mistakes, at once however large the meshes are. */
static bool read_cases(struct comparison *comparison, struct option_values fixed,
                       struct error *error) {
    /* NULL if the case is whole only with a varied key. */
    struct case_spec *unvaried = case_read(comparison->path, fixed.value, fixed.count, error);
    bool treated = false, ok = true;
    comparison->exact = true;
    for (struct run *run = comparison->run; ok && run < comparison->run + comparison->runs; run++) {
        const struct run_request request = request_for(comparison, run);
        struct case_spec *spec =
            case_read(request.path, request.settings, request.setting_count, error);
        if (ranks_agree(spec != NULL, error) && spec) {
            comparison->exact &= spec->problem.exact != NULL;
            treated |= takes_the_treatment(spec);
            find_own_values(comparison, run, spec, unvaried);
            ok = equip(comparison, run, spec, error);
        } else {
            ok = blame(comparison, run, error);
        }
        case_free(spec);
    }
    case_free(unvaried);
    if (ok)
        warn_of_idle_options(comparison, treated);
    return ok;
}

/* What the case's own pictures show, or else the bodies, or else all. */
static json_t *view_of(const rodeo_simulation *simulation, const rodeo_facts *facts) {
    double min[2], max[2];
    const bool framed = frame_bodies(facts, min, max);
    const struct plugin_spec *png = find_output(simulation->spec, "png");
    const json_t *window = png ? json_object_get(png->options, "window") : NULL;
    for (int d = 0; d < 2; d++) {
        const double low = json_number_value(json_array_get(json_object_get(window, "min"), d));
        const double high = json_number_value(json_array_get(json_object_get(window, "max"), d));
        min[d] = low < high ? low : min[d];
        max[d] = low < high ? high : max[d];
    }
    return json_pack("[ffffb]", min[0], min[1], max[0], max[1], framed);
}

struct inquiry {
    struct run_request request;
    double points; /* of a quadrature, at most; 0 for none */
    double cells;  /* that the mesh must pass to be asked for it */
};

static void set_up(const void *given, struct returned *returned) {
    static const char *const settled[] = {"cells",   "degree", "h",   "area",
                                          "threads", "ranks",  "isa", "case"};
    const struct inquiry *inquiry = given;
    rodeo_simulation *simulation = run_prepare(&inquiry->request, &returned->error);
    if (!simulation)
        return;
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(simulation, &facts);
    json_t *summary = run_summary(simulation), *known = json_object();
    for (size_t i = 0; i < LENGTH(settled); i++)
        json_object_set(known, settled[i], json_object_get(summary, settled[i]));
    returned->json = json_pack("[ofo]", known, facts.gamma, view_of(simulation, &facts));
    if (inquiry->points > 0 && facts.cells > inquiry->cells)
        returned->sample = quadrature_of(&facts, inquiry->points, &returned->points);
    json_decref(summary);
    rodeo_free(simulation);
}

json_t *survey_case(const struct run_request *request) {
    struct inquiry inquiry = {.request = *request};
    inquiry.request.silent = true;
    struct returned returned;
    work_apart(set_up, &inquiry, &returned);
    json_t *known = json_incref(json_array_get(returned.json, 0));
    json_decref(returned.json);
    return known;
}

static void adopt_points(struct sampling *sampling, const struct returned *returned) {
    free(sampling->point);
    NEW(sampling->point, sampling->points = returned->points);
    for (size_t p = 0; p < returned->points; p++)
        memcpy(sampling->point[p], returned->sample[p], sizeof *sampling->point);
}

/* What the runs so far have shown. */
struct findings {
    double cells; /* of the mesh that gave the points */
    bool framed;  /* every view is of bodies */
};

/* A set-up that crashes is left to do so again as its run, and to be a row. */
static bool look_at(struct comparison *comparison, struct run *run, struct findings *findings,
                    struct error *error) {
    struct grid *grid = &comparison->sampling.grid;
    struct inquiry inquiry = {request_for(comparison, run),
                              needs_samples(comparison) ? points_allowed(comparison->runs) : 0,
                              findings->cells};
    inquiry.request.label = "checking the runs";
    inquiry.request.silent = true; /* the run itself will give its notes and warnings */
    struct returned returned;
    if (work_apart(set_up, &inquiry, &returned) && !returned.json && !run_signal()) {
        *error = returned.error;
        return blame(comparison, run, error);
    }
    double low[2], high[2];
    int framed = 0;
    if (json_unpack(returned.json, "[OF[FFFFb]]", &run->set_up, &run->gamma, low, low + 1, high,
                    high + 1, &framed) == 0) {
        findings->framed &= framed != 0;
        for (int d = 0; d < 2; d++) {
            grid->min[d] = fmin(grid->min[d], low[d]);
            grid->max[d] = fmax(grid->max[d], high[d]);
        }
    }
    if (returned.sample) {
        adopt_points(&comparison->sampling, &returned);
        findings->cells = json_number_at(run->set_up, "cells");
    }
    free(returned.sample);
    json_decref(returned.json);
    return true;
}

/* To a hundredth of the size or better, in few digits. */
static double rounded(const struct grid *grid, int d, double value) {
    const double unit = pow(10, floor(log10(grid->max[d] - grid->min[d])) - 2);
    return unit * round(value / unit);
}

static void frame_given_pictures(struct comparison *comparison) {
    const struct grid *grid = &comparison->sampling.grid;
    for (struct run *run = comparison->run; run < comparison->run + comparison->runs; run++)
        if (run->given_png && run->set_up)
            run_add_setting(
                run, format_text(GIVEN_WINDOW "={\"min\":[%.12g,%.12g],\"max\":[%.12g,%.12g]}",
                                 rounded(grid, 0, grid->min[0]), rounded(grid, 1, grid->min[1]),
                                 rounded(grid, 0, grid->max[0]), rounded(grid, 1, grid->max[1])));
}

bool comparison_survey(struct comparison *comparison, struct option_values fixed,
                       struct error *error) {
    if (!read_cases(comparison, fixed, error))
        return false;
    struct findings findings = {.framed = true};
    bool ok = true;
    comparison->sampling.grid = (struct grid){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, {0, 0}};
    progress_start("checking the runs");
    for (size_t r = 0; ok && r < comparison->runs && !run_signal(); r++) {
        ok = look_at(comparison, &comparison->run[r], &findings, error);
        if (progress_due())
            progress_report((double)(r + 1) / (double)comparison->runs, "%zu of %zu", r + 1,
                            comparison->runs);
    }
    progress_end();
    grid_divide(&comparison->sampling.grid, comparison->runs);
    if (findings.framed)
        frame_given_pictures(comparison);
    return ok;
}
