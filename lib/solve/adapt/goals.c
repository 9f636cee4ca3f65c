/* Goal-oriented adaptation: the loop of solve, estimate, mark and refine. */
#include "solve/adapt/adapt.h"

#include "base/context.h"
#include "base/memory.h"
#include "dg/domain.h"
#include "dg/limiting.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "solve/estimate/estimate.h"
#include "solve/implicit/system.h"
#include "solve/run/integrator.h"
#include "solve/steady/audit.h"
#include "solve/steady/trim.h"

#include <math.h>

/* A cycle that could add less than this share to the cells is not worth its while. */
#define LEAST_ROOM 0.05
/* Of the memory, for the estimate on the next mesh; its factors grow faster than its cells. */
#define MEMORY_SHARE 0.85
/* An estimate that has not halved in so many cycles, or with so many times the cells, belongs to a
 * flow without a limit, such as an inviscid one behind a blunt base. */
#define IDLE_CYCLES 4
#define IDLE_GROWTH 8
#define RISING_GROWTH 5 /* the same, if it has even risen */
/* The errors along a shock have both signs, and their sum may vanish by chance. But a cycle at most
 * halves its thickness, so this share of the figure's change is taken to remain. */
#define LEFT_OF_CHANGE (1.0 / 3)
/* To tell the progress: the fall of the estimate that takes one cycle more, the growth of the cells
 * in a cycle, and the share of its time that comes before its estimate. */
#define USUAL_FALL 100
#define USUAL_GROWTH 2
#define SOLVING_SHARE 0.5

struct goals {
    struct figure_rule *figure[MAX_GOALS + 1]; /* and then the lift, if that is given */
    struct estimate estimate[MAX_GOALS];       /* the latest, without their parts */
    int64_t step;                              /* at which those were made, or -1 */
    double on_last_mesh[MAX_GOALS];            /* each figure, or NaN */
    /* The worst error over its tolerance when that last halved, or 0; and the cells and the cycle
     * then. */
    double least_excess, least_cells;
    int64_t least_cycle;
    double done; /* the share of the run that lay before the present mesh, for its progress */
};

bool goals_find_figures(struct goals *goals, const struct solver *solver, struct error *error) {
    const struct plan *plan = solver->plan;
    bool ok = true;
    for (int i = 0; ok && i < plan->goal.count + plan->lift.on; i++) {
        struct figure_rule *found =
            figure_find(solver->problem, plan, solver->mesh,
                        i < plan->goal.count ? plan->goal.name[i] : LIFT, error);
        if ((ok = found != NULL)) {
            figure_free(goals->figure[i]);
            goals->figure[i] = found;
        }
    }
    return ranks_agree(ok, error);
}

struct goals *goals_create(const struct solver *solver, struct error *error) {
    const struct problem *problem = solver->problem;
    struct goals *goals;
    NEW(goals, 1)->step = -1;
    for (int i = 0; i < MAX_GOALS; i++)
        goals->on_last_mesh[i] = NAN;
    const bool ok =
        !solver->limiting || limiting_is_smooth(solver->limiting) ||
        bad_input(error,
                  "adapt.goal: the limiter \"%s\" switches, so it has no adjoint to estimate "
                  "an error by; use \"%s\"",
                  problem->limiter.name, solver->plan->smooth_limiter);
    if (ok && goals_find_figures(goals, solver, error))
        return goals;
    goals_free(goals);
    return NULL;
}

void goals_free(struct goals *goals) {
    if (!goals)
        return;
    for (int i = 0; i <= MAX_GOALS; i++)
        figure_free(goals->figure[i]);
    free(goals);
}

void goals_persist(struct goals *goals, struct archive *archive) {
    archive_number(archive, "clock.least_excess", &goals->least_excess);
    archive_number(archive, "goals.least_cells", &goals->least_cells);
    archive_count(archive, "clock.least_cycle", &goals->least_cycle);
    for (int i = 0; i < MAX_GOALS; i++)
        if (archive->load || isfinite(goals->on_last_mesh[i]))
            archive_list(archive, "goals.on_last_mesh", i, &goals->on_last_mesh[i], 1);
}

