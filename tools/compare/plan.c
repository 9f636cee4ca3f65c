/* From the command line to the list of runs. */
#include "compare/columns.h"

#include "base/memory.h"
#include "cli/runner.h"
#include "compare/quoting.h"
#include "compare/results.h"
#include "host/folders.h"

#include <ctype.h>
#include <string.h>

enum { MOST_RUNS = 1000, LONGEST_FOLDER = 80 };

static char *trimmed(const char *start, const char *end) {
    while (start < end && isspace((unsigned char)*start))
        start++;
    while (start < end && isspace((unsigned char)end[-1]))
        end--;
    return format_text("%.*s", (int)(end - start), start);
}

/* The first comma outside brackets and quotes, or the text's end. NULL if those are unbalanced. */
static const char *value_end(const char *at) {
    int depth = 0;
    bool quoted = false;
    for (; *at && (*at != ',' || quoted || depth > 0); at++) {
        if (quoted && *at == '\\' && at[1])
            at++;
        else if (*at == '"')
            quoted = !quoted;
        else if (!quoted)
            depth += (strchr("[{(", *at) != NULL) - (strchr("]})", *at) != NULL);
    }
    return quoted || depth > 0 ? NULL : at;
}

static void add_value(struct axis *axis, char *value) {
    GROW(axis->value, axis->values);
    axis->value[axis->values++] = value;
}

static struct axis *add_axis(struct comparison *comparison, char *key) {
    GROW(comparison->axis, comparison->axes);
    comparison->axis[comparison->axes] = (struct axis){.key = key};
    return &comparison->axis[comparison->axes++];
}

static bool read_axis(struct comparison *comparison, const char *option, const char *text,
                      struct error *error) {
    const char *at = strchr(text, '=');
    if (!at || at == text)
        return bad_input(error, "--%s %.200s: write KEY=A,B,C, as in degree=1,2,3", option, text);
    struct axis *axis = add_axis(comparison, trimmed(text, at));
    while (*at) {
        const char *start = at + 1;
        at = value_end(start);
        if (!at)
            return bad_input(error,
                             "--%s %.200s: a bracket or quote is not closed; put the whole "
                             "in single quotes in a shell",
                             option, text);
        add_value(axis, trimmed(start, at));
        if (!*axis->value[axis->values - 1])
            return bad_input(error,
                             "--%s %.200s: value %zu is empty; write KEY=A,B,C with no spaces",
                             option, text, axis->values);
    }
    return true;
}

static bool read_level(const char **at, long *level) {
    char *end = NULL;
    if (!isdigit((unsigned char)**at))
        return false;
    *level = strtol(*at, &end, 10);
    *at = end;
    return *level < MOST_RUNS;
}

/* Levels and ranges of them, such as 0..3 or 0,2,4. */
static bool read_refine(struct comparison *comparison, const char *text, struct error *error) {
    struct axis *axis = add_axis(comparison, format_text("mesh.refine"));
    long first = 0, last = 0;
    for (const char *at = text; read_level(&at, &first); at++) {
        const bool range = strncmp(at, "..", 2) == 0;
        last = first;
        at += range ? 2 : 0;
        if (range && (!read_level(&at, &last) || last < first))
            break;
        for (long level = first; level <= last; level++)
            add_value(axis, format_text("%ld", level));
        if (!*at)
            return true;
        if (*at != ',')
            break;
    }
    return bad_input(error, "--refine %.200s: write the first and last level, as in 0..3", text);
}

static bool read_axes(const struct arguments *arguments, struct comparison *comparison,
                      struct error *error) {
    const struct option_values varied = arguments_all(arguments, "vary");
    const char *refine = arguments_value(arguments, "refine");
    const char *ladder = arguments_value(arguments, "ladder");
    if (refine && ladder)
        return bad_input(error, "give --refine or --ladder, not both; --vary can take the other");
    for (size_t i = 0; i < varied.count; i++)
        if (!read_axis(comparison, "vary", varied.value[i], error))
            return false;
    comparison->ladder = refine || ladder;
    return (!refine || read_refine(comparison, refine, error)) &&
           (!ladder || read_axis(comparison, "ladder", ladder, error));
}

static bool count_runs(struct comparison *comparison, size_t *runs, struct error *error) {
    *runs = 1;
    for (size_t a = 0; a < comparison->axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        for (size_t b = 0; b < a; b++)
            if (strcmp(axis->key, comparison->axis[b].key) == 0)
                return bad_input(error, "%.200s is varied twice; list its values once", axis->key);
        *runs *= axis->values;
        if (*runs > MOST_RUNS)
            return bad_input(error, "the comparison has more runs than the limit of %d; split it",
                             MOST_RUNS);
    }
    comparison->rungs = comparison->ladder ? comparison->axis[comparison->axes - 1].values : 1;
    return true;
}

void run_add_setting(struct run *run, char *setting) {
    GROW(run->setting, run->settings);
    run->setting[run->settings++] = setting;
}

