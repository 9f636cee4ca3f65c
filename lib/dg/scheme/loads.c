/* Gauss quadrature on the arcs of the true boundary, and the traction at its points. */
#include "dg/loads.h"

#include "dg/bodies.h"
#include "dg/scheme/parts.h"
#include "parallel/ranks.h"

#include <math.h>
#include <string.h>

#define EXTRA_POINTS 3                                  /* on an arc, beyond the degree */
#define MAX_NODES (RODEO_MAX_DEGREE + EXTRA_POINTS + 2) /* with the arc's ends */

/* The quadrature on all boundaries of the owned cells. It is placed on first use, since many
 * schemes of an adaptive run never need it. */
struct loads {
    size_t count;
    struct wall_node {
        rodeo_traction point;
        double mode[RODEO_MAX_MODES]; /* the cell's basis there */
    } * node;
};

void loads_create(struct scheme *scheme) {
    NEW_OWNED(scheme, scheme->loads, 1);
    KEEP_GROWING(&scheme->arena, scheme->loads->node);
}

void loads_forget(const struct scheme *scheme) {
    free(scheme->loads->node);
    *scheme->loads = (struct loads){0};
}

/* An arc's tangent is taken from the polynomial through its ends and its Gauss points. The rule
 * integrates that exactly, so a uniform pressure gives a closed body no force, to round-off. */
struct arc_rule {
    int nodes;
    double along[MAX_NODES], weight[MAX_NODES]; /* the first and the last node are the ends */
    double product[MAX_NODES];                  /* of a node's distances to the others */
};

static struct arc_rule arc_rule_of(int points) {
    struct arc_rule rule = {.nodes = points + 2};
    gauss_rule(points, rule.along + 1, rule.weight + 1);
    rule.along[points + 1] = 1;
    for (int i = 0; i < rule.nodes; i++) {
        rule.product[i] = 1;
        for (int j = 0; j < rule.nodes; j++)
            rule.product[i] *= i == j ? 1 : rule.along[i] - rule.along[j];
    }
    return rule;
}

/* The normal at node i, as long as the wall that the node stands for. */
static void weighted_normal(const struct arc_rule *rule, const rodeo_wall_point *at, int i,
                            double normal[2]) {
    normal[0] = normal[1] = 0;
    for (int j = 0; j < rule->nodes; j++) {
        if (j == i)
            continue;
        /* That of node j's Lagrange polynomial. */
        const double slope =
            rule->product[i] / rule->product[j] / (rule->along[i] - rule->along[j]);
        normal[0] += rule->weight[i] * slope * (at[j].y - at[i].y);
        normal[1] -= rule->weight[i] * slope * (at[j].x - at[i].x);
    }
}

static void place_on_arc(const struct scheme *scheme, const struct arc_rule *rule, int32_t face,
                         int32_t arc) {
    const rodeo_mesh *mesh = scheme->mesh;
    const int32_t cell = mesh->face[face].cell;
    const int last = rule->nodes - 1;
    rodeo_wall_point at[MAX_NODES] = {0};
    for (int i = 0; i <= last; i++)
        mesh->arc_point(mesh, arc, rule->along[i], &at[i]);
    if (at[0].x == at[last].x && at[0].y == at[last].y)
        return;
    for (int i = 1; i < last; i++) {
        double normal[2];
        weighted_normal(rule, at, i, normal);
        const double length = hypot(normal[0], normal[1]);
        if (length == 0)
            continue;
        GROW(scheme->loads->node, scheme->loads->count);
        struct wall_node *node = &scheme->loads->node[scheme->loads->count++];
        node->point = (rodeo_traction){
            .size = sizeof node->point,
            .cell = cell,
            .face = face,
            .arc = arc,
            .boundary = mesh->arc_boundary[arc],
            .along = rule->along[i],
            .at = {at[i].x, at[i].y, normal[0] / length, normal[1] / length, at[i].curvature},
            .length = length,
            .area = scheme->problem->axisymmetric ? 2 * M_PI * at[i].y * length : length};
        basis_modes(mesh, cell, scheme_degree(scheme), at[i].x, at[i].y, node->mode, NULL, NULL);
    }
}

