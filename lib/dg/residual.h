/* The scheme without its time steps: the right-hand side of dU/dt = R(U, t). Arrays hold the owned
 * cells as [cell][mode][variable]. Between steps, on the main thread. */
#ifndef DG_RESIDUAL_H
#define DG_RESIDUAL_H

#include "base/memory.h"
#include "dg/scheme.h"

struct limiting;

const rodeo_mesh *scheme_mesh(const struct scheme *scheme);
/* The accepted solution. The second includes scheme_solution_changed, and is collective. */
void scheme_get_state(const struct scheme *scheme, double *state);
void scheme_put_state(struct scheme *scheme, const double *state);

enum residual_option {
    /* A far field's vortex and the shock stress's viscosity follow `state`. Otherwise they keep
     * the values that they have, and each cell's rate depends only on its stencil. */
    RESIDUAL_FOLLOW = 1,
    /* The ghost states that it replaces count for scheme_take_replaced_ghosts, as a step's do. */
    RESIDUAL_COUNT_GHOSTS = 2,
    /* It has the limiter's shock stress, which no step has; see limiting_hold. */
    RESIDUAL_SHOCK_STRESS = 4
};

/* Sets `rate` to R(state, time): the limit of a short step's change over its length. That includes
 * the artificial viscosity of `limiting`, which may be NULL, but no other limiter and no forcing. A
 * steady problem's data see the time 0. The solution, the time step and the far field stay as they
 * were. Collective. */
void scheme_residual(struct scheme *scheme, const struct limiting *limiting, int options,
                     double time, const double *state, double *rate);

/* Changes one value of the state of the last residual. The next one takes that if its own is NULL.
 */
void scheme_nudge(const struct scheme *scheme, int32_t cell, int index, double value);

/* Frees the tables of the shock stress, until a residual needs them again. */
void scheme_drop_stress_points(const struct scheme *scheme);

/* Appends the cells whose modes an owned cell's rate depends on: itself first, and each once. */
void scheme_stencil(const struct scheme *scheme, int32_t cell, struct list *cells);

/* The step that an owned cell could take, after scheme_solution_changed. */
double scheme_stable_step(const struct scheme *scheme, int32_t cell);

/* By owned cell: the share of `change`, up to 1, that leaves at least `kept` of the density and of
 * the pressure at every point where the scheme takes a flux. */
void scheme_safe_shares(const struct scheme *scheme, const double *state, const double *change,
                        double kept, double *share);

#endif
