/* Cell merging, or agglomeration (Johansson and Larson 2013, Numer. Math. 123): a cell with patches
 * is updated as one curved cell, over which its polynomial extends. The kernels treat its triangle
 * like any other, with no flux through the patched faces. This file adds the integrals over the
 * patches and their outlines, and applies the inverse mass matrix. */
#include "base/blas.h"
#include "base/context.h"
#include "dg/scheme/parts.h"
#include "mesh/morph.h"

#include <lapacke.h>

struct merging {
    struct merged *merged;
    int32_t count;
    struct merged **of_cell; /* NULL if there are no patches at all */
    double reported;         /* the most that a warning has said a step is shortened by, or 1 */
};

struct merged *merged_of(const struct scheme *scheme, int32_t cell) {
    return scheme->merging->of_cell ? scheme->merging->of_cell[cell] : NULL;
}

const struct curve *merging_curves(const struct scheme *scheme, int32_t cell, int *count) {
    const struct merged *merged = merged_of(scheme, cell);
    *count = merged ? merged->curves : 0;
    return merged ? merged->outline : NULL;
}

const double *scheme_merged_moments(const struct scheme *scheme, int32_t cell) {
    const struct merged *merged = merged_of(scheme, cell);
    return merged ? merged->moments : NULL;
}

const struct curve *merging_curve(const struct scheme *scheme, const rodeo_patch *patch) {
    const struct curve *curve = merged_of(scheme, scheme->mesh->face[patch->face].cell)->outline;
    while (curve->patch != patch)
        curve++;
    return curve;
}

static double *mass_matrix(const struct scheme *scheme, int32_t cell) {
    const int n = scheme->element.modes;
    double *matrix = allocate((size_t)n * n, sizeof *matrix);
    SCOPED_QUADRATURE gap;
    gap_quadrature(scheme, cell, true, &gap);
    const int stride = PADDED(gap.set.count);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++) {
            double sum = i == j;
            for (int p = 0; p < gap.set.count; p++)
                sum += gap.set.weight[p] * gap.set.modes[i * stride + p] *
                       gap.set.modes[j * stride + p];
            matrix[i * n + j] = matrix[j * n + i] = sum;
        }
    return matrix;
}

double *scheme_merged_factor(const struct scheme *scheme, int32_t cell) {
    if (!merged_of(scheme, cell))
        return NULL;
    const int n = scheme->element.modes;
    double *matrix = mass_matrix(scheme, cell);
    blas_enter();
    LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, matrix, n); /* set-up has found it definite */
    blas_leave();
    for (int i = n * n - 1; i >= 0; i--)
        matrix[i] /= matrix[0];
    return matrix;
}

static bool invert_mass_matrix(struct scheme *scheme, struct merged *merged) {
    const int n = scheme->element.modes;
    double *matrix = merged->inverse = OWN(scheme, free, mass_matrix(scheme, merged->cell));
    memcpy(NEW_OWNED(scheme, merged->moments, n), matrix, n * sizeof *matrix);
    blas_enter();
    const bool definite = LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, matrix, n) == 0 &&
                          LAPACKE_dpotri(LAPACK_COL_MAJOR, 'U', n, matrix, n) == 0;
    blas_leave();
    if (!definite)
        return false;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            matrix[j * n + i] = matrix[i * n + j];
    return true;
}

static void add_piece(struct scheme *scheme, struct merged *merged, struct curve piece) {
    OWN(scheme, free, piece.at.x);
    APPEND(merged->outline, merged->pieces, piece);
}

static void add_curve(struct scheme *scheme, struct merged *merged, const rodeo_patch *patch) {
    struct curve curve = {.patch = patch};
    curve_quadrature(scheme, patch, &curve.at);
    NEW_OWNED(scheme, curve.flux, 2 * curve.at.set.count);
    curve.jump = curve.flux + curve.at.set.count;
    add_piece(scheme, merged, curve);
}

static void add_side(struct scheme *scheme, struct merged *merged, int32_t face, int side) {
    const int32_t interface = face >= 0 ? scheme->interfaces.side_interface[face] : -1;
    if (interface < 0)
        return;
    const int32_t record = scheme->interfaces.interface[interface].record[side];
    struct curve line = {.flux = flux_record(scheme, record), .side = side, .interface = interface};
    line.jump = scheme->diffusion.kernels ? jump_record(scheme, record) : NULL;
    interface_quadrature(scheme, interface, side, &line.at);
    add_piece(scheme, merged, line);
}

