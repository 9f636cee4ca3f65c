#include "solve/steady/trim.h"

#include "base/context.h"
#include "parallel/ranks.h"
#include "solve/adapt/adapt.h"
#include "solve/estimate/estimate.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"

/* Misses of the lift that are none: for Newton's method, and for a march. */
#define NO_MISS 1e-7
#define TOLERANCE 1e-5
/* A smaller change of the lift tells less of its slope than of what was left of the residual. */
#define TELLING 1e-3
/* In degrees. */
#define PROBE 1e-4
#define WIDEST_SEARCH 45
#define MOST_TURNS 15 /* of a march, on one mesh */

struct trim {
    double guess; /* the first angle */
    double slope; /* of the lift, by degree */
    int64_t turns;
    double angle, lift; /* before the last of those */
};

/* Of a flat plate, by linear theory. */
static double plate_slope(const struct solver *solver) {
    const double mach = solver->problem->free_stream->mach;
    return (mach < 1 ? 2 * M_PI : 4) / fmax(sqrt(fabs(1 - mach * mach)), 0.5) * M_PI / 180;
}

static size_t length_of(const struct solver *solver) {
    return (size_t)solver->mesh->owned * VARS * RODEO_MODES(scheme_degree(solver->scheme));
}

/* As figure_measure. */
static bool measure(const struct solver *solver, const char *name, double *value, double *gradient,
                    struct error *error) {
    struct figure_rule *figure =
        figure_find(solver->problem, solver->plan, solver->mesh, name, error);
    const bool found = ranks_agree(figure != NULL, error);
    *value = found ? figure_measure(figure, solver->scheme, gradient) : NAN;
    figure_free(figure);
    return found;
}

bool trim_create(struct solver *solver, struct error *error) {
    if (!solver->plan->lift.on)
        return true;
    *NEW(solver->trim, 1) =
        (struct trim){solver->problem->free_stream->alpha, .slope = plate_slope(solver)};
    struct figure_rule *figure =
        figure_find(solver->problem, solver->plan, solver->mesh, LIFT, error);
    const bool found = figure != NULL;
    figure_free(figure);
    return ranks_agree(found, error);
}

/* The new scheme has no solution. */
static bool set_angle(struct solver *solver, double angle, struct error *error) {
    const struct lift_spec *lift = &solver->plan->lift;
    integration_release(solver->integration);
    lift->turn(lift->context, angle);
    struct physics old = solver->physics;
    solver->physics = (struct physics){0};
    log_repeating(true);
    const bool ok = ranks_agree(physics_create(&solver->physics, solver->problem, error), error) &&
                    physics_place(&solver->physics, solver->problem, solver->mesh, error) &&
                    solver_set_degree(solver, scheme_degree(solver->scheme), error);
    log_repeating(false);
    physics_free(ok ? &old : &solver->physics);
    if (!ok)
        solver->physics = old;
    struct goals *goals = solver->adaptation->goals;
    return ok && (!goals || goals_find_figures(goals, solver, error));
}

static bool turn_to(struct solver *solver, double angle, struct error *error) {
    SCOPED double *state = allocate(length_of(solver), sizeof *state);
    scheme_get_state(solver->scheme, state);
    if (!set_angle(solver, angle, error))
        return false;
    scheme_put_state(solver->scheme, state);
    if (solver->limiting && limiting_is_smooth(solver->limiting))
        limiting_hold(solver->limiting);
    else if (solver->limiting) /* which finds its troubled cells again */
        limiting_start(solver->limiting, true);
    scheme_solution_changed(solver->scheme);
    scheme_update_far_field(solver->scheme);
    return true;
}

static void explain_search(const struct solver *solver, struct error *reason) {
    double lift;
    measure(solver, LIFT, &lift, NULL, reason);
    error_set(reason, RODEO_FAILED,
              "free_stream.cl: no angle was found that gives %.6g; the last, %.4g "
              "degrees, gives %.4g. The body may not lift so much, or else free_stream.alpha needs "
              "a nearer guess",
              solver->plan->lift.cl, solver->problem->free_stream->alpha, lift);
}

bool trim_turn(struct solver *solver, double by, struct error *error) {
    const double angle = solver->problem->free_stream->alpha + by;
    if (fabs(angle - solver->trim->guess) <= WIDEST_SEARCH)
        return turn_to(solver, angle, error);
    explain_search(solver, error);
    return false;
}

