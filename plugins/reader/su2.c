/* SU2's text format: "KEY= value" lines, each before its list. */
#include "scan.h"

#include <inttypes.h>
#include <string.h>

/* SU2 numbers its element types as VTK does. */
enum { LINE = 3, TRIANGLE = 5, QUADRILATERAL = 9, TETRAHEDRON = 10, PYRAMID = 14 };

/* Moves to the next line that is not blank or a comment. False at the file's end. */
static bool next_line(struct scan *scan) {
    while (scan_skip_blank(scan) && *scan->at == '%')
        scan_line(scan);
    return scan->at < scan->end;
}

/* Moves past "KEY=" if the line starts with that. */
static bool take_key(struct scan *scan, const char *key) {
    struct scan ahead = *scan;
    const struct word line = scan_line(&ahead);
    const char *equals = memchr(line.text, '=', line.length);
    if (!equals)
        return false;
    ahead = *scan;
    ahead.end = equals;
    if (!word_is(scan_word(&ahead), key))
        return false;
    scan->at = equals + 1;
    return true;
}

static bool expect_key(struct scan *scan, const char *key) {
    return (next_line(scan) && take_key(scan, key)) || scan_expected(scan, key);
}

/* The rest of the line is free: NPOIN may have a second count, and a comment may follow. */
static bool read_count(struct scan *scan, const char *key, int64_t most, int64_t *count) {
    if (!scan_count(scan, 0, key, most, count))
        return false;
    scan_line(scan);
    return true;
}

static bool read_element(struct scan *scan, int64_t index, int32_t marker) {
    rodeo_element element = {.number = index, .group = marker};
    int64_t type = 0;
    next_line(scan);
    if (!scan_integer(scan, 0, "an element's type", &type))
        return false;
    if (marker && type != LINE)
        return scan_fail(scan, "a marker's elements must be lines (type 3), not type %" PRId64,
                         type);
    if (!marker && type != TRIANGLE && type != QUADRILATERAL)
        return scan_fail(scan,
                         "element type %" PRId64 " is %s; use triangles (5) and "
                         "quadrilaterals (9)",
                         type, type >= TETRAHEDRON && type <= PYRAMID ? "3D" : "not supported");
    element.corners = type == LINE ? 2 : type == TRIANGLE ? 3 : 4;
    for (int k = 0; k < element.corners; k++)
        if (!scan_integer(scan, 0, "a node of the element", &element.node[k]))
            return false;
    if (!scan_put_element(scan, &element))
        return false;
    scan_line(scan); /* an index may follow, which SU2 ignores too */
    return true;
}

static bool read_elements(struct scan *scan, const char *key, int32_t marker) {
    int64_t count = 0;
    if (!read_count(scan, key, scan->reading->most_cells, &count))
        return false;
    for (int64_t i = 0; i < count; i++)
        if (!read_element(scan, i, marker))
            return false;
    return true;
}

static bool read_cells(struct scan *scan) { return read_elements(scan, "NELEM", 0); }

static bool read_points(struct scan *scan) {
    int64_t count = 0;
    if (!read_count(scan, "NPOIN", 4 * scan->reading->most_cells, &count))
        return false;
    double position[3] = {0};
    for (int64_t number = 0; number < count; number++) {
        next_line(scan);
        if (!scan_real(scan, "a point's x", &position[0]) ||
            !scan_real(scan, "a point's y", &position[1]) || !scan_put_node(scan, number, position))
            return false;
        scan_line(scan);
    }
    return true;
}

static bool read_markers(struct scan *scan) {
    int64_t count = 0;
    if (!read_count(scan, "NMARK", scan->reading->most_cells, &count))
        return false;
    for (int32_t marker = 1; marker <= count; marker++)
        if (!expect_key(scan, "MARKER_TAG") || !scan_put_name(scan, marker) ||
            !expect_key(scan, "MARKER_ELEMS") || !read_elements(scan, "MARKER_ELEMS", marker))
            return false;
    return true;
}

static bool read_dimension(struct scan *scan) {
    int64_t dimension = 0;
    if (!scan_integer(scan, 0, "NDIME", &dimension))
        return false;
    if (dimension != 2)
        return scan_fail(scan,
                         "the mesh is %" PRId64 "D, and rodeo is 2D; export it with "
                         "NDIME= 2",
                         dimension);
    scan_line(scan);
    return true;
}

static const struct {
    const char *key;
    bool (*read)(struct scan *scan);
} parts[] = {
    {"NDIME", read_dimension},
    {"NELEM", read_cells},
    {"NPOIN", read_points},
    {"NMARK", read_markers},
};

/* `listed` says that the line before ended one of our lists, which a bare row would lengthen. */
static bool skip_line(struct scan *scan, bool listed) {
    const struct scan here = *scan;
    if (take_key(scan, "MARKER_TAG"))
        return scan_fail(scan, "there are more markers than NMARK says");
    if (listed && *scan->at && strchr("0123456789+-.", *scan->at))
        return scan_fail(&here, "the list is longer than the count above it says");
    scan_line(scan);
    return true;
}

static bool read_parts(struct scan *scan) {
    bool seen[LENGTH(parts)] = {false};
    for (bool listed = false; next_line(scan);) {
        size_t p = 0;
        while (p < LENGTH(parts) && !take_key(scan, parts[p].key))
            p++;
        const bool known = p < LENGTH(parts);
        if (known && seen[p])
            return scan_fail(scan, "%s appears twice; put each zone in a file of its own",
                             parts[p].key);
        if (!(known ? parts[p].read(scan) : skip_line(scan, listed)))
            return false;
        if (known)
            seen[p] = true;
        listed = known;
    }
    for (size_t p = 0; p < LENGTH(parts); p++)
        if (!seen[p])
            return scan_expected(scan, parts[p].key);
    return true;
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    (void)self;
    struct scan scan = scan_start(reading->file, reading);
    reading->flags |= RODEO_NAMED_GROUPS;
    return read_parts(&scan) ? RODEO_OK : RODEO_BAD_INPUT;
}

static rodeo_claim claim(const rodeo_mesh_file *file) {
    const struct word heading = scan_first_heading(file);
    return heading.length > 0 && heading.text[0] != '$' ? RODEO_MINE : RODEO_NOT_MINE;
}

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,          .kind = RODEO_READER,    .name = "su2",
    .version = PACKAGE_VERSION, .summary = "SU2 meshes", .ops = &ops,
};
