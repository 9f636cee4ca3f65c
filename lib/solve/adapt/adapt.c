#include "solve/adapt/adapt.h"

#include "base/context.h"
#include "base/memory.h"
#include "dg/bodies.h"
#include "dg/domain.h"
#include "dg/scheme.h"
#include "dg/step.h"
#include "parallel/ranks.h"
#include "solve/run/parts.h"

#include <math.h>

/* The steps between two adaptations are to cost this many steps of one cell for each cell, which is
 * some five times what an adaptation does. Fewer would save little on the margins. Costs are
 * counted and not timed, so that results do not depend on the machine. */
#define WORK_PER_CELL 70.0
/* What a face with a shape adds to an adaptation, in cells. */
#define FACE_COST 40
/* The interval has room for a step that grows a little. */
#define LEAST_STEPS 1.25
/* A front that has come from a boundary, or has steepened, does not wait for the interval's end. */
#define NEW_TROUBLE(before) (2 * (before) + 16)
/* Rounds beyond one for each level, in which the mesh settles. */
#define SPARE_ROUNDS 2
/* A steady shock shifts by up to this many cells when the mesh changes. */
#define STEADY_MARGIN 1.5

static bool follows_the_flow(const struct solver *solver) {
    return solver->plan->adapt.on && !solver->plan->adapt.by_goal;
}

/* How long the present mesh should last. */
static double interval_of(const struct solver *solver) {
    const struct domain *domain = solver->domain;
    const rodeo_mesh *mesh = solver->mesh;
    if (solver->plan->adapt.every_steps)
        return (double)solver->plan->adapt.every_steps * scheme_time_step(solver->scheme);
    double sum[2] = {mesh->owned, 0}; /* the cost of an adaptation, and of a step */
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        sum[0] += face->cell < mesh->owned && mesh->boundary[face->boundary].shaped ? FACE_COST : 0;
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        sum[1] += (scheme_subcells(solver->scheme, cell) ? TROUBLED_COST : 1)
                  << (domain->levels - 1 - domain->level[cell]);
    ranks_reduce(REDUCE_SUM, sum, 2);
    return WORK_PER_CELL * sum[0] / sum[1] * scheme_time_step(solver->scheme);
}

/* Finer cells take shorter steps, so the next mesh need not last as long. */
static double next_interval(const struct solver *solver, double present, const struct mark *mark) {
    if (solver->plan->adapt.every_steps)
        return present;
    double depth[2] = {0, 0};
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++) {
        depth[0] = greater(depth[0], solver_cell_depth(solver, cell));
        depth[1] = greater(depth[1], mark[cell].depth);
    }
    ranks_reduce(REDUCE_MAX, depth, 2);
    const double more =
        greater(lesser(ceil(depth[1]), 2 * solver->plan->adapt.levels) - depth[0], 0);
    return greater(present * exp2(-more / 2), LEAST_STEPS * scheme_time_step(solver->scheme));
}

/* No front outruns the sound of the gas behind it. So it stays in the least disc that holds both
 * the cell and the sound that has left it, as the flow carries that along. */
static void set_margin(const struct solver *solver, int32_t cell, double interval,
                       struct mark *mark) {
    double state[VARS];
    scheme_mean(solver->scheme, cell, false, state);
    const vec flow = (vec){state[RHO_U], state[RHO_V]} / state[RHO];
    const double sound = fmax(rodeo_sound_speed(solver->problem->gamma,
                                                rodeo_gas_of(solver->problem->gamma, state, 1, 0)),
                              0);
    const double middle = 0.5 * (norm(flow) + sound);
    const vec drift = interval * lesser(norm(flow), middle) * unit(flow);
    *mark = (struct mark){mark->depth,
                          (float)(interval * greater(sound, middle)),
                          {(float)drift[0], (float)drift[1]}};
}

static void set_margins(const struct solver *solver, double interval, struct mark *mark) {
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++) {
        if (mark[cell].reach == 0 || mark[cell].depth <= 0)
            continue;
        if (solver_is_steady(solver))
            mark[cell].reach =
                (float)(STEADY_MARGIN * sqrt(2 * mesh_cell_area(solver->mesh, cell)));
        else
            set_margin(solver, cell, interval, &mark[cell]);
    }
}

/* One round, with at most so many more bisections. `error_of` is what is known of each cell's error
 * already; it is freed. */
static bool adapt(struct solver *solver, float *error_of, int most, bool carry,
                  struct error *error) {
    const struct clock *clock = &solver->clock;
    SCOPED struct mark *mark = allocate(solver->mesh->owned, sizeof *mark);
    const double present = interval_of(solver);
    bool ok = true;
    if (solver->plan->adapt.indicator) {
        ok = mark_by_expression(solver, clock->time + present, mark, error);
    } else {
        indicate_jumps(solver, error_of);
        mark_by_errors(solver, error_of, most, mark);
    }
    free(error_of);
    if (ok) {
        const double interval = next_interval(solver, present, mark);
        set_margins(solver, interval, mark);
        ok = solver_adapt_to(solver, mark, carry, error);
        solver->adaptation->due = clock->time + interval;
        solver->adaptation->last_step = clock->steps;
        solver->adaptation->last_troubled = solver->seen.troubled_last;
    }
    return ok;
}

static float *no_errors(const struct solver *solver) {
    return allocate(solver->mesh->owned, sizeof(float));
}

