/* Runs one design. Those of the search take turns in two folders, so that each can start from the
 * last one that succeeded. */
#include "optimize/search.h"

#include "base/context.h"
#include "cli/runner.h"
#include "cli/signals.h"
#include "host/module.h"
#include "parallel/ranks.h"

#include <rodeo/goal.h>
#include <string.h>

/* A design that takes so many times the start's steps or cells, and some more, is given up. */
#define MOST_EFFORT 2
#define SPARE_STEPS 12
#define SPARE_CELLS 5000
/* Cells are never taken away, so a mesh that has grown by this factor is made anew. */
#define MOST_GROWTH 1.5

double *design_numbers(const json_t *design) {
    const json_t *list = json_object_get(design, "numbers");
    double *number = allocate(json_array_size(list), sizeof *number);
    for (size_t i = 0; i < json_array_size(list); i++)
        number[i] = json_number_value(json_array_get(list, i));
    return number;
}

json_t *design_case(const struct optimization *search, const double *number, double angle,
                    struct error *error) {
    struct case_spec *spec = case_of(search, number, error);
    json_t *document = spec ? case_resolved(spec) : NULL;
    if (document && spec->plan.lift.on && isfinite(angle))
        json_object_set_new(json_object_get(document, "free_stream"), "alpha", json_real(angle));
    case_free(spec);
    json_object_del(document, "gradient");
    json_object_del(document, "optimize");
    return document;
}

/* The search's figures are added to the case's goal, or take its place. */
static void set_goal(const struct optimization *search, json_t *document, bool alone,
                     double looseness) {
    const struct goal_spec *own = &search->spec->plan.goal;
    json_auto_t *tolerance = json_object();
    for (size_t i = 0; i < search->figures; i++)
        if (search->figure[i].tolerance > 0)
            json_object_set_new(tolerance, search->figure[i].name,
                                json_real(looseness * search->figure[i].tolerance));
    for (int i = 0, all = !alone || json_object_size(tolerance) == 0; all && i < own->count; i++)
        json_object_set_new(tolerance, own->name[i], json_real(looseness * own->tolerance[i]));
    json_t *adapt = json_object_get(document, "adapt"), *names = json_array(), *value = NULL;
    const char *name = NULL;
    json_object_foreach(tolerance, name, value) { json_array_append_new(names, json_string(name)); }
    if (own->count > 0) {
        json_object_set(adapt, "goal", names);
        json_object_set(adapt, "tolerance", tolerance);
    }
    json_decref(names);
}

json_t *design_to_run(const struct optimization *search, const double *number, double angle,
                      bool in_search, double looseness, struct error *error) {
    json_t *document = design_case(search, number, angle, error), *value = NULL;
    if (!document)
        return NULL;
    json_t *keys = json_array();
    const char *key = NULL;
    json_object_foreach(search->variables, key, value) {
        json_array_append_new(keys, json_string(key));
    }
    json_object_set_new(document, "gradient", keys);
    set_goal(search, document, in_search, looseness);
    return document;
}

/* A design of the search writes only what its figures need. */
static void set_outputs(const struct optimization *search, json_t *document, bool shown) {
    const struct case_spec *spec = search->spec;
    json_t *list = json_object_get(document, "output");
    bool pictures = false;
    for (size_t i = spec->outputs; i-- > 0;) {
        pictures |= strcmp(spec->output[i].plugin.name, "png") == 0;
        if (!shown && !descriptor_ability(spec->output[i].plugin.loaded, RODEO_GOAL_ABILITY))
            json_array_remove(list, i);
    }
    if (shown && !pictures)
        json_array_append_new(list, json_pack("{ss ss s{s[ff] s[ff]}}", "plugin", "png", "fields",
                                              "mach", "window", "min", XY(search->view.low), "max",
                                              XY(search->view.high)));
    document_list_plugin(list, "checkpoint");
}

static const json_t *last_usable(const struct optimization *search) {
    for (size_t i = json_array_size(search->designs); i-- > 0;)
        if (design_is_usable(json_array_get(search->designs, i)))
            return json_array_get(search->designs, i);
    return NULL;
}

/* The last one's mesh is kept if it has been refined for such a tolerance, and has not grown much
 * since it was new. */
