/* rodeo compare */
#include "base/json.h"
#include "base/memory.h"
#include "cli/signals.h"
#include "compare/results.h"
#include "compare/samples.h"
#include "compare/survey.h"
#include "compare/terminal.h"
#include "stepping/solver.h"

#include <math.h>
#include <string.h>

static void take_samples(void *context, rodeo_simulation *simulation) {
    struct comparison *comparison = context;
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(simulation, &facts);
    if (!comparison->exact && comparison->runs > 1 && strcmp(facts.status, "failed") != 0 &&
        strcmp(facts.status, "interrupted") != 0)
        comparison->run[comparison->done].sample = sample_simulation(&comparison->grid, simulation);
}

static void note_result(const char *label, const struct run *run) {
    const double error = run_number(run, "summary.errors.rho");
    char result[48] = "";
    if (run_completed(run) && !isnan(error))
        snprintf(result, sizeof result, ", rho error %.3e", error);
    log_note("%s: %s in %.2f s%s", label, run_status(run),
             run_number(run, "summary.seconds.stepping"), result);
}

/* A blow-up is a result like any other. A failed write is not: the next run would fail as well. */
static bool run_next(struct comparison *comparison, const char *parent, struct error *error) {
    const struct run *run = &comparison->run[comparison->done];
    char *folder = format_text("%s/%s", parent, run->folder);
    char *label = format_text("[%zu/%zu] %s", comparison->done + 1, comparison->runs, run->label);
    struct run_request request = request_for(comparison, run);
    request.folder = folder;
    request.label = label;
    request.inspect = take_samples;
    request.context = comparison;
    json_t *summary = run_case(&request, error);
    if (summary) {
        comparison_record(comparison, summary);
        note_result(label, run);
    }
    free(label);
    free(folder);
    return summary &&
           (error->status == RODEO_OK || strncmp(error->message, BLEW_UP, strlen(BLEW_UP)) == 0);
}

/* compare.csv is kept up to date, so that even a kill leaves the finished runs' rows. */
static bool run_all(struct comparison *comparison, struct results *results, struct error *error) {
    while (comparison->done < comparison->runs && !run_signal())
        if (!results_write_csv(results, comparison, error) ||
            !run_next(comparison, results->path, error))
            return false;
    return true;
}

static void print_rows(const struct comparison *comparison) {
    json_t *rows = json_array();
    for (size_t r = 0; r < comparison->done; r++)
        json_array_append(rows, comparison->run[r].row);
    json_print(rows);
    json_decref(rows);
}

static bool present(struct comparison *comparison, struct results *results, bool as_json,
                    struct error *error) {
    comparison_add_differences(comparison);
    const bool saved = results_write_csv(results, comparison, error) &&
                       results_write_report(results, comparison, error);
    if (as_json)
        print_rows(comparison);
    else
        print_comparison(comparison);
    if (saved && !as_json)
        printf("\nSee %s/report.html, and compare.csv beside it.\n", results->path);
    fflush(stdout);
    return saved;
}

static bool carry_out(const struct arguments *arguments, struct comparison *comparison,
                      struct results *results, struct error *error) {
    if (!comparison_plan(arguments, comparison, error) ||
        !comparison_survey(comparison, arguments_value(arguments, "quiet") ? LOG_QUIET : LOG_ALL,
                           error))
        return false;
    if (run_signal())
        return true;
    if (!results_open(results, error))
        return false;
    const bool ran = run_all(comparison, results, error);
    struct error later;
    return (comparison->done == 0 ||
            present(comparison, results, arguments_value(arguments, "json"),
                    ran ? error : &later)) &&
           ran;
}

static int compare(const struct arguments *arguments) {
    const char *out = arguments_value(arguments, "out");
    char *name = case_name(arguments->operand[0]);
    struct results results = {.path = out ? format_text("%s", out) : format_text("%s.out", name)};
    struct comparison comparison = {0};
    struct error error;
    signals_install();
    const bool ok = carry_out(arguments, &comparison, &results, &error);
    const int signal = run_signal();
    const int code = ok ? RODEO_OK : command_fail(&error);
    if (signal)
        log_error("stopped by signal %d (%s), with %zu of %zu runs begun", signal,
                  strsignal(signal), comparison.done, comparison.runs);
    comparison_free(&comparison);
    results_close(&results);
    free(name);
    return signal ? 128 + signal : code;
}

static const struct command_option options[] = {
    {"vary", "KEY=A,B,C", "run each value; several give every combination", true},
    {"refine", "A..B", "run each variant at these levels of mesh.refine", false},
    {"ladder", "KEY=A,B,C", "or on the meshes that these values give", false},
    OPTION_SET,
    {"out", "DIR", "the folder for results (default: CASE-NAME.out)", false},
    OPTION_THREADS,
    {"json", NULL, "print the runs as JSON, and nothing else", false},
    OPTION_QUIET,
    {0},
};

const struct command compare_command = {
    .name = "compare",
    .operands = "CASE",
    .least = 1,
    .most = 1,
    .summary = "Run variants of a case, and compare their errors, orders and times",
    .options = options,
    .details = "It writes compare.csv and report.html. Values are JSON or text. Examples:\n"
               "  rodeo compare cases/manufactured.json --vary treatment=naive,extended \\\n"
               "      --refine 0..2\n"
               "  rodeo compare cases/periodic-vortex.json --vary degree=2,3 \\\n"
               "      --ladder 'mesh.box.cells=[16,16],[32,32]'",
    .run = compare,
};