/* Returns a boundary that the cell has patches on. */
static int32_t find_outline(struct scheme *scheme, struct merged *merged) {
    const rodeo_mesh *mesh = scheme->mesh;
    int32_t boundary = 0, count;
    for (int edge = 0; edge < 3; edge++) {
        const rodeo_patch *patch = edge_patches(scheme, mesh, merged->cell, edge, &count);
        for (int32_t i = 0; i < count; i++)
            add_curve(scheme, merged, patch + i);
    }
    merged->curves = merged->pieces;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t face = edge_face(mesh, merged->cell, edge);
        if (face < 0 || !has_patches(scheme, face))
            continue;
        add_side(scheme, merged, mesh->face[face].previous, 1);
        add_side(scheme, merged, face, 0);
        boundary = mesh->face[face].boundary;
    }
    OWN(scheme, free, merged->outline);
    return boundary;
}

static bool merge(struct scheme *scheme, int32_t cell, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    struct merging *all = scheme->merging;
    struct merged *merged = all->of_cell[cell] = &all->merged[all->count++];
    merged->cell = cell;
    const int32_t boundary = find_outline(scheme, merged);
    gap_quadrature(scheme, cell, false, &merged->gap);
    OWN(scheme, free, merged->gap.x);
    if (source_is_constant(scheme))
        source_integrate(scheme, &merged->gap, 0, 1,
                         NEW_OWNED(scheme, merged->source, scheme->element.modes));
    if (scheme->state_source)
        merged->places = OWN(scheme, free, state_source_keep(scheme, &merged->gap));
    double center[2];
    mesh_cell_center(mesh, cell, center);
    if (!invert_mass_matrix(scheme, merged))
        return bad_input(error,
                         "boundaries.%s: the shape cuts too deep into the cell at (%g, %g), so the "
                         "mesh is too coarse for it there; " FINER_REMEDY,
                         mesh->boundary[boundary].name, center[0], center[1]);
    /* No step is taken on a morphed mesh, and a gradient makes many. */
    const double slower = mesh_is_morphed(mesh) ? 1 : shorten_merged_step(scheme, cell);
    if (slower > 2 * all->reported && scheme->element.degree == scheme->problem->degree) {
        all->reported = slower;
        log_warning("boundaries.%s: the shape cuts deep into the cell at (%g, %g), whose steps "
                    "must be %.2g times shorter; in a new run, " FINER_REMEDY,
                    mesh->boundary[boundary].name, center[0], center[1], slower);
    }
    return true;
}

bool merging_create(struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    struct merging *all = NEW_OWNED(scheme, scheme->merging, 1);
    all->reported = 1;
    int32_t patches = 0;
    const rodeo_patch *patch = treatment_patches(scheme, &patches);
    if (patches == 0)
        return true;
    NEW_OWNED(scheme, all->of_cell, mesh->cells);
    NEW_OWNED(scheme, all->merged, patches);
    /* Cluster after cluster, and then the halo cells. */
    const int halo = scheme->layout.levels;
    for (int level = 0; level <= halo; level++) {
        const int32_t first = all->count;
        for (int32_t i = 0; i < patches; i++) {
            const int32_t cell = mesh->face[patch[i].face].cell;
            if (level == (cell < mesh->owned ? level_of(scheme, cell) : halo) &&
                !all->of_cell[cell] && !merge(scheme, cell, error))
                return false;
        }
        if (level < halo)
            scheme->layout.cluster[level].merged = (struct range){first, all->count};
    }
    return true;
}

static void solve(const struct scheme *scheme, const struct merged *merged,
                  double (*values)[VARS]) {
    double wanted[VARS], total[VARS];
    memcpy(wanted, values[0], sizeof wanted);
    scheme->kernels->multiply(merged->inverse, values, values);
    /* The matrix may be ill-conditioned; the totals must not suffer from that. */
    modes_sum(scheme->element.modes, values, merged->moments, total);
    for (int v = 0; v < VARS; v++)
        values[0][v] += (wanted[v] - total[v]) / merged->moments[0];
}

void merging_add_integrals(const struct scheme *scheme, int32_t cell, double (*integrals)[VARS],
                           double (*modes)[VARS]) {
    const struct merged *merged = merged_of(scheme, cell);
    if (merged)
        solve(scheme, merged, integrals);
    for (int i = 0; i < scheme->element.modes; i++)
#pragma omp simd
        for (int v = 0; v < VARS; v++)
            modes[i][v] += integrals[i][v];
}

