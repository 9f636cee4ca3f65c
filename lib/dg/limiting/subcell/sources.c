/* The sources on the subcells of a troubled cell. In an axisymmetric flow the cell stands for a
 * ring about the axis, whose totals are weighted with the radius; those are restored after its
 * step. So are those of a cell that moves. */
#include "dg/bodies.h"
#include "dg/element.h"
#include "dg/limiting/subcell/task.h"

#include <string.h>

void sample_subcells(const struct subcell_limiter *limiter, int32_t cell, double *x, double *y,
                     double *const state[VARS]) {
    const struct frame frame = cell_frame(limiter->mesh, cell);
    for (int s = 0; s < limiter->subcells; s++) {
        double xi, eta;
        rodeo_subcell_point(limiter->divisions, s, 1.0 / 3, 1.0 / 3, &xi, &eta);
        frame_to_world(&frame, xi, eta, &x[s], &y[s]);
    }
    if (!state)
        return;
    /* Where a polynomial is not physical, the cell's mean stands in for it. */
    double mean[VARS];
    scheme_sample(limiter->scheme, cell, limiter->subcells, x, y, state);
    scheme_mean(limiter->scheme, cell, false, mean);
    for (int s = 0; s < limiter->subcells; s++) {
        const double here[VARS] = {state[RHO][s], state[RHO_U][s], state[RHO_V][s],
                                   state[RHO_E][s]};
        for (int v = 0; v < VARS && !rodeo_is_physical(limiter->shared->problem->gamma, here); v++)
            state[v][s] = mean[v];
    }
}

/* The integral of the radius over a subcell's strips, from those of the linear modes. */
static double strips_radius(const struct subcell_limiter *limiter, int32_t cell,
                            const double *moments) {
    double center[2], value[3], dx[3], dy[3];
    mesh_cell_center(limiter->mesh, cell, center);
    scheme_basis.modes(limiter->mesh, cell, 1, center[0], center[1], value, dx, dy);
    return center[1] * moments[0] +
           (dx[1] * moments[2] - dx[2] * moments[1]) / (dx[1] * dy[2] - dx[2] * dy[1]);
}

static void add_state_sources(const struct subcell_limiter *limiter, struct job *job,
                              const double *x, const double *y, double *const state[VARS],
                              const double (*result)[VARS]) {
    double rate[VARS][MAX_SUBCELLS], area[MAX_SUBCELLS];
    const struct gap *gap = limiter->gap[job->view.cell];
    for (int s = 0; s < limiter->subcells; s++) {
        area[s] = 1.0 / limiter->subcells;
        if (gap && gap->moments[s][0] != 0 && limiter->shared->problem->axisymmetric)
            area[s] += strips_radius(limiter, job->view.cell, gap->moments[s]) / y[s];
        for (int v = 0; result && v < VARS; v++)
            state[v][s] = (state[v][s] + result[s][v]) / 2;
    }
    memset(job->ring_rate, 0, sizeof job->ring_rate);
    scheme_sources_at(limiter->scheme, limiter->subcells, x, y, limiter->rounds.time,
                      (const double *const *)state, (double *[])BY_VARIABLE(rate), area,
                      job->ring_rate);
    for (int s = 0; s < limiter->subcells; s++)
        for (int v = 0; v < VARS; v++)
            job->source[s][v] += rate[v][s];
}

void subcell_sources(const struct subcell_limiter *limiter, struct job *job,
                     const double (*result)[VARS]) {
    double x[MAX_SUBCELLS], y[MAX_SUBCELLS], t[MAX_SUBCELLS], plain[VARS][MAX_SUBCELLS];
    const bool given = limiter->physics->plain_source;
    double before[VARS][MAX_SUBCELLS], *const state[VARS] = BY_VARIABLE(before);
    sample_subcells(limiter, job->view.cell, x, y, limiter->has_state_sources ? state : NULL);
    for (int s = 0; s < limiter->subcells; s++)
        t[s] = limiter->rounds.time;
    if (given)
        plain_source_evaluate(limiter->physics, limiter->subcells, x, y, t,
                              (double *[])BY_VARIABLE(plain));
    for (int s = 0; s < limiter->subcells; s++)
        for (int v = 0; v < VARS; v++)
            job->source[s][v] =
                (given ? plain[v][s] : 0) + (job->outer ? job->viscous_rate[s][v] : 0);
    if (limiter->has_state_sources)
        add_state_sources(limiter, job, x, y, state, result);
}

/* With its strips, over the triangle's. */
static double subcell_area(const struct subcell_limiter *limiter, int32_t cell, int subcell) {
    return 1.0 / limiter->subcells + limiter->gap[cell]->moments[subcell][0];
}

