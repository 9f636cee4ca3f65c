/* A finished mesh: its life, its callbacks and the measures of its cells. */
#include "mesh/forest.h"
#include "mesh/motion/tracks.h"
#include "mesh/view/private.h"

static void arc_point(const rodeo_mesh *mesh, int32_t arc, double along, rodeo_wall_point *out) {
    *out = wall_point(arc_over_chord(&mesh_of(mesh)->arc[arc], along));
}

static bool runs_along(const void *direction, const struct foot *foot) {
    return dot(foot->at.tangent, *(const vec *)direction) > 0;
}

/* A point on a conformal face may be inside a thin body, and nearer to its other side. An embedded
 * face lies in the fluid, where the nearest side is the one in view. */
static struct foot wall_foot(const struct wall *wall, vec point, vec direction) {
    const struct outline *outline = &wall->shape->outline;
    struct foot foot = {0};
    if (!wall->embedded)
        foot = outline_nearest(outline, point, runs_along, &direction);
    if (foot.span)
        return foot;
    foot = outline_nearest(outline, point, NULL, NULL);
    return foot.span ? outline_facing(outline, point, foot) : foot;
}

/* Whether a foot is so much nearer that round-off did not decide. */
static bool is_better(const struct mesh *mesh, const struct foot *foot, const struct foot *best) {
    return foot->distance < best->distance - mesh->tolerance;
}

static void project(const rodeo_mesh *public, int32_t index, double x, double y,
                    rodeo_wall_point *out) {
    const struct mesh *mesh = mesh_of(public);
    const rodeo_face *face = &public->face[index];
    const struct arc edge =
        arc_line(mesh_face_end(public, index, 0), mesh_face_end(public, index, 1));
    const vec point = {x, y};
    struct foot best = {.distance = INFINITY, .at = arc_at(&edge, arc_nearest(&edge, point))};
    for (int32_t i = 0; i < mesh->walls->count; i++) {
        const struct wall *wall = &mesh->walls->wall[i];
        const bool backward = wall->embedded ? wall->backward : mesh->arc[face->first_arc].backward;
        const double sense = backward ? -1 : 1;
        const int periods = wall->embedded ? mesh->periods.count : 1;
        const struct rigid by =
            wall_motion(wall, wall->moves ? mesh_poses(public)[wall->boundary] : (struct pose){0});
        const struct rigid back = rigid_inverse(by);
        for (int period = 0; wall->boundary == face->boundary && period < periods; period++) {
            const vec shift = mesh->periods.shift[period];
            const struct foot foot =
                wall_foot(wall, rigid_apply(&back, point + shift), sense * arc_chord(&edge));
            if (is_better(mesh, &foot, &best)) {
                best.distance = foot.distance;
                best.at = (struct arc_point){rigid_apply(&by, foot.at.point) - shift,
                                             sense * turned(foot.at.tangent, by.turn),
                                             sense * foot.at.curvature};
            }
        }
    }
    *out = wall_point(best.at);
}

struct mesh *mesh_create(void) {
    struct mesh *mesh = allocate(1, sizeof *mesh);
    mesh->users = 1;
    mesh->public =
        (rodeo_mesh){.size = sizeof(rodeo_mesh), .arc_point = arc_point, .project = project};
    return mesh;
}

rodeo_mesh *mesh_share(const rodeo_mesh *mesh) {
    struct mesh *self = (struct mesh *)mesh;
    self->users++;
    return &self->public;
}

void mesh_free(rodeo_mesh *mesh) {
    if (!mesh || --((struct mesh *)mesh)->users > 0)
        return;
    const void *const arrays[] = {mesh->node,     mesh->corner,       mesh->neighbour,   mesh->id,
                                  mesh->vertex,   mesh->ring_first,   mesh->ring,        mesh->face,
                                  mesh->boundary, mesh->arc_boundary, mesh_of(mesh)->arc};
    for (size_t i = 0; i < LENGTH(arrays); i++)
        free((void *)arrays[i]);
    for (int32_t arc = 0; mesh_of(mesh)->morphed && arc < mesh_of(mesh)->arcs; arc++)
        curve_free(&mesh_of(mesh)->morphed[arc]);
    free(mesh_of(mesh)->morphed);
    free(mesh_of(mesh)->first_foot);
    mesh_release_tracks((struct mesh *)mesh);
    walls_release(mesh_of(mesh)->walls);
    forest_free(mesh_of(mesh)->forest);
    box_tree_free(&((struct mesh *)mesh)->cell_tree);
    box_tree_free(&((struct mesh *)mesh)->gap_tree);
    free(mesh);
}

/* The vertex at a corner, or -1 if an earlier corner has it too, as in a periodic mesh that is one
 * cell wide. */
static int32_t new_vertex(const rodeo_mesh *mesh, int32_t cell, int corner) {
    const int32_t vertex = mesh->vertex[mesh->corner[cell][corner]];
    for (int earlier = 0; earlier < corner; earlier++)
        if (mesh->vertex[mesh->corner[cell][earlier]] == vertex)
            return -1;
    return vertex;
}

void mesh_make_rings(rodeo_mesh *mesh, const int32_t *by_id) {
    /* Counted two places up, so that filling leaves each start in its own place. */
    int32_t *first = allocate(mesh->vertices + 2, sizeof *first),
            *ring = allocate(3 * mesh->cells, sizeof *ring);
    for (int32_t side = 0; side < 3 * mesh->cells; side++) {
        const int32_t vertex = new_vertex(mesh, side / 3, side % 3);
        if (vertex >= 0)
            first[vertex + 2]++;
    }
    for (int32_t vertex = 0; vertex < mesh->vertices; vertex++)
        first[vertex + 2] += first[vertex + 1];
    for (int32_t side = 0; side < 3 * mesh->cells; side++) {
        const int32_t cell = by_id ? by_id[side / 3] : side / 3;
        const int32_t vertex = new_vertex(mesh, cell, side % 3);
        if (vertex >= 0)
            ring[first[vertex + 1]++] = cell;
    }
    mesh->ring_first = first;
    mesh->ring = ring;
}

const struct mesh_facts *mesh_facts(const rodeo_mesh *mesh) { return &mesh_of(mesh)->facts; }

double mesh_cell_area(const rodeo_mesh *mesh, int32_t cell) {
    const vec origin = mesh_corner(mesh, cell, 0);
    return 0.5 * cross(mesh_corner(mesh, cell, 1) - origin, mesh_corner(mesh, cell, 2) - origin);
}

double mesh_cell_size(const rodeo_mesh *mesh, int32_t cell) {
    double perimeter = 0;
    for (int edge = 0; edge < 3; edge++)
        perimeter += norm(mesh_corner(mesh, cell, edge + 1) - mesh_corner(mesh, cell, edge));
    return 4 * mesh_cell_area(mesh, cell) / perimeter;
}

void mesh_cell_center(const rodeo_mesh *mesh, int32_t cell, double center[2]) {
    const vec sum =
        mesh_corner(mesh, cell, 0) + mesh_corner(mesh, cell, 1) + mesh_corner(mesh, cell, 2);
    center[0] = sum[0] / 3;
    center[1] = sum[1] / 3;
}
