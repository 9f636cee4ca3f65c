/* Newton's method as an integrator. Each step factors the Jacobian once, and iterates for as long
 * as those factors serve; implicit/continuation.c has the method. Here are the rules round it. */
#include "base/context.h"
#include "base/memory.h"
#include "dg/step.h"
#include "parallel/ranks.h"
#include "solve/adapt/adapt.h"
#include "solve/implicit/policy.h"
#include "solve/implicit/system.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"
#include "solve/steady/audit.h"
#include "solve/steady/trim.h"

#include <inttypes.h>
#include <math.h>

/* The time of a degree over that of the one below. */
#define DEGREE_COST 4

struct newton {
    struct system *system; /* of the present scheme, with the last step's factors; or NULL */
    double cfl;            /* of the next pseudo-time step */
    bool converged;
    bool lost_lift; /* the search for a given one has failed */
    /* The defect when it last halved, or 0, and the steps since. */
    double least_defect;
    int64_t idle_steps;
};

static bool suits(const struct solver *solver) {
    return solver->plan->time.newton && (!solver->limiting || limiting_is_smooth(solver->limiting));
}

bool newton_check(const struct solver *solver, struct error *error) {
    const struct problem *problem = solver->problem;
    if (!suits(solver)) {
        log_warning("limiter: \"%s\" switches, so Newton's method has no derivative to follow and "
                    "the run marches instead; \"%s\" is smooth",
                    problem->limiter.name, solver->plan->smooth_limiter);
        return true;
    }
    const double bytes = solver->integration->bytes;
    if (!ranks_agree(bytes <= system_room() ||
                         bad_input(error,
                                   "Newton's method would need about %.3g GB, and may have %.3g "
                                   "GB; " LESS_MEMORY ", or the method \"march\"",
                                   bytes / 1e9, system_room() / 1e9),
                     error)) {
        error_prefix(error, "time.steady.method");
        return false;
    }
    /* An estimate has the equations of the next degree, and frees those of this one first. */
    const bool goal = solver->plan->goal.count > 0;
    const int degree = problem->degree + goal;
    const double least = system_bytes(solver->scheme, degree, problem->viscosity.mu > 0);
    const double most = solver->limiting ? system_bytes(solver->scheme, degree, 1) : least;
    struct error note;
    error_set(&note, RODEO_OK, "Newton's method%s will need about %.0f MB%s%s",
              goal ? " and the estimate" : "", ceil(least / 1e6),
              ranks_count() > 1 ? " on each rank" : "",
              goal && solver->plan->adapt.levels > 0 ? " on the first mesh" : "");
    if (most > 1.2 * least)
        error_append(&note, ", and up to %.0f MB if shocks fill the mesh", ceil(most / 1e6));
    log_note("%s", note.message);
    return true;
}

static bool begin(struct solver *solver, bool solved, struct error *error) {
    (void)error;
    const struct problem *problem = solver->problem;
    struct newton *self = solver->integration->self = allocate(1, sizeof *self);
    const double from_solution = solver->limiting ? policy.warm_cfl : policy.hot_cfl;
    self->cfl = solved || solver->plan->warm_start ? from_solution : policy.cold_cfl;
    solver->integration->bytes =
        system_bytes(solver->scheme, problem->degree, problem->viscosity.mu > 0);
    return true;
}

static void release(void *state) {
    struct newton *self = state;
    system_free(self->system);
    self->system = NULL;
}

static void end(void *self) {
    release(self);
    free(self);
}

/* The march starts as it always does, but from the cells' means. */
static bool keep_means(struct solver *solver, struct error *error) {
    SCOPED double(*mean)[VARS] = allocate(solver->mesh->owned, sizeof *mean);
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++)
        scheme_mean(solver->scheme, cell, false, mean[cell]);
    const bool ok = solver_set_degree(solver, solver->plan->time.start_degree, error);
    for (int32_t cell = 0; ok && cell < solver->mesh->owned; cell++) {
        const double modes[RODEO_MAX_MODES][VARS] = {BY_VARIABLE(mean[cell])};
        scheme_put(solver->scheme, cell, modes, NULL);
    }
    scheme_solution_changed(solver->scheme);
    return ok;
}

