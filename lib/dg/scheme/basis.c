/* The orthonormal basis of the triangle: products of Legendre and Jacobi polynomials in collapsed
 * coordinates (Dubiner 1991, J. Sci. Comput. 6). */
#include "dg/element.h"

#include <math.h>
#include <rodeo/simd.h>
#include <rodeo/subcells.h>

/* A value with its derivatives in xi and eta. */
struct jet {
    double value, d_xi, d_eta;
};

static struct jet times(struct jet a, struct jet b) {
    return (struct jet){a.value * b.value, a.d_xi * b.value + a.value * b.d_xi,
                        a.d_eta * b.value + a.value * b.d_eta};
}

static struct jet mix(double a, struct jet f, double b, struct jet g) {
    return (struct jet){a * f.value + b * g.value, a * f.d_xi + b * g.d_xi,
                        a * f.d_eta + b * g.d_eta};
}

static const struct jet zero = {0, 0, 0}, one = {1, 0, 0};

/* The Jacobi polynomial P(alpha, 0) of degree n >= 1 at x, from the two before it. */
static inline __attribute__((always_inline)) struct jet
next_jacobi(int n, double alpha, struct jet x, struct jet last, struct jet before) {
    const double s = 2 * n + alpha, scale = 1 / (2 * n * (n + alpha) * (s - 2));
    const struct jet factor = mix(s * (s - 2), x, alpha * alpha, one);
    return mix(scale * (s - 1), times(factor, last), -2 * scale * (n + alpha - 1) * (n - 1) * s,
               before);
}

/* With a constant degree, its loops unroll, and its roots and quotients become constants. */
static inline __attribute__((always_inline)) void evaluate(int degree, double xi, double eta,
                                                           int stride, double *value, double *d_xi,
                                                           double *d_eta) {
    /* `across` is (1 - eta)^p times Legendre's P_p of s / (1 - eta). Its recurrence has no
     * division, so it holds at the corner eta = 1 and beyond it. */
    const struct jet s = {2 * xi + eta - 1, 2, 1}, t = {1 - eta, 0, -1}, x = {2 * eta - 1, 0, 2};
    struct jet across = one, across_before = zero;
#pragma GCC unroll 6
    for (int p = 0; p <= degree; p++) {
        struct jet along = one, along_before = zero;
#pragma GCC unroll 6
        for (int d = p; d <= degree; d++) {
            const struct jet mode = times(across, along);
            const double norm = sqrt((2 * p + 1) * (d + 1));
            const int i = d * (d + 1) / 2 + p;
            value[i * stride] = norm * mode.value;
            if (d_xi && d_eta) {
                d_xi[i] = norm * mode.d_xi;
                d_eta[i] = norm * mode.d_eta;
            }
            const struct jet next = next_jacobi(d - p + 1, 2 * p + 1, x, along, along_before);
            along_before = along;
            along = next;
        }
        const struct jet next = mix((2.0 * p + 1) / (p + 1), times(s, across), -p / (p + 1.0),
                                    times(times(t, t), across_before));
        across_before = across;
        across = next;
    }
}

void basis_reference(int degree, double xi, double eta, double *value, double *d_xi,
                     double *d_eta) {
    /* Most calls are for values alone, at these degrees. */
    switch (d_xi ? 0 : degree) {
    case 1:
        evaluate(1, xi, eta, 1, value, NULL, NULL);
        break;
    case 2:
        evaluate(2, xi, eta, 1, value, NULL, NULL);
        break;
    case 3:
        evaluate(3, xi, eta, 1, value, NULL, NULL);
        break;
    case 4:
        evaluate(4, xi, eta, 1, value, NULL, NULL);
        break;
    default:
        evaluate(degree, xi, eta, 1, value, d_xi, d_eta);
    }
}

void basis_modes(const rodeo_mesh *mesh, int32_t cell, int degree, double x, double y,
                 double *value, double *dx, double *dy) {
    const struct frame frame = cell_frame(mesh, cell);
    double at[2];
    frame_to_reference(&frame, x, y, at);
    if (!dx && !dy) {
        basis_reference(degree, at[0], at[1], value, NULL, NULL);
        return;
    }
    double d_xi[RODEO_MAX_MODES] = {0}, d_eta[RODEO_MAX_MODES] = {0};
    basis_reference(degree, at[0], at[1], value, d_xi, d_eta);
    double *const derivative[2] = {dx, dy};
    for (int d = 0; d < 2; d++)
        for (int i = 0; derivative[d] && i < RODEO_MODES(degree); i++)
            derivative[d][i] = d_xi[i] * frame.gradient[0][d] + d_eta[i] * frame.gradient[1][d];
}

