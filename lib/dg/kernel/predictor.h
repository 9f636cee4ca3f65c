/* The space-time predictor of a block of cells: the solution in each cell over one step, as if the
 * cell had no neighbours. There are two ways to it.
 *
 * "series" is the Cauchy-Kovalevskaya procedure (Dumbser and Munz 2006, J. Sci. Comput. 27): the
 * equations give each power of time from those before it. Here the fluxes' powers come from
 * arithmetic on power series at quadrature points, in place of symbolic derivatives.
 *
 * "picard" is the local space-time Galerkin predictor, solved by Picard iteration (Dumbser,
 * Balsara, Toro and Munz 2008, J. Comput. Phys. 227). */
#ifndef DG_KERNEL_PREDICTOR_H
#define DG_KERNEL_PREDICTOR_H

#include "dg/kernel/sources.h"

#include <rodeo/gas.h>

INLINE void euler_fluxes(lanes field[FIELDS], double gamma) {
    const lanes over_rho = 1 / field[RHO], u = field[RHO_U] * over_rho, v = field[RHO_V] * over_rho;
    const lanes xx = field[RHO_U] * u, yy = field[RHO_V] * v;
    const lanes p = RODEO_PRESSURE(gamma, field[RHO_E] - 0.5 * (xx + yy)),
                enthalpy = field[RHO_E] + p;
    field[FXX] = xx + p;
    field[FXY] = field[RHO_U] * v;
    field[FYY] = yy + p;
    field[FEX] = enthalpy * u;
    field[FEY] = enthalpy * v;
}

/* The equations give the state's power k + 1 of tau from the fluxes' power k. */
INLINE void integrate_power(struct prediction *q, int k) {
    const int from = first_term(DEGREE, k), to = first_term(DEGREE, k + 1);
    lanes metric[METRIC];
    FOR_UNROLLED (int i = 0; i < METRIC; i++)
        metric[i] = q->metric[i] * (-1.0 / (k + 1));
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        fetch_in_pass(q, k, FIELDS + v);
        divergence(DEGREE - k, metric, q->field[FLUX_OF[v]] + from, q->field[FLUX_OF[v] + 1] + from,
                   q->field[v] + to);
    }
    if (q->state_source)
        integrate_state_source(q, k);
    if (q->diffusion->over_radius)
        q->viscous->spread_power(q, k);
    if (!q->source || k >= q->source->powers)
        return;
    const lanes *source = (const lanes *)q->source->series + first_term(DEGREE - 1, k) * VARS;
    const lanes scale = q->step * (1.0 / (k + 1));
    for (int i = 0; i < RODEO_MODES(DEGREE - k - 1); i++)
        FOR_UNROLLED (int v = 0; v < VARS; v++)
            q->field[v][to + i] += scale * source[i * VARS + v];
}

/* The fluxes' power k of tau at one point, from the state's powers up to k, by Cauchy products. */
INLINE void series_fluxes(int k, lanes state[][VARS][VOLUME_POINTS], int p, double gamma,
                          lanes flux[][VOLUME_POINTS]) {
    const lanes over_rho = 1 / state[0][RHO][p];
    lanes u[DEGREE + 1], v[DEGREE + 1];
    FOR_UNROLLED (int n = 0; n <= k; n++) {
        u[n] = state[n][RHO_U][p];
        v[n] = state[n][RHO_V][p];
        FOR_UNROLLED (int j = 0; j < n; j++) {
            u[n] -= state[n - j][RHO][p] * u[j];
            v[n] -= state[n - j][RHO][p] * v[j];
        }
        u[n] *= over_rho;
        v[n] *= over_rho;
    }
    lanes xx = {0}, yy = {0}, internal = {0}, xy = EMPTY_SUM, ex = EMPTY_SUM, ey = EMPTY_SUM;
    FOR_UNROLLED (int n = 0; n <= k; n++) {
        xx = yy = EMPTY_SUM;
        FOR_UNROLLED (int j = 0; j <= n; j++) {
            xx += state[n - j][RHO_U][p] * u[j];
            yy += state[n - j][RHO_V][p] * v[j];
        }
        internal = state[n][RHO_E][p] - 0.5 * (xx + yy);
        const lanes enthalpy = state[n][RHO_E][p] + RODEO_PRESSURE(gamma, internal);
        xy += state[n][RHO_U][p] * v[k - n];
        ex += enthalpy * u[k - n];
        ey += enthalpy * v[k - n];
    }
    const lanes result[] = {xx + RODEO_PRESSURE(gamma, internal), xy,
                            yy + RODEO_PRESSURE(gamma, internal), ex, ey};
    FOR_UNROLLED (int f = 0; f < FIELDS - FXX; f++)
        flux[f][p] = result[f];
}

