/* How thick a closed shape is. */
#include "geometry/shape.h"

#define BISECTIONS 50
#define GOLDEN 0.381966011250105

/* Where a span turns back along the axis, as a fraction of it; or 1. It bends too little to do so
 * twice. */
static double turning_point(const struct arc *arc, vec axis) {
    const double first = dot(arc_at(arc, 0).tangent, axis);
    double low = 0, high = 1;
    for (int i = 0; i < BISECTIONS && first * dot(arc_at(arc, high).tangent, axis) < 0; i++) {
        const double middle = (low + high) / 2;
        *(first * dot(arc_at(arc, middle).tangent, axis) < 0 ? &high : &low) = middle;
    }
    return high;
}

void shape_extent(const struct shape *shape, vec axis, double range[2]) {
    range[0] = INFINITY;
    range[1] = -INFINITY;
    for (int32_t i = 0; i < shape->outline.spans; i++) {
        const struct arc *arc = &shape->outline.span[i].arc;
        for (int end = 0; end < 2; end++) {
            const double place = dot(arc_at(arc, end ? turning_point(arc, axis) : 0).point, axis);
            range[0] = lesser(range[0], place);
            range[1] = greater(range[1], place);
        }
    }
}

double shape_thickness_at(const struct shape *shape, vec axis, double place) {
    const struct outline *outline = &shape->outline;
    double sum = 0;
    for (const struct span *span = outline->span; span < outline->span + outline->spans; span++) {
        /* Its end is the next one's start, to the bit, so no crossing is missed. */
        const struct loop *loop = &outline->loop[span->loop];
        const struct span *next = span + 1 < outline->span + loop->first + loop->spans
                                      ? span + 1
                                      : outline->span + loop->first;
        const bool before = dot(span->arc.end[0], axis) < place;
        if (before == (dot(next->arc.end[0], axis) < place))
            continue;
        double low = 0, high = 1;
        for (int i = 0; i < BISECTIONS; i++) {
            const double middle = (low + high) / 2;
            *((dot(arc_at(&span->arc, middle).point, axis) < place) == before ? &low : &high) =
                middle;
        }
        sum += (before ? -1 : 1) * cross(axis, arc_at(&span->arc, low).point);
    }
    return shape->inside_left ? sum : -sum;
}

/* The best of the spans' ends, which include all corners, and then golden sections round that. */
double shape_thickness(const struct shape *shape, vec axis) {
    const struct outline *outline = &shape->outline;
    double most = -INFINITY, best = 0, range[2];
    for (int32_t i = 0; i < outline->spans; i++) {
        const double place = dot(outline->span[i].arc.end[0], axis);
        const double thickness = shape_thickness_at(shape, axis, place);
        best = thickness > most ? place : best;
        most = greater(most, thickness);
    }
    shape_extent(shape, axis, range);
    for (int i = 0; i < BISECTIONS; i++) {
        const int wider = range[1] - best > best - range[0];
        const double place = best + GOLDEN * (range[wider] - best);
        const double thickness = shape_thickness_at(shape, axis, place);
        range[thickness > most ? !wider : wider] = thickness > most ? best : place;
        best = thickness > most ? place : best;
        most = greater(most, thickness);
    }
    return most;
}
