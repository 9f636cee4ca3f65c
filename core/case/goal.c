/* "adapt.goal" and "adapt.tolerance", and the defaults that a goal brings. */
#include "case/defaults.h"
#include "case/field.h"
#include "case/json.h"

#include <math.h>
#include <rodeo/basis.h>
#include <string.h>

#define GOAL_DEGREE 2
/* Newton takes tens. This ends, in minutes, the march that follows where no flow is steady. */
#define GOAL_STEPS 30000
/* Below this Mach number of the stream, few bodies have a shock. */
#define SHOCK_FREE_MACH 0.55

void default_to_newton(struct field root, struct field by) {
    const struct field time = field_default(root, "time", json_object());
    if (!json_is_object(time.json))
        return;
    json_t *steady = json_object_get(time.json, "steady");
    if (json_is_false(steady) || (!steady && json_object_get(time.json, "end"))) {
        field_refuse(by, "needs a steady run; give time.steady in place of time.end");
        return;
    }
    if (!steady || json_is_true(steady))
        json_object_set_new(time.json, "steady", steady = json_object());
    if (json_is_object(steady))
        field_default(field_member(time, "steady"), "method", json_string("newton"));
    field_default(time, "max_steps", json_integer(GOAL_STEPS));
}

/* Square cells; the first mesh of an adaptive run is refined at its shapes anyway. */
static void default_mesh(struct field root) {
    const struct field mesh = field_member(root, "mesh"), box = field_member(mesh, "box");
    if (!json_is_object(box.json))
        return;
    const json_t *min = json_object_get(box.json, "min"), *max = json_object_get(box.json, "max");
    double side[2];
    for (size_t d = 0; d < 2; d++)
        side[d] =
            json_number_value(json_array_get(max, d)) - json_number_value(json_array_get(min, d));
    const double aspect = side[0] > 0 && side[1] > 0 ? side[0] / side[1] : 1;
    field_default(box, "cells",
                  json_pack("[ii]", (int)fmin(round(4 * fmax(aspect, 1)), 1000),
                            (int)fmin(round(4 * fmax(1 / aspect, 1)), 1000)));
}

/* Of the free stream, or else of the initial state; NaN unless plain numbers give it. */
static double plain_mach(const json_t *root) {
    const json_t *stream = json_object_get(root, "free_stream");
    const json_t *initial = json_object_get(root, "initial");
    const double gamma = json_object_get(root, "gamma") ? json_number_at(root, "gamma") : 1.4;
    const double speed = hypot(json_number_at(initial, "u"), json_number_at(initial, "v"));
    if (stream || speed == 0) /* gas at rest says nothing of the flow to come */
        return json_number_at(stream, "mach");
    return speed / sqrt(gamma * json_number_at(initial, "p") / json_number_at(initial, "rho"));
}

static const char *default_flux(const json_t *root) {
    const json_t *stream = json_object_get(root, "free_stream");
    const bool viscous = json_object_get(root, "viscosity") || json_object_get(stream, "reynolds");
    return json_number_at(stream, "mach") >= SHOCK_FREE_MACH && !viscous ? GOAL_SHOCK_FLUX
                                                                         : GOAL_FLUX;
}

/* A figure such as "flows.right.mass_flow" names its output. */
static void default_outputs(struct field root) {
    const json_t *goal = json_object_get(json_object_get(root.json, "adapt"), "goal");
    for (size_t i = 0; i == 0 || i < json_array_size(goal); i++) {
        const char *name = json_string_value(json_is_array(goal) ? json_array_get(goal, i) : goal);
        const bool flows = name && strncmp(name, GOAL_FLOWS ".", strlen(GOAL_FLOWS) + 1) == 0;
        document_list_plugin(field_as_list(root, "output").json, flows ? GOAL_FLOWS : GOAL_OUTPUT);
    }
}

void goal_defaults(struct field root) {
    if (!json_object_get(json_object_get(root.json, "adapt"), "goal"))
        return;
    default_to_newton(root, field_member(field_member(root, "adapt"), "goal"));
    default_mesh(root);
    default_outputs(root);
    field_default(root, "degree", json_integer(GOAL_DEGREE));
    field_default(root, "flux", json_string(default_flux(root.json)));
    if (!(plain_mach(root.json) < SHOCK_FREE_MACH))
        field_default(root, "limiter", json_string(SMOOTH_LIMITER));
}

static void read_figure(struct field name, struct field tolerances, size_t index) {
    struct goal_spec *goal = &name.reading->spec->plan.goal;
    if (!field_expect(name, json_string_length(name.json) > 0,
                      "a figure such as \"cl\" or \"flows.right.mass_flow\", or a list of them"))
        return;
    goal->name[index] = json_string_value(name.json);
    for (size_t i = 0; i < index && !name.reading->failed; i++)
        if (strcmp(goal->name[i], goal->name[index]) == 0)
            field_refuse(name, "\"%s\" is there twice; remove one", goal->name[i]);
    goal->tolerance[index] = field_positive(
        json_is_object(tolerances.json) ? field_member(tolerances, goal->name[index]) : tolerances);
}

void read_goal(struct field root) {
    struct case_spec *spec = root.reading->spec;
    const struct field adapt = field_member(root, "adapt");
    const struct field goal = field_member(adapt, "goal");
    const struct field tolerance = field_member(adapt, "tolerance");
    if (!goal.json) {
        if (tolerance.json)
            field_refuse(tolerance, "needs a \"goal\" to apply to, such as \"cl\"");
        return;
    }
    const bool list = json_is_array(goal.json);
    const size_t count = list ? json_array_size(goal.json) : 1;
    if (!field_expect(goal, count > 0 && count <= MAX_GOALS, "a list of 1 to 8 figures"))
        return;
    spec->plan.goal.count = (int)count;
    for (size_t i = 0; i < count; i++)
        read_figure(list ? field_item(goal, i) : goal, tolerance, i);
    if (root.reading->failed)
        return;
    if (json_is_object(tolerance.json))
        field_object(tolerance, spec->plan.goal.name);
    for (int32_t b = 0; b < spec->problem.mesh.boundaries && spec->problem.viscosity.mu == 0; b++) {
        const struct boundary_spec *own = &spec->problem.mesh.boundary[b];
        if (own->embedded && !own->fluid_inside && !own->shape->trailing_edge_given)
            own->shape->trailing_edge = TRAILING_EDGE_OF_FILE_CLOSED;
    }
    if (spec->problem.degree == RODEO_MAX_DEGREE)
        field_refuse(field_member(root, "degree"),
                     "a goal's error is estimated one degree higher, so this can be %d at most",
                     RODEO_MAX_DEGREE - 1);
}
