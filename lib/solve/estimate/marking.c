/* The corners and the other cells each get a part of the tolerance.
 *
 * The cheapest mesh for an error gives each cell the same share of it: equidistribution. So a cell
 * is bisected until its children should lie below one threshold, the highest that reaches the aim.
 */
#include "solve/estimate/estimate.h"

#include "base/memory.h"
#include "dg/domain.h"
#include "dg/residual.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "solve/estimate/corners.h"

/* Shares of the tolerance. They leave some over, since one more cycle costs more than a few cells
 * too many. A corner's is small, because its error varies threefold with how the cut falls there,
 * and its cells are few. */
#define CELLS_AIM 0.6
#define VISCOUS_CELLS_AIM 0.4 /* its cycles cost three times as much, and layers resolve slowly */
#define SHOCK_CELLS_AIM 0.45  /* the estimate swings with how a shock lies in its cells */
#define CORNERS_AIM 0.2
/* The error of a spread shock has parts of the first and the second order. */
#define SHOCK_ORDER 1.5
#define SHOCK_POWER (1 + SHOCK_ORDER / 2) /* of a cell's area in its share */
#define EVENING_PASSES 2
#define MOST_NEAR_AXIS 64 /* of the factor on a share there */
/* What a cycle may do on the word of one estimate: bisections of a cell, new cells as a share of
 * the old, and the factor by which a corner's cells shrink. */
#define MOST_BISECTIONS 4
#define MOST_NEW_CELLS 2.5
#define MOST_AT_CORNER 0x1p16
/* The cells that come of a bisection, with the neighbours that it splits, and of halving a corner's
 * cells once. */
#define CELLS_PER_BISECTION 2.5
#define CELLS_PER_RING 100
/* The rings that a focus puts in place of a corner's cells reach this many of their sizes. */
#define FOCUS_RADIUS 3
#define SEARCH_STEPS 24
#define SEARCH_RANGE 1e-12

struct cells {
    int32_t count;
    double *share; /* of the errors, in tolerances; 0 at corners */
    double *gain;  /* what one bisection divides a share by */
    double total;
    double fall; /* the factor by which the total should shrink */
    double room; /* for new cells */
};

/* A figure's order in smooth flow is twice the degree plus 1, and a cell gains a little more, since
 * its neighbours are split with it. High degrees and boundary layers do not reach that order: the
 * cells that matter are those where the flow is not resolved yet. */
static double smooth_order(const struct problem *problem) {
    return problem->degree + 1.5 + (problem->viscosity.mu > 0 ? 0 : fmin(problem->degree, 2));
}

static double bisections(const struct cells *cells, int32_t cell, double threshold) {
    const double share = cells->share[cell];
    return share > threshold ? ceil(log(share / threshold) / log(2 * cells->gain[cell])) : 0;
}

/* Would this threshold reach the aim, or fill the room? A cell that needs more bisections than it
 * may have now will get them later, so the others need not make up for it. */
static bool is_low_enough(const struct cells *cells, double threshold) {
    double sum[2] = {0};
    for (int32_t cell = 0; cell < cells->count; cell++) {
        const double count = bisections(cells, cell, threshold);
        sum[0] += cells->share[cell] / pow(cells->gain[cell], count);
        sum[1] += CELLS_PER_BISECTION * (exp2(fmin(count, MOST_BISECTIONS)) - 1);
    }
    ranks_reduce(REDUCE_SUM, sum, 2);
    return sum[0] <= cells->total / cells->fall || sum[1] >= cells->room;
}

static void mark_cells(struct cells *cells, int8_t *change) {
    for (int32_t cell = 0; cell < cells->count; cell++)
        cells->total += cells->share[cell];
    ranks_reduce(REDUCE_SUM, &cells->total, 1);
    double low = SEARCH_RANGE * cells->total, high = cells->total;
    for (int step = 0; step < SEARCH_STEPS; step++) {
        const double middle = sqrt(low * high);
        *(is_low_enough(cells, middle) ? &low : &high) = middle;
    }
    for (int32_t cell = 0; cell < cells->count; cell++)
        change[cell] = (int8_t)fmin(bisections(cells, cell, low), MOST_BISECTIONS);
}