/* A goal's later meshes start from a steady flow. If Newton's method fails there, so will a march,
 * and on such small cells it takes minutes to do so. */
static bool refines_a_goal(const struct solver *solver) {
    return solver->adaptation->goals && solver->adaptation->cycles > 0;
}

static enum verdict give_up(struct solver *solver, const struct error *cause, struct error *error) {
    const struct statistics *seen = &solver->seen;
    if (refines_a_goal(solver) && cause->status != RODEO_NO_MEMORY) {
        struct newton *self = solver->integration->self;
        *self = (struct newton){self->system, .cfl = policy.warm_cfl};
        solver->integration->stage_start = solver->clock.steps;
        error_set(error, RODEO_OK,
                  "Newton's method gave up on the refined mesh, in step %" PRId64 ": %s",
                  solver->clock.steps, cause->message);
        return VERDICT_STALLED;
    }
    log_warning("Newton's method gave up in step %" PRId64 ", at degree %d, with the residual at "
                "%.1e of its greatest: %s. The run marches on",
                solver->clock.steps, scheme_degree(solver->scheme),
                seen->residual / seen->greatest_residual, cause->message);
    release(solver->integration->self);
    system_memory_free(&solver->memory);
    return cause->status == RODEO_NO_MEMORY ||
                   seen->residual <= policy.nearly_steady * seen->greatest_residual ||
                   keep_means(solver, error)
               ? VERDICT_GAVE_UP
               : VERDICT_FAILED;
}

/* Of the scheme's solution, which it copies to `state`. */
static double present_defect(struct system *system, double *state) {
    SCOPED double *rate = allocate(system->length, sizeof *rate);
    scheme_get_state(system->scheme, state);
    system_rescale(system);
    system_residual(system, state, rate);
    return system_norms(system, rate, NULL, INFINITY).defect;
}

/* Explicit steps are hundreds of times cheaper than iterations. They settle what is local, which
 * would soon spoil the factors, and they move shocks, which Newton does by a cell at a time. They
 * are taken back if they do harm: where they are unstable, or the solution is steady already. */
static void march_a_little(struct solver *solver, struct system *system, int steps) {
    SCOPED double *start = allocate(2 * system->length, sizeof *start);
    const double before = present_defect(system, start);
    struct error ignored;
    while (steps > 0 && ranks_go_on(&ignored) &&
           step_advance(solver->scheme, solver->limiting, 0, 1, &ignored))
        steps--;
    const double after = present_defect(system, start + system->length);
    if (steps > 0 || !isfinite(after) || after > policy.march_rise * before)
        system_accept(system, start);
}

/* A turn makes a new scheme, which would free the system and its factors. */
static bool turn_or_steer(struct solver *solver, double turn, struct arena *arena,
                          struct steering *steering, struct error *cause) {
    struct newton *self = solver->integration->self;
    struct system *system = self->system;
    self->system = NULL;
    const bool ok = turn == 0 && !steering->effect
                        ? trim_steer(solver, arena, steering, cause)
                        : trim_turn(solver, turn, cause) && trim_aim(solver, steering, cause);
    self->system = system;
    self->lost_lift = !ok;
    system->scheme = solver->scheme;
    system->limiting = solver->limiting;
    system_rescale(system);
    return ok;
}

/* The stream is turned as the linearised equations have found, and the same factors then take up
 * what those have left out. So the first pass need not be exact. */
