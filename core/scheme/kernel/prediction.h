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
    const struct block_source *source;
    const struct block_reaction *reaction;
    const char *wanted[2]; /* blocks of the solution arrays that will be needed next */
};

#endif
