/* The constants of the inverse trace inequality on a merged cell, as generalised eigenvalues: see
 * Warburton and Hesthaven (2003), Comput. Methods Appl. Mech. Engrg. 192, for plain triangles. */
#include "base/blas.h"
#include "base/memory.h"
#include "mesh/gaps.h"

#include <lapacke.h>
#include <rodeo/basis.h>
#include <string.h>

enum { POWERS = 2 * RODEO_MAX_DEGREE + 1 };

/* Half of Gauss's rule of 12 points on [0, 1], with the weights. It is exact on a parabola, as it
 * must be where that bulges by as much as the cell is thick. */
static const double HALF_RULE[6][2] = {
    {0.009219682876640378, 0.02358766819325601}, {0.0479413718147626, 0.05346966299765944},
    {0.11504866290284765, 0.08003916427167306},  {0.20634102285669126, 0.10158371336153282},
    {0.31608425050090994, 0.11674626826917732},  {0.43738329574426554, 0.12457352290670134}};

/* A quadrature point of an outline, and the piece of it that the point stands for. */
struct path_point {
    vec point, along;
};

struct path {
    struct path_point *point;
    int32_t count;
};

void merged_outline_add(struct merged_outline *cell, int edge, struct parabola bend) {
    APPEND(cell->bend[edge], cell->bends[edge], bend);
}

void merged_outline_free(struct merged_outline *cell) {
    for (int edge = 0; edge < 3; edge++)
        free(cell->bend[edge]);
}

static void add_bend(struct path *path, struct parabola bend) {
    const vec start = bend.start, chord = bend.end - start;
    const vec bow = 4 * (bend.middle - start) - 2 * chord;
    for (int i = 0; i < 12; i++) {
        const double s = i % 2 ? 1 - HALF_RULE[i / 2][0] : HALF_RULE[i / 2][0];
        APPEND(path->point, path->count,
               (struct path_point){start + s * chord + s * (1 - s) * bow,
                                   HALF_RULE[i / 2][1] * (chord + (1 - 2 * s) * bow)});
    }
}

static void add_line(struct path *path, vec start, vec end) {
    add_bend(path, (struct parabola){start, 0.5 * (start + end), end});
}

/* No line parts the gaps of two edges that meet. */
static void trace(const struct merged_outline *cell, struct path *path) {
    for (int edge = 0; edge < 3; edge++) {
        const int next = (edge + 1) % 3, count = cell->bends[edge];
        if (count == 0) {
            add_line(path, cell->corner[edge], cell->corner[next]);
            continue;
        }
        if (cell->bends[(edge + 2) % 3] == 0)
            add_line(path, cell->corner[edge], cell->bend[edge][0].start);
        for (int i = 0; i < count; i++)
            add_bend(path, cell->bend[edge][i]);
        if (cell->bends[next] == 0)
            add_line(path, cell->bend[edge][count - 1].end, cell->corner[next]);
    }
}

/* Coordinates in which the outline is about round and of size 1. Powers of any others would lose
 * all their digits on a thin cell. */
struct axes {
    vec origin, u, v;
};

static struct axes principal_axes(const struct path *path) {
    const struct path_point *end = path->point + path->count;
    double length = 0, spread[2] = {0, 0};
    vec origin = {0, 0}, twice = {0, 0};
    for (const struct path_point *at = path->point; at < end; at++) {
        length += norm(at->along);
        origin += norm(at->along) * at->point;
    }
    origin /= length;
    for (const struct path_point *at = path->point; at < end; at++)
        twice += norm(at->along) * turned(at->point - origin, at->point - origin);
    const vec axis = heading(0.5 * atan2(twice[1], twice[0]));
    for (const struct path_point *at = path->point; at < end; at++) {
        spread[0] = greater(spread[0], fabs(dot(axis, at->point - origin)));
        spread[1] = greater(spread[1], fabs(cross(axis, at->point - origin)));
    }
    return (struct axes){origin, axis / spread[0], left_of(axis) / spread[1]};
}

/* The integrals of u^i v^j. */
struct integrals {
    double outline[POWERS][POWERS], area[POWERS][POWERS];
};

