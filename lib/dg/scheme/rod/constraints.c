/* The constraints of positivity and entropy, which docs/treatments.md derives. Both draw a
 * treatment's ghost states towards the condition's classical ones, where they break them.
 */
#include "dg/scheme/rod/rod.h"

/* A ghost state holds at least this share of the classical one, and that one this share of it. At
 * 0.9, that would bind in smooth flow on coarse meshes. */
#define SHARE 0.75
/* A ghost state that only stopped at that bound would go on draining its cell. So the further it
 * had strayed, the less it keeps: this power of what it might (test_positivity_bears_a_wave). */
#define DISTRUST 4
#define THINNEST 0.1 /* of a density: nearer to 0, the pressure has no useful bound */
/* The production is nearly linear on the way to the classical ghost state. A step aims a little
 * beyond its zero, and the last one goes all the way. */
#define ENTROPY_STEPS 4
#define OVERSHOOT 1.25
#define ROUND_OFF 1e-12 /* of the density times the speed of sound */

/* How far one may go from a physical state towards another. The pressure is concave, so its chord
 * is a safe guide. */
static double physical_share(double gamma, const double from[VARS], const double to[VARS]) {
    const double fall = from[RHO] - to[RHO], room = (1 - THINNEST) * from[RHO];
    const double share = fall <= room ? 1 : room / fall;
    double reached[VARS];
    for (int v = 0; v < VARS; v++)
        reached[v] = from[v] + share * (to[v] - from[v]);
    const double start = rodeo_pressure(gamma, from), end = rodeo_pressure(gamma, reached);
    return end >= 0 ? share : share * start / (start - end);
}

static void keep_positive(double gamma, size_t i, double (*classical)[BATCH_POINTS],
                          double *const ghost[VARS]) {
    double base[VARS], below[VARS], above[VARS];
    for (int v = 0; v < VARS; v++) {
        const double change = ghost[v][i] - classical[v][i];
        base[v] = classical[v][i];
        below[v] = base[v] + change / (1 - SHARE);
        above[v] = base[v] - change * SHARE / (1 - SHARE);
    }
    const double low = physical_share(gamma, base, below),
                 high = physical_share(gamma, base, above);
    const double share = low > 0 && high > 0 ? pow(fmin(low, high), DISTRUST) : 0;
    for (int v = 0; v < VARS && share < 1; v++)
        ghost[v][i] = share > 0 ? base[v] + share * (ghost[v][i] - base[v]) : base[v];
}

/* By face and time: the entropy that the flux takes from the cell, beyond what its mass carries. */
static void find_production(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                            double *const ghost[VARS], double *production) {
    const double gamma = ((const struct scheme *)boundary->internal)->model.gamma;
    double flux[VARS][BATCH_POINTS], along[MAX_CURVE_POINTS], weight[MAX_CURVE_POINTS];
    boundary->flux(boundary, &(rodeo_flux_batch){sizeof(rodeo_flux_batch), batch->count,
                                                 BY_VARIABLE(batch->inside), BY_VARIABLE(ghost),
                                                 batch->nx, batch->ny, BY_VARIABLE(flux)});
    gauss_rule(batch->points, along, weight);
    memset(production, 0, (size_t)batch->faces * batch->times * sizeof *production);
    for (size_t i = 0; i < batch->count; i++) {
        const rodeo_gas gas = rodeo_gas_at(gamma, batch->inside, i, 1, 0);
        const double u = gas.normal, v = gas.tangent;
        const double work = u * flux[RHO_U][i] + v * flux[RHO_V][i] - flux[RHO_E][i] -
                            (u * u + v * v) / 2 * flux[RHO][i];
        production[i / batch->points] +=
            weight[i % batch->points] *
            (gamma / (gamma - 1) * flux[RHO][i] + gas.rho / gas.p * work -
             gas.rho * (u * batch->nx[i] + v * batch->ny[i]) + ROUND_OFF * sqrt(gas.rho * gas.p));
    }
}

/* Any other entropy would be carried in through the face, and make a production of either sign. */
static void take_entropy_from_inside(double gamma, const rodeo_boundary_batch *batch, size_t i,
                                     double *const ghost[VARS]) {
    const rodeo_gas inside = rodeo_gas_at(gamma, batch->inside, i, 1, 0);
    rodeo_gas gas = rodeo_gas_at(gamma, (const double *const *)ghost, i, 1, 0);
    gas.rho = inside.rho * pow(gas.p / inside.p, 1 / gamma);
    if (gas.rho > 0)
        rodeo_gas_put(gamma, gas, 1, 0, ghost, i);
}

static void keep_entropy(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                         double (*classical)[BATCH_POINTS], double *const ghost[VARS]) {
    const size_t rows = (size_t)batch->faces * batch->times;
    const double gamma = ((const struct scheme *)boundary->internal)->model.gamma;
    double safe[BATCH_POINTS], production[BATCH_POINTS];
    for (size_t i = 0; i < batch->count; i++)
        take_entropy_from_inside(gamma, batch, i, ghost);
    for (int step = 0; step < ENTROPY_STEPS; step++) {
        find_production(boundary, batch, ghost, production);
        bool holds = true;
        for (size_t row = 0; row < rows; row++)
            holds &= !(production[row] < 0);
        if (holds)
            return;
        if (step == 0)
            find_production(boundary, batch, (double *const[VARS])BY_VARIABLE(classical), safe);
        for (size_t i = 0; i < batch->count; i++) {
            const double most = fmax(safe[i / batch->points], 0),
                         own = production[i / batch->points];
            const double share = step + 1 < ENTROPY_STEPS ? most / (most - OVERSHOOT * own) : 0;
            for (int v = 0; v < VARS && own < 0; v++)
                ghost[v][i] = classical[v][i] + share * (ghost[v][i] - classical[v][i]);
        }
    }
}

void constrain_ghosts(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                      double *const ghost[VARS]) {
    const struct scheme *scheme = boundary->internal;
    const bool positivity = boundary->constraints & RODEO_KEEP_POSITIVITY;
    const bool entropy = boundary->constraints & RODEO_KEEP_ENTROPY &&
                         rodeo_is_wall(scheme->mesh->boundary[batch->boundary].condition);
    if (!positivity && !entropy)
        return;
    double classical[VARS][BATCH_POINTS];
    boundary->classical(boundary, batch->boundary, batch->count, batch->inside, batch->data,
                        batch->nx, batch->ny, (double *const[VARS])BY_VARIABLE(classical));
    for (size_t i = 0; positivity && i < batch->count; i++)
        keep_positive(scheme->model.gamma, i, classical, ghost);
    if (entropy)
        keep_entropy(boundary, batch, classical, ghost);
}