/* An estimate for an earlier solution holds for this one, if the change since is added. */
static double present_error(const struct solver *solver, int i) {
    const struct goals *goals = solver->adaptation->goals;
    if (goals->step < 0)
        return INFINITY;
    const double value = figure_measure(goals->figure[i], solver->scheme, NULL);
    return goals->estimate[i].error + fabs(value - goals->estimate[i].value);
}

/* The goal that is furthest from its tolerance. */
static int worst_of(const struct goal_spec *wanted, const struct estimate *estimate) {
    int worst = 0;
    for (int i = 1; i < wanted->count; i++)
        if (estimate[i].error / wanted->tolerance[i] >
            estimate[worst].error / wanted->tolerance[worst])
            worst = i;
    return worst;
}

static enum outcome fall_short(const struct solver *solver, const char *cause,
                               struct error *reason) {
    const struct goal_spec *wanted = &solver->plan->goal;
    const int worst = worst_of(wanted, solver->adaptation->goals->estimate);
    const double error = present_error(solver, worst);
    if (isfinite(error))
        error_set(reason, RODEO_OK,
                  "the estimated error of %s is %.2g, above the tolerance of %.2g: %s",
                  wanted->name[worst], error, wanted->tolerance[worst], cause);
    else
        error_set(reason, RODEO_OK, "the error of %s is unknown: %s", wanted->name[worst], cause);
    return OUTCOME_INACCURATE;
}

enum outcome goals_give_up(const struct solver *solver, struct error *reason) {
    const struct goals *goals = solver->adaptation->goals;
    const int worst = worst_of(&solver->plan->goal, goals->estimate);
    error_set(reason, RODEO_OK, "the refined mesh has no steady flow that could be found");
    if (goals->step >= 0)
        error_append(reason, "; the one before gave %s %.6g +- %.1e",
                     solver->plan->goal.name[worst], goals->estimate[worst].value,
                     goals->estimate[worst].error);
    error_append(reason, ". The flow may separate, as at a kink or a base, and then needs a run in "
                         "time or more viscosity");
    if (!solver->limiting)
        error_append(reason, "; if it has a shock, set \"limiter\": \"%s\"",
                     solver->plan->smooth_limiter);
    return OUTCOME_INACCURATE;
}

static void tell_of_cycle(const struct solver *solver, const struct estimate *estimate) {
    const struct goal_spec *wanted = &solver->plan->goal;
    struct error line;
    error_set(&line, RODEO_OK, "%d cells:", mesh_facts(solver->mesh)->cells);
    for (int i = 0; i < wanted->count; i++)
        error_append(&line, "%s %s %.6g +- %.1e", i ? "," : "", wanted->name[i], estimate[i].value,
                     estimate[i].error);
    log_note("%s", line.message);
}

/* Lets the conditions warn of errors that are theirs, and so not in the estimate. */
static void show_boundaries(const struct solver *solver, const struct estimate *estimate) {
    const struct goal_spec *wanted = &solver->plan->goal;
    const struct mesh_facts *facts = mesh_facts(solver->mesh);
    const bool free_bodies = has_free_bodies(solver->problem, solver->mesh);
    for (int i = 0; i < wanted->count; i++) {
        const rodeo_goal_result result = {.size = sizeof result,
                                          .figure = wanted->name[i],
                                          .value = estimate[i].value,
                                          .tolerance = wanted->tolerance[i],
                                          .min = {facts->min[0], facts->min[1]},
                                          .max = {facts->max[0], facts->max[1]},
                                          .free_bodies = free_bodies};
        for (int32_t b = 0; b < solver->mesh->boundaries; b++) {
            const struct instance *condition = condition_instance(solver->physics.conditions, b);
            const rodeo_condition_ops *ops = condition ? condition->plugin->ops : NULL;
            if (ops && ops->review && ops->review(condition->self, &result))
                break;
        }
    }
}

