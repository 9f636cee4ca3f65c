/* In an axisymmetric flow each cell is a ring, whose totals are integrals times the radius.
 *
 * The scheme steps a plane flow with the source of axis_add_source. That keeps a ring's mass, axial
 * momentum and energy only to the order of the scheme, and a limiter does not keep them at all. So
 * after each step they are set to what the fluxes and the other sources leave. */
#include "dg/scheme/parts.h"

/* The axis's source is proportional to 1 / radius, and the quadrature rules of degrees 4 and 5 have
 * points very near an edge, where it is stiff. So in one step a wave may travel at most this many
 * times the radius of any such point. At degree 4, noise on flat cells grows from about 4. */
#define RADII_PER_STEP 2.8

struct rings {
    /* The mean over the triangle of each corner's barycentric coordinate times each linear mode. */
    double corner_moment[3][3];
    double (*gain)[VARS]; /* by slot: the sources' mean over the last step, as a total; or NULL */
    double **merged;      /* by cell: the moments of one with patches, or NULL */
};

/* A cell that moves in a plane flow is balanced in the same way, as if its radius were 1. */
static double corner_radius(const struct scheme *scheme, int32_t cell, int corner) {
    return scheme->rings ? edge_start(scheme->mesh, cell, corner % 3)[1] : 1;
}

static void triangle_moments(const struct scheme *scheme, int32_t cell, double moments[3]) {
    for (int i = 0; i < 3; i++) {
        moments[i] = 0;
        for (int c = 0; c < 3; c++)
            moments[i] += corner_radius(scheme, cell, c) * scheme->rings->corner_moment[c][i];
    }
}

/* The integrals of the radius times each mode, over the triangle's area. Returns how many count. */
static int ring_moments(const struct scheme *scheme, int32_t cell, double *moments) {
    const double *merged =
        scheme->rings ? scheme->rings->merged[cell] : scheme_merged_moments(scheme, cell);
    const int modes = scheme->element.modes;
    if (merged) {
        memcpy(moments, merged, modes * sizeof *moments);
        return modes;
    }
    triangle_moments(scheme, cell, moments);
    return modes < 3 ? modes : 3;
}

double *ring_moments_reset(const struct scheme *scheme, int32_t cell) {
    double *moments = scheme->rings ? scheme->rings->merged[cell] : NULL;
    if (moments)
        triangle_moments(scheme, cell, memset(moments, 0, RODEO_MAX_MODES * sizeof *moments));
    return moments;
}

static double *merged_moments(const struct scheme *scheme, int32_t cell) {
    double *moments = allocate(RODEO_MAX_MODES, sizeof *moments);
    ring_moments(scheme, cell, moments);
    SCOPED_QUADRATURE gap;
    gap_quadrature(scheme, cell, true, &gap);
    for (int i = 0; i < scheme->element.modes; i++)
        for (int p = 0; p < gap.set.count; p++)
            moments[i] +=
                gap.set.weight[p] * gap.y[p] * gap.set.modes[i * PADDED(gap.set.count) + p];
    return moments;
}

static void shorten_steps_at_the_axis(const struct scheme *scheme) {
    const int degree = scheme->element.degree;
    struct cell_rule rule;
    cell_rule_init(&rule, 0, 2 * degree);
    for (int32_t cell = 0; cell < scheme->mesh->cells; cell++) {
        double *size = geometry_of(scheme, cell, SIZE);
        double x[MAX_RULE_POINTS], y[MAX_RULE_POINTS];
        cell_rule_place(&rule, scheme->mesh, cell, 1, x, y);
        for (int p = 0; p < rule.count; p++)
            *size = fmin(*size, RADII_PER_STEP * y[p] * (2 * degree + 1) / default_cfl(degree));
    }
}

void rings_create(struct scheme *scheme) {
    if (!scheme->problem->axisymmetric)
        return;
    shorten_steps_at_the_axis(scheme);
    struct rings *rings = NEW_OWNED(scheme, scheme->rings, 1);
    struct cell_rule rule;
    cell_rule_init(&rule, 1, 2);
    for (int p = 0; p < rule.count; p++) {
        const double share[3] = {1 - rule.xi[p] - rule.eta[p], rule.xi[p], rule.eta[p]};
        for (int k = 0; k < 9; k++)
            rings->corner_moment[k / 3][k % 3] +=
                rule.weight[p] * share[k / 3] * rule.mode[p][k % 3];
    }
    if (scheme->physics->sources)
        NEW_OWNED(scheme, rings->gain, scheme->layout.blocks * scheme->layout.width);
    NEW_OWNED(scheme, rings->merged, scheme->mesh->cells);
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++)
        if (scheme_merged_moments(scheme, cell))
            rings->merged[cell] = OWN(scheme, free, merged_moments(scheme, cell));
}

double (*ring_gain(const struct scheme *scheme, int32_t slot))[VARS] {
    return scheme->rings && scheme->rings->gain ? scheme->rings->gain + slot : NULL;
}

