/* What a case asks of its mesh and shapes, as JSON that does not depend on how the case spells it,
 * on where its files lie, or on what a mesher makes of it. docs/restart.md describes it. */
#include "host/options.h"
#include "host/plugin.h"
#include "output/state.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

struct asking {
    const struct case_spec *spec;
    json_t *files;           /* the digest of each, by its name without the folder */
    const json_t *old_files; /* the same from a checkpoint, for files that have gone; or NULL */
};

/* Another maths library may change the last digits of a constant expression. */
static json_t *rounded(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.12g", value);
    return json_real(strtod(text, NULL));
}

/* The 64-bit FNV-1a hash of its bytes. 0 if it is not a file that can be read. */
static uint64_t file_digest(const char *path) {
    struct stat status;
    FILE *stream = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!stream)
        return 0;
    uint64_t hash = 0xcbf29ce484222325U;
    for (int byte; (byte = getc_unlocked(stream)) != EOF;)
        hash = (hash ^ (unsigned)byte) * 0x100000001b3U;
    fclose(stream);
    return hash;
}

static json_t *file_request(const struct asking *asking, const char *path) {
    uint64_t digest = ranks_index() == 0 ? file_digest(path) : 0;
    ranks_broadcast(&digest, sizeof digest, 0);
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    json_t *known = json_object_get(asking->old_files, name);
    json_t *request = digest  ? json_sprintf("a file with the hash %016" PRIx64, digest)
                      : known ? json_incref(known)
                              : json_sprintf("%s, which is not a readable file", name);
    json_object_set(asking->files, name, request);
    return request;
}

/* Enters the text, without spaces, under `name`, and then all that it names in turn. */
static void add_formula(const struct case_spec *spec, json_t *all, const char *name,
                        const char *text) {
    SCOPED char *bare = format_text("%s", text);
    char *end = bare;
    for (const char *at = text; *at; at++)
        end += !isspace((unsigned char)(*end = *at));
    json_object_set_new(all, name, json_stringn(bare, end - bare));
    for (const char *at = text; *at;) {
        const size_t length = strspn(at, NAME_LETTERS);
        json_auto_t *word = json_stringn(at, length);
        const char *used = json_string_value(word);
        const json_t *meaning = json_object_get(json_object_get(spec->resolved, "define"), used);
        struct error varies;
        const bool is_new =
            (meaning || strncmp(used, "free_", 5) == 0) && !json_object_get(all, used);
        struct expression *constant = is_new ? case_expression(spec, word, "", 0, &varies) : NULL;
        if (constant)
            json_object_set_new(all, used, rounded(expression_value(constant, 0, 0)));
        else if (is_new && json_is_string(meaning))
            add_formula(spec, all, used, json_string_value(meaning));
        expression_free(constant);
        at += length ? length : 1;
    }
}

static json_t *value_request(const struct asking *asking, const rodeo_option *option,
                             json_t *value) {
    if (json_is_number(value))
        return rounded(json_number_value(value));
    if (json_is_string(value) && option->type == RODEO_PATH)
        return file_request(asking, json_string_value(value));
    const bool formula = json_is_string(value) && option->type == RODEO_EXPRESSION;
    if (!formula && !json_is_array(value) && !(json_is_object(value) && option->members))
        return json_incref(value);
    json_t *request = json_is_array(value) ? json_array() : json_object();
    if (formula)
        add_formula(asking->spec, request, "=", json_string_value(value));
    for (size_t i = 0; i < json_array_size(value); i++)
        json_array_append_new(request, value_request(asking, option, json_array_get(value, i)));
    /* Defaults are left out, so a later version of a plugin may have more options. */
    const char *name = NULL;
    json_t *given = NULL;
    json_object_foreach(value, name, given) {
        const rodeo_option *member = option_declared(option->members, name);
        json_auto_t *usual =
            json_loads(member->fallback ? member->fallback : "", JSON_DECODE_ANY, NULL);
        json_auto_t *usual_request = value_request(asking, member, usual);
        json_auto_t *own = value_request(asking, member, given);
        const bool is_word = member->fallback && json_is_string(given) &&
                             strcmp(json_string_value(given), member->fallback) == 0;
        if (!is_word && !json_equal(own, usual_request))
            json_object_set(request, name, own);
    }
    return request;
}

/* The plugin has been looked up before, so that cannot fail. */
static json_t *options_request(const struct asking *asking, const struct plugin_spec *wanted,
                               rodeo_kind kind) {
    struct error error;
    const rodeo_plugin *plugin = plugin_look_up(asking->spec, wanted, kind, &error);
    const rodeo_option all = {.type = RODEO_OBJECT, .members = plugin ? plugin->options : NULL};
    json_auto_t *options = options_for_plugin(asking->spec, all.members, wanted->options);
    return value_request(asking, &all, options);
}

