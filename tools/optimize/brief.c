/* The case's "optimize": what may change, what is to be best, and what must hold. */
#include "optimize/search.h"

#include "case/field.h"
#include "host/plugin.h"
#include "host/variables.h"

#include <string.h>

#define USUAL_DESIGNS 100
#define EXAMPLE "{\"minimize\": \"cd\", \"variables\": {\"define.height\": [0.1, 0.2]}}"

void add_flat(json_t *flat, json_t *value) {
    if (!json_is_array(value))
        json_array_append(flat, value);
    for (size_t i = 0; i < json_array_size(value); i++)
        add_flat(flat, json_array_get(value, i));
}

json_t *values_of(const struct optimization *search, const double *number) {
    json_t *values = json_object(), *like = NULL;
    const char *key = NULL;
    json_object_foreach(search->variables, key, like) {
        json_object_set_new(values, key, variable_shaped(like, &number));
    }
    return values;
}

struct case_spec *case_of(const struct optimization *search, const double *number,
                          struct error *error) {
    json_auto_t *values = values_of(search, number);
    return case_varied(search->spec, values, error);
}

/* A bound on a list is one number for all of it, or a list like it. */
static void add_numbers(struct optimization *search, struct field range, const char *label,
                        json_t *value, struct field least, struct field most) {
    struct field bound[2] = {least, most};
    for (int end = 0; end < 2; end++)
        if (json_is_array(bound[end].json))
            field_expect(bound[end], json_array_size(bound[end].json) == json_array_size(value),
                         "a number, or a list as long as the variable");
    for (size_t i = 0; i < json_array_size(value); i++)
        add_numbers(search, range, ADOPT(&search->arena, free, format_text("%s.%zu", label, i)),
                    json_array_get(value, i),
                    json_is_array(least.json) ? field_item(least, i) : least,
                    json_is_array(most.json) ? field_item(most, i) : most);
    if (json_is_array(value))
        return;
    const size_t i = search->count++;
    GROW(search->label, i)[i] = (char *)label;
    GROW(search->first, i)[i] = json_number_value(value);
    for (int end = 0; end < 2; end++)
        GROW(search->bound[end], i)[i] = field_constant(bound[end]);
    field_expect(range,
                 search->bound[0][i] <= search->bound[1][i] &&
                     isfinite(search->bound[1][i] - search->bound[0][i]),
                 "[least, most], in that order");
    if (search->first[i] < search->bound[0][i] || search->first[i] > search->bound[1][i])
        field_refuse(range,
                     "the case has %g for %s, outside these bounds; widen them, or start inside",
                     search->first[i], label);
}

static void read_variables(struct optimization *search, struct field field) {
    if (!field_expect(field, json_object_size(field.json) > 0,
                      "keys of the case with their bounds, as in {\"define.height\": [0.1, 0.2]}"))
        return;
    const char *key = NULL;
    json_t *given = NULL;
    json_object_foreach(field.json, key, given) {
        const struct field range = field_member(field, key);
        if (strcmp(key, "comment") == 0 || !field_list(range, 2, "[least, most]"))
            continue;
        struct error cause;
        json_t *value = variable_value(search->spec, key, &cause);
        if (!value) {
            field_refuse(field, "%s", cause.message);
            return;
        }
        json_object_set_new(search->variables, key, value);
        add_numbers(search, range, key, value, field_item(range, 0), field_item(range, 1));
    }
    for (size_t i = 0; i < search->count * search->count; i++)
        if (i / search->count < i % search->count &&
            strcmp(search->label[i / search->count], search->label[i % search->count]) == 0)
            field_refuse(field, "%s is there twice; remove one", search->label[i % search->count]);
}

