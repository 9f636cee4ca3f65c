#include "geometry/airfoil.h"

#include "geometry/trailing_edge.h"

/* In the curve's own lengths: so far to the left, distance is measured along x. */
#define FAR_LEFT 1e7

struct section section_of(const struct curve *curve) {
    struct section section = {.curve = curve};
    struct base base;
    if (base_find(curve, &base)) {
        section.tail_at[0] = base.to;
        section.tail_at[1] = base.from + curve->segments;
    } else {
        const vec any = curve_point(curve, 0);
        const double length = norm(curve_point(curve, 0.5 * curve->segments) - any);
        section.tail_at[0] =
            curve_furthest(curve, 0, curve->segments, any - (vec){FAR_LEFT * length, 0});
        section.tail_at[1] = section.tail_at[0] + curve->segments;
    }
    const vec tail =
        (curve_point(curve, section.tail_at[0]) + curve_point(curve, section.tail_at[1])) / 2;
    section.nose_at = curve_furthest(curve, section.tail_at[0], section.tail_at[1], tail);
    section.nose = curve_point(curve, section.nose_at);
    section.chord = tail - section.nose;
    section.upper = curve_area(curve) < 0;
    return section;
}
