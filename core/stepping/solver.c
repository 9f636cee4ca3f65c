#include "stepping/solver.h"

#include "base/log.h"
#include "base/memory.h"
#include "limiting/limiting.h"
#include "parallel/domain.h"
#include "parallel/ranks.h"
#include "stepping/goals.h"
#include "stepping/multigrid.h"
#include "stepping/newton.h"
#include "stepping/steady.h"
#include "transfer/transfer.h"

#include <inttypes.h>

bool solver_set_degree(struct solver *solver, int degree, struct error *error) {
    const struct case_spec *spec = solver->spec;
    halo_finish(solver->domain->halo);
    struct scheme *scheme = scheme_create(spec, solver->domain, &solver->physics, degree, error);
    struct limiting *limiting = NULL;
    if (scheme && spec->limiter.name)
        limiting = limiting_create(spec, solver->domain, &solver->physics, scheme, error);
    if (!scheme || (spec->limiter.name && !limiting)) {
        scheme_free(scheme);
        return false;
    }
    if (solver->scheme && degree > scheme_degree(solver->scheme)) {
        scheme_inherit(scheme, solver->scheme);
        if (limiting)
            limiting_start(limiting, true);
        scheme_restored(scheme);
    }
    system_free(solver->system);
    solver->system = NULL;
    limiting_free(solver->limiting);
    scheme_free(solver->scheme);
    solver->scheme = scheme;
    solver->limiting = limiting;
    return true;
}

bool solver_equip(struct solver *solver, int degree, struct error *error) {
    const struct case_spec *spec = solver->spec;
    solver->mesh = solver->domain->mesh;
    solver->scheme = NULL;
    solver->limiting = NULL;
    solver->steady = NULL;
    solver->multigrid = NULL;
    solver->system = NULL;
    if (!solver_set_degree(solver, degree, error))
        return false;
    if (degree == spec->degree) {
        solver->facts = scheme_facts(solver->scheme);
        solver->facts.bytes += newton_bytes(solver);
    }
    if (!solver_is_steady(solver))
        return true;
    solver->steady = steady_create(solver);
    if (!spec->time.multigrid || spec->degree == 0)
        return true;
    solver->multigrid = multigrid_create(spec, solver->domain, &solver->physics, error);
    if (solver->multigrid && degree == spec->degree)
        solver->facts.bytes += multigrid_bytes(solver->multigrid);
    return solver->multigrid != NULL;
}

void solver_unequip(struct solver *solver) {
    system_free(solver->system);
    limiting_free(solver->limiting);
    scheme_free(solver->scheme);
    steady_free(solver->steady);
    multigrid_free(solver->multigrid);
    domain_free(solver->domain);
}

static void take_donors(struct solver *solver, struct donors *donors) {
    const int64_t beyond =
        transfer_from(donors, (struct site){solver->spec, solver->domain, solver->scheme});
    if (beyond > 0)
        log_warning("initial.checkpoint: its fluid lacks the ground of %" PRId64 " of these %d "
                    "cells, which take the nearest state that it has",
                    beyond, mesh_facts(solver->mesh)->cells);
}

bool solver_start(struct solver *solver, struct donors *donors, struct error *error) {
    if (donors)
        take_donors(solver, donors);
    else if (!scheme_project_initial(solver->scheme, error))
        return false;
    if (solver->limiting)
        limiting_start(solver->limiting, donors != NULL);
    scheme_restored(solver->scheme);
    scheme_doubt_boundaries(solver->scheme);
    scheme_totals(solver->scheme, solver->clock.initial_totals);
    scheme_minimum(solver->scheme, solver->clock.minimum);
    solver->clock.troubled_most = 0;
    solver_note_extremes(solver);
    solver_seek_advice(solver);
    return true;
}

static bool set_up(struct solver *solver, struct error *error) {
    const struct case_spec *spec = solver->spec;
    solver->domain = domain_create(spec, scheme_viscous_size, error);
    /* The case's own degree comes first, so that what it refuses is refused before any work. */
    if (!solver->domain || !physics_place(&solver->physics, spec, solver->domain->mesh, error) ||
        !solver_equip(solver, spec->degree, error))
        return false;
    solver->clock.most_cells = mesh_facts(solver->mesh)->cells;
    if (solver->limiting)
        limiting_doubt_treatments(solver->limiting);
    if (spec->goal.count > 0 && !(solver->goals = goals_create(solver, error)))
        return false;
    if (spec->time.newton && !newton_set_up(solver, error))
        return false;
    if (solver_is_steady(solver) && spec->time.start_degree != spec->degree &&
        !solver_set_degree(solver, spec->time.start_degree, error))
        return false;
    return spec->initial_checkpoint || solver_start(solver, NULL, error);
}

struct solver *solver_create(struct case_spec *spec, struct error *error) {
    struct solver *solver = allocate(1, sizeof *solver);
    solver->spec = spec;
    if (ranks_agree(physics_create(&solver->physics, spec, error), error) && set_up(solver, error))
        return solver;
    solver_free(solver);
    return NULL;
}

void solver_free(struct solver *solver) {
    if (!solver)
        return;
    goals_free(solver->goals);
    solver_unequip(solver);
    physics_free(&solver->physics);
    free(solver);
}
