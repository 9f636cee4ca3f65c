/* Viscous flow between cells, by the symmetric interior penalty method (Hartmann and Houston 2008,
 * J. Comput. Phys. 227): the penalties of interfaces, and what the tiles' kernels leave out.
 *
 * The viscous flux on an interface is the mean of the two sides', less a penalty on the jumps of u,
 * v and e. Each side also integrates the jumps against its modes' gradients, which makes the scheme
 * symmetric. The penalty is that which BR2, Bassi and Rebay's second scheme, gives a jump that is
 * constant along the interface (Bassi, Crivellini, Rebay and Savini 2005, Comput. Fluids 34).
 *
 * An axisymmetric flow has the plane terms and a source, TENSOR_SPREAD. Whatever tensor is
 * integrated against the modes' gradients, that of the jumps too, also goes into that source. The
 * sum is then the symmetric scheme on rings, with the modes over the radius as its test functions.
 *
 * Nothing diffuses the density, so the velocity's error would pile up in it, and cost up to one
 * order. A small penalty on its kinks, the jumps of its slope, prevents that. It leaves the means
 * alone. */
#include "dg/scheme/parts.h"

/* The factor on the penalty. A larger one shortens the step in proportion. */
#define PENALTY 1.5

/* Patches may make a cell stiffer than its triangle. */
static double stiffness_of(const struct scheme *scheme, int32_t cell) {
    return scheme_merged_moments(scheme, cell) ? fmax(merged_cell_stiffness(scheme, cell), 1) : 1;
}

double edge_share(const rodeo_mesh *mesh, int32_t cell, int edge) {
    return edge_length(mesh, cell, edge) / mesh_cell_area(mesh, cell);
}

static double stiff_penalty(const struct scheme *scheme, int32_t cell, int edge, double stiffness) {
    double share = 0;
    for (int e = 0; e < 3; e++)
        if (e == edge || edge == PATCH_SIDE)
            share = fmax(share, edge_share(scheme->mesh, cell, e));
    return PENALTY * stiffness * scheme->element.modes * share;
}

double cell_penalty(const struct scheme *scheme, int32_t cell, int edge) {
    return stiff_penalty(scheme, cell, edge, scheme->diffusion.stiffness[cell]);
}

double penalty_of(const struct scheme *scheme, int32_t cell, int edge) {
    return stiff_penalty(scheme, cell, edge, stiffness_of(scheme, cell));
}

static void keep_radii(struct scheme *scheme) {
    struct diffusion *diffusion = &scheme->diffusion;
    const int degree = scheme->element.degree, width = scheme->layout.width;
    SCOPED struct cell_rule *rule = allocate(degree + 1, sizeof *rule);
    size_t *first = diffusion->first_radius;
    for (int d = 1; d <= degree; d++) {
        cell_rule_init(&rule[d], 0, 2 * d);
        first[d + 1] = first[d] + (size_t)rule[d].count * width;
    }
    double *next =
        NEW_OWNED(scheme, diffusion->over_radius, scheme->layout.blocks * first[degree + 1]);
    for (int32_t block = 0; block < scheme->layout.blocks; block++)
        for (int d = 1; d <= degree; d++) {
            double places[2 * MAX_RULE_POINTS * MAX_WIDTH];
            place_rule(scheme, &rule[d], block, places);
            for (int i = 0; i < rule[d].count * width; i++)
                *next++ = 1 / places[rule[d].count * width + i];
        }
}

