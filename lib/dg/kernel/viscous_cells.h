/* The viscous terms of one cell, at boundaries and between clusters. Vectors run over points.
 *
 * These points may lie outside the triangle, where a projection of u, v and e would stray. So they
 * take the state itself, and the chain rule. */
#ifndef DG_KERNEL_VISCOUS_CELLS_H
#define DG_KERNEL_VISCOUS_CELLS_H

#include "dg/kernel/prediction.h"

#include <string.h>

/* The modes of a state, and of its derivatives in x and y. */
struct gradient_modes {
    _Alignas(32) row of[3][MODES];
};

static void modes_with_gradient(const double (*terms)[VARS], double tau,
                                const double metric[METRIC], struct gradient_modes *out) {
    modes_at_time(terms, tau, out->of[0]);
    out->of[1][0] = out->of[2][0] = (row){0};
    FOR_UNROLLED (int i = 0; i < LOWER; i++)
        SLOPES_OF(out->of[1][i], out->of[2][i], i, out->of[0], MODES, metric);
}

/* Fills u, v and e with their derivatives, and after those the density's two. */
static void gas_at_points(const struct gradient_modes *modes, const struct point_set *set,
                          int first, lanes gas[GRADED + 2]) {
    lanes state[VARS];
    state_at_points(MODES, modes->of[0], set, first, state);
    GAS_OF_STATE(gas, state);
    gas[HOOP] =
        set->over_radius ? gas[GAS_V] * *(const lanes *)(set->over_radius + first) : splat(0);
    const lanes over_rho = 1 / state[RHO], total = state[RHO_E] * over_rho;
    FOR_UNROLLED (int d = 0; d < 2; d++) {
        lanes slope[VARS];
        state_at_points(LOWER, modes->of[1 + d], set, first, slope);
        gas[GRADED + d] = slope[RHO];
        gas[U_X + d] = (slope[RHO_U] - gas[GAS_U] * slope[RHO]) * over_rho;
        gas[V_X + d] = (slope[RHO_V] - gas[GAS_V] * slope[RHO]) * over_rho;
        gas[E_X + d] = (slope[RHO_E] - total * slope[RHO]) * over_rho - gas[GAS_U] * gas[U_X + d] -
                       gas[GAS_V] * gas[V_X + d];
    }
}

static void sample_gas(const double (*terms)[VARS], double tau, const double metric[METRIC],
                       const struct point_set *set, double (*out)[GRADED]) {
    struct gradient_modes modes;
    modes_with_gradient(terms, tau, metric, &modes);
    for (int first = 0; first < set->count; first += WIDTH) {
        lanes gas[GRADED + 2];
        gas_at_points(&modes, set, first, gas);
        for (int lane = 0; lane < WIDTH && first + lane < set->count; lane++)
            FOR_UNROLLED (int f = 0; f < GRADED; f++)
                out[first + lane][f] = gas[f][lane];
    }
}

/* The means over the element's times, given their modes, of the gas and of its tensor with the
 * work. */
static void mean_tensor(const struct scheme *scheme, const struct gradient_modes modes[TIMES],
                        const struct point_set *set, int first, lanes mean_gas[GRADED + 2],
                        lanes mean[TENSOR]) {
    const struct transport *transport = &scheme->model.transport;
    memset(mean_gas, 0, (GRADED + 2) * sizeof *mean_gas);
    memset(mean, 0, TENSOR * sizeof *mean);
    FOR_ROLLED (int g = 0; g < scheme->element.times; g++) {
        lanes gas[GRADED + 2], tensor[TENSOR];
        gas_at_points(&modes[g], set, first, gas);
        const lanes mu = viscosity_of(transport, positive_energy(gas[GAS_E]));
        VISCOUS_TENSOR(tensor, transport, mu, gas);
        ADD_WORK(tensor, gas[GAS_U], gas[GAS_V]);
        FOR_UNROLLED (int t = 0; t < TENSOR; t++)
            mean[t] += scheme->element.time_weight[g] * tensor[t];
        FOR_UNROLLED (int f = 0; f < GRADED + 2; f++)
            mean_gas[f] += scheme->element.time_weight[g] * gas[f];
    }
}

