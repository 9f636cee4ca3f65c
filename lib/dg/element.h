/* What every cell of one degree shares: the reference triangle, its basis and its quadrature. */
#ifndef DG_ELEMENT_H
#define DG_ELEMENT_H

#include "base/state.h"
#include <rodeo/basis.h>
#include <rodeo/host.h>

#define MAX_POINTS (RODEO_MAX_DEGREE + 1) /* on an interface */
/* On a patch's curve. */
#define MAX_CURVE_POINTS (MAX_POINTS * MAX_POINTS / 2)
#define MAX_TIMES (RODEO_MAX_DEGREE + 1)
/* The most lengths of step that local time stepping uses. */
#define MAX_LEVELS 8
#define MAX_WIDTH 8 /* of a vector */
/* The Gauss times that integrate a flux to the order of the scheme. */
#define FLUX_TIMES(degree) ((degree) / 2 + 1)
/* Interfaces take two times at most, and a tail corrects for that; kernel/traces.h explains. */
#define INTERFACE_TIMES(degree) ((degree) < 2 ? 1 : 2)
#define TAIL_ROWS(degree) ((degree) < 4 ? 0 : (degree)-3)

/* Points of one cell, with its modes there as [mode][point]; rows are padded with zeros. */
#define PADDED(count) (((count) + MAX_WIDTH - 1) / MAX_WIDTH * MAX_WIDTH)
struct point_set {
    int count;
    double *modes;
    double *weight;      /* where it is a quadrature: over the triangle's area */
    double *over_radius; /* of a quadrature in an axisymmetric flow, and 0 on the axis; or NULL */
};

struct element {
    int degree, modes, terms, points, times;
    int trace_rows, tail_rows;                    /* a trace includes its tail */
    double point[MAX_POINTS], weight[MAX_POINTS]; /* on an interface */
    double time[MAX_TIMES], time_weight[MAX_TIMES];
    double interface_time[2]; /* of equal weight */
    struct point_set edge[3]; /* with weights that sum to 1 */
};

extern const rodeo_basis scheme_basis;

/* The orthonormal (Dubiner) basis of rodeo/basis.h. Checkpoints and plugins rely on its order. */
/* Mode d (d + 1) / 2 + p has degree d, and is even or odd, as p is, under the reflection that swaps
 * corners 0 and 1. The derivatives may be NULL. */
void basis_reference(int degree, double xi, double eta, double *value, double *d_xi, double *d_eta);
void basis_modes(const rodeo_mesh *mesh, int32_t cell, int degree, double x, double y,
                 double *value, double *dx, double *dy);
/* The sum of `count` modes with the given values. */
void modes_sum(int count, const double (*modes)[VARS], const double *value, double state[VARS]);
/* fit[k][g] maps values at `count` Gauss times to the coefficient of tau^k in their L2 projection
 * on the polynomials of a degree. */
void basis_time_fit(int degree, int count, double fit[][RODEO_MAX_DEGREE + 1]);

/* The affine map of a cell. */
struct frame {
    double origin[2];
    double axis[2][2];     /* [xi or eta][x or y] */
    double gradient[2][2]; /* of xi and of eta */
};
struct frame cell_frame(const rodeo_mesh *mesh, int32_t cell);
void frame_to_world(const struct frame *frame, double xi, double eta, double *x, double *y);
void frame_to_reference(const struct frame *frame, double x, double y, double reference[2]);
/* The modes at a multiple of MAX_WIDTH points, as [mode][point]. */
void basis_at_points(rodeo_isa isa, int degree, const struct frame *frame, int count,
                     const double *x, const double *y, double *modes);
/* The reference point at `along`, from 0 to 1, of an edge. */
void edge_point(int edge, double along, double reference[2]);
/* The subcell, of n * n, that is nearest to a reference point. */
int subcell_at(int n, const double reference[2]);

/* Gauss-Legendre rules on [0, 1] and rules on the triangle, as rodeo_basis describes them. */
/* Enough for any rule that the scheme itself asks for. */
#define MAX_RULE_POINTS 64

/* Lagrange's polynomial of node i, and its slope unless that is NULL. */
double lagrange(int nodes, const double *node, int i, double x, double *slope);
/* Legendre's polynomial on [-1, 1], and its slope inside that range unless `slope` is NULL. */
double legendre(int degree, double x, double *slope);
void gauss_rule(int n, double *point, double *weight);
/* Up to degree 10 the rule has the triangle's symmetries. */
int triangle_rule(int exact, double *xi, double *eta, double *weight);

#endif
