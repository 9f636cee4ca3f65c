#include "geometry/curve.h"

#include "base/memory.h"

#include <string.h>

const double GAUSS[GAUSS_POINTS][2] = {{0.046910077030668004, 0.11846344252809454},
                                       {0.23076534494715845, 0.23931433524968324},
                                       {0.5, 0.28444444444444444},
                                       {0.7692346550528415, 0.23931433524968324},
                                       {0.953089922969332, 0.11846344252809454}};

void curve_free(struct curve *curve) {
    for (int32_t i = 0; i < curve->segments; i++)
        free(curve->segment[i].series);
    free(curve->segment);
    *curve = (struct curve){0};
}

/* The series' variable runs from -1 to 1, twice as fast as the curve's parameter. */
static void differentiate(const vec *series, int terms, vec *derivative) {
    for (int k = terms - 1; k > 0; k--)
        derivative[k - 1] = 4.0 * k * series[k] + (k + 1 < terms ? derivative[k + 1] : (vec){0, 0});
    derivative[0] *= 0.5;
}

void curve_add_series(struct curve *curve, const vec *series, int terms) {
    vec *all = allocate(3 * terms, sizeof *all);
    memcpy(all, series, terms * sizeof *series);
    differentiate(all, terms, all + terms);
    differentiate(all + terms, terms, all + 2 * terms);
    APPEND(curve->segment, curve->segments, (struct segment){terms, all});
}

void curve_add_line(struct curve *curve, vec from, vec to) {
    curve_add_series(curve, (vec[]){0.5 * (from + to), 0.5 * (to - from)}, 2);
}

void curve_transform(struct curve *curve, vec by, vec shift) {
    for (int32_t i = 0; i < curve->segments; i++) {
        const struct segment *segment = &curve->segment[i];
        for (int k = 0; k < 3 * segment->terms; k++)
            segment->series[k] = turned(segment->series[k], by);
        segment->series[0] += shift;
    }
}

enum { SIDE_BY_SIDE = 3 };

/* Clenshaw's recurrence, for several sums side by side, since each waits for its own last term.
 * Their series are `stride` apart. */
static inline void sum_series(const vec *series, int stride, int terms, int count, const double *x,
                              vec *sum) {
    vec before[SIDE_BY_SIDE];
    for (int i = 0; i < count; i++)
        sum[i] = before[i] = (vec){0, 0};
    for (int k = terms - 1; k > 0; k--)
#pragma GCC unroll 4
        for (int i = 0; i < count; i++) {
            const vec next = series[i * stride + k] + 2 * x[i] * sum[i] - before[i];
            before[i] = sum[i];
            sum[i] = next;
        }
    for (int i = 0; i < count; i++)
        sum[i] = series[i * stride] + x[i] * sum[i] - before[i];
}

void segment_points(const struct segment *segment, int count, const double *t, vec *point) {
    for (int first = 0; first < count; first += SIDE_BY_SIDE) {
        double x[SIDE_BY_SIDE];
        vec sum[SIDE_BY_SIDE];
        for (int i = 0; i < SIDE_BY_SIDE; i++)
            x[i] = first + i < count ? 2 * t[first + i] - 1 : 0;
        sum_series(segment->series, 0, segment->terms, SIDE_BY_SIDE, x, sum);
        for (int i = 0; i < SIDE_BY_SIDE && first + i < count; i++)
            point[first + i] = sum[i];
    }
}

struct jet curve_at(const struct curve *curve, double t, double toward) {
    double start = toward < t ? ceil(t) - 1 : floor(t);
    if (!curve->closed)
        start = clamp(start, 0, curve->segments - 1);
    const int32_t index = (int32_t)start % curve->segments;
    const struct segment *segment = &curve->segment[index < 0 ? index + curve->segments : index];
    const int terms = segment->terms;
    const double x = 2 * (t - start) - 1;
    vec sum[3];
    sum_series(segment->series, terms, terms, 3, (const double[]){x, x, x}, sum);
    return (struct jet){sum[0], sum[1], sum[2]};
}

double curve_area(const struct curve *curve) {
    enum { SAMPLES = 8 };
    const vec origin = curve_point(curve, 0);
    double sum = 0;
    for (int32_t i = 0; i < SAMPLES * curve->segments; i++)
        sum += cross(curve_point(curve, (double)i / SAMPLES) - origin,
                     curve_point(curve, (i + 1.0) / SAMPLES) - origin);
    return sum / 2;
}

/* The furthest of some samples, and then bisection on whether the distance still grows. */
double curve_furthest(const struct curve *curve, double from, double to, vec point) {
    enum { BISECTIONS = 60 };
    const double step = 1.0 / 8;
    double best = from;
    for (int32_t i = 0; from + i * step <= to; i++)
        if (norm(curve_point(curve, from + i * step) - point) >
            norm(curve_point(curve, best) - point))
            best = from + i * step;
    double low = best - step, high = best + step;
    for (int i = 0; i < BISECTIONS; i++) {
        const double t = (low + high) / 2;
        const struct jet jet = curve_at(curve, t, t);
        *(dot(jet.point - point, jet.velocity) > 0 ? &low : &high) = t;
    }
    /* A sliver of a segment would have no direction. */
    return fabs(low - round(low)) < 1e-6 ? round(low) : low;
}
