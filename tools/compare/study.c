#include "compare/study.h"

#include "base/memory.h"
#include "case/json.h"
#include "cli/apart.h"
#include "compare/chain.h"
#include "compare/resume.h"
#include "compare/samples.h"
#include "compare/survey.h"
#include "parallel/ranks.h"
#include "solve/solver.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static bool has_status(const json_t *summary, const char *status) {
    const char *found = json_string_value(json_object_get(summary, "status"));
    return found && strcmp(found, status) == 0;
}

static bool blew_up(const json_t *summary) {
    const char *message = json_string_value(json_object_get(summary, "message"));
    return message && (strncmp(message, BLEW_UP, strlen(BLEW_UP)) == 0 ||
                       strncmp(message, PLUGIN_FAILED, strlen(PLUGIN_FAILED)) == 0);
}

static bool is_complete(const json_t *summary) {
    return summary && !has_status(summary, "failed") && !has_status(summary, "interrupted");
}

static void note_result(const char *label, const struct run *run, const char *remark) {
    const double error = run_number(run, "summary.errors.rho");
    char result[48] = "";
    if (run_completed(run) && !isnan(error))
        snprintf(result, sizeof result, ", rho error %.3e", error);
    log_note("%s: %s in %.2f s%s%s", label, run_status(run), run_seconds(run), result, remark);
}

/* Gives the next run its row from an earlier summary, if that has ended and lacks nothing. */
static bool take_over(struct comparison *comparison, const struct results *results,
                      json_t *earlier) {
    struct run *run = &comparison->run[comparison->done];
    if (!is_complete(earlier) && !blew_up(earlier))
        return false;
    if (is_complete(earlier) && needs_samples(comparison) &&
        !(run->sample = earlier_samples(results, comparison, run)))
        return false;
    comparison_record(comparison, json_incref(earlier));
    return true;
}

/* Where an earlier run was stopped, or NULL. The caller frees it. */
static char *checkpoint_of(const json_t *earlier, const char *folder) {
    struct error unused = {0};
    const char *name = json_string_value(json_object_get(earlier, "checkpoint"));
    if (!name && has_status(earlier, "interrupted")) /* the first version's summaries name none */
        name = CHECKPOINT_NAME;
    char *path = name ? format_text("%s/%s", folder, name) : NULL;
    if (ranks_agree(path && access(path, R_OK) == 0, &unused))
        return path;
    free(path);
    return NULL;
}

struct task {
    struct run_request request;
    const struct sampling *sampling; /* or NULL */
    struct returned *returned;
};

static void take_samples(void *context, rodeo_simulation *simulation, const json_t *summary) {
    const struct task *task = context;
    if (!task->sampling || !is_complete(summary))
        return;
    task->returned->sample = sample_simulation(task->sampling, simulation);
    task->returned->points = sample_count(task->sampling);
}

static void carry_out(const void *given, struct returned *returned) {
    struct task task = *(const struct task *)given;
    task.returned = returned;
    task.request.inspect = take_samples;
    task.request.context = &task;
    returned->json = run_case(&task.request, &returned->error);
}

static void record_crash(struct comparison *comparison, const char *label, const char *cause) {
    const json_t *known = comparison->run[comparison->done].set_up;
    json_t *summary = json_pack("{ssso}", "status", "failed", "message", json_from_text(cause));
    json_object_update(summary, (json_t *)known);
    comparison_record(comparison, summary);
    log_warning("%s: %s", label, cause);
}

/* As work_apart. */
static bool attempt(const struct comparison *comparison, const struct run *run, const char *folder,
                    const char *checkpoint, const char *label, struct returned *returned) {
    struct task task = {.request = request_for(comparison, run),
                        .sampling = needs_samples(comparison) ? &comparison->sampling : NULL};
    task.request.folder = folder;
    task.request.checkpoint = checkpoint;
    task.request.label = label;
    return work_apart(carry_out, &task, returned);
}

static bool run_next(struct comparison *comparison, struct results *results, const char *label,
                     const json_t *earlier, struct error *error) {
    struct run *run = &comparison->run[comparison->done];
    if (!ranks_agree(keep_samples(results, run, &comparison->sampling, error), error))
        return false;
    char *folder = format_text("%s/%s", results->path, run->folder);
    char *checkpoint = checkpoint_of(earlier, folder);
    struct returned returned;
    bool survived = attempt(comparison, run, folder, checkpoint, label, &returned);
    const bool restarted = checkpoint;
    /* A row must not blame the variant for its start. */
    if (run->start && survived && !run_signal() && (!returned.json || blew_up(returned.json))) {
        log_warning("%s: starting afresh, since the start from %s has failed: %s", label,
                    run->start->label, returned.error.message);
        json_decref(returned.json);
        chain_unlink(run);
        survived = attempt(comparison, run, folder, NULL, label, &returned);
    }
    free(checkpoint);
    free(folder);

    *error = returned.error;
    if (!returned.json && run_signal())
        return true;
    if (!survived)
        record_crash(comparison, label, error->message);
    if (!returned.json)
        return !survived;
    run->sample = returned.sample;
    const bool ok =
        (error->status == RODEO_OK || blew_up(returned.json)) &&
        (!restarted || add_earlier_seconds(results, run, returned.json, earlier, error)) &&
        keep_samples(results, run, &comparison->sampling, error);
    comparison_record(comparison, returned.json);
    note_result(label, run, "");
    return ranks_agree(ok, error);
}

/* compare.csv is kept up to date, so that even a kill leaves the finished runs' rows. */
bool study_run(struct comparison *comparison, struct results *results, struct error *error) {
    bool ok = true;
    while (ok && comparison->done < comparison->runs && !run_signal()) {
        struct run *run = &comparison->run[comparison->done];
        char *label =
            format_text("[%zu/%zu] %s", comparison->done + 1, comparison->runs, run->label);
        if (comparison->chained)
            chain_link(comparison, results, run);
        json_t *earlier = results->resume ? earlier_summary(results, run) : NULL;
        if (take_over(comparison, results, earlier))
            note_result(label, run, " (kept)");
        else
            ok = results_write_csv(results, comparison, error) &&
                 run_next(comparison, results, label, earlier, error);
        json_decref(earlier);
        free(label);
    }
    return ok;
}
