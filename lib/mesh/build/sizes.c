#include "mesh/build/sizes.h"

/* What "auto" gives. Coarser cells would save little, since most are in the grading. These keep the
 * false drag of real airfoils below 1e-3 at degree 2, and let a slotted flap settle; `make
 * check-airfoils` shows both. */
#define CELLS_PER_EXTENT 24.0
#define CELLS_PER_RADIUS 3.0
#define CELLS_PER_PASSAGE 8.0
/* At a cusp that points into the fluid, as a share of the extent. Blunter corners get more. */
#define CUSP_SIZE (1.0 / 400)
/* A passage is followed down to this share of the extent, since one that closes has no end. */
#define FINEST_PASSAGE 2e-5

static void add_target(struct sizes *sizes, struct arc arc, double size) {
    if (size == 0)
        return;
    GROW(sizes->size, sizes->targets.spans)[sizes->targets.spans] = size;
    outline_add_span(&sizes->targets, arc, 0);
    sizes->least = lesser(sizes->least, size);
}

/* 0 if there is none. */
static double given_size(const struct mesh_spec *spec, int32_t boundary, bool on_shape) {
    const double own = boundary >= 0 ? spec->boundary[boundary].size : 0;
    return own > 0 || !on_shape ? own : spec->near_size;
}

/* Embedded shapes, and the parts of other boundaries that the mesh follows. */
static void add_given(struct sizes *sizes) {
    const struct draft *draft = sizes->draft;
    const struct walls *walls = sizes->walls;
    SCOPED_BY(outline_free) struct outline border = {0};
    draft_border(draft, walls, &border);
    for (const struct span *span = border.span; span < border.span + border.spans; span++)
        add_target(sizes, span->arc,
                   given_size(draft->spec, span->tag < 0 ? -1 : draft->face[span->tag].boundary,
                              span->arc.curve != NULL));
    for (const struct wall *wall = walls->wall; wall < walls->wall + walls->count; wall++)
        for (int32_t i = 0; wall->embedded && i < wall->shape->outline.spans; i++)
            add_target(sizes, wall->shape->outline.span[i].arc,
                       given_size(draft->spec, wall->boundary, true));
}

/* Halves a part of a span until its passage is about equally wide all along it. */
static void add_part(struct sizes *sizes, const struct features *features, int32_t span,
                     double from, double to, double most) {
    const struct arc part = arc_part(&features->fluid->span[span].arc, from, to);
    const double middle = 0.5 * (from + to), length = norm(arc_chord(&part));
    const double wide = CELLS_PER_PASSAGE * most + length;
    const double width = find_passage(features, span, middle, wide).width;
    const double finest = FINEST_PASSAGE * features->of[span].extent;
    const double size = lesser(most, greater(width / CELLS_PER_PASSAGE, finest));
    if (length <= 2 * size) {
        add_target(sizes, part, size);
        return;
    }
    add_part(sizes, features, span, from, middle, most);
    add_part(sizes, features, span, middle, to, most);
}

static void add_span_features(struct sizes *sizes, const struct features *features, int32_t span) {
    const struct span_features *of = &features->of[span];
    const double radius =
        nose_radius(features, span, CELLS_PER_RADIUS * of->extent / CELLS_PER_EXTENT);
    add_part(sizes, features, span, 0, 1,
             greater(radius / CELLS_PER_RADIUS, FINEST_NOSE * of->extent));
    if (of->kink >= FEATURE_ANGLE)
        add_target(sizes, arc_part(&features->fluid->span[span].arc, 0, 0),
                   CUSP_SIZE * of->extent * M_PI / of->kink);
}

/* The flow passes an open boundary whatever its shape, but whole cells must fit round a cut. */
static bool is_graded(const struct boundary_spec *boundary) {
    return boundary->embedded || boundary_is_shaped_wall(boundary);
}

/* Only what the fluid touches counts, and a passage may be between any two boundaries. */
static bool add_automatic(struct sizes *sizes, struct error *error) {
    SCOPED_BY(outline_free) struct outline fluid = {0};
    if (!draft_clip(sizes->draft, sizes->walls, &fluid, NULL, error))
        return false;
    const struct features features = features_find(sizes->draft, &fluid);
    for (int32_t span = 0; span < fluid.spans; span++)
        if (is_graded(&sizes->draft->spec->boundary[fluid.span[span].tag]))
            add_span_features(sizes, &features, span);
    free(features.of);
    return true;
}

bool sizes_create(struct sizes *sizes, const struct draft *draft, const struct walls *walls,
                  struct error *error) {
    const struct mesh_spec *spec = draft->spec;
    const bool near = spec->near_size > 0 || spec->near_auto;
    *sizes = (struct sizes){.draft = draft, .walls = walls, .least = INFINITY};
    sizes->key = near ? "mesh.near_shapes" : spec->size ? "mesh.size" : "a boundary's \"size\"";
    if (near && walls->count == 0)
        return bad_input(error, "%s: no boundary has a \"shape\"; add one, or use mesh.refine",
                         sizes->key);
    outline_add_loop(&sizes->targets, false);
    add_given(sizes);
    if (spec->near_auto && !add_automatic(sizes, error))
        return false;
    outline_index(&sizes->targets);
    return true;
}