static const char *lack_of_cells(bool by_memory) {
    return by_memory ? "the memory holds no more cells; raise the tolerance, or use more machines"
                     : "the cells have run out; raise adapt.max_cells or the tolerance";
}

static enum outcome refine(struct solver *solver, const struct estimate *estimate,
                           struct error *reason) {
    struct adaptation *adaptation = solver->adaptation;
    const struct adaptation before = *adaptation;
    const int32_t allowed = solver->plan->adapt.max_cells;
    const double cells = mesh_facts(solver->mesh)->cells;
    const double viscous = viscous_share(solver->problem, solver->scheme, solver->limiting);
    const double held = cells * MEMORY_SHARE * over_ranks(REDUCE_MIN, system_room()) /
                        estimate_bytes(solver->scheme, viscous);
    const double room = fmin(held, allowed) - cells;
    if (room >= LEAST_ROOM * cells) {
        const struct marking marking =
            marks_choose(solver->problem, &solver->plan->goal, solver->domain, solver->scheme,
                         solver->limiting, estimate, room);
        const bool ok = solver_remesh(solver, marking.change, reason) &&
                        solver_focus(solver, marking.focus, marking.foci, reason);
        free(marking.change);
        free(marking.focus);
        if (!ok)
            return OUTCOME_FAILED;
    }
    if (adaptation->cycles > before.cycles) {
        adaptation->cycles = before.cycles + 1;
        for (int i = 0; i < solver->plan->goal.count; i++)
            adaptation->goals->on_last_mesh[i] = estimate[i].value;
        log_note("the next mesh will need about %.0f MB%s",
                 ceil(estimate_bytes(solver->scheme, viscous) / 1e6),
                 ranks_count() > 1 ? " on each rank" : "");
        /* An integrator that has given up may do better on this mesh. */
        return solver->integration->gave_up == 0 || integration_change(solver, 0, true, reason)
                   ? OUTCOME_RUNNING
                   : OUTCOME_FAILED;
    }
    const char *cause =
        lack_of_cells(held < allowed || forest_limits(solver->domain->forest).by_memory);
    if (adaptation->refused > before.refused)
        cause = "the finer mesh was refused";
    else if (room >= LEAST_ROOM * cells && adaptation->rationed == before.rationed)
        cause = "the cells that matter are as fine as adapt.levels and the size of the mesh allow; "
                "raise the tolerance, the degree or the levels";
    return fall_short(solver, cause, reason);
}

static bool has_stopped_falling(struct goals *goals, int64_t cycle, double cells, double excess) {
    if (goals->least_excess == 0 || excess < goals->least_excess / 2) {
        goals->least_excess = excess;
        goals->least_cells = cells;
        goals->least_cycle = cycle;
    }
    const double growth = excess > goals->least_excess ? RISING_GROWTH : IDLE_GROWTH;
    return cycle - goals->least_cycle >= IDLE_CYCLES ||
           (goals->least_cells > 0 && cells > growth * goals->least_cells);
}

/* The share of all that is left which the present mesh will take. The number of cycles is a guess
 * from the latest estimate, if there is one. */
static double share_of_cycle(double excess) {
    const double cycles = excess > 0 ? 1 + fmax(log(excess), 0) / log(USUAL_FALL) : 2.5;
    return (USUAL_GROWTH - 1) / (pow(USUAL_GROWTH, cycles) - 1);
}

static double latest_excess(const struct solver *solver) {
    const struct goals *goals = solver->adaptation->goals;
    const int worst = worst_of(&solver->plan->goal, goals->estimate);
    return goals->step < 0 ? 0 : goals->estimate[worst].error / solver->plan->goal.tolerance[worst];
}

void goals_progress(const struct solver *solver, struct progress *progress) {
    const double done = solver->adaptation->goals->done;
    progress->excess = latest_excess(solver);
    progress->fraction =
        done + (1 - done) * share_of_cycle(progress->excess) * SOLVING_SHARE * progress->fraction;
}

