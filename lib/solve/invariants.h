/* What a closed vessel conserves; steady/vessel.h finds and holds it. */
#ifndef SOLVE_INVARIANTS_H
#define SOLVE_INVARIANTS_H

#include "base/state.h"

#include <stdbool.h>

/* The last three are the momenta of the rigid motions that no wall resists. */
enum { VESSEL_MASS, VESSEL_ENERGY, VESSEL_MOMENTA, INVARIANTS = VESSEL_MOMENTA + 3 };

struct vessel {
    bool surveyed;
    struct invariant {
        bool held;
        /* It is the integral of the state, times these factors on 1, x and y. */
        double weight[VARS][3];
        /* That over the fluid's measure, which differs a little between meshes; at first NaN. */
        double mean;
    } invariant[INVARIANTS];
};

#endif
