/* The shapes of a case's boundaries, and the steps that tie a draft to them. */
#ifndef MESH_CUT_WALLS_H
#define MESH_CUT_WALLS_H

#include "geometry/shape.h"
#include "mesh/build/draft.h"

struct wall {
    struct shape *shape;
    int32_t boundary;
    bool embedded;
    bool backward; /* embedded: the fluid is to the right of the shape's curves */
    /* A wall that moves. Its shape and its centre are those of the middle of its sweep: the
     * straight way between two poses, near which the body stays for as long as the mesh lasts. */
    bool moves;
    vec center;
    struct pose sweep[2];
};

static inline struct pose wall_pose(const struct wall *wall) {
    return pose_between(wall->sweep[0], wall->sweep[1], 0.5);
}

/* What takes it from the middle of its sweep to a pose. */
static inline struct rigid wall_motion(const struct wall *wall, struct pose pose) {
    return rigid_between(wall->center, wall_pose(wall), pose);
}

/* A boundary has one wall if it has a shape. A body that lies across a periodic pair has more: its
 * images. A mesh shares them with its parts. */
struct walls {
    int users;
    int32_t count;
    struct wall *wall;
    struct remembered_merit *merits; /* of the cells that draft_trim has judged; or NULL */
    /* If they have moved: the walls as they were given, the sweep's levels, and the number of
     * poses. */
    struct walls *given;
    int32_t levels, boundaries;
};

/* A condition that the core does not know may be a wall. */
static inline bool boundary_is_shaped_wall(const struct boundary_spec *boundary) {
    return boundary->shape &&
           (rodeo_is_wall(boundary->condition) || boundary->condition == RODEO_OTHER_CONDITION);
}

/* NULL on failure. */
struct walls *walls_create(const struct draft *draft, struct error *error);
struct walls *walls_share(struct walls *walls);
void walls_release(struct walls *walls);
/* Asks the spec for the centres of those that move. Fills their first poses, by boundary. */
bool walls_set_up_bodies(struct walls *given, const struct mesh_spec *spec, struct pose *first,
                         struct error *error);
/* The given walls on a sweep, with the images that they need there. */
struct sweep;
struct walls *walls_moved(struct walls *given, const struct draft *draft,
                          const struct sweep *sweep);

/* The outline of a conformal boundary's shape, or NULL if the face has none. */
const struct outline *walls_outline(const struct walls *walls, const struct draft_face *face);
/* The distance from an embedded wall, negative outside the fluid. */
double wall_clearance(const struct wall *wall, vec point, struct foot *foot);

/* conform.c: finds the stretch of its shape that each face of a conformal boundary stands for. */
bool draft_conform(struct draft *draft, const struct walls *walls, struct error *error);
/* The border of the mesh as it lies in the plane, following conformal shapes. A span's tag is its
 * face, or -1 on a periodic edge. */
void draft_border(const struct draft *draft, const struct walls *walls, struct outline *border);

/* bisect.c: where a side is split, and that point's place on its conformal shape, or NaN. */
vec draft_split_point(const struct draft *draft, const struct walls *walls, int32_t side,
                      double *place);
/* Adds that node. A face keeps its first half, and `second` gets the neighbour value of the other.
 */
int32_t draft_split_side(struct draft *draft, const struct walls *walls, int32_t side,
                         int32_t *second);
/* Halves the side's cell, and then the one beyond it. Each keeps its number for the half at the
 * start of its side. The other half is added, with the new node as its corner 0. */
void draft_bisect(struct draft *draft, const struct walls *walls, int32_t side);

/* refine.c: the case's sizes, and its "refine". */
bool draft_grade(struct draft *draft, const struct walls *walls, struct error *error);
bool draft_refine(struct draft *draft, const struct walls *walls, struct error *error);

/* layers.c: thickens the first layer on the trimmed conformal walls that bulge through it. */
void draft_join_layers(struct draft *draft, const struct walls *walls);

/* embed.c: drops the cells that are not wholly in the fluid, and fills `fluid` as draft_clip does.
 */
bool draft_embed(struct draft *draft, const struct walls *walls, struct outline *fluid,
                 struct error *error);
/* Gives up the small groups of kept cells that dropped ones isolate. Returns the number left. */
int32_t draft_drop_islands(const struct draft *draft, bool *keep);
/* exposed.c: the pieces of the true boundary, before they are joined into loops. */
/* In an outline of pieces, a span's tag is its face, or this for a wall's boundary. It is its own
 * inverse. */
static inline int32_t wall_tag(int32_t boundary) { return -1 - boundary; }

static inline int32_t tag_boundary(const struct draft *draft, int32_t tag) {
    return tag < 0 ? wall_tag(tag) : draft->face[tag].boundary;
}

/* Each loop of `pieces` is a stretch of the border or of an embedded wall that no other of them
 * hides, with the fluid on its left. It is closed if nothing of its loop is hidden. */
void find_exposed(const struct draft *draft, const struct walls *walls,
                  const struct outline *border, struct outline *pieces);

/* clip.c: the true boundary, as closed loops with the fluid on their left, tagged with their
 * boundaries. `pinned` is NULL or the same draft. If it is given, each face that lies whole on the
 * true boundary gets its stretch of that, and the others become FACE_CUT. */
bool draft_clip(const struct draft *draft, const struct walls *walls, struct outline *fluid,
                struct draft *pinned, struct error *error);

/* cover.c: gives every face its stretch of the true boundary, so that they cover it once. */
bool draft_cover(struct draft *draft, const struct outline *fluid, struct error *error);

/* trim.c: drops cells until none is too stiff. If the rest could not then cover the true boundary,
 * it leaves the least stiff mesh that it came by. */
void draft_trim(struct draft *draft, struct walls *walls, const struct outline *fluid);

/* Sets the error for a mesh that cannot stand for the true boundary. */
void report_coarse(const struct mesh_spec *spec, int32_t boundary, vec where, const char *finding,
                   struct error *error);

#endif
