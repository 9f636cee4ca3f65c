/* Each iteration is one Newton step on a backward Euler step, (U - U0) / (cfl dt) = R(U). Short
 * steps follow the flow's own way to its steady state; long ones are Newton's method on R itself.
 */
#include "implicit/continuation.h"

#include "parallel/ranks.h"
#include "scheme/rate.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* An iteration leaves at least this share of the density and of the pressure. */
#define KEPT 0.5
/* An iteration that must be cut to less than this share is dropped. */
#define LEAST_SHARE 0.05
/* What GMRES should leave of the residual, and what it may. */
#define LINEAR_TOLERANCE 0.03
#define USABLE 0.5
/* New factors cost as much as some 30 iterations of GMRES. */
#define STALE_ITERATIONS 10
#define MOST_ITERATIONS 20
#define MOST_ROUNDS 30
/* The factors are for a step this much longer, since it is about to grow. */
#define AHEAD 3
/* A closed vessel has a steady state for every mass, so J alone is singular. */
#define MOST_CFL 1e10

struct work {
    struct system *system;
    size_t length;
    double *state, *rate, *change, *trial, *trial_rate, *taken;
};

static double safe_share(const struct work *work) {
    const struct scheme *scheme = system_scheme(work->system);
    const int32_t cells = scheme_mesh(scheme)->owned;
    double *share = allocate(cells, sizeof *share), least = 1;
    scheme_safe_shares(scheme, work->state, work->change, KEPT, share);
    for (int32_t cell = 0; cell < cells; cell++)
        least = fmin(least, share[cell]);
    free(share);
    ranks_reduce(REDUCE_MIN, &least, 1);
    return least;
}

/* Returns what is left of the backward Euler step's defect. */
static double try_share(const struct work *work, double share, double cfl) {
    for (size_t i = 0; i < work->length; i++) {
        work->taken[i] = share * work->change[i];
        work->trial[i] = work->state[i] + work->taken[i];
    }
    system_residual(work->system, work->trial, work->trial_rate);
    return system_defect(work->system, work->trial_rate, work->taken, cfl);
}

static void accept(const struct work *work) {
    memcpy(work->state, work->trial, work->length * sizeof *work->state);
    memcpy(work->rate, work->trial_rate, work->length * sizeof *work->rate);
}

/* The residual that round-off alone makes. */
static double noise_of(const struct work *work) {
    for (size_t i = 0; i < work->length; i++)
        work->trial[i] = work->state[i] * (1 + DBL_EPSILON * (double)(i * i % 7));
    system_residual(work->system, work->trial, work->trial_rate);
    for (size_t i = 0; i < work->length; i++)
        work->trial_rate[i] -= work->rate[i];
    return system_rate_size(work->system, work->trial_rate);
}

static void judge(const struct work *work, struct continuation *course, double drop, double noise) {
    course->residual = system_rate_size(work->system, work->rate);
    course->greatest = fmax(course->greatest, course->residual);
    course->converged = course->residual <= fmax(drop * course->greatest, noise);
}

/* False if the factors are worn out. */
static bool iterate(const struct work *work, struct continuation *course) {
    const double before = system_defect(work->system, work->rate, NULL, INFINITY);
    const struct gmres_result solved =
        system_direction(work->system, work->state, work->rate, course->cfl, LINEAR_TOLERANCE,
                         MOST_ITERATIONS, work->change);
    double share = solved.left <= USABLE ? safe_share(work) : 0, left = NAN;
    for (; share >= LEAST_SHARE; share /= 2) {
        left = try_share(work, share, course->cfl) / before;
        if (left < 1)
            break;
    }
    if (share < LEAST_SHARE) {
        course->cfl /= 10;
        return false;
    }
    accept(work);
    if (share == 1)
        course->cfl = fmin(course->cfl * fmax(1.5, fmin(10, 1 / left)), MOST_CFL);
    else if (share < 0.3)
        course->cfl *= 0.5;
    return solved.iterations <= STALE_ITERATIONS;
}

bool continuation_step(struct system *system, struct continuation *course, double drop,
                       struct error *error) {
    const size_t length = system_length(system);
    double *all = allocate(6 * length, sizeof *all);
    const struct work work = {system,           length,           all,
                              all + length,     all + 2 * length, all + 3 * length,
                              all + 4 * length, all + 5 * length};
    system_get(system, work.state);
    system_weigh(system, work.state);
    system_residual(system, work.state, work.rate);
    const double noise = noise_of(&work);
    judge(&work, course, drop, noise);
    const bool ok = course->converged || (system_linearise(system, work.state, error) &&
                                          system_factor(system, course->cfl * AHEAD, error));
    for (int round = 0, serve = ok; serve && !course->converged && round < MOST_ROUNDS; round++) {
        serve = iterate(&work, course);
        judge(&work, course, drop, noise);
    }
    system_put(system, work.state);
    free(all);
    return ok;
}