static bool is_inside_an_axis(const struct comparison *comparison, const char *setting) {
    for (size_t a = 0; a < comparison->axes; a++) {
        const size_t length = strlen(comparison->axis[a].key);
        if (strncmp(setting, comparison->axis[a].key, length) == 0 && setting[length] == '.')
            return true;
    }
    return false;
}

/* A key is set before the keys inside it, so that `--vary treatment=A,B` does not undo
 * `--set treatment.wall=normal`. Other uses of --set come first, as they were typed. */
static void list_settings(const struct comparison *comparison, struct option_values fixed,
                          struct run *run) {
    for (size_t i = 0; i < fixed.count; i++)
        if (!is_inside_an_axis(comparison, fixed.value[i]))
            run_add_setting(run, format_text("%s", fixed.value[i]));
    const size_t first = run->settings;
    for (size_t i = 0; i < fixed.count; i++)
        if (is_inside_an_axis(comparison, fixed.value[i]))
            run_add_setting(run, format_text("%s", fixed.value[i]));
    for (size_t a = 0; a < comparison->axes; a++)
        run_add_setting(run, format_text("%s=%s", comparison->axis[a].key, run->value[a]));
    for (size_t i = first + 1; i < run->settings; i++) {
        char *moved = run->setting[i];
        size_t j = i;
        for (; j > first && strcspn(run->setting[j - 1], "=") > strcspn(moved, "="); j--)
            run->setting[j] = run->setting[j - 1];
        run->setting[j] = moved;
    }
}

/* A name speaks for itself; a number or a list needs its key. */
static char *label_of(const struct comparison *comparison, const struct run *run, size_t axes) {
    static const char *const vague[] = {"true", "false", "null", "none"};
    char *label = format_text("%s", "");
    for (size_t a = 0; a < axes; a++) {
        const char *value = run->value[a], *key = comparison->axis[a].key;
        bool named = isalpha((unsigned char)*value) || *value == '{';
        for (size_t i = 0; i < LENGTH(vague); i++)
            named &= strcmp(value, vague[i]) != 0;
        char *longer = format_text("%s%s%s%s%s", label, a ? ", " : "", named ? "" : key,
                                   named ? "" : "=", value);
        free(label);
        label = longer;
    }
    char *shown = printable(*label ? label : "the case");
    free(label);
    return shown;
}

/* The number makes it unique, and the rest is only there to be recognised. */
static char *folder_of(const struct comparison *comparison, const struct run *run, size_t number) {
    char name[LONGEST_FOLDER + 1];
    size_t length = (size_t)snprintf(name, sizeof name, RUN_FOLDER_PREFIX "%0*zu",
                                     comparison->runs > 99 ? 4 : 2, number);
    for (size_t a = 0; a < comparison->axes; a++) {
        bool parted = true;
        for (const char *at = run->value[a]; *at && length + 2 < sizeof name; at++) {
            const bool kept =
                isalnum((unsigned char)*at) || (*at == '.' && isdigit((unsigned char)at[1]));
            if (kept && parted)
                name[length++] = '-';
            if (kept)
                name[length++] = *at;
            parted = !kept;
        }
    }
    return format_text("%.*s", (int)length, name);
}

bool comparison_plan(const struct arguments *arguments, struct comparison *comparison,
                     struct error *error) {
    size_t runs = 0;
    comparison->path = case_find(arguments->operand[0]);
    if (!read_axes(arguments, comparison, error) || !count_runs(comparison, &runs, error))
        return false;
    NEW(comparison->run, runs);
    comparison->runs = runs;
    for (size_t r = 0; r < runs; r++) {
        struct run *run = &comparison->run[r];
        NEW(run->value, comparison->axes);
        for (size_t a = comparison->axes, rest = r; a-- > 0; rest /= comparison->axis[a].values)
            run->value[a] = comparison->axis[a].value[rest % comparison->axis[a].values];
        list_settings(comparison, arguments_all(arguments, "set"), run);
        run->variant = label_of(comparison, run, comparison->axes - comparison->ladder);
        run->label = label_of(comparison, run, comparison->axes);
        run->folder = folder_of(comparison, run, r + 1);
    }
    return true;
}

static void free_texts(char **text, size_t count) {
    for (size_t i = 0; i < count; i++)
        free(text[i]);
    free(text);
}

void comparison_free(struct comparison *comparison) {
    for (size_t r = 0; r < comparison->runs; r++) {
        struct run *run = &comparison->run[r];
        free_texts(run->setting, run->settings);
        free(run->value);
        free(run->variant);
        free(run->label);
        free(run->folder);
        free(run->sample);
        json_decref(run->row);
        json_decref(run->set_up);
    }
    for (size_t a = 0; a < comparison->axes; a++) {
        free(comparison->axis[a].key);
        free_texts(comparison->axis[a].value, comparison->axis[a].values);
    }
    figures_free_columns(comparison);
    free(comparison->run);
    free(comparison->axis);
    free(comparison->path);
}
