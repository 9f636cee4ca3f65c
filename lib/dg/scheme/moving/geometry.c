/* The quadratures and matrices of patches that move. They are those of ../patch.c and ../merging.c,
 * but found from tables and in vectors, since every step needs them anew. */
#include "dg/scheme/moving/parts.h"

#include <rodeo/simd.h>

void curve_rule_init(struct curve_rule *rule, int degree, int curve_degree) {
    const int half = ((degree + 1) * curve_degree + 1) / 2;
    *rule = (struct curve_rule){.points = half > curve_degree ? half : curve_degree,
                                .nodes = curve_degree + 1};
    rule->points = rule->points > degree ? rule->points : degree + 1;
    gauss_rule(rule->points, rule->along, rule->weight);
    for (int i = 0; i < rule->nodes; i++)
        rule->node[i] = (1 - cos(M_PI * i / curve_degree)) / 2;
    for (int p = 0; p < rule->points; p++)
        for (int i = 0; i < rule->nodes; i++)
            rule->value[i][p] =
                lagrange(rule->nodes, rule->node, i, rule->along[p], &rule->slope[i][p]);
}

void find_nodes(const struct scheme *scheme, const rodeo_patch *patch, int instant, vec *node) {
    const struct moving_patch *on = moving_patch_of(scheme, patch);
    double along[NODES];
    for (int i = 0; i <= patch->degree; i++) {
        node[i] = vec_of(patch->node[i]);
        along[i] = i == patch->degree
                       ? on->to
                       : on->from + rule_of(scheme->moving, patch)->node[i] * (on->to - on->from);
    }
    if (on->arc >= 0)
        placement_points(scheme->moving->at[instant].placement, on->arc, patch->degree + 1, along,
                         node);
}

void find_side(const struct scheme *scheme, const struct interface *interface, int side,
               int instant, vec ends[2]) {
    const rodeo_mesh *mesh = scheme->mesh;
    const rodeo_face *face = &mesh->face[interface->face];
    int32_t count = 0;
    const rodeo_patch *last = scheme_patches(scheme, interface->face, &count);
    last += count - 1;
    const struct moving_patch *on = moving_patch_of(scheme, last);
    ends[0] = vec_of(last->node[last->degree]);
    if (on->arc >= 0)
        placement_points(scheme->moving->at[instant].placement, on->arc, 1, &on->to, ends);
    ends[1] = vec_of(edge_end(mesh, face->cell, face->edge));
    if (side == 0)
        return;
    const vec corner = vec_of(edge_start(mesh, interface->cell[1], mesh->face[face->next].edge));
    ends[0] += corner - ends[1];
    ends[1] = corner;
}

void interpolate_nodes(const struct curve_rule *rule, const vec *node, vec *point, vec *slope) {
    for (int p = 0; p < rule->points; p++) {
        vec offset = {0, 0}, rate = {0, 0};
        for (int i = 1; i < rule->nodes; i++) {
            offset += rule->value[i][p] * (node[i] - node[0]);
            rate += rule->slope[i][p] * (node[i] - node[0]);
        }
        point[p] = node[0] + offset;
        if (slope)
            slope[p] = rate;
    }
}

/* Fills the modes, and pads the rows with points that have no weight. */
static void finish(const struct scheme *scheme, const struct mover *mover, struct quadrature *out) {
    struct point_set *set = &out->set;
    for (int p = set->count; p < PADDED(set->count); p++) {
        out->x[p] = out->x[0];
        out->y[p] = out->y[0];
        set->weight[p] = 0;
    }
    basis_at_points(scheme->moving->isa, scheme->element.degree, &mover->frame, PADDED(set->count),
                    out->x, out->y, set->modes);
    for (int p = 0; scheme->rings && p < PADDED(set->count); p++)
        set->over_radius[p] = over_radius(scheme, out->y[p]);
    if (!scheme->rings)
        set->over_radius = NULL;
}

