/* Checks a plugin's options against their declarations, and fills in the defaults. */
#include "host/options.h"

#include "base/text.h"
#include "case/field.h"

#include <math.h>
#include <string.h>

#define MAX_NESTING 8

/* For defaults, which are checked before there is a case. */
static const struct case_spec no_case;

static void refuse(struct field field, const rodeo_option *option) {
    SCOPED char *wanted = option_describe(option);
    SCOPED char *found = json_dumps(field.json, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
    field_refuse(field, "expected %s, but found %.200s", wanted, found);
}

/* The readers below return a new reference to the value as the plugin will see it. */
static json_t *read_choice(struct field field, const rodeo_option *option) {
    SCOPED char *list = format_text("%s", option->choices);
    SCOPED const char **choices = NULL;
    const char *word = json_string_value(field.json), *chosen = NULL;
    char *rest = NULL;
    size_t count = 0;
    for (char *choice = strtok_r(list, "|", &rest); choice; choice = strtok_r(NULL, "|", &rest)) {
        APPEND(choices, count, choice);
        if (strcmp(choice, word) == 0 || (!chosen && strcasecmp(choice, word) == 0))
            chosen = choice;
    }
    if (!chosen) {
        refuse(field, option);
        const char *nearest = text_nearest(word, choices, count);
        if (nearest)
            error_append(field.reading->error, "; did you mean \"%s\"?", nearest);
    }
    return json_string(chosen);
}

/* NaN unless the value is a number or a constant expression. */
static double constant_of(struct field field, json_t *value) {
    field.json = value;
    const double number =
        json_is_string(value) || json_is_number(value) ? field_constant(field) : NAN;
    return field.reading->failed ? NAN : number;
}

static struct expression *compile(struct field field, const rodeo_option *option) {
    const unsigned variables = option->flags & RODEO_OF_XY      ? VARIABLES_XY
                               : option->flags & RODEO_OF_T     ? VARIABLE_T
                               : option->flags & RODEO_OF_S     ? VARIABLE_S
                               : option->flags & RODEO_OF_THETA ? VARIABLE_THETA
                                                                : VARIABLES_XYT;
    return option->type == RODEO_STATE ? read_state(field) : field_expression(field, variables);
}

struct expression *option_compile(const struct case_spec *spec, const rodeo_option *option,
                                  json_t *value) {
    struct reading reading = {.spec = (struct case_spec *)spec, .error = &(struct error){0}};
    return compile(field_at(&reading, value, ""), option);
}

static bool is_expression_for(struct field field, const rodeo_option *option) {
    struct expression *expression = compile(field, option);
    const bool ok =
        expression && (option->type == RODEO_STATE || !expression_is_constant(expression) ||
                       option_allows(option, expression_value(expression, 0, 0)));
    expression_free(expression);
    return ok;
}

/* Makes a path absolute in place, and notes how it was found. */
static bool find_path(struct field field) {
    json_t *opened = field.reading->spec->opened;
    if (json_object_get(opened, json_string_value(field.json)))
        return true;
    const char *path = field_path(field);
    if (!field.reading->failed)
        json_object_set_new(opened, json_string_value(field.json), json_string_nocheck(path));
    return !field.reading->failed;
}

/* Refuses the field only if there is more to say than that it is not what the option takes. */
static bool has_type(struct field field, const rodeo_option *option) {
    const bool in_case = field.reading->spec != &no_case;
    switch (option->type) {
    case RODEO_BOOLEAN:
        return json_is_boolean(field.json);
    case RODEO_INTEGER:
    case RODEO_NUMBER:
        return option_allows(option, constant_of(field, field.json));
    case RODEO_TEXT:
        return json_is_string(field.json);
    case RODEO_PATH:
        return json_is_string(field.json) && in_case && find_path(field);
    case RODEO_POINT:
        return json_array_size(field.json) == 2 &&
               isfinite(constant_of(field, json_array_get(field.json, 0))) &&
               isfinite(constant_of(field, json_array_get(field.json, 1)));
    case RODEO_EXPRESSION:
    case RODEO_STATE:
        /* A default may name a state that only a case can have. */
        return (!in_case && option->type == RODEO_STATE) || is_expression_for(field, option);
    default:
        return json_is_object(field.json);
    }
}

static void resolve_all(struct field given, const rodeo_option *declared,
                        const char *const *beside);

static json_t *read_one(struct field field, const rodeo_option *option) {
    if (field.reading->failed)
        return NULL;
    /* Mesh boundaries may be known by number, and --set cannot tell 3 from "3". */
    json_auto_t *read = option->type == RODEO_TEXT && json_is_integer(field.json)
                            ? json_sprintf("%" JSON_INTEGER_FORMAT, json_integer_value(field.json))
                            : json_incref(field.json);
    field.json = read;
    struct error cause;
    struct reading attempt = {.spec = field.reading->spec, .error = &cause};
    if (!has_type(field_at(&attempt, read, field.key), option)) {
        refuse(field, option);
        if (attempt.failed && option->type >= RODEO_EXPRESSION)
            *field.reading->error = cause;
        else if (attempt.failed)
            error_append(field.reading->error, "\n  %s", cause.message);
    } else if (option->type == RODEO_TEXT && option->choices) {
        return read_choice(field, option);
    } else if (option->type == RODEO_OBJECT) {
        resolve_all(field, option->members, NULL);
    }
    return json_incref(read);
}

static json_t *read_value(struct field field, const rodeo_option *option) {
    if (!(option->flags & RODEO_LIST))
        return read_one(field, option);
    const size_t items = json_array_size(field.json);
    const bool lone = !json_is_array(field.json) || (option->type == RODEO_POINT && items > 0 &&
                                                     !json_is_array(json_array_get(field.json, 0)));
    json_t *list = json_array();
    for (size_t i = 0; i < (lone ? 1 : items); i++)
        json_array_append_new(list, read_one(lone ? field : field_item(field, i), option));
    return list;
}

static json_t *read_default(struct field field, const rodeo_option *option) {
    json_auto_t *value = json_loads(option->fallback, JSON_DECODE_ANY, NULL);
    json_auto_t *text = json_string(option->fallback);
    const bool plain =
        !value || (option->type == RODEO_TEXT && !json_is_string(value) && !json_is_array(value));
    field.json = plain ? text : value;
    return read_value(field, option);
}

static void check_known(struct field given, const char *name, const rodeo_option *declared,
                        const char *const *beside) {
    SCOPED const char **names = NULL;
    size_t count = 0;
    for (const rodeo_option *option = declared; option && option->name; option++) {
        if (strcmp(option->name, name) == 0 || option->type == RODEO_OTHER_OPTIONS)
            return;
        APPEND(names, count, option->name);
    }
    for (; beside && *beside; beside++)
        APPEND(names, count, *beside);
    struct error *error = given.reading->error;
    field_refuse(field_member(given, name), "unknown option");
    const char *nearest = text_nearest(name, names, count);
    if (nearest)
        error_append(error, "; did you mean \"%s\"?", nearest);
    else if (count == 0)
        error_append(error, "; the plugin takes none");
    for (size_t i = 0; !nearest && i < count; i++)
        error_append(error, "%s%s", i ? ", " : "; the options are ", names[i]);
}

static bool is_free_stream(const char *text) {
    return text && strcasecmp(text, "free_stream") == 0;
}

static bool follows_free_stream(const rodeo_option *option) {
    return option->type == RODEO_OBJECT && !(option->flags & RODEO_LIST) &&
           is_free_stream(option->fallback);
}

/* Fills in its members by name and not by value, so that a run from the summary follows too. */
static void follow_free_stream(struct field given, const rodeo_option *option) {
    static const char *const names[] = {"rho", "u", "v", "p", "length"};
    const bool has_stream = given.reading->spec->problem.free_stream;
    json_t *value = json_object_get(given.json, option->name);
    const bool named = is_free_stream(json_string_value(value));
    if (named && !has_stream)
        field_refuse(field_member(given, option->name),
                     "the case has no \"free_stream\"; give one, or an object here");
    else if (named || !value)
        json_object_set_new(given.json, option->name, value = json_object());
    for (size_t i = 0; i < LENGTH(names) && has_stream && json_is_object(value); i++)
        if (option_declared(option->members, names[i]) && !json_object_get(value, names[i]))
            json_object_set_new(value, names[i], json_sprintf("free_%s", names[i]));
}

static void resolve_option(struct field given, const rodeo_option *option) {
    if (option->type == RODEO_OTHER_OPTIONS)
        return;
    if (follows_free_stream(option))
        follow_free_stream(given, option);
    const struct field field = field_member(given, option->name);
    const bool empty =
        option->flags & RODEO_LIST && json_is_array(field.json) && !json_array_size(field.json);
    if (option->flags & RODEO_REQUIRED && (!field.json || empty)) {
        SCOPED char *wanted = option_describe(option);
        field_refuse(field, "this option is required; give %s", wanted);
        if (option->help)
            error_append(field.reading->error, " (%s)", option->help);
    } else if (field.json || option->fallback) {
        json_object_set_new(given.json, option->name,
                            field.json ? read_value(field, option) : read_default(field, option));
    }
}

static void resolve_all(struct field given, const rodeo_option *declared,
                        const char *const *beside) {
    const char *name;
    json_t *value;
    json_object_foreach(given.json, name, value) {
        if (!given.reading->failed)
            check_known(given, name, declared, beside);
    }
    for (; declared && declared->name && !given.reading->failed; declared++)
        resolve_option(given, declared);
}

bool options_resolve(const struct case_spec *spec, const rodeo_option *declared,
                     const struct plugin_spec *wanted, struct error *error) {
    if (wanted->lone && !(declared && declared->name))
        return bad_input(error, "%s: the plugin takes no options; write {}", wanted->key);
    if (wanted->lone)
        json_object_set(wanted->options, declared->name, wanted->lone);
    struct reading reading = {.spec = (struct case_spec *)spec, .error = error};
    resolve_all(field_at(&reading, wanted->options, wanted->key), declared, wanted->beside);
    return !reading.failed;
}

/* A new value, with numbers in place of the constant expressions. */
static json_t *with_numbers(const struct case_spec *spec, const rodeo_option *option,
                            json_t *value) {
    if (json_is_array(value)) {
        json_t *list = json_array();
        for (size_t i = 0; i < json_array_size(value); i++)
            json_array_append_new(list, with_numbers(spec, option, json_array_get(value, i)));
        return list;
    }
    if (option->type == RODEO_OBJECT)
        return options_for_plugin(spec, option->members, value);
    if (option->type == RODEO_PATH)
        return json_copy(json_object_get(spec->opened, json_string_value(value)));
    /* As a constant, "theta" would be the case's definition of that name, and not the variable. */
    const bool numeric = json_is_string(value) && option->type != RODEO_TEXT &&
                         option->type != RODEO_STATE &&
                         !(option->flags & (RODEO_OF_S | RODEO_OF_THETA));
    struct reading attempt = {.spec = (struct case_spec *)spec, .error = &(struct error){0}};
    const double number = numeric ? constant_of(field_at(&attempt, NULL, ""), value) : NAN;
    return isnan(number) ? json_deep_copy(value) : json_real(number);
}

/* A new text. */
static json_t *undeclared(const rodeo_option *declared, const json_t *resolved) {
    json_auto_t *others = json_deep_copy(resolved);
    for (; declared->name; declared++)
        if (declared->type != RODEO_OTHER_OPTIONS)
            json_object_del(others, declared->name);
    SCOPED char *text = json_dumps(others, JSON_COMPACT);
    return json_string(text);
}

json_t *options_for_plugin(const struct case_spec *spec, const rodeo_option *declared,
                           const json_t *resolved) {
    json_t *copy = json_object();
    for (const rodeo_option *option = declared; option && option->name; option++)
        if (option->type == RODEO_OTHER_OPTIONS)
            json_object_set_new(copy, option->name, undeclared(declared, resolved));
        else if (json_object_get(resolved, option->name))
            json_object_set_new(
                copy, option->name,
                with_numbers(spec, option, json_object_get(resolved, option->name)));
    return copy;
}

static bool check_declarations(const rodeo_option *declared, int depth, struct error *error) {
    for (const rodeo_option *option = declared; option && option->name; option++) {
        if (option->type < RODEO_BOOLEAN || option->type > RODEO_OTHER_OPTIONS)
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
        struct reading reading = {.spec = (struct case_spec *)&no_case, .error = error};
        if (option->fallback && !follows_free_stream(option))
            json_decref(read_default(field_at(&reading, NULL, option->name), option));
        if (reading.failed)
            return false;
    }
    return true;
}

bool options_are_sound(const rodeo_option *declared, struct error *error) {
    if (check_declarations(declared, 1, error))
        return true;
    error_prefix(error, "correct its declaration of an option");
    return false;
}
