/* The table of integrators, and the life of the one at work. */
#include "solve/run/integrator.h"

#include "base/memory.h"
#include "solve/adapt/adapt.h"
#include "solve/steady/settling.h"

/* In the order of preference. The last suits every problem, and never gives up. */
static const struct integrator *const integrators[] = {&newton_integrator, &pseudo_time_integrator,
                                                       &march_integrator};

bool integration_begin(struct solver *solver, struct integration before, bool solved,
                       struct error *error) {
    const struct integrator *const *by = integrators + before.gave_up;
    while ((*by)->suits && !(*by)->suits(solver))
        by++;
    *NEW(solver->integration, 1) = (struct integration){.by = *by,
                                                        .gave_up = before.gave_up,
                                                        .stage_start = solver->clock.steps,
                                                        .first_step = before.first_step};
    return !(*by)->begin || (*by)->begin(solver, solved, error);
}

void integration_free(struct integration *integration) {
    if (integration && integration->self)
        integration->by->end(integration->self);
    free(integration);
}

bool integration_change(struct solver *solver, int64_t gave_up, bool solved, struct error *error) {
    struct integration *old = solver->integration, counts = *old;
    counts.gave_up = gave_up;
    const bool ok = integration_begin(solver, counts, solved, error);
    integration_free(ok ? old : solver->integration);
    if (!ok)
        solver->integration = old;
    return ok;
}

void integration_release(const struct integration *integration) {
    if (integration && integration->by->release)
        integration->by->release(integration->self);
}

bool integration_persist(struct solver *solver, struct archive *archive, struct error *error) {
    int64_t gave_up = solver->integration->gave_up;
    /* Checkpoints without the count mark that by a negative step of Newton's. */
    if (archive->load && archive->load(archive->context, "clock.pseudo_step") < 0)
        gave_up = 1;
    archive_count(archive, "integrators.gave_up", &gave_up);
    if (gave_up > 1)
        archive->impossible = "integrators.gave_up";
    else if (gave_up != solver->integration->gave_up &&
             !integration_change(solver, gave_up, false, error))
        return false;
    struct integration *integration = solver->integration;
    archive_count(archive, "clock.stage_start", &integration->stage_start);
    if (archive->load)
        integration->first_step = solver->clock.steps;
    if (integration->by->persist)
        integration->by->persist(solver, archive);
    return true;
}

double solver_residual(const struct solver *solver) {
    /* The scheme knows only its own steps: not those before a restart, or at a lower degree. */
    if (solver_is_steady(solver) || solver->clock.steps == solver->integration->first_step)
        return solver->seen.residual;
    return scheme_density_residual(solver->scheme);
}

struct progress solver_progress(const struct solver *solver) {
    const struct integrator *by = solver->integration->by;
    struct progress progress = by->progress ? by->progress(solver) : (struct progress){0};
    if (solver->adaptation->goals)
        goals_progress(solver, &progress);
    return progress;
}

struct settling_report solver_settling(const struct solver *solver) {
    struct settling_report report = {
        .drift = INFINITY, .swing = INFINITY, .tolerance = force_tolerance(solver)};
    if (solver->integration->by->describe)
        solver->integration->by->describe(solver, &report);
    return report;
}
