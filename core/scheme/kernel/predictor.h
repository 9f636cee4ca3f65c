/* The local space-time predictor of a block of cells. */
#ifndef CORE_KERNEL_PREDICTOR_H
#define CORE_KERNEL_PREDICTOR_H

#include "scheme/kernel/operators.h"

/* The state, then the five fluxes that are not linear in it. Variable v has its flux in x at
 * FLUX_OF[v], and its flux in y right after that. */
enum { RHO, MX, MY, ENERGY, FXX, FXY, FYY, FEX, FEY, FIELDS };
static const int FLUX_OF[4] = {MX, FXX, FXY, FEX};

struct prediction {
    vec field[FIELDS][TERMS]; /* polynomials of total degree DEGREE in space and time */
    vec metric[4];            /* times the step */
    vec step;
    double gamma;
    const struct block_source *source;
};

INLINE void euler_fluxes(vec field[FIELDS], double gamma) {
    const vec volume = 1 / field[RHO], u = field[MX] * volume, v = field[MY] * volume;
    const vec xx = field[MX] * u, yy = field[MY] * v;
    const vec p = (gamma - 1) * (field[ENERGY] - 0.5 * (xx + yy)), enthalpy = field[ENERGY] + p;
    field[FXX] = xx + p;
    field[FXY] = field[MX] * v;
    field[FYY] = yy + p;
    field[FEX] = enthalpy * u;
    field[FEY] = enthalpy * v;
}

/* The equations give the state's power k + 1 of tau from the fluxes' power k. */
INLINE void integrate_power(struct prediction *q, int k) {
    const int from = first_term(DEGREE, k), to = first_term(DEGREE, k + 1);
    vec metric[4];
    FOR_UNROLLED (int i = 0; i < 4; i++)
        metric[i] = q->metric[i] * (-1.0 / (k + 1));
    FOR_ROLLED (int v = 0; v < 4; v++)
        divergence(DEGREE - k, metric, q->field[FLUX_OF[v]] + from, q->field[FLUX_OF[v] + 1] + from,
                   q->field[v] + to);
    if (!q->source || k >= q->source->powers)
        return;
    const vec *source = (const vec *)q->source->series + first_term(DEGREE - 1, k) * 4;
    const vec scale = q->step * (1.0 / (k + 1));
    for (int i = 0; i < RODEO_MODES(DEGREE - k - 1); i++)
        FOR_UNROLLED (int v = 0; v < 4; v++)
            q->field[v][to + i] += scale * source[i * 4 + v];
}

/* Power series in tau at the volume points. The ENERGY row comes to hold the enthalpy. */
struct series {
    vec state[DEGREE + 1][4][VOLUME_POINTS];
    vec velocity[DEGREE + 1][2][VOLUME_POINTS];
    vec volume[VOLUME_POINTS];
    vec flux[FIELDS - FXX][VOLUME_POINTS]; /* of the latest power */
};

/* The fluxes' power k at a point, from the state's powers up to k, by Cauchy products. */
INLINE void series_fluxes(struct series *s, int k, int p, double gamma) {
    vec rho[DEGREE + 1], mx[DEGREE + 1], my[DEGREE + 1], h[DEGREE + 1], u[DEGREE + 1],
        v[DEGREE + 1];
    FOR_UNROLLED (int j = 0; j <= k; j++) {
        rho[j] = s->state[j][RHO][p];
        mx[j] = s->state[j][MX][p];
        my[j] = s->state[j][MY][p];
        h[j] = s->state[j][ENERGY][p];
        u[j] = j < k ? s->velocity[j][0][p] : mx[j];
        v[j] = j < k ? s->velocity[j][1][p] : my[j];
    }
    if (k == 0)
        s->volume[p] = 1 / rho[0];
    FOR_UNROLLED (int j = 0; j < k; j++) {
        u[k] -= rho[k - j] * u[j];
        v[k] -= rho[k - j] * v[j];
    }
    u[k] *= s->volume[p];
    v[k] *= s->volume[p];

    vec xx = EMPTY_SUM, xy = EMPTY_SUM, yy = EMPTY_SUM, ex = EMPTY_SUM, ey = EMPTY_SUM;
    FOR_UNROLLED (int j = 0; j <= k; j++) {
        xx += mx[k - j] * u[j];
        xy += mx[k - j] * v[j];
        yy += my[k - j] * v[j];
    }
    const vec internal = h[k] - 0.5 * (xx + yy);
    h[k] += (gamma - 1) * internal;
    FOR_UNROLLED (int j = 0; j <= k; j++) {
        ex += h[j] * u[k - j];
        ey += h[j] * v[k - j];
    }
    if (k < DEGREE) {
        s->state[k][ENERGY][p] = h[k];
        s->velocity[k][0][p] = u[k];
        s->velocity[k][1][p] = v[k];
    }
    const vec flux[] = {xx + (gamma - 1) * internal, xy, yy + (gamma - 1) * internal, ex, ey};
    FOR_UNROLLED (int f = 0; f < FIELDS - FXX; f++)
        s->flux[f][p] = flux[f];
}

