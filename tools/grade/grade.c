/* rodeo grade */
#include "grade/grade.h"

#include "base/memory.h"
#include "case/json.h"
#include "cli/command.h"
#include "cli/signals.h"
#include "cli/terminal.h"
#include "grade/cases.h"
#include "host/module.h"
#include "output/folder.h"
#include "report/page.h"
#include "report/quoting.h"
#include "solve/solver.h"

#include <libgen.h>
#include <omp.h>
#include <string.h>

#define JSON_NAME "grade.json"
#define WRITER "grade"
enum { LONGEST_NAME = 40 };

struct grading {
    struct candidate *candidate;
    size_t candidates;
    struct folder *folder;
    struct arena arena;
};

/* A plugin's or a script's name, and then its options. The caller frees it. */
static char *name_of(json_t *use) {
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_text(&text, &length);
    const char *file = json_string_value(json_object_get(use, "file")), *key = NULL;
    const char *name = file ? file : json_string_value(json_object_get(use, "plugin"));
    fputs(!name ? "" : strrchr(name, '/') ? strrchr(name, '/') + 1 : name, out);
    json_t *value = NULL;
    json_object_foreach(use, key, value) {
        if (strcmp(key, "plugin") == 0 || strcmp(key, "file") == 0)
            continue;
        fprintf(out, " %s=", key);
        if (json_is_string(value))
            fputs(json_string_value(value), out);
        else
            json_dumpf(value, out, JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(6));
    }
    fclose(out);
    SCOPED char *clean = printable(text);
    free(text);
    return text_within(clean, LONGEST_NAME);
}

static bool read_candidate(struct grading *grading, const char *word, struct error *error) {
    struct arena *arena = &grading->arena;
    struct candidate *own = &grading->candidate[grading->candidates++];
    if (!(own->typed = ADOPT(arena, json_decref, document_value(word, error))))
        return false;
    const char *text = json_string_value(own->typed), *ending = text ? strrchr(text, '.') : NULL;
    SCOPED char *library = text ? plugin_file_name(text) : NULL;
    json_auto_t *use = !text ? json_incref(own->typed)
                       : ending && strcmp(ending, ".py") == 0
                           ? json_pack("{ss ss}", "plugin", "python", "file", text)
                           : json_pack("{ss}", "plugin", library ? library : text);
    SCOPED char *spelt = json_dumps(use, JSON_ENCODE_ANY);
    own->name = ADOPT(arena, free, name_of(use));
    own->setting[own->settings++] = ADOPT(arena, free, format_text("treatment=%s", spelt));
    if (library) {
        SCOPED char *copy = format_text("%s", text);
        SCOPED char *whole = realpath(dirname(copy), NULL); /* the cases lie elsewhere */
        json_auto_t *folder = json_string(whole ? whole : text);
        SCOPED char *quoted = json_dumps(folder, JSON_ENCODE_ANY);
        own->setting[own->settings++] = ADOPT(arena, free, format_text("plugin_path=%s", quoted));
    }
    return true;
}

static bool write_text(struct folder *folder, const char *name, const char *text,
                       struct error *error) {
    return folder_may_write(folder, name, error) &&
           folder_write_text(folder, name, text, 0, WRITER, false, error);
}

static bool write_cases(struct folder *folder, struct error *error) {
    bool ok =
        folder_may_write(folder, REPORT_NAME, error) && folder_may_write(folder, JSON_NAME, error);
    if (!ok)
        error->status = RODEO_BAD_INPUT;
    ok = ok && folder_tidy(folder, error) && write_text(folder, HEXAGON_NAME, hexagon_mesh, error);
    for (int trial = 0; ok && trial < TRIALS; trial++) {
        SCOPED char *name = trial_file(trial);
        SCOPED char *text = trial_case(trial);
        ok = write_text(folder, name, text, error);
    }
    return ok;
}

/* Some trials of all candidates, as [trial][candidate]. The arena holds them. */
static struct returned *carry_out(struct grading *grading, apart_work *work, int first,
                                  int trials) {
    const size_t count = trials * grading->candidates;
    SCOPED struct task *tasks = allocate(count, sizeof *tasks);
    struct returned *returned = KEEP(&grading->arena, returned, count);
    for (size_t i = 0; i < count; i++)
        tasks[i] = (struct task){grading->candidate + i % grading->candidates,
                                 first + (int)(i / grading->candidates), grading->folder->path};
    work_side_by_side(work, tasks, count, sizeof *tasks, omp_get_max_threads(), returned);
    for (size_t i = 0; i < count; i++)
        ADOPT(&grading->arena, json_decref, returned[i].json);
    return returned;
}

