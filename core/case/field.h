/* Typed reading of a case's values, with their key paths in every message.
 *
 * The first mistake is kept. After it every function still returns something harmless, so a reader
 * states what it wants and checks once at the end. */
#ifndef CASE_FIELD_H
#define CASE_FIELD_H

#include "case/case.h"

struct reading {
    struct case_spec *spec;
    size_t setting_count;
    struct error *error;
    bool failed;
};

struct field {
    struct reading *reading;
    json_t *json; /* NULL if the case lacks it */
    char key[256];
};

/* A list of names that ends with NULL. */
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* For what lives as long as the case. The last makes a text as printf does. */
#define ARENA(field) (&(field).reading->spec->arena)
#define CASE_EXPRESSION(field, value) ADOPT(ARENA(field), expression_free, value)
#define CASE_TEXT(field, ...) ADOPT(ARENA(field), free, format_text(__VA_ARGS__))

/* A value that is not part of the case's own text. */
struct field field_at(struct reading *reading, json_t *value, const char *key);
struct field field_member(struct field object, const char *name);
struct field field_item(struct field list, size_t index);
/* The member, set to `fallback` first if it is absent. Takes the reference. */
struct field field_default(struct field object, const char *name, json_t *fallback);
/* The member as a list: one value stands for a list of one, and none for an empty one. */
struct field field_as_list(struct field object, const char *name);

void field_refuse(struct field field, const char *format, ...) RODEO_PRINTF(2);
/* Refuses it unless `holds`, as "must be WANTED, not VALUE" or as missing. */
bool field_expect(struct field field, bool holds, const char *wanted);

/* An object with none but these keys and "comment". */
bool field_object(struct field field, const char *const *keys);
/* A list of exactly this length. */
bool field_list(struct field field, size_t length, const char *wanted);

bool field_boolean(struct field field);
int64_t field_integer(struct field field, int64_t min, int64_t max);
double field_positive(struct field field);
/* Not empty; the resolved case owns it. */
const char *field_text(struct field field);
/* The index of the name, in any letter case. */
int field_choice(struct field field, const char *const *names);
/* An existing file or folder, as a path that can be opened, which the case owns. */
char *field_path(struct field field);
/* The same for one that need not exist. */
char *field_place(struct field field);

struct expression *field_expression(struct field field, unsigned variables);
/* A number or a constant expression. */
double field_constant(struct field field);
double field_positive_constant(struct field field);
void field_point(struct field field, double point[2]);

/* The parts of a case that have files of their own. */
void read_adapt(struct field root);
void read_initial(struct field initial);
void read_viscosity(struct field root);
/* The first comes before anything that it gives a default to is read. */
void goal_defaults(struct field root);
void read_goal(struct field root);
/* Likewise. */
void gradient_defaults(struct field root);
void read_gradient(struct field root);
/* Makes the run steady, for the key `by`. */
void default_to_newton(struct field root, struct field by);
void read_definitions(struct field field);
void read_free_stream(struct field field);
struct expression *read_state(struct field field);
struct expression *read_source(struct field field);
void read_mesh(struct field field, struct mesh_spec *mesh);
/* Where the "shape" of a boundary is put, or NULL if it has none. */
struct shape_spec *read_shape(struct field boundary, struct plugin_spec *plugin);
void read_boundaries(struct field field);
/* Reads a member that names a plugin, and leaves it in its long form. */
void read_plugin(struct field object, const char *name, rodeo_kind kind,
                 struct plugin_spec *plugin);
/* Lists a plugin among the case's. It has no options unless `options` is an object. */
void add_plugin(struct field options, const char *name, rodeo_kind kind,
                struct plugin_spec *plugin);
void read_limiter(struct field root, struct plugin_spec *limiter);
/* Reads a boundary's "condition", whose options may also stand beside it among the keys that
 * are not `reserved`. */
void read_condition(struct field boundary, const char *const *reserved, struct plugin_spec *plugin);
void read_sources(struct field root);
void read_outputs(struct field root);
void read_plugin_path(struct field root);

#endif
