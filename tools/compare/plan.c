/* From the command line to the list of runs. */
#include "compare/columns.h"

#include "base/memory.h"
#include "cli/runner.h"
#include "host/folders.h"

#include <string.h>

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
    for (size_t a = 0; a < comparison->axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        run_add_setting(run, format_text("%s=%s", axis->key, axis->value[run->place[a]]));
    }
    for (size_t i = first + 1; i < run->settings; i++) {
        char *moved = run->setting[i];
        size_t j = i;
        for (; j > first && strcspn(run->setting[j - 1], "=") > strcspn(moved, "="); j--)
            run->setting[j] = run->setting[j - 1];
        run->setting[j] = moved;
    }
}

size_t axis_stride(const struct comparison *comparison, size_t axis) {
    size_t stride = 1;
    for (size_t a = axis + 1; a < comparison->axes; a++)
        stride *= comparison->axis[a].values;
    return stride;
}

bool comparison_plan(const struct arguments *arguments, struct comparison *comparison,
                     struct error *error) {
    size_t runs = 0;
    comparison->path = case_find(arguments->operand[0]);
    comparison->chained = arguments_value(arguments, "chain");
    if (!axes_read(arguments, comparison, error) || !count_runs(comparison, &runs, error))
        return false;
    NEW(comparison->run, runs);
    comparison->runs = runs;
    for (size_t r = 0; r < runs; r++) {
        struct run *run = &comparison->run[r];
        NEW(run->place, comparison->axes);
        for (size_t a = 0; a < comparison->axes; a++)
            run->place[a] = r / axis_stride(comparison, a) % comparison->axis[a].values;
        list_settings(comparison, arguments_all(arguments, "set"), run);
    }
    comparison_name(comparison);
    return true;
}

static void free_texts(char **text, size_t count) {
    for (size_t i = 0; text && i < count; i++)
        free(text[i]);
    free(text);
}

void comparison_free(struct comparison *comparison) {
    for (size_t r = 0; r < comparison->runs; r++) {
        struct run *run = &comparison->run[r];
        free_texts(run->setting, run->settings);
        free(run->place);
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
        free_texts(comparison->axis[a].shown, comparison->axis[a].values);
    }
    free(comparison->sampling.point);
    figures_free_columns(comparison);
    free(comparison->run);
    free(comparison->axis);
    free(comparison->path);
}