/* A treatment may refuse some flows. One that takes none has been misspelt, or is broken. */
static bool all_set_up(struct grading *grading, struct error *error) {
    const struct returned *found = carry_out(grading, trial_prepare, TRIAL_ORDER, FLOWS);
    for (size_t c = 0; c < grading->candidates && !signals_received(); c++) {
        const char *message = NULL;
        int failures = 0;
        for (int flow = 0; flow < FLOWS; flow++) {
            const struct returned *one = &found[flow * grading->candidates + c];
            message = one->json ? json_string_value(json_object_get(one->json, "message"))
                                : one->error.message;
            failures += message != NULL;
        }
        if (failures == FLOWS)
            return bad_input(error, "%s", message);
    }
    return true;
}

static json_t *score(struct grading *grading) {
    progress_start("grade");
    const struct returned *found = carry_out(grading, trial_measure, 0, TRIALS);
    progress_end();
    json_t *cards = ADOPT(&grading->arena, json_decref, json_array());
    SCOPED struct returned *own = allocate(TRIALS, sizeof *own);
    for (size_t c = 0; c < grading->candidates; c++) {
        const char *exception = NULL;
        for (int trial = 0; trial < TRIALS; trial++) {
            own[trial] = found[trial * grading->candidates + c];
            const char *message = json_string_value(json_object_get(own[trial].json, "message"));
            if (!own[trial].json)
                exception = found[trial * grading->candidates + c].error.message;
            else if (message && strncmp(message, PLUGIN_FAILED, strlen(PLUGIN_FAILED)) == 0)
                exception = message;
        }
        if (exception && !signals_received())
            log_warning("%s: %s", grading->candidate[c].name, exception);
        json_array_append_new(cards, scorecard_of(grading->candidate + c, own));
    }
    return cards;
}

static bool save(const struct grading *grading, const json_t *cards, struct error *error) {
    struct exhibits exhibits = {0};
    SCOPED char *report = NULL;
    size_t length = 0;
    FILE *out = open_text(&report, &length);
    scorecards_report(out, grading->candidate, cards, &exhibits);
    fclose(out);
    SCOPED char *text = json_to_text(cards);
    return exhibits_save(&exhibits, grading->folder, error) &&
           write_text(grading->folder, JSON_NAME, text, error) &&
           write_text(grading->folder, REPORT_NAME, report, error);
}

static bool grade_all(const struct arguments *arguments, struct grading *grading,
                      struct error *error) {
    const char *out = arguments_value(arguments, "out");
    KEEP(&grading->arena, grading->candidate, arguments->operands);
    for (size_t i = 0; i < arguments->operands; i++)
        if (!read_candidate(grading, arguments->operand[i], error))
            return false;
    grading->folder =
        ADOPT(&grading->arena, folder_close, folder_open(out ? out : "grade.out", error));
    if (!grading->folder || !write_cases(grading->folder, error) || !all_set_up(grading, error))
        return false;
    const json_t *cards = score(grading);
    if (signals_received())
        return failure(error, "stopped by %s", signals_name(signals_received()));
    const bool saved = save(grading, cards, error), as_json = arguments_value(arguments, "json");
    if (as_json)
        json_print(cards);
    else
        scorecards_print(grading->candidate, cards);
    if (saved && !as_json)
        printf("\nSee %s/" REPORT_NAME ".\n", grading->folder->path);
    return saved;
}

static int grade(const struct arguments *arguments) {
    struct grading grading = {0};
    struct error error;
    signals_install();
    const int code = grade_all(arguments, &grading, &error) ? RODEO_OK : command_fail(&error);
    arena_free(&grading.arena);
    return signals_received() ? 128 + signals_received() : code;
}

static const struct command_option options[] = {
    {"out", "DIR", "the folder for results (default: grade.out)", false},
    {"threads", "N", "trials at a time (default: one per available core)", false},
    {"json", NULL, "print the scorecards as JSON, and nothing else", false},
    OPTION_QUIET,
    {0},
};

const struct command grade_command = {
    .name = "grade",
    .operands = "TREATMENT...",
    .least = 1,
    .most = 32,
    .summary = "Measure boundary treatments: order, stability, conservation and cost",
    .options = options,
    .details =
        "A treatment is spelt as for --set, or is a file NAME.py or NAME.so. Examples:\n"
        "  rodeo grade rod-ader-dg rod-chord extended\n"
        "  rodeo grade mine.py '{\"plugin\": \"python\", \"file\": \"mine.py\", \"chords\": 1}'",
    .run = grade,
};
