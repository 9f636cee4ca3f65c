/* The viscous fluxes in the predictor, one power of time after another.
 *
 * u, v and e are projected like the fluxes. Their derivatives have one degree less, and so have the
 * viscous fluxes. That keeps the order, since diffusion shortens the stable step in proportion. */
#ifndef DG_KERNEL_VISCOUS_SERIES_H
#define DG_KERNEL_VISCOUS_SERIES_H

#include "dg/kernel/viscous_rings.h"

#include <string.h>

typedef lanes point_values[VOLUME_POINTS];

/* Power k of u, v and e at one point, from the state's powers up to k. */
INLINE void series_gas(int k, point_values state[][VARS], int p, point_values gas[3]) {
    const lanes over_rho = 1 / state[0][RHO][p];
    lanes specific[3][DEGREE + 1], twice_kinetic = EMPTY_SUM;
    FOR_UNROLLED (int f = 0; f < 3; f++)
        FOR_UNROLLED (int n = 0; n <= k; n++) {
            lanes rest = state[n][RHO_U + f][p];
            FOR_UNROLLED (int j = 0; j < n; j++)
                rest -= state[n - j][RHO][p] * specific[f][j];
            specific[f][n] = rest * over_rho;
        }
    FOR_UNROLLED (int j = 0; j <= k; j++)
        twice_kinetic += specific[0][j] * specific[0][k - j] + specific[1][j] * specific[1][k - j];
    gas[GAS_U][p] = specific[0][k];
    gas[GAS_V][p] = specific[1][k];
    gas[GAS_E][p] = specific[2][k] - 0.5 * twice_kinetic;
}

/* Power k of the tensor that a viscosity of `mu` would give. */
INLINE void differentiate(struct prediction *q, int k, double mu, const lanes *hoop,
                          lanes (*tensor)[TERMS]) {
    const int first = first_term(DEGREE, k);
    FOR_UNROLLED (int i = 0; i < RODEO_MODES(DEGREE - k - 1); i++) {
        lanes gas[GRADED], value[TENSOR];
        gas[HOOP] = hoop ? hoop[i] : splat(0);
        FOR_UNROLLED (int f = 0; f < 3; f++)
            SLOPES_OF(gas[U_X + 2 * f], gas[U_Y + 2 * f], i, q->gas[f] + first,
                      RODEO_MODES(DEGREE - k), q->geometry);
        VISCOUS_TENSOR(value, &q->model->transport, mu, gas);
        FOR_UNROLLED (int t = 0; t < TENSOR; t++)
            tensor[t][first + i] = value[t];
    }
}

/* A field's power n at one point of RULE[d]. This is for the rare paths, and stays rolled. */
static lanes power_at(const lanes *field, int n, int d, int p) {
    lanes sum = EMPTY_SUM;
    FOR_ROLLED (int i = 0; i < RODEO_MODES(d); i++)
        sum += RULE[d].point[p].mode[i] * field[first_term(DEGREE, n) + i];
    return sum;
}

/* The powers up to k of Sutherland's viscosity at one point, from those of e. */
static void sutherland_series(const struct transport *transport, int k, const lanes *e, lanes *mu) {
    lanes half_power[DEGREE + 1] = {root(e[0])};
    const lanes over_root = 0.5 / half_power[0], over_sum = 1 / (e[0] + transport->offset);
    for (int n = 0; n <= k; n++) {
        lanes rest = e[n], product = EMPTY_SUM;
        for (int j = 1; j < n; j++)
            rest -= half_power[j] * half_power[n - j];
        if (n > 0)
            half_power[n] = rest * over_root;
        for (int j = 0; j <= n; j++)
            product += transport->mu * e[j] * half_power[n - j];
        for (int j = 0; j < n; j++)
            product -= mu[j] * e[n - j];
        mu[n] = product * over_sum;
    }
}

/* Power k of the tensor, from the powers of the viscosity and of the strain. */
static void apply_sutherland(struct prediction *q, int k) {
    const int d = DEGREE - k - 1, first = first_term(DEGREE, k);
    for (int t = 0; t < TENSOR; t++)
        for (int i = 0; i < RODEO_MODES(d); i++)
            q->tensor[t][first + i] = EMPTY_SUM;
    for (int p = 0; p < RULE[d].points; p++) {
        lanes e[DEGREE + 1], mu[DEGREE + 1];
        for (int n = 0; n <= k; n++)
            e[n] = power_at(q->gas[GAS_E], n, d, p);
        e[0] = positive_energy(e[0]);
        sutherland_series(&q->model->transport, k, e, mu);
        for (int t = 0; t < TENSOR; t++) {
            lanes sum = EMPTY_SUM;
            for (int n = 0; n <= k; n++)
                sum += mu[k - n] * power_at(q->strain[t], n, d, p);
            for (int i = 0; i < RODEO_MODES(d); i++)
                q->tensor[t][first + i] += RULE[d].point[p].weighted[i] * sum;
        }
    }
}