/* The parts of the error swing from cell to cell in a shock. Refined by those, it would be thick
 * here and thin there, and leave streaks. So its cells ask for the mean of the density of cells
 * that those round them want. */
static void even_out_shocks(const struct domain *domain, const struct limiting *limiting,
                            double *share) {
    const rodeo_mesh *mesh = domain->mesh;
    SCOPED double *wanted = allocate(2 * (size_t)mesh->owned, sizeof *wanted);
    SCOPED double *at_vertex = allocate(mesh->vertices, sizeof *at_vertex);
    double *weight = wanted + mesh->owned;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        weight[cell] = share[cell] > 0 && limiting_has_changed(limiting, cell);
        wanted[cell] =
            weight[cell] * pow(share[cell], 1 / SHOCK_POWER) / mesh_cell_area(mesh, cell);
    }
    for (int pass = 0; pass < 2 * EVENING_PASSES; pass++) {
        double *field = pass % 2 ? weight : wanted;
        domain_means_at_vertices(domain, field, at_vertex);
        domain_means_in_cells(domain, at_vertex, field);
    }
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        if (share[cell] > 0 && limiting_has_changed(limiting, cell))
            share[cell] =
                pow(wanted[cell] / weight[cell] * mesh_cell_area(mesh, cell), SHOCK_POWER);
}

/* A ring near the axis holds little of any figure. But a bow shock that were thicker or thinner
 * there would pass another total pressure than beside it, and the gas could turn back at the nose.
 * So if a shock has subsonic gas in it, all its cells that lie nearer to the axis than its error
 * does on average ask for one size. */
static void even_out_the_axis(const struct scheme *scheme, double gamma,
                              const struct limiting *limiting, double *share) {
    const rodeo_mesh *mesh = scheme_mesh(scheme);
    double sum[3] = {0}, inner[2] = {0}, at[2], mean[VARS];
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        if (!limiting_has_changed(limiting, cell))
            continue;
        mesh_cell_center(mesh, cell, at);
        scheme_mean(scheme, cell, false, mean);
        const rodeo_gas gas = rodeo_gas_of(gamma, mean, 1, 0);
        sum[0] += share[cell];
        sum[1] += share[cell] * at[1];
        sum[2] += hypot(gas.normal, gas.tangent) < rodeo_sound_speed(gamma, gas);
    }
    ranks_reduce(REDUCE_SUM, sum, 3);
    SCOPED bool *is_inner = allocate(mesh->owned, sizeof *is_inner);
    for (int32_t cell = 0; cell < mesh->owned && sum[2] > 0; cell++) {
        mesh_cell_center(mesh, cell, at);
        is_inner[cell] = limiting_has_changed(limiting, cell) && at[1] * sum[0] < sum[1];
        inner[0] += is_inner[cell] * at[1] * pow(share[cell], 1 / SHOCK_POWER);
        inner[1] += is_inner[cell] * at[1] * mesh_cell_area(mesh, cell);
    }
    ranks_reduce(REDUCE_SUM, inner, 2);
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        if (is_inner[cell])
            share[cell] = fmin(pow(inner[0] / inner[1] * mesh_cell_area(mesh, cell), SHOCK_POWER),
                               MOST_NEAR_AXIS * share[cell]);
}

/* Raises each group's excess to its error for one goal, over the tolerance. */
static void judge_groups(const rodeo_mesh *mesh, const int32_t *group, int32_t groups,
                         const struct estimate *estimate, double tolerance, double *excess) {
    SCOPED double(*sum)[2] = allocate(groups, sizeof *sum);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        sum[group[cell]][0] += estimate->part[cell];
        sum[group[cell]][1] += estimate->part[cell] * estimate->part[cell];
    }
    ranks_reduce(REDUCE_SUM, sum[0], 2 * (size_t)groups);
    for (int32_t i = 0; i < groups; i++)
        excess[i] = fmax(excess[i], error_of_parts(sum[i][0], sum[i][1]) / tolerance);
}

/* The power of the cells' size in a corner's error: that of the distance in the potential flow
 * round it. So a flaw at a trailing edge changes the lift by the root of its size, as a tab does.
 * Friction smooths that, and no flow turns back round a corner in a supersonic stream. */
