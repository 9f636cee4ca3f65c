/* Columns for the figures of output plugins. */
#include "base/memory.h"
#include "case/json.h"
#include "compare/columns.h"

#include <string.h>

/* The terminal shows the first plugin's first figures, or those of its groups up to a number. A
 * sweep has one more, which in a polar is the moment; and a given lift has its angle. */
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
        leading += comparison->figure[i].leading;
    return leading < LEADING_IN_ALL;
}

/* NULL if it is there already. */
static struct column *add_column(struct comparison *comparison, const char *key, const char *group,
                                 const char *figure, bool leading) {
    char *name = format_text("%s.%s%s%s", key, group ? group : "", group ? "." : "", figure);
    if (has_column(comparison, name)) {
        free(name);
        return NULL;
    }
    /* The first plugin's figures are named without the plugin's name. */
    const bool first = comparison->figures == 0 || strcmp(comparison->figure[0].key, key) == 0;
    leading = first && leading && has_room(comparison);
    GROW(comparison->figure, comparison->figures);
    comparison->figure[comparison->figures] =
        (struct column){.name = name,
                        .heading = first ? name + strlen(key) + 1 : name,
                        .format = "%#.6g",
                        .tables = leading ? WITH_EXACT | WITHOUT_EXACT : IN_REPORT,
                        .leading = leading,
                        .at_end = true,
                        .key = format_text("%s", key),
                        .group = group ? format_text("%s", group) : NULL,
                        .figure = format_text("%s", figure)};
    return &comparison->figure[comparison->figures++];
}

static void add_columns(struct comparison *comparison, const char *key, const char *group,
                        json_t *figures) {
    const char *name;
    json_t *value;
    int place = 0;
    json_object_foreach(figures, name, value) {
        if (json_is_object(value) && !group) /* a figure's parts lie deeper, and get none */
            add_columns(comparison, key, name, value);
        else if (!json_is_object(value))
            add_column(comparison, key, group, name,
                       place++ < LEADING_OF_EACH + (comparison->sweep && !group) ||
                           strcmp(name, "alpha") == 0);
    }
}

/* A goal is a figure's whole name, or its name within the first plugin that has it. */
static void show_goal(struct comparison *comparison, const char *goal) {
    for (struct column *one = comparison->figure; one < comparison->figure + comparison->figures;
         one++)
        if (!one->is_estimate &&
            (strcmp(one->name, goal) == 0 || (!one->group && strcmp(one->figure, goal) == 0))) {
            one->tables = WITH_EXACT | WITHOUT_EXACT;
            return;
        }
}

/* Those of a run that adapts its mesh to a goal. */
static void add_estimates(struct comparison *comparison, json_t *estimates) {
    const char *name;
    json_t *value;
    json_object_foreach(estimates, name, value) {
        show_goal(comparison, name);
        struct column *column = add_column(comparison, "adapt", "estimate", name, false);
        if (!column)
            continue;
        column->heading = column->name + strlen("adapt.");
        column->format = "%.1e";
        column->tables = WITH_EXACT | WITHOUT_EXACT;
        column->is_estimate = true;
    }
}

void figures_add_columns(struct comparison *comparison, json_t *summary) {
    const json_t *keys = json_object_get(summary, "figures");
    for (size_t i = 0; i < json_array_size(keys); i++) {
        const char *key = json_string_value(json_array_get(keys, i));
        add_columns(comparison, key, NULL, json_object_get(summary, key));
    }
    add_estimates(comparison, json_at_path(summary, "adapt.estimate"));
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
