/* "boundaries": conditions, shapes and periodic pairs. */
#include "base/context.h"
#include "case/defaults.h"
#include "case/field.h"

#include <string.h>

/* A boundary's other keys are options of its condition. */
static const char *const own_keys[] = {"condition", "shape",  "embedded", "fluid",
                                       "treatment", "scale",  "rotate",   "translate",
                                       "size",      "motion", NULL};

/* A mesh's boundary goes by its name or its number. */
static char *read_partner(struct field field) {
    if (json_is_integer(field.json))
        return CASE_TEXT(field, "%" JSON_INTEGER_FORMAT, json_integer_value(field.json));
    field_expect(field, json_string_length(field.json) > 0, "the name of the partner boundary");
    return CASE_TEXT(field, "%s", field_text(field));
}

static void read_periodic(struct field field, struct boundary_spec *boundary,
                          struct plugin_spec *plugin) {
    field_object(field, NAMES("condition", "with"));
    boundary->condition = RODEO_PERIODIC;
    boundary->partner = read_partner(field_member(field, "with"));
    *plugin = (struct plugin_spec){0};
}

static void read_embedding(struct field field, struct boundary_spec *boundary) {
    const struct field embedded = field_member(field, "embedded");
    boundary->embedded = embedded.json && field_boolean(embedded);
    if (boundary->embedded && !boundary->shape)
        field_refuse(embedded, "needs a \"shape\" to cut out of the mesh");
    if (boundary->embedded && strcmp(boundary->name, "*") == 0)
        field_refuse(embedded, "an embedded boundary needs a name of its own, not \"*\"");
    const struct field fluid = boundary->embedded
                                   ? field_default(field, "fluid", json_string("outside"))
                                   : field_member(field, "fluid");
    boundary->fluid_inside = fluid.json && field_choice(fluid, NAMES("outside", "inside")) == 1;
}

static void read_treatment(struct field field, bool shaped, struct plugin_spec *treatment) {
    if (json_object_get(field.json, "treatment")) {
        read_plugin(field, "treatment", RODEO_BOUNDARY, treatment);
        if (!shaped && !field.reading->failed)
            log_warning("%s has no \"shape\", so its \"treatment\" has no effect", field.key);
    } else if (!field.reading->failed) {
        struct case_spec *spec = field.reading->spec;
        *treatment = spec->treatment;
        APPEND(spec->named, spec->named_count, treatment);
    }
    treatment->idle = !shaped;
}

static void read_motion(struct field field, struct boundary_spec *boundary,
                        struct plugin_spec *plugin) {
    const struct field motion = field_member(field, "motion");
    if (!motion.json)
        return;
    if (!boundary->embedded)
        field_refuse(motion,
                     "only an embedded boundary can move, and \"%s\" is part of the mesh; "
                     "give it a \"shape\" and \"embedded\": true",
                     boundary->name);
    read_plugin(field, "motion", RODEO_MOTION, plugin);
    boundary->moves = true;
    field.reading->spec->problem.mesh.bodies++;
}

static bool are_partners(const struct boundary_spec *a, const struct boundary_spec *b) {
    return a->partner && b->partner && strcmp(a->partner, b->name) == 0 &&
           strcmp(b->partner, a->name) == 0;
}

static void read_boundary(struct field field, const char *name) {
    if (!field_expect(field, json_is_object(field.json), "an object, as in " EXAMPLE_BOUNDARY))
        return;
    struct case_spec *spec = field.reading->spec;
    struct condition_spec *condition = &spec->condition[spec->problem.mesh.boundaries];
    struct boundary_spec *boundary = &spec->problem.mesh.boundary[spec->problem.mesh.boundaries++];
    const size_t named_before = spec->named_count;
    *boundary = (struct boundary_spec){.name = CASE_TEXT(field, "%s", name)};
    *condition = (struct condition_spec){0};
    if (!*name)
        field_refuse(field, "a boundary needs a name");
    read_condition(field, own_keys, &condition->plugin);
    if (condition->plugin.name && strcmp(condition->plugin.name, "periodic") == 0)
        read_periodic(field, boundary, &condition->plugin);
    else if (json_object_get(field.json, "with"))
        field_refuse(field_member(field, "condition"), "must be \"periodic\" beside a \"with\"");
    boundary->shape = read_shape(field, &condition->shape);
    read_embedding(field, boundary);
    read_motion(field, boundary, &condition->motion);
    if (field_member(field, "size").json)
        boundary->size = field_positive_constant(field_member(field, "size"));
    read_treatment(field, boundary->shape != NULL, &condition->treatment);
    /* A pair that is given from both sides keeps its first entry. */
    for (struct boundary_spec *other = spec->problem.mesh.boundary; other < boundary; other++)
        if (are_partners(boundary, other)) {
            spec->problem.mesh.boundaries--;
            spec->named_count = named_before;
        }
}

static void check_partner(struct field boundaries, const struct boundary_spec *own) {
    const struct mesh_spec *mesh = &boundaries.reading->spec->problem.mesh;
    const struct field with = field_member(field_member(boundaries, own->name), "with");
    if (strcmp(own->name, "*") == 0 || strcmp(own->partner, "*") == 0)
        field_refuse(with, "a periodic pair needs two named boundaries, not \"*\"");
    if (strcmp(own->name, own->partner) == 0)
        field_refuse(with, "a boundary cannot be its own partner; name the opposite one");
    for (int32_t i = 0; i < mesh->boundaries; i++) {
        const struct boundary_spec *other = &mesh->boundary[i];
        if (other == own)
            continue;
        if (other->partner && strcmp(other->partner, own->partner) == 0)
            field_refuse(with, "\"%s\" is also the partner of \"%s\"; it can be in one pair only",
                         own->partner, other->name);
        if (strcmp(other->name, own->partner) == 0)
            field_refuse(with, "the partner \"%s\" has a different entry of its own; remove it",
                         own->partner);
    }
}

void read_boundaries(struct field field) {
    struct case_spec *spec = field.reading->spec;
    if (json_object_size(field.json) > MESH_MAX_BOUNDARIES)
        field_refuse(field, "a case may have %d boundaries at most", MESH_MAX_BOUNDARIES);
    if (!field_expect(field, json_is_object(field.json),
                      "an object of named boundaries, as in {\"*\": " EXAMPLE_BOUNDARY "}"))
        return;
    KEEP(&spec->arena, spec->problem.mesh.boundary, json_object_size(field.json));
    KEEP(&spec->arena, spec->condition, json_object_size(field.json));
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(field.json, name, value) read_boundary(field_member(field, name), name);
    for (int32_t i = 0; i < spec->problem.mesh.boundaries && !field.reading->failed; i++)
        if (spec->problem.mesh.boundary[i].partner)
            check_partner(field, &spec->problem.mesh.boundary[i]);
}
