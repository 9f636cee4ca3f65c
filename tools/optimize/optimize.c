/* rodeo optimize */
#include "optimize/search.h"

#include "base/context.h"
#include "cli/runner.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "compare/samples.h"
#include "host/folders.h"
#include "parallel/ranks.h"

/* Sets the case up once, so that bad input is refused before the folder is touched. */
static bool survey(struct optimization *search, struct error *error) {
    json_auto_t *document = design_to_run(search, search->first, NAN, false, 1, error);
    SCOPED char *text = document ? json_to_text(document) : NULL;
    rodeo_simulation *simulation =
        text ? run_prepare(
                   &(struct run_request){.path = search->spec->path, .text = text, .silent = true},
                   error)
             : NULL;
    if (!simulation)
        return false;
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(simulation, &facts);
    double low[2], high[2];
    frame_bodies(&facts, low, high);
    search->window = (struct box){vec_of(facts.min), vec_of(facts.max)};
    search->view = (struct box){vec_of(low), vec_of(high)};
    bool closed = true;
    for (int32_t f = 0; f < facts.mesh->faces; f++)
        closed &= rodeo_is_wall(facts.mesh->boundary[facts.mesh->face[f].boundary].condition);
    search->is_vessel = over_ranks(REDUCE_MIN, closed) > 0;
    rodeo_free(simulation);
    const bool found = bodies_find(search, error);
    if (!found)
        error_prefix(error, "%s", search->spec->path);
    return found;
}

/* Even after a signal or a failure, the best design so far is worth having. */
static bool present(struct optimization *search, bool finished, bool as_json, struct error *error) {
    if (!finished) {
        search->status = error->status == RODEO_OK ? "interrupted" : "failed";
        search->message = *error;
    }
    const bool written =
        ranks_agree(results_write(search, finished ? error : &(struct error){0}), error);
    json_auto_t *summary = results_summary(search);
    if (as_json)
        json_print(summary);
    else
        results_print(search);
    fflush(stdout);
    if (finished && *search->message.message)
        log_warning("%s", search->message.message);
    return finished && written;
}

static int optimize(const struct arguments *arguments) {
    struct optimization search = {0};
    const char *out = arguments_value(arguments, "out");
    SCOPED char *file = case_find(arguments->operand[0]);
    SCOPED char *name = case_name(arguments->operand[0]);
    SCOPED char *path = out ? format_text("%s", out) : format_text("%s.out", name);
    struct error error = {0};
    search.path = path;
    signals_install();
    bool ok = ranks_agree(brief_read(&search, file, arguments, &error), &error) &&
              survey(&search, &error) &&
              record_open(&search, arguments_value(arguments, "resume"), &error) &&
              search_run(&search, &error);
    if (search.best)
        ok = present(&search, ok, arguments_value(arguments, "json"), &error);
    const int signal = ok ? 0 : run_signal();
    const int code = ok ? RODEO_OK : signal ? 128 + signal : command_fail(&error);
    if (signal)
        log_error("stopped by %s, after %zu designs", signals_name(signal), search.searched);
    if (!ok && search.best) {
        SCOPED char *command = command_line(&optimize_command, arguments, "resume", "");
        log_note("to go on from there:\n  %s", command);
    }
    arena_free(&search.arena);
    return code;
}

static const struct command_option options[] = {
    OPTION_SET,
    {"out", "DIR", "the folder for results (default: CASE-NAME.out)", false},
    OPTION_THREADS,
    OPTION_WALL_TIME,
    {"resume", NULL, "keep the designs that the folder holds, and go on from there", false},
    {"json", NULL, "print the result as JSON, and nothing else", false},
    OPTION_QUIET,
    {0},
};

const struct command optimize_command = {
    .name = "optimize",
    .operands = "CASE",
    .least = 1,
    .most = 1,
    .summary = "Change a shape, or any numbers of a case, until a figure is best",
    .options = options,
    .details = "The case's key \"optimize\" says what to change, and what must hold. It writes\n"
               "best.json, best.dat, designs.csv and report.html. Example:\n"
               "  rodeo optimize cases/naca-optimize.json",
    .parallel = true,
    .run = optimize,
};
