/* The cells of an adaptive run. Those of the case's own mesh, before embedded bodies are cut out,
 * are the roots of trees of bisections, and the leaves make the present mesh. A leaf's depth counts
 * its bisections, of which two make a level. A forest never changes: adaptation grows another from
 * the roots. Every rank holds all of it. */
#ifndef MESH_FOREST_H
#define MESH_FOREST_H

#include "geometry/plane.h"
#include "mesh/mesh.h"

struct forest;

struct forest_limits {
    int depth;      /* even, and at most twice MAX_ADAPT_LEVELS */
    int32_t cells;  /* of a mesh */
    bool by_memory; /* that number is what the memory holds, and not the case's */
};

/* The forest of a whole mesh that was built with limits. Unless the spec gives sizes at its shapes,
 * that first mesh is refined there as "near_shapes": "auto" would be, as far as the limits allow,
 * and no later one is coarser. The caller frees it. */
struct forest *forest_of_mesh(const rodeo_mesh *whole);
/* Lets an unpacked mesh adapt from now on, whether or not it did before. False if it is yet to
 * adapt and already has too many cells. */
bool forest_resume(const rodeo_mesh *whole, struct mesh_budget budget, struct forest_limits limits,
                   struct error *error);
void forest_free(struct forest *forest);
struct forest_limits forest_limits(const struct forest *forest);

/* What a cell asks of the next forest. */
struct mark {
    float depth; /* rounded up; beyond the limit, it still says who yields last to max_cells */
    /* All cells within `reach` of where `drift` would take this one get that depth too. */
    float reach, drift[2];
};

/* The least conforming forest that grants the marks, given by cell id, and its mesh. If that has
 * too many cells, all marks are lowered alike, and `rationed` is set. The mesh is NULL if the
 * forest is the same as `from`. NULL if the new cells cannot cover the walls. */
struct forest *forest_adapt(const struct forest *from, const struct mark *mark, rodeo_mesh **mesh,
                            bool *rationed, struct error *error);

/* A point towards which cells are to shrink. */
struct focus {
    vec at;
    double size, radius; /* of the cells at it; within which others are halved for it */
};
/* As forest_adapt, but it only refines, and nothing if the cells would be too many. */
struct forest *forest_focus(const struct forest *from, const struct focus *focus, int32_t count,
                            rodeo_mesh **mesh, bool *rationed, struct error *error);

/* The forest for bodies on another sweep, whose grading follows them, and its mesh. NULL if the
 * cells cannot cover the walls there. */
struct sweep;
struct forest *forest_move(const struct forest *from, const struct sweep *sweep, rodeo_mesh **mesh,
                           struct error *error);

/* The depths of the leaves, which forest_restore takes, and a hash of the roots. */
const unsigned char *forest_depths(const struct forest *forest, int32_t *leaves);
uint64_t forest_fingerprint(const struct forest *forest);
/* The mesh of these depths on the roots of `from`, whatever the limits are. Without depths it is
 * that of the roots alone. NULL if there is none. */
rodeo_mesh *forest_restore(const struct forest *from, const unsigned char *depths, size_t leaves,
                           struct error *error);

int forest_cell_depth(const struct forest *forest, int32_t id);
/* For each cell of one forest's mesh, the same triangle's id in the other's, or -1. The caller
 * frees them. */
int32_t *forest_same_cells(const struct forest *from, const struct forest *to);

#endif