/* Those over the area are taken along the outline too, by Green's theorem. */
static void integrate(const struct path *path, struct axes axes, int degree,
                      struct integrals *moments) {
    for (const struct path_point *at = path->point; at < path->point + path->count; at++) {
        const double u = dot(axes.u, at->point - axes.origin);
        const double v = dot(axes.v, at->point - axes.origin);
        double length = norm(at->along), strip = u * dot(axes.v, at->along) / cross(axes.u, axes.v);
        double power[POWERS] = {1};
        for (int j = 1; j <= 2 * degree; j++)
            power[j] = v * power[j - 1];
        for (int i = 0; i <= 2 * degree; i++) {
            const double area = strip / (i + 1);
            for (int j = 0; i + j <= 2 * degree; j++) {
                moments->outline[i][j] += length * power[j];
                moments->area[i][j] += area * power[j];
            }
            length *= u;
            strip *= u;
        }
    }
}

typedef double matrix[RODEO_MAX_MODES][RODEO_MAX_MODES];

/* The powers are in order of degree, so a lower degree's matrix is a leading block. */
static void fill_matrix(int degree, const double (*moment)[POWERS], matrix out) {
    for (int m = 0, row = 0; m <= degree; m++)
        for (int i = 0; i <= m; i++, row++)
            for (int n = 0, column = 0; n <= degree; n++)
                for (int j = 0; j <= n; j++, column++)
                    out[row][column] = moment[i + j][m - i + n - j];
}

/* Of a leading block of a symmetric matrix, whose lower half is given. */
static double greatest_eigenvalue(int size, matrix given) {
    matrix copy;
    double value[RODEO_MAX_MODES], work[3 * RODEO_MAX_MODES];
    memcpy(copy, given, sizeof copy);
    blas_enter();
    const int info = LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'N', 'L', size, *copy, RODEO_MAX_MODES,
                                        value, work, LENGTH(work));
    blas_leave();
    return info == 0 ? value[size - 1] : INFINITY;
}

/* Rewrites `other` for polynomials that are orthonormal under `mass`; false if there are none. */
static bool divide(int degree, const double (*other)[POWERS], const double (*mass)[POWERS],
                   matrix out) {
    matrix factor;
    fill_matrix(degree, mass, factor);
    fill_matrix(degree, other, out);
    const int size = RODEO_MODES(degree), step = RODEO_MAX_MODES;
    blas_enter();
    const bool definite =
        LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', size, *factor, step) == 0 &&
        LAPACKE_dsygst_work(LAPACK_COL_MAJOR, 1, 'L', size, *out, step, *factor, step) == 0;
    blas_leave();
    return definite;
}

struct merged_quality merged_quality_of(const struct merged_outline *cell, int low_degree,
                                        int high_degree) {
    struct path merged = {0}, plain = {0};
    trace(cell, &merged);
    trace(&(struct merged_outline){.corner = {cell->corner[0], cell->corner[1], cell->corner[2]}},
          &plain);
    const struct axes axes = principal_axes(&merged);
    struct integrals whole = {0}, part = {0}, alone = {0};
    integrate(&merged, axes, high_degree, &whole);
    integrate(&plain, axes, high_degree, &part);
    integrate(&plain, principal_axes(&plain), high_degree, &alone);
    free(merged.point);
    free(plain.point);
    matrix rate, plain_rate, share;
    if (!divide(high_degree, whole.outline, whole.area, rate) ||
        !divide(high_degree, alone.outline, alone.area, plain_rate) ||
        !divide(high_degree, part.area, whole.area, share))
        return (struct merged_quality){INFINITY, 0};
    struct merged_quality merit = {0, 1 / greatest_eigenvalue(RODEO_MODES(high_degree), share)};
    for (int degree = low_degree; degree <= high_degree; degree++)
        merit.stiffness =
            greater(merit.stiffness, greatest_eigenvalue(RODEO_MODES(degree), rate) /
                                         greatest_eigenvalue(RODEO_MODES(degree), plain_rate));
    return merit;
}
