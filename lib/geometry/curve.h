/* A curve in the plane as a chain of Chebyshev series: the one form that every shape takes.
 *
 * Its parameter runs from i to i + 1 along segment i, and repeats on a closed curve. */
#ifndef GEOMETRY_CURVE_H
#define GEOMETRY_CURVE_H

#include "base/error.h"
#include "geometry/pose.h"

#include <rodeo/shape.h>

struct segment {
    int terms;
    vec *series; /* `terms` coefficients each of the position and of its two derivatives */
};

struct curve {
    int32_t segments;
    struct segment *segment;
    bool closed;
    bool spline; /* its segments are many and short, and an arc may run across their ends */
};

/* A position, and its derivatives by the parameter. */
struct jet {
    vec point, velocity, acceleration;
};

void curve_free(struct curve *curve);
/* Appends the segment with these Chebyshev coefficients. */
void curve_add_series(struct curve *curve, const vec *series, int terms);
void curve_add_line(struct curve *curve, vec from, vec to);
/* Turns and stretches the curve about the origin, as `turned` does, and then moves it. */
void curve_transform(struct curve *curve, vec by, vec shift);
/* `to` is zeroed, or else an earlier copy of the same curve. */
void curve_copy_moved(const struct curve *from, const struct rigid *by, struct curve *to);

/* Where two segments meet, `toward` chooses the one on its side of `t`. */
struct jet curve_at(const struct curve *curve, double t, double toward);
static inline vec curve_point(const struct curve *curve, double t) {
    return curve_at(curve, t, t).point;
}
/* At parameters from 0 to 1, or a little beyond. */
void segment_points(const struct segment *segment, int count, const double *t, vec *point);

/* Appends segments that follow a function to round-off, and meet at its kinks. `scale` is the size
 * of the numbers that the function works with, or 0 to take it from its values. */
bool curve_fit(struct curve *curve, rodeo_curve_function *function, const void *context,
               double from, double to, double scale, struct error *error);

/* Appends a part of another curve, with its parameter rising, and moved unless `by` is NULL. */
bool curve_add_part(struct curve *curve, const struct curve *other, double from, double to,
                    const struct rigid *by, struct error *error);

/* Roughly; positive if it runs counter-clockwise. */
double curve_area(const struct curve *curve);
/* The parameter in this range at which it is furthest from a point. */
double curve_furthest(const struct curve *curve, double from, double to, vec point);

/* Gauss's rule on [0, 1]: each point, and its weight. */
#define GAUSS_POINTS 5
extern const double GAUSS[GAUSS_POINTS][2];

/* The pairs of segments that cross or touch, or the first few thousand. The caller frees them. */
rodeo_crossing *curve_crossings(const struct curve *curve, int32_t *count);

/* A piece of a curve, or a straight line, that has no corner and bends little. */
struct arc {
    const struct curve *curve; /* NULL for the line between the ends */
    double from, to;           /* the curve's parameter, which may fall */
    /* A parameter strictly within the arc's segments, and whether the arc runs against the curve:
     * together they give an arc of no length its side of a corner and its direction. */
    double within;
    bool backward;
    /* They may lie off the curve: by round-off, where the arc is welded to another, or by a
     * periodic translation. */
    vec end[2];
    vec direction; /* of a line, which keeps it however short a part is */
};

struct arc_point {
    vec point, tangent; /* the tangent has length 1 and the arc's direction */
    double curvature;   /* positive in a left turn */
};

struct arc arc_line(vec from, vec to);
/* The part between two fractions of the arc's parameter range. */
struct arc arc_part(const struct arc *arc, double from, double to);
struct arc arc_reversed(struct arc arc);
/* Moves an end of an arc within one segment to a point very near it, along the curve if it can. */
void arc_move_end(struct arc *arc, int end, vec point);
static inline vec arc_chord(const struct arc *arc) { return arc->end[1] - arc->end[0]; }

/* The curve's point at a fraction of the arc's parameter range. */
struct arc_point arc_at(const struct arc *arc, double fraction);
/* The fraction at which the arc is nearest to `point`. */
double arc_nearest(const struct arc *arc, vec point);
/* A bound on the arc's distance from its chord. */
double arc_bulge(const struct arc *arc);
/* How far its tangent turns, left and right together, in radians. */
double arc_turn(const struct arc *arc);

/* The arc as a graph over its chord, moved to pass exactly through its ends. Unlike the curve's own
 * parameter, `along` is smooth and nearly uniform across segments and where that one stalls. */
struct arc_point arc_over_chord(const struct arc *arc, double along);

#endif