RODEO_INLINE void at_points(int degree, const struct frame *frame, int count,
                            const double *restrict x, const double *restrict y,
                            double *restrict modes) {
    const struct frame f = *frame;
    for (int first = 0; first < count; first += MAX_WIDTH) {
        _Alignas(64) double rows[RODEO_MAX_MODES][MAX_WIDTH];
#pragma omp simd
        for (int l = 0; l < MAX_WIDTH; l++) {
            const double dx = x[first + l] - f.origin[0], dy = y[first + l] - f.origin[1];
            evaluate(degree, dx * f.gradient[0][0] + dy * f.gradient[0][1],
                     dx * f.gradient[1][0] + dy * f.gradient[1][1], MAX_WIDTH, &rows[0][l], NULL,
                     NULL);
        }
#pragma GCC unroll 21
        for (int i = 0; i < RODEO_MODES(degree); i++)
            __builtin_memcpy(modes + i * count + first, rows[i], sizeof rows[i]);
    }
}

RODEO_INLINE void at_degree(int degree, const struct frame *frame, int count, const double *x,
                            const double *y, double *modes) {
#pragma GCC unroll 6
    for (int constant = 0; constant <= RODEO_MAX_DEGREE; constant++)
        if (constant == degree)
            at_points(constant, frame, count, x, y, modes);
}
RODEO_VARIANTS(at_degree,
               (int degree, const struct frame *frame, int count, const double *x, const double *y,
                double *modes),
               (degree, frame, count, x, y, modes));

void basis_at_points(rodeo_isa isa, int degree, const struct frame *frame, int count,
                     const double *x, const double *y, double *modes) {
    at_degree_variants[isa](degree, frame, count, x, y, modes);
}

double lagrange(int nodes, const double *node, int i, double x, double *slope) {
    double value = 1, rate = 0;
    for (int j = 0; j < nodes; j++)
        if (j != i) {
            rate = (rate * (x - node[j]) + value) / (node[i] - node[j]);
            value *= (x - node[j]) / (node[i] - node[j]);
        }
    if (slope)
        *slope = rate;
    return value;
}

/* The coefficient of x^k in the Legendre polynomial of degree n, moved to [0, 1]. */
static double legendre_coefficient(int n, int k) {
    double coefficient = n % 2 ? -1 : 1;
    for (int j = 1; j <= k; j++)
        coefficient *= -(double)(n - j + 1) * (n + j) / (j * j);
    return coefficient;
}

void basis_time_fit(int degree, int count, double fit[][RODEO_MAX_DEGREE + 1]) {
    double time[RODEO_MAX_DEGREE + 1], weight[RODEO_MAX_DEGREE + 1];
    gauss_rule(count, time, weight);
    for (int k = 0; k <= degree; k++)
        for (int g = 0; g < count; g++) {
            fit[k][g] = 0;
            for (int n = k; n <= degree; n++)
                fit[k][g] += (2 * n + 1) * legendre_coefficient(n, k) * weight[g] *
                             legendre(n, 2 * time[g] - 1, NULL);
        }
}

struct frame cell_frame(const rodeo_mesh *mesh, int32_t cell) {
    const double *a = mesh->node[mesh->corner[cell][0]], *b = mesh->node[mesh->corner[cell][1]],
                 *c = mesh->node[mesh->corner[cell][2]];
    const double u[2] = {b[0] - a[0], b[1] - a[1]}, v[2] = {c[0] - a[0], c[1] - a[1]};
    const double det = u[0] * v[1] - u[1] * v[0];
    return (struct frame){{a[0], a[1]},
                          {{u[0], u[1]}, {v[0], v[1]}},
                          {{v[1] / det, -v[0] / det}, {-u[1] / det, u[0] / det}}};
}

void frame_to_world(const struct frame *frame, double xi, double eta, double *x, double *y) {
    *x = frame->origin[0] + xi * frame->axis[0][0] + eta * frame->axis[1][0];
    *y = frame->origin[1] + xi * frame->axis[0][1] + eta * frame->axis[1][1];
}

void frame_to_reference(const struct frame *frame, double x, double y, double reference[2]) {
    for (int i = 0; i < 2; i++)
        reference[i] = (x - frame->origin[0]) * frame->gradient[i][0] +
                       (y - frame->origin[1]) * frame->gradient[i][1];
}

void edge_point(int edge, double along, double reference[2]) {
    const double xi[3] = {along, 1 - along, 0}, eta[3] = {0, along, 1 - along};
    reference[0] = xi[edge];
    reference[1] = eta[edge];
}

void modes_sum(int count, const double (*modes)[VARS], const double *value, double state[VARS]) {
    double sum[VARS] = {0};
    for (int i = 0; i < count; i++)
        for (int v = 0; v < VARS; v++)
            sum[v] += value[i] * modes[i][v];
    for (int v = 0; v < VARS; v++)
        state[v] = sum[v];
}

int subcell_at(int n, const double reference[2]) {
    double xi = fmax(reference[0], 0), eta = fmax(reference[1], 0);
    const double scale = n * (1 - 1e-12) / fmax(1, xi + eta);
    xi *= scale;
    eta *= scale;
    const int i = (int)xi, j = (int)eta;
    return rodeo_subcell(n, i, j, xi - i + eta - j > 1);
}