static bool keeps_mesh(const struct optimization *search, const json_t *last, double looseness) {
    double new_cells = 0;
    for (size_t i = 0; i < json_array_size(search->designs); i++) {
        const json_t *design = json_array_get(search->designs, i);
        if (design_is_usable(design) && !json_is_true(json_object_get(design, "kept_mesh")))
            new_cells = json_number_at(design, "cells");
    }
    return json_is_true(json_object_get(last, "refined")) &&
           looseness <= json_number_at(last, "looseness") &&
           json_number_at(last, "cells") < MOST_GROWTH * new_cells;
}

static void start_from_last(const struct optimization *search, json_t *document, json_t *design) {
    const json_t *last = last_usable(search), *start = json_array_get(search->designs, 0);
    const bool keep = keeps_mesh(search, last, json_number_at(design, "looseness"));
    json_object_set_new(
        design, "folder",
        json_string(strcmp(design_text(last, "folder"), "design-a") ? "design-a" : "design-b"));
    SCOPED char *path =
        format_text("%s/%s/checkpoint.rodeo", search->path, design_text(last, "folder"));
    SCOPED char *found = realpath(path, NULL);
    /* A closed vessel must be filled as the case says. */
    if (ranks_agree(found && !search->is_vessel, &(struct error){0})) {
        json_object_set_new(document, "initial",
                            json_pack("{ss sb}", "checkpoint", found, "keep_mesh", keep));
        json_object_set_new(design, "kept_mesh", json_boolean(keep));
    }
    const struct plan *plan = &search->spec->plan;
    json_object_set_new(
        json_object_get(document, "time"), "max_steps",
        json_integer((json_int_t)fmin((double)plan->time.max_steps,
                                      MOST_EFFORT * json_number_at(start, "steps") + SPARE_STEPS)));
    if (plan->goal.count > 0)
        json_object_set_new(json_object_get(document, "adapt"), "max_cells",
                            json_integer((json_int_t)fmin(
                                plan->adapt.max_cells,
                                MOST_EFFORT * json_number_at(start, "cells") + SPARE_CELLS)));
}

/* NULL unless all are known. */
static json_t *slopes_in(const struct optimization *search, const json_t *summary) {
    json_auto_t *slopes = json_object();
    for (const struct figure *figure = search->figure; figure < search->figure + search->figures;
         figure++) {
        if (figure->measure >= 0)
            continue;
        json_t *flat = json_array(), *value = NULL;
        const char *key = NULL;
        json_object_set_new(slopes, figure->name, flat);
        json_object_foreach(json_object_get(json_object_get(summary, "gradient"), figure->name),
                            key, value) {
            add_flat(flat, value);
        }
        for (size_t i = 0; i < search->count; i++)
            if (!json_is_number(json_array_get(flat, i)))
                return NULL;
    }
    return json_incref(slopes);
}

/* One that misses its tolerance is of use only if the start does so too. */
static void take_summary(const struct optimization *search, json_t *summary, json_t *design) {
    static const char *const copied[] = {"status", "message", "cells", "steps"};
    for (size_t i = 0; i < LENGTH(copied); i++)
        if (json_object_get(summary, copied[i]))
            json_object_set(design, copied[i], json_object_get(summary, copied[i]));
    json_t *figures = json_object_get(design, "figures"),
           *adapt = json_object_get(summary, "adapt");
    static const char *const forces[] = {"cl", "cd", "cm", "alpha"};
    for (size_t i = 0; i < LENGTH(forces); i++)
        if (json_object_get(json_object_get(summary, "forces"), forces[i]))
            json_object_set(figures, forces[i],
                            json_object_get(json_object_get(summary, "forces"), forces[i]));
    json_object_update(figures, json_object_get(adapt, "goal"));
    if (json_object_get(adapt, "estimate"))
        json_object_set(design, "estimate", json_object_get(adapt, "estimate"));
    json_object_set_new(design, "refined",
                        json_boolean(json_number_at(adapt, "cycles") > 0 ||
                                     json_is_true(json_object_get(design, "kept_mesh"))));
    const json_t *start =
        json_array_size(search->designs) ? json_array_get(search->designs, 0) : design;
    const char *status = design_text(design, "status");
    json_t *slopes =
        strcmp(status, "converged") == 0 || (strcmp(status, "inaccurate") == 0 &&
                                             strcmp(design_text(start, "status"), status) == 0)
            ? slopes_in(search, summary)
            : NULL;
    if (slopes)
        json_object_set_new(design, "slopes", slopes);
    else if (!json_object_get(design, "message"))
        json_object_set_new(design, "message",
                            json_string(strcmp(status, "converged") ? "it takes too many steps"
                                                                    : "it has no gradient"));
}

