#include "cli/runner.h"

#include "base/memory.h"
#include "cli/job.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "cli/watch.h"
#include "loop/handle.h"
#include "loop/simulation.h"
#include "parallel/ranks.h"
#include "solve/report.h"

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

bool run_check(rodeo_status status, struct error *error) {
    if (status == RODEO_NO_MEMORY)
        job_abort(rodeo_error());
    error_set(error, status, "%s", status == RODEO_OK ? "" : rodeo_error());
    return status == RODEO_OK;
}

rodeo_simulation *run_prepare(const struct run_request *request, struct error *error) {
    const rodeo_setup setup = {.size = sizeof setup,
                               .path = request->path,
                               .text = request->text,
                               .settings = request->settings,
                               .setting_count = request->setting_count,
                               .folder = request->folder,
                               .restart = request->checkpoint,
                               .threads = omp_get_max_threads(),
                               .communicator = job_communicator(),
                               .message = request->silent ? NULL : terminal_message,
                               .progress = watch_progress,
                               .stop = signals_asker};
    rodeo_simulation *simulation = NULL;
    char *name = case_name(request->path);
    watch_start(request->label ? request->label : name);
    const rodeo_status status = rodeo_create(&setup, &simulation);
    watch_end();
    free(name);
    run_check(status, error);
    return simulation;
}

json_t *run_summary(rodeo_simulation *simulation) {
    const char *text = NULL;
    struct error unused;
    run_check(rodeo_summary(simulation, &text), &unused);
    return json_loads(text, 0, NULL);
}

static bool describe_flow(rodeo_simulation *handle, void *text, struct error *error) {
    (void)error;
    const struct flow_scales scales = solver_scales(handle->simulation->solver);
    scales_describe(&scales, text);
    return true;
}

static void announce(const char *name, rodeo_simulation *simulation) {
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(simulation, &facts);
    char ranks[32] = "";
    if (ranks_count() > 1)
        snprintf(ranks, sizeof ranks, "%d ranks of ", ranks_count());
    log_note("%s: %d cells, degree %d, %s%d thread%s", name, facts.cells, facts.case_degree, ranks,
             facts.threads, facts.threads == 1 ? "" : "s");
    struct error flow;
    if (handle_call(simulation, describe_flow, &flow) == RODEO_OK)
        log_note("%s", flow.message);
}

json_t *run_case(const struct run_request *request, struct error *error) {
    rodeo_simulation *simulation = run_prepare(request, error);
    if (!simulation)
        return NULL;
    char *name = case_name(request->path);
    if (!request->label)
        announce(name, simulation);
    progress_start(request->label ? request->label : name);
    run_check(rodeo_run(simulation), error);
    progress_end();
    json_t *summary = run_summary(simulation);
    if (request->inspect)
        request->inspect(request->context, simulation, summary);
    rodeo_free(simulation);
    free(name);
    return summary;
}
