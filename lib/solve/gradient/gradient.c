/* The adjoints, and what they make of each variable and of each bump on the walls. */
#include "solve/gradient/parts.h"

#include "base/context.h"
#include "dg/domain.h"
#include "parallel/ranks.h"
#include "solve/implicit/system.h"
#include "solve/run/integrator.h"

#include <string.h>

/* The adjoint's equations are solved to the first residual, and not trusted above the second. */
#define ADJOINT_TOLERANCE 1e-5
#define ADJOINT_LIMIT 1e-3

/* The goal's, or else those of the usual three that an output has. */
static bool choose_figures(struct work *work, const char **name, struct arena *arena,
                           struct error *error) {
    const struct solver *solver = work->solver;
    const struct goal_spec *goal = &solver->plan->goal;
    for (const char *const *one = goal->count ? goal->name
                                              : (const char *[]){LIFT, "cd", "cm", NULL};
         *one; one++) {
        struct figure_rule *figure =
            figure_find(solver->problem, solver->plan, solver->mesh, *one, error);
        name[work->figures] = *one;
        work->figure[work->figures] = ADOPT(arena, figure_free, figure);
        work->figures += figure != NULL;
    }
    return work->figures > 0;
}

bool gradient_check(const struct solver *solver, struct error *error) {
    if (!solver->plan->gradient.on)
        return true;
    if (solver->limiting && !limiting_is_smooth(solver->limiting))
        return bad_input(
            error, "gradient: the limiter \"%s\" switches, so it has no derivative; use \"%s\"",
            solver->problem->limiter.name, solver->plan->smooth_limiter);
    SCOPED_ARENA(arena);
    return ranks_agree(choose_figures(&(struct work){.solver = solver},
                                      (const char *[MAX_FIGURES]){0}, &arena, error),
                       error);
}

/* An adjoint that cannot be had is NaN, and so are its figure's derivatives. */
static bool find_adjoints(struct solver *solver, struct work *work, struct arena *arena,
                          struct error *error) {
    SCOPED_ARENA(own);
    struct system *system =
        ADOPT(&own, system_free, system_create(solver->scheme, solver->limiting, &solver->vessel));
    if (!system_linearise(system, &solver->memory, error) ||
        !system_factor(system, INFINITY, error))
        return false;
    system_couple(system, solver->physics.conditions);
    work->size = system->size;
    work->length = system->length;
    scheme_get_state(solver->scheme, KEEP(arena, work->state, work->length));
    memcpy(KEEP(arena, work->weight, work->length), system->weight, work->length * sizeof(double));
    for (int i = 0; i < work->figures; i++) {
        SCOPED double *slope = allocate(work->length, sizeof *slope);
        figure_measure(work->figure[i], solver->scheme, slope);
        KEEP(arena, work->adjoint[i], work->length);
        if (!(system_solve(system, true, slope, work->adjoint[i], ADJOINT_TOLERANCE) <=
              ADJOINT_LIMIT))
            work->adjoint[i][0] = NAN;
    }
    return ranks_go_on(error);
}

static bool push_walls(const struct work *work, struct error *error) {
    const struct solver *solver = work->solver;
    struct gradient *gradient = work->gradient;
    gradient->bumps = ADOPT(&gradient->arena, bumps_free,
                            bumps_create(gradient->morph, solver->problem->axisymmetric));
    const int32_t count = bumps_count(gradient->bumps);
    for (int i = 0; i < work->figures; i++)
        KEEP(&gradient->arena, gradient->by_bump[i], count);
    SCOPED int32_t *nearest = allocate(mesh_facts(solver->mesh)->cells, sizeof *nearest);
    SCOPED_BY(response_free) struct response still = {0};
    if (!respond_to_bumps(work, morph_still(gradient->morph), &still, error))
        return false;
    for (int colour = 0; colour < BUMP_COLOURS; colour++) {
        SCOPED_BY(response_free) struct response raised = {0};
        rodeo_mesh *mesh = bumps_raise(gradient->bumps, colour, nearest);
        if (mesh && !respond_to_bumps(work, mesh, &raised, error))
            return false;
        for (int32_t cell = 0; mesh && cell < solver->mesh->owned; cell++)
            for (int i = 0; i < work->figures && nearest[solver->mesh->id[cell]] >= 0; i++)
                gradient->by_bump[i][nearest[solver->mesh->id[cell]]] +=
                    weighted_change(work, i, cell, &still, &raised) +
                    (raised.part[i][cell] - still.part[i][cell]);
    }
    for (int i = 0; i < work->figures; i++)
        ranks_reduce(REDUCE_SUM, gradient->by_bump[i], count);
    return true;
}

