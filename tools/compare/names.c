/* What runs are called in tables, in legends and on the disk. */
#include "compare/comparison.h"

#include "base/memory.h"
#include "case/json.h"
#include "compare/results.h"
#include "report/quoting.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_SHOWN = 28, LONGEST_FOLDER = 80 };

/* Writes the members of `object` that are not the same in all of `others`, and any plugin's name.
 */
static void put_distinct(FILE *stream, json_t *object, const json_t *others) {
    const char *name;
    json_t *member;
    json_object_foreach(object, name, member) {
        json_t *theirs = json_array();
        bool shared = true;
        for (size_t i = 0; i < json_array_size(others); i++) {
            json_t *other = json_object_get(json_array_get(others, i), name);
            shared &= json_equal(other, member);
            json_array_append(theirs, other ? other : json_null());
        }
        const bool is_plugin = strcmp(name, "plugin") == 0;
        if (json_is_object(member)) {
            put_distinct(stream, member, theirs);
        } else if (is_plugin || !shared) {
            fprintf(stream, "%s%s%s", ftell(stream) ? " " : "", is_plugin ? "" : name,
                    is_plugin ? "" : "=");
            if (json_is_string(member))
                fputs(json_string_value(member), stream);
            else
                json_dumpf(member, stream,
                           JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(12));
        }
        json_decref(theirs);
    }
}

/* Of an object, what sets it apart from the axis's other values; of a path, the file's name. */
static char *essence_of(const char *typed, json_t *value, const json_t *all) {
    const char *slash = strrchr(typed, '/');
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_text(&text, &length);
    if (json_is_object(value))
        put_distinct(stream, value, all);
    else if (slash && !strpbrk(typed, "()*\"[ ") && strchr(slash, '.') &&
             isalpha((unsigned char)slash[1]))
        fputs(slash + 1, stream);
    if (ftell(stream) == 0)
        fputs(typed, stream);
    fclose(stream);
    char *shown = printable(text);
    free(text);
    return shown;
}

/* A text that is still too long, or another value's too, is cut and gets a number. */
static void set_apart(struct axis *axis, size_t i) {
    bool unique = true;
    for (size_t other = 0; other < axis->values; other++)
        unique &= strcmp(axis->shown[other], axis->shown[i]) != 0 ||
                  strcmp(axis->value[other], axis->value[i]) == 0;
    if (unique && text_width(axis->shown[i]) <= LONGEST_SHOWN)
        return;
    char *cut = text_within(axis->shown[i], LONGEST_SHOWN - 4);
    free(axis->shown[i]);
    axis->shown[i] = format_text("%s #%zu", cut, i + 1);
    free(cut);
}

static void shorten_values(struct axis *axis) {
    struct error unused; /* reading the case will report it */
    json_t *all = json_array();
    for (size_t i = 0; i < axis->values; i++) {
        json_t *value = document_value(axis->value[i], &unused);
        json_array_append_new(all, value ? value : json_null());
    }
    NEW(axis->shown, axis->values);
    for (size_t i = 0; i < axis->values; i++)
        axis->shown[i] = text_width(axis->value[i]) <= LONGEST_SHOWN
                             ? printable(axis->value[i])
                             : essence_of(axis->value[i], json_array_get(all, i), all);
    for (size_t i = 0; i < axis->values; i++)
        if (text_width(axis->value[i]) > LONGEST_SHOWN)
            set_apart(axis, i);
    json_decref(all);
}

/* A name speaks for itself; a number or a list needs its key. */
char *run_label(const struct comparison *comparison, const struct run *run, size_t axes,
                const struct axis *without) {
    static const char *const vague[] = {"true", "false", "null", "none"};
    char *label = format_text("%s", "");
    for (size_t a = 0; a < axes; a++) {
        const struct axis *axis = &comparison->axis[a];
        if (axis == without)
            continue;
        const char *value = axis->shown[run->place[a]];
        bool named = isalpha((unsigned char)*value) || *value == '{';
        for (size_t i = 0; i < LENGTH(vague); i++)
            named &= strcmp(value, vague[i]) != 0;
        char *longer = format_text("%s%s%s%s%s", label, *label ? ", " : "", named ? "" : axis->key,
                                   named ? "" : "=", value);
        free(label);
        label = longer;
    }
    char *shown = printable(*label ? label : "the case");
    free(label);
    return shown;
}

static bool starts_number(const char *at) { return isdigit((unsigned char)at[*at == '.']); }

/* The number makes it unique, and the rest is only there to be recognised. */
char *run_folder(const struct comparison *comparison, const struct run *run, bool signs) {
    char name[LONGEST_FOLDER + 1];
    size_t length = (size_t)snprintf(name, sizeof name, RUN_FOLDER_PREFIX "%0*td",
                                     comparison->runs > 99 ? 4 : 2, run - comparison->run + 1);
    for (size_t a = 0; a < comparison->axes; a++) {
        const char *value = comparison->axis[a].value[run->place[a]];
        bool parted = true;
        for (const char *at = value; *at && length + 2 < sizeof name; at++) {
            const bool kept = isalnum((unsigned char)*at) || starts_number(at) ||
                              (signs && parted && *at == '-' && starts_number(at + 1));
            if (kept && parted)
                name[length++] = '-';
            if (kept)
                name[length++] = *at;
            parted = !kept;
        }
    }
    return format_text("%.*s", (int)length, name);
}

void comparison_name(struct comparison *comparison) {
    for (size_t a = 0; a < comparison->axes; a++)
        shorten_values(&comparison->axis[a]);
    for (struct run *run = comparison->run; run < comparison->run + comparison->runs; run++) {
        run->variant = run_label(comparison, run, comparison->axes - comparison->ladder, NULL);
        run->label = run_label(comparison, run, comparison->axes, NULL);
        run->folder = run_folder(comparison, run, true);
    }
}
