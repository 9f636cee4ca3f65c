/* A mesh whose embedded bodies move. Its cells stay, and so do its faces; only the arcs move. It
 * lasts for one sweep, and is then cut anew: see forest_move.
 *
 * Poses come in arrays by boundary. Lengths count in the widths of the cells at the wall. */
#ifndef MESH_MOTION_H
#define MESH_MOTION_H

#include "mesh/mesh.h"

/* The most that a wall travels in a sweep. A longer one leaves deeper gaps, which the higher
 * degrees pay for in error; a shorter one would cost the lower ones more in cuts than in steps. */
#define SWEEP_TRAVEL(degree) ((degree) < 2 ? 0.6 : 0.3)
/* How far it may stray from the sweep. */
#define SWEEP_SLACK 0.08

/* The straight way of all bodies from one pose to another. */
struct sweep {
    const struct pose *from, *to;
    int32_t levels; /* the most of local time steps, so that a step takes only a part of it */
};

/* Of a triangle: the leg, if it is half of a square. */
static inline double width_of(const vec corner[3]) {
    const vec a = corner[1] - corner[0], b = corner[2] - corner[0];
    return (2 + M_SQRT2) * cross(a, b) / (norm(a) + norm(b) + norm(b - a));
}

/* The sweep that it was cut for; `from` is NULL if nothing moves. */
struct sweep mesh_sweep(const rodeo_mesh *mesh);
/* The furthest that a point of a wall travels between two poses. */
double mesh_travel(const rodeo_mesh *mesh, const struct pose *from, const struct pose *to);
/* The furthest that one strays from a sweep, and that wall's boundary. */
double mesh_stray(const rodeo_mesh *mesh, struct sweep sweep, const struct pose *pose,
                  int32_t *boundary);

/* Moves the arcs; with NULL, to the middle of the sweep, where a new mesh has them. Main thread. */
void mesh_place(const rodeo_mesh *mesh, const struct pose *pose);
const struct pose *mesh_poses(const rodeo_mesh *mesh);
/* Counts the calls of mesh_place that have moved something. */
int64_t mesh_placings(const rodeo_mesh *mesh);
/* Where the centre of a body is in a pose: of its image that is nearest to a point. */
vec mesh_body_center(const rodeo_mesh *mesh, int32_t boundary, struct pose pose, vec near);

/* An arc moves if it lies on a body, or ends on one. */
bool mesh_arc_moves(const rodeo_mesh *mesh, int32_t arc);

/* Those arcs at any poses, with no effect on the mesh. */
struct placement;
struct placement *placement_create(const rodeo_mesh *mesh);
void placement_free(struct placement *placement);
void placement_set(struct placement *placement, const struct pose *pose);
/* As the mesh's arc_point, though `along` is not quite the same. Its values must rise, and be
 * no more than a patch has nodes. */
void placement_points(const struct placement *placement, int32_t arc, int count,
                      const double *along, vec *point);
vec placement_tangent(const struct placement *placement, int32_t arc, double along);

#endif
