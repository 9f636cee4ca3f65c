/* Piecewise Chebyshev interpolation of a function (Pachon, Platte and Trefethen 2010, IMA J. Numer.
 * Anal. 30). It halves the range until each piece is resolved, which closes in on kinks, and then
 * joins what did not have to be apart. */
#include "base/memory.h"
#include "geometry/curve.h"

#include <float.h>

/* A piece is resolved if its coefficients from TAIL on are round-off. */
enum { DEGREE = 32, TAIL = 24, MAX_PIECES = 4000 };

struct piece {
    double from, to;
    vec series[DEGREE + 1], end[2];
    double extent, tail;
    bool resolved;
};

struct fitter {
    rodeo_curve_function *function;
    const void *context;
    double cosine[2 * DEGREE];
    double scale, noise; /* the function's values err by their product */
    double least_width;
    double bad; /* a parameter without a finite value, or NaN */
    int pieces;
    struct piece *piece;
};

static struct box sample(struct fitter *fitter, double from, double to, vec value[DEGREE + 1]) {
    double s[DEGREE + 1], x[DEGREE + 1], y[DEGREE + 1];
    for (int j = 0; j <= DEGREE; j++) {
        s[j] = j == 0 ? to : from + 0.5 * (1 + fitter->cosine[j]) * (to - from);
        x[j] = y[j] = NAN;
    }
    fitter->function(fitter->context, DEGREE + 1, s, x, y);
    struct box box = box_empty();
    for (int j = 0; j <= DEGREE; j++) {
        value[j] = (vec){x[j], y[j]};
        if (!(norm(value[j]) < 1e100))
            fitter->bad = s[j];
        box = box_with(box, value[j]);
    }
    return box;
}

static struct piece fit_piece(struct fitter *fitter, double from, double to) {
    vec value[DEGREE + 1];
    struct piece piece = {.from = from, .to = to};
    piece.extent = box_diagonal(sample(fitter, from, to, value));
    piece.end[0] = value[DEGREE];
    piece.end[1] = value[0];
    const vec middle = value[DEGREE / 2];
    for (int k = 0; k <= DEGREE; k++) {
        vec sum = {0, 0};
        for (int j = 0; j <= DEGREE; j++)
            sum +=
                (j % DEGREE ? 2 : 1) * fitter->cosine[j * k % (2 * DEGREE)] * (value[j] - middle);
        piece.series[k] = sum / (double)(k % DEGREE ? DEGREE : 2 * DEGREE);
        if (k >= TAIL)
            piece.tail = greater(piece.tail, norm(piece.series[k]));
    }
    piece.series[0] += middle;
    /* Rounding the parameter moves the point too. */
    const double jitter = greater(fabs(from), fabs(to)) * piece.extent / (to - from);
    piece.resolved = piece.tail <= fitter->noise * fitter->scale + DBL_EPSILON * jitter ||
                     to - from < fitter->least_width;
    return piece;
}

static bool divide(struct fitter *fitter, double from, double to) {
    const struct piece piece = fit_piece(fitter, from, to);
    if (!isnan(fitter->bad) || fitter->pieces == MAX_PIECES)
        return false;
    if (!piece.resolved) {
        const double middle = 0.5 * (from + to);
        return divide(fitter, from, middle) && divide(fitter, middle, to);
    }
    APPEND(fitter->piece, fitter->pieces, piece);
    return true;
}

/* The parameter inside a piece at which the curve stops and turns back, or NaN. The function is
 * smooth there, so only this finds the corner. */
static double find_cusp(const struct piece *piece, int terms) {
    enum { SAMPLES = 127 };
    struct curve alone = {0};
    curve_add_series(&alone, piece->series, terms);
    double cusp = NAN;
    for (int i = 0; i < SAMPLES && isnan(cusp); i++) {
        double early = greater((double)i / SAMPLES, 1e-7),
               late = lesser((i + 1.0) / SAMPLES, 1 - 1e-7);
        const vec before = curve_at(&alone, early, 0.5).velocity;
        if (dot(before, curve_at(&alone, late, 0.5).velocity) >= 0)
            continue;
        for (int step = 0; step < 50; step++) {
            const double t = 0.5 * (early + late);
            *(dot(before, curve_at(&alone, t, 0.5).velocity) > 0 ? &early : &late) = t;
        }
        const struct jet jet = curve_at(&alone, early, 0.5);
        if (norm(jet.velocity) < 1e-7 * norm(jet.acceleration))
            cusp = piece->from + early * (piece->to - piece->from);
    }
    curve_free(&alone);
    return cusp;
}