/* The stream turns so that the lift, which is figure number `lift`, stays as it is given. */
static bool hold_lift(const struct work *work, const struct response *still, int lift,
                      struct error *error) {
    const struct plan *plan = work->solver->plan;
    const struct gradient *gradient = work->gradient;
    const struct variable angle = {plan->lift.angle_key,
                                   .value = work->solver->problem->free_stream->alpha};
    double by_angle[MAX_FIGURES];
    if (!differentiate(work, still, &angle, by_angle, error))
        return false;
    for (int k = 1; k <= work->figures; k++) {
        const int i = (lift + k) % work->figures; /* the lift's own come last */
        const double ratio = by_angle[i] / by_angle[lift];
        for (size_t v = 0; v < plan->gradient.count; v++)
            gradient->by_variable[i][v] +=
                ratio * (plan->gradient.variable[v].is_lift ? 1 : -gradient->by_variable[lift][v]);
        for (int32_t b = 0; gradient->bumps && b < bumps_count(gradient->bumps); b++)
            gradient->by_bump[i][b] -= ratio * gradient->by_bump[lift][b];
    }
    return true;
}

static bool vary_all(const struct work *work, int lift, struct error *error) {
    const struct solver *solver = work->solver;
    const struct gradient_spec *spec = &solver->plan->gradient;
    struct gradient *gradient = work->gradient;
    SCOPED_BY(response_free) struct response still = {0};
    if (!respond_to_variant(work, &(struct variant){solver->problem, .plan = solver->plan},
                            morph_still(gradient->morph), &still, error))
        return false;
    for (int i = 0; i < work->figures; i++)
        KEEP(&gradient->arena, gradient->by_variable[i], spec->count);
    for (size_t v = 0; v < spec->count; v++) {
        double slope[MAX_FIGURES] = {0};
        if (!ranks_go_on(error))
            return false;
        if (!spec->variable[v].is_lift &&
            !differentiate(work, &still, &spec->variable[v], slope, error)) {
            error_prefix(error, "%s", spec->variable[v].key);
            return false;
        }
        for (int i = 0; i < work->figures; i++)
            gradient->by_variable[i][v] = slope[i];
    }
    return lift < 0 || hold_lift(work, &still, lift, error);
}

static bool find(struct solver *solver, struct gradient *gradient, struct error *error) {
    SCOPED_ARENA(arena);
    struct work work = {solver, .gradient = gradient};
    if (!choose_figures(&work, gradient->name, &arena, error))
        return false;
    gradient->report = (struct gradient_report){work.figures, gradient->name,
                                                (const double *const *)gradient->by_variable};
    int lift = solver->plan->lift.on ? 0 : -1;
    while (lift >= 0 && lift < work.figures && strcmp(gradient->name[lift], LIFT) != 0)
        lift++;
    if (lift == work.figures)
        work.figure[work.figures++] = ADOPT(&arena, figure_free,
                                            figure_find(solver->problem, solver->plan, solver->mesh,
                                                        gradient->name[lift] = LIFT, error));
    const struct domain *domain = solver->domain;
    gradient->morph =
        morph_create(domain->whole, &solver->problem->mesh, domain->owner, ranks_index(), error);
    /* In a closed vessel a bump would also compress the gas, which is no local response. */
    return ranks_agree(ADOPT(&gradient->arena, morph_free, gradient->morph) != NULL, error) &&
           find_adjoints(solver, &work, &arena, error) &&
           (is_closed(solver->scheme) || push_walls(&work, error)) && vary_all(&work, lift, error);
}

bool gradient_find(struct solver *solver, struct error *reason) {
    const double began = seconds_now();
    struct gradient *gradient = NEW(solver->gradient, 1);
    struct error cause = {0};
    integration_release(solver->integration);
    log_repeating(true);
    const bool found = solver->integration->by == &newton_integrator
                           ? find(solver, gradient, &cause)
                           : failure(&cause, "it needs Newton's method, which gave up");
    log_repeating(false);
    solver->seconds.gradient += seconds_now() - began;
    for (int i = 0; found && i < gradient->report.figures; i++)
        if (solver->plan->gradient.count > 0 && isnan(gradient->by_variable[i][0]))
            log_warning("gradient: the adjoint of %s could not be solved, so its derivatives are "
                        "unknown. The flow may not settle that figure",
                        gradient->name[i]);
    if (found)
        return true;
    gradient_drop(solver);
    if (cause.status == RODEO_OK)
        *reason = cause;
    else
        log_warning("gradient: there is none: %s", cause.message);
    return cause.status != RODEO_OK;
}

void gradient_drop(struct solver *solver) {
    if (solver->gradient)
        arena_free(&solver->gradient->arena);
    free(solver->gradient);
    solver->gradient = NULL;
}

struct gradient_report solver_gradient(const struct solver *solver) {
    return solver->gradient ? solver->gradient->report : (struct gradient_report){0};
}

double solver_sensitivity(const struct solver *solver, int figure, int32_t face, int32_t arc,
                          double along) {
    const struct gradient *gradient = solver->gradient;
    return gradient->bumps ? bumps_density(gradient->bumps, gradient->by_bump[figure], solver->mesh,
                                           face, arc, along)
                           : NAN;
}
