/* What a boundary means to friction and heat conduction: a rule from its condition, and a way to
 * carry that to the mesh from its treatment. A viscous case refuses a plugin without its part. */
#ifndef RODEO_VISCOUS_H
#define RODEO_VISCOUS_H

#include <rodeo/basis.h>

/* The three quantities that diffuse, in the frame of the normal out of the fluid. */
enum {
    RODEO_ACROSS = 0, /* the velocity along the normal; its flux is the viscous force on the gas */
    RODEO_ALONG = 1,  /* the same, to the left of the normal */
    RODEO_HEAT = 2    /* p / rho, which is R T; its flux is the heat that enters the gas */
};

typedef enum rodeo_hold {
    RODEO_NO_SLOPE = 0, /* its derivative along the normal is 0 */
    RODEO_GIVEN_VALUE = 1,
    RODEO_GIVEN_FLUX = 2 /* per unit of time and area */
} rodeo_hold;

/* What holds at one point, for each of the three. */
typedef struct rodeo_viscous_rule {
    rodeo_hold hold[3];
    double given[3];
} rodeo_viscous_rule;

/* A treatment's rodeo_plugin.ability gives a rodeo_viscous_ops for this name. */
#define RODEO_VISCOUS_ABILITY "viscous"

/* The host finds by how much a cell's polynomial misses the rule at the projections of a face's
 * degree + 1 Gauss points. These turn that into corrections at the Gauss points themselves, and are
 * indexed [Gauss point][projection]. */
typedef struct rodeo_carry {
    double value[RODEO_MAX_DEGREE + 1][RODEO_MAX_DEGREE + 1];
    /* From the flux along the true normal to that along the face's. */
    double flux[RODEO_MAX_DEGREE + 1][RODEO_MAX_DEGREE + 1];
} rodeo_carry;

typedef struct rodeo_viscous_ops {
    size_t size;
    /* Optional; without it the rule holds on the face itself, as it does on a patch's curve. The
     * chords of rod.h need none: the host shifts the mismatch to them as it is.
     * Main thread, after `setup`, for each face without patches of an owned cell. `carry` is zero
     * on entry. */
    rodeo_status (*carry)(void *self, int32_t face, rodeo_carry *carry);
} rodeo_viscous_ops;

#endif
