/* Cubic splines through a file's points, with the chord length as the parameter. */
#include "base/memory.h"
#include "shape/curve.h"

#define DEGREES (M_PI / 180)

struct knots {
    const vec *point;
    int32_t count;
    bool closed;
};

static int32_t wrap(const struct knots *knots, int32_t i) {
    return (i + knots->count) % knots->count;
}

/* From point i to the next. */
static vec chord(const struct knots *knots, int32_t i) {
    return knots->point[wrap(knots, i + 1)] - knots->point[wrap(knots, i)];
}

static bool is_end(const struct knots *knots, int32_t i) {
    return !knots->closed && (i <= 0 || i >= knots->count - 1);
}

static double turn_at(const struct knots *knots, int32_t i) {
    return is_end(knots, i) ? 0 : fabs(angle_between(chord(knots, i - 1), chord(knots, i)));
}

/* A corner turns far more than the points beside it. One of those may be a corner too, as on a
 * blunt trailing edge. */
static bool is_corner(const struct knots *knots, int32_t i) {
    const double turn = turn_at(knots, i);
    if (is_end(knots, i) || turn > 135 * DEGREES)
        return true;
    double before = turn_at(knots, i - 1), after = turn_at(knots, i + 1);
    before = is_end(knots, i - 1) ? after : before;
    after = is_end(knots, i + 1) ? before : after;
    return turn > 8 * DEGREES && turn > 8 * lesser(before, after) &&
           (turn > 45 * DEGREES || turn > 0.75 * greater(before, after));
}

/* The ends belong together if they are about as near as other neighbours. */
static bool ends_meet(const struct knots *knots) {
    double longest = 0, length = 0;
    for (int32_t i = 0; i + 1 < knots->count; i++) {
        longest = greater(longest, norm(chord(knots, i)));
        length += norm(chord(knots, i));
    }
    const double gap = norm(chord(knots, -1));
    return gap < 0.05 * length || (gap < 1.5 * longest && gap < 0.35 * length);
}

/* The second derivatives just before and just after each point, which differ at corners. */
struct bends {
    vec before, after;
};

/* Gauss-Seidel sweeps. The system is diagonally dominant, so each at least halves the error. Beside
 * a corner the second derivative is held constant, and between two corners the spline is straight.
 */
static void solve_bends(const struct knots *knots, const bool *corner, struct bends *bend) {
    for (int sweep = 0; sweep < 64; sweep++)
        for (int32_t i = 0; i < knots->count; i++) {
            if (corner[i])
                continue;
            const int32_t previous = wrap(knots, i - 1), next = wrap(knots, i + 1);
            const vec in = chord(knots, i - 1), out = chord(knots, i);
            vec sum = 6 * (unit(out) - unit(in));
            if (!corner[previous])
                sum -= norm(in) * bend[previous].after;
            if (!corner[next])
                sum -= norm(out) * bend[next].before;
            bend[i].before = bend[i].after =
                sum / ((2 + corner[previous]) * norm(in) + (2 + corner[next]) * norm(out));
            if (corner[previous])
                bend[previous].after = bend[i].before;
            if (corner[next])
                bend[next].before = bend[i].after;
        }
}

static void add_cubic(struct curve *curve, vec start, vec along, vec bend_start, vec bend_end) {
    const double square = dot(along, along);
    const vec even = square * (bend_start + bend_end) / 32;
    const vec odd = square * (bend_end - bend_start) / 192;
    curve_add_series(curve, (vec[]){start + 0.5 * along - even, 0.5 * along - odd, even, odd}, 4);
}

void curve_through(struct curve *curve, const vec *point, int32_t count) {
    struct knots knots = {point, count, false};
    const bool repeated = count > 3 && norm(chord(&knots, -1)) < 1e-6 * norm(chord(&knots, 0));
    knots.closed = repeated || (count > 2 && ends_meet(&knots));
    knots.count -= repeated;

    bool *corner = allocate(count, sizeof *corner);
    struct bends *bend = allocate(count, sizeof *bend);
    for (int32_t i = 0; i < knots.count; i++)
        corner[i] = is_corner(&knots, i);
    solve_bends(&knots, corner, bend);
    for (int32_t i = 0; i < knots.count - !knots.closed; i++)
        add_cubic(curve, point[i], chord(&knots, i), bend[i].after,
                  bend[wrap(&knots, i + 1)].before);
    curve->closed = knots.closed;
    curve->spline = true;
    free(corner);
    free(bend);
}
