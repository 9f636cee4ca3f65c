#include "mesh/read/draft.h"

#include "base/memory.h"
#include "base/text.h"
#include "mesh/read/finish.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>

/* Far above any length in any unit, and low enough for products of coordinates to be finite. */
static const double LARGEST_COORDINATE = 1e30;
enum { LONGEST_NAME = 1000 };

bool draft_check_node(const struct scan *scan, struct draft_node node) {
    if (!(fabs(node.x) + fabs(node.y) + fabs(node.z) <= LARGEST_COORDINATE))
        return scan_fail(scan,
                         "node %" PRId64 " is at (%g, %g, %g); coordinates must be finite "
                         "and below %g",
                         node.tag, node.x, node.y, node.z, LARGEST_COORDINATE);
    return true;
}

bool draft_put_node(struct draft *draft, const struct scan *scan, struct draft_node node) {
    if (!draft_check_node(scan, node))
        return false;
    if (draft->nodes == MESH_MAX_NODES)
        return scan_fail(scan, "there are more nodes than the limit of %" PRId64, MESH_MAX_NODES);
    GROW(draft->node, draft->nodes);
    draft->node[draft->nodes++] = node;
    return true;
}

bool draft_add_element(struct draft *draft, const struct scan *scan, struct draft_element element) {
    struct draft_element **list = element.corners == 2 ? &draft->edge : &draft->cell;
    int32_t *count = element.corners == 2 ? &draft->edges : &draft->cells;
    if (*count == MESH_MAX_CELLS)
        return scan_fail(scan, "there are more elements than the limit of %d", MESH_MAX_CELLS);
    element.line = scan->binary ? 0 : scan->line;
    GROW(*list, *count);
    (*list)[(*count)++] = element;
    return true;
}

bool draft_read_name(struct draft *draft, struct scan *scan, int32_t group) {
    const struct scan here = *scan;
    struct word name = scan_line(scan);
    if (name.length >= 2 && name.text[0] == '"' && name.text[name.length - 1] == '"')
        name = (struct word){name.text + 1, name.length - 2};
    if (name.length > LONGEST_NAME)
        return scan_fail(&here, "the name is longer than the limit of %d bytes", LONGEST_NAME);
    if (name.length == 0)
        return true;
    char *text = text_decode_loosely(name.text, name.length, scan->name, scan->error);
    if (!text)
        return scan_fail(&here, "the name is not text");
    GROW(draft->name, draft->names);
    draft->name[draft->names++] = (struct draft_name){group, text};
    return true;
}

void draft_set_error(const struct draft *draft, const struct draft_element *element,
                     const char *format, ...) {
    char message[512], line[32] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (element->line)
        snprintf(line, sizeof line, ", line %" PRId64, element->line);
    error_set(draft->error, RODEO_BAD_INPUT, "%s%s: element %" PRId64 " %s", draft->file, line,
              element->tag, message);
}

static int by_tag(const void *a, const void *b) {
    const int64_t x = ((const struct draft_node *)a)->tag, y = ((const struct draft_node *)b)->tag;
    return (x > y) - (x < y);
}

/* Nodes go in the order of their tags, so that every format of one mesh gives the same result. */
static bool sort_nodes(struct draft *draft) {
    struct draft_node *node = draft->node;
    int32_t sorted = 1;
    while (sorted < draft->nodes && node[sorted - 1].tag < node[sorted].tag)
        sorted++;
    if (sorted >= draft->nodes)
        return true;
    qsort(node, (size_t)draft->nodes, sizeof *node, by_tag);
    for (int32_t i = 1; i < draft->nodes; i++)
        if (node[i - 1].tag == node[i].tag)
            return bad_input(draft->error, "%s: node %" PRId64 " is defined twice", draft->file,
                             node[i].tag);
    return true;
}

