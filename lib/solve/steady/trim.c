#include "solve/steady/trim.h"

#include "base/context.h"
#include "dg/residual.h"
#include "parallel/ranks.h"
#include "solve/adapt/adapt.h"
#include "solve/estimate/estimate.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"

#include <string.h>

/* Misses of the lift: one that is none; one that is worth a turn at a lower degree, whose own lift
 * is some hundredths off; and one that a flow which is only nearly at rest can tell. */
#define TOLERANCE 1e-5
#define ROUGH 0.05
#define FAR 1e-3
/* In degrees. A longer turn may overshoot into stall, and takes a shock many steps to follow. */
#define LONGEST_TURN 4
#define PROBE 0.01
#define WIDEST_SEARCH 45
#define MOST_TURNS 15 /* on one mesh */

struct trim {
    double guess;            /* the case's angle */
    double slope;            /* of the lift, by degree */
    double ratio[MAX_GOALS]; /* NaN until the stream has been turned at the final degree */
    int64_t turns;           /* on this mesh, at the final degree; the rest are of the last one */
    double angle, lift, figure[MAX_GOALS];
};

/* Of a flat plate, by linear theory. */
static double plate_slope(double mach) {
    return (mach < 1 ? 2 * M_PI : 4) / fmax(sqrt(fabs(1 - mach * mach)), 0.5) * M_PI / 180;
}

static bool measure(const struct solver *solver, const char *name, double *value,
                    struct error *error) {
    struct figure_rule *figure =
        figure_find(solver->problem, solver->plan, solver->mesh, name, error);
    const bool found = ranks_agree(figure != NULL, error);
    *value = found ? figure_measure(figure, solver->scheme, NULL) : NAN;
    figure_free(figure);
    return found;
}

bool trim_create(struct solver *solver, struct error *error) {
    if (!solver->plan->lift.on)
        return true;
    const rodeo_free_stream *stream = solver->problem->free_stream;
    struct trim *trim = NEW(solver->trim, 1);
    *trim = (struct trim){.guess = stream->alpha, .slope = plate_slope(stream->mach)};
    for (int i = 0; i < MAX_GOALS; i++)
        trim->ratio[i] = NAN;
    struct figure_rule *figure =
        figure_find(solver->problem, solver->plan, solver->mesh, LIFT, error);
    const bool found = figure != NULL;
    figure_free(figure);
    return ranks_agree(found, error);
}

static bool turn_to(struct solver *solver, double angle, struct error *error) {
    const struct lift_spec *lift = &solver->plan->lift;
    const int degree = scheme_degree(solver->scheme);
    SCOPED double *state =
        allocate((size_t)solver->mesh->owned * VARS * RODEO_MODES(degree), sizeof *state);
    scheme_get_state(solver->scheme, state);
    integration_release(solver->integration);
    lift->turn(lift->context, angle);
    struct physics old = solver->physics;
    solver->physics = (struct physics){0};
    log_repeating(true);
    const bool ok = ranks_agree(physics_create(&solver->physics, solver->problem, error), error) &&
                    physics_place(&solver->physics, solver->problem, solver->mesh, error) &&
                    solver_set_degree(solver, degree, error);
    log_repeating(false);
    physics_free(ok ? &old : &solver->physics);
    if (!ok) {
        solver->physics = old;
        return false;
    }
    scheme_put_state(solver->scheme, state);
    solver->integration->stage_start = solver->clock.steps;
    if (solver->integration->by->forget)
        solver->integration->by->forget(solver->integration->self);
    return !solver->adaptation->goals ||
           goals_find_figures(solver->adaptation->goals, solver, error);
}

