/* The march to a steady state. Each cell takes its own longest stable step (local time stepping in
 * pseudo-time), and a multigrid hastens that. */
#include "base/context.h"
#include "base/memory.h"
#include "dg/limiting.h"
#include "solve/run/integrator.h"
#include "solve/steady/multigrid.h"
#include "solve/steady/settling.h"
#include "solve/steady/vessel.h"

/* A lower degree only has to carry the transients away. */
#define STAGE_DROP 1e-4
#define STAGE_CROSSINGS 20
#define MULTIGRID_STAGE_CROSSINGS 2

/* The steps between two restorations of a vessel's invariants. */
#define RESTORING_INTERVAL 10

/* A march is slow if it has taken so many steps, and as many more are likely. */
#define SLOW_STEPS 2000

struct pseudo_time {
    struct settling settling;
    struct multigrid *multigrid;     /* of the present physics; or NULL */
    struct constraints *constraints; /* of the present scheme; or NULL */
    struct arena arena;              /* which holds those */
};

static bool need_multigrid(const struct solver *solver, struct pseudo_time *self,
                           struct error *error) {
    if (self->multigrid || !solver->plan->time.multigrid || solver->problem->degree == 0)
        return true;
    self->multigrid = multigrid_create(solver->problem, &solver->plan->coarse_flux, solver->domain,
                                       &solver->physics, error);
    return ADOPT(&self->arena, multigrid_free, self->multigrid);
}

static bool begin(struct solver *solver, bool solved, struct error *error) {
    (void)solved;
    struct pseudo_time *self = solver->integration->self = allocate(1, sizeof *self);
    settling_forget(&self->settling);
    const bool ok = need_multigrid(solver, self, error);
    if (self->multigrid)
        solver->integration->bytes = multigrid_bytes(self->multigrid);
    return ok;
}

static void release(void *state) {
    struct pseudo_time *self = state;
    arena_free(&self->arena);
    self->constraints = NULL;
    self->multigrid = NULL;
}

static void end(void *state) {
    release(state);
    free(state);
}

static struct settling *settling_of(const struct solver *solver) {
    return &((struct pseudo_time *)solver->integration->self)->settling;
}

static bool stage_is_spent(const struct pseudo_time *self, const struct solver *solver) {
    const int crossings = self->multigrid && scheme_degree(solver->scheme) > 0
                              ? MULTIGRID_STAGE_CROSSINGS
                              : STAGE_CROSSINGS;
    return stage_age(solver) >= LEAST_STEPS &&
           (solver->seen.residual <= STAGE_DROP * solver->seen.greatest_residual ||
            (double)stage_age(solver) >= crossings * crossing_steps(solver));
}

static void suggest_newton(struct solver *solver) {
    if (solver->plan->time.newton || solver->suggested || solver->clock.steps < SLOW_STEPS ||
        settling_of(solver)->steps_left < SLOW_STEPS)
        return;
    solver->suggested = true;
    SCOPED char *limiter =
        solver->limiting && !limiting_is_smooth(solver->limiting)
            ? format_text(" with the limiter \"%s\"", solver->plan->smooth_limiter)
            : NULL;
    log_note("this march is slow; --set time.steady.method=newton%s may be much faster, above all "
             "in a slow or viscous flow",
             limiter ? limiter : "");
}

static enum verdict advance(struct solver *solver, double stop, struct error *reason) {
    struct pseudo_time *self = solver->integration->self;
    struct settling *settling = &self->settling;
    if (!self->constraints)
        *KEEP(&self->arena, self->constraints, 1) =
            constraints_create(&self->arena, &solver->vessel, solver->scheme);
    if (stage_age(solver) > 0 && stage_age(solver) % RESTORING_INTERVAL == 0)
        constraints_restore(self->constraints, solver->scheme);
    if (!need_multigrid(solver, self, reason) || !march_step(solver, stop, reason))
        return VERDICT_FAILED;
    *reason->message = '\0'; /* of a step that was taken again */
    solver->seen.residual = scheme_density_residual(solver->scheme);
    solver->seen.greatest_residual = fmax(solver->seen.greatest_residual, solver->seen.residual);
    settling_review(settling, solver);
    const bool ended = settling->ending != ENDING_NONE;
    if (!ended)
        suggest_newton(solver);
    if (!at_final_degree(solver) && (ended || stage_is_spent(self, solver))) {
        settling_forget(settling);
        return VERDICT_STEADY;
    }
    if (ended) {
        settling_explain(settling, solver, reason);
        return settling->ending == ENDING_STALL ? VERDICT_STALLED : VERDICT_STEADY;
    }
    if (self->multigrid)
        multigrid_after_step(self->multigrid, solver->scheme, stage_age(solver));
    return VERDICT_GOING;
}

static void persist(struct solver *solver, struct archive *archive) {
    settling_persist(settling_of(solver), archive);
}

static void forget(void *self) { settling_forget(&((struct pseudo_time *)self)->settling); }

static struct progress progress(const struct solver *solver) {
    return settling_progress(settling_of(solver), solver);
}

static void describe(const struct solver *solver, struct settling_report *report) {
    settling_describe(settling_of(solver), solver, report);
}

const struct integrator pseudo_time_integrator = {.suits = solver_is_steady,
                                                  .begin = begin,
                                                  .end = end,
                                                  .advance = advance,
                                                  .persist = persist,
                                                  .release = release,
                                                  .forget = forget,
                                                  .progress = progress,
                                                  .describe = describe};