double scheme_ring_totals(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                          double totals[VARS]) {
    double moments[RODEO_MAX_MODES];
    modes_sum(ring_moments(scheme, cell, moments), modes, moments, totals);
    return moments[0];
}

void scheme_tilt_to_ring_totals(const struct scheme *scheme, int32_t cell, const double due[VARS],
                                double (*modes)[VARS]) {
    double moments[RODEO_MAX_MODES], totals[VARS], square = 0;
    const int count = ring_moments(scheme, cell, moments);
    modes_sum(count, modes, moments, totals);
    for (int i = 1; i < count; i++)
        square += moments[i] * moments[i];
    for (int i = 1; i < count && square > 0; i++)
        for (int v = 0; v < VARS; v++)
            modes[i][v] += moments[i] / square * (due[v] - totals[v]);
}

static void add_edge_outflow(const struct scheme *scheme, int32_t cell, int edge,
                             double outflow[VARS]) {
    const struct element *element = &scheme->element;
    const double lift = *geometry_of(scheme, cell, LIFT + edge);
    const double(*flux)[VARS] = flux_record(scheme, *record_slot(scheme, cell, edge));
    /* An interface's points run the other way round its side 1. */
    const double from = corner_radius(scheme, cell, edge + (lift < 0));
    const double to = corner_radius(scheme, cell, edge + (lift >= 0));
    for (int p = 0; p < element->points; p++) {
        const double weight = lift * element->weight[p] * (from + element->point[p] * (to - from));
        for (int v = 0; v < VARS; v++)
            outflow[v] += weight * flux[p][v];
    }
}

void scheme_ring_target(const struct scheme *scheme, int32_t cell, const double *net,
                        double due[VARS]) {
    double modes[RODEO_MAX_MODES][VARS], outflow[VARS] = {0};
    for (int edge = 0; edge < 3; edge++)
        if (!net || edge_face(scheme->mesh, cell, edge) < 0)
            add_edge_outflow(scheme, cell, edge, outflow);
    merging_add_ring_outflow(scheme, cell, !net, outflow);
    const double(*gain)[VARS] = ring_gain(scheme, scheme->layout.slot_of[cell]);
    double moving[VARS] = {0};
    if (!moving_ring_terms(scheme, cell, due, moving)) {
        candidate_start(scheme, cell, modes);
        scheme_ring_totals(scheme, cell, modes, due);
    }
    for (int v = 0; !net && v < VARS; v++)
        outflow[v] -= moving[v];
    if (!net && gain)
        net = *gain;
    for (int v = 0; v < VARS; v++)
        due[v] += scheme_cell_step(scheme, cell) * ((net ? net[v] : 0) - outflow[v]);
}

/* What the pressure on a ring's flanks adds to its radial momentum in a step, at degree 0. */
static double flank_impulse(const struct scheme *scheme, int32_t cell) {
    const double *moments = scheme_merged_moments(scheme, cell);
    double state[1][VARS];
    scheme_get(scheme, cell, state);
    return scheme_cell_step(scheme, cell) * (moments ? moments[0] : 1) *
           rodeo_pressure(scheme->model.gamma, state[0]);
}

/* Radial momentum is not conserved, and keeps the plane scheme's change. At degree 0 that would not
 * match the change of mass near the axis, and a strong wave would empty the pressure. */
static void balance_cell(const struct scheme *scheme, int32_t cell) {
    double modes[RODEO_MAX_MODES][VARS], totals[VARS], due[VARS];
    scheme_get_candidate(scheme, cell, modes);
    const double radius = scheme_ring_totals(scheme, cell, modes, totals);
    scheme_ring_target(scheme, cell, NULL, due);
    due[RHO_V] =
        scheme->element.degree == 0 ? due[RHO_V] + flank_impulse(scheme, cell) : totals[RHO_V];
    for (int v = 0; v < VARS; v++)
        modes[0][v] += (due[v] - totals[v]) / radius;
    scheme_set_candidate(scheme, cell, modes);
}

/* The limiting balances the cells that it has put on subcells. */
void rings_balance(const struct scheme *scheme, int level) {
    if (!scheme->rings)
        return;
    const struct range blocks = scheme->layout.cluster[level].blocks;
    const int width = scheme->layout.width;
#pragma omp parallel for num_threads(TEAM(scheme, (blocks.end - blocks.first) * width / 4))
    for (int32_t slot = blocks.first * width; slot < blocks.end * width; slot++) {
        const int32_t cell = scheme->layout.cell_at[slot];
        if (cell >= 0 && !scheme_subcells(scheme, cell))
            balance_cell(scheme, cell);
    }
}

void rings_mirror(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                  double *const ghost[VARS]) {
    const double tolerance = axis_tolerance(scheme->mesh);
    for (size_t i = 0; i < batch->count; i++)
        for (int v = 0; v < VARS && batch->y[i] <= tolerance; v++)
            ghost[v][i] = v == RHO_V ? -batch->inside[v][i] : batch->inside[v][i];
}
