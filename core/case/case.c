#include "case/case.h"

#include "base/memory.h"
#include "case/defaults.h"
#include "case/field.h"
#include "case/json.h"

#include <math.h>
#include <rodeo/basis.h>
#include <string.h>

#define FORMAT_VERSION 1

static void read_steady(struct field time, struct time_spec *spec) {
    if (json_object_get(time.json, "end"))
        field_refuse(field_member(time, "end"), "a steady run has no end time; remove \"end\" "
                                                "(--set time.end=null) or \"steady\"");
    if (json_object_get(time.json, "stepping"))
        field_refuse(field_member(time, "stepping"),
                     "a steady run gives each cell its own step; remove \"stepping\"");
    if (json_is_true(json_object_get(time.json, "steady")))
        json_object_set_new(time.json, "steady", json_object());
    const struct field steady = field_member(time, "steady");
    field_object(steady,
                 NAMES("tolerance", "forces", "window", "start_degree", "multigrid", "method"));
    time.reading->spec->problem.stepping = STEPPING_STEADY;
    spec->steady = true;
    spec->newton = field_choice(field_default(steady, "method", json_string("march")),
                                NAMES("march", "newton"));
    const struct field tolerance = field_default(steady, "tolerance", json_real(1e-8));
    spec->tolerance = field_positive(tolerance);
    field_expect(tolerance, spec->tolerance < 1, "below 1: the factor by which the residual drops");
    const struct field forces = field_member(steady, "forces");
    spec->force_tolerance = forces.json ? json_number_value(forces.json) : NAN;
    field_expect(forces,
                 !forces.json || (json_is_number(forces.json) && spec->force_tolerance >= 0),
                 "a number above 0, or 0 never to stop on the forces");
    spec->force_window =
        field_integer(field_default(steady, "window", json_integer(500)), 1, INT64_MAX);
    spec->multigrid = field_boolean(field_default(steady, "multigrid", json_true()));
    const int degree = time.reading->spec->problem.degree;
    const struct field first = field_member(steady, "start_degree");
    const int start = first.json ? (int)field_integer(first, 0, RODEO_MAX_DEGREE) : -1;
    spec->start_degree = start < degree ? start : degree;
    field_default(time, "max_steps", json_integer(1000000));
}

static void read_unsteady(struct field time, struct time_spec *spec) {
    const struct field end = field_member(time, "end");
    spec->end = json_number_value(end.json);
    field_expect(end, json_is_number(end.json) && spec->end >= 0, "the end time, 0 or more");
    const char *usual = time.reading->spec->plan.adapt.on ? "local" : "global";
    time.reading->spec->problem.stepping =
        field_choice(field_default(time, "stepping", json_string(usual)), NAMES("global", "local"));
}

static void read_time(struct field time, struct time_spec *spec) {
    if (!field_object(time, NAMES("end", "cfl", "max_steps", "stepping", "steady")))
        return;
    if (json_is_false(json_object_get(time.json, "steady")))
        json_object_del(time.json, "steady");
    if (json_object_get(time.json, "steady"))
        read_steady(time, spec);
    else
        read_unsteady(time, spec);
    const struct field cfl = field_member(time, "cfl"), steps = field_member(time, "max_steps");
    time.reading->spec->problem.cfl = cfl.json ? field_positive(cfl) : 0;
    spec->max_steps = steps.json ? field_integer(steps, 0, INT64_MAX) : INT64_MAX;
}

/* The version comes first: a newer format may have keys that this one lacks. */
static void read_heading(struct field root) {
    const struct field version = field_default(root, "version", json_integer(FORMAT_VERSION));
    if (field_integer(version, 1, INT64_MAX) > FORMAT_VERSION)
        field_refuse(version, "this rodeo reads version %d of the case format; get a newer rodeo",
                     FORMAT_VERSION);
    field_object(root, NAMES("mesh", "degree", "gamma", "flux", "treatment", "limiter", "predictor",
                             "define", "free_stream", "exact", "initial", "viscosity",
                             "gas_constant", "source", "sources", "axisymmetric", "boundaries",
                             "adapt", "time", "output", "gradient", "optimize", "plugin_path",
                             "title", "version", "versions", "$schema"));
    const struct field title = field_member(root, "title");
    field_expect(title, !title.json || json_is_string(title.json), "text");
    /* A summary's record of what ran it. */
    json_object_del(root.json, "versions");
}

