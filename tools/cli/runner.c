#include "cli/runner.h"

#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/signals.h"
#include "case/document.h"
#include "cli/summary.h"
#include "host/lookup.h"
#include "mesh/mesh.h"
#include "output/outputs.h"
#include "parallel/ranks.h"

#include <omp.h>
#include <string.h>

char *case_name(const char *path) {
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    const char *dot = strrchr(name, '.');
    return format_text("%.*s", (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)),
                       name);
}

int run_signal(void) {
    double number = signals_received();
    ranks_reduce(REDUCE_MAX, &number, 1);
    return (int)number;
}

struct simulation *run_prepare(const struct run_request *request, struct error *error) {
    struct case_spec *spec =
        case_read(request->path, request->settings, request->setting_count, error);
    struct simulation *simulation = NULL;
    if (ranks_agree(spec != NULL, error) && spec) {
        if (ranks_agree(plugins_check(spec, error), error))
            simulation = simulation_create(spec, error);
        if (!simulation && error->status == RODEO_BAD_INPUT)
            error_prefix(error, "%s", request->path);
    }
    if (!simulation)
        case_free(spec);
    return simulation;
}

void run_release(struct simulation *simulation) {
    struct case_spec *spec = (struct case_spec *)simulation->solver->spec;
    simulation_free(simulation);
    case_free(spec);
}

static void step_to_the_end(const struct run_request *request, struct simulation *simulation,
                            struct error *error) {
    char *name = case_name(request->path);
    const char *label = request->label ? request->label : name;
    const int threads = omp_get_max_threads();
    char ranks[32] = "";
    if (ranks_count() > 1)
        snprintf(ranks, sizeof ranks, "%d ranks of ", ranks_count());
    if (!request->label)
        log_note("%s: %d cells, degree %d, %s%d thread%s", name,
                 mesh_facts(simulation->solver->mesh)->cells, simulation->solver->spec->degree,
                 ranks, threads, threads == 1 ? "" : "s");
    progress_start(label);
    if (simulation_run(simulation, error))
        *error = (struct error){RODEO_OK, ""};
    progress_end();
    free(name);
}

static void save(json_t *summary, struct simulation *simulation, struct error *error) {
    struct error unsaved;
    char *text = json_to_text(summary);
    const bool saved = outputs_write_file(simulation->outputs, "summary.json", text, &unsaved);
    free(text);
    if (!saved && error->status != RODEO_OK) {
        log_warning("%s", unsaved.message);
    } else if (!saved) {
        *error = unsaved;
        summary_mark_failed(summary, error);
    }
}

json_t *run_case(const struct run_request *request, struct error *error) {
    struct simulation *simulation = run_prepare(request, error);
    if (!simulation)
        return NULL;
    json_t *summary = NULL;
    if (outputs_open(simulation->outputs, request->folder, request->checkpoint, error)) {
        step_to_the_end(request, simulation, error);
        summary = summary_make(simulation, run_signal(), error);
        save(summary, simulation, error);
        if (request->inspect)
            request->inspect(request->context, simulation);
    }
    run_release(simulation);
    return summary;
}
