/* What stands behind a rodeo_mesh. */
#ifndef MESH_VIEW_PRIVATE_H
#define MESH_VIEW_PRIVATE_H

#include "mesh/cut/walls.h"
#include "mesh/mesh.h"

struct mesh {
    rodeo_mesh public; /* first, so that a pointer to it is a pointer to this */
    int users;
    struct mesh_facts facts;
    struct periods periods;
    double tolerance;
    int32_t arcs;
    struct arc *arc; /* each with the fluid on its left */
    struct walls *walls;
    struct forest *forest;               /* that it was cut from; NULL in a part */
    struct box_tree cell_tree, gap_tree; /* empty until mesh_locate needs them */
    struct curve *morphed;               /* by arc, in a copy of morph.h; otherwise NULL */
    double *first_foot;                  /* likewise; see mesh_first_foot */
    /* If bodies move: */
    struct tracks *tracks;       /* of the whole mesh, or NULL */
    int32_t *track_of;           /* by arc; -1 if it stays */
    struct placement *placement; /* the present one, which the arcs follow */
    struct curve *present;       /* by track: what its arc lies on now */
};

static inline const struct mesh *mesh_of(const rodeo_mesh *mesh) {
    return (const struct mesh *)mesh;
}

static inline vec mesh_corner(const rodeo_mesh *mesh, int32_t cell, int corner) {
    return vec_of(mesh->node[mesh->corner[cell][corner % 3]]);
}

/* Where a face starts (0) or ends (1). */
static inline vec mesh_face_end(const rodeo_mesh *mesh, int32_t face, int end) {
    return mesh_corner(mesh, mesh->face[face].cell, mesh->face[face].edge + end);
}

static inline rodeo_wall_point wall_point(struct arc_point at) {
    return (rodeo_wall_point){at.point[0], at.point[1], at.tangent[1], -at.tangent[0],
                              -at.curvature};
}

#define FINGERPRINT_SEED 0xcbf29ce484222325U
uint64_t fingerprint_with(uint64_t hash, vec point);

/* An empty mesh, with its callbacks. */
struct mesh *mesh_create(void);
/* Fills the rings, given the corners, ids and vertices. `by_id` lists the cells in the order of
 * their ids, or is NULL if they are in that order. */
void mesh_make_rings(rodeo_mesh *mesh, const int32_t *by_id);

/* build.c: cuts the embedded bodies out of a forest's cells. Only a run's `first` mesh warns of
 * coarse places, or names the file's boundaries in an error. NULL on failure. */
rodeo_mesh *mesh_cut(struct forest *forest, bool first, struct error *error);
/* Finishes a mesh that has its forest, faces and arcs, by moving the draft's cells into it. */
void mesh_take_cells(struct mesh *mesh, struct draft *draft);

/* faces.c: makes the draft's faces, which so far know only their cells and each other. */
rodeo_face *mesh_chain_faces(struct mesh *mesh, const struct draft *draft);
/* The same, with the boundaries and arcs, given faces that cover the true boundary. */
void mesh_make_faces(struct mesh *mesh, const struct draft *draft, const struct outline *fluid);
/* resolution.c: given the faces and arcs of a draft, whether its cells can reach across their gaps.
 */
bool mesh_check_reach(const struct mesh *mesh, const struct draft *draft, struct error *error);
/* Adds the remedy to such a refusal, or one of draft_cover's, if finer cells will not do. */
void explain_wedge(const struct outline *fluid, struct error *error);
/* Warns of the worst nose and the worst slot of the walls, if the cells do not resolve them. */
void warn_of_coarse_features(const struct draft *draft, const struct outline *fluid);

#endif
