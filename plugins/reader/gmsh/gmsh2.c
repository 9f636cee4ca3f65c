/* Nodes and elements in Gmsh's format 2.2. */
#include "gmsh.h"

/* The count is text even in a binary file. */
static bool read_count(struct scan *scan, const char *what, int64_t most, int64_t *count) {
    if (!scan_count(scan, 0, what, most, count))
        return false;
    scan->packed = scan->binary;
    if (scan->binary)
        scan_line(scan);
    return scan_end_record(scan);
}

static bool skip_parameters(struct scan *scan) {
    int64_t dimension = 0;
    return scan_count(scan, GMSH_INT, "the dimension of a node's entity", 3, &dimension) &&
           scan_skip_integers(scan, GMSH_INT, "a node's entity", 1) &&
           scan_skip_reals(scan, "a node's parameter", dimension % 3);
}

static bool read_nodes(struct gmsh *gmsh, bool parametric) {
    struct scan *scan = gmsh->scan;
    int64_t count = 0;
    if (!read_count(scan, "the number of nodes", gmsh->most_nodes, &count))
        return false;
    double position[3];
    for (int64_t number; count > 0; count--)
        if (!scan_integer(scan, GMSH_INT, "a node's number", &number) ||
            !gmsh_read_position(scan, position) || (parametric && !skip_parameters(scan)) ||
            !scan_put_node(scan, number, position) || !scan_end_record(scan))
            return false;
    return true;
}

bool gmsh2_read_nodes(struct gmsh *gmsh) { return read_nodes(gmsh, false); }
bool gmsh2_read_parametric_nodes(struct gmsh *gmsh) { return read_nodes(gmsh, true); }

/* What the elements of a run share. In text, each element is a run of its own. */
struct run {
    struct gmsh_type type;
    int64_t left, tags;
};

static bool read_run(struct scan *scan, int64_t most, struct run *run) {
    int64_t type = 0;
    run->left = 1;
    return scan_integer(scan, GMSH_INT, "an element's type", &type) &&
           gmsh_find_type(scan, type, &run->type) &&
           (!scan->packed || scan_count(scan, GMSH_INT, "the size of a block", most, &run->left)) &&
           scan_count(scan, GMSH_INT, "an element's number of tags", GMSH_MAX_TAGS, &run->tags);
}

static bool read_element(struct gmsh *gmsh, struct run *run) {
    struct scan *scan = gmsh->scan;
    rodeo_element element = {0};
    int32_t physical = 0, entity = 0;
    if (!scan_integer(scan, GMSH_INT, "an element's number", &element.number) ||
        (!scan->packed && !read_run(scan, 1, run)) ||
        (run->tags > 0 && !gmsh_read_tag(scan, "an element's physical group", &physical)) ||
        (run->tags > 1 && !gmsh_read_tag(scan, "an element's entity", &entity)) ||
        !scan_skip_integers(scan, GMSH_INT, "an element's partition", run->tags - 2) ||
        !gmsh_read_corners(gmsh, run->type, &element))
        return false;
    run->left--;
    /* Cells need their physical group alone, which tells Gmsh's repeats from faults. */
    element.group = physical || element.corners > 2 ? physical : -entity;
    return (element.corners == 1 || gmsh_put_element(gmsh, element)) && scan_end_record(scan);
}

bool gmsh2_read_elements(struct gmsh *gmsh) {
    struct scan *scan = gmsh->scan;
    struct run run = {0};
    int64_t count = 0;
    if (!read_count(scan, "the number of elements", gmsh->most_elements, &count))
        return false;
    for (; count > 0; count--) {
        while (scan->packed && run.left == 0)
            if (!read_run(scan, count, &run))
                return false;
        if (!read_element(gmsh, &run))
            return false;
    }
    return true;
}
