/* What every format's reader collects: nodes, cells and edges under the file's own numbers. */
#ifndef CORE_MESH_READ_DRAFT_H
#define CORE_MESH_READ_DRAFT_H

#include "mesh/raw.h"
#include "mesh/read/scan.h"

/* Second-order triangles bring two nodes each. */
#define MESH_MAX_NODES (4 * (int64_t)MESH_MAX_CELLS)

struct draft_node {
    int64_t tag;
    double x, y, z;
};

struct draft_element {
    int64_t tag;
    int64_t node[4]; /* tags, until draft_finish turns them into indices */
    int64_t line;    /* 0 in a binary file */
    /* A physical group or marker if positive, minus a Gmsh entity's tag if negative, or 0. */
    int32_t group;
    int32_t corners; /* 2, 3 or 4 */
};

struct draft_name {
    int32_t group;
    char *text;
};

struct draft {
    const char *file;
    struct error *error;
    struct draft_node *node;
    struct draft_element *cell, *edge;
    struct draft_name *name;
    int32_t nodes, cells, edges, names;
    bool higher_order;
    bool markers; /* groups are SU2's: they have no numbers, and must lie on the mesh */
};

/* These fail at the scan's place. */
bool draft_check_node(const struct scan *scan, struct draft_node node);
bool draft_put_node(struct draft *draft, const struct scan *scan, struct draft_node node);
bool draft_add_element(struct draft *draft, const struct scan *scan, struct draft_element element);
/* Takes the rest of the line, without any quotes, as the group's name. */
bool draft_read_name(struct draft *draft, struct scan *scan, int32_t group);

/* Sets an error that names the file and the element. The macro is false. */
void draft_set_error(const struct draft *draft, const struct draft_element *element,
                     const char *format, ...) RODEO_PRINTF(3);
#define draft_fail(draft, ...) (draft_set_error(draft, __VA_ARGS__), false)

/* Checks the draft and turns it into a mesh. */
bool draft_finish(struct draft *draft, struct raw_mesh *raw);
void draft_release(struct draft *draft);

#endif