/* The triangle's projection leaves a remainder on the patches alone; this projects that. */
static bool start_cell(const struct scheme *scheme, int32_t cell, struct error *error) {
    double modes[RODEO_MAX_MODES][VARS], integrals[RODEO_MAX_MODES][VARS] = {0};
    scheme_get(scheme, cell, modes);
    SCOPED_QUADRATURE gap;
    gap_quadrature(scheme, cell, true, &gap);
    SCOPED double(*remainder)[VARS] = allocate(gap.set.count, sizeof *remainder);
    for (int p = 0; p < gap.set.count; p++) {
        double *state = remainder[p], *const of[VARS] = ROWS(state, 1);
        if (!state_evaluate_checked(scheme->problem->initial, scheme->problem->gamma, "initial", 1,
                                    gap.x + p, gap.y + p, NULL, of, error))
            return false;
        for (int i = 0; i < scheme->element.modes; i++)
            for (int v = 0; v < VARS; v++)
                state[v] -= modes[i][v] * gap.set.modes[i * PADDED(gap.set.count) + p];
    }
    scheme->kernels->integrate(&gap.set, remainder, 1, integrals);
    merging_add_integrals(scheme, cell, integrals, modes);
    scheme_set(scheme, cell, modes);
    return true;
}

bool merging_start(const struct scheme *scheme, struct error *error) {
    for (int32_t i = 0; i < scheme->merging->count; i++) {
        const int32_t cell = scheme->merging->merged[i].cell;
        if (cell < scheme->mesh->owned && !start_cell(scheme, cell, error))
            return false;
    }
    return true;
}

static void add_patch_terms(const struct scheme *scheme, const struct merged *merged, int level,
                            double (*sum)[VARS]) {
    const struct kernels *kernels = scheme->kernels;
    const double step = scheme_cell_step(scheme, merged->cell);
    const double(*terms)[VARS] = kept_predictor(scheme, merged->cell);
    double metric[METRIC], times_step[METRIC];
    cell_metric(scheme, merged->cell, metric);
    for (int i = 0; i < METRIC; i++)
        times_step[i] = step * metric[i];
    kernels->volume(scheme, terms, &merged->gap.set, times_step, sum);
    for (int i = 0; i < merged->pieces; i++)
        kernels->integrate(&merged->outline[i].at.set, merged->outline[i].flux, -step, sum);
    if (merged->source)
        for (int i = 0; i < scheme->element.modes; i++)
            for (int v = 0; v < VARS; v++)
                sum[i][v] += step * merged->source[i][v];
    else if (scheme->source)
        source_integrate(scheme, &merged->gap, level, step, sum);
    if (merged->places)
        state_source_integrate(scheme, merged->cell, &merged->gap.set, merged->places, sum);
    if (!scheme->diffusion.kernels)
        return;
    scheme->diffusion.kernels->volume(scheme, terms, &merged->gap.set, metric, step, sum);
    for (int i = 0; i < merged->pieces; i++)
        diffusion_lift(scheme, merged->cell, &merged->outline[i], sum);
}

static void add_ring_outflow(bool rings, const struct curve *curve, int count,
                             double outflow[VARS]) {
    for (; count > 0; count--, curve++)
        for (int p = 0; p < curve->at.set.count && !(curve->patch && curve->moves); p++)
            for (int v = 0; v < VARS; v++)
                outflow[v] +=
                    curve->at.set.weight[p] * (rings ? curve->at.y[p] : 1) * curve->flux[p][v];
}

void merging_add_ring_outflow(const struct scheme *scheme, int32_t cell, bool curves,
                              double outflow[VARS]) {
    const struct merged *merged = merged_of(scheme, cell);
    if (merged)
        add_ring_outflow(scheme->rings, merged->outline + merged->curves,
                         merged->pieces - merged->curves, outflow);
    if (merged && curves)
        add_ring_outflow(scheme->rings, merged->outline, merged->curves, outflow);
}

void merging_correct(const struct scheme *scheme, int level) {
    const struct range range = scheme->layout.cluster[level].merged;
#pragma omp parallel for num_threads(TEAM(scheme, 4 * (range.end - range.first)))
    for (int32_t m = range.first; m < range.end; m++) {
        const struct merged *merged = &scheme->merging->merged[m];
        if (merged->mover)
            continue;
        _Alignas(64) double modes[RODEO_MAX_MODES][VARS], integrals[RODEO_MAX_MODES][VARS];
        candidate_start(scheme, merged->cell, modes);
        scheme_get_candidate(scheme, merged->cell, integrals);
        for (int i = 0; i < scheme->element.modes; i++)
            for (int v = 0; v < VARS; v++)
                integrals[i][v] -= modes[i][v];
        add_patch_terms(scheme, merged, level, integrals);
        merging_add_integrals(scheme, merged->cell, integrals, modes);
        scheme_set_candidate(scheme, merged->cell, modes);
    }
}