bool trim_persist(struct solver *solver, struct archive *archive, struct error *error) {
    struct trim *trim = solver->trim;
    if (!trim)
        return true;
    double angle = solver->problem->free_stream->alpha;
    archive_number(archive, "trim.alpha", &angle);
    archive_number(archive, "trim.slope", &trim->slope);
    archive_count(archive, "trim.turns", &trim->turns);
    archive_number(archive, "trim.last_alpha", &trim->angle);
    archive_number(archive, "trim.last_lift", &trim->lift);
    archive_list(archive, "trim.last_figure", 0, trim->figure, solver->plan->goal.count);
    if (archive->load || isfinite(trim->ratio[0]))
        archive_list(archive, "trim.ratio", 0, trim->ratio, solver->plan->goal.count);
    if (!isfinite(angle + 1 / trim->slope))
        archive->impossible = "trim.alpha";
    return archive->impossible || angle == solver->problem->free_stream->alpha ||
           turn_to(solver, angle, error);
}

bool solver_take_angle(struct solver *solver, double angle, double slope, struct error *error) {
    if (!solver->trim || !isfinite(angle + slope + 1 / slope))
        return true;
    solver->trim->slope = slope;
    return turn_to(solver, solver->trim->guess = angle, error);
}

/* Takes the slopes from the turn that has led here. */
static bool learn(struct solver *solver, double lift, struct error *error) {
    struct trim *trim = solver->trim;
    const struct goal_spec *goal = &solver->plan->goal;
    const double angle = solver->problem->free_stream->alpha;
    /* A tiny turn tells less than an earlier one, by what was left of the residual. */
    const bool telling = trim->turns > 0 && lift != trim->lift &&
                         (trim->turns == 1 || fabs(lift - trim->lift) > FAR);
    for (int i = 0; i < goal->count; i++) {
        const double before = trim->figure[i];
        if (!measure(solver, goal->name[i], &trim->figure[i], error))
            return false;
        if (telling)
            trim->ratio[i] = strcmp(goal->name[i], LIFT) == 0
                                 ? 0
                                 : (trim->figure[i] - before) / (lift - trim->lift);
    }
    trim->slope = telling ? (lift - trim->lift) / (angle - trim->angle) : trim->slope;
    trim->angle = angle;
    trim->lift = lift;
    return true;
}

enum trim_verdict trim_review(struct solver *solver, struct error *reason) {
    struct trim *trim = solver->trim;
    double lift;
    if (!trim || scheme_degree(solver->scheme) < (solver->problem->degree > 0))
        return TRIM_REACHED;
    const bool final = at_final_degree(solver);
    if (!measure(solver, LIFT, &lift, reason) || (final && !learn(solver, lift, reason)))
        return TRIM_FAILED;
    const double miss = solver->plan->lift.cl - lift, angle = solver->problem->free_stream->alpha;
    const bool reached = fabs(miss) <= (final ? TOLERANCE : ROUGH);
    if (reached && (!final || solver->plan->goal.count == 0 || isfinite(trim->ratio[0]))) {
        trim->turns = 0;
        return TRIM_REACHED;
    }
    const double turn =
        reached ? PROBE : fmax(-LONGEST_TURN, fmin(miss / trim->slope, LONGEST_TURN));
    if (trim->turns >= MOST_TURNS || !(fabs(angle + turn - trim->guess) <= WIDEST_SEARCH)) {
        error_set(reason, RODEO_OK,
                  "free_stream.cl: no angle was found that gives %.6g; the last, %.4g "
                  "degrees, gives %.6g. That may be more than the body can lift, or else "
                  "free_stream.alpha "
                  "needs a nearer guess",
                  solver->plan->lift.cl, angle, lift);
        return TRIM_GAVE_UP;
    }
    trim->turns += final;
    return turn_to(solver, angle + turn, reason) ? TRIM_TURNED : TRIM_FAILED;
}

bool trim_is_far(const struct solver *solver) {
    double lift;
    return solver->trim && solver->trim->turns < MOST_TURNS &&
           measure(solver, LIFT, &lift, &(struct error){0}) &&
           fabs(solver->plan->lift.cl - lift) > FAR;
}

const double *trim_ratios(const struct solver *solver) {
    return solver->trim ? solver->trim->ratio : NULL;
}