static void read_scheme(struct field root, struct case_spec *spec) {
    spec->problem.degree = (int)field_integer(field_member(root, "degree"), 0, RODEO_MAX_DEGREE);
    spec->problem.predictor = field_choice(field_default(root, "predictor", json_string("series")),
                                           NAMES("series", "picard"));
    field_default(root, "flux", json_string(DEFAULT_FLUX));
    read_plugin(root, "flux", RODEO_FLUX, &spec->flux);
    add_plugin(field_at(root.reading, NULL, "flux"), COARSE_FLUX, RODEO_FLUX, &spec->coarse_flux);
    json_auto_t *guard_only = json_pack("{si}", "strength", 0);
    add_plugin(field_at(root.reading, guard_only, "limiter"), SMOOTH_LIMITER, RODEO_LIMITER,
               &spec->guard);
    spec->named_count -= 2; /* those are loaded only if they are needed */
    field_default(root, "treatment", json_string(DEFAULT_TREATMENT));
    read_plugin(root, "treatment", RODEO_BOUNDARY, &spec->treatment);
    spec->treatment.idle = true;
    read_limiter(root, &spec->limiter);
    read_plugin_path(root);
}

static void read_formulas(struct field root, struct case_spec *spec) {
    spec->definitions =
        ADOPT(&spec->arena, definitions_free, definitions_create(spec->problem.gamma));
    const struct field define = field_member(root, "define"), exact = field_member(root, "exact");
    const struct field source = field_member(root, "source");
    if (define.json)
        read_definitions(define);
    if (json_object_get(root.json, "free_stream")) {
        read_free_stream(field_member(root, "free_stream"));
        field_default(root, "initial", json_string("free_stream"));
    }
    spec->problem.exact = exact.json ? CASE_EXPRESSION(exact, read_state(exact)) : NULL;
    read_initial(field_member(root, "initial"));
    spec->problem.source = source.json ? CASE_EXPRESSION(source, read_source(source)) : NULL;
}

static void read_flow(struct field root, struct case_spec *spec) {
    const struct field gamma = field_default(root, "gamma", json_real(1.4));
    spec->problem.gamma = json_number_value(gamma.json);
    field_expect(gamma, spec->problem.gamma > 1, "a number above 1");
    read_formulas(root, spec);
    read_sources(root);
    const struct field axisymmetric = field_member(root, "axisymmetric");
    spec->problem.axisymmetric = axisymmetric.json && field_boolean(axisymmetric);
    if (spec->problem.axisymmetric && spec->problem.free_stream &&
        fabs(spec->problem.free_stream->v) > 1e-12 * fabs(spec->problem.free_stream->u))
        field_refuse(field_member(field_member(root, "free_stream"), "alpha"),
                     "an axisymmetric stream runs along the axis; make it 0");
    if (spec->problem.axisymmetric && spec->plan.lift.on)
        field_refuse(field_member(field_member(root, "free_stream"), "cl"),
                     "an axisymmetric flow has no lift; remove this");
}

static void read_case(struct field root, struct case_spec *spec) {
    read_heading(root);
    goal_defaults(root);
    gradient_defaults(root);
    read_scheme(root, spec);
    read_flow(root, spec);
    read_viscosity(root);
    read_mesh(field_member(root, "mesh"), &spec->problem.mesh);
    read_boundaries(field_member(root, "boundaries"));
    read_adapt(root);
    read_time(field_member(root, "time"), &spec->plan.time);
    read_outputs(root);
    read_goal(root);
    read_gradient(root);

    bool shaped = false;
    for (int32_t i = 0; i < spec->problem.mesh.boundaries; i++) {
        const struct boundary_spec *own = &spec->problem.mesh.boundary[i];
        shaped |= own->shape != NULL;
        if (own->moves && spec->plan.time.steady)
            field_refuse(
                field_member(field_member(field_member(root, "boundaries"), own->name), "motion"),
                "nothing moves in a steady run, nor in one with a goal; give \"time\": "
                "{\"end\": ...}, or remove this");
    }
    if (spec->problem.mesh.near_size > 0 && !shaped)
        field_refuse(field_member(field_member(root, "mesh"), "near_shapes"),
                     "needs a boundary with a \"shape\" to grade towards");
}

