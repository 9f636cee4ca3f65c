/* A Gmsh file's sections, and the parts that its formats have in common. */
#include "gmsh.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { POINT_TYPE = 15, ORDERS = 10 };

bool gmsh_find_type(const struct scan *scan, int64_t number, struct gmsh_type *type) {
    /* Gmsh's numbers by order. Hollow cells have nodes on their sides only. */
    static const struct {
        int corners;
        bool filled;
        int number[ORDERS];
    } families[] = {
        {3, true, {2, 9, 21, 23, 25, 42, 43, 44, 45, 46}},
        {4, true, {3, 10, 36, 37, 38, 47, 48, 49, 50, 51}},
        {2, false, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}},
        {3, false, {2, 9, 20, 22, 24, 52, 53, 54, 55, 56}},
        {4, false, {3, 16, 39, 40, 41, 57, 58, 59, 60, 61}},
    };
    *type = (struct gmsh_type){1, 1};
    for (size_t f = 0; f < LENGTH(families); f++)
        for (int order = 1; order <= ORDERS; order++) {
            if (families[f].number[order - 1] != number)
                continue;
            const int corners = families[f].corners;
            const int inner =
                corners == 3 ? (order - 1) * (order - 2) / 2 : (order - 1) * (order - 1);
            type->corners = corners;
            type->nodes = corners == 2 ? order + 1 : corners * order + families[f].filled * inner;
            return true;
        }
    if (number == POINT_TYPE)
        return true;
    const bool solid = (number >= 4 && number <= 33) || (number >= 71 && number <= 83) ||
                       (number >= 90 && number <= 132);
    return scan_fail(scan, "element type %" PRId64 " %s", number,
                     solid ? "is 3D, and rodeo is 2D; mesh one plane surface, with gmsh -2"
                           : "is not a point, line, triangle or quadrilateral");
}

bool gmsh_read_corners(struct gmsh *gmsh, struct gmsh_type type, rodeo_element *element) {
    const char *what = "a node of the element";
    element->corners = type.corners;
    for (int k = 0; k < type.corners; k++)
        if (!scan_integer(gmsh->scan, gmsh->size, what, &element->node[k]))
            return false;
    gmsh->has_cells |= type.corners > 2;
    if (type.corners > 2 && type.nodes > type.corners)
        gmsh->scan->reading->flags |= RODEO_HIGHER_ORDER;
    return scan_skip_integers(gmsh->scan, gmsh->size, what, type.nodes - type.corners);
}

bool gmsh_read_tag(struct scan *scan, const char *what, int32_t *tag) {
    int64_t value = 0;
    if (!scan_integer(scan, GMSH_INT, what, &value))
        return false;
    if (llabs(value) > INT32_MAX)
        return scan_fail(scan, "%s is %" PRId64 ", above the limit of %d", what, value, INT32_MAX);
    *tag = (int32_t)llabs(value);
    return true;
}

bool gmsh_read_position(struct scan *scan, double position[3]) {
    return scan_real(scan, "a node's x", &position[0]) &&
           scan_real(scan, "a node's y", &position[1]) &&
           scan_real(scan, "a node's z", &position[2]);
}

bool gmsh_put_element(struct gmsh *gmsh, rodeo_element element) {
    const bool physical_edge = element.corners == 2 && element.group > 0;
    gmsh->has_physical_edges |= physical_edge;
    gmsh_groups_sort(&gmsh->of_part);
    if (!scan_put_element(gmsh->scan, &element))
        return false;
    return !physical_edge || !gmsh_groups_find(&gmsh->of_part, element.group, &element.group, 1) ||
           scan_put_element(gmsh->scan, &element);
}

/* A binary file starts with the integer 1, which shows its byte order. */
static bool read_byte_order(struct scan *scan) {
    int64_t one = 0;
    scan->binary = scan->packed = true;
    if (!scan_integer(scan, GMSH_INT, "the mark of the byte order", &one))
        return false;
    scan->swapped = one == 1 << 24;
    return one == 1 || scan->swapped || scan_fail(scan, "the mark of the byte order is damaged");
}

static bool read_format(struct gmsh *gmsh) {
    struct scan *scan = gmsh->scan;
    double version = 0;
    int64_t binary = 0, size = 0;
    scan->packed = false;
    scan_skip_blank(scan);
    if (!scan_real(scan, "the format's version", &version) ||
        !scan_count(scan, 0, "the file type", 1, &binary) ||
        !scan_integer(scan, 0, "the data size", &size))
        return false;
    if (!(version >= 2 && version < 3) && version != 4.1)
        return scan_fail(scan,
                         "Gmsh's format %g is not supported; convert it with "
                         "gmsh FILE -save -format msh41 -o NEW.msh",
                         version);
    gmsh->major = (int)version;
    if (binary && size != 8 && !(size == 4 && gmsh->major == 4))
        return scan_fail(scan, "a data size of %" PRId64 " is not supported; save as ASCII", size);
    gmsh->size = gmsh->major == 4 && size == 8 ? 8 : 4;
    scan_line(scan);
    return !binary || read_byte_order(scan);
}

/* Partitioning may leave a group's edges only in groups named like "_part{2}_physical{7}_dim{1}".
 */
static bool read_name(struct gmsh *gmsh, int32_t group) {
    static const char start[] = "\"_part{", middle[] = "}_physical{";
    struct scan ahead = *gmsh->scan;
    const struct word name = scan_line(&ahead);
    const char *at = strncmp(name.text, start, strlen(start)) == 0
                         ? memmem(name.text, name.length, middle, strlen(middle))
                         : NULL;
    const long whole = at ? strtol(at + strlen(middle), NULL, 10) : 0;
    gmsh->has_names = true;
    return (whole <= 0 || whole > INT32_MAX ||
            gmsh_groups_add(gmsh->scan, &gmsh->of_part, group, (int32_t)whole)) &&
           scan_put_name(gmsh->scan, group);
}