static const struct draft_node *find_node(const struct draft *draft, int64_t tag) {
    const uint64_t if_dense = (uint64_t)tag - (uint64_t)draft->node[0].tag;
    if (if_dense < (uint64_t)draft->nodes && draft->node[if_dense].tag == tag)
        return &draft->node[if_dense];
    const struct draft_node key = {.tag = tag};
    return bsearch(&key, draft->node, (size_t)draft->nodes, sizeof key, by_tag);
}

static bool tags_to_indices(const struct draft *draft, struct draft_element *list, int32_t count) {
    for (struct draft_element *element = list; count > 0; count--, element++)
        for (int k = 0; k < element->corners; k++) {
            const struct draft_node *node = find_node(draft, element->node[k]);
            if (!node)
                return draft_fail(draft, element, "uses node %" PRId64 ", which is not in the file",
                                  element->node[k]);
            element->node[k] = node - draft->node;
        }
    return true;
}

/* Keeps the nodes that are corners of cells. `kept` gives each node's new index, or -1. */
static void keep_corners(const struct draft *draft, struct raw_mesh *raw, int32_t *kept) {
    for (int32_t c = 0; c < draft->cells; c++)
        for (int k = 0; k < draft->cell[c].corners; k++)
            kept[draft->cell[c].node[k]] = 1;
    NEW(raw->node, draft->nodes);
    for (int32_t i = 0; i < draft->nodes; i++) {
        kept[i] = kept[i] ? raw->nodes++ : -1;
        if (kept[i] >= 0) {
            raw->node[kept[i]][0] = draft->node[i].x;
            raw->node[kept[i]][1] = draft->node[i].y;
        }
    }
}

static bool check_plane(const struct draft *draft, const int32_t *kept) {
    const struct draft_node *first = &draft->node[draft->cell[0].node[0]];
    double extent = 0;
    for (int32_t i = 0; i < draft->nodes; i++)
        if (kept[i] >= 0)
            extent =
                fmax(extent, fabs(draft->node[i].x - first->x) + fabs(draft->node[i].y - first->y));
    /* CAD kernels leave noise of about 1e-7 in a plane's coordinates. */
    const double noise = 1e-6 * extent + 1e-14 * fabs(first->z);
    for (int32_t c = 0; c < draft->cells; c++)
        for (int k = 0; k < draft->cell[c].corners; k++) {
            const struct draft_node *node = &draft->node[draft->cell[c].node[k]];
            if (fabs(node->z - first->z) > noise)
                return draft_fail(draft, &draft->cell[c],
                                  "has node %" PRId64 " at z = %.9g, but node %" PRId64
                                  " is at z = %.9g; the mesh must be planar, with one z throughout",
                                  node->tag, node->z, first->tag, first->z);
        }
    return true;
}

bool draft_finish(struct draft *draft, struct raw_mesh *raw) {
    if (draft->cells == 0)
        return bad_input(draft->error, "%s has no triangles or quadrilaterals%s", draft->file,
                         draft->markers ? ""
                                        : "; mesh it with gmsh -2, and if it has physical groups, "
                                          "give it a Physical Surface too");
    if (draft->nodes == 0)
        return bad_input(draft->error, "%s has no nodes", draft->file);
    if (!sort_nodes(draft) || !tags_to_indices(draft, draft->cell, draft->cells) ||
        !tags_to_indices(draft, draft->edge, draft->edges))
        return false;
    struct finish finish = {.draft = draft, .raw = raw};
    NEW(finish.kept, draft->nodes);
    keep_corners(draft, raw, finish.kept);
    const bool ok = check_plane(draft, finish.kept) && finish_triangles(&finish) &&
                    finish_sides(&finish) && finish_overlap(&finish) && finish_groups(&finish);
    free(finish.kept);
    free(finish.source);
    free(finish.side);
    free(finish.on_boundary);
    return ok;
}

void draft_release(struct draft *draft) {
    for (int32_t i = 0; i < draft->names; i++)
        free(draft->name[i].text);
    free(draft->name);
    free(draft->node);
    free(draft->cell);
    free(draft->edge);
}
