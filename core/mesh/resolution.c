/* Whether the cells are fine enough for the gaps that they have to reach across. */
#include "mesh/private.h"

/* How far the true boundary may be from its face, in longest edges of the cell. */
#define MAX_REACH 6.0

static double longest_edge(const rodeo_mesh *mesh, int32_t cell) {
    double longest = 0;
    for (int edge = 0; edge < 3; edge++)
        longest = greater(longest,
                          norm(mesh_corner(mesh, cell, edge + 1) - mesh_corner(mesh, cell, edge)));
    return longest;
}

/* The point of a face's arcs that is farthest from it, and that distance in units of its cell. */
static double gap_reach(const rodeo_mesh *mesh, int32_t index, vec *farthest) {
    const rodeo_face *face = &mesh->face[index];
    const vec start = mesh_face_end(mesh, index, 0), end = mesh_face_end(mesh, index, 1);
    double reach = -1;
    for (int32_t i = 0; i < 2 * face->arcs; i++) {
        const vec point = mesh_of(mesh)->arc[face->first_arc + i / 2].end[i % 2];
        if (segment_distance(start, end, point) > reach) {
            reach = segment_distance(start, end, point);
            *farthest = point;
        }
    }
    return reach / longest_edge(mesh, face->cell);
}

bool mesh_check_resolution(const rodeo_mesh *mesh, const struct mesh_spec *spec,
                           struct error *error) {
    for (int32_t face = 0; face < mesh->faces; face++) {
        vec where = {0, 0};
        if (gap_reach(mesh, face, &where) > MAX_REACH) {
            report_coarse(spec, mesh->face[face].boundary, where,
                          "the fluid there is many cells away from the last whole cell", error);
            return false;
        }
    }
    return true;
}
