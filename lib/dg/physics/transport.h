/* Viscous stress and heat conduction in a Newtonian gas, with Stokes's hypothesis and a constant
 * Prandtl number. The viscosity is constant, or follows Sutherland's law (1893, Phil. Mag. 36).
 *
 * They act on three quantities: u, v and the internal energy e per mass. As macros, the laws serve
 * vectors as well as numbers. */
#ifndef DG_PHYSICS_TRANSPORT_H
#define DG_PHYSICS_TRANSPORT_H

#include "base/state.h"

#include <stdbool.h>

struct transport {
    double mu;         /* 0 in an inviscid flow; under Sutherland's law, its factor */
    double conduction; /* gamma / Pr: the heat flux is -conduction mu grad e */
    bool sutherland;
    double offset; /* Sutherland's S, as an energy */
};

/* `root` is the square root of e. */
#define SUTHERLAND(transport, e, root)                                                             \
    ((transport)->mu * (e) * (root) / ((e) + (transport)->offset))

static inline double viscosity_at(const struct transport *transport, double e) {
    return transport->sutherland ? SUTHERLAND(transport, e, sqrt(e)) : transport->mu;
}

/* The fastest of the rates at which momentum and heat diffuse, over mu / rho. */
static inline double diffusion_factor(const struct transport *transport) {
    return transport->conduction > 4.0 / 3 ? transport->conduction : 4.0 / 3;
}

/* A gas at one point: the three quantities; the rate of strain round the axis, which is v / y, and
 * 0 in a plane flow; then the three's derivatives. */
enum { GAS_U, GAS_V, GAS_E, HOOP, U_X, U_Y, V_X, V_Y, E_X, E_Y, GRADED };
/* The stress, and the flux of heat with its sign reversed; ADD_WORK adds the stress's work to that.
 */
enum { STRESS_XX, STRESS_XY, STRESS_YY, HEAT_X, HEAT_Y, TENSOR };

/* Fills a tensor from the derivatives in `gas`. */
#define VISCOUS_TENSOR(tensor, transport, mu, gas)                                                 \
    do {                                                                                           \
        (tensor)[STRESS_XX] =                                                                      \
            (mu) * (4.0 / 3 * (gas)[U_X] - 2.0 / 3 * ((gas)[V_Y] + (gas)[HOOP]));                  \
        (tensor)[STRESS_XY] = (mu) * ((gas)[U_Y] + (gas)[V_X]);                                    \
        (tensor)[STRESS_YY] =                                                                      \
            (mu) * (4.0 / 3 * (gas)[V_Y] - 2.0 / 3 * ((gas)[U_X] + (gas)[HOOP]));                  \
        (tensor)[HEAT_X] = (mu) * (transport)->conduction * (gas)[E_X];                            \
        (tensor)[HEAT_Y] = (mu) * (transport)->conduction * (gas)[E_Y];                            \
    } while (0)

/* The same for a jump of the three quantities across a unit normal. */
#define JUMP_TENSOR(tensor, transport, mu, jump, nx, ny)                                           \
    do {                                                                                           \
        const __typeof__((jump)[0]) as_slopes[GRADED] = {                                          \
            [U_X] = (jump)[0] * (nx), (jump)[0] * (ny), (jump)[1] * (nx),                          \
            (jump)[1] * (ny),         (jump)[2] * (nx), (jump)[2] * (ny)};                         \
        VISCOUS_TENSOR(tensor, transport, mu, as_slopes);                                          \
    } while (0)

#define ADD_WORK(tensor, u, v)                                                                     \
    do {                                                                                           \
        (tensor)[HEAT_X] += (tensor)[STRESS_XX] * (u) + (tensor)[STRESS_XY] * (v);                 \
        (tensor)[HEAT_Y] += (tensor)[STRESS_XY] * (u) + (tensor)[STRESS_YY] * (v);                 \
    } while (0)

/* The fluxes of the two momenta and of the energy along a normal. */
#define TENSOR_ALONG(flux, tensor, nx, ny)                                                         \
    do {                                                                                           \
        (flux)[0] = (tensor)[STRESS_XX] * (nx) + (tensor)[STRESS_XY] * (ny);                       \
        (flux)[1] = (tensor)[STRESS_XY] * (nx) + (tensor)[STRESS_YY] * (ny);                       \
        (flux)[2] = (tensor)[HEAT_X] * (nx) + (tensor)[HEAT_Y] * (ny);                             \
    } while (0)

/* In an axisymmetric flow, the divergence of a tensor is that in the plane plus these over y. The
 * radial one is less the hoop stress, which makes the three normal stresses add up to zero. */
#define TENSOR_SPREAD(rate, tensor)                                                                \
    do {                                                                                           \
        (rate)[0] = (tensor)[STRESS_XY];                                                           \
        (rate)[1] = 2 * (tensor)[STRESS_YY] + (tensor)[STRESS_XX];                                 \
        (rate)[2] = (tensor)[HEAT_Y];                                                              \
    } while (0)

/* Fills the first three values of `gas`. */
#define GAS_OF_STATE(gas, state)                                                                   \
    do {                                                                                           \
        const __typeof__((state)[RHO]) specific = 1 / (state)[RHO];                                \
        (gas)[GAS_U] = (state)[RHO_U] * specific;                                                  \
        (gas)[GAS_V] = (state)[RHO_V] * specific;                                                  \
        (gas)[GAS_E] = (state)[RHO_E] * specific -                                                 \
                       0.5 * ((gas)[GAS_U] * (gas)[GAS_U] + (gas)[GAS_V] * (gas)[GAS_V]);          \
    } while (0)

#endif
