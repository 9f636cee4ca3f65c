/* The geometry of patches, and quadrature on them. A patch is a ruled surface: straight lines join
 * a face to a polynomial curve through Chebyshev points.
 *
 * The rules integrate a constant flux exactly, over a patch and round it, so that a uniform flow
 * stays uniform. */
#include "dg/scheme/parts.h"
#include "mesh/gaps.h"

#define MAX_GAUSS ((RODEO_MAX_DEGREE + 1) * RODEO_MAX_CURVE_DEGREE)
/* Of a cell's size: a side or a curve this short is round-off. */
#define NO_LENGTH 2e-13

/* The curve's offset from its first node, and its derivative, by Neville's scheme. */
static void patch_curve_point(const rodeo_patch *patch, double s, double offset[2],
                              double slope[2]) {
    const int n = patch->degree;
    double to_node[RODEO_MAX_CURVE_DEGREE + 1];
    for (int i = 0; i <= n; i++)
        to_node[i] = s - (1 - cos(M_PI * i / n)) / 2;
    for (int d = 0; d < 2; d++) {
        double value[RODEO_MAX_CURVE_DEGREE + 1] = {0}, rate[RODEO_MAX_CURVE_DEGREE + 1] = {0};
        for (int i = 0; i <= n; i++)
            value[i] = patch->node[i][d] - patch->node[0][d];
        for (int span = 1; span <= n; span++)
            for (int i = 0; i + span <= n; i++) {
                const double a = to_node[i], b = to_node[i + span];
                rate[i] = (value[i + 1] - value[i] + a * rate[i + 1] - b * rate[i]) / (a - b);
                value[i] = (a * value[i + 1] - b * value[i]) / (a - b);
            }
        offset[d] = value[0];
        slope[d] = rate[0];
    }
}

/* As patch_point, from the curve's offset and slope at s. */
static void blend(const rodeo_mesh *mesh, const rodeo_patch *patch, double s, double r,
                  const double offset[2], const double slope[2], double at[2], double d_s[2],
                  double d_r[2]) {
    const rodeo_face *face = &mesh->face[patch->face];
    const double *a = edge_start(mesh, face->cell, face->edge);
    const double *b = edge_end(mesh, face->cell, face->edge);
    const double width = patch->to - patch->from;
    for (int d = 0; d < 2; d++) {
        const double base = (patch->from + s * width) * (b[d] - a[d]);
        d_r[d] = patch->node[0][d] - a[d] + offset[d] - base;
        d_s[d] = (1 - r) * width * (b[d] - a[d]) + r * slope[d];
        at[d] = a[d] + (base + r * d_r[d]);
    }
}

void patch_point(const rodeo_mesh *mesh, const rodeo_patch *patch, double s, double r, double at[2],
                 double d_s[2], double d_r[2]) {
    double offset[2], slope[2];
    patch_curve_point(patch, s, offset, slope);
    blend(mesh, patch, s, r, offset, slope, at, d_s, d_r);
}

bool patch_side(const struct scheme *scheme, int32_t face, double ends[2][2]) {
    const rodeo_mesh *mesh = scheme->mesh;
    int32_t count = 0;
    const rodeo_patch *patch = scheme_patches(scheme, face, &count);
    if (count == 0 || mesh->face[face].next < 0 || !has_patches(scheme, mesh->face[face].next))
        return false;
    const int32_t cell = mesh->face[face].cell;
    for (int d = 0; d < 2; d++) {
        ends[0][d] = patch[count - 1].node[patch[count - 1].degree][d];
        ends[1][d] = edge_end(mesh, cell, mesh->face[face].edge)[d];
    }
    return hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]) >
           NO_LENGTH * mesh_cell_size(mesh, cell);
}

void quadrature_init(struct quadrature *quadrature, int count, int modes) {
    NEW(quadrature->x, (size_t)PADDED(count) * (6 + modes));
    quadrature_lay_out(quadrature, count);
}

void quadrature_lay_out(struct quadrature *quadrature, int count) {
    const size_t room = PADDED(count);
    double *all = quadrature->x;
    *quadrature =
        (struct quadrature){.set = {count, all + 6 * room, all + 4 * room, all + 5 * room},
                            .x = all,
                            .y = all + room,
                            .nx = all + 2 * room,
                            .ny = all + 3 * room};
}

