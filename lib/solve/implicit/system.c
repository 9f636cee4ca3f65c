/* Newton's updates are Jacobian-free Newton-Krylov (Knoll and Keyes, 2004, J. Comput. Phys. 193):
 * GMRES takes its products with J from differences of R, and a stored J only preconditions it. The
 * adjoint needs the transpose, and so multiplies by the stored one. */
#include "solve/implicit/system.h"

#include "base/bulk.h"
#include "base/machine.h"
#include "mesh/mesh.h"
#include "solve/implicit/parts.h"

#include <math.h>
#include <string.h>

/* The largest relative change in a difference of R along a vector. Such a vector is smooth and J
 * nearly cancels on it, so round-off needs a larger one than a single column of J does. */
#define DIFFERENCE_STEP 1e-6
#define MOST_RESTARTS 4
/* A vessel's J is singular, and factors in single precision need some shift to tell its invariants
 * apart. */
#define VESSEL_CFL 1e6
/* The rest of a run and of the machine need some memory too. */
#define MEMORY_SHARE 0.8
/* What the program holds for even the smallest mesh. */
#define PROGRAM_BYTES 15e6
/* Of the schemes, the continuation and GMRES, in a usual step. */
#define VECTORS 40

/* Four blocks a cell, of which three may have columns for a trace; and some vectors. */
static double jacobian_bytes(double cells, int degree, double viscous_share) {
    const int size = VARS * RODEO_MODES(degree), trace = VARS * (degree + 1);
    const double columns = size + 3 * (trace + viscous_share * (size - trace));
    return cells * size * (columns * sizeof(float) + VECTORS * sizeof(double));
}

/* The factors of a plane mesh of n cells fill in with n log n. The constants are fitted to the
 * direct solver's own figures, which factors_find checks before it factors. */
double system_bytes(const struct scheme *scheme, int degree, double viscous_share) {
    const double cells = scheme_mesh(scheme)->owned, all = mesh_facts(scheme_mesh(scheme))->cells;
    const int size = VARS * RODEO_MODES(degree), trace = VARS * (degree + 1);
    const double values =
        viscous_share * size * size * (4 + 1.1 * log2(all)) +
        (1 - viscous_share) * (size * size + trace * trace * (14 + 1.55 * log2(all)));
    return PROGRAM_BYTES + jacobian_bytes(cells, degree, viscous_share) +
           cells * values * sizeof(float);
}

double viscous_share(const struct problem *problem, const struct scheme *scheme,
                     const struct limiting *limiting) {
    if (problem->viscosity.mu > 0 || !limiting)
        return problem->viscosity.mu > 0;
    return (double)limiting_changed_cells(limiting) / mesh_facts(scheme_mesh(scheme))->cells;
}

double system_room(void) { return MEMORY_SHARE * machine_memory(ranks_on_machine()); }

struct system *system_create(struct scheme *scheme, struct limiting *limiting,
                             const struct vessel *vessel) {
    const int32_t cells = scheme_mesh(scheme)->owned;
    const size_t size = VARS * (size_t)RODEO_MODES(scheme_degree(scheme));
    struct system *system;
    *NEW(system, 1) =
        (struct system){scheme, limiting, cells, size, cells * size, .unknowns = cells * size};
    arena_add(&system->arena, free, system);
    KEEP(&system->arena, system->step, cells);
    KEEP(&system->arena, system->scale, cells);
    KEEP(&system->arena, system->weight, system->length + VARS);
    system->constraints = constraints_create(&system->arena, vessel, scheme);
    for (int k = 0; k < 2 * system->constraints.count; k++)
        KEEP(&system->arena, system->response[k % 2][k / 2], system->length);
    return system;
}

void system_free(struct system *system) {
    if (system)
        arena_free(&system->arena);
}

void system_rescale(struct system *system) {
    scheme_update_far_field(system->scheme);
    if (system->limiting)
        limiting_hold(system->limiting);
    constraints_aim(&system->constraints, system->scheme);
    double longest = 0;
    for (int32_t cell = 0; cell < system->cells; cell++) {
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get(system->scheme, cell, modes);
        state_scale(modes[0], system->scale[cell]);
        system->step[cell] = scheme_stable_step(system->scheme, cell);
        for (size_t i = 0; i < system->size; i++)
            system->weight[cell * system->size + i] =
                system->step[cell] / system->scale[cell][i % VARS];
        longest = fmax(longest, system->step[cell]);
    }
    system->relaxation = over_ranks(REDUCE_MAX, longest);
}

void system_accept(struct system *system, const double *state) {
    scheme_put_state(system->scheme, state);
    system_rescale(system);
}

void system_constrain(const struct system *system, const double *state, double *rate) {
    const struct constraints *all = &system->constraints;
    double change[INVARIANTS], value[INVARIANTS];
    constraints_measure(all, all->row, rate, change);
    constraints_measure(all, all->row, state, value);
    for (int k = 0; k < all->count; k++)
        change[k] = (all->invariant[k]->mean - value[k]) / system->relaxation - change[k];
    constraints_add(all, all->direction, change, rate);
    if (system->steering)
        steering_add(system, state, rate);
}

