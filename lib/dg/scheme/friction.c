/* Viscous flow at the boundary. The condition is imposed weakly, by the interior penalty of
 * diffusion.c: the mismatch between the gas and a given value takes the place of the jump. A
 * treatment may carry the mismatch from the true boundary to a face. */
#include "dg/bodies.h"
#include "dg/scheme/rod/rod.h"

#include <rodeo/subcell_limiter.h>

/* The slopes of the gas at a wall count in full until the cell's density is this many times the
 * wall's, and then fade at this rate. */
#define RESOLVED_THINNING 1.2
#define FADING 10

static struct carried *carried_create(struct scheme *scheme, const rodeo_site *site) {
    struct carried *carried = NEW_OWNED(scheme, carried, 1);
    quadrature_init(&carried->wall, scheme->element.points, scheme->element.modes);
    for (int p = 0; p < scheme->element.points; p++) {
        carried->wall.x[p] = site->wall[p].x;
        carried->wall.y[p] = site->wall[p].y;
    }
    quadrature_finish(scheme, site->cell, &carried->wall);
    OWN(scheme, free, carried->wall.x);
    return carried;
}

const struct carried *friction_of_chord(struct scheme *scheme, const rodeo_site *site) {
    struct carried *carried = carried_create(scheme, site);
    for (int p = 0; p < scheme->element.points; p++) {
        carried->gain.value[p][p] = 1;
        carried->gain.flux[p][p] =
            site->point[p].nx * site->wall[p].nx + site->point[p].ny * site->wall[p].ny;
    }
    return carried;
}

static bool carry_face(struct scheme *scheme, int32_t f, struct instance *treatment,
                       const rodeo_viscous_ops *ops, struct error *error) {
    rodeo_site site;
    site_of_face(scheme, f, &site);
    struct carried *carried = scheme->diffusion.carried[f] = carried_create(scheme, &site);
    return instance_check(treatment, ops->carry(treatment->self, f, &carried->gain), error);
}

bool friction_create(struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    if (!scheme->diffusion.kernels)
        return true;
    NEW_OWNED(scheme, scheme->diffusion.carried, mesh->faces);
    for (int32_t f = 0; f < mesh->faces; f++) {
        struct instance *treatment =
            (struct instance *)scheme_treatment(scheme, mesh->face[f].boundary);
        const rodeo_viscous_ops *ops =
            treatment ? instance_ability(treatment, RODEO_VISCOUS_ABILITY) : NULL;
        if (ops && RODEO_HAS(ops, rodeo_viscous_ops, carry) && ops->carry &&
            !has_patches(scheme, f) && mesh->face[f].cell < mesh->owned &&
            !carry_face(scheme, f, treatment, ops, error))
            return false;
    }
    return true;
}

static void carry_mismatches(const rodeo_carry *gain, int points, struct mismatch *mismatch) {
    struct mismatch at_wall[MAX_POINTS];
    memcpy(at_wall, mismatch, points * sizeof *mismatch);
    memset(mismatch, 0, points * sizeof *mismatch);
    for (int p = 0; p < points; p++)
        for (int w = 0; w < points; w++)
            for (int k = 0; k < 3; k++) {
                mismatch[p].value[k] += gain->value[p][w] * at_wall[w].value[k];
                mismatch[p].flux[k] += gain->flux[p][w] * at_wall[w].flux[k];
            }
}

/* Where a hot wall thins the gas in a layer that the cell does not resolve, the slopes of u, v and
 * e there outgrow what the penalty can hold. The wall would heat gas that is too hot already, up to
 * a blow-up or a false steady state (test_a_hot_wall_conducts). */
static void temper_slopes(double thinning, double gas[GRADED]) {
    const double excess = thinning - RESOLVED_THINNING;
    for (int i = U_X; excess > 0 && i < GRADED; i++)
        gas[i] /= 1 + FADING * excess * excess;
}

static bool is_on_axis(const struct scheme *scheme, double y) {
    return scheme->problem->axisymmetric && y <= axis_tolerance(scheme->mesh);
}

/* On the axis, v / y tends to the slope of v. */
static void set_hoop(const struct scheme *scheme, double y, double gas[GRADED]) {
    gas[HOOP] = is_on_axis(scheme, y) ? gas[V_Y] : gas[GAS_V] * over_radius(scheme, y);
}

/* Whatever boundary the axis is part of, it is a plane of symmetry. */
static void find_rules(const struct scheme *scheme, int32_t boundary,
                       const rodeo_condition_batch *points, const double *y,
                       rodeo_viscous_rule *rule) {
    condition_viscous(scheme->physics->conditions, boundary, points, rule);
    for (size_t p = 0; p < points->count; p++)
        if (is_on_axis(scheme, y[p]))
            rule[p] = (rodeo_viscous_rule){
                .hold = {RODEO_GIVEN_VALUE, RODEO_GIVEN_FLUX, RODEO_GIVEN_FLUX}};
}

