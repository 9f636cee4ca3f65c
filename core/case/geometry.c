/* "mesh", and the "shape" of a boundary. */
#include "base/text.h"
#include "case/defaults.h"
#include "case/field.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* One triangle refined once more than this has over MESH_MAX_CELLS. */
#define MAX_REFINE 13

static void read_box(struct field box, struct mesh_spec *mesh) {
    if (!field_object(box, NAMES("min", "max", "cells")))
        return;
    const struct field max = field_member(box, "max"), cells = field_member(box, "cells");
    field_point(field_member(box, "min"), mesh->min);
    field_point(max, mesh->max);
    const double width = mesh->max[0] - mesh->min[0], height = mesh->max[1] - mesh->min[1];
    field_expect(max, width > 0 && height > 0, "above \"min\" in both x and y");
    field_expect(max, isfinite(width * height), "at a finite distance from \"min\"");
    const bool one = json_is_number(cells.json);
    if (one || field_list(cells, 2, "the numbers of cells in x and y, as in [20, 10]"))
        for (size_t i = 0; i < 2; i++)
            mesh->cells[i] = field_integer(one ? cells : field_item(cells, i), 1, MESH_MAX_CELLS);
}

static bool is_auto(struct field field) {
    return json_is_string(field.json) && strcasecmp(json_string_value(field.json), "auto") == 0;
}

static void read_near_shapes(struct field near, struct mesh_spec *mesh) {
    mesh->near_auto = is_auto(near) || is_auto(field_member(near, "size"));
    mesh->near_growth = mesh->near_auto ? AUTO_GROWTH : GROWTH;
    if (!near.json || is_auto(near) ||
        !field_expect(near, json_is_object(near.json), "\"auto\", or as in {\"size\": 0.01}") ||
        !field_object(near, NAMES("size", "growth")))
        return;
    if (!mesh->near_auto)
        mesh->near_size = field_positive(field_member(near, "size"));
    mesh->near_growth = field_positive(field_default(near, "growth", json_real(mesh->near_growth)));
}

void read_mesh(struct field field, struct mesh_spec *mesh) {
    if (!field_object(field, NAMES("file", "reader", "box", "refine", "near_shapes", "size")))
        return;
    const struct field file = field_member(field, "file"), box = field_member(field, "box");
    if (file.json && box.json)
        field_refuse(field, "has both \"file\" and \"box\"; keep one. On the command line, add "
                            "--set mesh.box=null or --set mesh.file=null");
    else if (file.json)
        mesh->file = field_path(file);
    else if (box.json)
        read_box(box, mesh);
    else
        field_refuse(field, "needs \"file\" or \"box\"");
    const struct field reader = field_member(field, "reader");
    if (reader.json && !file.json)
        field_refuse(reader, "a box needs no reader; remove it, as with --set mesh.reader=null");
    else if (reader.json)
        read_plugin(field, "reader", RODEO_READER, &field.reading->spec->reader);
    mesh->refine =
        (int)field_integer(field_default(field, "refine", json_integer(0)), 0, MAX_REFINE);
    read_near_shapes(field_member(field, "near_shapes"), mesh);
    const struct field size = field_member(field, "size");
    if (size.json)
        mesh->size = CASE_EXPRESSION(size, field_expression(size, VARIABLES_XY));
}

/* A transformation may stand inside the shape or beside it. */
static struct field transformation(struct field boundary, const char *name) {
    const struct field shape = field_member(boundary, "shape");
    const struct field inside = field_member(shape, name), beside = field_member(boundary, name);
    if (beside.json && !shape.json)
        field_refuse(beside, "needs a \"shape\" to act on");
    if (beside.json && inside.json)
        field_refuse(beside, "is also given inside \"shape\"; keep one");
    return beside.json ? beside : inside;
}

