/* A twin is a whole scheme of its own, made as the solver's was. So the derivatives cover whatever
 * plugins the case has, and no physics is written twice. */
#include "solve/gradient/parts.h"

#include "dg/domain.h"
#include "parallel/ranks.h"
#include "solve/implicit/system.h"

struct twin {
    struct arena arena;
    struct problem problem;
    struct domain domain;
    struct physics physics;
    struct vessel vessel;
    struct scheme *scheme;
    struct limiting *limiting;
};

static void twin_free(struct twin *twin) { arena_free(&twin->arena); }

static bool twin_create(struct twin *twin, const struct solver *solver,
                        const struct problem *problem, rodeo_mesh *mesh, struct error *error) {
    struct arena *arena = &twin->arena;
    twin->problem = *problem;
    twin->problem.limiter = solver->problem->guarded ? solver->problem->limiter : problem->limiter;
    twin->problem.guarded = solver->problem->guarded;
    twin->domain = *solver->domain;
    twin->domain.mesh = ADOPT(arena, mesh_free, mesh);
    problem = &twin->problem;
    struct physics *physics = ADOPT(arena, physics_free, &twin->physics);
    if (!ranks_agree(physics_create(physics, &twin->problem, error), error) ||
        !physics_place(physics, problem, mesh, error))
        return false;
    twin->scheme = scheme_create(problem, &twin->domain, physics, problem->degree, error);
    if (ADOPT(arena, scheme_free, twin->scheme) && solver->limiting)
        twin->limiting = limiting_create(problem, &twin->domain, physics, twin->scheme, error);
    return twin->scheme && (!solver->limiting || ADOPT(arena, limiting_free, twin->limiting));
}

/* A closed vessel holds what its initial state has, and a variable may change that. */
static bool fill_vessel(struct twin *twin, const struct solver *solver, struct error *error) {
    twin->vessel = solver->vessel;
    if (!is_closed(twin->scheme) || solver->plan->warm_start)
        return true;
    if (!scheme_project_initial(twin->scheme, error))
        return false;
    scheme_solution_changed(twin->scheme);
    vessel_forget(&twin->vessel);
    vessel_survey(&twin->vessel, &twin->problem, &twin->physics, twin->scheme);
    return true;
}

static void find_rate(const struct work *work, struct twin *twin, const rodeo_load *load,
                      struct response *response) {
    struct system *system = system_create(twin->scheme, twin->limiting, &twin->vessel);
    system_accept(system, work->state);
    if (load)
        conditions_tell_load(twin->physics.conditions, load);
    scheme_residual(twin->scheme, twin->limiting, RESIDUAL_SHOCK_STRESS, 0, work->state,
                    NEW(response->rate, work->length));
    system_constrain(system, work->state, response->rate);
    system_free(system);
}

bool respond_to_variant(const struct work *work, const struct variant *variant, rodeo_mesh *mesh,
                        struct response *response, struct error *error) {
    SCOPED_BY(twin_free) struct twin twin = {0};
    if (!twin_create(&twin, work->solver, variant->problem, mesh, error) ||
        !fill_vessel(&twin, work->solver, error))
        return false;
    find_rate(work, &twin, NULL, response);
    for (int i = 0; i < work->figures; i++) {
        struct figure_rule *figure =
            figure_find(variant->problem, variant->plan, mesh, work->gradient->name[i], error);
        if (!ADOPT(&twin.arena, figure_free, figure))
            return false;
        response->figure[i] = figure_measure(figure, twin.scheme, NULL);
    }
    return true;
}

bool respond_to_bumps(const struct work *work, rodeo_mesh *mesh, struct response *response,
                      struct error *error) {
    const struct solver *solver = work->solver;
    SCOPED_BY(twin_free) struct twin twin = {0};
    if (!twin_create(&twin, solver, solver->problem, mesh, error))
        return false;
    const rodeo_load load = conditions_load(solver->physics.conditions);
    find_rate(work, &twin, &load, response);
    for (int i = 0; i < work->figures; i++)
        figure_parts(work->figure[i], solver->scheme, twin.scheme,
                     NEW(response->part[i], mesh->owned));
    return true;
}

void response_free(struct response *response) {
    free(response->rate);
    for (int i = 0; i < MAX_FIGURES; i++)
        free(response->part[i]);
}

double weighted_change(const struct work *work, int figure, int32_t cell,
                       const struct response *before, const struct response *after) {
    double sum = 0;
    for (size_t i = cell * work->size; i < (cell + 1) * work->size; i++)
        sum += work->adjoint[figure][i] * (after->rate[i] - before->rate[i]);
    return sum;
}
