#include "compare/survey.h"

#include "base/memory.h"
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
static void widen_grid(struct grid *grid, const rodeo_simulation *simulation) {
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(simulation, &facts);
    const struct plugin_spec *png = find_png(simulation->spec);
    const json_t *window = png ? json_object_get(png->options, "window") : NULL;
    for (int d = 0; d < 2; d++) {
        const double low = json_number_value(json_array_get(json_object_get(window, "min"), d));
        const double high = json_number_value(json_array_get(json_object_get(window, "max"), d));
        grid->min[d] = fmin(grid->min[d], low < high ? low : facts.min[d]);
        grid->max[d] = fmax(grid->max[d], low < high ? high : facts.max[d]);
    }
}

static bool set_up_each(struct comparison *comparison, enum log_volume volume,
                        struct error *error) {
    for (size_t r = 0; r < comparison->runs && !run_signal(); r++) {
        const struct run_request request = request_for(comparison, &comparison->run[r]);
        /* The run itself will give its notes and warnings. */
        log_set_volume(LOG_SILENT);
        rodeo_simulation *simulation = run_prepare(&request, error);
        log_set_volume(volume);
        if (!simulation)
            return blame(comparison, &comparison->run[r], error);
        widen_grid(&comparison->grid, simulation);
        rodeo_free(simulation);
        if (progress_due())
            progress_report((double)(r + 1) / (double)comparison->runs, "%zu of %zu", r + 1,
                            comparison->runs);
    }
    return true;
}

bool comparison_survey(struct comparison *comparison, enum log_volume volume, struct error *error) {
    if (!read_cases(comparison, error))
        return false;
    comparison->grid = (struct grid){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}, {0, 0}};
    progress_start("checking the runs");
    const bool ok = set_up_each(comparison, volume, error);
    progress_end();
    grid_divide(&comparison->grid, comparison->runs);
    return ok;
}
