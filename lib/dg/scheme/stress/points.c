#include "dg/scheme/stress/points.h"

static struct points points_create(struct scheme *scheme, int count) {
    struct points points = {count, NULL};
    const size_t values = 3 * (size_t)scheme->element.modes;
    double *modes;
    KEEP(&scheme->shock_stress->arena, modes, count * values);
    KEEP(&scheme->shock_stress->arena, points.at, count);
    for (int p = 0; p < count; p++)
        points.at[p].mode = modes + p * values;
    return points;
}

/* Beyond the triangle, the viscosity stays within that of its
 * corners. */
static void point_place(const struct scheme *scheme, int32_t cell, double x, double y,
                        double weight, struct point *point) {
    const struct frame frame = cell_frame(scheme->mesh, cell);
    const int n = scheme->element.modes;
    double at[2];
    frame_to_reference(&frame, x, y, at);
    const double share[3] = {fmax(1 - at[0] - at[1], 0), fmax(at[0], 0), fmax(at[1], 0)};
    for (int corner = 0; corner < 3; corner++)
        point->share[corner] = share[corner] / (share[0] + share[1] + share[2]);
    point->weight = weight;
    point->over_radius = scheme->rings && y > axis_tolerance(scheme->mesh) ? 1 / y : 0;
    basis_modes(scheme->mesh, cell, scheme->element.degree, x, y, point->mode, point->mode + n,
                point->mode + 2 * n);
}

/* With a `sense` of -1 the quadrature's normals point into the cell, and its weights are negative.
 */
static struct points points_along(struct scheme *scheme, int32_t cell, const struct quadrature *on,
                                  double sense) {
    const struct points points = points_create(scheme, on->set.count);
    for (int p = 0; p < points.count; p++) {
        point_place(scheme, cell, on->x[p], on->y[p], sense * on->set.weight[p], &points.at[p]);
        points.at[p].normal[0] = sense * on->nx[p];
        points.at[p].normal[1] = sense * on->ny[p];
    }
    return points;
}

static struct points points_inside(struct scheme *scheme, int32_t cell) {
    struct cell_rule rule;
    cell_rule_init(&rule, 0, 2 * scheme->element.degree);
    double x[MAX_RULE_POINTS], y[MAX_RULE_POINTS];
    cell_rule_place(&rule, scheme->mesh, cell, 1, x, y);
    SCOPED_QUADRATURE gap;
    gap_quadrature(scheme, cell, true, &gap);
    const struct points points = points_create(scheme, rule.count + gap.set.count);
    for (int p = 0; p < rule.count; p++)
        point_place(scheme, cell, x[p], y[p], rule.weight[p], &points.at[p]);
    for (int p = 0; p < gap.set.count; p++)
        point_place(scheme, cell, gap.x[p], gap.y[p], gap.set.weight[p],
                    &points.at[rule.count + p]);
    return points;
}

static void add_interface(struct scheme *scheme, struct stressed_cell *stressed, int32_t index,
                          int own) {
    const struct interface *interface = &scheme->interfaces.interface[index];
    struct side side = {.neighbour = interface->cell[!own]};
    for (int s = 0; s < 2; s++) {
        SCOPED_QUADRATURE on;
        interface_quadrature(scheme, index, s, &on);
        *(s == own ? &side.own : &side.other) =
            points_along(scheme, interface->cell[s], &on, s ? -1 : 1);
        side.penalty += penalty_of(scheme, interface->cell[s], interface->edge[s]) / 4;
    }
    APPEND(stressed->side, stressed->sides, side);
}

/* A wall without a shape may be a plane of symmetry, and so is a mirror. A shape bears no stress,
 * so that its pressure is all of its load. */
static void add_face(struct scheme *scheme, struct stressed_cell *stressed, int32_t f) {
    const rodeo_face *face = &scheme->mesh->face[f];
    const rodeo_boundary_info *boundary = &scheme->mesh->boundary[face->boundary];
    const int32_t ends[2] = {f, face->previous};
    for (int own = 0; own < 2; own++)
        if (scheme->interfaces.side_interface[ends[own]] >= 0)
            add_interface(scheme, stressed, scheme->interfaces.side_interface[ends[own]], own);
    if (boundary->shaped || !rodeo_is_wall(boundary->condition))
        return;
    SCOPED_QUADRATURE on;
    edge_quadrature(scheme, face->cell, face->edge, &on);
    APPEND(stressed->side, stressed->sides,
           (struct side){.own = points_along(scheme, face->cell, &on, 1),
                         .neighbour = -1,
                         .penalty = penalty_of(scheme, face->cell, face->edge) / 2});
}

struct stressed_cell *stressed_cell_create(struct scheme *scheme, int32_t cell) {
    struct stressed_cell *stressed;
    KEEP(&scheme->shock_stress->arena, stressed, 1)->inside = points_inside(scheme, cell);
    for (int edge = 0; edge < 3; edge++) {
        const int32_t index = scheme_interface(scheme, cell, edge);
        if (index < 0)
            add_face(scheme, stressed, edge_face(scheme->mesh, cell, edge));
        else
            add_interface(scheme, stressed, index, *geometry_of(scheme, cell, LIFT + edge) < 0);
    }
    arena_add(&scheme->shock_stress->arena, free, stressed->side);
    return stressed;
}
