/* The figures of output plugins, and their tally while a steady run goes round in circles. */
#include "case/json.h"
#include "output/state.h"
#include "solve/report.h"

#include <math.h>
#include <string.h>

struct figure {
    char *kind, *group; /* each may be NULL */
    char *name;
    double value;
};

struct report {
    struct figure *figure;
    size_t count;
    char *description; /* or NULL */
    struct arena *arena;
};

static char *kept_text(const rodeo_figures *figures, const char *text) {
    const struct report *report = figures->internal;
    return ADOPT(report->arena, free, text ? format_text("%s", text) : NULL);
}

static void add_part(const rodeo_figures *figures, const char *kind, const char *part,
                     const char *name, double value) {
    struct report *report = figures->internal;
    APPEND(report->figure, report->count,
           (struct figure){kept_text(figures, kind), kept_text(figures, part),
                           kept_text(figures, name ? name : ""), value});
}

static void add_figure(const rodeo_figures *figures, const char *group, const char *name,
                       double value) {
    add_part(figures, NULL, group, name, value);
}

static void describe(const rodeo_figures *figures, const char *text) {
    ((struct report *)figures->internal)->description = kept_text(figures, text);
}

static struct report report_of(const struct writer *writer, enum outcome outcome,
                               struct arena *arena) {
    struct report report = {.arena = arena};
    const rodeo_figures figures = {sizeof figures, &report, add_figure, add_part, describe};
    const rodeo_frame frame = frame_for(writer, outcome);
    if (writer->figures && writer->services.mesh == writer->outputs->solver->mesh)
        writer->figures->report(writer->instance->self, &frame, &figures);
    ADOPT(arena, free, report.figure);
    return report;
}

static void add_to_tally(struct tally *tally, const struct report *report, int64_t since) {
    if (tally->since != since || tally->figures != report->count) {
        free(tally->spread);
        *tally = (struct tally){.since = since, .figures = report->count};
        NEW(tally->spread, report->count);
    }
    for (size_t i = 0; i < report->count; i++)
        spread_add(&tally->spread[i], report->figure[i].value, tally->readings == 0);
    tally->readings++;
}

void figures_tally(struct outputs *outputs) {
    const struct clock *clock = &outputs->solver->clock;
    const struct progress progress = solver_progress(outputs->solver);
    if (progress.trial_start == 0 || !progress.sampled || clock->steps == outputs->tallied_step)
        return;
    outputs->tallied_step = clock->steps;
    EACH_WRITER (writer, outputs) {
        SCOPED_ARENA(arena);
        const struct report report = report_of(writer, outputs->outcome, &arena);
        add_to_tally(&writer->tally, &report, progress.trial_start);
    }
}

/* The object at a name, which is added if it is absent. */
static json_t *member(json_t *parent, const char *name) {
    json_auto_t *text = json_from_text(name);
    json_t *child = json_object_get(parent, json_string_value(text));
    if (!json_is_object(child))
        json_object_set_new(parent, json_string_value(text), child = json_object());
    return child;
}

static void put(json_t *parent, const char *key, const struct figure *figure, double value) {
    json_t *own = figure->kind ? member(member(parent, key), figure->kind) : member(parent, key);
    json_auto_t *name = json_from_text(figure->name);
    json_object_set_new(figure->group ? member(own, figure->group) : own, json_string_value(name),
                        json_from_number(value));
}

/* As with files, a name that is taken gets a number. */
static char *free_key(const json_t *summary, const char *name) {
    static const char *const added_later[] = {"case", "descriptions", "figures",
                                              "mean", "message",      "spread"};
    bool taken = json_object_get(summary, name);
    for (size_t i = 0; i < LENGTH(added_later); i++)
        taken |= strcmp(name, added_later[i]) == 0;
    char *key = format_text("%s", name);
    for (int copy = 2; taken; copy++) {
        free(key);
        key = format_text("%s-%d", name, copy);
        taken = json_object_get(summary, key);
    }
    return key;
}

static void add_tally(json_t *summary, const char *key, const struct report *report,
                      const struct tally *tally) {
    for (size_t i = 0; i < report->count && tally->figures == report->count; i++) {
        const struct spread *spread = &tally->spread[i];
        put(member(summary, "mean"), key, &report->figure[i], spread->sum / tally->readings);
        put(member(summary, "spread"), key, &report->figure[i], spread->high - spread->low);
    }
}

void outputs_add_figures(const struct outputs *outputs, enum outcome outcome, json_t *summary) {
    json_t *keys = json_array();
    EACH_WRITER (writer, outputs) {
        SCOPED_ARENA(arena);
        const struct report report = report_of(writer, outcome, &arena);
        SCOPED char *key = free_key(summary, writer->instance->plugin->name);
        for (size_t i = 0; i < report.count; i++)
            put(summary, key, &report.figure[i], report.figure[i].value);
        if (report.count > 0)
            json_array_append_new(keys, json_string(key));
        if (report.description)
            json_object_set_new(member(summary, "descriptions"), key,
                                json_from_text(report.description));
        if (outcome == OUTCOME_STALLED)
            add_tally(summary, key, &report, &writer->tally);
    }
    json_object_set_new(summary, "figures", keys);
}
