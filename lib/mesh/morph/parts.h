/* What the files of this folder share. */
#ifndef MESH_MORPH_PARTS_H
#define MESH_MORPH_PARTS_H

#include "mesh/morph.h"
#include "mesh/view/private.h"

/* Of an arc's polynomial; and the points that give its displacement, with both ends. */
enum { ARC_TERMS = 9, STATIONS = 4 };

static inline double station_along(int station) {
    return (double[STATIONS]){0, 0.25, 0.75, 1}[station];
}

struct morphed_arc {
    int32_t next;
    bool is_line;
    double length;
    vec series[ARC_TERMS]; /* from its start */
    struct station {
        vec point, tangent;
        /* On a shape: the periodic translation that leads to that, and how far it then lies to the
         * left, by round-off. */
        vec shift;
        double offset;
    } station[STATIONS];
};

struct morph {
    struct arena arena;
    const struct mesh *whole;
    const struct mesh_spec *spec;
    const int32_t *owner;
    int32_t part;
    struct box box;       /* of the mesh as it was given */
    struct shape **shape; /* by boundary, or NULL */
    struct morphed_arc *arc;
};

/* By arc of the whole mesh, that of each station. */
typedef vec displacement[STATIONS];

/* A copy with those arcs, which may be NULL for none, and with its nodes as they were. */
struct mesh *morph_copy(const struct morph *morph, const displacement *moved);

static inline const rodeo_face *face_in_whole(const struct morph *morph, const rodeo_mesh *part,
                                              const rodeo_face *face) {
    const rodeo_mesh *whole = &morph->whole->public;
    return &whole->face[-1 - whole->neighbour[part->id[face->cell]][face->edge]];
}

static inline void move_node(struct mesh *copy, int32_t node, vec by) {
    double *at = (double *)copy->public.node[node];
    at[0] += by[0];
    at[1] += by[1];
}

/* slide.c: adds to each station but the last of its arc, unless it is the corner that an arc starts
 * at. */
void morph_slide(const struct morph *morph, const bool *is_corner, displacement *moved);

/* follow.c: fills in the stations' shifts and offsets. */
void morph_find_stations(struct morph *morph);

#endif