void ring_net_rate(const struct subcell_limiter *limiter, const struct job *job, double net[VARS]) {
    const rodeo_mesh *mesh = limiter->mesh;
    const double area = mesh_cell_area(mesh, job->view.cell);
    const bool ring = limiter->shared->problem->axisymmetric;
    for (int v = 0; v < VARS; v++) {
        net[v] = ring ? job->ring_rate[v] : 0;
        for (int s = 0; !ring && job->source && s < limiter->subcells; s++)
            net[v] += subcell_area(limiter, job->view.cell, s) * job->source[s][v];
    }
    for (int i = 0, n = limiter->divisions; i < job->segments; i++) {
        const rodeo_segment at = job->moved && i >= 3 * n
                                     ? job->moved[i - 3 * n].now
                                     : outline_segment(limiter, job->view.cell, i);
        const bool on_boundary =
            i < 3 * n ? edge_face(mesh, job->view.cell, i / n) >= 0 : at.boundary >= 0;
        for (int v = 0; on_boundary && v < VARS; v++)
            net[v] -= (ring ? at.y : 1) * job->outflow[i][v] / area;
    }
}

/* Scales of density and momentum, and a Galilean boost, in a ring along the axis. They keep a
 * physical state physical, and being linear they serve modes and subcells alike. */
struct rescaling {
    double mass, momentum;
    vec boost;
};

static void rescale(struct rescaling by, int count, double (*state)[VARS]) {
    for (int i = 0; i < count; i++) {
        state[i][RHO] *= by.mass;
        state[i][RHO_U] *= by.momentum;
        state[i][RHO_V] *= by.momentum;
        state[i][RHO_E] *= by.momentum * by.momentum / by.mass;
        boost(by.boost, state[i]);
    }
}

static vec conserved_momentum(bool ring, const double totals[VARS]) {
    return (vec){totals[RHO_U], ring ? 0 : totals[RHO_V]};
}

/* In the frame in which the totals have none of that. */
static double energy_at_rest(bool ring, const double totals[VARS]) {
    const vec momentum = conserved_momentum(ring, totals);
    return totals[RHO_E] - dot(momentum, momentum) / (2 * totals[RHO]);
}

/* The subcells of a cell that moves stand for its mean. The modes shift to that, and go flat if
 * their triangle would then have no gas. */
static void follow_mean(const struct subcell_limiter *limiter, int32_t cell, const double due[VARS],
                        double (*modes)[VARS]) {
    double totals[VARS];
    const double measure = scheme_ring_totals(limiter->scheme, cell, modes, totals);
    const double swelling = scheme_cell_swelling(limiter->scheme, cell);
    for (int v = 0; v < VARS; v++)
        modes[0][v] += (swelling * due[v] - totals[v]) / measure;
    if (rodeo_is_physical(limiter->shared->problem->gamma, modes[0]))
        return;
    memset(modes, 0, limiter->element->modes * sizeof *modes);
    for (int v = 0; v < VARS; v++)
        modes[0][v] = swelling * due[v] / measure;
}

void ring_follow_subcells(const struct subcell_limiter *limiter, int32_t cell,
                          const double (*state)[VARS], double (*modes)[VARS]) {
    const struct gap *gap = limiter->gap[cell];
    double x[MAX_SUBCELLS], y[MAX_SUBCELLS], totals[VARS] = {0};
    sample_subcells(limiter, cell, x, y, NULL);
    for (int s = 0; s < limiter->subcells; s++) {
        const bool strips = gap && gap->moments[s][0] != 0;
        const double volume =
            !limiter->shared->problem->axisymmetric
                ? subcell_area(limiter, cell, s)
                : y[s] / limiter->subcells +
                      (strips ? strips_radius(limiter, cell, gap->moments[s]) : 0);
        for (int v = 0; v < VARS; v++)
            totals[v] += volume * state[s][v];
    }
    if (scheme_cell_moves(limiter->scheme, cell))
        follow_mean(limiter, cell, totals, modes);
    else
        scheme_tilt_to_ring_totals(limiter->scheme, cell, totals, modes);
}

bool ring_balance(const struct subcell_limiter *limiter, const struct troubled_cell *troubled,
                  double (*modes)[VARS]) {
    double target[VARS], totals[VARS];
    scheme_ring_target(limiter->scheme, troubled->cell, troubled->ring_rate, target);
    ring_follow_subcells(limiter, troubled->cell, troubled->result->state, modes);
    scheme_ring_totals(limiter->scheme, troubled->cell, modes, totals);
    const bool ring = limiter->shared->problem->axisymmetric;
    if (!(target[RHO] > 0 && totals[RHO] > 0 && energy_at_rest(ring, target) > 0 &&
          energy_at_rest(ring, totals) > 0))
        return false;
    struct rescaling by = {.mass = target[RHO] / totals[RHO]};
    by.momentum = sqrt(by.mass * energy_at_rest(ring, target) / energy_at_rest(ring, totals));
    by.boost = (conserved_momentum(ring, target) - by.momentum * conserved_momentum(ring, totals)) /
               target[RHO];
    rescale(by, limiter->subcells, troubled->result->state);
    rescale(by, limiter->element->modes, modes);
    return true;
}