void place_gap(const struct scheme *scheme, const struct mover *mover, const rodeo_patch *patch,
               const vec *node, double share, struct quadrature *out) {
    const struct curve_rule *rule = rule_of(scheme->moving, patch);
    const struct element *element = &scheme->element;
    const rodeo_face *face = &scheme->mesh->face[patch->face];
    const vec start = vec_of(edge_start(scheme->mesh, face->cell, face->edge));
    const vec edge = vec_of(edge_end(scheme->mesh, face->cell, face->edge)) - start;
    const vec base = (patch->to - patch->from) * edge;
    vec point[CURVE_ROOM], slope[CURVE_ROOM];
    interpolate_nodes(rule, node, point, slope);
    quadrature_lay_out(out, rule->points * element->points);
    for (int i = 0, p = 0; i < rule->points; i++) {
        const vec foot = start + patch->from * edge + rule->along[i] * base, rise = point[i] - foot;
        const double weight = share * mover->per_area * rule->weight[i];
        const double low = weight * cross(rise, base), high = weight * cross(rise, slope[i]);
        for (int j = 0; j < element->points; j++, p++) {
            const double r = element->point[j];
            out->x[p] = foot[0] + r * rise[0];
            out->y[p] = foot[1] + r * rise[1];
            out->set.weight[p] = element->weight[j] * (low + r * (high - low));
        }
    }
    finish(scheme, mover, out);
}

static void set_point(struct quadrature *out, int p, vec point, vec slope, double weight) {
    const double speed = norm(slope);
    out->x[p] = point[0];
    out->y[p] = point[1];
    out->nx[p] = speed > 0 ? slope[1] / speed : 1;
    out->ny[p] = speed > 0 ? -slope[0] / speed : 0;
    out->set.weight[p] = weight * speed;
}

void place_curve(const struct scheme *scheme, const struct mover *mover, const rodeo_patch *patch,
                 const vec *node, double share, struct quadrature *out) {
    const struct curve_rule *rule = rule_of(scheme->moving, patch);
    vec point[CURVE_ROOM], slope[CURVE_ROOM];
    interpolate_nodes(rule, node, point, slope);
    quadrature_lay_out(out, rule->points);
    for (int p = 0; p < rule->points; p++)
        set_point(out, p, point[p], slope[p], share * mover->per_area * rule->weight[p]);
    finish(scheme, mover, out);
}

void place_line(const struct scheme *scheme, const struct mover *mover, vec from, vec to,
                double share, struct quadrature *out) {
    const struct element *element = &scheme->element;
    quadrature_lay_out(out, element->points);
    for (int p = 0; p < element->points; p++)
        set_point(out, p, from + element->point[p] * (to - from), to - from,
                  share * mover->per_area * element->weight[p]);
    finish(scheme, mover, out);
}

/* To the lower half of a matrix. */
RODEO_INLINE void add_products(int n, const struct point_set *set, double *matrix) {
    const int room = PADDED(set->count);
    for (int i = 0; i < n; i++) {
        _Alignas(64) double weighted[GAP_POINTS];
#pragma omp simd
        for (int p = 0; p < room; p++)
            weighted[p] = set->weight[p] * set->modes[i * room + p];
        for (int j = 0; j <= i; j++) {
            double part[MAX_WIDTH] = {0};
            for (int p = 0; p < room; p += MAX_WIDTH) {
#pragma omp simd
                for (int l = 0; l < MAX_WIDTH; l++)
                    part[l] += weighted[p + l] * set->modes[j * room + p + l];
            }
            matrix[i * n + j] += ((part[0] + part[4]) + (part[2] + part[6])) +
                                 ((part[1] + part[5]) + (part[3] + part[7]));
        }
    }
}
RODEO_VARIANTS(add_products, (int n, const struct point_set *set, double *matrix),
               (n, set, matrix));

/* By Gauss and Jordan; a definite matrix needs no pivoting. Any other gives NaN. */
RODEO_INLINE void invert(int n, const double *matrix, double *inverse) {
    _Alignas(64) double row[RODEO_MAX_MODES][PADDED(RODEO_MAX_MODES)];
    const int room = PADDED(n);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < room; j++)
            row[i][j] = j < n ? matrix[i * n + j] : 0;
    for (int k = 0; k < n; k++) {
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): room is at least n */
        const double per_pivot = row[k][k] > 0 ? 1 / row[k][k] : NAN;
        _Alignas(64) double pivot[PADDED(RODEO_MAX_MODES)];
