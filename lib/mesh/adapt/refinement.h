/* A draft that grows by bisection, and what stands behind a forest. */
#ifndef MESH_ADAPT_REFINEMENT_H
#define MESH_ADAPT_REFINEMENT_H

#include "mesh/cut/walls.h"
#include "mesh/forest.h"

/* A cell takes up a stretch of the numbers from 0 to ROOT_SPAN within its root, and its halves the
 * halves of that. So a list of depths, in order, is all that describes a forest. */
#define ROOT_SPAN ((uint64_t)1 << 62)

struct refinement {
    struct draft draft;
    const struct walls *walls;
    struct lineage {
        uint64_t start;
        int32_t head; /* the first part of the cell that it is a green or blue part of, or -1 */
        int32_t next; /* the cell that follows it in the order of the leaves, or -1 */
        int32_t first, last; /* the leaves of the list that it overlaps, if there is one */
        unsigned char depth;
        unsigned char edge; /* the one that is split next */
    } * lineage;            /* by cell */
    int32_t room;
    const unsigned char *wanted; /* by leaf of the list that it follows; or NULL */
    const uint64_t *list_start;  /* of those leaves */
};

/* The leaves of a forest as a list. */
struct depth_list {
    int32_t leaves;
    const unsigned char *depth;
};

/* Whether these can be the leaves of so many roots. */
bool depth_list_fills(struct depth_list list, int32_t roots);

void refinement_start(struct refinement *refinement, const struct draft *roots,
                      const struct walls *walls);
void refinement_free(struct refinement *refinement);
/* Halves a cell, or makes a blue one red, and as many others as keep the draft conforming. False,
 * with the cell as it was, if a new node on a shape would fold one. */
bool refinement_halve(struct refinement *refinement, int32_t cell);
/* Halves the cells of a new refinement until the region of each of the list's leaves has the depth
 * that is wanted there. */
void refinement_follow(struct refinement *refinement, struct depth_list list,
                       const unsigned char *wanted);
/* focus.c: halves cells that are less deep than `depth` until they suit the foci. */
void refinement_focus(struct refinement *refinement, const struct focus *focus, int32_t count,
                      int depth);
/* Puts the cells into the order of the leaves, and the nodes into the order of their first use, so
 * that nothing depends on the order of the bisections. */
void refinement_sort(struct refinement *refinement);

/* What all forests of one run share. */
struct forest_base {
    int users;
    struct draft roots;
    struct walls *walls;
    struct forest_limits limits;
    struct depth_list floor; /* the coarsest forest that resolves the shapes */
};

/* A mesh that does not adapt has a forest too, but without leaves: it is cut from the roots. */
struct forest {
    int users;
    struct forest_base *base;
    struct walls *moved;  /* the base's walls on their present sweep; NULL if none moves */
    struct draft leaves;  /* those in embedded bodies too */
    unsigned char *depth; /* by leaf */
    int32_t cells;        /* of its mesh, once that is made */
    int32_t *leaf;        /* by cell id */
};

/* A forest without leaves, on new roots that have no walls yet. */
struct forest *forest_start(struct draft roots);
static inline struct walls *forest_walls(const struct forest *forest) {
    return forest->moved ? forest->moved : forest->base->walls;
}
/* The cells that its mesh is cut from. */
static inline const struct draft *forest_uncut(const struct forest *forest) {
    return forest->leaves.cells > 0 ? &forest->leaves : &forest->base->roots;
}
/* A copy of them, whose cells remember their numbers when others are dropped. */
struct draft forest_copy_uncut(const struct forest *forest);
/* Ends a refinement from the roots of `from`. */
struct forest *forest_grown(const struct forest *from, struct refinement *refinement);

/* floor.c: sets the limits, and returns the coarsest forest that resolves the shapes. */
struct forest *forest_set_floor(const struct forest *from, struct forest_limits limits);
/* The same for the limits that it has, once its walls have moved. */
struct forest *forest_find_floor(const struct forest *from);
/* False, with an error, if a mesh that is yet to adapt is already above the limit. */
bool forest_has_room(const rodeo_mesh *mesh, struct forest_limits limits, struct error *error);

/* margin.c: the depth that the marks ask of each leaf. The caller frees it. */
float *forest_spread(const struct forest *forest, const struct mark *mark);

#endif