struct case_spec *case_read(const char *path, const char *const *settings, size_t count,
                            struct error *error) {
    const rodeo_setup setup = {.settings = settings, .setting_count = count};
    return case_read_run(path, &setup, error);
}

static struct case_spec *case_create(const char *path, json_t *document, bool restarting) {
    struct case_spec *spec = allocate(1, sizeof *spec);
    KEEP_GROWING(&spec->arena, spec->named);
    spec->path = ADOPT(&spec->arena, free, format_text("%s", path));
    spec->typed = "";
    spec->mesh_names = ADOPT(&spec->arena, json_decref, json_array());
    spec->opened = ADOPT(&spec->arena, json_decref, json_object());
    spec->restarting = restarting;
    spec->resolved = ADOPT(&spec->arena, json_decref, document);
    return spec;
}

struct case_spec *case_of_document(const struct case_spec *like, json_t *document,
                                   struct error *error) {
    struct case_spec *spec = case_create(like->path, json_incref(document), like->restarting);
    struct reading reading = {spec, 0, error, false};
    read_case((struct field){.reading = &reading, .json = document}, spec);
    if (!reading.failed)
        return spec;
    case_free(spec);
    return NULL;
}

void case_turn_stream(struct case_spec *spec, double angle) {
    json_t *stream = json_object_get(spec->resolved, "free_stream");
    json_t *guess = json_incref(json_object_get(stream, "alpha"));
    json_object_set_new(stream, "alpha", json_real(angle));
    struct reading reading = {spec, .error = &(struct error){0}};
    read_formulas((struct field){.reading = &reading, .json = spec->resolved}, spec);
    json_object_set_new(stream, "alpha", guess);
}

struct case_spec *case_read_run(const char *path, const rodeo_setup *setup, struct error *error) {
    struct case_spec *spec =
        case_create(path, document_read(path, setup->text, error), setup->restart != NULL);
    bool ok = spec->resolved != NULL;
    for (size_t i = 0; ok && i < setup->setting_count; i++) {
        ok = document_set(spec->resolved, setup->settings[i], error);
        const char *value = strchrnul(setup->settings[i], '=');
        spec->typed = ADOPT(&spec->arena, free, format_text("%s%s\n", spec->typed, value));
    }
    if (ok) {
        struct reading reading = {spec, setup->setting_count, error, false};
        read_case((struct field){.reading = &reading, .json = spec->resolved}, spec);
        if (!reading.failed)
            return spec;
        error_prefix(error, "%s", path);
    }
    case_free(spec);
    return NULL;
}

void case_settle(struct case_spec *spec) {
    json_t *steady = json_object_get(json_object_get(spec->resolved, "time"), "steady");
    if (steady && !json_object_get(steady, "start_degree"))
        json_object_set_new(steady, "start_degree", json_integer(spec->plan.time.start_degree));
}

void case_free(struct case_spec *spec) {
    if (!spec)
        return;
    arena_free(&spec->arena);
    free(spec);
}

json_t *case_resolved(const struct case_spec *spec) {
    for (size_t i = 0; i < spec->named_count; i++) {
        const struct plugin_spec *plugin = spec->named[i];
        /* What a boundary's condition or shape gives stays as it is spelt there. */
        const bool as_spelt = plugin->kind == RODEO_CONDITION || plugin->kind == RODEO_SHAPE;
        const char *name = NULL;
        json_t *value = NULL;
        json_object_foreach(plugin->options, name, value) {
            if (!as_spelt || (!json_object_get(plugin->entry, name) &&
                              !json_object_get(json_object_get(plugin->entry, "condition"), name)))
                json_object_set(plugin->entry, name, value);
        }
    }
    return json_deep_copy(spec->resolved);
}
