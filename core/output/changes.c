/* What a restart's case changes, against the case that its checkpoint holds. */
#include "base/log.h"
#include "output/state.h"

#include <string.h>

struct changes {
    struct error list; /* only its text */
    bool of_the_flow;
};

static bool leaves_the_flow(const char *key) {
    static const char *const keys[] = {"time.end", "time.max_steps", "output",
                                       "title",    "comment",        "plugin_path"};
    for (size_t i = 0; i < LENGTH(keys); i++)
        if (strncmp(key, keys[i], strlen(keys[i])) == 0)
            return true;
    return false;
}

static void add_value(struct changes *changes, const char *lead, const json_t *value) {
    enum { LONGEST = 100 };
    char *text = value ? json_dumps(value, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15)) : NULL;
    error_append(&changes->list, "%s%.*s%s", lead, LONGEST, text ? text : "not given",
                 text && strlen(text) > LONGEST ? "..." : "");
    free(text);
}

static void compare(struct changes *changes, const char *key, json_t *old, json_t *new);

static void compare_member(struct changes *changes, const char *parent, const char *name,
                           json_t *old, json_t *new) {
    char *key = format_text("%s%s%s", parent, *parent ? "." : "", name);
    compare(changes, key, json_object_get(old, name), json_object_get(new, name));
    free(key);
}

static void compare(struct changes *changes, const char *key, json_t *old, json_t *new) {
    const char *name;
    json_t *value;
    if (json_is_object(old) && json_is_object(new)) {
        json_object_foreach(new, name, value) compare_member(changes, key, name, old, new);
        json_object_foreach(old, name, value) {
            if (!json_object_get(new, name))
                compare_member(changes, key, name, old, new);
        }
    } else if (json_is_number(old) && json_is_number(new)
                   ? json_number_value(old) != json_number_value(new)
                   : !json_equal(old, new)) {
        error_append(&changes->list, "\n  %s", key);
        add_value(changes, ": was ", old);
        add_value(changes, ", is ", new);
        changes->of_the_flow |= !leaves_the_flow(key);
    }
}

void report_changes(const struct case_spec *spec, const rodeo_named_bytes *saved) {
    json_t *old = saved ? json_loadb(saved->bytes, saved->length, 0, NULL) : NULL;
    json_t *new = case_resolved(spec);
    struct changes changes = {0};
    if (json_is_object(old))
        compare(&changes, "", old, new);
    if (*changes.list.message)
        (changes.of_the_flow ? log_warning : log_note)("the case differs from the checkpoint's:%s",
                                                       changes.list.message);
    json_decref(old);
    json_decref(new);
}
