/* SU2's text format: "KEY= value" lines, each before its list. */
#include "types.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct su2 {
    struct scan *scan;
    bool skimming; /* nothing is reported */
    /* Older periodic meshes repeat a layer of cells beyond each periodic side, on ghost points. */
    int64_t own_points;
    bool *ghost; /* by number; NULL unless the file has such layers */
    int64_t most_points;
};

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

/* A comment may follow. */
static bool read_count(struct scan *scan, const char *key, int64_t most, int64_t *count) {
    if (!scan_count(scan, 0, key, most, count))
        return false;
    scan_line(scan);
    return true;
}

static bool is_ghost(const struct su2 *su2, int64_t point) {
    return su2->ghost && point >= 0 && point < su2->most_points &&
           (point >= su2->own_points || su2->ghost[point]);
}

static bool read_element(struct su2 *su2, int64_t index, int32_t marker) {
    struct scan *scan = su2->scan;
    int64_t number = 0;
    next_line(scan);
    if (!scan_integer(scan, 0, "an element's type", &number))
        return false;
    const struct type type = find_type(number);
    if (marker && type.corners != 2)
        return scan_fail(scan, "a marker's elements must be lines (type 3), not type %" PRId64,
                         number);
    if (!marker && type.corners < 3)
        return scan_fail(
            scan, "element type %" PRId64 " is %s; use triangles (5) and quadrilaterals (9)",
            number, number >= TETRAHEDRON && number <= PYRAMID ? "3D" : "not supported");
    rodeo_element element = {.number = index, .corners = type.corners, .group = marker};
    bool wanted = !su2->skimming;
    for (int n = 0; n < type.nodes; n++) {
        if (!scan_integer(scan, 0, "a node of the element", &number))
            return false;
        wanted &= !is_ghost(su2, number);
        for (int k = 0; k < type.corners; k++)
            element.node[k] = type.place[k] == n ? number : element.node[k];
    }
    if (wanted && !marker && (type.more || type.nodes > type.corners))
        scan->reading->flags |= RODEO_HIGHER_ORDER;
    if (wanted && !scan_put_element(scan, &element))
        return false;
    scan_line(scan); /* an index may follow, which SU2 ignores too */
    return true;
}

static bool read_cells(struct su2 *su2) {
    int64_t count = 0;
    bool ok = read_count(su2->scan, "NELEM", su2->scan->reading->most_cells, &count);
    for (int64_t i = 0; ok && i < count; i++)
        ok = read_element(su2, i, 0);
    return ok;
}

static bool read_points(struct su2 *su2) {
    struct scan *scan = su2->scan, second;
    int64_t count = 0;
    if (!scan_count(scan, 0, "NPOIN", 4 * scan->reading->most_cells, &count))
        return false;
    second = *scan;
    const struct word word = scan_word(&second);
    su2->own_points = count;
    if (su2->ghost && word.length > 0 && word.text[0] >= '0' && word.text[0] <= '9' &&
        !scan_count(scan, 0, "NPOIN's second count", count, &su2->own_points))
        return false;
    su2->most_points = count < su2->most_points ? count : su2->most_points;
    scan_line(scan);
    double position[3] = {0};
    for (int64_t number = 0; number < count; number++) {
        next_line(scan);
        if (!scan_real(scan, "a point's x", &position[0]) ||
            !scan_real(scan, "a point's y", &position[1]) ||
            !(su2->skimming || scan_put_node(scan, number, position)))
            return false;
        scan_line(scan);
    }
    return true;
}

/* A SEND_RECEIVE marker lists points. With a negative SEND_TO, they receive: they are ghosts. */
static bool read_exchange(struct su2 *su2, int64_t count) {
    struct scan *scan = su2->scan;
    int64_t partner = 0, type = 0, point = 0;
    if (!scan_integer(scan, 0, "SEND_TO", &partner))
        return false;
    for (scan_line(scan); count > 0; count--, scan_line(scan)) {
        next_line(scan);
        if (!scan_integer(scan, 0, "an element's type", &type) ||
            !scan_integer(scan, 0, "a point's number", &point))
            return false;
        if (type != VERTEX)
            return scan_fail(scan, "SEND_TO must be followed by points (type 1)");
        if (partner < 0 && su2->ghost && point >= 0 && point < su2->most_points)
            su2->ghost[point] = true;
    }
    return true;
}