static void add_piece(struct curve *curve, struct fitter *fitter, const struct piece *piece) {
    const double width = piece->to - piece->from;
    if (piece->extent < 1e4 * fitter->noise * fitter->scale)
        return;
    /* A jump of the function, or a piece too small to have a meaningful curvature. */
    if (width < 1e-11 * fabs(piece->to) + 2 * fitter->least_width ||
        piece->extent < 1e-7 * fitter->scale) {
        curve_add_line(curve, piece->end[0], piece->end[1]);
        return;
    }
    /* Terms that are only noise would spoil the derivatives. */
    const double noise = greater(3 * piece->tail, 0.25 * DBL_EPSILON * fitter->scale);
    int terms = TAIL;
    while (terms > 2 && norm(piece->series[terms - 1]) <= noise)
        terms--;
    const double cusp = find_cusp(piece, terms);
    if (isnan(cusp)) {
        curve_add_series(curve, piece->series, terms);
        return;
    }
    const struct piece before = fit_piece(fitter, piece->from, cusp);
    const struct piece after = fit_piece(fitter, cusp, piece->to);
    add_piece(curve, fitter, &before);
    add_piece(curve, fitter, &after);
}

static void add_pieces(struct curve *curve, struct fitter *fitter) {
    struct piece joined = fitter->piece[0];
    for (int i = 1; i < fitter->pieces; i++) {
        const struct piece longer = fit_piece(fitter, joined.from, fitter->piece[i].to);
        if (!longer.resolved)
            add_piece(curve, fitter, &joined);
        joined = longer.resolved ? longer : fitter->piece[i];
    }
    add_piece(curve, fitter, &joined);
}

bool curve_fit(struct curve *curve, rodeo_curve_function *function, const void *context,
               double from, double to, double scale, struct error *error) {
    struct fitter fitter = {
        .function = function, .context = context, .least_width = 1e-30 * (to - from), .bad = NAN};
    for (int j = 0; j < 2 * DEGREE; j++)
        fitter.cosine[j] = (double)cosl(j * acosl(-1) / DEGREE);
    vec value[DEGREE + 1];
    fitter.scale = greater(scale, box_magnitude(sample(&fitter, from, to, value)));

    /* A formula that cancels digits is fitted as well as it can be. */
    bool fitted = false;
    for (int attempt = 0; attempt < 6 && !fitted && isnan(fitter.bad); attempt++) {
        fitter.noise = 2 * DBL_EPSILON * pow(16, attempt);
        fitter.pieces = 0;
        fitted = divide(&fitter, from, to);
    }
    if (fitted)
        add_pieces(curve, &fitter);
    free(fitter.piece);
    if (!isnan(fitter.bad))
        return bad_input(error, "it has no finite value at %.6g; correct the formula or its range",
                         fitter.bad);
    return fitted || bad_input(error, "it is too rough to be followed; use a smoother formula, or "
                                      "give the shape as a polygon");
}

struct part {
    const struct curve *curve;
    double within;
    const struct rigid *by;
};

static void part_points(const void *context, size_t count, const double *s, double *x, double *y) {
    const struct part *part = context;
    for (size_t i = 0; i < count; i++) {
        vec point = curve_at(part->curve, s[i], part->within).point;
        point = part->by ? rigid_apply(part->by, point) : point;
        x[i] = point[0];
        y[i] = point[1];
    }
}

bool curve_add_part(struct curve *curve, const struct curve *other, double from, double to,
                    const struct rigid *by, struct error *error) {
    const double size =
        greater(norm(curve_point(other, 0)), norm(curve_point(other, 0.5 * other->segments)));
    bool ok = true;
    for (int32_t i = (int32_t)floor(from); ok && from < to && i < to; i++) {
        const double start = greater(from, i), end = lesser(to, i + 1);
        ok = curve_fit(curve, part_points, &(struct part){other, (start + end) / 2, by}, start, end,
                       size, error);
    }
    return ok;
}