static void cell_trace(const struct scheme *scheme, const double (*terms)[VARS], const double *tau,
                       const struct point_set *set, const double metric[METRIC],
                       const double normal[2], double (*out)[VISCOUS_VALUES]) {
    struct gradient_modes modes[TIMES];
    FOR_ROLLED (int g = 0; g < scheme->element.times; g++)
        modes_with_gradient(terms, tau[g], metric, &modes[g]);
    for (int first = 0; first < POINTS; first += WIDTH) {
        lanes gas[GRADED + 2], tensor[TENSOR];
        mean_tensor(scheme, modes, set, first, gas, tensor);
        lanes value[VISCOUS_VALUES] = {gas[GAS_U], gas[GAS_V], gas[GAS_E]};
        TENSOR_ALONG(value + TRACE_FLUX, tensor, normal[0], normal[1]);
        value[TRACE_SLOPE] = gas[GRADED] * normal[0] + gas[GRADED + 1] * normal[1];
        value[TRACE_DENSITY] = splat(terms[0][RHO]);
        for (int lane = 0; lane < WIDTH && first + lane < POINTS; lane++)
            FOR_UNROLLED (int f = 0; f < VISCOUS_VALUES; f++)
                out[first + lane][f] = value[f][lane];
    }
}

static void integrate_fluxes(const struct point_set *set, const double (*flux)[2][VARS],
                             const double metric[METRIC], double scale, double (*sum)[VARS]) {
    struct directed moments = {0};
    for (int p = 0; p < set->count; p++) {
        row in[2];
        memcpy(in, flux[p], sizeof in);
        const double weight = scale * set->weight[p];
        const row a = weight * (metric[A_X] * in[0] + metric[A_Y] * in[1]);
        const row b = weight * (metric[B_X] * in[0] + metric[B_Y] * in[1]);
        add_moments(set, p, &a, &b, &moments);
    }
    add_against_gradients(&moments, sum);
}

/* Adds the integrals of TENSOR_SPREAD against the modes, at one vector of points. */
static void integrate_spread(const struct point_set *set, int first, const lanes tensor[TENSOR],
                             lanes weight, double (*sum)[VARS]) {
    lanes rate[3];
    TENSOR_SPREAD(rate, tensor);
    weight *= *(const lanes *)(set->over_radius + first);
    for (int p = 0; p < WIDTH && first + p < set->count; p++)
        FOR_ROLLED (int i = 0; i < MODES; i++)
            FOR_UNROLLED (int f = 0; f < 3; f++)
                sum[i][RHO_U + f] +=
                    set->modes[i * PADDED(set->count) + first + p] * weight[p] * rate[f][p];
}

static void viscous_volume(const struct scheme *scheme, const double (*terms)[VARS],
                           const struct point_set *set, const double metric[METRIC], double step,
                           double (*sum)[VARS]) {
    struct gradient_modes modes[TIMES];
    struct directed moments = {0};
    FOR_ROLLED (int g = 0; g < scheme->element.times; g++)
        modes_with_gradient(terms, scheme->element.time[g], metric, &modes[g]);
    for (int first = 0; first < set->count; first += WIDTH) {
        lanes gas[GRADED + 2], tensor[TENSOR];
        mean_tensor(scheme, modes, set, first, gas, tensor);
        const lanes weight = -step * *(const lanes *)(set->weight + first);
        if (set->over_radius)
            integrate_spread(set, first, tensor, -weight, sum);
        _Alignas(32) row flux[2][WIDTH];
        FOR_UNROLLED (int d = 0; d < 2; d++) {
            lanes along[VARS] = {splat(0)};
            TENSOR_ALONG(along + RHO_U, tensor, weight * metric[2 * d], weight * metric[2 * d + 1]);
            store_rows(along, (double *)flux[d], VARS);
        }
        FOR_ROLLED (int p = 0; p < WIDTH; p++)
            add_moments(set, first + p, &flux[0][p], &flux[1][p], &moments);
    }
    add_against_gradients(&moments, sum);
}

#endif
