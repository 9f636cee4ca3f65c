#include "geometry/trailing_edge.h"

#include "base/memory.h"

/* Turns, in radians: of the least corner; of one that a coarse polygon does not make by chance; of
 * one that no airfoil has but at its nose and tail; and of a trailing edge that is sharp already.
 */
#define CORNER_TURN 0.05
#define PLAIN_TURN 0.35
#define BLUFF_TURN 0.8
#define SHARP_TURN 2.7
/* The sine of the angle to the chord from which a segment belongs to a base, as its shoulders do.
 */
#define STEEP 0.42
/* In chords. The thickest bases, on wind turbines, are about half of one. A stubby tip, which has
 * only one corner, may be meant as it is unless it is tiny. */
#define MOST_HEIGHT 0.7
#define MOST_TIP 0.005
/* A point moves with a power of its distance from the nose. That confines the change to about so
 * many heights of the base, or chords, whichever is more. The lift changes less that way than if
 * all of the chord shared in it, and far less than with a fairing (docs/estimates.md). A section
 * with a waist before its base needs a higher power. */
#define REACH_IN_HEIGHTS 16
#define REACH_IN_CHORDS 0.0625
#define MOST_POWER 256

/* Counter-clockwise, where this segment starts. */
static double turn_at(const struct curve *curve, int32_t segment) {
    return angle_between(curve_at(curve, segment, segment - 0.5).velocity,
                         curve_at(curve, segment, segment + 0.5).velocity);
}

static void measure(const struct curve *curve, struct base *base) {
    const vec start = curve_point(curve, base->from), end = curve_point(curve, base->to);
    base->middle = (start + end) / 2;
    base->height = norm(end - start);
    base->nose_at = curve_furthest(curve, base->to, base->from + curve->segments, base->middle);
    base->nose = curve_point(curve, base->nose_at);
}

/* The segments round a corner that run across the chord. `sense` is 1 on a counter-clockwise curve.
 * The second pass has the chord from the middle of the first's. */
static struct base stretch_at(const struct curve *curve, double sense, int32_t corner) {
    struct base base = {.from = corner, .to = corner};
    measure(curve, &base);
    for (int pass = 0; pass < 2; pass++) {
        const vec across = sense * left_of(unit(base.middle - base.nose));
        base.from = base.to = corner;
        while (base.to - base.from < curve->segments / 2 &&
               dot(unit(curve_point(curve, base.from) - curve_point(curve, base.from - 1)),
                   across) > STEEP)
            base.from--;
        while (base.to - base.from < curve->segments / 2 &&
               dot(unit(curve_point(curve, base.to + 1) - curve_point(curve, base.to)), across) >
                   STEEP)
            base.to++;
        measure(curve, &base);
    }
    return base;
}

/* Steep sides that end in two plain corners, as on a drooped or stubby tail, are no part of the
 * base. They stay if they would else meet at more than a right angle. */
static void trim_to_corners(const struct curve *curve, double sense, struct base *base) {
    int32_t from = base->from, to = base->to;
    while (from < to && sense * turn_at(curve, from) < PLAIN_TURN)
        from++;
    while (from < to && sense * turn_at(curve, to) < PLAIN_TURN)
        to--;
    if (from < to && dot(curve_at(curve, from, from - 0.5).velocity,
                         curve_at(curve, to, to + 0.5).velocity) < 0) {
        *base = (struct base){.from = from, .to = to};
        measure(curve, base);
    }
}

static bool is_base(const struct curve *curve, double sense, int32_t corner,
                    const struct base *base) {
    int corners = 0, bluff = 0;
    for (int32_t i = base->from; i < base->from + curve->segments; i++) {
        const double turn = sense * turn_at(curve, i);
        if (i <= base->to && fabs(turn) > SHARP_TURN)
            return false;
        corners += i <= base->to && turn > CORNER_TURN;
        bluff += i > base->to && fabs(turn) > BLUFF_TURN;
    }
    const bool tip = base->from < corner && corner < base->to;
    const double most = corners > 1 ? MOST_HEIGHT : tip ? MOST_TIP : 0;
    return bluff <= 1 && base->height > 0 && base->height < most * norm(base->middle - base->nose);
}

bool base_find(const struct curve *curve, struct base *base) {
    const double sense = copysign(1, curve_area(curve));
    struct box box = box_empty();
    int32_t rear = -1;
    for (int32_t i = 0; curve->closed && i < curve->segments; i++) {
        box = box_with(box_with(box, curve_point(curve, i)), curve_point(curve, i + 0.5));
        if (sense * turn_at(curve, i) > CORNER_TURN &&
            (rear < 0 || curve_point(curve, i)[0] > curve_point(curve, rear)[0]))
            rear = i;
    }
    if (rear < 0 || curve_point(curve, rear)[0] < (box.low[0] + box.high[0]) / 2)
        return false;
    *base = stretch_at(curve, sense, rear);
    trim_to_corners(curve, sense, base);
    return is_base(curve, sense, rear, base);
}

/* One side of the airfoil, on one of its segments. */
struct thinning {
    const struct curve *curve;
    const struct base *base;
    double within; /* a parameter inside that segment */
    vec corner;
    int power;
};

static void thinned_points(const void *context, size_t count, const double *s, double *x,
                           double *y) {
    const struct thinning *side = context;
    const struct base *base = side->base;
    const vec axis = base->middle - base->nose;
    for (size_t i = 0; i < count; i++) {
        const vec point = curve_at(side->curve, s[i], side->within).point;
        const double share = dot(point - base->nose, axis) / dot(side->corner - base->nose, axis);
        const vec moved = point + pow(share, side->power) * (base->middle - side->corner);
        x[i] = moved[0];
        y[i] = moved[1];
    }
}

static bool add_side(struct curve *closed, struct thinning side, double from, double to) {
    const double size = norm(side.base->middle) + norm(side.base->nose);
    bool ok = true;
    for (int32_t i = (int32_t)floor(from); ok && i < to; i++) {
        const double start = greater(from, i), end = lesser(to, i + 1);
        side.within = (start + end) / 2;
        ok = curve_fit(closed, thinned_points, &side, start, end, size, &(struct error){0});
    }
    return ok;
}

bool base_close(struct curve *curve, const struct base *base) {
    const int32_t end = base->from + curve->segments;
    const double sense = copysign(1, curve_area(curve));
    const double reach =
        greater(REACH_IN_HEIGHTS * base->height / norm(base->middle - base->nose), REACH_IN_CHORDS);
    for (int power = (int)ceil(1 / reach); power <= MOST_POWER; power *= 2) {
        struct curve closed = {.closed = true, .spline = curve->spline};
        struct thinning side = {curve, base, .corner = curve_point(curve, base->to),
                                .power = power};
        bool ok = add_side(&closed, side, base->to, base->nose_at);
        side.corner = curve_point(curve, end);
        ok = ok && add_side(&closed, side, base->nose_at, end);
        int32_t crossings = 0;
        if (ok)
            free(curve_crossings(&closed, &crossings));
        if (ok && crossings == 0 && sense * turn_at(&closed, 0) > 0) {
            curve_free(curve);
            *curve = closed;
            return true;
        }
        curve_free(&closed);
    }
    return false;
}