/* The velocities that a condition gives are relative to its wall. */
static void move_rule(vec velocity, double nx, double ny, rodeo_viscous_rule *rule) {
    const vec normal = {nx, ny};
    if (rule->hold[RODEO_ACROSS] == RODEO_GIVEN_VALUE)
        rule->given[RODEO_ACROSS] += dot(normal, velocity);
    if (rule->hold[RODEO_ALONG] == RODEO_GIVEN_VALUE)
        rule->given[RODEO_ALONG] += cross(normal, velocity);
}

/* The mismatches at the points of a batch from `first` on, which lie on one segment at one time. */
static void find_mismatches(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                            size_t first, bool on_wall, const double (*gas)[GRADED],
                            struct mismatch *mismatch) {
    rodeo_condition_batch points = {.size = sizeof points,
                                    .count = batch->points,
                                    .nx = (on_wall ? batch->wall_nx : batch->nx) + first,
                                    .ny = (on_wall ? batch->wall_ny : batch->ny) + first};
    for (int v = 0; v < VARS; v++) {
        points.inside[v] = batch->inside[v] + first;
        points.data[v] = batch->data[v] + first;
    }
    rodeo_viscous_rule rule[MAX_CURVE_POINTS];
    find_rules(scheme, batch->boundary, &points, (on_wall ? batch->wall_y : batch->y) + first,
               rule);
    for (int p = 0; batch->frame_u && p < batch->points; p++)
        move_rule((vec){batch->frame_u[first + p], batch->frame_v[first + p]}, points.nx[p],
                  points.ny[p], &rule[p]);
    for (int p = 0; p < batch->points; p++)
        mismatch[p] = viscous_mismatch(&scheme->model.transport, scheme->model.gamma, &rule[p],
                                       gas[p], points.nx[p], points.ny[p]);
}

void friction_add(const struct scheme *scheme, const rodeo_boundary_batch *batch, int32_t i,
                  const double *tau, const double *weight, const struct segment *segment) {
    const struct transport *transport = &scheme->model.transport;
    const struct carried *carried = segment->carried;
    const int32_t cell = scheme->mesh->face[batch->face[i]].cell;
    double metric[METRIC], gas[MAX_CURVE_POINTS][GRADED], at_wall[MAX_POINTS][GRADED];
    cell_metric(scheme, cell, metric);
    memset(segment->jump, 0, batch->points * sizeof *segment->jump);
    for (int g = 0; g < batch->times; g++) {
        const size_t first = ((size_t)i * batch->times + g) * batch->points;
        struct mismatch mismatch[MAX_CURVE_POINTS];
        scheme->diffusion.kernels->sample(kept_predictor(scheme, cell), tau[g], metric,
                                          segment->set, gas);
        for (int p = 0; p < batch->points; p++) {
            temper_slopes(kept_predictor(scheme, cell)[0][RHO] / batch->inside[RHO][first + p],
                          gas[p]);
            set_hoop(scheme, batch->y[first + p], gas[p]);
        }
        if (carried)
            scheme->diffusion.kernels->sample(kept_predictor(scheme, cell), tau[g], metric,
                                              &carried->wall.set, at_wall);
        find_mismatches(scheme, batch, first, carried, carried ? at_wall : gas, mismatch);
        if (carried)
            carry_mismatches(&carried->gain, batch->points, mismatch);
        for (int p = 0; p < batch->points; p++) {
            double friction[FRICTION];
            boundary_friction(transport, gas[p], &mismatch[p], segment->penalty,
                              batch->nx[first + p], batch->ny[first + p], friction);
            segment->flux[p][RHO_U] -= weight[g] * friction[FORCE_X];
            segment->flux[p][RHO_V] -= weight[g] * friction[FORCE_Y];
            segment->flux[p][RHO_E] -= weight[g] * friction[ENERGY_IN];
            const double mu = weight[g] * viscosity_at(transport, gas[p][GAS_E]);
            for (int k = 0; k < 3; k++)
                segment->jump[p][k] += mu * mismatch[p].value[k];
        }
    }
}

double scheme_subcell_depth(const struct scheme *scheme, int32_t cell) {
    return mesh_cell_size(scheme->mesh, cell) / (3 * scheme_divisions(scheme));
}

double scheme_wall_penalty(const struct scheme *scheme, int32_t cell, const double center[2],
                           const rodeo_wall_point *wall) {
    /* A distance below that of a plain subcell would make the step unstable. */
    const double least = scheme_subcell_depth(scheme, cell);
    return 1 / fmax((wall->x - center[0]) * wall->nx + (wall->y - center[1]) * wall->ny, least);
}

