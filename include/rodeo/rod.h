/* The parts of a boundary treatment: patches, stencils, the constrained least squares of
 * reconstruction for off-site data (ROD), and small dense algebra. The bundled treatments are made
 * of these. rodeo_boundary.rod points to the table.
 *
 * Matrices are stored row after row, without padding. A function that returns an int gives 0 if its
 * matrix is singular or not finite, and otherwise 1. */
#ifndef RODEO_ROD_H
#define RODEO_ROD_H

#include <rodeo/boundary.h>

#define RODEO_MAX_POINTS (RODEO_MAX_DEGREE + 1)
#define RODEO_MAX_CHORDS 16

/* A straight segment on which the flux is taken: a face or a chord. Its degree + 1 Gauss points and
 * their wall points are those that a batch has. */
typedef struct rodeo_site {
    int32_t face, cell;
    int32_t boundary;                /* whose condition holds */
    double weight[RODEO_MAX_POINTS]; /* they sum to 1 */
    rodeo_wall_point point[RODEO_MAX_POINTS], wall[RODEO_MAX_POINTS];
    /* The values of the cell's modes there, with a row for each point. */
    double at_point[RODEO_MAX_POINTS * RODEO_MAX_MODES];
    double at_wall[RODEO_MAX_POINTS * RODEO_MAX_MODES];
} rodeo_site;

/* The cells that a reconstruction looks at. The host owns it, until `destroy`. */
typedef struct rodeo_stencil {
    size_t size;
    int32_t count;
    const int32_t *member; /* the first is its own cell */
    /* Functions that are orthonormal under the weighted mean over all members and their patches.
     * Row i gives function i in the own cell's modes, and is 0 beyond column i. */
    const double *basis;
    /* A square matrix for each member: row i gives function i's share of that member's modes. */
    const double *fit;
} rodeo_stencil;

/* What the sample at a quadrature point counts for in a stencil's fit, if not its `area`. */
typedef double rodeo_weight(const void *context, double x, double y, double area);

typedef struct rodeo_rod {
    size_t size;

    /* These five are for `setup`. The first two patch every face, and return the number of
     * patches. Call one of them at most, and no add_patch; and offer the merging ability. */
    /* Up to the true boundary, at one degree above the solution's. */
    int32_t (*add_curves)(const rodeo_boundary *boundary);
    /* Up to chords of it, which makes any mesh a conformal one. Each arc that bends gets `parts` of
     * them, up to RODEO_MAX_CHORDS. In a batch, a chord's wall points and data are its arc's. */
    int32_t (*add_chords)(const rodeo_boundary *boundary, int parts);
    /* Of one of the boundary's faces, and of a patch from add_chords. */
    void (*face_site)(const rodeo_boundary *boundary, int32_t face, rodeo_site *site);
    void (*chord_site)(const rodeo_boundary *boundary, int32_t patch, rodeo_site *site);
    /* A cell alone, or with the `neighbours` that share a corner with it; it calls need_cell for
     * them. `weight` may be NULL. Returns NULL if the cells are too distorted. */
    const rodeo_stencil *(*stencil)(const rodeo_boundary *boundary, int32_t cell, int neighbours,
                                    rodeo_weight *weight, const void *context);

    /* These two are for `ghost` and `flux`. With a stencil, they give the least-squares fit to its
     * members' predictors, in its own cell's modes. With NULL, they give the predictor itself. */
    /* As rodeo_boundary.predictor. */
    void (*terms)(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch, int32_t i,
                  const rodeo_stencil *stencil, double (*terms)[RODEO_VARS]);
    /* At each time node: mode m at node g is modes[g * RODEO_MODES(degree) + m]. */
    void (*polynomials)(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                        int32_t i, const rodeo_stencil *stencil, double (*modes)[RODEO_VARS]);

    /* The rest serve any thread, but one at a time: keep what they give. */
    /* ROD's problem. Of the changes d that make `rows` times d equal to a mismatch, it finds the
     * least, for every mismatch at once: d is `change` times the mismatch, and `change` has a row
     * for each unknown and a column for each constraint.
     *
     * The size of d is the sum of its squared coefficients in `basis`, which is square like a
     * stencil's, or NULL for d's own. A constraint with a `slack` above 0 may be missed, at the
     * price of the miss's square over that; `slack` may be NULL. Constraints that all but coincide
     * count as one. */
    int (*least_change)(int unknowns, int constraints, const double *rows, const double *basis,
                        const double *slack, double *change);
    /* The inverse of Moore and Penrose, `columns` by `rows`. Singular values below `tolerance`
     * times the greatest count as 0. */
    int (*pseudo_inverse)(int rows, int columns, const double *matrix, double tolerance,
                          double *inverse);
    /* Replaces `right`, of n rows, by the inverse of the square `matrix` times it. */
    int (*solve)(int n, int columns, const double *matrix, double *right);
    /* Replaces the products of n functions with each other by a basis like a stencil's. */
    int (*orthonormalise)(int n, double *products);
} rodeo_rod;

/* product = a b, where a is `rows` by `inner`, and b is `inner` by `columns`. */
static inline void rodeo_multiply(int rows, int inner, int columns, const double *a,
                                  const double *b, double *product) {
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++) {
            double sum = 0;
            for (int k = 0; k < inner; k++)
                sum += a[i * inner + k] * b[k * columns + j];
            product[i * columns + j] = sum;
        }
}

#endif