/* Builds one power of tau per pass. The order needs power k only to the degree DEGREE - k in space,
 * so each pass uses fewer modes and fewer points than the one before. */
INLINE void series_pass(struct prediction *q, int k) {
    if (k > DEGREE)
        return;
    lanes state[DEGREE + 1][VARS][VOLUME_POINTS], flux[FIELDS - FXX][VOLUME_POINTS];
    const struct rule rule = RULE[DEGREE - k];
    const int modes = RODEO_MODES(DEGREE - k);
    const double gamma = q->gamma;
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        fetch_in_pass(q, k, v);
        if (k == 0)
            load_variable(q, v);
        FOR_UNROLLED (int n = 0; n <= k; n++)
            to_points(rule, modes, q->field[v] + first_term(DEGREE, n), state[n][v]);
    }
    FOR_ROLLED (int p = 0; p < rule.points; p++)
        series_fluxes(k, state, p, gamma, flux);
    FOR_ROLLED (int f = FXX; f < FIELDS; f++) {
        fetch_in_pass(q, k, f);
        to_modes(rule, modes, flux[f - FXX], q->field[f] + first_term(DEGREE, k));
    }
    if (q->viscous)
        q->viscous->pass(q, k, state);
    if (k < DEGREE && (k > 0 || !q->model->rate_only))
        integrate_power(q, k);
}

/* For a residual: the predictor is constant in time. */
static void drop_higher_powers(struct prediction *q) {
    FOR_ROLLED (int i = MODES; i < TERMS; i++) {
        FOR_UNROLLED (int f = 0; f < FIELDS; f++)
            q->field[f][i] = splat(0);
        if (!q->viscous)
            continue;
        FOR_UNROLLED (int f = 0; f < 3; f++)
            q->gas[f][i] = splat(0);
        FOR_UNROLLED (int t = 0; t < TENSOR; t++)
            q->tensor[t][i] = splat(0);
    }
}

/* Spelled out, since the compiler takes far longer to unroll a loop of such passes. */
static void predict_series(struct prediction *q) {
    series_pass(q, 0);
    if (q->model->rate_only) {
        drop_higher_powers(q);
        return;
    }
    series_pass(q, 1);
    series_pass(q, 2);
    series_pass(q, 3);
    series_pass(q, 4);
    series_pass(q, 5);
}

/* The modes of the nonlinear fluxes at one time. */
static void fluxes_at_time(const struct prediction *q, double tau, lanes out[FIELDS][MODES]) {
    lanes value[FIELDS][VOLUME_POINTS];
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            AT_TIME(out[v][i], q->field[v], i, tau);
        to_points(RULE[DEGREE], MODES, out[v], value[v]);
    }
    FOR_ROLLED (int p = 0; p < VOLUME_POINTS; p++) {
        lanes field[FIELDS];
        FOR_UNROLLED (int v = 0; v < VARS; v++)
            field[v] = value[v][p];
        euler_fluxes(field, q->gamma);
        FOR_UNROLLED (int f = FXX; f < FIELDS; f++)
            value[f][p] = field[f];
    }
    FOR_ROLLED (int f = FXX; f < FIELDS; f++)
        to_modes(RULE[DEGREE], MODES, value[f], out[f]);
}

/* The L2 projection of the present iterate's fluxes on the space-time polynomials. */
static void project_fluxes(struct prediction *q) {
    lanes at[DEGREE + 1][FIELDS][MODES];
    FOR_ROLLED (int g = 0; g <= DEGREE; g++)
        fluxes_at_time(q, PICARD_TIME[g], at[g]);
    for (int f = FXX; f < FIELDS; f++)
        for (int i = 0; i < MODES; i++)
            for (int k = 0, top = DEGREE - degree_of(i); k <= top; k++) {
                lanes sum = EMPTY_SUM;
                for (int g = 0; g <= DEGREE; g++)
                    sum += PICARD_FIT[top][k][g] * at[g][f][i];
                q->field[f][first_term(DEGREE, k) + i] = sum;
            }
    for (int k = 0; q->viscous && k <= DEGREE; k++)
        q->viscous->pass(q, k, NULL);
}

/* With projected fluxes, the solution of each iteration's linear problem is their exact integral in
 * time. Each iteration gains one order. */
static void predict_picard(struct prediction *q) {
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        load_variable(q, v);
        for (int i = MODES; i < TERMS; i++)
            q->field[v][i] = splat(0);
    }
    project_fluxes(q);
    FOR_ROLLED (int iteration = 0; iteration <= DEGREE; iteration++) {
        FOR_UNROLLED (int k = 0; k < DEGREE; k++)
            integrate_power(q, k);
        project_fluxes(q);
    }
}

#endif