static bool iterate_to_lift(struct solver *solver, struct continuation *progress, double drop,
                            struct error *cause) {
    struct system *system = ((struct newton *)solver->integration->self)->system;
    SCOPED_ARENA(arena);
    struct steering steering = {0};
    if (!turn_or_steer(solver, 0, &arena, &steering, cause))
        return false;
    for (int pass = 0; pass < policy.trim_passes; pass++) {
        const int before = progress->iterations;
        system_steer(system, &steering);
        const bool ok = continuation_step(system, &solver->memory, progress,
                                          pass ? drop : fmax(drop, policy.trim_drop), cause);
        system_steer(system, NULL);
        const bool moved = progress->iterations > before;
        if (!ok || (moved && !turn_or_steer(solver, progress->turn, &arena, &steering, cause)))
            return false;
        if (!progress->converged || (pass > 0 && !moved))
            return true;
        progress->keeps_factors |= moved;
    }
    progress->converged = false;
    return true;
}

/* False as continuation_step is. */
static bool take_step(struct solver *solver, struct continuation *progress, struct error *cause) {
    struct newton *self = solver->integration->self;
    /* At degree 0 a limiter has nothing to tell shocks by. */
    const bool viscous = solver->limiting && limiting_changed_cells(solver->limiting) > 0;
    progress->shocks = viscous || (solver->limiting && scheme_degree(solver->scheme) == 0);
    progress->smooth_walls =
        solver->problem->viscosity.mu == 0 && !has_sharp_edge(solver->mesh, -1);
    if (stage_age(solver) > 0 && self->cfl < policy.crawling_cfl && !viscous)
        march_a_little(solver, self->system, policy.long_march);
    else if (stage_age(solver) == 0 && !progress->shocks && scheme_degree(solver->scheme) > 0)
        march_a_little(solver, self->system, policy.short_march);
    const double drop = at_final_degree(solver) ? steady_tolerance(solver) : policy.stage_drop;
    /* The lift of degree 0 is too far off to aim at. */
    if (solver->trim && (at_final_degree(solver) || scheme_degree(solver->scheme) > 0))
        return iterate_to_lift(solver, progress, drop, cause);
    return continuation_step(self->system, &solver->memory, progress, drop, cause);
}

static enum verdict judge(struct solver *solver, const struct continuation *progress,
                          struct error *reason) {
    struct newton *self = solver->integration->self;
    if (!self->converged && progress->cfl < policy.least_cfl)
        return give_up(solver,
                       &(struct error){RODEO_FAILED, "not even short steps lower the residual"},
                       reason);
    if (progress->converged ||
        (!at_final_degree(solver) && stage_age(solver) >= policy.stage_steps)) {
        /* For the next degree, or should the run go on with other settings. */
        self->cfl = policy.warm_cfl;
        self->least_defect = 0;
        solver->integration->stage_start = solver->clock.steps;
        return VERDICT_STEADY;
    }
    const bool crawls = !progress->shocks && progress->cfl < policy.crawling_cfl;
    const bool gains =
        self->least_defect == 0 || (progress->defect < self->least_defect / 2 && !crawls);
    self->least_defect = gains ? progress->defect : self->least_defect;
    self->idle_steps = gains ? 0 : self->idle_steps + 1;
    if ((refines_a_goal(solver) && self->idle_steps >= policy.idle_steps) ||
        stage_age(solver) >= (progress->shocks ? policy.most_steps_with_shocks : policy.most_steps))
        return give_up(solver, &(struct error){RODEO_FAILED, "it finds no steady state"}, reason);
    return VERDICT_GOING;
}

