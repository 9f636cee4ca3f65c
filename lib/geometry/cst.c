#include "geometry/airfoil.h"

#include "geometry/outline.h"

/* In chords. Nearer to the nose, the root of a plain difference in x would be mostly round-off. */
#define NEAR_NOSE 1e-4
/* Within about this of a sharp nose the root gives way to a line, or it would bend that into a
 * cusp. */
#define SHARP_REACH 1e-3

/* One segment of one side. Its parameter is that of the curve, counted from the nose. */
struct piece {
    const struct section *section;
    const double *weight;
    int count;
    double way;    /* in which the curve's parameter runs from the nose: 1 or -1 */
    double within; /* a parameter of the curve inside the segment */
    vec axis;      /* x is the product with this */
    bool sharp;
};

static double slope_at(const struct piece *piece, double from_nose) {
    const double t = piece->section->nose_at + piece->way * from_nose;
    return piece->way *
           dot(curve_at(piece->section->curve, t, t + piece->way).velocity, piece->axis);
}

/* As the integral of its slope, segment by segment. */
static double x_near_nose(const struct piece *piece, double from_nose) {
    const double start = piece->way * piece->section->nose_at;
    const double round_off = slope_at(piece, 0);
    double x = 0;
    for (int knot = 1; floor(start) + knot - 1 - start < from_nose; knot++) {
        const double from = greater(floor(start) + knot - 1 - start, 0);
        const double width = lesser(floor(start) + knot - start, from_nose) - from;
        for (int i = 0; i < GAUSS_POINTS; i++)
            x += width * GAUSS[i][1] * (slope_at(piece, from + GAUSS[i][0] * width) - round_off);
    }
    return x;
}

/* By de Casteljau's algorithm. */
static double bernstein(const double *weight, int count, double x) {
    double value[MAX_CST_WEIGHTS] = {0};
    for (int i = 0; i < count; i++)
        value[i] = weight[i];
    for (int last = count - 1; last > 0; last--)
        for (int i = 0; i < last; i++)
            value[i] += x * (value[i + 1] - value[i]);
    return value[0];
}

static void moved_points(const void *context, size_t count, const double *s, double *x, double *y) {
    const struct piece *piece = context;
    const struct section *section = piece->section;
    for (size_t i = 0; i < count; i++) {
        const double from_nose = fabs(s[i]);
        vec point =
            curve_at(section->curve, section->nose_at + piece->way * from_nose, piece->within)
                .point;
        const double along = dot(point - section->nose, piece->axis);
        const double root =
            piece->sharp
                ? along / sqrt(hypot(along, SHARP_REACH))
                : sqrt(greater(along < NEAR_NOSE ? x_near_nose(piece, from_nose) : along, 0));
        point += root * (1 - along) * bernstein(piece->weight, piece->count, along) *
                 left_of(section->chord);
        x[i] = point[0];
        y[i] = point[1];
    }
}

static bool add_side(struct curve *moved, const struct section *section, int side,
                     const struct cst_spec *cst, struct error *error) {
    const struct curve *curve = section->curve;
    const double nose = section->nose_at, tail = section->tail_at[side];
    const vec before = curve_at(curve, nose, nose - 1).velocity;
    const vec after = curve_at(curve, nose, nose + 1).velocity;
    const int lower = side != section->upper;
    struct piece piece = {section, cst->weight[lower], cst->count[lower], side ? 1 : -1,
                          .sharp = !(fabs(angle_between(before, after)) < CORNER_ANGLE)};
    piece.axis = piece.sharp ? section->chord : left_of(after);
    piece.axis /= dot(curve_point(curve, tail) - section->nose, piece.axis);
    const double from = lesser(nose, tail), to = greater(nose, tail);
    const double size = 4 * (norm(section->nose) + norm(section->chord));
    bool ok = true;
    for (int32_t i = (int32_t)floor(from); ok && i < to; i++) {
        const double range[2] = {greater(from, i) - nose, lesser(to, i + 1) - nose};
        piece.within = nose + (range[0] + range[1]) / 2;
        ok = curve_fit(moved, moved_points, &piece, range[0], range[1], size, error);
    }
    return ok;
}

bool airfoil_add_cst(struct curve *curve, const struct cst_spec *cst, struct error *error) {
    const struct section section = section_of(curve);
    struct curve moved = {.closed = true, .spline = curve->spline};
    const bool ok = add_side(&moved, &section, 0, cst, error) &&
                    add_side(&moved, &section, 1, cst, error) &&
                    curve_add_part(&moved, curve, section.tail_at[1],
                                   section.tail_at[0] + curve->segments, NULL, error);
    curve_free(ok ? curve : &moved);
    if (ok)
        *curve = moved;
    return ok;
}
