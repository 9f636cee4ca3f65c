/* A block of cells while its predictor is built. */
#ifndef CORE_KERNEL_PREDICTION_H
#define CORE_KERNEL_PREDICTION_H

#include "scheme/kernel/operators.h"

/* The state, then the five fluxes that are not linear in it. Variable v has its flux in x at
 * FLUX_OF[v], and its flux in y right after that. */
enum { RHO, MX, MY, ENERGY, FXX, FXY, FYY, FEX, FEY, FIELDS };
static const int FLUX_OF[4] = {MX, FXX, FXY, FEX};

struct prediction {
    lanes field[FIELDS][TERMS]; /* polynomials of total degree DEGREE in space and time */
    lanes metric[4];            /* times the step */
    lanes step;
    double gamma;
    const struct model *model;
    const lanes *geometry;
    /* In a viscous flow: u, v and e; the viscous tensor; and that without Sutherland's viscosity.
     */
    const struct viscous_kernels *viscous;
    lanes gas[3][TERMS], tensor[TENSOR][TERMS], strain[TENSOR][TERMS];
    const struct block_source *source;
    const struct block_reaction *reaction;
    const char *wanted[2]; /* blocks of the solution arrays that will be needed next */
};

INLINE const lanes *block_geometry(const struct scheme *scheme, int32_t block) {
    return (const lanes *)scheme->layout.geometry + (size_t)block * GEOMETRY_FIELDS;
}

INLINE lanes *block_modes(const double *solution, int32_t block) {
    return (lanes *)solution + (size_t)block * MODES * 4;
}

#endif