void system_residual(const struct system *system, const double *state, double *rate) {
    scheme_residual(system->scheme, system->limiting, RESIDUAL_FOLLOW | RESIDUAL_SHOCK_STRESS, 0,
                    state, rate);
    system_constrain(system, state, rate);
}

void system_mean(const struct system *system, const double *vector, int32_t cell,
                 double mean[VARS]) {
    const double *moments = scheme_merged_moments(system->scheme, cell);
    const double *modes = vector + cell * system->size;
    memcpy(mean, modes, VARS * sizeof *mean);
    for (size_t i = VARS; moments && i < system->size; i++)
        mean[i % VARS] += moments[i / VARS] / moments[0] * modes[i];
}

void system_flatten(const struct system *system, double kept, double *state) {
    SCOPED double *mean = allocate(2 * system->length + system->cells, sizeof *mean);
    double *rest = mean + system->length, *share = rest + system->length;
    for (int32_t cell = 0; cell < system->cells; cell++)
        system_mean(system, state, cell, mean + cell * system->size);
    for (size_t i = 0; i < system->length; i++)
        rest[i] = state[i] - mean[i];
    scheme_safe_shares(system->scheme, mean, rest, kept, share);
    for (size_t i = 0; i < system->length; i++)
        state[i] -= (1 - share[i / system->size]) * rest[i];
}

struct norms system_norms(const struct system *system, const double *rate, const double *change,
                          double cfl) {
    double sum[3] = {0, 0, system->cells};
    for (int32_t cell = 0; cell < system->cells; cell++) {
        const double shift = 1 / (cfl * system->step[cell]), *scale = system->scale[cell];
        for (size_t i = cell * system->size; i < (cell + 1) * system->size; i++) {
            const double rest = rate[i] - (change ? shift * change[i] : 0);
            const double scaled = rest * (scale[RHO] / scale[i % VARS]);
            const double defect = system->weight[i] * rest;
            sum[0] += scaled * scaled;
            sum[1] += defect * defect;
        }
    }
    ranks_reduce(REDUCE_SUM, sum, 3);
    const struct steering *steering = system->steering;
    if (steering) {
        const double miss = rate[system->length] -
                            (change ? steering_shift(steering, cfl) * change[system->length] : 0);
        sum[0] += sum[2] * pow(steering->norms.residual * miss, 2);
        sum[1] += sum[2] * pow(steering->norms.defect * miss, 2);
    }
    return (struct norms){sqrt(sum[0] / sum[2]), sqrt(sum[1] / sum[2])};
}

bool system_linearise(struct system *system, struct system_memory *memory, struct error *error) {
    if (!system->jacobian) {
        const double bytes = jacobian_bytes(system->cells, scheme_degree(system->scheme), 0);
        if (!ranks_agree(
                bytes <= system_room() ||
                    no_memory(error,
                              "out of memory: its Jacobian needs %.3g GB, and there are %.3g GB",
                              bytes / 1e9, system_room() / 1e9),
                error))
            return false;
        system->jacobian = jacobian_create(&system->arena, system->scheme, memory);
        system->factors = factors_create(&system->arena, system->jacobian);
    }
    system_rescale(system);
    return jacobian_find(system->jacobian, system->scheme, system->limiting, system->scale[0],
                         error);
}

bool system_factor(struct system *system, double cfl, struct error *error) {
    const struct constraints *all = &system->constraints;
    double scale[VARS] = {0};
    for (int32_t cell = 0; cell < system->cells; cell++)
        for (int v = 0; v < VARS; v++)
            scale[v] = fmax(scale[v], system->scale[cell][v]);
    ranks_reduce(REDUCE_MAX, scale, VARS);
    const double held = (double)(system->jacobian->used * sizeof(float) +
                                 system->length * VECTORS * sizeof(double));
    if (!factors_find(system->factors, system->step,
                      all->count > 0 && cfl > VESSEL_CFL ? VESSEL_CFL : cfl, scale,
                      system_room() - held, error))
        return false;
    for (int k = 0; k < all->count; k++) {
        factors_solve(system->factors, false, all->direction[k], system->response[0][k]);
        factors_solve(system->factors, true, all->row[k], system->response[1][k]);
    }
    if (system->steering)
        steering_factor(system);
    return true;
}

void system_couple(struct system *system, struct conditions *conditions) {
    system->coupling =
        coupling_create(&system->arena, system->scheme, system->limiting, conditions);
}

/* The context of GMRES's callbacks. */
struct product {
    const struct system *system;
    bool transposed;
    const double *state, *rate; /* for differences only, as the next two are */
    double cfl, *perturbed;
};

/* The factors know no constraints, and magnify beyond all measure what would change an invariant.
 * So that part is taken out first, and their response to it is then added in the amount that gives
 * the invariants their own changes, as in a bordered system. NaN ends GMRES. */