/* A figure that the goal lacks takes its tolerance, if that is one for all. */
static struct figure *add_figure(struct optimization *search, struct field field,
                                 const char *name) {
    const struct goal_spec *goal = &search->spec->plan.goal;
    struct figure figure = {name,
                            strcmp(name, "area") == 0        ? AREA
                            : strcmp(name, "thickness") == 0 ? THICKNESS
                                                             : -1,
                            .limit = {-INFINITY, INFINITY}};
    const json_t *tolerance =
        json_object_get(json_object_get(search->spec->resolved, "adapt"), "tolerance");
    if (figure.measure < 0 && goal->count > 0) {
        figure.tolerance = json_is_object(tolerance) ? json_number_at(tolerance, name)
                                                     : json_number_value(tolerance);
        if (isnan(figure.tolerance))
            field_refuse(field, "\"%s\" has no tolerance; add it to adapt.goal and adapt.tolerance",
                         name);
    } else if (figure.measure < 0 && strcmp(name, "cl") != 0 && strcmp(name, "cd") != 0 &&
               strcmp(name, "cm") != 0) {
        field_refuse(
            field, "\"%s\" is not cl, cd, cm, area or thickness; any other figure needs adapt.goal",
            name);
    }
    if (search->spec->plan.lift.on && strcmp(name, LIFT) == 0 &&
        !json_object_get(search->variables, "free_stream.cl"))
        field_refuse(field, "free_stream.cl holds the lift already; remove one of the two");
    APPEND(search->figure, search->figures, figure);
    return &search->figure[search->figures - 1];
}

static void read_constraints(struct optimization *search, struct field field) {
    if (!field.json ||
        !field_expect(field, json_is_object(field.json), "as in {\"area\": {\"min\": 0.08}}"))
        return;
    const char *name = NULL;
    json_t *given = NULL;
    json_object_foreach(field.json, name, given) {
        const struct field limits = field_member(field, name);
        if (strcmp(name, "comment") == 0 || !field_object(limits, NAMES("min", "max")))
            continue;
        struct figure *figure = add_figure(search, limits, name);
        for (int end = 0; end < 2; end++) {
            const struct field limit = field_member(limits, end ? "max" : "min");
            figure->at_start[end] =
                json_is_string(limit.json) && strcmp(json_string_value(limit.json), "start") == 0;
            if (limit.json && !figure->at_start[end])
                figure->limit[end] = field_constant(limit);
        }
        field_expect(limits, json_object_get(given, "min") || json_object_get(given, "max"),
                     "a \"min\", a \"max\" or both");
        field_expect(limits, figure->limit[0] <= figure->limit[1],
                     "a \"min\" that is not above its \"max\"");
    }
}

static void read_brief(struct optimization *search, struct field field) {
    if (!field_expect(field, json_is_object(field.json), "an object, as in " EXAMPLE) ||
        !field_object(field,
                      NAMES("minimize", "maximize", "variables", "constraints", "max_designs")))
        return;
    read_variables(search, field_member(field, "variables"));
    const struct field least = field_member(field, "minimize"),
                       most = field_member(field, "maximize");
    if (!least.json == !most.json)
        field_refuse(field,
                     "needs either \"minimize\" or \"maximize\", with a figure such as \"cd\"");
    search->sense = least.json ? 1 : -1;
    add_figure(search, least.json ? least : most, field_text(least.json ? least : most));
    read_constraints(search, field_member(field, "constraints"));
    const struct field designs = field_member(field, "max_designs");
    search->most_designs = designs.json ? field_integer(designs, 1, 1000000) : USUAL_DESIGNS;
}

bool brief_read(struct optimization *search, const char *path, const struct arguments *arguments,
                struct error *error) {
    const struct option_values given = arguments_all(arguments, "set");
    SCOPED const char **settings = allocate(given.count + 1, sizeof *settings);
    for (size_t i = 0; i < given.count; i++)
        settings[i] = given.value[i];
    settings[given.count] = "gradient=[]"; /* for its defaults */
    search->spec =
        ADOPT(&search->arena, case_free, case_read(path, settings, given.count + 1, error));
    if (!search->spec)
        return false;
    search->variables = ADOPT(&search->arena, json_decref, json_object());
    KEEP_GROWING(&search->arena, search->label);
    KEEP_GROWING(&search->arena, search->first);
    KEEP_GROWING(&search->arena, search->bound[0]);
    KEEP_GROWING(&search->arena, search->bound[1]);
    KEEP_GROWING(&search->arena, search->figure);
    struct reading reading = {search->spec, .error = error,
                              .failed = !plugins_check(search->spec, error)};
    if (!reading.failed)
        read_brief(search, field_at(&reading, json_object_get(search->spec->resolved, "optimize"),
                                    "optimize"));
    if (reading.failed)
        error_prefix(error, "%s", path);
    return !reading.failed;
}

bool brief_check(const char *path, const struct arguments *arguments, struct error *error) {
    struct optimization search = {0};
    const bool ok = brief_read(&search, path, arguments, error);
    arena_free(&search.arena);
    return ok;
}