static bool read_names(struct gmsh *gmsh) {
    struct scan *scan = gmsh->scan;
    int64_t count = 0, dimension = 0;
    scan->packed = false;
    if (!scan_count(scan, 0, "the number of names", gmsh->most_cells, &count) ||
        !scan_end_record(scan))
        return false;
    for (int32_t group = 0; count > 0; count--) {
        scan_skip_blank(scan);
        if (!scan_integer(scan, 0, "a group's dimension", &dimension) ||
            !gmsh_read_tag(scan, "a group's number", &group))
            return false;
        if (dimension != 1)
            scan_line(scan);
        else if (!read_name(gmsh, group))
            return false;
    }
    return true;
}

static const struct {
    const char *heading;
    int major; /* 0 for any */
    bool (*read)(struct gmsh *gmsh);
} sections[] = {
    {"$MeshFormat", 0, read_format},
    {"$PhysicalNames", 0, read_names},
    {"$Nodes", 2, gmsh2_read_nodes},
    {"$ParametricNodes", 2, gmsh2_read_parametric_nodes},
    {"$Elements", 2, gmsh2_read_elements},
    {"$Entities", 4, gmsh4_read_entities},
    {"$PartitionedEntities", 4, gmsh4_read_partitioned_entities},
    {"$Nodes", 4, gmsh4_read_nodes},
    {"$Elements", 4, gmsh4_read_elements},
};

static bool skip_section(struct scan *scan, const char *ending) {
    while (scan->at < scan->end)
        if (word_is(scan_line(scan), ending))
            return true;
    return scan_expected(scan, ending);
}

static bool end_section(struct scan *scan, const char *ending) {
    scan_skip_blank(scan);
    struct scan here = *scan;
    if (word_is(scan_line(scan), ending))
        return true;
    if (here.at == here.end || *here.at == '$')
        return scan_expected(&here, ending);
    return scan_fail(&here, "expected %s; the section holds more than its count says", ending);
}

static bool read_section(struct gmsh *gmsh, struct word heading) {
    struct scan *scan = gmsh->scan;
    char ending[128] = "$End";
    for (size_t i = 1; i < heading.length && i + 4 < sizeof ending; i++)
        ending[i + 3] = heading.text[i] >= ' ' && heading.text[i] <= '~' ? heading.text[i] : '?';
    for (size_t s = 0; s < LENGTH(sections); s++) {
        if (!word_is(heading, sections[s].heading) ||
            (sections[s].major && sections[s].major != gmsh->major))
            continue;
        gmsh->has_elements |= word_is(heading, "$Elements");
        scan->packed = scan->binary && gmsh->major == 4;
        if (!scan->packed)
            scan_skip_blank(scan);
        return sections[s].read(gmsh) && end_section(scan, ending);
    }
    if (!gmsh->major && (word_is(heading, "$NOD") || word_is(heading, "$Nodes")))
        return scan_fail(scan,
                         "there is no $MeshFormat; save the mesh in Gmsh's format 4.1 or 2.2");
    return skip_section(scan, ending);
}

static bool read_sections(struct gmsh *gmsh) {
    struct scan *scan = gmsh->scan;
    while (scan_skip_blank(scan)) {
        /* Like Gmsh, pass over anything between sections. */
        const struct word line = scan_line(scan);
        if (line.text[0] == '$' && !read_section(gmsh, line))
            return false;
    }
    if (!gmsh->has_elements)
        return scan_expected(scan, "$Elements");
    scan->reading->line = scan->reading->byte = 0;
    return gmsh->has_cells ||
           scan->reading->refuse(scan->reading,
                                 "it has no triangles or quadrilaterals; mesh it with gmsh -2, and "
                                 "if it has physical groups, give it a Physical Surface too");
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    const rodeo_host *host = self;
    struct scan scan = scan_start(reading->file, reading);
    /* Lines and points are elements too, and second-order triangles bring two nodes each. */
    const int64_t most = reading->most_cells;
    struct gmsh gmsh = {&scan, .most_cells = most, .most_elements = 2 * most,
                        .most_nodes = 4 * most};
    const bool ok = read_sections(&gmsh);
    free(gmsh.of_curve.entry);
    free(gmsh.of_part.entry);
    if (ok && gmsh.major == 2 && gmsh.has_names && !gmsh.has_physical_edges)
        host->log(
            host, RODEO_WARNING,
            "%s names its boundaries, but no edge carries a name, as when format 2.2 is saved "
            "with Mesh.SaveAll (-save_all); save it without that, or in format 4.1",
            reading->file->name);
    return ok ? RODEO_OK : RODEO_BAD_INPUT;
}

static rodeo_claim claim(const rodeo_mesh_file *file) {
    const struct word heading = scan_first_heading(file);
    if (heading.text[0] != '$')
        return RODEO_NOT_MINE;
    if (word_is(heading, "$MeshFormat") ||
        memmem(file->bytes, file->length, "$MeshFormat", strlen("$MeshFormat")))
        return RODEO_MINE;
    /* Other formats start their comments with a dollar. */
    return word_is(heading, "$NOD") || word_is(heading, "$Nodes") ||
                   strcmp(file->extension, "msh") == 0
               ? RODEO_MAYBE_MINE
               : RODEO_NOT_MINE;
}

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_READER,
    .name = "gmsh",
    .version = PACKAGE_VERSION,
    .summary = "Gmsh meshes in the formats 2.2 and 4.1, ASCII or binary",
    .ops = &ops,
};
