/* What an option's declaration allows, and how it is found by its path. */
#include "host/options.h"

#include <math.h>
#include <string.h>

/* A bound beyond this only stands for "no bound". */
#define UNBOUNDED 1e15

static bool has_range(const rodeo_option *option) { return option->min != 0 || option->max != 0; }

bool option_allows(const rodeo_option *option, double value) {
    return isfinite(value) && (option->type != RODEO_INTEGER || value == floor(value)) &&
           (!has_range(option) || (value >= option->min && value <= option->max));
}

char *option_describe_range(const rodeo_option *option, const char *noun) {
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
        return option_describe_range(option, "a whole number");
    case RODEO_NUMBER:
        return option_describe_range(option, "a number");
    case RODEO_TEXT:
        return option->choices ? format_text("one of %s", option->choices) : format_text("text");
    case RODEO_POINT:
        return format_text("a point [x, y]");
    case RODEO_PATH:
        return format_text("a path");
    case RODEO_EXPRESSION:
        return option_describe_range(option, "a number or an expression");
    case RODEO_STATE:
        return format_text("a state, {\"rho\", \"u\", \"v\", \"p\"}, or the name of one");
    case RODEO_OTHER_OPTIONS:
        return format_text("any other options");
    default:
        return format_text("an object");
    }
}

char *option_describe(const rodeo_option *option) {
    SCOPED char *one = describe_one(option);
    return format_text("%s%s", one, option->flags & RODEO_LIST ? ", or a list of them" : "");
}

const rodeo_option *option_declared(const rodeo_option *declared, const char *path) {
    const size_t length = strcspn(path, ".");
    const char *rest = path + length + strspn(path + length, ".0123456789");
    for (const rodeo_option *option = declared; option && option->name; option++)
        if (strncmp(option->name, path, length) == 0 && !option->name[length])
            return *rest ? option_declared(option->members, rest) : option;
    return NULL;
}

const json_t *options_at(const json_t *options, const char *path) {
    SCOPED char *copy = format_text("%s", path);
    char *rest = NULL;
    const json_t *value = options;
    for (char *part = strtok_r(copy, ".", &rest); part; part = strtok_r(NULL, ".", &rest)) {
        char *end = NULL;
        const size_t index = strtoul(part, &end, 10);
        value = json_is_array(value) && !*end ? json_array_get(value, index)
                                              : json_object_get(value, part);
    }
    return value;
}
