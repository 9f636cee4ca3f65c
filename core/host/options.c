#include "host/options.h"

#include "base/memory.h"
#include "base/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_NESTING 8
/* A bound beyond this only stands for "no bound". */
#define UNBOUNDED 1e15

static bool has_range(const rodeo_option *option) { return option->min != 0 || option->max != 0; }

static char *describe_number(const rodeo_option *option, const char *noun) {
    const bool low = option->min > -UNBOUNDED, high = option->max < UNBOUNDED;
    if (!has_range(option) || (!low && !high))
        return format_text("%s", noun);
    if (low && high)
        return format_text("%s from %.10g to %.10g", noun, option->min, option->max);
    if (option->min > 0 && option->min < 1 / UNBOUNDED)
        return format_text("%s above 0", noun);
    return low ? format_text("%s of at least %.10g", noun, option->min)
               : format_text("%s of at most %.10g", noun, option->max);
}

static char *describe_one(const rodeo_option *option) {
    switch (option->type) {
    case RODEO_BOOLEAN:
        return format_text("true or false");
    case RODEO_INTEGER:
        return describe_number(option, "a whole number");
    case RODEO_NUMBER:
        return describe_number(option, "a number");
    case RODEO_TEXT:
        return option->choices ? format_text("one of %s", option->choices) : format_text("text");
    case RODEO_POINT:
        return format_text("a point [x, y]");
    default:
        return format_text("an object");
    }
}

char *option_describe(const rodeo_option *option) {
    char *one = describe_one(option);
    char *text = format_text("%s%s", one, option->flags & RODEO_LIST ? ", or a list of them" : "");
    free(one);
    return text;
}

static void refuse(const rodeo_option *option, const json_t *value, const char *key,
                   struct error *error) {
    char *wanted = option_describe(option);
    char *found = json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    error_set(error, RODEO_BAD_INPUT, "%s: expected %s, but found %.200s", key, wanted, found);
    free(wanted);
    free(found);
}

/* The three readers below return the value as the plugin will see it, or NULL on failure. */
static json_t *read_choice(const rodeo_option *option, const json_t *value, const char *key,
                           struct error *error) {
    char *list = format_text("%s", option->choices), *rest = NULL;
    const char **choices = NULL, *word = json_string_value(value);
    size_t count = 0;
    json_t *chosen = NULL;
    for (char *choice = strtok_r(list, "|", &rest); choice; choice = strtok_r(NULL, "|", &rest)) {
        GROW(choices, count);
        choices[count++] = choice;
        if (strcmp(choice, word) == 0 || (!chosen && strcasecmp(choice, word) == 0)) {
            json_decref(chosen);
            chosen = json_string(choice);
        }
    }
    if (!chosen) {
        refuse(option, value, key, error);
        const char *nearest = text_nearest(word, choices, count);
        if (nearest)
            error_append(error, "; did you mean \"%s\"?", nearest);
    }
    free(choices);
    free(list);
    return chosen;
}

static bool is_number_for(const rodeo_option *option, const json_t *value) {
    const double number = json_number_value(value);
    return json_is_number(value) && (option->type == RODEO_NUMBER || number == floor(number)) &&
           (!has_range(option) || (number >= option->min && number <= option->max));
}

static bool has_type(const rodeo_option *option, const json_t *value) {
    switch (option->type) {
    case RODEO_BOOLEAN:
        return json_is_boolean(value);
    case RODEO_INTEGER:
    case RODEO_NUMBER:
        return is_number_for(option, value);
    case RODEO_TEXT:
        return json_is_string(value);
    case RODEO_POINT:
        return json_array_size(value) == 2 && json_is_number(json_array_get(value, 0)) &&
               json_is_number(json_array_get(value, 1));
    default:
        return json_is_object(value);
    }
}

static json_t *read_one(const rodeo_option *option, json_t *value, const char *key,
                        struct error *error) {
    /* Mesh boundaries may be known by number, and --set cannot tell 3 from "3". */
    json_t *read = option->type == RODEO_TEXT && json_is_integer(value)
                       ? json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(value))
                       : json_incref(value);
    json_t *result = NULL;
    if (!has_type(option, read))
        refuse(option, read, key, error);
    else if (option->type == RODEO_TEXT && option->choices)
        result = read_choice(option, read, key, error);
    else if (option->type != RODEO_OBJECT || options_resolve(option->members, read, key, error))
        result = json_incref(read);
    json_decref(read);
    return result;
}