#pragma omp simd
        for (int j = 0; j < room; j++)
            pivot[j] = per_pivot * (j == k ? 1 : row[k][j]);
        for (int i = 0; i < n; i++) {
            const double factor = row[i][k];
#pragma omp simd
            for (int j = 0; j < room; j++)
                row[i][j] = i == k ? pivot[j] : (j == k ? 0 : row[i][j]) - factor * pivot[j];
        }
    }
    for (int i = 0; i < n; i++)
        memcpy(inverse + i * n, row[i], n * sizeof *inverse);
}
RODEO_VARIANTS(invert, (int n, const double *matrix, double *inverse), (n, matrix, inverse));

static void add_moments(const struct scheme *scheme, const struct quadrature *over, double sign,
                        double *moments) {
    for (int i = 0; i < scheme->element.modes; i++)
        for (int p = 0; p < over->set.count; p++)
            moments[i] += sign * over->set.weight[p] * ring_weight(scheme, over->y[p]) *
                          over->set.modes[i * PADDED(over->set.count) + p];
}

/* The sliver beyond the chords of an arc is the patch up to the arc, less theirs. */
static void add_whole_arc(const struct scheme *scheme, const struct mover *mover,
                          const rodeo_patch *first, double *moments) {
    const struct moving *moving = scheme->moving;
    const rodeo_patch *last = first;
    while (moving_patch_of(scheme, last)->to < 1)
        last++;
    const rodeo_patch whole = {first->face, first->boundary, first->from, last->to,
                               .degree = moving->rule[1].nodes - 1};
    const int32_t arc = moving_patch_of(scheme, first)->arc;
    vec node[NODES];
    placement_points(moving->at[moving->instants - 1].placement, arc, whole.degree + 1,
                     moving->rule[1].node, node);
    QUADRATURE_ROOM(gap, GAP_POINTS);
    place_gap(scheme, mover, &whole, node, 1, &gap);
    add_moments(scheme, &gap, 1, moments);
}

void mover_settle(const struct scheme *scheme, struct mover *mover) {
    struct merged *merged = mover->merged;
    const int n = scheme->element.modes, last = scheme->moving->instants - 1;
    double *ring = ring_moments_reset(scheme, merged->cell);
    double *sliver =
        merged->cell < scheme->mesh->owned ? (double *)sliver_moments(scheme, merged->cell) : NULL;
    for (int i = 0; i < n * n; i++)
        mover->mass[i] = i % (n + 1) == 0;
    if (sliver)
        memset(sliver, 0, n * sizeof *sliver);
    for (struct curve *piece = merged->outline; piece < merged->outline + merged->pieces; piece++) {
        vec node[NODES];
        if (!piece->patch) {
            if (!piece->moves)
                continue;
            find_side(scheme, &scheme->interfaces.interface[piece->interface], piece->side, last,
                      node);
            place_line(scheme, mover, node[0], node[1], piece->side ? -1 : 1, &piece->at);
            continue;
        }
        find_nodes(scheme, piece->patch, last, node);
        if (piece->moves && scheme->diffusion.kernels) /* which the time step looks at */
            place_curve(scheme, mover, piece->patch, node, 1, &piece->at);
        QUADRATURE_ROOM(gap, GAP_POINTS);
        place_gap(scheme, mover, piece->patch, node, 1, &gap);
        add_products_variants[scheme->moving->isa](n, &gap.set, mover->mass);
        if (ring)
            add_moments(scheme, &gap, 1, ring);
        const struct moving_patch *on = moving_patch_of(scheme, piece->patch);
        if (sliver && on->is_chord)
            add_moments(scheme, &gap, -1, sliver);
        if (sliver && on->is_chord && on->from == 0)
            add_whole_arc(scheme, mover, piece->patch, sliver);
        if (piece->moves)
            memcpy(((rodeo_patch *)piece->patch)->node, node,
                   (piece->patch->degree + 1) * sizeof *node);
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            mover->mass[j * n + i] = mover->mass[i * n + j];
    memcpy(merged->moments, mover->mass, n * sizeof *mover->mass);
    invert_variants[scheme->moving->isa](n, mover->mass, merged->inverse);
}
