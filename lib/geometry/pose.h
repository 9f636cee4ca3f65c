/* The place of a rigid body, and the measures of its shape. */
#ifndef GEOMETRY_POSE_H
#define GEOMETRY_POSE_H

#include "geometry/plane.h"

/* From the shape as given: the shift of its centre, and the angle about that, in radians. */
struct pose {
    vec shift;
    double angle;
};

static inline struct pose pose_between(struct pose from, struct pose to, double fraction) {
    return (struct pose){from.shift + fraction * (to.shift - from.shift),
                         from.angle + fraction * (to.angle - from.angle)};
}

/* A rigid motion: a turn about a centre, and then a shift. */
struct rigid {
    vec center, turn, shift;
};

/* That which takes a body from one pose, in which its centre is given, to another. */
static inline struct rigid rigid_between(vec center, struct pose from, struct pose to) {
    return (struct rigid){center, heading(to.angle - from.angle), to.shift - from.shift};
}

static inline struct rigid rigid_inverse(struct rigid by) {
    return (struct rigid){by.center + by.shift, {by.turn[0], -by.turn[1]}, -by.shift};
}

/* How far it takes a point: exactly 0 if it does not move. */
static inline vec rigid_displacement(const struct rigid *by, vec point) {
    return by->shift + turned(point - by->center, by->turn - (vec){1, 0});
}

static inline vec rigid_apply(const struct rigid *by, vec point) {
    return point + rigid_displacement(by, point);
}

/* An open shape has no area, and the centroid of its length. */
struct shape_measures {
    double area;
    double volume; /* that its part above y = 0 sweeps round the x axis */
    vec centroid;
    double second_moment; /* of the area about that */
};

#endif