/* Builds one power of tau per pass, each at the spatial degree that the order still needs. */
static void predict_series(struct prediction *q) {
    struct series s;
    const double gamma = q->gamma;
    FOR_UNROLLED (int k = 0; k <= DEGREE; k++) {
        const int first = first_term(DEGREE, k), modes = RODEO_MODES(DEGREE - k);
        FOR_ROLLED (int v = 0; v < 4; v++)
            to_points(VOLUME, VOLUME_POINTS, modes, q->field[v] + first, s.state[k][v]);
        FOR_ROLLED (int p = 0; p < VOLUME_POINTS; p++)
            series_fluxes(&s, k, p, gamma);
        FOR_ROLLED (int f = FXX; f < FIELDS; f++)
            to_modes(VOLUME, VOLUME_POINTS, modes, s.flux[f - FXX], q->field[f] + first);
        if (k < DEGREE)
            integrate_power(q, k);
    }
}

/* The modes of the nonlinear fluxes at one time. */
static void fluxes_at_time(const struct prediction *q, double tau, vec out[FIELDS][MODES]) {
    vec value[FIELDS][VOLUME_POINTS];
    FOR_ROLLED (int v = 0; v < 4; v++) {
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            AT_TIME(out[v][i], q->field[v], i, tau);
        to_points(VOLUME, VOLUME_POINTS, MODES, out[v], value[v]);
    }
    FOR_ROLLED (int p = 0; p < VOLUME_POINTS; p++) {
        vec field[FIELDS];
        FOR_UNROLLED (int v = 0; v < 4; v++)
            field[v] = value[v][p];
        euler_fluxes(field, q->gamma);
        FOR_UNROLLED (int f = FXX; f < FIELDS; f++)
            value[f][p] = field[f];
    }
    FOR_ROLLED (int f = FXX; f < FIELDS; f++)
        to_modes(VOLUME, VOLUME_POINTS, MODES, value[f], out[f]);
}

/* The L2 projection of the present iterate's fluxes on the space-time polynomials. */
static void project_fluxes(struct prediction *q) {
    vec at[DEGREE + 1][FIELDS][MODES];
    FOR_ROLLED (int g = 0; g <= DEGREE; g++)
        fluxes_at_time(q, PICARD_TIME[g], at[g]);
    for (int f = FXX; f < FIELDS; f++)
        for (int i = 0; i < MODES; i++)
            for (int k = 0, top = DEGREE - degree_of(i); k <= top; k++) {
                vec sum = EMPTY_SUM;
                for (int g = 0; g <= DEGREE; g++)
                    sum += PICARD_FIT[top][k][g] * at[g][f][i];
                q->field[f][first_term(DEGREE, k) + i] = sum;
            }
}

/* The paper's Picard iteration on the local weak form. With projected fluxes, the solution of each
 * iteration's linear problem is their exact integral in time. Each iteration gains one order. */
static void predict_picard(struct prediction *q) {
    for (int v = 0; v < 4; v++)
        for (int i = MODES; i < TERMS; i++)
            q->field[v][i] = splat(0);
    project_fluxes(q);
    FOR_ROLLED (int iteration = 0; iteration <= DEGREE; iteration++) {
        FOR_UNROLLED (int k = 0; k < DEGREE; k++)
            integrate_power(q, k);
        project_fluxes(q);
    }
}

#endif
