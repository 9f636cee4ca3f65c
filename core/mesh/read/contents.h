/* What every format's reader collects: nodes, cells and edges under the file's own numbers. */
#ifndef CORE_MESH_READ_CONTENTS_H
#define CORE_MESH_READ_CONTENTS_H

#include "mesh/raw.h"
#include "mesh/read/scan.h"

/* Second-order triangles bring two nodes each. */
#define MESH_MAX_NODES (4 * (int64_t)MESH_MAX_CELLS)

struct contents_node {
    int64_t tag;
    double x, y, z;
};

struct contents_element {
    int64_t tag;
    int64_t node[4]; /* tags, until contents_finish turns them into indices */
    int64_t line;    /* 0 in a binary file */
    /* A physical group or marker if positive, minus a Gmsh entity's tag if negative, or 0. */
    int32_t group;
    int32_t corners; /* 2, 3 or 4 */
};

struct contents_name {
    int32_t group;
    char *text;
};

struct contents {
    const char *file;
    struct error *error;
    struct contents_node *node;
    struct contents_element *cell, *edge;
    struct contents_name *name;
    int32_t nodes, cells, edges, names;
    bool higher_order;
    bool markers; /* groups are SU2's: they have no numbers, and must lie on the mesh */
};

/* These fail at the scan's place. */
bool contents_check_node(const struct scan *scan, struct contents_node node);
bool contents_put_node(struct contents *contents, const struct scan *scan,
                       struct contents_node node);
bool contents_add_element(struct contents *contents, const struct scan *scan,
                          struct contents_element element);
/* Takes the rest of the line, without any quotes, as the group's name. */
bool contents_read_name(struct contents *contents, struct scan *scan, int32_t group);

/* Sets an error that names the file and the element. The macro is false. */
void contents_set_error(const struct contents *contents, const struct contents_element *element,
                        const char *format, ...) RODEO_PRINTF(3);
#define contents_fail(contents, ...) (contents_set_error(contents, __VA_ARGS__), false)

/* Checks the contents and turns them into a mesh. */
bool contents_finish(struct contents *contents, struct raw_mesh *raw);
void contents_release(struct contents *contents);

#endif
