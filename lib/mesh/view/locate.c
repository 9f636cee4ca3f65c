/* Finds the cell that holds a point. */
#include "mesh/view/private.h"

/* A point this far beyond the boundary, as a share of the face's length, still counts as on it:
 * people type coordinates with few digits. */
#define WALL_SLACK 1e-3

static double wall_slack(const rodeo_mesh *mesh, int32_t face) {
    return WALL_SLACK * norm(mesh_face_end(mesh, face, 1) - mesh_face_end(mesh, face, 0));
}

static struct box cell_box(const void *mesh, int32_t cell) {
    struct box box = box_empty();
    for (int corner = 0; corner < 3; corner++)
        box = box_with(box, mesh_corner(mesh, cell, corner));
    return box;
}

static struct box gap_box(const void *context, int32_t face) {
    const rodeo_mesh *mesh = context;
    struct box box =
        box_with(box_with(box_empty(), mesh_face_end(mesh, face, 0)), mesh_face_end(mesh, face, 1));
    for (int32_t i = 0; i < mesh->face[face].arcs; i++) {
        const struct arc *arc = &mesh_of(mesh)->arc[mesh->face[face].first_arc + i];
        const struct box chord = box_with(box_with(box_empty(), arc->end[0]), arc->end[1]);
        box = box_join(box, box_grown(chord, arc->curve ? 0.25 * norm(arc_chord(arc)) : 0));
    }
    return box_grown(box, wall_slack(mesh, face));
}

/* Where several cells qualify, the lowest id wins, so that all ranks agree. */
struct finding {
    const rodeo_mesh *mesh;
    vec point;
    int32_t in_cell, in_gap, by_wall;
    int winding; /* of all gaps: negative where a cell reaches into a body */
};

static void offer(const struct finding *finding, int32_t *best, int32_t cell) {
    if (*best < 0 || finding->mesh->id[cell] < finding->mesh->id[*best])
        *best = cell;
}

static double visit_cell(void *context, int32_t cell) {
    struct finding *finding = context;
    const double tolerance = mesh_of(finding->mesh)->tolerance;
    for (int edge = 0; edge < 3; edge++) {
        const vec start = mesh_corner(finding->mesh, cell, edge);
        const vec along = mesh_corner(finding->mesh, cell, edge + 1) - start;
        if (cross(along, finding->point - start) < -tolerance * norm(along))
            return tolerance;
    }
    offer(finding, &finding->in_cell, cell);
    return tolerance;
}

/* What the line from a to b adds to a polygon's winding number about p. */
static int crossing(vec a, vec b, vec p) {
    if (a[1] > b[1])
        return -crossing(b, a, p);
    return a[1] <= p[1] && p[1] < b[1] && cross(b - a, p - a) > 0;
}

/* The same for an arc, and whether p is within `slack` of it. The arc is followed through its
 * point above p, which leaves p on the same side as the whole arc does. */
static int arc_crossing(const struct arc *arc, vec p, double slack, bool *near) {
    const vec above = arc_over_chord(arc, nearest_fraction(arc->end[0], arc->end[1], p)).point;
    *near |= norm(above - p) <= slack;
    return crossing(arc->end[0], above, p) + crossing(above, arc->end[1], p);
}

static double visit_gap(void *context, int32_t index) {
    struct finding *finding = context;
    const rodeo_mesh *mesh = finding->mesh;
    const rodeo_face *face = &mesh->face[index];
    const struct arc *arc = &mesh_of(mesh)->arc[face->first_arc];
    const vec p = finding->point;
    const vec start = mesh_face_end(mesh, index, 0), end = mesh_face_end(mesh, index, 1);
    int winding = crossing(end, start, p) + crossing(start, arc[0].end[0], p) +
                  crossing(arc[face->arcs - 1].end[1], end, p);
    bool near = false;
    for (int32_t i = 0; i < face->arcs; i++)
        winding += arc_crossing(&arc[i], p, wall_slack(mesh, index), &near);
    finding->winding += winding;
    if (winding > 0)
        offer(finding, &finding->in_gap, face->cell);
    if (near)
        offer(finding, &finding->by_wall, face->cell);
    return 0;
}

int32_t mesh_locate(const rodeo_mesh *mesh, double x, double y) {
    struct mesh *self = (struct mesh *)mesh;
    if (!self->cell_tree.box)
        box_tree_build(&self->cell_tree, mesh->cells, 8, cell_box, mesh);
    if (!self->gap_tree.box)
        box_tree_build(&self->gap_tree, mesh->faces, 1, gap_box, mesh);
    if (!isfinite(x) || !isfinite(y))
        return -1;
    struct finding finding = {mesh, {x, y}, -1, -1, -1, 0};
    box_tree_search(&self->cell_tree, finding.point, self->tolerance, visit_cell, &finding);
    box_tree_search(&self->gap_tree, finding.point, 0, visit_gap, &finding);
    if (finding.in_cell >= 0 && finding.winding >= 0)
        return finding.in_cell;
    if (finding.winding > 0)
        return finding.in_gap;
    return finding.by_wall;
}
