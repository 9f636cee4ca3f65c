/* When a mesh with bodies is cut anew, and for which sweep. Each cut is planned from where the
 * bodies expect to go, and lasts for as long as they do stay near that. */
#include "mesh/motion.h"
#include "base/context.h"
#include "dg/bodies.h"
#include "dg/domain.h"
#include "solve/adapt/adapt.h"
#include "solve/run/parts.h"

/* Of the slack, what a plan may use up. */
#define PLANNED_SLACK 0.6
/* A plan looks so many of the shortest steps ahead at most, and in so many samples. */
#define MOST_STEPS 4096
#define SAMPLES 8
#define BISECTIONS 4
/* With local steps, a sweep should have room for so many of the longest. */
#define LEAST_STEPS 4
/* A body that leaves its sweep in this share of a step has jumped. */
#define NO_STEP 1e-9

static double shortest_step(const struct solver *solver) {
    return ldexp(scheme_time_step(solver->scheme), 1 - solver->domain->levels);
}

/* How far the bodies would stray from a sweep, in its slack, within a time. */
static double stray_within(const struct solver *solver, struct sweep sweep, double time,
                           int samples, int32_t *boundary) {
    SCOPED struct pose *pose = allocate(solver->mesh->boundaries, sizeof *pose);
    double most = 0;
    for (int i = 1; i <= samples; i++) {
        bodies_place(solver->physics.bodies, solver->clock.time, time * i / samples, pose);
        most = fmax(most, mesh_stray(solver->mesh, sweep, pose, boundary));
    }
    return most / SWEEP_SLACK;
}

/* Whether one sweep would serve for so long. Fills its end. */
static bool would_last(const struct solver *solver, double life, struct pose *end) {
    const struct bodies *bodies = solver->physics.bodies;
    bodies_place(bodies, solver->clock.time, life, end);
    return mesh_travel(solver->mesh, bodies->pose, end) <= SWEEP_TRAVEL(solver->problem->degree) &&
           stray_within(solver, (struct sweep){bodies->pose, end, 1}, life, SAMPLES, NULL) <=
               PLANNED_SLACK;
}

static double longest_life(const struct solver *solver, struct pose *end) {
    const double step = shortest_step(solver);
    double low = 0, high = step;
    while (high <= MOST_STEPS * step && would_last(solver, high, end))
        high = 2 * (low = high);
    for (int i = 0; i < BISECTIONS && high <= MOST_STEPS * step; i++)
        *(would_last(solver, (low + high) / 2, end) ? &low : &high) = (low + high) / 2;
    return low;
}

/* In a narrow gap a shorter sweep may still leave whole cells. */
static bool cut(struct solver *solver, bool carry, struct error *error) {
    const struct bodies *bodies = solver->physics.bodies;
    SCOPED struct pose *end = allocate(solver->mesh->boundaries, sizeof *end);
    const double began = seconds_now(), longest = longest_life(solver, end);
    bool made = false;
    for (int try = 0; try < 3 && !made && (try == 0 || error->status == RODEO_BAD_INPUT); try++) {
        const double life = longest * (const double[]){1, 0.3, 0}[try];
        const double octaves = log2(life / (LEAST_STEPS * shortest_step(solver)));
        bodies_place(bodies, solver->clock.time, life, end);
        made = solver_cut_anew(
            solver, &(struct sweep){bodies->pose, end, (int32_t)clamp(octaves + 1, 1, MAX_LEVELS)},
            carry, error);
    }
    solver->seconds.cutting += seconds_now() - began;
    return made;
}

bool motion_start(struct solver *solver, struct donors *donors, struct error *error) {
    if (!solver->physics.bodies)
        return true;
    bodies_find_velocities(solver->physics.bodies, 0, shortest_step(solver));
    scheme_solution_changed(solver->scheme);
    log_repeating(true);
    const bool ok = cut(solver, false, error) && solver_set_initial(solver, donors, error);
    log_repeating(false);
    return ok;
}

bool motion_before_step(struct solver *solver, double stop, struct error *error) {
    const struct sweep sweep = mesh_sweep(solver->mesh);
    const double step = fmin(scheme_time_step(solver->scheme), stop - solver->clock.time);
    /* The second is for cells that have become finer since it was planned. */
    if (!sweep.from || (stray_within(solver, sweep, step, 2, NULL) <= 1 &&
                        mesh_travel(solver->mesh, sweep.from, sweep.to) <=
                            1.5 * SWEEP_TRAVEL(solver->problem->degree)))
        return true;
    struct error cause;
    if (!cut(solver, true, &cause))
        return cause.status != RODEO_BAD_INPUT
                   ? (*error = cause, false)
                   : failure(
                         error,
                         "at time %g the bodies have come where the mesh cannot resolve the gas "
                         "round them, and there is no model of contact: %s",
                         solver->clock.time, cause.message);
    solver->seen.cuts++;
    return true;
}

bool motion_limit_step(const struct solver *solver, double *step, struct error *error) {
    const struct sweep sweep = mesh_sweep(solver->mesh);
    const double whole = *step;
    int32_t boundary = 0;
    while (sweep.from && stray_within(solver, sweep, *step, 2, &boundary) > 1) {
        *step *= 0.7;
        if (*step < NO_STEP * whole)
            return physics_is_sound(&solver->physics, error) &&
                   failure(error, "%s: the body jumps at time %.10g; its path must be continuous",
                           solver->problem->motion[boundary].key, solver->clock.time);
    }
    return true;
}

bool motion_has_strayed(const struct solver *solver) {
    const struct sweep sweep = mesh_sweep(solver->mesh);
    return sweep.from &&
           mesh_stray(solver->mesh, sweep, solver->physics.bodies->pose, NULL) > 1.25 * SWEEP_SLACK;
}

void motion_persist(struct solver *solver, struct archive *archive) {
    struct bodies *bodies = solver->physics.bodies;
    if (!bodies)
        return;
    archive_count(archive, "clock.cuts", &solver->seen.cuts);
    archive_list(archive, "owed", 0, bodies->owed, VARS);
    for (int32_t b = 0; b < bodies->boundaries; b++) {
        if (!body_moves(bodies, b))
            continue;
        struct body_state *now = &bodies->of[b].now;
        const struct {
            const char *name;
            double *values;
            size_t count;
        } parts[] = {{"position", now->motion.position, RODEO_AXES},
                     {"velocity", now->motion.velocity, RODEO_AXES},
                     {"own", now->motion.own, LENGTH(now->motion.own)},
                     {"work", &now->work, 1},
                     {"impulse", now->impulse, 2}};
        now->work = archive->load ? NAN : now->work;
        for (size_t i = 0; i < LENGTH(parts); i++) {
            SCOPED char *name = format_text("bodies.%s.%s", bodies->of[b].view.name, parts[i].name);
            archive_list(archive, name, 0, parts[i].values, parts[i].count);
        }
        if (isnan(now->work))
            archive->impossible = bodies->of[b].view.name;
    }
    if (!archive->load)
        return;
    bodies_changed(bodies);
    scheme_follow_bodies(solver->scheme);
}
