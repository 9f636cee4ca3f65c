/* A mesh while it is being made, and the steps that make it.
 *
 * It is a half-edge structure. A "side" is one cell's half of an edge, and has the number
 * 3 * cell + edge. The two sides of a periodic edge are neighbours, but have different nodes. */
#ifndef MESH_BUILD_DRAFT_H
#define MESH_BUILD_DRAFT_H

#include "base/memory.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"
#include "mesh/raw.h"

enum { FACE_UNCLAIMED = -1, FACE_CUT = -2 };

/* A side with no neighbour. It becomes a face of the mesh, unless it is cut away. */
struct draft_face {
    int32_t boundary; /* an index into the spec's, or one of the two values above */
    int32_t group;    /* one of the raw mesh's groups that holds it, or -1 */
    /* The stretch that it stands for: of its conformal shape's outline at first, and of the true
     * boundary once the draft has been clipped. */
    int32_t loop;
    bool backward; /* against the shape's direction */
    double from, to;
    bool cut;    /* it was FACE_CUT until draft_cover gave it a boundary */
    bool passed; /* draft_trim has found its cell sound with this stretch */
};

#define MAX_PERIODS 27

/* The translations that lead from the mesh to its periodic images; the first is zero. */
struct periods {
    int count;
    vec shift[MAX_PERIODS];
};

/* The translation that is nearest to an offset. */
vec periods_nearest(const struct periods *periods, vec offset);
/* The same for any multiples of them. */
static inline vec periods_laps(const struct periods *periods, vec offset) {
    vec laps = {0, 0};
    for (vec more = periods_nearest(periods, offset);
         norm(offset - laps - more) < (1 - 1e-9) * norm(offset - laps);
         more = periods_nearest(periods, offset - laps))
        laps += more;
    return laps;
}

struct draft {
    const struct mesh_spec *spec;
    struct mesh_budget budget;
    struct raw_mesh raw; /* only its groups and edges are left */
    int32_t nodes, cells, faces;
    int32_t node_room, cell_room;
    double (*node)[2];
    int32_t *corner;    /* the node at which each side starts */
    int32_t *neighbour; /* of each side: the other side, or -1 - face */
    struct draft_face *face;
    int32_t *leaf; /* of each cell, while the leaves of a forest are being cut; or NULL */
    struct periods periods;
    struct box box;   /* of the mesh as it was given */
    double tolerance; /* points nearer than this coincide */
    bool trimmed;     /* draft_trim has dropped cells */
};

static inline int32_t side_after(int32_t side) { return side % 3 == 2 ? side - 2 : side + 1; }
static inline int32_t side_before(int32_t side) { return side % 3 == 0 ? side + 2 : side - 1; }

static inline vec side_start(const struct draft *draft, int32_t side) {
    return vec_of(draft->node[draft->corner[side]]);
}

static inline vec side_end(const struct draft *draft, int32_t side) {
    return side_start(draft, side_after(side));
}

static inline vec side_vector(const struct draft *draft, int32_t side) {
    return side_end(draft, side) - side_start(draft, side);
}

static inline double side_length(const struct draft *draft, int32_t side) {
    return norm(side_vector(draft, side));
}

static inline vec side_middle(const struct draft *draft, int32_t side) {
    return 0.5 * (side_start(draft, side) + side_end(draft, side));
}

static inline vec draft_cell_center(const struct draft *draft, int32_t cell) {
    return (side_start(draft, 3 * cell) + 2 * side_middle(draft, 3 * cell + 1)) / 3;
}

static inline double draft_cell_area(const struct draft *draft, int32_t cell) {
    return 0.5 * cross(side_vector(draft, 3 * cell), side_vector(draft, 3 * cell + 1));
}

static inline struct draft_face *side_face(const struct draft *draft, int32_t side) {
    return draft->neighbour[side] < 0 ? &draft->face[-1 - draft->neighbour[side]] : NULL;
}

static inline bool side_is_periodic(const struct draft *draft, int32_t side) {
    const int32_t other = draft->neighbour[side];
    return other >= 0 && draft->corner[side] != draft->corner[side_after(other)];
}

/* Makes neighbours of two sides, of which one may be the value of a face. */
static inline void draft_connect(struct draft *draft, int32_t a, int32_t b) {
    if (a >= 0)
        draft->neighbour[a] = b;
    if (b >= 0)
        draft->neighbour[b] = a;
}

/* Reads the file or lays out the box, and finds the neighbours. A zeroed draft with its `spec` set
 * goes in, and needs draft_free even after a failure. */
bool draft_start(struct draft *draft, struct error *error);
/* Sets the tolerance, from the box. */
void draft_set_tolerance(struct draft *draft);
void draft_free(struct draft *draft);
/* Without `raw`, which only the labels need. */
struct draft draft_copy(const struct draft *draft);

/* What a run needs on each rank, for each cell of the whole mesh. */
double draft_bytes_per_cell(const struct draft *draft);
/* Refuses a number of cells that is above the limit or the machine's memory. `key` is the part of
 * the case that asks for them. */
bool draft_may_have(const struct draft *draft, double cells, const char *key, struct error *error);
/* Makes room for at least so many in all. */
void draft_reserve(struct draft *draft, int32_t nodes, int32_t cells);
/* The room must be there. */
int32_t draft_add_node(struct draft *draft, vec point);
/* Returns the value that stands for the new face in `neighbour`. */
int32_t draft_add_face(struct draft *draft, struct draft_face face);
/* Drops the cells that are not kept, which leaves FACE_CUT faces, and the nodes and faces that are
 * then unused. Faces are renumbered in the order of their sides. `keep` may be NULL for all. */
void draft_compact(struct draft *draft, const bool *keep);

/* Turns the edge between two cells into the other diagonal of the two. */
void draft_flip(struct draft *draft, int32_t side);

/* The first, if round-off alone would decide. */
int32_t draft_longest_side(const struct draft *draft, int32_t cell);
/* The face side that follows one, found by walking round their vertex through the cells. */
int32_t draft_next_face(const struct draft *draft, int32_t side);
/* The same for the mesh as it lies in the plane, where periodic edges are part of its border. */
int32_t draft_next_border(const struct draft *draft, int32_t side);
/* The side of each face of a compact draft. The caller frees it. */
int32_t *draft_face_sides(const struct draft *draft);

/* labels.c: gives faces their boundaries and joins periodic pairs. */
bool draft_label(struct draft *draft, struct error *error);
/* Sets the error for an edge of the fluid that no entry of the case takes. */
void draft_report_unclaimed(const struct draft *draft, int32_t group, vec where,
                            struct error *error);

/* periodic.c: makes neighbours of two lists of face sides, for the given boundary. */
bool draft_join(struct draft *draft, int32_t boundary, int32_t *const sides[2],
                const int32_t count[2], struct error *error);

#endif
