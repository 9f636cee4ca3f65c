/* What the readers of Gmsh's two formats share. */
#ifndef PLUGINS_READER_GMSH_H
#define PLUGINS_READER_GMSH_H

#include "../scan.h"

enum { GMSH_INT = 4, GMSH_MAX_TAGS = 1000 };

/* Sorted by tag before the elements are read. A tag may have several groups. */
struct gmsh_groups {
    struct gmsh_group {
        int32_t tag, group; /* the group as a rodeo_element has it */
    } * entry;
    int32_t count, sorted;
};

struct gmsh {
    struct scan *scan;
    int64_t most_cells, most_elements, most_nodes;
    int major;                   /* of the format: 2 or 4 */
    int size;                    /* of a count or tag in binary 4.1 */
    struct gmsh_groups of_curve; /* in format 4.1 */
    struct gmsh_groups of_part;  /* the whole group that a partition's group is a part of */
    bool has_elements, has_cells, has_names, has_physical_edges;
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

bool gmsh_put_element(struct gmsh *gmsh, rodeo_element element);

/* groups.c */
bool gmsh_groups_add(const struct scan *scan, struct gmsh_groups *groups, int32_t tag,
                     int32_t group);
void gmsh_groups_sort(struct gmsh_groups *groups);
/* Gives up to `most` groups of a tag, and returns how many. */
int gmsh_groups_find(const struct gmsh_groups *groups, int32_t tag, int32_t *group, int most);

/* Each reads a section from after its heading to before its end. */
bool gmsh2_read_nodes(struct gmsh *gmsh);
bool gmsh2_read_parametric_nodes(struct gmsh *gmsh);
bool gmsh2_read_elements(struct gmsh *gmsh);
bool gmsh4_read_entities(struct gmsh *gmsh);
bool gmsh4_read_partitioned_entities(struct gmsh *gmsh);
bool gmsh4_read_nodes(struct gmsh *gmsh);
bool gmsh4_read_elements(struct gmsh *gmsh);

#endif
