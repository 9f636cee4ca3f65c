/* Shapes as rigid bodies. */
#include "base/memory.h"
#include "geometry/shape.h"

/* By Green's theorem, about a point of the shape. */
struct shape_measures shape_measure(const struct shape *shape) {
    const struct outline *outline = &shape->outline;
    const vec origin = outline->span[0].arc.end[0];
    double length = 0, area = 0, volume = 0, second = 0;
    vec of_length = {0, 0}, of_area = {0, 0};
    bool closed = true;
    for (const struct span *span = outline->span; span < outline->span + outline->spans; span++) {
        const struct arc *arc = &span->arc;
        closed &= outline->loop[span->loop].closed;
        for (int i = 0; i < GAUSS_POINTS; i++) {
            const struct jet jet =
                curve_at(arc->curve, arc->from + GAUSS[i][0] * (arc->to - arc->from), arc->within);
            const vec at = jet.point - origin;
            const vec along = GAUSS[i][1] * (arc->to - arc->from) * jet.velocity;
            length += norm(along);
            of_length += norm(along) * at;
            area += cross(at, along) / 2;
            of_area += cross(at, along) / 3 * at;
            second += cross(at, along) / 4 * dot(at, at);
            volume += M_PI * pow(greater(jet.point[1], 0), 2) * along[0];
        }
    }
    if (!closed)
        return (struct shape_measures){.centroid = origin + of_length / length};
    const vec centroid = of_area / area;
    return (struct shape_measures){fabs(area), fabs(volume), origin + centroid,
                                   fabs(second - area * dot(centroid, centroid))};
}

void curve_copy_moved(const struct curve *from, const struct rigid *by, struct curve *to) {
    if (!to->segment) {
        *to = *from;
        NEW(to->segment, to->segments);
    }
    for (int32_t i = 0; i < to->segments; i++) {
        const struct segment *old = &from->segment[i];
        if (!to->segment[i].series)
            NEW(to->segment[i].series, 3 * (to->segment[i].terms = old->terms));
        for (int k = 1; k < 3 * old->terms; k++)
            to->segment[i].series[k] = turned(old->series[k], by->turn);
        to->segment[i].series[0] = rigid_apply(by, old->series[0]);
    }
}

struct shape *shape_moved(const struct shape *shape, const struct rigid *by) {
    struct shape *moved = allocate(1, sizeof *moved);
    NEW(moved->curve, moved->curves = shape->curves);
    for (int32_t i = 0; i < shape->curves; i++)
        curve_copy_moved(&shape->curve[i], by, &moved->curve[i]);
    const struct outline *outline = &shape->outline;
    for (int32_t i = 0; i < outline->spans; i++) {
        const struct loop *loop = &outline->loop[outline->span[i].loop];
        if (i == loop->first)
            outline_add_loop(&moved->outline, loop->closed);
        struct arc arc = outline->span[i].arc;
        arc.curve = moved->curve + (arc.curve - shape->curve);
        for (int end = 0; end < 2; end++)
            arc.end[end] = rigid_apply(by, arc.end[end]);
        outline_add_span(&moved->outline, arc, 0);
    }
    outline_index(&moved->outline);
    return moved;
}
