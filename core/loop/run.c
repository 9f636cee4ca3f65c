/* The calls of rodeo/run.h that make, advance and end a simulation. */
#include "base/context.h"
#include "base/machine.h"
#include "base/memory.h"
#include "case/json.h"
#include "host/folders.h"
#include "host/plugin.h"
#include "loop/handle.h"
#include "loop/simulation.h"
#include "output/outputs.h"
#include "parallel/ranks.h"

#include <math.h>
#include <omp.h>
#include <string.h>

const char *rodeo_version(void) { return PACKAGE_VERSION; }

static bool check_setup(const rodeo_setup *setup, struct error *error) {
    if (!setup->path && !setup->text)
        return bad_input(error, "rodeo_setup has no case; set its path or its text");
    if (setup->threads < 0 || setup->threads > MAX_THREADS)
        return bad_input(error, "threads must be from 1 to %d, or 0 for the default, not %d",
                         MAX_THREADS, setup->threads);
    if (setup->folder && !*setup->folder)
        return bad_input(error, "the folder's name is empty; give NULL to write nothing");
    for (size_t i = 0; i < setup->setting_count; i++)
        if (!setup->settings || !setup->settings[i])
            return bad_input(error, "setting %zu of %zu is NULL", i + 1, setup->setting_count);
    return isa_check(error);
}

static struct case_spec *read_case(const rodeo_setup *setup, const char *path,
                                   struct error *error) {
    SCOPED char *found = setup->text ? NULL : case_find(path);
    return case_read_run(found ? found : path, setup, error);
}

static bool create(rodeo_simulation *handle, void *argument, struct error *error) {
    const rodeo_setup *setup = argument;
    const char *path = setup->path ? setup->path : "the case";
    if (setup->threads == 0 && !getenv("OMP_NUM_THREADS")) {
        handle->threads = (int)fmin(handle->threads, ceil(machine_quota()));
        omp_set_num_threads(handle->threads);
    }
    if (!machine_start_threads(handle->threads))
        return no_memory(error, "out of memory for %d threads; raise ulimit -v, or use fewer",
                         handle->threads);
    if (setup->communicator && !(handle->context.ranks = ranks_join(setup->communicator, error)))
        return false;
    if (check_setup(setup, error))
        handle->spec = read_case(setup, path, error);
    if (!ranks_agree(handle->spec != NULL, error) || !handle->spec)
        return false;
    const bool checked = ranks_agree(plugins_check(handle->spec, error), error);
    if (checked && setup->restart && !simulation_preview(handle->spec, setup->restart, error))
        return false;
    if (checked)
        handle->simulation = simulation_create(handle->spec, error);
    const bool ready =
        handle->simulation &&
        (setup->restart || simulation_start(handle->simulation, setup->folder, error));
    if (!ready && error->status == RODEO_BAD_INPUT && setup->path)
        error_prefix(error, "%s", path);
    const bool open =
        ready && outputs_open(handle->simulation->outputs, setup->folder, setup->restart, error);
    free(handle->spec->problem.mesh.packed.bytes);
    handle->spec->problem.mesh.packed = (struct packed_mesh){0};
    return open;
}

rodeo_status rodeo_create(const rodeo_setup *given, rodeo_simulation **simulation) {
    if (!simulation)
        return handle_refuse(RODEO_BAD_INPUT, "the place for the simulation is NULL");
    *simulation = NULL;
    if (!given || !RODEO_HAS(given, rodeo_setup, path))
        return handle_refuse(RODEO_BAD_INPUT, "set rodeo_setup's size to sizeof(rodeo_setup)");
    for (size_t i = sizeof *given; i < given->size; i++)
        if (((const char *)given)[i])
            return handle_refuse(RODEO_BAD_INPUT, "rodeo_setup has a member that librodeo "
                                                  "" PACKAGE_VERSION " lacks; get a newer rodeo");
    rodeo_simulation *handle = calloc(1, sizeof *handle);
    if (!handle)
        return handle_refuse(RODEO_NO_MEMORY, "out of memory");
    rodeo_setup *setup = &handle->context.caller;
    memcpy(setup, given, given->size < sizeof *setup ? given->size : sizeof *setup);
    handle->threads = setup->threads > 0 ? setup->threads : omp_get_max_threads();
    /* In a team of the caller's, the threads' numbers would not tell ours apart. */
    handle->threads = omp_in_parallel() ? 1 : (int)fmin(handle->threads, MAX_THREADS);
    const rodeo_status status = handle_call(handle, create, setup);
    if (status == RODEO_OK)
        *simulation = handle;
    else
        rodeo_free(handle);
    return status;
}

static bool release(rodeo_simulation *handle, void *argument, struct error *error) {
    (void)argument, (void)error;
    simulation_free(handle->simulation);
    case_free(handle->spec);
    ranks_leave(handle->context.ranks);
    return true;
}

void rodeo_free(rodeo_simulation *handle) {
    if (!handle)
        return;
    /* Work that was abandoned may have left pointers to what is gone. */
    if (!handle->broken)
        handle_call(handle, release, NULL);
    else if (handle->simulation)
        outputs_close(handle->simulation->outputs);
    free(handle->summary);
    free(handle);
}

static bool summarize(rodeo_simulation *handle, void *argument, struct error *error) {
    (void)error;
    if (!handle->summary) {
        json_auto_t *summary = summary_make(handle->simulation);
        handle->summary = json_to_text(summary);
    }
    *(const char **)argument = handle->summary;
    return true;
}

rodeo_status rodeo_summary(rodeo_simulation *handle, const char **json) {
    if (!json)
        return handle_refuse(RODEO_BAD_INPUT, "the place for the summary is NULL");
    *json = NULL;
    return handle_call(handle, summarize, json);
}

static void forget_summary(rodeo_simulation *handle) {
    free(handle->summary);
    handle->summary = NULL;
}

/* A summary that cannot be saved fails a run that was sound until then. */
static void save_summary(rodeo_simulation *handle) {
    struct simulation *simulation = handle->simulation;
    struct error unsaved;
    const char *text = NULL;
    summarize(handle, &text, &unsaved);
    if (outputs_write_file(simulation->outputs, "summary.json", text, &unsaved))
        return;
    simulation_lose_output(simulation, &unsaved);
    forget_summary(handle);
}

static bool advance(rodeo_simulation *handle, void *argument, struct error *error) {
    const struct reach *reach = argument;
    struct simulation *simulation = handle->simulation;
    const enum outcome before = simulation->outcome;
    if (reach->steps < 0 || isnan(reach->time))
        return bad_input(error, "cannot take %s",
                         reach->steps < 0 ? "a negative number of steps" : "steps to the time NaN");
    if (before != OUTCOME_RUNNING && before != OUTCOME_INTERRUPTED && before != OUTCOME_FAILED)
        return true;
    forget_summary(handle);
    simulation_advance(simulation, *reach);
    if (simulation->outcome != OUTCOME_RUNNING && outputs_are_open(simulation->outputs))
        save_summary(handle);
    if (simulation->outcome != OUTCOME_FAILED)
        return true;
    *error = simulation->cause;
    return false;
}

rodeo_status rodeo_step(rodeo_simulation *handle, int64_t steps) {
    return handle_call(handle, advance, &(struct reach){steps, INFINITY});
}

rodeo_status rodeo_run_to(rodeo_simulation *handle, double time) {
    return handle_call(handle, advance, &(struct reach){INT64_MAX, time});
}

rodeo_status rodeo_run(rodeo_simulation *handle) { return rodeo_step(handle, INT64_MAX); }