void sizes_free(struct sizes *sizes) {
    outline_free(&sizes->targets);
    free(sizes->size);
}

/* The cells on one side of the targets that lie in the mesh's box. */
double sizes_least_cells(const struct sizes *sizes) {
    const struct draft *draft = sizes->draft;
    double in_line = 0;
    for (int32_t target = 0; target < sizes->targets.spans; target++) {
        const struct arc *arc = &sizes->targets.span[target].arc;
        for (int i = 0; i < 16; i++)
            if (box_distance(draft->box, arc_at(arc, (i + 0.5) / 16).point) <= sizes->size[target])
                in_line += norm(arc_chord(arc)) / 16 / sizes->size[target];
    }
    const vec extent = draft->box.high - draft->box.low;
    return in_line == 0 ? 0
                        : lesser(in_line * (2 + 2 / draft->spec->near_growth),
                                 extent[0] * extent[1] / sizes->least / sizes->least);
}

struct query {
    const struct sizes *sizes;
    vec center;
    double size, longest;
    bool too_large;
};

/* How near a target of some size must be to make the cell too large. */
static double reach_of(const struct query *query, double size) {
    return (query->size - size) / query->sizes->draft->spec->near_growth + query->longest;
}

static double visit_target(void *context, int32_t index) {
    struct query *query = context;
    const struct span *span = &query->sizes->targets.span[index];
    const double size = query->sizes->size[index], reach = reach_of(query, size);
    const vec center = query->center;
    query->too_large |=
        query->size > size &&
        segment_distance(span->arc.end[0], span->arc.end[1], center) - span->bulge <= reach &&
        norm(arc_at(&span->arc, arc_nearest(&span->arc, center)).point - center) < reach;
    return query->too_large ? -1 : reach_of(query, query->sizes->least);
}

/* A body that is yet to be put in its place hides nothing. */
static bool is_in_body(const struct walls *walls, vec point, double depth) {
    struct foot foot;
    for (int32_t i = 0; i < walls->count; i++)
        if (walls->wall[i].embedded && (walls->given || !walls->wall[i].moves) &&
            wall_clearance(&walls->wall[i], point, &foot) < -depth)
            return true;
    return false;
}

/* A cell's size is the leg of a right isosceles triangle with its longest edge. Each bisection
 * divides it by sqrt(2), so the bound is set half a step above the aim. */
static bool is_near_finer_target(const struct sizes *sizes, int32_t cell, double longest) {
    const struct draft *draft = sizes->draft;
    longest = ldexp(longest, sizes->refined);
    struct query query = {.sizes = sizes, .size = longest / pow(2, 0.75), .longest = longest};
    if (query.size <= sizes->least)
        return false;
    const vec center = draft_cell_center(draft, cell);
    for (int i = 0; i < draft->periods.count && !query.too_large; i++) {
        query.center = center + draft->periods.shift[i];
        box_tree_search(&sizes->targets.tree, query.center, reach_of(&query, sizes->least),
                        visit_target, &query);
    }
    return query.too_large && !is_in_body(sizes->walls, center, longest);
}

/* The expression is asked at a lattice of points in the cell, but not inside bodies. */
static bool judge_by_expression(const struct sizes *sizes, int32_t cell, double size,
                                bool *too_large, struct error *error) {
    enum { STEPS = 4, POINTS = (STEPS + 1) * (STEPS + 2) / 2 };
    const struct draft *draft = sizes->draft;
    double x[POINTS], y[POINTS], bound[POINTS];
    for (int i = 0, p = 0; i <= STEPS; i++)
        for (int j = 0; j <= i; j++, p++) {
            const vec point = side_start(draft, 3 * cell) +
                              ((double)i / STEPS) * side_vector(draft, 3 * cell) +
                              ((double)j / STEPS) * side_vector(draft, 3 * cell + 1);
            x[p] = point[0];
            y[p] = point[1];
        }
    expression_evaluate(draft->spec->size, POINTS, x, y, NULL, (double *const[]){bound});
    for (int p = 0; p < POINTS && !*too_large; p++) {
        if (bound[p] * (1 + 1e-9) >= size || is_in_body(sizes->walls, (vec){x[p], y[p]}, 0))
            continue;
        if (!(bound[p] > 0))
            return bad_input(error,
                             "mesh.size: it is %g at " AT ", and must be positive all over the "
                             "fluid; give it a least value, as in max(0.01, ...)",
                             bound[p], x[p], y[p]);
        if (bound[p] <= 1e3 * draft->tolerance)
            return bad_input(error,
                             "mesh.size: it is %g at " AT
                             ", and a mesh of this extent needs more than %.2g; raise it, or make "
                             "the mesh smaller",
                             bound[p], x[p], y[p], 1e3 * draft->tolerance);
        *too_large = true;
    }
    return true;
}

bool sizes_judge(const struct sizes *sizes, int32_t cell, bool *too_large, struct error *error) {
    const double longest = side_length(sizes->draft, draft_longest_side(sizes->draft, cell));
    *too_large = is_near_finer_target(sizes, cell, longest);
    return *too_large || !sizes->draft->spec->size ||
           judge_by_expression(sizes, cell, longest / M_SQRT2, too_large, error);
}