static json_t *rounded_list(const double *value, int count) {
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, rounded(value[i]));
    return list;
}

static json_t *boundary_request(const struct asking *asking, int32_t index) {
    const struct boundary_spec *own = &asking->spec->problem.mesh.boundary[index];
    const struct plugin_spec *shape = &asking->spec->condition[index].shape;
    json_t *request = json_pack("{so*}", "size", own->size > 0 ? rounded(own->size) : NULL);
    if (own->shape)
        json_object_update_new(
            request, json_pack("{s{so} so so s[oo] sb ss}", "shape", shape->name,
                               options_request(asking, shape, RODEO_SHAPE), "scale",
                               rounded(own->shape->scale), "rotate", rounded(own->shape->rotate),
                               "translate", rounded(own->shape->translate[0]),
                               rounded(own->shape->translate[1]), "embedded", own->embedded,
                               "fluid", own->fluid_inside ? "inside" : "outside"));
    const struct cst_spec *cst = own->shape ? own->shape->cst : NULL;
    const struct flap_spec *flap = own->shape ? own->shape->flap : NULL;
    if (cst)
        json_object_set_new(request, "cst",
                            json_pack("{soso}", "upper",
                                      rounded_list(cst->weight[0], cst->count[0]), "lower",
                                      rounded_list(cst->weight[1], cst->count[1])));
    if (flap)
        json_object_set_new(request, "flap",
                            json_pack("{soso}", "hinge", rounded_list(flap->hinge, 2), "angle",
                                      rounded(flap->angle)));
    if (own->moves)
        json_object_set_new(request, "moves", json_true());
    if (own->shape && own->shape->trailing_edge_given)
        json_object_set_new(request, "closed",
                            json_boolean(own->shape->trailing_edge == TRAILING_EDGE_CLOSED));
    return request;
}

json_t *mesh_request(const struct case_spec *spec, const json_t *old) {
    const struct mesh_spec *mesh = &spec->problem.mesh;
    const struct asking asking = {spec, json_object(), json_object_get(old, "files")};
    json_t *size = json_object_get(json_object_get(spec->resolved, "mesh"), "size");
    json_t *cells =
        json_pack("{si so*}", "refine", mesh->refine, "size",
                  value_request(&asking, &(rodeo_option){.type = RODEO_EXPRESSION}, size));
    if (mesh->near_auto || mesh->near_size > 0)
        json_object_set_new(
            cells, "near_shapes",
            json_pack("{so so}", "size",
                      mesh->near_auto ? json_string("auto") : rounded(mesh->near_size), "growth",
                      rounded(mesh->near_growth)));
    if (mesh->file)
        json_object_set_new(cells, "file", file_request(&asking, mesh->file));
    else
        json_object_set_new(cells, "box",
                            json_pack("{s[oo] s[oo] s[ii]}", "min", rounded(mesh->min[0]),
                                      rounded(mesh->min[1]), "max", rounded(mesh->max[0]),
                                      rounded(mesh->max[1]), "cells", (int)mesh->cells[0],
                                      (int)mesh->cells[1]));
    json_auto_t *reader =
        spec->reader.name ? options_request(&asking, &spec->reader, RODEO_READER) : NULL;
    if (json_object_size(reader) > 0)
        json_object_set(cells, "reader", reader);
    json_t *boundaries = json_object(), *periodic = json_object();
    for (int32_t i = 0; i < mesh->boundaries; i++) {
        const struct boundary_spec *own = &mesh->boundary[i];
        json_object_set_new(boundaries, own->name, boundary_request(&asking, i));
        if (own->partner)
            json_object_set_new(periodic, own->name, json_string(own->partner));
    }
    return json_pack("{so so so so}", "mesh", cells, "boundaries", boundaries, "periodic", periodic,
                     "files", asking.files);
}

bool mesh_requests_match(json_t *old, json_t *new, struct mesh_spec *spec) {
    json_t *before = json_object_get(old, "boundaries"), *now = json_object_get(new, "boundaries");
    struct boundary_spec *const end = spec->boundary + spec->boundaries;
    for (struct boundary_spec *own = spec->boundary; own < end; own++)
        own->packed_as = -1;
    int32_t paired = 0;
    const char *name = NULL;
    json_t *asked = NULL;
    json_object_foreach(before, name, asked) {
        struct boundary_spec *own = spec->boundary;
        while (own < end &&
               (own->packed_as >= 0 || !(own->embedded || strcmp(own->name, name) == 0) ||
                !json_equal(asked, json_object_get(now, own->name))))
            own++;
        if (own == end)
            return false;
        own->packed_as = paired++;
    }
    return paired == spec->boundaries &&
           json_equal(json_object_get(old, "mesh"), json_object_get(new, "mesh")) &&
           json_equal(json_object_get(old, "periodic"), json_object_get(new, "periodic"));
}
