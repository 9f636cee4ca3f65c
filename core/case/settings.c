/* --set KEY=VALUE: walks the dotted key, and opens the short forms that it passes through. */
#include "base/memory.h"
#include "case/defaults.h"
#include "case/json.h"

#include <ctype.h>
#include <fnmatch.h>
#include <math.h>
#include <string.h>

#define MAX_KEY 255

static char *trimmed(const char *text, size_t length) {
    while (length && isspace((unsigned char)*text))
        text++, length--;
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    return format_text("%.*s", (int)length, text);
}

/* ".5" and "2." are numbers to everyone but JSON. */
static json_t *loose_number(const char *text) {
    char *end = NULL;
    const double value = strtod(text, &end);
    const bool decimal = !text[strspn(text, "0123456789.eE+-")] && strpbrk(text, ".+");
    return decimal && !*end && isfinite(value) ? json_real(value) : NULL;
}

json_t *document_value(const char *text, struct error *error) {
    json_t *value = document_parse(text, error);
    if (value)
        return value;
    if (*text == '{' || *text == '[') {
        error_prefix(error, "the value is not JSON (put it in single quotes in a shell)");
        return NULL;
    }
    value = loose_number(text);
    if (!value)
        value = json_string(text);
    if (!value)
        error_set(error, RODEO_BAD_INPUT, "the value is not UTF-8 text");
    return value;
}

/* The length of the key's first part. A boundary's name may hold dots. */
static size_t part_length(const json_t *parent, const char *key) {
    for (size_t length = strlen(key); length > 0; length--)
        if ((!key[length] || key[length] == '.') && json_object_getn(parent, key, length))
            return length;
    return strcspn(key, ".");
}

static bool matches(const char *path, const char *pattern) {
    return fnmatch(pattern, path, 0) == 0;
}

static bool is_plugin_list(const char *path) {
    return strcmp(path, "output") == 0 || strcmp(path, "sources") == 0;
}

static bool is_listed_plugin(const char *path) {
    return (matches(path, "output.*") || matches(path, "sources.*")) && !matches(path, "*.*.*");
}

/* What stands at `path` as an object or list that can take a key; `old` may be NULL. */
static json_t *long_form(const json_t *document, const char *path, json_t *old) {
    if (is_plugin_list(path) && !json_is_array(old))
        return old ? json_pack("[O]", old) : json_array();
    if (json_is_object(old) || json_is_array(old))
        return json_incref(old);
    if (matches(path, "boundaries.*.treatment") && !old) {
        json_auto_t *shared =
            long_form(document, "treatment", json_object_get(document, "treatment"));
        return json_deep_copy(shared);
    }
    const bool stream =
        json_is_string(old) && strcasecmp(json_string_value(old), "free_stream") == 0;
    const bool by_default = !old && json_object_get(document, "free_stream") &&
                            (strcmp(path, "initial") == 0 || matches(path, "boundaries.*.state"));
    if (stream || by_default)
        return free_stream_state();
    const bool flux = strcmp(path, "flux") == 0, treatment = strcmp(path, "treatment") == 0;
    if (!old && (flux || treatment))
        return json_pack("{ss}", "plugin", flux ? DEFAULT_FLUX : DEFAULT_TREATMENT);
    if (!old || (json_is_true(old) && strcmp(path, "time.steady") == 0))
        return json_object();
    if (!json_is_string(old))
        return NULL;
    if (flux || treatment || strcmp(path, "limiter") == 0 ||
        matches(path, "boundaries.*.treatment") || matches(path, "boundaries.*.condition") ||
        is_listed_plugin(path))
        return json_pack("{sO}", "plugin", old);
    const json_t *exact = json_object_get(document, "exact");
    if (strcasecmp(json_string_value(old), "exact") == 0 && json_is_object(exact))
        return json_deep_copy(exact);
    return NULL;
}