/* The one key of a shape that is not the case's own is the name of its plugin. */
static const char *find_kind(struct field field) {
    static const char *const own[] = {"scale", "rotate", "translate", "trailing_edge",
                                      "cst",   "flap",   "comment"};
    const char *key = NULL, *found = NULL;
    json_t *value = NULL;
    json_object_foreach(field.json, key, value) {
        const char *near = text_nearest(key, own, LENGTH(own));
        if (near && strcmp(near, key) == 0)
            continue;
        const char *typo = near || !found ? key : found;
        if (found && (near = text_nearest(typo, own, LENGTH(own))))
            field_refuse(field_member(field, typo), "unknown key \"%.80s\"; did you mean \"%s\"?",
                         typo, near);
        else if (found)
            field_refuse(field, "has both \"%s\" and \"%s\"; a boundary has one shape", found, key);
        found = key;
    }
    if (!found)
        field_refuse(field, "needs its kind, as in " EXAMPLE_SHAPE);
    return found;
}

static const struct cst_spec *read_cst(struct field field) {
    if (!field.json || !field_object(field, NAMES("upper", "lower")))
        return NULL;
    struct cst_spec *cst = KEEP(ARENA(field), cst, 1);
    for (int side = 0; side < 2; side++) {
        const struct field list = field_member(field, side ? "lower" : "upper");
        const size_t count = json_array_size(list.json);
        if (list.json && field_expect(list, json_is_array(list.json) && count <= MAX_CST_WEIGHTS,
                                      "a list of up to 64 numbers, as in [0, 0.01, 0]"))
            cst->count[side] = (int)count;
        for (int i = 0; i < cst->count[side]; i++) {
            cst->weight[side][i] = field_constant(field_item(list, i));
            field_expect(field_item(list, i), isfinite(cst->weight[side][i]), "finite");
        }
    }
    return cst;
}

static const struct flap_spec *read_flap(struct field field) {
    if (!field.json || !field_object(field, NAMES("hinge", "angle")))
        return NULL;
    struct flap_spec *flap = KEEP(ARENA(field), flap, 1);
    const struct field hinge = field_member(field, "hinge"), angle = field_member(field, "angle");
    field_point(hinge, flap->hinge);
    field_expect(hinge, flap->hinge[0] > 0 && flap->hinge[0] < 1 && fabs(flap->hinge[1]) < 1,
                 "a point in chords from the nose, as in [0.75, 0]");
    flap->angle = field_constant(angle);
    field_expect(angle, fabs(flap->angle) <= 90, "an angle in degrees, from -90 to 90");
    return flap;
}

struct shape_spec *read_shape(struct field boundary, struct plugin_spec *plugin) {
    const struct field field = field_member(boundary, "shape");
    const struct field scale = transformation(boundary, "scale");
    const struct field rotate = transformation(boundary, "rotate");
    const struct field translate = transformation(boundary, "translate");
    const char *kind = field.json && field_expect(field, json_is_object(field.json),
                                                  "an object, as in " EXAMPLE_SHAPE)
                           ? find_kind(field)
                           : NULL;
    if (!kind)
        return NULL;
    const struct field options = field_member(field, kind);
    add_plugin(options, kind, RODEO_SHAPE, plugin);
    *(json_is_object(options.json) ? &plugin->entry : &plugin->lone) = options.json;
    struct shape_spec *shape = KEEP(ARENA(field), shape, 1);
    shape->edition = SHAPE_EDITION;
    shape->key = CASE_TEXT(field, "%s", field.key);
    shape->scale = scale.json ? field_positive_constant(scale) : 1;
    shape->rotate = rotate.json ? field_constant(rotate) : 0;
    if (translate.json)
        field_point(translate, shape->translate);
    shape->cst = read_cst(field_member(field, "cst"));
    shape->flap = read_flap(field_member(field, "flap"));
    const struct field edge = field_member(field, "trailing_edge");
    shape->trailing_edge_given = edge.json != NULL;
    if (edge.json)
        shape->trailing_edge = field_choice(edge, NAMES("open", "closed"));
    return shape;
}