static enum outcome act_on(struct solver *solver, struct estimate *estimate, struct error *reason) {
    struct goals *goals = solver->adaptation->goals;
    const struct goal_spec *wanted = &solver->plan->goal;
    goals->done += (1 - goals->done) * share_of_cycle(latest_excess(solver));
    const bool shocks = solver->limiting && limiting_changed_cells(solver->limiting) > 0;
    for (int i = 0; i < wanted->count; i++) {
        const double change = fabs(estimate[i].value - goals->on_last_mesh[i]);
        estimate[i].error = fmax(estimate[i].error, shocks ? LEFT_OF_CHANGE * change : 0);
        goals->estimate[i] = estimate[i];
        goals->estimate[i].part = NULL;
    }
    goals->step = solver->clock.steps;
    tell_of_cycle(solver, estimate);
    const double excess = latest_excess(solver);
    const bool idle = has_stopped_falling(goals, solver->adaptation->cycles,
                                          mesh_facts(solver->mesh)->cells, excess);
    if (excess <= 1) {
        const enum outcome outcome = !idle && audit_finds_reversal(solver)
                                         ? refine(solver, estimate, reason)
                                         : OUTCOME_CONVERGED;
        return outcome == OUTCOME_INACCURATE ? OUTCOME_CONVERGED : outcome; /* for the audit */
    }
    if (isinf(excess))
        return fall_short(solver,
                          "its adjoint could not be solved. The flow may not settle that figure, "
                          "as an inviscid one does not settle a round body's lift",
                          reason);
    const struct forest_limits limits = forest_limits(solver->domain->forest);
    if (idle && solver->adaptation->rationed > 0) /* such cycles say nothing of the flow */
        return fall_short(solver, lack_of_cells(limits.by_memory), reason);
    if (idle)
        return fall_short(solver,
                          "it does not fall as the mesh is refined. The flow may have no limit, "
                          "as an inviscid one has none behind a blunt base",
                          reason);
    return refine(solver, estimate, reason);
}

enum outcome goals_review(struct solver *solver, struct error *reason) {
    struct goals *goals = solver->adaptation->goals;
    const int count = solver->plan->goal.count;
    const double began = seconds_now();
    struct estimate estimate[MAX_GOALS];
    struct error cause;
    integration_release(solver->integration);
    SCOPED_ARENA(arena);
    struct turning turning;
    if (solver->trim && !trim_probe(solver, &arena, &turning, reason))
        return OUTCOME_FAILED;
    const bool estimated = estimate_errors(
        solver->problem, solver->domain, &solver->physics, &solver->vessel, solver->scheme,
        goals->figure, count, solver->trim ? &turning : NULL, estimate, &solver->memory, &cause);
    scheme_update_far_field(solver->scheme);
    const bool stopped = !estimated && cause.status == RODEO_OK;
    if (stopped)
        *reason = cause;
    else if (!estimated)
        error_prefix(&cause, "it cannot be estimated at degree %d", solver->problem->degree + 1);
    const enum outcome outcome = stopped     ? OUTCOME_INTERRUPTED
                                 : estimated ? act_on(solver, estimate, reason)
                                             : fall_short(solver, cause.message, reason);
    for (int i = 0; i < count; i++)
        free(estimate[i].part);
    if (outcome != OUTCOME_RUNNING && !stopped) {
        show_boundaries(solver, estimate);
        goals->least_excess = 0; /* a restart may have another tolerance */
    }
    solver->seconds.adaptation += seconds_now() - began;
    return outcome;
}

void goals_describe(const struct solver *solver, struct adaptation_report *report) {
    for (int i = 0; i < solver->plan->goal.count; i++) {
        report->value[i] =
            figure_measure(solver->adaptation->goals->figure[i], solver->scheme, NULL);
        report->error[i] = present_error(solver, i);
    }
}
