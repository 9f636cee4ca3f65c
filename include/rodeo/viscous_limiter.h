/* A limiter's ability to give each cell an artificial viscosity, as a smooth function of its modes.
 * Unlike `limit`, that is a term of the equations, so Newton's method and the adjoint see it too.
 *
 * The host diffuses the four conserved variables inside the cell. The viscosity has the given value
 * at the centre of an equilateral cell, stretches with any other, and fades to nothing across the
 * edges. So the cell keeps its mean, and its part of degree n decays at the rate
 *
 *     2 n (n + 2) viscosity / width^2.
 *
 * A step takes that decay implicitly, from its candidate and before `limit`, so no viscosity is too
 * large for the time step. Newton's method does not call `limit`.
 *
 * That leaves streaks behind a strong shock. So the steady equations that Newton's method solves
 * may have a shock stress as well: a viscous stress that acts across edges, keeps the total
 * enthalpy, and spreads a shock until the polynomials resolve it.
 *
 * An error estimate solves one degree above the case's. Its instance is set up with the case's
 * degree all the same, and so judges each cell by the modes that the solution has. */
#ifndef RODEO_VISCOUS_LIMITER_H
#define RODEO_VISCOUS_LIMITER_H

#include <rodeo/limiter.h>

/* A limiter's rodeo_plugin.ability gives a rodeo_viscosity_ops for this name. It cannot have the
 * subcell ability as well. */
#define RODEO_VISCOSITY_ABILITY "artificial-viscosity"

/* Cells side by side, one in each lane. A lane whose cell is -1 is empty and holds any numbers. */
typedef struct rodeo_viscosity_batch {
    size_t size;
    const int32_t *cell; /* [lane] */
    const double *width; /* [lane]: the diameter of the triangle's incircle */
    const double (*modes)[RODEO_VARS][RODEO_LANES]; /* [mode][variable][lane]; see basis.h */
    /* The same polynomials, in a basis that is ordered by degree too, but orthonormal over the cell
     * and its patches; so row 0 is their mean. Without patches these are the modes. */
    const double (*spectrum)[RODEO_VARS][RODEO_LANES];
    double *viscosity; /* [lane], out: a length squared over a time; all 0 on entry */
    /* The shock stress acts too, so this viscosity need only guard against what that leaves, such
     * as a vacuum at a corner. Only hosts that call `shock_viscosity` have it. */
    int32_t with_shock_stress;
} rodeo_viscosity_batch;

/* The gas in the cells round a vertex. */
typedef struct rodeo_compression {
    size_t size;
    double state[RODEO_VARS]; /* the mean of theirs */
    double rate;              /* of compression: -div u in the plane, with the jumps; above 0 */
    double spacing;           /* of the vertices, along the density's gradient */
} rodeo_compression;

typedef struct rodeo_viscosity_ops {
    size_t size;
    /* Gives each cell a viscosity of 0 or more, from its own lane alone. It should have two
     * continuous derivatives, and be 0 where the flow is resolved. A candidate may be non-physical;
     * whatever is not above 0 counts as 0. Runs on many threads at once, after `setup`. */
    void (*viscosity)(const void *self, const rodeo_viscosity_batch *batch);
    /* Optional; the first hosts do not call it. The shock stress's dynamic viscosity at a vertex,
     * which the host then smooths over two more rings of cells. In a plane shock the stress is that
     * times du/dx. Smoothness and threads as above. Not called at degree 0. */
    double (*shock_viscosity)(const void *self, const rodeo_compression *at);
} rodeo_viscosity_ops;

#endif
