/* "adapt", and an "initial" that names a checkpoint. */
#include "case/field.h"

#define DEFAULT_LEVELS 3

void read_adapt(struct field root) {
    if (json_is_false(json_object_get(root.json, "adapt")))
        json_object_del(root.json, "adapt");
    if (json_is_true(json_object_get(root.json, "adapt")))
        json_object_set_new(root.json, "adapt", json_object());
    const struct field adapt = field_member(root, "adapt");
    if (!adapt.json || !field_object(adapt, NAMES("levels", "max_cells", "indicator", "every_steps",
                                                  "goal", "tolerance")))
        return;
    struct adapt_spec *spec = &root.reading->spec->plan.adapt;
    const struct field cells = field_member(adapt, "max_cells");
    const struct field indicator = field_member(adapt, "indicator");
    spec->on = true;
    spec->by_goal = json_object_get(adapt.json, "goal");
    root.reading->spec->problem.mesh.for_goal = spec->by_goal;
    spec->levels = (int)field_integer(
        field_default(adapt, "levels",
                      json_integer(spec->by_goal ? MAX_ADAPT_LEVELS : DEFAULT_LEVELS)),
        0, MAX_ADAPT_LEVELS);
    spec->max_cells =
        cells.json ? (int32_t)field_integer(cells, 1, MESH_MAX_CELLS) : MESH_MAX_CELLS;
    const struct field every = field_member(adapt, "every_steps");
    spec->every_steps = every.json ? field_integer(every, 1, INT32_MAX) : 0;
    if (indicator.json && spec->by_goal)
        field_refuse(indicator, "the \"goal\" decides where cells go; remove one of the two");
    else if (indicator.json)
        spec->indicator = CASE_EXPRESSION(
            indicator, field_expression(indicator, VARIABLES_XYT | VARIABLES_STATE));
}

void read_initial(struct field initial) {
    struct case_spec *spec = initial.reading->spec;
    if (!json_object_get(initial.json, "checkpoint")) {
        spec->problem.initial = CASE_EXPRESSION(initial, read_state(initial));
        return;
    }
    /* A setting adds the key to a state that is there, and takes its place. */
    for (const char *const *name = NAMES("rho", "u", "v", "p"); *name; name++)
        if (initial.reading->setting_count > 0)
            json_object_del(initial.json, *name);
    if (field_object(initial, NAMES("checkpoint", "keep_mesh")))
        spec->initial_checkpoint = field_place(field_member(initial, "checkpoint"));
    const struct field keep = field_member(initial, "keep_mesh");
    spec->keeps_mesh = !keep.json || field_boolean(keep);
    spec->plan.warm_start = true;
    json_auto_t *state = spec->problem.free_stream
                             ? json_string("free_stream")
                             : json_pack("{sisisisi}", "rho", 1, "u", 0, "v", 0, "p", 1);
    initial.json = state;
    spec->problem.initial = CASE_EXPRESSION(initial, read_state(initial));
}
