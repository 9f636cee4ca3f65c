#include "compare/survey.h"

#include "base/memory.h"
#include "compare/apart.h"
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

static const struct plugin_spec *find_png(const struct case_spec *spec) {
    for (size_t i = 0; i < spec->outputs; i++)
        if (strcmp(spec->output[i].plugin.name, "png") == 0)
            return &spec->output[i].plugin;
    return NULL;
}

/* A comparison that needs no pictures should not fail for want of the plugin. */
static bool can_draw(const struct case_spec *spec) {
    struct error error;
    const struct plugin_spec png = {.name = "png", .key = "output", .options = json_object()};
    struct instance *instance = instance_create(spec, &png, RODEO_OUTPUT, &error);
    const bool found = instance != NULL;
    instance_free(instance);
    json_decref(png.options);
    return ranks_agree(found, &error);
}

static bool takes_the_treatment(const struct case_spec *spec) {
    for (int32_t b = 0; b < spec->mesh.boundaries; b++)
        if (spec->mesh.boundary[b].shape &&
            spec->condition[b].treatment.entry == spec->treatment.entry)
            return true;
    return false;
}

/* Reading alone finds most mistakes, at once however large the meshes are. */
static bool read_cases(struct comparison *comparison, struct error *error) {
    bool treated = false;
    comparison->exact = true;
    for (struct run *run = comparison->run; run < comparison->run + comparison->runs; run++) {
        const struct run_request request = request_for(comparison, run);
        struct case_spec *spec =
            case_read(request.path, request.settings, request.setting_count, error);
        if (!ranks_agree(spec != NULL, error) || !spec) {
            case_free(spec);
            return blame(comparison, run, error);
        }
        comparison->exact &= spec->exact != NULL;
        treated |= takes_the_treatment(spec);
        if (!spec->exact && !find_png(spec) && can_draw(spec))
            run_add_setting(run, format_text("output.png.width=800"));
        case_free(spec);
    }
    for (size_t a = 0; a < comparison->axes && !treated; a++)
        if (strcmp(comparison->axis[a].key, "treatment") == 0)
            log_warning(
                "varying \"treatment\" changes nothing: it applies to boundaries that have a "
                "shape and no treatment of their own, and this case has none");
    return true;
}

/* The grid covers the fluid, or the part of it that the case's pictures show. */
static json_t *extent_of(const rodeo_simulation *simulation) {
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(simulation, &facts);
    const struct plugin_spec *png = find_png(simulation->spec);
    const json_t *window = png ? json_object_get(png->options, "window") : NULL;
    json_t *extent = json_array();
    for (int d = 0; d < 2; d++) {
        const double low = json_number_value(json_array_get(json_object_get(window, "min"), d));
        const double high = json_number_value(json_array_get(json_object_get(window, "max"), d));
        json_array_append_new(extent, json_real(low < high ? low : facts.min[d]));
        json_array_append_new(extent, json_real(low < high ? high : facts.max[d]));
    }
    return extent;
}

static void set_up(const void *request, struct returned *returned) {
    static const char *const settled[] = {"cells",   "degree", "h",   "area",
                                          "threads", "ranks",  "isa", "case"};
    rodeo_simulation *simulation = run_prepare(request, &returned->error);
    if (!simulation)
        return;
    json_t *summary = run_summary(simulation), *known = json_object();
    for (size_t i = 0; i < LENGTH(settled); i++)
        json_object_set(known, settled[i], json_object_get(summary, settled[i]));
    returned->json = json_pack("[oo]", known, extent_of(simulation));
    json_decref(summary);
    rodeo_free(simulation);
}

/* A set-up that crashes is left to do so again as its run, and to be a row. */
static bool look_at(struct comparison *comparison, struct run *run, struct error *error) {
    struct run_request request = request_for(comparison, run);
    request.label = "checking the runs";
    request.silent = true; /* the run itself will give its notes and warnings */
    struct returned returned;
    if (work_apart(set_up, &request, &returned) && !returned.json && !run_signal()) {
        *error = returned.error;
        return blame(comparison, run, error);
    }
    double low[2], high[2];
    if (json_unpack(returned.json, "[O[FFFF]]", &run->set_up, low, high, low + 1, high + 1) == 0)
        for (int d = 0; d < 2; d++) {
            comparison->grid.min[d] = fmin(comparison->grid.min[d], low[d]);
            comparison->grid.max[d] = fmax(comparison->grid.max[d], high[d]);
        }
    json_decref(returned.json);
    return true;
}

static bool set_up_each(struct comparison *comparison, struct error *error) {
    for (size_t r = 0; r < comparison->runs && !run_signal(); r++) {
        if (!look_at(comparison, &comparison->run[r], error))
            return false;
        if (progress_due())
            progress_report((double)(r + 1) / (double)comparison->runs, "%zu of %zu", r + 1,
                            comparison->runs);
    }
    return true;
}

bool comparison_survey(struct comparison *comparison, struct error *error) {
    if (!read_cases(comparison, error))
        return false;
    comparison->grid = (struct grid){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, {0, 0}};
    progress_start("checking the runs");
    const bool ok = set_up_each(comparison, error);
    progress_end();
    grid_divide(&comparison->grid, comparison->runs);
    return ok;
}