void quadrature_finish(const struct scheme *scheme, int32_t cell, struct quadrature *quadrature) {
    struct point_set *set = &quadrature->set;
    const double area = mesh_cell_area(scheme->mesh, cell);
    for (int p = 0; p < set->count; p++) {
        double mode[RODEO_MAX_MODES];
        basis_modes(scheme->mesh, cell, scheme->element.degree, quadrature->x[p], quadrature->y[p],
                    mode, NULL, NULL);
        for (int i = 0; i < scheme->element.modes; i++)
            set->modes[i * PADDED(set->count) + p] = mode[i];
        set->weight[p] /= area;
        set->over_radius[p] = over_radius(scheme, quadrature->y[p]);
    }
    if (!scheme->problem->axisymmetric)
        set->over_radius = NULL;
}

void edge_quadrature(const struct scheme *scheme, int32_t cell, int edge, struct quadrature *out) {
    const double *a = edge_start(scheme->mesh, cell, edge), *b = edge_end(scheme->mesh, cell, edge);
    const double dx = b[0] - a[0], dy = b[1] - a[1], length = hypot(dx, dy);
    quadrature_init(out, scheme->element.points, scheme->element.modes);
    for (int p = 0; p < scheme->element.points; p++) {
        out->x[p] = a[0] + scheme->element.point[p] * dx;
        out->y[p] = a[1] + scheme->element.point[p] * dy;
        out->nx[p] = dy / length;
        out->ny[p] = -dx / length;
        out->set.weight[p] = scheme->element.weight[p] * length;
    }
    quadrature_finish(scheme, cell, out);
}

static int points_along(int degree, const rodeo_patch *patch, bool exact) {
    const int full = (degree + 1) * patch->degree, half = (full + 1) / 2;
    return exact ? full : half > degree ? half : degree + 1;
}

/* Across a sliver, as on a conformal mesh, the flux hardly varies. */
static int points_across(const struct scheme *scheme, const rodeo_patch *patch, bool exact) {
    double depth = 0;
    for (int i = 0; !exact && i <= 4; i++) {
        double at[2], d_s[2], d_r[2];
        patch_point(scheme->mesh, patch, i / 4.0, 0, at, d_s, d_r);
        depth = fmax(depth, hypot(d_r[0], d_r[1]));
    }
    const double size = mesh_cell_size(scheme->mesh, scheme->mesh->face[patch->face].cell);
    return exact || depth > 0.05 * size ? scheme->element.degree + 1
                                        : scheme->element.degree / 2 + 1;
}

/* Adds a patch's points from `first` on, if `out` is there, and returns where they end. */
static int add_patch_points(const struct scheme *scheme, const rodeo_patch *patch, bool exact,
                            int first, struct quadrature *out) {
    const int along = points_along(scheme->element.degree, patch, exact);
    const int across = points_across(scheme, patch, exact);
    if (!out)
        return first + along * across;
    double s[MAX_GAUSS], s_weight[MAX_GAUSS], r[MAX_POINTS], r_weight[MAX_POINTS];
    gauss_rule(along, s, s_weight);
    gauss_rule(across, r, r_weight);
    int p = first;
    for (int i = 0; i < along; i++) {
        double offset[2], slope[2];
        patch_curve_point(patch, s[i], offset, slope);
        for (int j = 0; j < across; j++, p++) {
            double at[2], d_s[2], d_r[2];
            blend(scheme->mesh, patch, s[i], r[j], offset, slope, at, d_s, d_r);
            out->x[p] = at[0];
            out->y[p] = at[1];
            out->set.weight[p] = s_weight[i] * r_weight[j] * (d_r[0] * d_s[1] - d_r[1] * d_s[0]);
        }
    }
    return p;
}

static int add_cell_points(const struct scheme *scheme, int32_t cell, bool exact,
                           struct quadrature *out) {
    int points = 0;
    for (int edge = 0; edge < 3; edge++) {
        int32_t count = 0;
        const rodeo_patch *patch = edge_patches(scheme, scheme->mesh, cell, edge, &count);
        for (int32_t i = 0; i < count; i++)
            points = add_patch_points(scheme, patch + i, exact, points, out);
    }
    return points;
}

