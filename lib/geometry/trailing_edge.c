#include "geometry/trailing_edge.h"

#include "base/memory.h"

/* The turn at each corner of a base, in radians. With more, that corner is the trailing edge. */
#define LEAST_TURN 0.35
#define MOST_TURN 2.7
/* In chords. The thickest bases, on wind turbines, are about half of one. */
#define MOST_HEIGHT 0.7
/* A point moves with a power of its distance from the nose. That confines the change to about so
 * many heights of the base, or chords, whichever is more. The lift changes less that way than if
 * all of the chord shared in it, and far less than with a fairing (docs/estimates.md). A section
 * with a waist before its base needs a higher power. */
#define REACH_IN_HEIGHTS 16
#define REACH_IN_CHORDS 0.0625
#define MOST_POWER 256
#define SEARCH_STEPS 60

static vec point_at(const struct curve *curve, double t) { return curve_at(curve, t, t).point; }

/* Counter-clockwise, where this segment starts. */
static double turn_at(const struct curve *curve, int32_t segment) {
    return angle_between(curve_at(curve, segment, segment - 0.5).velocity,
                         curve_at(curve, segment, segment + 0.5).velocity);
}

static double signed_area(const struct curve *curve) {
    enum { SAMPLES = 8 };
    const vec origin = point_at(curve, 0);
    double sum = 0;
    for (int32_t i = 0; i < SAMPLES * curve->segments; i++)
        sum += cross(point_at(curve, (double)i / SAMPLES) - origin,
                     point_at(curve, (i + 1.0) / SAMPLES) - origin);
    return sum / 2;
}

/* The furthest of some samples, and then bisection on whether the distance still grows. */
static void find_nose(const struct curve *curve, struct base *base) {
    const double end = base->from + curve->segments, step = 1.0 / 8;
    double best = base->to;
    for (int32_t i = 0; base->to + i * step <= end; i++)
        if (norm(point_at(curve, base->to + i * step) - base->middle) >
            norm(point_at(curve, best) - base->middle))
            best = base->to + i * step;
    double low = best - step, high = best + step;
    for (int i = 0; i < SEARCH_STEPS; i++) {
        const double t = (low + high) / 2;
        const struct jet jet = curve_at(curve, t, t);
        *(dot(jet.point - base->middle, jet.velocity) > 0 ? &low : &high) = t;
    }
    /* A sliver of a segment would have no direction. */
    base->nose_at = fabs(low - round(low)) < 1e-6 ? round(low) : low;
    base->nose = point_at(curve, base->nose_at);
}

/* Fills in the rest from the ends. */
static bool is_base(const struct curve *curve, double sense, struct base *base) {
    const vec start = point_at(curve, base->from), end = point_at(curve, base->to);
    double length = 0;
    for (int32_t i = base->from; i < base->to; i++)
        length += norm(point_at(curve, i + 0.5) - point_at(curve, i)) +
                  norm(point_at(curve, i + 1) - point_at(curve, i + 0.5));
    base->middle = (start + end) / 2;
    base->height = norm(end - start);
    const double first = sense * turn_at(curve, base->from),
                 last = sense * turn_at(curve, base->to);
    if (lesser(first, last) < LEAST_TURN || greater(first, last) > MOST_TURN ||
        !(length < M_PI_2 * base->height))
        return false;
    find_nose(curve, base);
    /* Both sides must run from the base towards the nose. */
    const vec axis = base->middle - base->nose;
    return base->height < MOST_HEIGHT * norm(axis) &&
           dot(unit(curve_at(curve, base->from, base->from - 0.5).velocity), unit(axis)) > 0 &&
           dot(unit(curve_at(curve, base->to, base->to + 0.5).velocity), unit(axis)) < 0;
}

bool base_find(const struct curve *curve, struct base *base) {
    /* A base may be drawn in two halves, which meet in a corner of their own. */
    enum { MOST_CORNERS = 4 };
    int32_t corner[MOST_CORNERS + 1];
    int corners = 0;
    for (int32_t i = 0; curve->closed && i < curve->segments && corners <= MOST_CORNERS; i++)
        if (fabs(turn_at(curve, i)) >= LEAST_TURN)
            corner[corners++] = i;
    if (corners > MOST_CORNERS)
        return false;
    const double sense = copysign(1, signed_area(curve));
    base->height = INFINITY;
    for (int span = 2; span > 0 && isinf(base->height); span--)
        for (int i = 0; i < corners && span < corners && corners - span <= 2; i++) {
            struct base one = {.from = corner[i],
                               .to = corner[(i + span) % corners] +
                                     (i + span) / corners * curve->segments};
            if (is_base(curve, sense, &one) && one.height < base->height)
                *base = one;
        }
    return isfinite(base->height);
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
    const double sense = copysign(1, signed_area(curve));
    const double reach =
        greater(REACH_IN_HEIGHTS * base->height / norm(base->middle - base->nose), REACH_IN_CHORDS);
    for (int power = (int)ceil(1 / reach); power <= MOST_POWER; power *= 2) {
        struct curve closed = {.closed = true, .spline = curve->spline};
        struct thinning side = {curve, base, .corner = point_at(curve, base->to), .power = power};
        bool ok = add_side(&closed, side, base->to, base->nose_at);
        side.corner = point_at(curve, end);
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