static json_t *read_value(const rodeo_option *option, json_t *value, const char *key,
                          struct error *error) {
    if (!(option->flags & RODEO_LIST))
        return read_one(option, value, key, error);
    const bool lone = !json_is_array(value) ||
                      (option->type == RODEO_POINT && json_is_number(json_array_get(value, 0)));
    json_t *list = json_array();
    for (size_t i = 0; list && i < (lone ? 1 : json_array_size(value)); i++) {
        char *place = lone ? format_text("%s", key) : format_text("%s.%zu", key, i);
        json_t *item = read_one(option, lone ? value : json_array_get(value, i), place, error);
        free(place);
        if (json_array_append_new(list, item) != 0) {
            json_decref(list);
            list = NULL;
        }
    }
    return list;
}

static json_t *read_default(const rodeo_option *option, const char *key, struct error *error) {
    json_t *value = json_loads(option->fallback, JSON_DECODE_ANY, NULL);
    if (!value || (option->type == RODEO_TEXT && !json_is_string(value) && !json_is_array(value))) {
        json_decref(value);
        value = json_string(option->fallback);
    }
    json_t *read = read_value(option, value, key, error);
    json_decref(value);
    return read;
}

static bool check_known(const rodeo_option *declared, const char *name, const char *key,
                        struct error *error) {
    const char **names = NULL;
    size_t count = 0;
    for (const rodeo_option *option = declared; option && option->name; option++) {
        if (strcmp(option->name, name) == 0) {
            free(names);
            return true;
        }
        GROW(names, count);
        names[count++] = option->name;
    }
    error_set(error, RODEO_BAD_INPUT, "%s.%.200s: unknown option", key, name);
    const char *nearest = text_nearest(name, names, count);
    if (nearest)
        error_append(error, "; did you mean \"%s\"?", nearest);
    else if (count == 0)
        error_append(error, "; the plugin takes none");
    for (size_t i = 0; !nearest && i < count; i++)
        error_append(error, "%s%s", i ? ", " : "; the options are ", names[i]);
    free(names);
    return false;
}

static bool resolve_option(const rodeo_option *option, json_t *given, const char *key,
                           struct error *error) {
    json_t *value = json_object_get(given, option->name);
    const bool empty =
        option->flags & RODEO_LIST && json_is_array(value) && !json_array_size(value);
    if (option->flags & RODEO_REQUIRED && (!value || empty)) {
        char *wanted = option_describe(option);
        error_set(error, RODEO_BAD_INPUT, "%s: this option is required; give %s", key, wanted);
        if (option->help)
            error_append(error, " (%s)", option->help);
        free(wanted);
        return false;
    }
    if (!value && !option->fallback)
        return true;
    value = value ? read_value(option, value, key, error) : read_default(option, key, error);
    return value && json_object_set_new(given, option->name, value) == 0;
}

bool options_resolve(const rodeo_option *declared, json_t *given, const char *key,
                     struct error *error) {
    const char *name;
    json_t *value;
    json_object_foreach(given, name, value) {
        if (!check_known(declared, name, key, error))
            return false;
    }
    bool ok = true;
    for (const rodeo_option *option = declared; option && option->name; option++) {
        char *place = format_text("%s.%s", key, option->name);
        ok = ok && resolve_option(option, given, place, error);
        free(place);
    }
    return ok;
}

static bool check_declarations(const rodeo_option *declared, int depth, struct error *error) {
    for (const rodeo_option *option = declared; option && option->name; option++) {
        if (option->type < RODEO_BOOLEAN || option->type > RODEO_OBJECT)
            return bad_input(error, "%s: unknown type %d", option->name, (int)option->type);
        if (strchr(option->name, '.') || strcmp(option->name, "plugin") == 0)
            return bad_input(error, "%s: a case cannot give an option of this name", option->name);
        if (option->min > option->max)
            return bad_input(error, "%s: .min is above .max; use INFINITY for no upper bound",
                             option->name);
        if (depth > MAX_NESTING)
            return bad_input(error, "%s: nested more than %d deep", option->name, MAX_NESTING);
        if (option->type == RODEO_OBJECT && !check_declarations(option->members, depth + 1, error))
            return false;
        json_t *value = option->fallback ? read_default(option, option->name, error) : json_null();
        if (!value)
            return false;
        json_decref(value);
    }
    return true;
}

bool options_are_sound(const rodeo_option *declared, struct error *error) {
    if (check_declarations(declared, 1, error))
        return true;
    error_prefix(error, "correct its declaration of an option");
    return false;
}

const json_t *options_at(const json_t *options, const char *path) {
    char *copy = format_text("%s", path), *rest = NULL;
    const json_t *value = options;
    for (char *part = strtok_r(copy, ".", &rest); part; part = strtok_r(NULL, ".", &rest)) {
        char *end = NULL;
        const size_t index = strtoul(part, &end, 10);
        value = json_is_array(value) && !*end ? json_array_get(value, index)
                                              : json_object_get(value, part);
    }
    free(copy);
    return value;
}