/* The gas of a troubled cell at a point of the wall: that of the subcell there, without slopes.
 * Returns its penalty. */
static double subcell_gas(const struct scheme *scheme, int32_t cell, const rodeo_wall_point *wall,
                          double gas[GRADED]) {
    const struct frame frame = cell_frame(scheme->mesh, cell);
    const int n = scheme_divisions(scheme);
    double at[2], center[2];
    frame_to_reference(&frame, wall->x, wall->y, at);
    const int subcell = subcell_at(n, at);
    rodeo_subcell_point(n, subcell, 1.0 / 3, 1.0 / 3, &at[0], &at[1]);
    frame_to_world(&frame, at[0], at[1], &center[0], &center[1]);
    memset(gas, 0, GRADED * sizeof *gas);
    GAS_OF_STATE(gas, scheme_subcells(scheme, cell)[subcell]);
    return scheme_wall_penalty(scheme, cell, center, wall);
}

/* The same for a polynomial. */
static double polynomial_gas(const struct scheme *scheme, const rodeo_face *face,
                             const rodeo_wall_point *wall, double (*gas)[GRADED]) {
    double terms[RODEO_MAX_TERMS][VARS] = {0}, metric[METRIC];
    SCOPED_QUADRATURE at;
    quadrature_init(&at, 1, scheme->element.modes);
    at.x[0] = wall->x;
    at.y[0] = wall->y;
    quadrature_finish(scheme, face->cell, &at);
    scheme_get(scheme, face->cell, terms);
    cell_metric(scheme, face->cell, metric);
    scheme->diffusion.kernels->sample(terms, 0, metric, &at.set, gas);
    double state[VARS];
    state_at_point(scheme, &at.set, 0, terms, state);
    temper_slopes(terms[0][RHO] / state[RHO], *gas);
    const bool patches = has_patches(scheme, (int32_t)(face - scheme->mesh->face));
    /* The scheme applies a penalty on the wall itself only where it takes its flux there. */
    const bool on_wall = patches || !scheme->mesh->boundary[face->boundary].shaped;
    return on_wall ? cell_penalty(scheme, face->cell, patches ? PATCH_SIDE : face->edge) : 0;
}

void scheme_friction_at(const struct scheme *scheme, int32_t boundary, const rodeo_wall_point *wall,
                        vec velocity, double time, const double state[VARS],
                        const double gas[GRADED], double penalty, double friction[FRICTION]) {
    double data[VARS];
    condition_data(scheme->physics->conditions, boundary, 1, &wall->x, &wall->y, &time,
                   (double *const[VARS])ROWS(data, 1));
    const rodeo_condition_batch point = {sizeof point,  1,         ROWS(state, 1),
                                         ROWS(data, 1), &wall->nx, &wall->ny};
    rodeo_viscous_rule rule;
    find_rules(scheme, boundary, &point, &wall->y, &rule);
    move_rule(velocity, wall->nx, wall->ny, &rule);
    const struct mismatch mismatch = viscous_mismatch(&scheme->model.transport, scheme->model.gamma,
                                                      &rule, gas, wall->nx, wall->ny);
    boundary_friction(&scheme->model.transport, gas, &mismatch, penalty, wall->nx, wall->ny,
                      friction);
}

void scheme_wall_friction(const struct scheme *scheme, int32_t face, int32_t boundary,
                          const rodeo_wall_point *wall, double time, double out[3]) {
    out[0] = out[1] = out[2] = 0;
    if (!scheme->diffusion.kernels)
        return;
    const int32_t cell = scheme->mesh->face[face].cell;
    double state[VARS], gas[GRADED], friction[FRICTION];
    scheme_sample(scheme, cell, 1, &wall->x, &wall->y, (double *const[VARS])ROWS(state, 1));
    const double penalty = scheme_subcells(scheme, cell)
                               ? subcell_gas(scheme, cell, wall, gas)
                               : polynomial_gas(scheme, &scheme->mesh->face[face], wall, &gas);
    const vec velocity =
        wall_velocity(scheme->physics->bodies, scheme->mesh, boundary, (vec){wall->x, wall->y});
    double seen[VARS];
    memcpy(seen, state, sizeof seen);
    boost(-velocity, seen);
    scheme_friction_at(scheme, boundary, wall, velocity, scheme->model.steady ? 0 : time, seen, gas,
                       penalty, friction);
    out[0] = -friction[FORCE_X];
    out[1] = -friction[FORCE_Y];
    out[2] = friction[HEAT_IN];
}