void diffusion_create(struct scheme *scheme) {
    struct diffusion *diffusion = &scheme->diffusion;
    if (!diffusion->kernels)
        return;
    if (scheme->problem->axisymmetric && scheme->element.degree > 0)
        keep_radii(scheme);
    NEW_OWNED(scheme, diffusion->stiffness, scheme->mesh->cells);
    NEW_OWNED(scheme, diffusion->rate, scheme->layout.blocks * scheme->layout.width);
    NEW_OWNED(scheme, diffusion->penalty, scheme->interfaces.count);
    diffusion->traces = traces_create(scheme, (size_t)scheme->element.points * VISCOUS_VALUES);
    for (int32_t cell = 0; cell < scheme->mesh->cells; cell++) {
        diffusion->stiffness[cell] = (float)stiffness_of(scheme, cell);
        diffusion->rate[scheme->layout.slot_of[cell]] = diffusion_rate(scheme, cell);
    }
    for (int32_t l = 0; l < scheme->interfaces.count; l++) {
        const struct interface *interface = &scheme->interfaces.interface[l];
        for (int side = 0; side < 2 && interface->cell[0] >= 0; side++)
            diffusion->penalty[l] +=
                cell_penalty(scheme, interface->cell[side], interface->edge[side]) / 4;
    }
}

void cell_metric(const struct scheme *scheme, int32_t cell, double metric[METRIC]) {
    for (int i = 0; i < METRIC; i++)
        metric[i] = *geometry_of(scheme, cell, A_X + i);
}

void diffusion_late_trace(const struct scheme *scheme, const struct late_trace *late,
                          const double *tau) {
    const struct interfaces *interfaces = &scheme->interfaces;
    diffusion_trace(
        scheme, interfaces->interface[late->interface].cell[late->side], late->side, &late->at, tau,
        (double(*)[VISCOUS_VALUES])scheme->diffusion.traces.cross_tile +
            (size_t)interfaces->trace_of[late->interface][late->side] * scheme->element.points);
}

void diffusion_trace(const struct scheme *scheme, int32_t cell, int side,
                     const struct quadrature *on, const double *tau,
                     double (*record)[VISCOUS_VALUES]) {
    const int points = scheme->element.points;
    const double sense = side ? -1 : 1, outward[2] = {sense * on->nx[0], sense * on->ny[0]};
    double metric[METRIC], trace[MAX_POINTS][VISCOUS_VALUES];
    cell_metric(scheme, cell, metric);
    scheme->diffusion.kernels->trace(scheme, kept_predictor(scheme, cell), tau, &on->set, metric,
                                     outward, trace);
    for (int p = 0; p < points; p++)
        memcpy(record[side ? points - 1 - p : p], trace[p], sizeof *trace);
}

void diffusion_lift(const struct scheme *scheme, int32_t cell, const struct curve *curve,
                    double (*sum)[VARS]) {
    const struct quadrature *on = &curve->at;
    const double *mean = kept_predictor(scheme, cell)[0];
    double metric[METRIC], gas[3], flux[MAX_CURVE_POINTS][2][VARS], spread[MAX_CURVE_POINTS][VARS];
    cell_metric(scheme, cell, metric);
    GAS_OF_STATE(gas, mean);
    for (int p = 0; p < on->set.count; p++) {
        /* Side 1 has negative weights, so that they point this normal out of the cell. */
        const double normal[2] = {on->nx[p], on->ny[p]};
        double tensor[TENSOR];
        JUMP_TENSOR(tensor, &scheme->model.transport, curve->side ? -1 : 1, curve->jump[p],
                    normal[0], normal[1]);
        ADD_WORK(tensor, gas[GAS_U], gas[GAS_V]);
        spread[p][RHO] = 0;
        TENSOR_SPREAD(spread[p] + RHO_U, tensor);
        for (int v = 0; on->set.over_radius && v < VARS; v++)
            spread[p][v] *= on->set.over_radius[p];
        for (int d = 0; d < 2; d++) {
            flux[p][d][RHO] = 0;
            TENSOR_ALONG(flux[p][d] + RHO_U, tensor, 1 - d, d);
            for (int v = 0; v < VARS; v++)
                flux[p][d][v] += curve->jump[p][KINK] * normal[d] * (mean[v] / mean[RHO]);
        }
    }
    scheme->diffusion.kernels->integrate(&on->set, flux, metric, scheme_cell_step(scheme, cell),
                                         sum);
    if (on->set.over_radius)
        scheme->kernels->integrate(&on->set, spread, -scheme_cell_step(scheme, cell), sum);
}