/* A steady run has the points of its final degree from the start. */
static void place(const struct scheme *scheme) {
    const rodeo_mesh *mesh = scheme->mesh;
    const int own = scheme_degree(scheme), final = scheme->problem->degree;
    const struct arc_rule rule = arc_rule_of((own > final ? own : final) + EXTRA_POINTS);
    for (int32_t f = 0; f < mesh->faces; f++)
        for (int32_t i = 0; mesh->face[f].cell < mesh->owned && i < mesh->face[f].arcs; i++)
            place_on_arc(scheme, &rule, f, mesh->face[f].first_arc + i);
}

double wall_pressure(const struct scheme *scheme, rodeo_pressure_kind kind, int32_t boundary,
                     const rodeo_wall_point *at, const double given[VARS]) {
    double state[VARS] = BY_VARIABLE(given);
    if (kind == RODEO_GAS_PRESSURE || !rodeo_is_wall(scheme->mesh->boundary[boundary].condition))
        return rodeo_pressure(scheme->model.gamma, state);
    boost(-wall_velocity(scheme->physics->bodies, scheme->mesh, boundary, (vec){at->x, at->y}),
          state);
    const double twice = 2 * (state[RHO_U] * at->nx + state[RHO_V] * at->ny);
    const double mirror[VARS] = {state[RHO], state[RHO_U] - twice * at->nx,
                                 state[RHO_V] - twice * at->ny, state[RHO_E]};
    double flux[VARS];
    scheme_flux(scheme, &(rodeo_flux_batch){sizeof(rodeo_flux_batch), 1, ROWS(state, 1),
                                            ROWS(mirror, 1), &at->nx, &at->ny, ROWS(flux, 1)});
    return flux[RHO_U] * at->nx + flux[RHO_V] * at->ny;
}

/* From the point's state. */
static void find_traction(const struct scheme *scheme, const rodeo_load_query *query, double time,
                          rodeo_traction *point) {
    double viscous[3] = {0};
    if (!query->without_friction)
        scheme_wall_friction(scheme, point->face, point->boundary, &point->at, time, viscous);
    point->pressure =
        wall_pressure(scheme, query->pressure, point->boundary, &point->at, point->state);
    point->friction[0] = viscous[0];
    point->friction[1] = viscous[1];
    point->heat = viscous[2];
}

void wall_traction(const struct scheme *scheme, const rodeo_load_query *query, double time,
                   rodeo_traction *point) {
    scheme_sample(scheme, point->cell, 1, &point->at.x, &point->at.y,
                  (double *const[VARS])ROWS(point->state, 1));
    find_traction(scheme, query, time, point);
}

static bool is_chosen(const rodeo_mesh *mesh, const rodeo_load_query *query, int32_t boundary) {
    for (size_t i = 0; i < query->boundaries; i++)
        if (query->boundary[i] == boundary)
            return true;
    return query->boundaries == 0 && rodeo_is_wall(mesh->boundary[boundary].condition);
}

void wall_integrate(const struct scheme *scheme, const rodeo_load_query *query, double time,
                    rodeo_integrand *integrand, void *context, size_t terms, double *sums) {
    const struct loads *loads = scheme->loads;
    if (loads->count == 0)
        place(scheme);
    SCOPED double *table = allocate(loads->count * terms, sizeof *table);
    double modes[RODEO_MAX_MODES][VARS];
    size_t rows = 0;
    int32_t fetched = -1; /* the cell whose modes those are */
    for (size_t i = 0; i < loads->count; i++) {
        rodeo_traction *point = &loads->node[i].point;
        if (!is_chosen(scheme->mesh, query, point->boundary))
            continue;
        if (scheme_subcells(scheme, point->cell)) {
            wall_traction(scheme, query, time, point);
        } else { /* the same with the stored basis, since a far field asks before every step */
            if (point->cell != fetched)
                scheme_get(scheme, fetched = point->cell, modes);
            modes_sum(scheme->element.modes, modes, loads->node[i].mode, point->state);
            find_traction(scheme, query, time, point);
        }
        integrand(context, point, table + terms * rows++);
    }
    ranks_sum_columns(table, rows, terms, sums);
}

void boundary_integrate(const struct scheme *scheme, const rodeo_load_query *query,
                        rodeo_integrand *integrand, void *context, size_t terms, double *sums) {
    SCOPED int32_t *all = allocate(scheme->mesh->boundaries, sizeof *all);
    for (int32_t b = 0; b < scheme->mesh->boundaries; b++)
        all[b] = b;
    rodeo_load_query everywhere = *query;
    everywhere.boundary = all;
    everywhere.boundaries = scheme->mesh->boundaries;
    wall_integrate(scheme, &everywhere, 0, integrand, context, terms, sums);
}

