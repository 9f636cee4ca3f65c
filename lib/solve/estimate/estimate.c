/* The dual-weighted residual method (Becker and Rannacher, 2001, Acta Numerica 10; Fidkowski and
 * Darmofal, 2011, AIAA J. 49). A solution U of one degree leaves a residual R(U) in the equations
 * of the next. If those were solved, a figure F would change by psi . R, where the adjoint psi
 * solves -J^T psi = dF/dU. Each cell's part of that sum tells whether it is too coarse for F. */
#include "solve/estimate/estimate.h"

#include "base/memory.h"
#include "dg/domain.h"
#include "parallel/ranks.h"
#include "solve/estimate/corners.h"
#include "solve/implicit/system.h"

#include <math.h>
#include <string.h>

/* The adjoint's equations are solved to the first residual, and not trusted above the second. */
#define ADJOINT_TOLERANCE 1e-4
#define ADJOINT_LIMIT 1e-2
/* The next degree has other points, at which the foot of a strong shock may not be physical. */
#define LEAST_KEPT 1e-3
/* A part then reaches as far as the viscosity of the shock stress does. */
#define SHARING_PASSES 2

double estimate_bytes(const struct scheme *scheme, double viscous_share) {
    return over_ranks(REDUCE_MAX, system_bytes(scheme, scheme_degree(scheme) + 1, viscous_share));
}

/* The equations of the next degree, factored about the solution. NULL on failure. */
static struct system *finer_system(struct arena *arena, const struct problem *problem,
                                   const struct domain *domain, const struct physics *physics,
                                   const struct vessel *vessel, const struct scheme *coarse,
                                   struct system_memory *memory, struct error *error) {
    struct scheme *scheme =
        scheme_create(problem, domain, physics, scheme_degree(coarse) + 1, error);
    if (!ADOPT(arena, scheme_free, scheme))
        return NULL;
    struct limiting *limiting =
        problem->limiter.name ? limiting_create(problem, domain, physics, scheme, error) : NULL;
    if (problem->limiter.name && !ADOPT(arena, limiting_free, limiting))
        return NULL;
    scheme_inherit(scheme, coarse);
    scheme_solution_changed(scheme);
    struct system *system = ADOPT(arena, system_free, system_create(scheme, limiting, vessel));
    SCOPED double *state = allocate(system->length, sizeof *state);
    scheme_get_state(scheme, state);
    system_flatten(system, LEAST_KEPT, state);
    system_accept(system, state);
    scheme_drop_stress_points(coarse);
    if (!system_linearise(system, memory, error))
        return NULL;
    scheme_drop_stress_points(scheme);
    return system_factor(system, INFINITY, error) ? system : NULL;
}

/* The next degree is not exact either. Where the flow is rough it finds only about half of the
 * error, and parts that cancel by chance in it need not cancel in the rest. */
double error_of_parts(double sum, double squares) { return 2 * fabs(sum) + 2 * sqrt(squares); }

/* The shock stress moves much between neighbours, and its parts cancel there by design. So each of
 * its cells shares its part among those at its corners, as a partition of unity would (Richter and
 * Wick 2015, J. Comput. Appl. Math. 279). */
static void share_out_shocks(const struct domain *domain, const struct limiting *limiting,
                             double *part) {
    const rodeo_mesh *mesh = domain->mesh;
    SCOPED double *shared = allocate(mesh->owned, sizeof *shared);
    SCOPED double *at_vertex = allocate(mesh->vertices, sizeof *at_vertex);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        shared[cell] = limiting_has_changed(limiting, cell) ? part[cell] : 0;
        part[cell] -= shared[cell];
    }
    for (int pass = 0; pass < SHARING_PASSES; pass++) {
        domain_means_at_vertices(domain, shared, at_vertex);
        domain_means_in_cells(domain, at_vertex, shared);
    }
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        part[cell] += shared[cell];
}

/* A figure at the next degree. */
struct dual {
    double *gradient, *adjoint;
    double change;   /* from its value at the solution's degree */
    double left;     /* of the adjoint's residual */
    double by_angle; /* its derivative, if the stream is turned */
};

static struct dual dual_of(struct arena *arena, const struct system *system,
                           const struct scheme *coarse, const struct figure_rule *figure,
                           const struct turning *turning, int index) {
    struct dual dual = {0};
    dual.change =
        figure_measure(figure, system->scheme, KEEP(arena, dual.gradient, system->length)) -
        figure_measure(figure, coarse, NULL);
    dual.left = system_solve(system, true, dual.gradient, KEEP(arena, dual.adjoint, system->length),
                             ADJOINT_TOLERANCE);
    if (!turning)
        return dual;
    const size_t size = VARS * (size_t)RODEO_MODES(scheme_degree(coarse));
    for (size_t i = 0; i < system->cells * size; i++)
        dual.by_angle += dual.adjoint[i / size * system->size + i % size] * turning->rate[i];
    dual.by_angle = over_ranks(REDUCE_SUM, dual.by_angle) + turning->figure[index];
    return dual;
}