static double order_at(const struct problem *problem, const struct corner *corner) {
    const bool supersonic = problem->free_stream && problem->free_stream->mach > 1;
    return problem->viscosity.mu > 0 || supersonic ? 1 : M_PI / (M_PI + corner->kink);
}

/* Takes up to half of the room. */
static void mark_corners(const struct problem *problem, const rodeo_mesh *mesh,
                         const struct corners *corners, const int32_t *group, const double *excess,
                         double *room, struct marking *marks) {
    SCOPED double *finest = allocate(corners->count + 1, sizeof *finest); /* 1 over the size */
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        finest[group[cell]] = fmax(finest[group[cell]], 1 / sqrt(2 * mesh_cell_area(mesh, cell)));
    ranks_reduce(REDUCE_MAX, finest, corners->count);
    double sum = 0;
    int32_t sharing = 0;
    for (int32_t i = 0; i < corners->count; i++) {
        sum += excess[i];
        sharing += excess[i] > CORNERS_AIM / corners->count;
    }
    NEW(marks->focus, corners->count);
    const double most = fmin(exp2(*room / (2 * CELLS_PER_RING * fmax(sharing, 1))), MOST_AT_CORNER);
    for (int32_t i = 0; i < corners->count && sum > CORNERS_AIM; i++) {
        const double needed =
            pow(excess[i] * sharing / CORNERS_AIM, 1 / order_at(problem, &corners->of[i]));
        if (!(needed > 1))
            continue;
        const double shrink = fmax(fmin(needed, most), 2);
        marks->focus[marks->foci++] = (struct focus){
            vec_of(corners->of[i].at), 1 / (finest[i] * shrink), FOCUS_RADIUS / finest[i]};
        *room -= CELLS_PER_RING * log2(shrink);
    }
}

struct marking marks_choose(const struct problem *problem, const struct goal_spec *goal,
                            const struct domain *domain, const struct scheme *scheme,
                            const struct limiting *limiting, const struct estimate *estimate,
                            double room) {
    const rodeo_mesh *mesh = domain->mesh;
    const struct corners corners = corners_find(mesh);
    const int32_t rest = corners.count; /* the group of the cells at no corner */
    SCOPED int32_t *group = allocate(mesh->owned, sizeof *group);
    SCOPED double *excess = allocate(rest + 1, sizeof *excess);
    struct cells cells = {.count = mesh->owned};
    SCOPED double *gain = NEW(cells.gain, mesh->owned);
    SCOPED double *share = NEW(cells.share, mesh->owned);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        const int32_t corner = corners_near(&corners, mesh, cell);
        const bool shock = limiting && limiting_has_changed(limiting, cell);
        gain[cell] = exp2((shock ? SHOCK_ORDER : smooth_order(problem)) / 2);
        group[cell] = corner < 0 ? rest : corner;
        for (int i = 0; i < goal->count && corner < 0; i++)
            share[cell] += fabs(estimate[i].part[cell]) / goal->tolerance[i];
    }
    if (limiting)
        even_out_shocks(domain, limiting, share);
    if (limiting && problem->axisymmetric)
        even_out_the_axis(scheme, problem->gamma, limiting, share);
    for (int i = 0; i < goal->count; i++)
        judge_groups(mesh, group, rest + 1, &estimate[i], goal->tolerance[i], excess);
    struct marking marks = {0};
    NEW(marks.change, mesh->owned);
    mark_corners(problem, mesh, &corners, group, excess, &room, &marks);
    cells.room = fmin(room, MOST_NEW_CELLS * mesh_facts(mesh)->cells);
    const bool shocks = limiting && limiting_changed_cells(limiting) > 0;
    cells.fall = excess[rest] / (problem->viscosity.mu > 0 ? VISCOUS_CELLS_AIM
                                 : shocks                  ? SHOCK_CELLS_AIM
                                                           : CELLS_AIM);
    if (marks.foci == 0)
        cells.fall = fmax(cells.fall, 2);
    if (cells.fall > 1)
        mark_cells(&cells, marks.change);
    free(corners.of);
    return marks;
}
