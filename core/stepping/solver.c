#include "stepping/solver.h"

#include "base/memory.h"
#include "limiting/limiting.h"
#include "parallel/domain.h"
#include "parallel/ranks.h"
#include "stepping/multigrid.h"
#include "stepping/steady.h"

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
    limiting_free(solver->limiting);
    scheme_free(solver->scheme);
    solver->scheme = scheme;
    solver->limiting = limiting;
    return true;
}

static bool set_up_steady(struct solver *solver, struct error *error) {
    const struct case_spec *spec = solver->spec;
    solver->steady = steady_create(solver);
    if (spec->time.multigrid && spec->degree > 0) {
        solver->multigrid = multigrid_create(spec, solver->domain, &solver->physics, error);
        if (!solver->multigrid)
            return false;
        solver->facts.bytes += multigrid_bytes(solver->multigrid);
    }
    return spec->time.start_degree == spec->degree ||
           solver_set_degree(solver, spec->time.start_degree, error);
}

static bool start(struct solver *solver, struct error *error) {
    if (!scheme_project_initial(solver->scheme, error))
        return false;
    if (solver->limiting)
        limiting_start(solver->limiting, false);
    scheme_restored(solver->scheme);
    scheme_doubt_boundaries(solver->scheme);
    scheme_totals(solver->scheme, solver->clock.initial_totals);
    scheme_minimum(solver->scheme, solver->clock.minimum);
    solver_note_extremes(solver);
    solver_seek_advice(solver);
    return true;
}

static bool set_up(struct solver *solver, struct error *error) {
    solver->domain = domain_create(solver->spec, scheme_viscous_size, error);
    if (!solver->domain)
        return false;
    solver->mesh = solver->domain->mesh;
    if (!physics_place(&solver->physics, solver->spec, solver->mesh, error))
        return false;

    /* The case's own degree comes first, so that what it refuses is refused before any work. */
    if (!solver_set_degree(solver, solver->spec->degree, error))
        return false;
    solver->facts = scheme_facts(solver->scheme);
    if (solver->limiting)
        limiting_doubt_treatments(solver->limiting);
    return (!solver_is_steady(solver) || set_up_steady(solver, error)) && start(solver, error);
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
    limiting_free(solver->limiting);
    scheme_free(solver->scheme);
    steady_free(solver->steady);
    multigrid_free(solver->multigrid);
    domain_free(solver->domain);
    physics_free(&solver->physics);
    free(solver);
}
