#include "host/variables.h"

#include "base/context.h"
#include "case/json.h"
#include "host/plugin.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>

#define ANGLE_KEY "free_stream.alpha"
#define LIFT_KEY "free_stream.cl"
#define TRIAL_STEP 1e-9

/* What the resolved case leaves out. */
static const char *const unspoken[][2] = {{"boundaries.*.scale", "1"},
                                          {"boundaries.*.rotate", "0"},
                                          {"boundaries.*.translate", "[0, 0]"},
                                          {"gas_constant", "1"},
                                          {"viscosity.prandtl", "0.72"}};
/* What only tells how the flow is computed. */
static const char *const numerical[] = {
    "mesh.box.cells*", "mesh.refine", "mesh.near_shapes*", "mesh.size",  "boundaries.*.size",
    "degree",          "time.*",      "adapt.*",           "optimize.*", "version"};

static bool matches(const char *key, const char *pattern) { return fnmatch(pattern, key, 0) == 0; }

/* The case as it stands, with the angle that a given lift has led to. */
static json_t *present_case(const struct case_spec *spec) {
    json_t *document = case_resolved(spec);
    if (spec->plan.lift.on)
        json_object_set_new(json_object_get(document, "free_stream"), "alpha",
                            json_real(spec->problem.free_stream->alpha));
    return document;
}

/* A setting inside an absent list needs the list first. */
static void speak(json_t *document, const char *key) {
    const char *last = strrchr(key, '.');
    const bool is_item = last && last[1] && !last[1 + strspn(last + 1, "0123456789")];
    SCOPED char *whole =
        format_text("%.*s", (int)(is_item ? (size_t)(last - key) : strlen(key)), key);
    for (size_t i = 0; i < LENGTH(unspoken); i++)
        if (matches(whole, unspoken[i][0]) && !document_get(document, whole)) {
            SCOPED char *setting = format_text("%s=%s", whole, unspoken[i][1]);
            document_set(document, setting, &(struct error){0});
        }
}

/* NULL unless all of it is constant. */
static json_t *numbers_of(const struct case_spec *spec, json_t *value) {
    if (!json_is_array(value)) {
        struct expression *constant = json_is_number(value) || json_is_string(value)
                                          ? case_expression(spec, value, "", 0, &(struct error){0})
                                          : NULL;
        json_t *number = constant ? json_real(expression_value(constant, 0, 0)) : NULL;
        expression_free(constant);
        return number;
    }
    json_auto_t *list = json_array();
    for (size_t i = 0; i < json_array_size(value); i++)
        if (json_array_append_new(list, numbers_of(spec, json_array_get(value, i))) != 0)
            return NULL;
    return json_array_size(list) > 0 ? json_incref(list) : NULL;
}

struct case_spec *case_varied(const struct case_spec *spec, json_t *values, struct error *error) {
    json_auto_t *document = present_case(spec);
    const char *key = NULL;
    json_t *value = NULL;
    json_object_foreach(values, key, value) {
        speak(document, key);
        if (!document_put(document, key, value, error))
            return NULL;
    }
    struct case_spec *varied = case_of_document(spec, document, error);
    if (varied && plugins_check(varied, error)) {
        plugins_bind(varied);
        return varied;
    }
    case_free(varied);
    return NULL;
}

static struct case_spec *with_number(const struct case_spec *spec, const char *key, double value,
                                     struct error *error) {
    json_auto_t *values = json_pack("{sf}", key, value);
    return case_varied(spec, values, error);
}

/* A count, say, is refused as soon as it is no whole number. */
static bool can_vary(const struct case_spec *spec, const char *key, const json_t *value,
                     struct error *error) {
    if (json_is_array(value)) {
        SCOPED char *first = format_text("%s.0", key);
        return can_vary(spec, first, json_array_get(value, 0), error);
    }
    const double now = json_number_value(value), step = TRIAL_STEP * (now != 0 ? fabs(now) : 1);
    struct case_spec *varied = with_number(spec, key, now - step, error);
    varied = varied ? varied : with_number(spec, key, now + step, error);
    const bool can = varied != NULL;
    case_free(varied);
    return can;
}