/* A trial step shows the fronts that walls, inflows and sources are about to start. */
static bool resolve_once(struct solver *solver, struct donors *donors, bool *changed,
                         struct error *error) {
    const int64_t before = solver->adaptation->cycles;
    float *error_of = no_errors(solver);
    struct error comes_again;
    if (!solver->plan->adapt.indicator) {
        if (!donors)
            indicate_initial(solver, error_of);
        double step = scheme_time_step(solver->scheme);
        if (motion_limit_step(solver, &step, &comes_again) &&
            step_advance(solver->scheme, solver->limiting, 0, step, &comes_again) &&
            solver->physics.bodies)
            bodies_go_back(solver->physics.bodies);
    }
    if (!adapt(solver, error_of, 2, false, error))
        return false;
    *changed = solver->adaptation->cycles > before;
    log_repeating(true);
    const bool ok = (*changed || solver_set_degree(solver, scheme_degree(solver->scheme), error)) &&
                    solver_set_initial(solver, donors, error);
    log_repeating(false);
    return ok;
}

bool adapt_start(struct solver *solver, struct donors *donors, struct error *error) {
    const struct adapt_spec *spec = &solver->plan->adapt;
    /* A steady run's start says nothing of its end. */
    bool changed = follows_the_flow(solver) && (spec->indicator || !solver_is_steady(solver));
    for (int round = 0; changed && round < spec->levels + SPARE_ROUNDS; round++)
        if (!ranks_begin_stage(NAN, "resolving the initial state", error) ||
            !resolve_once(solver, donors, &changed, error))
            return false;
    /* A goal's mesh from a checkpoint may have been made for other shapes. */
    if (donors && solver->adaptation->goals) {
        SCOPED int8_t *none = allocate(solver->mesh->owned, sizeof *none);
        if (!solver_remesh(solver, none, error))
            return false;
    }
    solver->adaptation->cycles = 0;
    solver->adaptation->last_troubled = solver->seen.troubled_last;
    return true;
}

static bool timed_adapt(struct solver *solver, int most, struct error *error) {
    const double began = seconds_now();
    const bool ok = adapt(solver, no_errors(solver), most, true, error);
    solver->seconds.adaptation += seconds_now() - began;
    return ok;
}

static bool is_due(const struct solver *solver) {
    const struct clock *clock = &solver->clock;
    const int64_t age = clock->steps - solver->adaptation->last_step;
    if (solver->plan->adapt.every_steps)
        return age >= solver->plan->adapt.every_steps;
    const double next =
        fmin(clock->time + scheme_time_step(solver->scheme), solver->plan->time.end);
    return clock->time >= solver->adaptation->due ||
           mesh_facts(solver->mesh)->cells > solver->plan->adapt.max_cells ||
           (age > 0 &&
            (next > solver->adaptation->due ||
             solver->seen.troubled_last > NEW_TROUBLE(solver->adaptation->last_troubled)));
}

bool adapt_before_step(struct solver *solver, struct error *error) {
    return !follows_the_flow(solver) || solver_is_steady(solver) || !is_due(solver) ||
           timed_adapt(solver, 2 * MAX_ADAPT_LEVELS, error);
}

double adapt_next_time(const struct solver *solver) {
    return follows_the_flow(solver) && !solver_is_steady(solver) && !solver->plan->adapt.every_steps
               ? solver->adaptation->due
               : INFINITY;
}

enum outcome adapt_settled(struct solver *solver, enum outcome settled, struct error *reason) {
    const struct adaptation *adaptation = solver->adaptation;
    const int64_t before = adaptation->cycles, levels = solver->plan->adapt.levels;
    if (adaptation->goals && settled == OUTCOME_CONVERGED)
        return goals_review(solver, reason);
    if (adaptation->goals && before > 0)
        return goals_give_up(solver, reason);
    if (!follows_the_flow(solver) || levels == 0 || before >= levels + SPARE_ROUNDS)
        return settled;
    if (!timed_adapt(solver, 2, reason))
        return OUTCOME_FAILED;
    return adaptation->cycles > before ? OUTCOME_RUNNING : settled;
}

bool adapt_create(struct solver *solver, struct error *error) {
    struct adaptation *adaptation = NEW(solver->adaptation, 1);
    adaptation->most_cells = mesh_facts(solver->mesh)->cells;
    return solver->plan->goal.count == 0 || (adaptation->goals = goals_create(solver, error));
}

void adapt_free(struct adaptation *adaptation) {
    if (adaptation)
        goals_free(adaptation->goals);
    free(adaptation);
}

void adapt_persist(struct adaptation *adaptation, struct archive *archive) {
    archive_count(archive, "clock.adaptations", &adaptation->cycles);
    archive_count(archive, "clock.most_cells", &adaptation->most_cells);
    archive_count(archive, "clock.rationed", &adaptation->rationed);
    archive_count(archive, "clock.refused", &adaptation->refused);
    archive_count(archive, "clock.adapted_step", &adaptation->last_step);
    archive_count(archive, "clock.adapted_trouble", &adaptation->last_troubled);
    archive_number(archive, "clock.adapt_due", &adaptation->due);
    if (adaptation->goals)
        goals_persist(adaptation->goals, archive);
}

struct adaptation_report solver_adaptation(const struct solver *solver) {
    const struct adaptation *adaptation = solver->adaptation;
    struct adaptation_report report = {.cycles = adaptation->cycles,
                                       .most_cells = adaptation->most_cells,
                                       .rationed = adaptation->rationed,
                                       .refused = adaptation->refused};
    if (adaptation->goals)
        goals_describe(solver, &report);
    return report;
}