void gap_quadrature(const struct scheme *scheme, int32_t cell, bool exact, struct quadrature *out) {
    quadrature_init(out, add_cell_points(scheme, cell, exact, NULL), scheme->element.modes);
    add_cell_points(scheme, cell, exact, out);
    quadrature_finish(scheme, cell, out);
}

void difference_quadrature(const struct scheme *scheme, int32_t cell, struct patch_list whole,
                           struct patch_list less, bool exact, struct quadrature *out) {
    for (int pass = 0; pass < 2; pass++) {
        int points = 0;
        for (int32_t i = 0; i < less.count; i++)
            points = add_patch_points(scheme, less.patch + i, exact, points, pass ? out : NULL);
        for (int p = 0; pass && p < points; p++)
            out->set.weight[p] *= -1;
        for (int32_t i = 0; i < whole.count; i++)
            points = add_patch_points(scheme, whole.patch + i, exact, points, pass ? out : NULL);
        if (!pass)
            quadrature_init(out, points, scheme->element.modes);
    }
    quadrature_finish(scheme, cell, out);
}

void curve_quadrature(const struct scheme *scheme, const rodeo_patch *patch,
                      struct quadrature *out) {
    const int32_t cell = scheme->mesh->face[patch->face].cell;
    /* On a ring, even a constant flux has the radius for a weight. */
    const int degree = scheme->element.degree + (scheme->problem->axisymmetric &&
                                                 scheme->element.degree == 0 && patch->degree > 1);
    const int count = points_along(degree, patch, false);
    double s[MAX_GAUSS], weight[MAX_GAUSS], length = 0;
    gauss_rule(count, s, weight);
    quadrature_init(out, count, scheme->element.modes);
    for (int p = 0; p < count; p++) {
        double at[2], d_s[2], d_r[2];
        patch_point(scheme->mesh, patch, s[p], 1, at, d_s, d_r);
        const double speed = hypot(d_s[0], d_s[1]);
        out->x[p] = at[0];
        out->y[p] = at[1];
        out->nx[p] = speed > 0 ? d_s[1] / speed : 1;
        out->ny[p] = speed > 0 ? -d_s[0] / speed : 0;
        out->set.weight[p] = weight[p] * speed;
        length += out->set.weight[p];
    }
    if (length <= NO_LENGTH * mesh_cell_size(scheme->mesh, cell))
        out->set.count = 0;
    quadrature_finish(scheme, cell, out);
}

static vec curve_at_wall(const rodeo_mesh *mesh, const rodeo_patch *patch, double s) {
    double at[2], d_s[2], d_r[2];
    patch_point(mesh, patch, s, 1, at, d_s, d_r);
    return vec_of(at);
}

double merged_cell_stiffness(const struct scheme *scheme, int32_t cell) {
    const rodeo_mesh *mesh = scheme->mesh;
    struct merged_outline outline = {0};
    for (int edge = 0; edge < 3; edge++) {
        outline.corner[edge] = vec_of(edge_start(mesh, cell, edge));
        int32_t count = 0;
        const rodeo_patch *patch = edge_patches(scheme, mesh, cell, edge, &count);
        for (int32_t i = 0; i < count; i++)
            merged_outline_add(&outline, edge,
                               (struct parabola){curve_at_wall(mesh, patch + i, 0),
                                                 curve_at_wall(mesh, patch + i, 0.5),
                                                 curve_at_wall(mesh, patch + i, 1)});
    }
    const int degree = scheme->element.degree;
    const double stiffness = merged_quality_of(&outline, degree, degree).stiffness;
    merged_outline_free(&outline);
    return stiffness;
}

/* The mesher drops stiff cells where it can. Some remain: in a passage that needs them, under a
 * treatment that does not ask for the dropping, and on the mesh of an old checkpoint. */
double shorten_merged_step(struct scheme *scheme, int32_t cell) {
    /* The estimate is infinite for a mass matrix that is only just definite. */
    const double excess = fmin(merged_cell_stiffness(scheme, cell) / MAX_STIFFNESS, 1000);
    if (excess > 1)
        *geometry_of(scheme, cell, SIZE) /= excess;
    return excess;
}