static bool read_marker(struct su2 *su2, int32_t marker) {
    struct scan *scan = su2->scan;
    int64_t count = 0;
    if (!expect_key(scan, "MARKER_TAG"))
        return false;
    if (su2->skimming)
        scan_line(scan);
    bool ok = (su2->skimming || scan_put_name(scan, marker)) && expect_key(scan, "MARKER_ELEMS") &&
              read_count(scan, "MARKER_ELEMS", scan->reading->most_cells, &count);
    if (ok && next_line(scan) && take_key(scan, "SEND_TO"))
        return read_exchange(su2, count);
    for (int64_t i = 0; ok && i < count; i++)
        ok = read_element(su2, i, marker);
    return ok;
}

static bool read_markers(struct su2 *su2) {
    int64_t count = 0;
    bool ok = read_count(su2->scan, "NMARK", su2->scan->reading->most_cells, &count);
    for (int32_t marker = 1; ok && marker <= count; marker++)
        ok = read_marker(su2, marker);
    return ok;
}

static bool read_dimension(struct su2 *su2) {
    int64_t dimension = 0;
    if (!scan_integer(su2->scan, 0, "NDIME", &dimension))
        return false;
    if (dimension != 2)
        return scan_fail(su2->scan,
                         "the mesh is %" PRId64 "D, and rodeo is 2D; export it with NDIME= 2",
                         dimension);
    scan_line(su2->scan);
    return true;
}

static const struct {
    const char *key;
    bool (*read)(struct su2 *su2);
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

/* Reads to the file's end, or to the next zone's NDIME. */
static bool read_zone(struct su2 *su2) {
    struct scan *scan = su2->scan;
    bool seen[LENGTH(parts)] = {false};
    for (bool listed = false; next_line(scan);) {
        const struct scan here = *scan;
        size_t p = 0;
        while (p < LENGTH(parts) && !take_key(scan, parts[p].key))
            p++;
        const bool known = p < LENGTH(parts);
        if (known && seen[p] && p > 0)
            return scan_fail(scan, "%s appears twice; start each zone with NDIME", parts[p].key);
        if (known && seen[p]) {
            *scan = here;
            break;
        }
        if (!(known ? parts[p].read(su2) : skip_line(scan, listed)))
            return false;
        if (known)
            seen[p] = true;
        listed = known;
    }
    /* Gmsh writes no NMARK without physical groups. A file cut short would stop within a line. */
    seen[LENGTH(parts) - 1] |= scan->at > scan->start && strchr("\r\n", scan->end[-1]);
    for (size_t p = 0; p < LENGTH(parts); p++)
        if (!seen[p])
            return scan_expected(scan, parts[p].key);
    return true;
}

/* The markers come last, so the ghosts take a pass of their own. */
static bool find_ghosts(struct su2 *su2) {
    const struct scan start = *su2->scan;
    const size_t length = (size_t)(start.end - start.at);
    if (!memmem(start.at, length, "SEND_TO", strlen("SEND_TO")))
        return true;
    su2->most_points = (int64_t)length / 4; /* a point's line is no shorter than "0 0\n" */
    su2->ghost = calloc((size_t)su2->most_points, sizeof *su2->ghost);
    const bool ok =
        su2->ghost ? read_zone(su2) : scan_fail(&start, "there is no memory to read it");
    *su2->scan = start;
    return ok;
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    const rodeo_host *host = self;
    const int zone = host->count(host, "zone") ? (int)host->number(host, "zone") : 0;
    struct scan scan = scan_start(reading->file, reading);
    struct su2 su2 = {&scan, .skimming = true};
    reading->flags |= RODEO_NAMED_GROUPS;
    bool ok = true;
    for (int passed = 1; ok && passed < zone; passed++)
        ok = read_zone(&su2) &&
             (next_line(&scan) ||
              scan_fail(&scan, "the file ends after zone %d, but \"zone\" is %d", passed, zone));
    ok = ok && find_ghosts(&su2);
    su2.skimming = false;
    ok = ok && read_zone(&su2);
    free(su2.ghost);
    if (ok && !zone && next_line(&scan))
        ok = scan_fail(&scan, "a second zone starts here, and rodeo runs one; choose it with "
                              "\"reader\": {\"plugin\": \"su2\", \"zone\": 1} beside \"file\"");
    return ok ? RODEO_OK : RODEO_BAD_INPUT;
}

static rodeo_claim claim(const rodeo_mesh_file *file) {
    const struct word heading = scan_first_heading(file);
    return heading.length > 0 && heading.text[0] != '$' ? RODEO_MINE : RODEO_NOT_MINE;
}

static const rodeo_option options[] = {
    {.name = "zone",
     .type = RODEO_INTEGER,
     .min = 1,
     .max = 1e6,
     .help = "Which zone to read, from 1, if the file has several"},
    {0},
};

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,       .kind = RODEO_READER, .name = "su2", .version = PACKAGE_VERSION,
    .summary = "SU2 meshes", .options = options,   .ops = &ops,
};