/* Every member of a load after its size is one sum. */
#define LOAD_START offsetof(rodeo_wall_load, area)
#define LOAD_TERMS ((sizeof(rodeo_wall_load) - LOAD_START) / sizeof(double))

static double moment_of(const double force[2], double x, double y) {
    return x * force[1] - y * force[0];
}

static void load_terms(void *context, const rodeo_traction *point, double *terms) {
    const rodeo_load_query *query = context;
    const rodeo_wall_point *at = &point->at;
    const double area = point->area, excess = point->pressure - query->ambient;
    const double *tau = point->friction, x = at->x - query->center[0], y = at->y - query->center[1];
    rodeo_wall_load own = {.area = area,
                           .centroid = {area * at->x, area * at->y},
                           .normal = {area * at->nx, area * at->ny},
                           .pressure_force = {area * at->nx * excess, area * at->ny * excess},
                           .friction_force = {area * tau[0], area * tau[1]},
                           .heat = area * point->heat,
                           .magnitude =
                               area * (fabs(excess) + sqrt(tau[0] * tau[0] + tau[1] * tau[1]))};
    own.pressure_moment = moment_of(own.pressure_force, x, y);
    own.friction_moment = moment_of(own.friction_force, x, y);
    memcpy(terms, (char *)&own + LOAD_START, LOAD_TERMS * sizeof *terms);
}

rodeo_wall_load wall_load(const struct scheme *scheme, const rodeo_load_query *query, double time) {
    rodeo_wall_load load = {.size = sizeof load};
    double sums[LOAD_TERMS];
    wall_integrate(scheme, query, time, load_terms, (void *)query, LOAD_TERMS, sums);
    memcpy((char *)&load + LOAD_START, sums, sizeof sums);
    for (int d = 0; d < 2 && load.area > 0; d++)
        load.centroid[d] /= load.area;
    if (scheme->problem->axisymmetric) { /* round a ring, only the axial parts are left */
        load.centroid[1] = load.normal[1] = load.pressure_force[1] = load.friction_force[1] = 0;
        load.pressure_moment = load.friction_moment = 0;
    }
    return load;
}

void scheme_update_far_field(const struct scheme *scheme) {
    if (!conditions_follow_load(scheme->physics->conditions))
        return;
    const rodeo_load_query query = {
        .size = sizeof query, .pressure = RODEO_GAS_PRESSURE, .without_friction = true};
    const rodeo_wall_load walls = wall_load(scheme, &query, 0);
    const double *center = walls.centroid, *force = walls.pressure_force;
    const rodeo_load load = {.size = sizeof load,
                             .center = {center[0], center[1]},
                             .force = {force[0], force[1]},
                             .moment =
                                 walls.pressure_moment - moment_of(force, center[0], center[1])};
    conditions_tell_load(scheme->physics->conditions, &load);
}

void scheme_load_slopes(const struct scheme *scheme, const double center[2],
                        double *const slope[LOAD_PARTS]) {
    const struct loads *loads = scheme->loads;
    const int modes = scheme->element.modes;
    scheme_update_far_field(scheme); /* which leaves the state at each node */
    for (const struct wall_node *node = loads->node; node < loads->node + loads->count; node++) {
        const rodeo_traction *point = &node->point;
        if (!rodeo_is_wall(scheme->mesh->boundary[point->boundary].condition))
            continue;
        const vec flow = vec_of(point->state + RHO_U) / point->state[RHO];
        const double by_state[VARS] = {dot(flow, flow) / 2, -flow[0], -flow[1], 1};
        const double normal[2] = {point->at.nx, point->at.ny};
        const double part[LOAD_PARTS] = {
            XY(normal), moment_of(normal, point->at.x - center[0], point->at.y - center[1])};
        for (int k = 0; k < LOAD_PARTS; k++)
            for (int i = 0; i < VARS * modes; i++)
                slope[k][(size_t)point->cell * VARS * modes + i] +=
                    point->area * part[k] * (scheme->model.gamma - 1) * by_state[i % VARS] *
                    node->mode[i / VARS];
    }
}
