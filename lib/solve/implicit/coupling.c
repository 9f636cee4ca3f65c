/* What the stored Jacobian leaves out, since it ties distant cells together: the far field's vortex
 * follows the load on the walls, and the shock stress's viscosity the flow round each cell. */
#include "solve/implicit/parts.h"

#include "dg/loads.h"
#include "dg/physics.h"
#include "dg/residual.h"

/* Of the load, as a share of its scale. The far field feels only a hundredth of that. */
#define DIFFERENCE_STEP 1e-5

struct coupling {
    size_t length;
    struct viscous_coupling *viscous; /* or NULL */
    /* For the two forces and the moment: the rates' slopes by each, and its own by the solution. */
    double *effect[LOAD_PARTS], *cause[LOAD_PARTS];
};

static void couple_far_field(struct arena *arena, struct coupling *coupling, struct scheme *scheme,
                             struct conditions *conditions) {
    const size_t length = coupling->length;
    SCOPED double *state = allocate(2 * length, sizeof *state);
    double *rate = state + length;
    scheme_get_state(scheme, state);
    scheme_residual(scheme, NULL, 0, 0, state, rate);
    const rodeo_load load = conditions_load(conditions);
    const rodeo_wall_load walls =
        wall_load(scheme, &(rodeo_load_query){.without_friction = true}, 0);
    for (int k = 0; k < LOAD_PARTS; k++) {
        rodeo_load moved = load;
        const double step = DIFFERENCE_STEP * walls.magnitude * (k < 2 ? 1 : walls.area);
        *(k < 2 ? &moved.force[k] : &moved.moment) += step;
        conditions_tell_load(conditions, &moved);
        scheme_residual(scheme, NULL, 0, 0, state, KEEP(arena, coupling->effect[k], length));
        for (size_t i = 0; i < length; i++)
            coupling->effect[k][i] = step > 0 ? (coupling->effect[k][i] - rate[i]) / step : 0;
        KEEP(arena, coupling->cause[k], length);
    }
    conditions_tell_load(conditions, &load);
    scheme_load_slopes(scheme, load.center, coupling->cause);
}

struct coupling *coupling_create(struct arena *arena, struct scheme *scheme,
                                 const struct limiting *limiting, struct conditions *conditions) {
    struct coupling *coupling = KEEP(arena, coupling, 1);
    coupling->length = (size_t)scheme_mesh(scheme)->owned * VARS * scheme_element(scheme)->modes;
    coupling->viscous = viscous_coupling_create(arena, limiting);
    if (conditions_follow_load(conditions))
        couple_far_field(arena, coupling, scheme, conditions);
    return coupling;
}

void coupling_add_transposed(const struct coupling *coupling, double factor, const double *in,
                             double *out) {
    if (coupling->viscous)
        viscous_coupling_add_transposed(coupling->viscous, factor, in, out);
    for (int k = 0; k < LOAD_PARTS && coupling->effect[k]; k++) {
        double amount = 0;
        for (size_t i = 0; i < coupling->length; i++)
            amount += coupling->effect[k][i] * in[i];
        amount = factor * over_ranks(REDUCE_SUM, amount);
        for (size_t i = 0; i < coupling->length; i++)
            out[i] += amount * coupling->cause[k][i];
    }
}
