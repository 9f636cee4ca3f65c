/* Copies of a mesh whose nodes and arcs have moved by a hair, for derivatives by its geometry. They
 * have the same cells, faces and arcs, under the same numbers. Their arcs are polynomials, and not
 * quite the shapes; so compare such a copy only with another, such as that of morph_still. */
#ifndef MESH_MORPH_H
#define MESH_MORPH_H

#include "mesh/mesh.h"

struct morph;

/* For a whole mesh, and its spec. The copies will be of the part that mesh_extract gives, or of all
 * if `owner` is NULL. All of these must outlive it. NULL on failure. */
struct morph *morph_create(const rodeo_mesh *whole, const struct mesh_spec *spec,
                           const int32_t *owner, int32_t part, struct error *error);
void morph_free(struct morph *morph);

rodeo_mesh *morph_still(const struct morph *morph);

/* follow.c: the copy that fits the shapes and the box of a slightly different spec. `distance` gets
 * the furthest that one has moved, over its size. NULL on failure. */
rodeo_mesh *morph_follow(const struct morph *morph, const struct mesh_spec *spec, double *distance,
                         struct error *error);

/* Whether it is such a copy; and whether an arc is one of those polynomials, and so may bend
 * however straight it is. */
bool mesh_is_morphed(const rodeo_mesh *mesh);
bool mesh_arc_is_morphed(const rodeo_mesh *mesh, int32_t arc);
/* In such a copy: the fraction of its face at which an arc's end had its foot before they moved. */
double mesh_first_foot(const rodeo_mesh *mesh, int32_t arc);

/* bumps.c: hat functions along the walls, each about two cells long, that push them into the fluid.
 * None reaches round a corner. Those of one colour are some cells apart. */
#define BUMP_COLOURS 5
struct bumps;
struct bumps *bumps_create(const struct morph *morph, bool axisymmetric);
void bumps_free(struct bumps *bumps);
int32_t bumps_count(const struct bumps *bumps);
/* The copy with the bumps of a colour, or NULL if there are none. `nearest` gets for each cell, by
 * id, the one that is the fewest cells away, or -1. */
rodeo_mesh *bumps_raise(const struct bumps *bumps, int colour, int32_t *nearest);
/* From the change that each bump makes in something, to the change for each unit of the area that
 * is added at a point. The face and its arc are those of any part. NaN where there are no bumps. */
double bumps_density(const struct bumps *bumps, const double *change, const rodeo_mesh *part,
                     int32_t face, int32_t arc, double along);

#endif
