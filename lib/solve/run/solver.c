#include "solve/solver.h"

#include "base/context.h"
#include "base/memory.h"
#include "dg/domain.h"
#include "dg/limiting.h"
#include "dg/transfer.h"
#include "mesh/motion.h"
#include "parallel/ranks.h"
#include "solve/adapt/adapt.h"
#include "solve/gradient/gradient.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"
#include "solve/steady/trim.h"
#include "solve/steady/vessel.h"

#include <inttypes.h>

bool solver_set_degree(struct solver *solver, int degree, struct error *error) {
    const struct problem *problem = solver->problem;
    halo_finish(solver->domain->halo);
    if (solver->physics.bodies)
        mesh_place(solver->mesh, NULL);
    struct scheme *scheme = scheme_create(problem, solver->domain, &solver->physics, degree, error);
    struct limiting *limiting = NULL;
    if (scheme && problem->limiter.name)
        limiting = limiting_create(problem, solver->domain, &solver->physics, scheme, error);
    if (!scheme || (problem->limiter.name && !limiting)) {
        scheme_free(scheme);
        return false;
    }
    scheme_follow_bodies(scheme);
    if (solver->scheme && degree > scheme_degree(solver->scheme)) {
        scheme_inherit(scheme, solver->scheme);
        if (limiting)
            limiting_start(limiting, true);
        scheme_solution_changed(scheme);
    }
    integration_release(solver->integration);
    limiting_free(solver->limiting);
    scheme_free(solver->scheme);
    solver->scheme = scheme;
    solver->limiting = limiting;
    return true;
}

bool solver_take_guard(struct solver *solver, struct error *error) {
    solver->problem->limiter = solver->plan->guard;
    solver->limiting =
        limiting_create(solver->problem, solver->domain, &solver->physics, solver->scheme, error);
    solver->problem->guarded = solver->limiting != NULL;
    if (!solver->problem->guarded)
        solver->problem->limiter = (struct factory){0};
    integration_release(solver->integration);
    return solver->problem->guarded;
}

bool solver_equip(struct solver *solver, int degree, bool solved, struct error *error) {
    const struct integration before =
        solver->integration ? *solver->integration : (struct integration){0};
    solver->mesh = solver->domain->mesh;
    solver->scheme = NULL;
    solver->limiting = NULL;
    solver->integration = NULL;
    if (!solver_set_degree(solver, degree, error) ||
        !integration_begin(solver, before, solved, error))
        return false;
    if (at_final_degree(solver)) {
        solver->facts = scheme_facts(solver->scheme);
        solver->facts.bytes += solver->integration->bytes;
    }
    return true;
}

void solver_unequip(struct solver *solver) {
    integration_free(solver->integration);
    limiting_free(solver->limiting);
    scheme_free(solver->scheme);
    domain_free(solver->domain);
}

void solver_note_extremes(struct solver *solver) {
    struct statistics *seen = &solver->seen;
    double minimum[2];
    seen->troubled_last = scheme_count_troubled(solver->scheme, minimum);
    if (solver->limiting)
        seen->troubled_last += limiting_changed_cells(solver->limiting);
    if (seen->troubled_last > seen->troubled_most)
        seen->troubled_most = seen->troubled_last;
    for (int i = 0; i < 2; i++)
        seen->minimum[i] = fmin(seen->minimum[i], minimum[i]);
}

static void take_donors(struct solver *solver, struct donors *donors) {
    const int64_t beyond = transfer_from(
        donors, (struct discretization){solver->problem, solver->domain, solver->scheme});
    if (beyond > 0)
        log_warning("initial.checkpoint: its fluid does not cover %" PRId64 " of these %d "
                    "cells, which take the nearest state that it has",
                    beyond, mesh_facts(solver->mesh)->cells);
}

bool solver_set_initial(struct solver *solver, struct donors *donors, struct error *error) {
    if (donors)
        take_donors(solver, donors);
    else if (!scheme_project_initial(solver->scheme, error))
        return false;
    if (solver->limiting)
        limiting_start(solver->limiting, donors != NULL);
    scheme_solution_changed(solver->scheme);
    struct error doubt;
    if (!scheme_suits_boundaries(solver->scheme, &doubt))
        log_warning("%s", doubt.message);
    solver_warn_of_scales(solver);
    scheme_totals(solver->scheme, solver->seen.initial_totals);
    scheme_minimum(solver->scheme, solver->seen.minimum);
    solver->seen.troubled_most = 0;
    solver_note_extremes(solver);
    solver_seek_advice(solver);
    return true;
}

/* Nothing from outside makes up for what low degrees dissipate in a closed vessel, and they would
 * throw away what a good start brings. */
static bool must_start_high(struct solver *solver) {
    return solver->plan->warm_start || is_closed(solver->scheme) ||
           (solver->plan->time.newton && newton_has_good_start(solver));
}