/* Adds power k of the stress's work to that of the heat flux. */
INLINE void add_work(struct prediction *q, int k) {
    const struct rule rule = RULE[DEGREE - k - 1];
    const int modes = RODEO_MODES(DEGREE - k - 1);
    point_values work[2];
    FOR_ROLLED (int n = 0; n <= k; n++) {
        const lanes *const from[5] = {q->tensor[STRESS_XX] + first_term(DEGREE, n),
                                      q->tensor[STRESS_XY] + first_term(DEGREE, n),
                                      q->tensor[STRESS_YY] + first_term(DEGREE, n),
                                      q->gas[GAS_U] + first_term(DEGREE, k - n),
                                      q->gas[GAS_V] + first_term(DEGREE, k - n)};
        point_values at[5];
        FOR_ROLLED (int f = 0; f < 5; f++)
            to_points(rule, modes, from[f], at[f]);
        FOR_ROLLED (int p = 0; p < rule.points; p++) {
            lanes tensor[TENSOR] = {at[0][p], at[1][p], at[2][p], n ? work[0][p] : splat(0),
                                    n ? work[1][p] : splat(0)};
            ADD_WORK(tensor, at[3][p], at[4][p]);
            work[0][p] = tensor[HEAT_X];
            work[1][p] = tensor[HEAT_Y];
        }
    }
    FOR_ROLLED (int d = 0; d < 2; d++) {
        lanes sum[MODES];
        to_modes(rule, modes, work[d], sum);
        FOR_UNROLLED (int i = 0; i < modes; i++)
            q->tensor[HEAT_X + d][first_term(DEGREE, k) + i] += sum[i];
    }
}

INLINE void pass_of_power(struct prediction *q, int k, point_values state[][VARS]) {
    if (k > DEGREE)
        return;
    const struct rule rule = RULE[DEGREE - k];
    const struct transport *transport = &q->model->transport;
    const int first = first_term(DEGREE, k);
    point_values gas[3];
    FOR_ROLLED (int p = 0; p < rule.points; p++)
        series_gas(k, state, p, gas);
    FOR_ROLLED (int f = 0; f < 3; f++)
        to_modes(rule, RODEO_MODES(DEGREE - k), gas[f], q->gas[f] + first);
    if (k == DEGREE)
        return;
    const lanes *over_radius = over_radius_at(q->diffusion, q->block, DEGREE - k);
    lanes hoop[MODES];
    if (over_radius)
        project_over_radius(DEGREE - k, RODEO_MODES(DEGREE - k - 1), over_radius, gas[GAS_V], hoop);
    differentiate(q, k, transport->sutherland ? 1 : transport->mu, over_radius ? hoop : NULL,
                  transport->sutherland ? q->strain : q->tensor);
    if (transport->sutherland)
        apply_sutherland(q, k);
    add_work(q, k);
    FOR_ROLLED (int t = 0; t < TENSOR; t++)
        FOR_UNROLLED (int i = 0; i < RODEO_MODES(DEGREE - k - 1); i++)
            q->field[FXX + t][first + i] -= q->tensor[t][first + i];
}

/* For a predictor that has no values at points to offer. */
static void find_state(const struct prediction *q, int k, point_values state[][VARS]) {
    memset(state, 0, (DEGREE + 1) * sizeof *state);
    for (int n = 0; n <= k; n++)
        for (int v = 0; v < VARS; v++)
            for (int p = 0; p < RULE[DEGREE - k].points; p++)
                state[n][v][p] = power_at(q->field[v], n, DEGREE - k, p);
}

static void viscous_pass(struct prediction *q, int k, void *at_points) {
    point_values own[DEGREE + 1][VARS], (*state)[VARS] = at_points ? at_points : own;
    if (!at_points)
        find_state(q, k, own);
    /* Spelled out like predict_series, so that each has a constant power. */
    if (k == 0)
        pass_of_power(q, 0, state);
    else if (k == 1)
        pass_of_power(q, 1, state);
    else if (k == 2)
        pass_of_power(q, 2, state);
    else if (k == 3)
        pass_of_power(q, 3, state);
    else if (k == 4)
        pass_of_power(q, 4, state);
    else
        pass_of_power(q, 5, state);
}

#endif
