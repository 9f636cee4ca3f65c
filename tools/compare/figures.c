/* Columns for the figures of output plugins. */
#include "base/json.h"
#include "base/memory.h"
#include "compare/columns.h"

#include <string.h>

/* The terminal shows the first plugin's first figures, or those of its groups up to a number. */
enum { LEADING_OF_EACH = 2, LEADING_IN_ALL = 4 };

static bool has_column(const struct comparison *comparison, const char *name) {
    for (size_t i = 0; i < comparison->figures; i++)
        if (strcmp(comparison->figure[i].name, name) == 0)
            return true;
    return false;
}

static bool has_room(const struct comparison *comparison) {
    int leading = 0;
    for (size_t i = 0; i < comparison->figures; i++)
        leading += (comparison->figure[i].tables & WITH_EXACT) != 0;
    return leading < LEADING_IN_ALL;
}

static void add_column(struct comparison *comparison, const char *key, const char *group,
                       const char *figure, bool leading) {
    char *name = format_text("%s.%s%s%s", key, group ? group : "", group ? "." : "", figure);
    if (has_column(comparison, name)) {
        free(name);
        return;
    }
    /* The first plugin's figures need no surname. */
    const bool first = comparison->figures == 0 || strcmp(comparison->figure[0].key, key) == 0;
    const int tables =
        first && leading && has_room(comparison) ? WITH_EXACT | WITHOUT_EXACT : IN_REPORT;
    GROW(comparison->figure, comparison->figures);
    comparison->figure[comparison->figures++] =
        (struct column){.name = name,
                        .heading = first ? name + strlen(key) + 1 : name,
                        .format = "%#.6g",
                        .tables = tables,
                        .at_end = true,
                        .key = format_text("%s", key),
                        .group = group ? format_text("%s", group) : NULL,
                        .figure = format_text("%s", figure)};
}

static void add_columns(struct comparison *comparison, const char *key, const char *group,
                        json_t *figures) {
    const char *name;
    json_t *value;
    int place = 0;
    json_object_foreach(figures, name, value) {
        if (json_is_object(value))
            add_columns(comparison, key, name, value);
        else
            add_column(comparison, key, group, name, place++ < LEADING_OF_EACH);
    }
}

void figures_add_columns(struct comparison *comparison, json_t *summary) {
    const json_t *keys = json_object_get(summary, "figures");
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const char *key = json_string_value(json_array_get(keys, i));
        add_columns(comparison, key, NULL, json_object_get(summary, key));
    }
}

void figures_free_columns(struct comparison *comparison) {
    for (size_t i = 0; i < comparison->figures; i++) {
        free((void *)comparison->figure[i].name);
        free(comparison->figure[i].key);
        free(comparison->figure[i].group);
        free(comparison->figure[i].figure);
    }
    free(comparison->figure);
}

double figure_value(const struct column *column, const struct run *run) {
    const json_t *own = json_object_get(run_value(run, "summary.mean"), column->key);
    if (!own)
        own = json_object_get(run_value(run, "summary"), column->key);
    return json_number_at(column->group ? json_object_get(own, column->group) : own,
                          column->figure);
}
