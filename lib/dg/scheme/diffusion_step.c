/* The time step that friction and heat conduction allow. */
#include "dg/scheme/parts.h"

#include <rodeo/limiter.h>

/* By degree: step * nu * thinness that diffusion allows at the default CFL number, where a cell's
 * thinness is the sum over its edges of (length / area)^2. docs/viscosity.md gives the measured
 * limits that they stay under. */
static const double diffusion_number[RODEO_MAX_DEGREE + 1] = {1,     0.187,  0.051,
                                                              0.019, 0.0086, 0.0044};
/* The same for a subcell, which takes a finite-volume step; the limit of that is 4/3. */
#define SUBCELL_NUMBER 1.0
/* The thinness of a well-shaped triangle, times the square of its size. */
#define USUAL_THINNESS 5.5

/* The crossing time that would give the step that diffusion allows, times nu and the thinness. */
static double crossing_number(const struct problem *problem, int degree) {
    const double n = 2 * degree + 1;
    const double on_subcells =
        problem->limiter.name && !problem->guarded ? SUBCELL_NUMBER / (n * n) : INFINITY;
    return fmin(diffusion_number[degree], on_subcells) * n / default_cfl(degree);
}

static double diffusivity(const struct transport *transport, const double state[VARS]) {
    double gas[3];
    GAS_OF_STATE(gas, state);
    return diffusion_factor(transport) * viscosity_at(transport, gas[GAS_E]) / state[RHO];
}

double scheme_viscous_size(const struct problem *problem, const rodeo_mesh *mesh) {
    const struct transport transport = transport_of(problem);
    double speed = 0, nu = 0;
    for (int32_t cell = 0; transport.mu > 0 && cell < mesh->cells; cell++) {
        double state[VARS];
        initial_at_center(problem, mesh, cell, state);
        const rodeo_gas gas = rodeo_gas_of(problem->gamma, state, 1, 0);
        speed =
            fmax(speed, hypot(gas.normal, gas.tangent) + rodeo_sound_speed(problem->gamma, gas));
        nu = fmax(nu, diffusivity(&transport, state));
    }
    const double size = USUAL_THINNESS * nu / (crossing_number(problem, problem->degree) * speed);
    return isfinite(size) ? size : 0;
}

/* Over nu. Each point of a patch counts by its share of the cell, since a sliver along the axis has
 * points as near to it as one likes. */
static double patches_hoop_rate(const struct scheme *scheme, int32_t cell) {
    const double *moments = scheme_merged_moments(scheme, cell);
    if (!moments)
        return 0;
    SCOPED_QUADRATURE gap;
    gap_quadrature(scheme, cell, false, &gap);
    double sum = 0;
    for (int p = 0; p < gap.set.count; p++)
        sum += fabs(gap.set.weight[p]) * pow(gap.set.over_radius[p], 2);
    return scheme->element.modes * scheme->diffusion.stiffness[cell] * sum / moments[0];
}

/* The hoop stress damps v at the rate nu / y^2, and the rule has points near the edges. With a
 * third of this, degree 4 is unstable (test_friction_alone_is_stable_on_the_axis). */
static double hoop_thinness(const struct scheme *scheme, int32_t cell) {
    const struct diffusion *diffusion = &scheme->diffusion;
    const int degree = scheme->element.degree, width = scheme->layout.width;
    const int32_t slot = scheme->layout.slot_of[cell];
    const size_t *first = diffusion->first_radius, block = slot / width * first[degree + 1];
    double most = 0;
    for (size_t i = first[degree] + slot % width; i < first[degree + 1]; i += width)
        most = fmax(most, diffusion->over_radius[block + i]);
    return diffusion_number[degree] * fmax(most * most, patches_hoop_rate(scheme, cell));
}

double diffusion_rate(const struct scheme *scheme, int32_t cell) {
    double thinness = scheme->diffusion.over_radius ? hoop_thinness(scheme, cell) : 0;
    for (int e = 0; e < 3; e++)
        thinness += pow(scheme->diffusion.stiffness[cell] * edge_share(scheme->mesh, cell, e), 2);
    return thinness / crossing_number(scheme->problem, scheme->element.degree);
}

static double subcell_diffusivity(const struct scheme *scheme,
                                  const struct subcell_states *states) {
    double nu = 0;
    for (int s = 0; s < scheme->store->subcells; s++)
        nu = fmax(nu, diffusivity(&scheme->model.transport, states->state[s]));
    return nu;
}

/* A heated wall thins the gas most at the wall itself. */
static double wall_diffusivity(const struct scheme *scheme, int32_t cell) {
    double modes[RODEO_MAX_MODES][VARS], nu = 0;
    scheme_get(scheme, cell, modes);
    int count;
    const struct curve *curve = merging_curves(scheme, cell, &count);
    for (int i = 0; i < count; i++)
        for (int p = 0; p < curve[i].at.set.count; p++) {
            double state[VARS];
            state_at_point(scheme, &curve[i].at.set, p, modes, state);
            nu = fmax(nu, diffusivity(&scheme->model.transport, state));
        }
    return fmin(nu, MOST_DIFFUSIVITY * diffusivity(&scheme->model.transport, modes[0]));
}

/* Only blocks that keep their predictors have merged cells. */
static void heed_subcells_and_walls(const struct scheme *scheme, int32_t block, double *nu) {
    const bool may_merge = scheme->layout.predictor_of[block] >= 0;
    for (int lane = 0; (may_merge || scheme->store) && lane < scheme->layout.width; lane++) {
        const int32_t cell = scheme->layout.cell_at[block * scheme->layout.width + lane];
        if (cell >= 0 && scheme->store && scheme->store->of_cell[cell])
            nu[lane] = subcell_diffusivity(scheme, scheme->store->of_cell[cell]);
        else if (cell >= 0 && may_merge && scheme_merged_moments(scheme, cell))
            nu[lane] = fmax(nu[lane], wall_diffusivity(scheme, cell));
    }
}

static void shorten_block(const struct scheme *scheme, int32_t block) {
    _Alignas(64) double nu[RODEO_LANES];
    scheme->diffusion.kernels->diffusivity(scheme, scheme_block(scheme, block, true), nu);
    heed_subcells_and_walls(scheme, block, nu);
    scheme->diffusion.kernels->shorten_steps(scheme, block, nu);
}

void diffusion_shorten_steps(const struct scheme *scheme, int level) {
    const struct range blocks = scheme->layout.cluster[level].blocks;
#pragma omp parallel for num_threads(TEAM(scheme, (blocks.end - blocks.first) / 2))
    for (int32_t block = blocks.first; block < blocks.end; block++)
        shorten_block(scheme, block);
}