json_t *variable_value(const struct case_spec *spec, const char *key, struct error *error) {
    json_auto_t *document = present_case(spec);
    speak(document, key);
    json_t *given = document_get(document, key);
    json_auto_t *value = numbers_of(spec, given);
    bool is_numerical = false;
    for (size_t i = 0; i < LENGTH(numerical); i++)
        is_numerical |= matches(key, numerical[i]);
    struct error cause;
    if (is_numerical)
        error_set(error, RODEO_BAD_INPUT,
                  "has no derivative: it only tells how the flow is computed; leave it out");
    else if (!given)
        error_set(error, RODEO_BAD_INPUT,
                  "is not in the case; spell it as for --set, and give it a value there");
    else if (!value)
        error_set(error, RODEO_BAD_INPUT, "is not a number or a list of numbers; %s",
                  json_is_object(given)
                      ? "name one of its keys"
                      : "for a number in a formula, give that a name in \"define\"");
    else if (spec->plan.lift.on && strcmp(key, ANGLE_KEY) == 0)
        error_set(error, RODEO_BAD_INPUT,
                  "is only a first guess, since the lift is given; use \"" LIFT_KEY "\"");
    else if (!can_vary(spec, key, value, &cause))
        error_set(error, RODEO_BAD_INPUT,
                  "has no derivative, since it cannot change by a little; leave it out\n  %s",
                  cause.message);
    else
        return json_incref(value);
    cause = *error;
    error_set(error, RODEO_BAD_INPUT, "\"%.300s\" %s", key, cause.message);
    return NULL;
}

json_t *variable_shaped(const json_t *like, const double **numbers) {
    if (!json_is_array(like))
        return json_from_number(*(*numbers)++);
    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(like); i++)
        json_array_append_new(list, variable_shaped(json_array_get(like, i), numbers));
    return list;
}

static void add_numbers(struct case_spec *spec, const char *key, const json_t *value) {
    struct gradient_spec *gradient = &spec->plan.gradient;
    if (json_is_number(value))
        APPEND(gradient->variable, gradient->count,
               (struct variable){key, json_number_value(value), strcmp(key, LIFT_KEY) == 0});
    for (size_t i = 0; i < json_array_size(value); i++)
        add_numbers(spec, ADOPT(&spec->arena, free, format_text("%s.%zu", key, i)),
                    json_array_get(value, i));
}

struct varied {
    struct variant variant;
    struct case_spec *spec;
};

static void release(struct variant *variant) {
    case_free(((struct varied *)variant)->spec);
    free(variant);
}

static struct variant *vary(const void *context, const char *key, double value,
                            struct error *error) {
    struct case_spec *spec = with_number(context, key, value, error);
    struct varied *varied = NULL;
    if (spec)
        *NEW(varied, 1) = (struct varied){{&spec->problem, &spec->plan, release}, spec};
    return (struct variant *)varied;
}

static void turn(void *spec, double angle) { case_turn_stream(spec, angle); }

bool variables_bind(struct case_spec *spec, struct error *error) {
    struct plan *plan = &spec->plan;
    if (spec->variables)
        return true;
    plan->lift.turn = turn;
    plan->lift.angle_key = ANGLE_KEY;
    plan->gradient.vary = vary;
    plan->gradient.context = plan->lift.context = spec;
    KEEP_GROWING(&spec->arena, plan->gradient.variable);
    spec->variables = ADOPT(&spec->arena, json_decref, json_object());
    const json_t *keys = json_object_get(spec->resolved, "gradient");
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const char *key = json_string_value(json_array_get(keys, i));
        json_t *value = variable_value(spec, key, error);
        if (!value) {
            error_prefix(error, "gradient");
            return false;
        }
        json_object_set_new(spec->variables, key, value);
        add_numbers(spec, key, value);
    }
    return true;
}
