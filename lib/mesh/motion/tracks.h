/* How the arcs follow the bodies.
 *
 * Arcs that rode on their body would shear the gaps into needles. So the joints between them slide
 * along the wall, and stay opposite their vertices. Only near a corner must they ride. Each arc has
 * a track to slide on: the wall there and somewhat beyond, as a polynomial over its chord. */
#ifndef MESH_MOTION_TRACKS_H
#define MESH_MOTION_TRACKS_H

#include "mesh/motion.h"
#include "mesh/view/private.h"

/* All of this is for the middle of the sweep. */
struct track {
    int32_t boundary;
    bool moves; /* otherwise it is at rest, and a body slides along it */
    vec center; /* of that body */
    struct curve curve;
    vec origin, axis; /* the curve's parameter at a point is dot(point - origin, axis) */
    vec end[2];
    int32_t joint[2];
    double width; /* of its face's cell */
};

struct joint {
    enum { FIXED, SLIDING, CONTACT } kind; /* the last is where two walls cross */
    int32_t track[2];                      /* before and after it; -1 for an arc that stays */
    vec tangent;
    /* A sliding one does this share of that. For the rest it rides, or follows a contact. */
    double share;
    int32_t contact; /* or -1 */
};

struct tracks {
    int users;
    struct track *track;
    struct joint *joint;
    int32_t count, joints, boundaries;
    struct arc *cut_arc;                       /* all of the whole mesh's, as they were cut */
    struct pose *from, *to, *middle, *present; /* by boundary */
    int64_t placings;
    /* Points of the bodies at which their travel is measured. */
    struct gauge {
        int32_t boundary;
        vec arm; /* from the centre */
        double per_width;
    } * gauge;
    int32_t gauges;
};

/* For a whole mesh with its cells and arcs, and for a part of it. They do nothing if none moves. */
void mesh_lay_tracks(struct mesh *mesh);
void mesh_share_tracks(struct mesh *part, const struct mesh *whole);
void mesh_release_tracks(struct mesh *mesh);

#endif
