/* What the readers of Gmsh's two formats share. */
#ifndef PLUGINS_READER_GMSH_H
#define PLUGINS_READER_GMSH_H

#include "../scan.h"

enum { GMSH_INT = 4, GMSH_MAX_TAGS = 1000 };

/* In format 4.1, a group that a curve's elements are in, as a rodeo_element has it. */
struct gmsh_curve {
    int32_t tag, group;
};

struct gmsh {
    struct scan *scan;
    int64_t most_cells, most_elements, most_nodes;
    int major; /* of the format: 2 or 4 */
    int size;  /* of a count or tag in binary 4.1 */
    struct gmsh_curve *curve;
    int32_t curves, sorted_curves;
    bool has_elements, has_cells;
};

struct gmsh_type {
    int corners, nodes;
};

/* Fails for a type that has no place in a 2D mesh. */
bool gmsh_find_type(const struct scan *scan, int64_t number, struct gmsh_type *type);
/* Reads the element's nodes and keeps its corners. */
bool gmsh_read_corners(struct gmsh *gmsh, struct gmsh_type type, rodeo_element *element);
/* Reads a group's or entity's tag without its sign, which only gives an orientation. */
bool gmsh_read_tag(struct scan *scan, const char *what, int32_t *tag);
bool gmsh_read_position(struct scan *scan, double position[3]);

/* Each reads a section from after its heading to before its end. */
bool gmsh2_read_nodes(struct gmsh *gmsh);
bool gmsh2_read_parametric_nodes(struct gmsh *gmsh);
bool gmsh2_read_elements(struct gmsh *gmsh);
bool gmsh4_read_entities(struct gmsh *gmsh);
bool gmsh4_read_partitioned_entities(struct gmsh *gmsh);
bool gmsh4_read_nodes(struct gmsh *gmsh);
bool gmsh4_read_elements(struct gmsh *gmsh);

#endif
