/* A mesh of triangles: read or made, refined, joined, cut, and tied to its shapes. */
#ifndef MESH_MESH_H
#define MESH_MESH_H

#include "mesh/spec.h"

#include <math.h>

#define FINER_REMEDY "make it finer there, with \"near_shapes\": \"auto\" or \"refine\" in \"mesh\""

struct raw_mesh;
struct forest_limits;

/* What the machine allows. A mesh is refused if its run would need more. */
struct mesh_budget {
    int ranks;       /* that will share the run */
    double memory;   /* the bytes that each may have */
    double adapting; /* the bytes that a cell takes in a run that adapts, or 0 if that is unknown */
};

/* Builds the whole mesh; every cell is owned. The same spec always gives the same cells in the same
 * order. `spec` must outlive the mesh. It takes over `raw`, the content of the spec's file; if that
 * is NULL, it reads the file. With `limits` the mesh can adapt: see forest.h. NULL on failure. */
rodeo_mesh *mesh_build(const struct mesh_spec *spec, const struct raw_mesh *raw,
                       struct mesh_budget budget, const struct forest_limits *limits,
                       struct error *error);

/* All of a whole mesh: its cells, faces and curves, and what it needs to adapt. */
struct packed_mesh mesh_pack(const rodeo_mesh *whole);
/* The same mesh again, to the bit, whatever mesh_build would make of the spec by now. The spec
 * gives only the boundaries: their `packed_as` are a permutation, and the same ones have shapes.
 * With a NULL spec the mesh has no boundaries, and serves for its cells and gaps. NULL if the bytes
 * are damaged. */
rodeo_mesh *mesh_unpack(struct packed_mesh packed, const struct mesh_spec *spec,
                        struct error *error);

/* Keeps the mesh alive for one more mesh_free. */
rodeo_mesh *mesh_share(const rodeo_mesh *mesh);
void mesh_free(rodeo_mesh *mesh);

/* The cells with owner[cell] == part, then the other cells that share a vertex with them, each
 * group in the order of its ids. Faces keep their order. It is independent of `whole`. */
rodeo_mesh *mesh_extract(const rodeo_mesh *whole, const int32_t *owner, int32_t part);

/* Facts about the whole mesh; an extracted part keeps them. */
struct mesh_facts {
    int32_t cells;
    double area;
    double h;              /* sqrt(area / cells) */
    double min[2], max[2]; /* of the fluid */
    uint64_t fingerprint;  /* of the cells' coordinates, in order */
};
const struct mesh_facts *mesh_facts(const rodeo_mesh *mesh);

/* Edge e of a cell runs from corner e to the next, with the cell on its left. */
static inline const double *edge_start(const rodeo_mesh *mesh, int32_t cell, int edge) {
    return mesh->node[mesh->corner[cell][edge]];
}

static inline const double *edge_end(const rodeo_mesh *mesh, int32_t cell, int edge) {
    return edge_start(mesh, cell, (edge + 1) % 3);
}

static inline double edge_length(const rodeo_mesh *mesh, int32_t cell, int edge) {
    const double *a = edge_start(mesh, cell, edge), *b = edge_end(mesh, cell, edge);
    return hypot(b[0] - a[0], b[1] - a[1]);
}

double mesh_cell_area(const rodeo_mesh *mesh, int32_t cell);
/* The diameter of the cell's incircle. */
double mesh_cell_size(const rodeo_mesh *mesh, int32_t cell);
void mesh_cell_center(const rodeo_mesh *mesh, int32_t cell, double center[2]);

/* The cell that holds a point of the fluid; between a face and the true boundary, that face's
 * cell. It may be a halo cell. -1 outside the fluid or this part of it. The first call builds an
 * index and must not race with another. */
int32_t mesh_locate(const rodeo_mesh *mesh, double x, double y);

#endif