static void precondition(void *context, const double *in, double *out) {
    const struct product *product = context;
    const struct system *system = product->system;
    const struct constraints *all = &system->constraints;
    const bool transposed = product->transposed;
    if (!ranks_go_on(&(struct error){0})) {
        bulk_fill(system->unknowns, NAN, out);
        return;
    }
    if (all->count == 0) {
        factors_solve(system->factors, transposed, in, out);
        if (system->steering)
            steering_solve(system, product->cfl, in, out);
        return;
    }
    double *const *row = transposed ? all->direction : all->row;
    SCOPED double *rest =
        memcpy(allocate(system->length, sizeof *in), in, system->length * sizeof *in);
    double taken[INVARIANTS], amount[INVARIANTS];
    constraints_measure(all, row, in, taken);
    for (int k = 0; k < all->count; k++)
        taken[k] = -taken[k];
    constraints_add(all, transposed ? all->row : all->direction, taken, rest);
    factors_solve(system->factors, transposed, rest, out);
    constraints_measure(all, row, out, amount);
    for (int k = 0; k < all->count; k++)
        amount[k] = -taken[k] * system->relaxation - amount[k];
    constraints_resolve(all, row, system->response[transposed], amount);
    constraints_add(all, system->response[transposed], amount, out);
}

/* By -(1 - S C) J + S C / T, or its transpose. */
static void multiply_stored(void *context, const double *in, double *out) {
    const struct product *product = context;
    const struct system *system = product->system;
    const struct constraints *all = &system->constraints;
    double of_in[INVARIANTS], amount[INVARIANTS] = {0};
    constraints_measure(all, product->transposed ? all->direction : all->row, in, of_in);
    if (product->transposed) {
        SCOPED double *rest =
            memcpy(allocate(system->length, sizeof *in), in, system->length * sizeof *in);
        for (int k = 0; k < all->count; k++)
            amount[k] = -of_in[k];
        constraints_add(all, all->row, amount, rest);
        jacobian_multiply(system->jacobian, true, -1, rest, out);
        if (system->coupling)
            coupling_add_transposed(system->coupling, -1, rest, out);
    } else {
        jacobian_multiply(system->jacobian, false, -1, in, out);
        constraints_measure(all, all->row, out, amount);
    }
    for (int k = 0; k < all->count; k++)
        amount[k] = of_in[k] / system->relaxation - (product->transposed ? 0 : amount[k]);
    constraints_add(all, product->transposed ? all->row : all->direction, amount, out);
}

double system_solve(const struct system *system, bool transposed, const double *b, double *x,
                    double tolerance) {
    SCOPED double *weight = allocate(system->length, sizeof *weight);
    for (size_t i = 0; i < system->length; i++)
        weight[i] = transposed ? system->scale[i / system->size][i % VARS] : system->weight[i];
    struct product product = {system, .transposed = transposed};
    const struct linear linear = {system->length, weight, &product, multiply_stored, precondition};
    return gmres_restarted(&linear, b, x, tolerance, MOST_RESTARTS).residual;
}

static double largest_relative(const struct system *system, const double *change) {
    double largest = 0;
    for (int32_t cell = 0; cell < system->cells; cell++) {
        double most[VARS] = {0};
        for (size_t i = cell * system->size; i < (cell + 1) * system->size; i += VARS)
            for (int v = 0; v < VARS; v++)
                most[v] = fabs(change[i + v]) > most[v] ? fabs(change[i + v]) : most[v];
        for (int v = 0; v < VARS; v++)
            largest = fmax(largest, most[v] / system->scale[cell][v]);
    }
    return over_ranks(REDUCE_MAX, largest);
}

static void multiply_by_difference(void *context, const double *in, double *out) {
    const struct product *product = context;
    const struct system *system = product->system;
    const double per_step = largest_relative(system, in) / DIFFERENCE_STEP, step = 1 / per_step;
    for (size_t i = 0; i < system->unknowns; i++)
        product->perturbed[i] = product->state[i] + step * in[i];
    system_residual(system, product->perturbed, out);
    for (int32_t cell = 0; cell < system->cells; cell++) {
        const double shift = 1 / (product->cfl * system->step[cell]);
        for (size_t i = cell * system->size; i < (cell + 1) * system->size; i++)
            out[i] = shift * in[i] - (out[i] - product->rate[i]) * per_step;
    }
    for (size_t i = system->length; i < system->unknowns; i++)
        out[i] = steering_shift(system->steering, product->cfl) * in[i] -
                 (out[i] - product->rate[i]) * per_step;
}

struct gmres_result system_direction(const struct system *system, const double *state,
                                     const double *rate, double cfl, double tolerance, int most,
                                     double *change) {
    SCOPED double *perturbed = allocate(system->unknowns, sizeof *perturbed);
    struct product product = {system, false, state, rate, cfl, perturbed};
    const struct linear linear = {system->unknowns, system->weight, &product,
                                  multiply_by_difference, precondition};
    return gmres_solve(&linear, rate, change, tolerance, most);
}
