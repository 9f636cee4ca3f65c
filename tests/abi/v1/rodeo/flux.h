/* Flux plugins: the numerical flux between two states. */
#ifndef RODEO_FLUX_H
#define RODEO_FLUX_H

#include <rodeo/host.h>

/* Arrays of `count` values each, with no promise of alignment. Outputs overlap nothing. */
typedef struct rodeo_flux_batch {
    size_t size;
    size_t count; /* any number from 0 up */
    const double *left[4], *right[4];
    const double *nx, *ny; /* the unit normal, from left to right */
    double *flux[4];       /* out: the flux along the normal, per unit length */
} rodeo_flux_batch;

typedef struct rodeo_flux_ops {
    size_t size;
    /* Runs on many threads at once, so it must not change the instance. A state may be
     * non-physical: give NaN or any number for that point, and carry on. */
    void (*flux)(const void *self, const rodeo_flux_batch *batch);
} rodeo_flux_ops;

#endif
