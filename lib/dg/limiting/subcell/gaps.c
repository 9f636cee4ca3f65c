/* Cuts a cell's patches into strips, one for each subcell on their face, and traces their outline.
 */
#include "dg/limiting/subcell/state.h"

/* Gauss points each way in a strip. match_moments makes up for the error of this quadrature. */
#define STRIP_POINTS 6

/* The gap of one cell as it is traced, with the fluid on the left. */
struct tracing {
    const struct subcell_limiter *limiter;
    int32_t cell;
    struct gap *gap;
    rodeo_segment inner[3 * RODEO_MAX_DIVISIONS]; /* between two strips */
    int inner_count;
    int subcell; /* of the latest strip on this face, or -1 */
};

static rodeo_segment segment_between(const double from[2], const double to[2], int subcell,
                                     int other) {
    const double dx = to[0] - from[0], dy = to[1] - from[1], length = hypot(dx, dy);
    return (rodeo_segment){.subcell = subcell,
                           .other = other,
                           .x = 0.5 * (from[0] + to[0]),
                           .y = 0.5 * (from[1] + to[1]),
                           .nx = length > 0 ? dy / length : 1,
                           .ny = length > 0 ? -dx / length : 0,
                           .length = length};
}

static void add_segment(struct gap *gap, rodeo_segment segment, struct anchor anchor,
                        int32_t boundary) {
    segment.boundary = boundary;
    GROW(gap->anchor, gap->view.segments)[gap->view.segments] = anchor;
    APPEND(gap->segment, gap->view.segments, segment);
}

static void position(const rodeo_mesh *mesh, const rodeo_patch *patch, double s, double r,
                     double at[2]) {
    double d_s[2], d_r[2];
    patch_point(mesh, patch, s, r, at, d_s, d_r);
}

rodeo_segment gap_segment_now(const struct subcell_limiter *limiter, const struct gap *gap, int i) {
    const struct anchor *anchor = &gap->anchor[i];
    double from[2], to[2];
    position(limiter->mesh, anchor->patch, anchor->from[0], anchor->from[1], from);
    position(limiter->mesh, anchor->patch, anchor->to[0], anchor->to[1], to);
    rodeo_segment now = segment_between(from, to, gap->segment[i].subcell, -1);
    now.boundary = gap->segment[i].boundary;
    return now;
}

static void integrate_strip(const struct tracing *tracing, const rodeo_patch *patch, double from,
                            double to, double *moments) {
    const struct subcell_limiter *limiter = tracing->limiter;
    const double scale = (to - from) / mesh_cell_area(limiter->mesh, tracing->cell);
    double point[STRIP_POINTS], weight[STRIP_POINTS], value[RODEO_MAX_MODES];
    scheme_basis.gauss(STRIP_POINTS, point, weight);
    for (int i = 0; i < STRIP_POINTS; i++)
        for (int j = 0; j < STRIP_POINTS; j++) {
            double at[2], d_s[2], d_r[2];
            patch_point(limiter->mesh, patch, from + (to - from) * point[i], point[j], at, d_s,
                        d_r);
            scheme_basis.modes(limiter->mesh, tracing->cell, limiter->element->degree, at[0], at[1],
                               value, NULL, NULL);
            const double area = scale * weight[i] * weight[j] * (d_r[0] * d_s[1] - d_r[1] * d_s[0]);
            for (int m = 0; m < limiter->element->modes; m++)
                moments[m] += area * value[m];
        }
}

static void add_strip(struct tracing *tracing, const rodeo_patch *patch, int part, double from,
                      double to) {
    const rodeo_mesh *mesh = tracing->limiter->mesh;
    const int subcell =
        rodeo_edge_subcell(tracing->limiter->divisions, mesh->face[patch->face].edge, part);
    double foot[2], start[2], end[2];
    position(mesh, patch, from, 0, foot);
    position(mesh, patch, from, 1, start);
    position(mesh, patch, to, 1, end);
    if (tracing->subcell >= 0 && tracing->subcell != subcell)
        tracing->inner[tracing->inner_count++] =
            segment_between(start, foot, tracing->subcell, subcell);
    tracing->subcell = subcell;
    const rodeo_segment wall = segment_between(start, end, subcell, -1);
    if (wall.length > 0)
        add_segment(tracing->gap, wall, (struct anchor){patch, {from, 1}, {to, 1}, true},
                    patch->boundary);
    integrate_strip(tracing, patch, from, to, tracing->gap->moments[subcell]);
}