/* False if the search cannot go on. */
static bool run(const struct optimization *search, json_t *document, json_t *design,
                struct error *error) {
    const char *role = design_text(design, "role");
    const bool in_search = strcmp(role, "search") == 0, is_start = strcmp(role, "start") == 0;
    set_outputs(search, document, !in_search);
    if (in_search)
        start_from_last(search, document, design);
    else
        json_object_set_new(design, "folder", json_string(is_start ? START_FOLDER : BEST_FOLDER));
    SCOPED char *text = json_to_text(document);
    SCOPED char *folder = format_text("%s/%s", search->path, design_text(design, "folder"));
    SCOPED char *label =
        in_search ? format_text("design %zu", search->searched) : format_text("%s", role);
    const struct run_request request = {.path = search->spec->path,
                                        .text = text,
                                        .folder = folder,
                                        .label = label,
                                        .silent = !is_start};
    json_auto_t *summary = run_case(&request, error);
    if (run_signal()) {
        *error = (struct error){0};
        return false;
    }
    if (summary)
        take_summary(search, summary, design);
    else
        json_object_set_new(design, "message", json_from_text(error->message));
    /* A start that is refused is bad input; and after a failed write the next would fail too. */
    return summary || (!is_start && error->status == RODEO_BAD_INPUT);
}

static bool is_sound(const struct optimization *search, const double *number, json_t *figures,
                     struct error *error) {
    double measure[MEASURES];
    if (!bodies_measure(search, number, measure, NULL, error))
        return false;
    if (search->solids > 0)
        json_object_update_new(
            figures, json_pack("{sf sf}", "area", measure[AREA], "thickness", measure[THICKNESS]));
    SCOPED_ARENA(arena);
    struct shape **now = bodies_draw(search, number, &arena, error);
    struct shape **first = bodies_draw(search, search->first, &arena, error);
    for (int32_t b = 0; now && first && b < search->spec->problem.mesh.boundaries; b++) {
        int32_t crossings[2] = {0};
        for (int i = 0; now[b] && i < 2; i++)
            free(curve_crossings((i ? now : first)[b]->curve, &crossings[i]));
        if (now[b] && (crossings[1] > crossings[0] ||
                       (now[b]->curve->closed && now[b]->inside_left != first[b]->inside_left)))
            return bad_input(error, "the shape of \"%s\" crosses itself",
                             search->spec->problem.mesh.boundary[b].name);
    }
    return now && first;
}

json_t *design_next(struct optimization *search, const char *role, const double *number,
                    double looseness, double angle, struct error *error) {
    json_t *numbers = json_array();
    for (size_t i = 0; i < search->count; i++)
        json_array_append_new(numbers, json_real(number[i]));
    json_auto_t *design =
        json_pack("{ss so sf}", "role", role, "numbers", numbers, "looseness", looseness);
    json_t *recorded = record_replay(search, design);
    if (recorded)
        return recorded;
    const double began = seconds_now();
    json_object_update_new(design, json_pack("{ss s{}}", "status", "invalid", "figures"));
    json_auto_t *document =
        is_sound(search, number, json_object_get(design, "figures"), error)
            ? design_to_run(search, number, angle, strcmp(role, "search") == 0, looseness, error)
            : NULL;
    if (!document)
        json_object_set_new(design, "message", json_from_text(error->message));
    else if (!run(search, document, design, error))
        return NULL;
    json_object_set_new(design, "seconds", json_real(round(100 * (seconds_now() - began)) / 100));
    json_array_append(search->designs, design);
    return record_save(search, error)
               ? json_array_get(search->designs, json_array_size(search->designs) - 1)
               : NULL;
}