static bool respond(struct solver *solver, double *rate, double *figure, struct error *error) {
    const struct goal_spec *goal = &solver->plan->goal;
    SCOPED double *state = allocate(length_of(solver), sizeof *state);
    scheme_get_state(solver->scheme, state);
    scheme_residual(solver->scheme, NULL, RESIDUAL_FOLLOW, 0, state, rate);
    bool ok = true;
    for (int i = 0; ok && i <= goal->count; i++)
        ok = measure(solver, i < goal->count ? goal->name[i] : LIFT, &figure[i], NULL, error);
    return ok;
}

bool trim_probe(struct solver *solver, struct arena *arena, struct turning *turning,
                struct error *error) {
    const size_t length = length_of(solver);
    const double angle = solver->problem->free_stream->alpha;
    SCOPED double *rate = allocate(length, sizeof *rate);
    double figure[MAX_GOALS + 1] = {0};
    *turning = (struct turning){0};
    if (!turn_to(solver, angle + PROBE, error) ||
        !respond(solver, KEEP(arena, turning->rate, length), turning->figure, error) ||
        !turn_to(solver, angle, error) || !respond(solver, rate, figure, error))
        return false;
    for (size_t i = 0; i < length; i++)
        turning->rate[i] = (turning->rate[i] - rate[i]) / PROBE;
    for (size_t i = 0; i < LENGTH(figure); i++)
        turning->figure[i] = (turning->figure[i] - figure[i]) / PROBE;
    return true;
}

bool trim_steer(struct solver *solver, struct arena *arena, struct steering *steering,
                struct error *error) {
    const size_t length = length_of(solver);
    struct turning turning;
    if (!trim_probe(solver, arena, &turning, error))
        return false;
    *steering = (struct steering){turning.rate, .slope = plate_slope(solver)};
    KEEP(arena, steering->origin, length);
    KEEP(arena, steering->response, length);
    return measure(solver, LIFT, &(double){0}, KEEP(arena, steering->cause, length), error) &&
           trim_aim(solver, steering, error);
}

bool trim_aim(const struct solver *solver, struct steering *steering, struct error *error) {
    double lift;
    scheme_get_state(solver->scheme, steering->origin);
    const bool ok = measure(solver, LIFT, &lift, NULL, error);
    steering->miss =
        fabs(solver->plan->lift.cl - lift) > NO_MISS ? solver->plan->lift.cl - lift : 0;
    return ok;
}

bool trim_persist(struct solver *solver, struct archive *archive, struct error *error) {
    struct trim *trim = solver->trim;
    if (!trim)
        return true;
    double angle = solver->problem->free_stream->alpha;
    archive_number(archive, "trim.alpha", &angle);
    archive_number(archive, "trim.guess", &trim->guess);
    archive_number(archive, "trim.slope", &trim->slope);
    archive_count(archive, "trim.turns", &trim->turns);
    archive_number(archive, "trim.last_alpha", &trim->angle);
    archive_number(archive, "trim.last_lift", &trim->lift);
    if (!isfinite(angle + 1 / trim->slope))
        archive->impossible = "trim.alpha";
    return archive->impossible || angle == solver->problem->free_stream->alpha ||
           set_angle(solver, angle, error);
}

bool solver_take_angle(struct solver *solver, double angle, struct error *error) {
    return !solver->trim || !isfinite(angle) ||
           set_angle(solver, solver->trim->guess = angle, error);
}

enum trim_verdict trim_review(struct solver *solver, struct error *reason) {
    struct trim *trim = solver->trim;
    double lift;
    if (!trim || !at_final_degree(solver) || solver->integration->by == &newton_integrator)
        return TRIM_REACHED;
    if (!measure(solver, LIFT, &lift, NULL, reason))
        return TRIM_FAILED;
    const double miss = solver->plan->lift.cl - lift, angle = solver->problem->free_stream->alpha;
    if (trim->turns > 0 && fabs(lift - trim->lift) > TELLING)
        trim->slope = (lift - trim->lift) / (angle - trim->angle);
    /* A march stops on its forces, and knows them no better than that. */
    if (fabs(miss) <= fmax(TOLERANCE, solver_settling(solver).tolerance * fabs(lift))) {
        trim->turns = 0;
        return TRIM_REACHED;
    }
    if (trim->turns++ >= MOST_TURNS) {
        explain_search(solver, reason);
        return TRIM_GAVE_UP;
    }
    trim->angle = angle;
    trim->lift = lift;
    solver->integration->stage_start = solver->clock.steps;
    solver->integration->by->forget(solver->integration->self);
    return trim_turn(solver, fmax(-LONGEST_TURN, fmin(miss / trim->slope, LONGEST_TURN)), reason)
               ? TRIM_TURNED
               : TRIM_FAILED;
}