static void cut_patch(struct tracing *tracing, const rodeo_patch *patch) {
    const int n = tracing->limiter->divisions;
    const double from = n * patch->from, to = n * patch->to;
    const int first = from < n ? (int)from : n - 1;
    if (to <= first + 1) {
        add_strip(tracing, patch, first, 0, 1);
        return;
    }
    for (int part = first; part < to; part++)
        add_strip(tracing, patch, part, (fmax(part, from) - from) / (to - from),
                  (fmin(part + 1, to) - from) / (to - from));
}

/* The line between a face's vertex and the curve, at the start (0) or the end (1) of its patches.
 * Without an interface, it is part of the boundary; but a halo cell may just lack the cell beyond.
 */
static void add_end(struct tracing *tracing, const rodeo_patch *patch, int end) {
    const struct subcell_limiter *limiter = tracing->limiter;
    const rodeo_face *face = &limiter->mesh->face[patch->face];
    const int n = limiter->divisions;
    const int32_t owner = end ? patch->face : face->previous;
    const int32_t interface = owner < 0 ? -1 : limiter->interfaces.side_interface[owner];
    struct gap *gap = tracing->gap;
    double from[2], to[2];
    position(limiter->mesh, patch, end, end, from);
    position(limiter->mesh, patch, end, !end, to);
    const rodeo_segment side =
        segment_between(from, to, rodeo_edge_subcell(n, face->edge, end ? n - 1 : 0), -1);
    if (interface >= 0) {
        gap->end[gap->ends] = (struct neighbour){.interface = interface, .side = !end, .parts = 1};
        gap->end[gap->ends++].segment[!end] = 3 * n + gap->view.segments;
    }
    const bool inner = interface >= 0 || tracing->cell >= limiter->mesh->owned;
    if (interface >= 0 || side.length > 0)
        add_segment(gap, side, (struct anchor){patch, {end, end}, {end, !end}, false},
                    inner ? -1 : patch->boundary);
}

/* Totals hold only if the strips add up to exactly what the scheme counts. */
static void match_moments(const struct subcell_limiter *limiter, const double *merged,
                          struct gap *gap) {
    int largest = rodeo_edge_subcell(limiter->divisions, 0, 0);
    for (int s = 0; s < limiter->subcells; s++)
        if (fabs(gap->moments[s][0]) > fabs(gap->moments[largest][0]))
            largest = s;
    for (int m = 0; m < limiter->element->modes; m++) {
        double missing = merged[m] - (m == 0);
        for (int s = 0; s < limiter->subcells; s++)
            missing -= gap->moments[s][m];
        gap->moments[largest][m] += missing;
    }
}

static struct gap *trace_gap(const struct subcell_limiter *limiter, int32_t cell) {
    struct tracing tracing = {.limiter = limiter, .cell = cell};
    struct gap *gap = KEEP(&limiter->shared->arena, tracing.gap, 1);
    KEEP(&limiter->shared->arena, gap->moments, limiter->subcells);
    const rodeo_patch *patch[3];
    int32_t count[3];
    for (int edge = 0; edge < 3; edge++) {
        patch[edge] = edge_patches(limiter->scheme, limiter->mesh, cell, edge, &count[edge]);
        gap->view.covered[edge] = count[edge] > 0;
    }
    /* Two covered edges meet inside their corner's subcell, so no segment parts them. */
    for (int edge = 0; edge < 3; edge++) {
        if (!count[edge])
            continue;
        tracing.subcell = -1;
        if (!count[(edge + 2) % 3])
            add_end(&tracing, patch[edge], 0);
        for (int32_t i = 0; i < count[edge]; i++)
            cut_patch(&tracing, &patch[edge][i]);
        if (!count[(edge + 1) % 3])
            add_end(&tracing, &patch[edge][count[edge] - 1], 1);
    }
    gap->view.outer = gap->view.segments;
    for (int i = 0; i < tracing.inner_count; i++)
        if (tracing.inner[i].length > 0)
            add_segment(gap, tracing.inner[i], (struct anchor){0}, -1);
    match_moments(limiter, scheme_merged_moments(limiter->scheme, cell), gap);
    gap->view.size = sizeof gap->view;
    KEEP_GROWING(&limiter->shared->arena, gap->anchor);
    gap->view.segment = ADOPT(&limiter->shared->arena, free, gap->segment);
    gap->view.moments = gap->moments;
    return gap;
}

void gaps_create(struct subcell_limiter *limiter) {
    KEEP(&limiter->shared->arena, limiter->gap, limiter->mesh->cells);
    for (int32_t cell = 0; cell < limiter->mesh->cells; cell++)
        if (scheme_merged_moments(limiter->scheme, cell)) {
            limiter->gap[cell] = trace_gap(limiter, cell);
            limiter->gaps++;
        }
}