size_t document_list_plugin(json_t *list, const char *name) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *item = json_array_get(list, i);
        const char *own =
            json_string_value(json_is_object(item) ? json_object_get(item, "plugin") : item);
        if (own && strcasecmp(own, name) == 0)
            return i;
    }
    json_array_append_new(list, json_string(name));
    return json_array_size(list) - 1;
}

/* One part of a key: a member of an object, or an item of a list or the place after its last. */
struct place {
    json_t *parent;
    const char *name;
    size_t index;
};

static bool find_index(struct place *place, const char *path, struct error *error) {
    const size_t size = json_array_size(place->parent);
    const int above = (int)(place->name - path) - 1;
    const bool digits = !place->name[strspn(place->name, "0123456789")];
    if (!digits && is_listed_plugin(path)) {
        place->index = document_list_plugin(place->parent, place->name);
        return true;
    }
    place->index = strtoul(place->name, NULL, 10);
    return (digits && place->index <= size) ||
           bad_input(error, "%.*s is a list of %zu; its items count from 0, and %zu adds one",
                     above, path, size, size);
}

static json_t *get(const struct place *place) {
    return json_is_array(place->parent) ? json_array_get(place->parent, place->index)
                                        : json_object_get(place->parent, place->name);
}

/* Null removes what is there. */
static void put(const struct place *place, json_t *value) {
    if (json_is_object(place->parent) && json_is_null(value))
        json_object_del(place->parent, place->name);
    else if (json_is_object(place->parent))
        json_object_set(place->parent, place->name, value);
    else if (json_is_null(value))
        json_array_remove(place->parent, place->index);
    else if (get(place))
        json_array_set(place->parent, place->index, value);
    else
        json_array_append(place->parent, value);
}

/* `key` is cut short at each part in turn, so that it is that part's path. Without a value, this
 * only finds what is there. */
static bool set_key(json_t *document, char *key, json_t *value, json_t **found,
                    struct error *error) {
    struct place place = {.parent = document, .name = key};
    for (;;) {
        const size_t length = part_length(place.parent, place.name);
        char *end = key + (place.name - key) + length;
        const bool last = !*end;
        if (length == 0)
            return bad_input(error, "the key has an empty part");
        *end = '\0';
        if (json_is_array(place.parent) && !find_index(&place, key, error))
            return false;
        if (last) {
            if (value)
                put(&place, value);
            *found = get(&place);
            return true;
        }
        if (json_is_null(value) && !get(&place))
            return true;
        json_auto_t *child = long_form(document, key, get(&place));
        if (!child)
            return bad_input(error, "%s is a single value, with no keys inside; set it whole", key);
        put(&place, child);
        *end = '.';
        place = (struct place){.parent = child, .name = end + 1};
    }
}

bool document_put(json_t *document, const char *key, json_t *value, struct error *error) {
    SCOPED char *copy = format_text("%s", key);
    return set_key(document, copy, value, &(json_t *){NULL}, error);
}

json_t *document_get(json_t *document, const char *key) {
    SCOPED char *copy = format_text("%s", key);
    json_t *found = NULL;
    set_key(document, copy, NULL, &found, &(struct error){0});
    return found;
}

static bool is_key(const char *key) {
    json_auto_t *utf8 = json_string(key);
    return utf8 && strlen(key) <= MAX_KEY;
}

bool document_set(json_t *document, const char *setting, struct error *error) {
    const char *equals = strchr(setting, '=');
    if (!equals)
        return bad_input(error, "--set %.200s: write KEY=VALUE, as in degree=2", setting);
    SCOPED char *key = trimmed(setting, (size_t)(equals - setting));
    SCOPED char *text = trimmed(equals + 1, strlen(equals + 1));
    json_auto_t *value = document_value(text, error);
    const bool ok =
        value &&
        (is_key(key) || bad_input(error, "a key is UTF-8 text of up to %d bytes", MAX_KEY)) &&
        document_put(document, key, value, error);
    if (!ok)
        error_prefix(error, "--set %.200s", setting);
    return ok;
}
