/* Pseudo-transient continuation (Kelley and Keyes, 1998, SIAM J. Numer. Anal. 35). Each iteration
 * is one Newton step on a backward Euler step, (U - U0) / (cfl dt) = R(U). Short steps follow the
 * flow's own way to its steady state; long ones are Newton's method on R itself. */
#include "solve/implicit/system.h"

#include "parallel/ranks.h"
#include "solve/implicit/policy.h"

#include <float.h>
#include <math.h>
#include <string.h>

struct work {
    struct system *system;
    struct system_memory *memory;
    double *state, *rate; /* the present iterate, and its residual */
    double *change, *trial, *trial_rate, *taken;
    double *fraction; /* by cell */
};

static struct norms norms_of(const struct work *work, const double *rate) {
    return system_norms(work->system, rate, NULL, INFINITY);
}

static bool are_finite(struct norms norms) { return isfinite(norms.residual + norms.defect); }

static void flatten_rough_cells(const struct work *work) {
    system_flatten(work->system, policy.rough, work->state);
    system_residual(work->system, work->state, work->rate);
}

/* A start from another mesh or degree, or from a rough "initial", may be physical only in its
 * means (test_a_start_that_is_physical_only_in_its_means). False if it has no residual even so. */
static bool begin(const struct work *work) {
    struct system *system = work->system;
    scheme_get_state(system->scheme, work->state);
    system_rescale(system);
    scheme_residual(system->scheme, system->limiting, RESIDUAL_COUNT_GHOSTS | RESIDUAL_SHOCK_STRESS,
                    0, work->state, work->rate);
    system_constrain(system, work->state, work->rate);
    if (are_finite(norms_of(work, work->rate)))
        return true;
    flatten_rough_cells(work);
    system_accept(system, work->state);
    return are_finite(norms_of(work, work->rate));
}

/* The change of the residual that round-off in the state makes; no run can get below that. A
 * larger one comes of a jump in some plugin's result, and excuses nothing. */
static struct norms noise_of(const struct work *work) {
    for (size_t i = 0; i < work->system->unknowns; i++)
        work->trial[i] = work->state[i] * (1 + DBL_EPSILON * (double)(i * i % 7));
    system_residual(work->system, work->trial, work->trial_rate);
    for (size_t i = 0; i < work->system->unknowns; i++)
        work->trial_rate[i] -= work->rate[i];
    const struct norms noise = norms_of(work, work->trial_rate);
    return are_finite(noise) && noise.defect <= policy.most_noise ? noise : (struct norms){0};
}

static void judge(const struct work *work, struct continuation *progress, double drop,
                  struct norms noise) {
    const struct norms now = norms_of(work, work->rate);
    progress->residual = now.residual;
    progress->defect = now.defect;
    if (are_finite(now))
        progress->greatest = fmax(progress->greatest, now.residual);
    progress->converged = now.residual <= fmax(drop * progress->greatest, noise.residual) &&
                          now.defect <= fmax(drop * policy.first_defect, noise.defect);
}

/* The largest fraction of the change that keeps every point well away from a vacuum. */
static double safe_fraction(const struct work *work) {
    double least = 1;
    scheme_safe_shares(work->system->scheme, work->state, work->change, policy.kept,
                       work->fraction);
    for (int32_t cell = 0; cell < work->system->cells; cell++)
        least = fmin(least, work->fraction[cell]);
    return over_ranks(REDUCE_MIN, least);
}

/* Backtracking: halves a fraction of the change until it lowers the backward Euler step's defect,
 * and moves there. Returns the fraction, or 0, and sets the ratio of the defects. */
static double search_line(const struct work *work, const struct continuation *progress,
                          double fraction, double *ratio) {
    const struct system *system = work->system;
    const double before = norms_of(work, work->rate).defect;
    while (fraction >= policy.least_damping) {
        for (size_t i = 0; i < system->unknowns; i++) {
            work->taken[i] = fraction * work->change[i];
            work->trial[i] = work->state[i] + work->taken[i];
        }
        system_residual(system, work->trial, work->trial_rate);
        *ratio = system_norms(system, work->trial_rate, work->taken, progress->cfl).defect / before;
        if (*ratio < (progress->shocks ? policy.shock_rise : 1)) {
            memcpy(work->state, work->trial, system->unknowns * sizeof *work->state);
            memcpy(work->rate, work->trial_rate, system->unknowns * sizeof *work->rate);
            return fraction;
        }
        fraction /= 2;
    }
    return 0;
}

