/* Entities, nodes and elements in Gmsh's format 4.1. */
#include "gmsh.h"

#include <inttypes.h>

/* Each element of a curve is stored once per group, so this bounds what a small file can cost. */
enum { MOST_GROUPS_PER_CURVE = 64 };

static bool read_size(struct gmsh *gmsh, const char *what, int64_t most, int64_t *value) {
    return scan_count(gmsh->scan, gmsh->size, what, most, value);
}

static bool skip_list(struct gmsh *gmsh, const char *what) {
    int64_t count = 0;
    return read_size(gmsh, "the length of a list", INT32_MAX, &count) &&
           scan_skip_integers(gmsh->scan, GMSH_INT, what, count);
}

/* `parent` is the curve of the geometry that this one is, or is a part of; 0 if it only runs
 * between partitions, in which case its groups are those of the surface around it. */
static bool read_curve_groups(struct gmsh *gmsh, int32_t tag, int32_t parent) {
    int64_t count = 0;
    if (!read_size(gmsh, "a curve's number of groups", MOST_GROUPS_PER_CURVE, &count))
        return false;
    if (count == 0)
        return gmsh_groups_add(gmsh->scan, &gmsh->of_curve, tag, -parent);
    for (int32_t group = 0; count > 0; count--) {
        if (!gmsh_read_tag(gmsh->scan, "a curve's physical group", &group) ||
            !gmsh_groups_add(gmsh->scan, &gmsh->of_curve, tag,
                             !parent ? 0
                             : group ? group
                                     : -parent))
            return false;
    }
    return true;
}

static bool read_entity(struct gmsh *gmsh, int dimension, bool partitioned) {
    struct scan *scan = gmsh->scan;
    int32_t tag = 0, parent = 0;
    int64_t parent_dimension = 0;
    if (!gmsh_read_tag(scan, "an entity's number", &tag))
        return false;
    if (partitioned && !(scan_integer(scan, GMSH_INT, "a parent's dimension", &parent_dimension) &&
                         gmsh_read_tag(scan, "an entity's parent", &parent) &&
                         skip_list(gmsh, "an entity's partition")))
        return false;
    parent = !partitioned ? tag : parent_dimension == 1 ? parent : 0;
    return scan_skip_reals(scan, "an entity's coordinate", dimension == 0 ? 3 : 6) &&
           (dimension == 1 ? read_curve_groups(gmsh, tag, parent)
                           : skip_list(gmsh, "an entity's physical group")) &&
           (dimension == 0 || skip_list(gmsh, "an entity's bound")) && scan_end_record(scan);
}

static bool read_entities(struct gmsh *gmsh, bool partitioned) {
    int64_t count[4];
    for (int dimension = 0; dimension < 4; dimension++)
        if (!read_size(gmsh, "a number of entities", gmsh->most_cells, &count[dimension]))
            return false;
    if (!scan_end_record(gmsh->scan))
        return false;
    for (int dimension = 0; dimension < 4; dimension++)
        for (int64_t i = 0; i < count[dimension]; i++)
            if (!read_entity(gmsh, dimension, partitioned))
                return false;
    return true;
}

bool gmsh4_read_entities(struct gmsh *gmsh) { return read_entities(gmsh, false); }

bool gmsh4_read_partitioned_entities(struct gmsh *gmsh) {
    struct scan *scan = gmsh->scan;
    int64_t count = 0;
    if (!read_size(gmsh, "the number of partitions", INT32_MAX, &count) || !scan_end_record(scan) ||
        !read_size(gmsh, "the number of ghost entities", INT32_MAX, &count))
        return false;
    for (; count > 0; count--) {
        if (!scan->packed)
            scan_skip_blank(scan);
        if (!scan_skip_integers(scan, GMSH_INT, "a ghost entity", 2))
            return false;
    }
    return scan_end_record(scan) && read_entities(gmsh, true);
}

/* The head of a block of nodes or elements. */
struct block {
    int64_t dimension, count;
    int64_t kind; /* whether the nodes are parametric, or the elements' type */
    int32_t entity;
};

static bool read_node_number(const struct gmsh *gmsh, struct scan *scan, int64_t *number) {
    if (!scan_integer(scan, gmsh->size, "a node's number", number))
        return false;
    if (!scan->packed)
        scan_skip_blank(scan);
    return true;
}

static bool read_node_block(struct gmsh *gmsh, struct block block) {
    struct scan *scan = gmsh->scan;
    if (!scan_end_record(scan))
        return false;
    /* All the numbers come before the positions, so a second scan goes over them again. */
    struct scan numbers = *scan;
    int64_t number = 0;
    for (int64_t i = 0; i < block.count; i++)
        if (!read_node_number(gmsh, scan, &number))
            return false;
    for (double position[3]; block.count > 0; block.count--)
        if (!read_node_number(gmsh, &numbers, &number) || !gmsh_read_position(scan, position) ||
            !scan_put_node(scan, number, position) ||
            !scan_skip_reals(scan, "a node's parameter", block.kind ? block.dimension : 0) ||
            !scan_end_record(scan))
            return false;
    return true;
}

static bool read_element_block(struct gmsh *gmsh, struct block block) {
    struct scan *scan = gmsh->scan;
    struct gmsh_type type;
    if (!gmsh_find_type(scan, block.kind, &type) || !scan_end_record(scan))
        return false;
    int32_t group[MOST_GROUPS_PER_CURVE] = {0};
    int copies = type.corners > 2;
    if (type.corners == 2) {
        group[0] = -block.entity; /* without an entry in $Entities, the curve stands for itself */
        copies = gmsh_groups_find(&gmsh->of_curve, block.entity, group, MOST_GROUPS_PER_CURVE);
        copies += copies == 0;
    }
    for (rodeo_element element = {0}; block.count > 0; block.count--) {
        if (!scan_integer(scan, gmsh->size, "an element's number", &element.number) ||
            !gmsh_read_corners(gmsh, type, &element))
            return false;
        for (int g = 0; g < copies; g++) {
            element.group = group[g];
            if (!gmsh_put_element(gmsh, element))
                return false;
        }
        if (!scan_end_record(scan))
            return false;
    }
    return true;
}

static bool read_blocks(struct gmsh *gmsh, const char *what, int64_t most,
                        bool (*read_block)(struct gmsh *, struct block)) {
    struct scan *scan = gmsh->scan;
    int64_t blocks = 0, promised = 0, found = 0;
    if (!read_size(gmsh, "the number of blocks", most, &blocks) ||
        !read_size(gmsh, what, most, &promised) ||
        !scan_skip_integers(scan, gmsh->size, "the range of the tags", 2) || !scan_end_record(scan))
        return false;
    for (struct block block; blocks > 0; blocks--, found += block.count)
        if (!scan_count(scan, GMSH_INT, "a block's dimension", 3, &block.dimension) ||
            !gmsh_read_tag(scan, "a block's entity", &block.entity) ||
            !scan_integer(scan, GMSH_INT, "a block's type", &block.kind) ||
            !read_size(gmsh, "the size of a block", most, &block.count) || !read_block(gmsh, block))
            return false;
    if (found != promised)
        return scan_fail(scan, "%s is given as %" PRId64 ", but the section holds %" PRId64, what,
                         promised, found);
    return true;
}

bool gmsh4_read_nodes(struct gmsh *gmsh) {
    return read_blocks(gmsh, "the number of nodes", gmsh->most_nodes, read_node_block);
}

bool gmsh4_read_elements(struct gmsh *gmsh) {
    gmsh_groups_sort(&gmsh->of_curve);
    return read_blocks(gmsh, "the number of elements", gmsh->most_elements, read_element_block);
}