static bool set_up(struct solver *solver, struct plan *plan, struct error *error) {
    const struct problem *problem = solver->problem;
    const struct forest_limits limits =
        plan->adapt.on
            ? (struct forest_limits){2 * plan->adapt.levels, plan->adapt.max_cells, false}
            : (struct forest_limits){0, MESH_MAX_CELLS, false};
    solver->domain =
        domain_create(problem, plan->adapt.on || solver->physics.bodies ? &limits : NULL, error);
    /* The final degree comes first, so that what it refuses is refused before any work. */
    if (!solver->domain || !physics_place(&solver->physics, problem, solver->domain->mesh, error) ||
        !solver_equip(solver, problem->degree, false, error))
        return false;
    if (solver->limiting)
        limiting_warn_of_treatments(solver->limiting);
    solver_warn_of_model(solver);
    if (!adapt_create(solver, error) || !trim_create(solver, error) ||
        !gradient_check(solver, error) || (plan->time.newton && !newton_check(solver, error)))
        return false;
    if (solver_is_steady(solver) && plan->time.start_degree < 0)
        plan->time.start_degree = must_start_high(solver) ? problem->degree : 0;
    if (solver_is_steady(solver) && plan->time.start_degree != problem->degree &&
        !solver_set_degree(solver, plan->time.start_degree, error))
        return false;
    return plan->warm_start || solver_set_initial(solver, NULL, error);
}

struct solver *solver_create(struct problem *problem, struct plan *plan, struct error *error) {
    struct solver *solver = allocate(1, sizeof *solver);
    solver->problem = problem;
    solver->plan = plan;
    vessel_forget(&solver->vessel);
    if (ranks_agree(physics_create(&solver->physics, problem, error), error) &&
        set_up(solver, plan, error))
        return solver;
    solver_free(solver);
    return NULL;
}

void solver_free(struct solver *solver) {
    if (!solver)
        return;
    gradient_drop(solver);
    free(solver->trim);
    adapt_free(solver->adaptation);
    solver_unequip(solver);
    physics_free(&solver->physics);
    system_memory_free(&solver->memory);
    free(solver);
}

bool solver_start(struct solver *solver, struct donors *donors, struct error *error) {
    return (!donors || solver_set_initial(solver, donors, error)) &&
           motion_start(solver, donors, error) && adapt_start(solver, donors, error);
}

void solver_solution_changed(struct solver *solver) {
    scheme_solution_changed(solver->scheme);
    if (solver->clock.steps == 0) { /* it takes the place of the initial state */
        scheme_totals(solver->scheme, solver->seen.initial_totals);
        scheme_minimum(solver->scheme, solver->seen.minimum);
    }
    gradient_drop(solver);
    vessel_forget(&solver->vessel);
    solver->probation = (struct probation){0};
    integration_release(solver->integration);
    if (solver->integration->by->forget)
        solver->integration->by->forget(solver->integration->self);
}

void solver_solution_restored(struct solver *solver) {
    scheme_solution_changed(solver->scheme);
    double slivers[VARS] = {0};
    if (!solver->seen.with_slivers)
        scheme_sliver_totals(solver->scheme, slivers);
    for (int v = 0; v < VARS; v++)
        solver->seen.initial_totals[v] += slivers[v];
}

static void persist_statistics(struct solver *solver, struct archive *archive) {
    struct statistics *seen = &solver->seen;
    for (int v = 0; v < VARS; v++) {
        SCOPED char *name = format_text("clock.initial_%s", VARIABLE_NAME(v));
        archive_number(archive, name, &seen->initial_totals[v]);
    }
    seen->with_slivers = archive->save != NULL;
    archive_count(archive, "totals_with_slivers", &seen->with_slivers);
    archive_number(archive, "clock.minimum_rho", &seen->minimum[0]);
    archive_number(archive, "clock.minimum_p", &seen->minimum[1]);
    archive_count(archive, "clock.troubled_last", &seen->troubled_last);
    archive_count(archive, "clock.troubled_most", &seen->troubled_most);
    archive_count(archive, "replaced_ghosts", &seen->replaced_ghosts);
    if (archive->save)
        seen->residual = solver_residual(solver);
    archive_number(archive, "clock.residual", &seen->residual);
    archive_number(archive, "clock.first_residual", &seen->greatest_residual);
}

bool solver_persist(struct solver *solver, struct archive *archive, struct error *error) {
    struct clock *clock = &solver->clock;
    if (archive->load)
        clock->time = NAN; /* no checkpoint lacks it */
    archive_number(archive, "clock.time", &clock->time);
    archive_number(archive, "clock.step", &clock->step);
    archive_count(archive, "clock.steps", &clock->steps);
    if (!(clock->time >= 0 && isfinite(clock->time)))
        archive->impossible = "clock.time";
    persist_statistics(solver, archive);
    int64_t guarded = solver->problem->guarded;
    archive_count(archive, "guarded", &guarded);
    if (guarded && !solver->limiting && !solver_take_guard(solver, error))
        return false;
    vessel_persist(&solver->vessel, archive);
    archive_number(archive, "probation.imbalance", &solver->probation.imbalance);
    archive_number(archive, "probation.tolerance", &solver->probation.tolerance);
    adapt_persist(solver->adaptation, archive);
    motion_persist(solver, archive);
    return trim_persist(solver, archive, error) && integration_persist(solver, archive, error) &&
           (!archive->impossible ||
            bad_input(error, "it is damaged: its \"%s\" is missing or impossible",
                      archive->impossible));
}