/* The stream would be turned to take back the lift's error, and that changes the figure too. */
static void hold_lift(struct dual *dual, const struct dual *lift, size_t length) {
    const double ratio = dual->by_angle / lift->by_angle;
    for (size_t i = 0; i < length; i++) {
        dual->gradient[i] -= ratio * lift->gradient[i];
        dual->adjoint[i] -= ratio * lift->adjoint[i];
    }
    dual->change -= ratio * lift->change;
    dual->left = lift->left <= ADJOINT_LIMIT ? dual->left : lift->left;
}

static void weigh_residual(const struct domain *domain, const struct system *system,
                           const double *residual, bool diffusive, const double *doubt,
                           const struct dual *dual, struct estimate *estimate) {
    const double *adjoint = dual->adjoint, *gradient = dual->gradient;
    double sum[2] = {0};
    NEW(estimate->part, system->cells);
    for (int32_t cell = 0; cell < system->cells; cell++) {
        const double *psi = adjoint + cell * system->size;
        double part = 0, net[VARS];
        for (size_t i = 0; i < system->size; i++)
            part += psi[i] * residual[cell * system->size + i];
        sum[0] += part;
        /* The degrees have different viscous penalties, and R has no shock stress, so the part that
         * comes of a cell's net flux is large. It is no local error: a neighbour or the figure's
         * friction takes it back. */
        system_mean(system, residual, cell, net);
        for (int v = 0; diffusive && v < VARS; v++)
            part -= psi[v] * net[v];
        estimate->part[cell] = part;
    }
    if (system->limiting)
        share_out_shocks(domain, system->limiting, estimate->part);
    /* In the centre of a fan the state itself jumps, and the error is not linear in the residual.
     * So such a cell's part includes what the figure would
     * change by if its energy were off by the `doubt`. */
    for (int32_t cell = 0; cell < system->cells; cell++) {
        double *part = &estimate->part[cell];
        *part = copysign(hypot(*part, doubt[cell] * gradient[cell * system->size + RHO_E]), *part);
        sum[1] += *part * *part;
    }
    ranks_reduce(REDUCE_SUM, sum, 2);
    estimate->correction = dual->change + sum[0];
    const double found = error_of_parts(estimate->correction, sum[1]);
    estimate->error = dual->left <= ADJOINT_LIMIT && isfinite(found) ? found : INFINITY;
}

bool estimate_errors(const struct problem *problem, const struct domain *domain,
                     const struct physics *physics, const struct vessel *vessel,
                     const struct scheme *scheme, struct figure_rule *const *figure, int count,
                     const struct turning *turning, struct estimate *estimate,
                     struct system_memory *memory, struct error *error) {
    for (int i = 0; i < count; i++)
        estimate[i] =
            (struct estimate){.value = figure_measure(figure[i], scheme, NULL), .error = INFINITY};
    const double share = estimate_bytes(scheme, problem->viscosity.mu > 0) / system_room();
    if (share > 1)
        return failure(error, "out of memory: that needs %.2g times the memory that there is",
                       share);
    SCOPED_ARENA(arena);
    const struct system *finer =
        finer_system(&arena, problem, domain, physics, vessel, scheme, memory, error);
    if (!finer)
        return false;
    double *state, *residual;
    scheme_get_state(finer->scheme, KEEP(&arena, state, finer->length));
    /* An artificial viscosity steadies the adjoint, but what it does to the flow is error too. */
    scheme_residual(finer->scheme, NULL, 0, 0, state, KEEP(&arena, residual, finer->length));
    system_constrain(finer, state, residual);
    const bool diffusive = problem->viscosity.mu > 0 ||
                           (finer->limiting && limiting_changed_cells(finer->limiting) > 0);
    SCOPED double *doubt = allocate(finer->cells, sizeof *doubt);
    corners_doubt_fans(scheme, problem->gamma, doubt);
    const struct dual lift =
        turning ? dual_of(&arena, finer, scheme, figure[count], turning, count) : (struct dual){0};
    for (int i = 0; i < count; i++) {
        SCOPED_ARENA(own);
        /* The lift's own error is that of its angle. */
        const bool is_lift = turning && strcmp(figure_name(figure[i]), LIFT) == 0;
        struct dual dual = is_lift ? lift : dual_of(&own, finer, scheme, figure[i], turning, i);
        if (turning && !is_lift)
            hold_lift(&dual, &lift, finer->length);
        weigh_residual(domain, finer, residual, diffusive, doubt, &dual, &estimate[i]);
    }
    return ranks_go_on(error);
}