/* The step grows as far as the last one was linear, and shrinks if that had to be damped much. */
static double growth(double fraction, double ratio) {
    if (fraction == 1 && ratio < 1)
        return fmax(policy.least_growth, fmin(policy.most_growth, 1 / ratio));
    return fraction == 0 ? 1 / policy.most_growth : fraction < policy.deep_cut ? 0.5 : 1;
}

static double slow_flow_tolerance(const struct work *work) {
    double mach2 = 0; /* the greatest Mach number squared; roughly, for any gas */
    for (int32_t cell = 0; cell < work->system->cells; cell++) {
        const double *mean = work->state + cell * work->system->size;
        mach2 = fmax(mach2, 2 * (mean[RHO_U] * mean[RHO_U] + mean[RHO_V] * mean[RHO_V]) /
                                (mean[RHO] * mean[RHO_E]));
    }
    ranks_reduce(REDUCE_MAX, &mach2, 1);
    return fmax(policy.least_tolerance,
                policy.linear_tolerance * fmin(1, mach2 / (policy.slow_mach * policy.slow_mach)));
}

/* False if the factors serve no longer. */
static bool iterate(const struct work *work, struct continuation *progress) {
    const double tolerance =
        progress->smooth_walls ? slow_flow_tolerance(work) : policy.linear_tolerance;
    const int stale = (int)(-log10(tolerance) * policy.stale_iterations);
    const struct gmres_result solved = system_direction(
        work->system, work->state, work->rate, progress->cfl, tolerance, 2 * stale, work->change);
    double ratio = 1;
    const double turn = work->system->steering ? fabs(work->change[work->system->length]) : 0;
    for (size_t i = 0; turn > LONGEST_TURN && i < work->system->unknowns; i++)
        work->change[i] *= LONGEST_TURN / turn;
    const double safe = solved.residual <= policy.usable ? safe_fraction(work) : 0;
    /* At the foot of a shock there is nearly always some point that would hold up all others. */
    const bool by_cell = progress->shocks && safe > 0;
    for (size_t i = 0; by_cell && i < work->system->length; i++)
        work->change[i] *= work->fraction[i / work->system->size];
    const double fraction = by_cell ? safe * search_line(work, progress, 1, &ratio)
                                    : search_line(work, progress, safe, &ratio);
    if (safe < policy.deep_cut)
        flatten_rough_cells(work);
    progress->cfl = fmin(progress->cfl * growth(fraction, ratio), policy.most_cfl);
    return fraction > 0 && solved.iterations <= stale;
}

static bool factor_and_iterate(const struct work *work, struct continuation *progress, double drop,
                               struct error *error) {
    const struct norms noise = noise_of(work);
    judge(work, progress, drop, noise);
    if (progress->converged)
        return true;
    if (!progress->keeps_factors &&
        (!system_linearise(work->system, work->memory, error) ||
         !system_factor(work->system, policy.cfl_ahead * progress->cfl, error)))
        return false;
    bool serve = true;
    for (int i = 0; serve && !progress->converged && i < policy.most_iterations; i++) {
        const struct continuation before = *progress;
        serve = iterate(work, progress);
        progress->iterations++;
        if (!ranks_go_on(error))
            return false;
        judge(work, progress, drop, noise);
        if (before.cfl >= policy.long_cfl &&
            progress->residual < before.residual / policy.most_growth)
            progress->cfl = fmin(progress->cfl, before.cfl);
    }
    return true;
}

bool continuation_step(struct system *system, struct system_memory *memory,
                       struct continuation *progress, double drop, struct error *error) {
    const size_t n = system->unknowns;
    SCOPED double *all = allocate(6 * n + system->cells, sizeof *all);
    const struct work work = {system,      memory,      all,         all + n,    all + 2 * n,
                              all + 3 * n, all + 4 * n, all + 5 * n, all + 6 * n};
    const bool ok = (begin(&work) || failure(error, "the residual is not finite")) &&
                    factor_and_iterate(&work, progress, drop, error);
    system_accept(system, work.state);
    progress->turn = system->steering ? work.state[system->length] : 0;
    return ok;
}
