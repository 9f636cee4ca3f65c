/* The keys and values of --vary, --refine, --ladder and --reference. */
#include "compare/comparison.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

double value_as_number(const char *text) {
    double number = NAN;
    return text_to_number(text, strlen(text), &number) && isfinite(number) ? number : NAN;
}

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

static double number_between(const char *start, const char *end) {
    char *text = trimmed(start, end);
    const double number = value_as_number(text);
    free(text);
    return number;
}

/* Takes a value; if that is FIRST..LAST or FIRST..LAST:STEP, adds its numbers in its place. */
static bool add_values(struct axis *axis, char *text, struct error *error) {
    const char *dots = strstr(text, ".."), *end = text + strlen(text);
    const char *colon = dots ? strchrnul(dots, ':') : end;
    const double first = dots ? number_between(text, dots) : NAN;
    const double last = dots ? number_between(dots + 2, colon) : NAN;
    if (isnan(first) || isnan(last)) {
        add_value(axis, text);
        return true;
    }
    const double step = copysign(*colon ? number_between(colon + 1, end) : 1, last - first);
    const double steps = floor((last - first) / step + 1e-9);
    const bool ok = steps < MOST_RUNS && (steps >= 1 || first == last);
    if (!ok)
        error_set(error, RODEO_BAD_INPUT,
                  "the range %.100s must give from 2 to %d values; write FIRST..LAST:STEP, as in "
                  "-4..10:2 or 0.3..0.8:0.1",
                  text, MOST_RUNS);
    /* Twelve digits leave out the sums' round-off. */
    for (int i = 0; ok && i <= steps; i++) {
        const double value = first + i * step;
        add_value(axis, format_text("%.12g", fabs(value) < 1e-9 * fabs(step) ? 0 : value));
    }
    free(text);
    return ok;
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
        if (!add_values(axis, trimmed(start, at), error))
            return false;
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

static const char *find_value(const struct axis *axis, const char *text) {
    for (size_t i = 0; i < axis->values; i++)
        if (strcmp(axis->value[i], text) == 0 ||
            value_as_number(axis->value[i]) == value_as_number(text))
            return axis->value[i];
    return NULL;
}

/* KEY=VALUE, or a VALUE that only one key takes. */
static bool choose_value(struct comparison *comparison, const char *text, struct error *error) {
    const struct axis *found = NULL;
    for (struct axis *axis = comparison->axis; axis < comparison->axis + comparison->axes; axis++) {
        const size_t length = strlen(axis->key);
        const bool named = strncmp(text, axis->key, length) == 0 && text[length] == '=';
        const char *value = find_value(axis, named ? text + length + 1 : text);
        if (value && found)
            return bad_input(error,
                             "--reference %.200s: both %.100s and %.100s take that value; write "
                             "KEY=VALUE",
                             text, found->key, axis->key);
        if (value && axis->chosen)
            return bad_input(error, "--reference names two values of %.100s; keep one", axis->key);
        if (value) {
            axis->chosen = value;
            found = axis;
        }
    }
    if (found)
        return true;
    if (comparison->axes == 0)
        return bad_input(error, "--reference needs runs to choose from; add --vary or --refine");
    return bad_input(error,
                     "--reference %.200s: no run has that value; name one that is varied, as in "
                     "%.100s=%.100s",
                     text, comparison->axis[0].key, comparison->axis[0].value[0]);
}

static bool read_reference(struct comparison *comparison, const char *text, struct error *error) {
    for (const char *start = text;;) {
        const char *end = value_end(start);
        char *part = trimmed(start, end ? end : start + strlen(start));
        const bool ok = choose_value(comparison, part, error);
        free(part);
        if (!ok || !end || !*end)
            return ok;
        start = end + 1;
    }
}

/* Of the varied keys that take only numbers, the one with most of them; the last of equals. */
static const struct axis *find_sweep(const struct comparison *comparison) {
    const struct axis *sweep = NULL;
    for (size_t a = 0; a + comparison->ladder < comparison->axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        bool fits = axis->values >= (sweep ? sweep->values : 2);
        for (size_t i = 0; i < axis->values; i++)
            fits &= !isnan(value_as_number(axis->value[i]));
        sweep = fits ? axis : sweep;
    }
    return sweep;
}

bool axes_read(const struct arguments *arguments, struct comparison *comparison,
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
    if ((refine && !read_refine(comparison, refine, error)) ||
        (ladder && !read_axis(comparison, "ladder", ladder, error)))
        return false;
    comparison->sweep = find_sweep(comparison);
    const char *reference = arguments_value(arguments, "reference");
    return !reference || read_reference(comparison, reference, error);
}