static enum verdict advance(struct solver *solver, double stop, struct error *reason) {
    (void)stop;
    struct newton *self = solver->integration->self;
    if (!self->system) {
        self->system = system_create(solver->scheme, solver->limiting, &solver->vessel);
        system_rescale(self->system);
    }
    SCOPED double *start = allocate(self->system->length, sizeof *start);
    scheme_get_state(solver->scheme, start);
    struct continuation progress = {.cfl = self->cfl, .greatest = solver->seen.greatest_residual};
    struct error cause;
    const double angle = solver->trim ? solver->problem->free_stream->alpha : 0;
    const bool taken = take_step(solver, &progress, &cause);
    if (self->lost_lift) {
        *reason = cause;
        return VERDICT_FAILED;
    }
    if (!taken && cause.status == RODEO_OK &&
        (!solver->trim || solver->problem->free_stream->alpha == angle)) {
        system_accept(self->system, start);
        scheme_take_replaced_ghosts(solver->scheme); /* which the step will count again */
        *reason = cause;
        return VERDICT_INTERRUPTED;
    }
    solver->clock = (struct clock){solver->clock.time + 1, self->cfl, solver->clock.steps + 1};
    solver->seen.residual = progress.residual;
    solver->seen.greatest_residual = progress.greatest;
    solver_note_extremes(solver);
    self->cfl = progress.cfl;
    self->converged = progress.converged && at_final_degree(solver);
    if (!taken && cause.status == RODEO_OK) { /* stopped after a turn, and so the step counts */
        self->converged = false;
        return VERDICT_GOING;
    }
    return taken ? judge(solver, &progress, reason) : give_up(solver, &cause, reason);
}

/* The means alone leave each cell a net flux that comes of their jumps. That of a whole polynomial
 * is as large, unless it nearly solves the equations. */
bool newton_has_good_start(const struct solver *solver) {
    if (!suits(solver) || !scheme_project_initial(solver->scheme, &(struct error){0}))
        return false;
    scheme_solution_changed(solver->scheme);
    SCOPED_ARENA(arena);
    struct system *system = ADOPT(&arena, system_free, system_create(solver->scheme, NULL, NULL));
    double *state, *rate, *net, defect[2];
    scheme_get_state(solver->scheme, KEEP(&arena, state, system->length));
    KEEP(&arena, rate, system->length);
    KEEP(&arena, net, system->length);
    system_rescale(system);
    for (int flat = 0; flat < 2; flat++) {
        for (size_t i = 0; flat && i < system->length; i++)
            state[i] = i % system->size < VARS ? state[i] : 0;
        system_residual(system, state, rate);
        for (int32_t cell = 0; cell < system->cells; cell++)
            system_mean(system, rate, cell, net + cell * system->size);
        defect[flat] = system_norms(system, net, NULL, INFINITY).defect;
    }
    return defect[0] < policy.good_start * defect[1];
}

static void persist(struct solver *solver, struct archive *archive) {
    struct newton *self = solver->integration->self;
    double cfl = self->cfl;
    archive_number(archive, "clock.pseudo_step", &cfl);
    if (cfl > 0) /* a march leaves 0 in an older checkpoint */
        self->cfl = cfl;
    archive_number(archive, "newton.least_defect", &self->least_defect);
    archive_count(archive, "newton.idle_steps", &self->idle_steps);
}

/* Each degree costs a few times the one before, and the residual falls evenly on a log scale. */
static struct progress progress(const struct solver *solver) {
    const bool final = at_final_degree(solver);
    const double fallen = log(solver->seen.residual / solver->seen.greatest_residual) /
                          log(final ? steady_tolerance(solver) : policy.stage_drop);
    const double within = stage_age(solver) > 0 ? fmin(fmax(fallen, 0), 1) : 0;
    const int degree = scheme_degree(solver->scheme), last = solver->problem->degree;
    const double end = pow(DEGREE_COST, degree - last);
    const bool first = degree == solver->plan->time.start_degree || solver->adaptation->cycles > 0;
    const double start = first ? 0 : end / DEGREE_COST;
    return (struct progress){.fraction = start + within * (end - start)};
}

static void forget(void *self) { ((struct newton *)self)->converged = false; }

static void describe(const struct solver *solver, struct settling_report *report) {
    const struct newton *self = solver->integration->self;
    report->ending = self->converged ? ENDING_RESIDUAL : ENDING_NONE;
}

const struct integrator newton_integrator = {.suits = suits,
                                             .begin = begin,
                                             .end = end,
                                             .advance = advance,
                                             .persist = persist,
                                             .release = release,
                                             .forget = forget,
                                             .progress = progress,
                                             .describe = describe};
