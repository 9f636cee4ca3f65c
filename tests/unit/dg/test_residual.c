/* The residual against the steps whose limit it is, and what it must leave alone. */
#include "stand_ins.h"

#include "dg/residual.h"
#include "dg/scheme/access.h"
#include "dg/step.h"

#include <lapacke.h>
#include <omp.h>
#include <rodeo/viscous.h>
#include <rodeo/viscous_limiter.h>
#include <string.h>

/* A wall that heats the gas by an amount that depends on the time and on the walls' load. */
static rodeo_load load;
static bool follows_load;

static rodeo_status wall_setup(void *self, rodeo_condition_site *site) {
    site->unsteady = true;
    site->follows_load = follows_load;
    return stand_in_wall_setup(self, site);
}

static void wall_follow(void *self, const rodeo_load *told) {
    (void)self;
    load = *told;
}

static void wall_data(const void *self, size_t count, const double *x, const double *y,
                      const double *t, double *const data[VARS]) {
    (void)self;
    for (size_t i = 0; i < count; i++)
        data[RHO_E][i] = 0.2 * sin(3 * t[i] + x[i] - y[i]) + load.force[0];
}

static void wall_ghost(const void *self, const rodeo_condition_batch *batch,
                       double *const ghost[VARS]) {
    stand_in_mirror(self, batch, ghost);
    for (size_t i = 0; i < batch->count; i++)
        ghost[RHO_E][i] += batch->data[RHO_E][i];
}

static void wall_viscous(const void *self, const rodeo_condition_batch *batch,
                         rodeo_viscous_rule *rule) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++)
        rule[i] =
            (rodeo_viscous_rule){.hold = {RODEO_GIVEN_VALUE, RODEO_GIVEN_VALUE, RODEO_NO_SLOPE},
                                 .given = {0, batch->data[RHO_E][i]}};
}

/* A treatment that merges each face with a patch, by inflating the box about its centre. It scales
 * the condition's ghost states by `ghost_scale`. */
static const rodeo_boundary *services;
static double ghost_scale;

static rodeo_status treatment_setup(void *self, rodeo_boundary *boundary) {
    (void)self;
    services = boundary;
    boundary->classical_when_troubled = true;
    const rodeo_mesh *mesh = boundary->mesh;
    for (int32_t f = 0; f < mesh->faces; f++) {
        const rodeo_face *face = &mesh->face[f];
        if (face->boundary != boundary->index)
            continue;
        rodeo_patch patch = {.face = f, .boundary = face->boundary, .to = 1, .degree = 1};
        for (int end = 0; end < 2; end++) {
            const double *node = mesh->node[mesh->corner[face->cell][(face->edge + end) % 3]];
            patch.node[end][0] = 0.5 + 1.04 * (node[0] - 0.5);
            patch.node[end][1] = 1.5 + 1.04 * (node[1] - 1.5);
        }
        boundary->add_patch(boundary, &patch);
    }
    return RODEO_OK;
}

static void treatment_ghost(const void *self, const rodeo_boundary_batch *batch,
                            double *const ghost[VARS]) {
    (void)self;
    services->classical(services, batch->boundary, batch->count, batch->inside, batch->data,
                        batch->nx, batch->ny, ghost);
    for (size_t i = 0; i < batch->count; i++)
        for (int v = 0; v < VARS; v++)
            ghost[v][i] *= ghost_scale;
}

static const void *treatment_ability(const char *name) {
    static const rodeo_viscous_ops ops = {.size = sizeof ops};
    return strcmp(name, RODEO_VISCOUS_ABILITY) ? NULL : &ops;
}

/* A limiter that is nothing but an artificial viscosity. */
static rodeo_status limiter_setup(void *self, rodeo_limiter *limiter) {
    (void)self, (void)limiter;
    return RODEO_OK;
}

static void limit(const void *self, const rodeo_limiter_batch *batch) { (void)self, (void)batch; }

static void viscosity(const void *self, const rodeo_viscosity_batch *batch) {
    (void)self;
    for (int lane = 0; lane < RODEO_LANES; lane++)
        batch->viscosity[lane] = 0.01 * batch->spectrum[0][RHO][lane];
}

static const void *limiter_ability(const char *name) {
    static const rodeo_viscosity_ops ops = {.size = sizeof ops, .viscosity = viscosity};
    return strcmp(name, RODEO_VISCOSITY_ABILITY) ? NULL : &ops;
}

enum feature {
    VISCOUS = 1,
    AXISYMMETRIC = 2,
    MERGED = 4,
    LOCAL_STEPS = 8,
    STEADY = 16,
    ARTIFICIAL_VISCOSITY = 32,
    STATE_SOURCE = 64,
    PICARD = 128,
    FOLLOWS_LOAD = 256
};

struct trial {
    struct problem problem;
    struct factory condition, treatment[4];
    struct flow flow;
    struct limiting *limiting;
    size_t size, length;          /* of a cell's modes, and of all cells' */
    double *state, *rate, *other; /* `state` is the initial one */
};

static struct expression *expression(unsigned variables, int count, const char *const text[]) {
    struct error error;
    struct expression *made = expression_create(NULL, variables, text, count, &error);
    if (!made)
        fail_msg("%s", error.message);
    return made;
}

static void describe(struct trial *trial, int degree, int features) {
    static const rodeo_condition_ops wall_ops = {.size = sizeof wall_ops,
                                                 .setup = wall_setup,
                                                 .data = wall_data,
                                                 .ghost = wall_ghost,
                                                 .viscous = wall_viscous,
                                                 .follow = wall_follow};
    static const rodeo_boundary_ops treatment_ops = {
        .size = sizeof treatment_ops, .setup = treatment_setup, .ghost = treatment_ghost};
    static const rodeo_limiter_ops limiter_ops = {
        .size = sizeof limiter_ops, .setup = limiter_setup, .limit = limit};
    static const rodeo_plugin wall = {.name = "wall", .ops = &wall_ops};
    static const rodeo_plugin treatment = {
        .name = "treatment", .ops = &treatment_ops, .ability = treatment_ability};
    static const rodeo_plugin limiter = {
        .name = "limiter", .ops = &limiter_ops, .ability = limiter_ability};
    static const char *const initial[VARS] = {"1 + 0.2 * sin(4 * x + 3 * y)", "0.3 * sin(3 * x)",
                                              "0.2 * cos(5 * x * y)", "1 + 0.1 * x"};
    struct problem *problem = &trial->problem;
    *problem = box_problem(degree, 4, initial);
    problem->mesh.min[1] = 1;
    problem->mesh.max[1] = 2;
    problem->condition = &trial->condition;
    problem->treatment = trial->treatment;
    trial->condition = stand_in(&wall);
    trial->treatment[0] = stand_in(&treatment);
    problem->source = expression(
        VARIABLES_XYT | VARIABLES_STATE, VARS,
        (const char *[]){"sin(5 * t) * x", features & STATE_SOURCE ? "-t * rho" : "t", "0", "y"});
    problem->axisymmetric = features & AXISYMMETRIC;
    problem->predictor = features & PICARD ? PREDICTOR_PICARD : PREDICTOR_SERIES;
    problem->stepping = features & STEADY ? STEPPING_STEADY : STEPPING_GLOBAL;
    if (features & VISCOUS)
        problem->viscosity = (struct viscosity_spec){0.002, 0.72, 1, 0.4};
    if (features & ARTIFICIAL_VISCOSITY)
        problem->limiter = stand_in(&limiter);
    if (features & LOCAL_STEPS) {
        problem->stepping = STEPPING_LOCAL;
        problem->mesh.size = expression(VARIABLES_XY, 1, (const char *[]){"0.04 + 0.5 * x"});
    }
    follows_load = features & FOLLOWS_LOAD;
    load = (rodeo_load){0};
    ghost_scale = 1;
}

static void start(struct trial *trial, int degree, int features) {
    *trial = (struct trial){0};
    describe(trial, degree, features);
    struct flow *flow = &trial->flow;
    flow_make_domain(flow, &trial->problem);
    ((rodeo_boundary_info *)flow->domain->mesh->boundary)->shaped = (features & MERGED) != 0;
    flow_make_scheme(flow, &trial->problem);
    assert_int_equal(flow->domain->levels > 1, (features & LOCAL_STEPS) != 0);
    struct error error;
    if (features & ARTIFICIAL_VISCOSITY) {
        trial->limiting =
            limiting_create(&trial->problem, flow->domain, &flow->physics, flow->scheme, &error);
        assert_non_null(trial->limiting);
    }
    trial->size = (size_t)RODEO_MODES(degree) * VARS;
    trial->length = trial->size * flow->domain->mesh->owned;
    NEW(trial->state, 3 * trial->length);
    trial->rate = trial->state + trial->length;
    trial->other = trial->rate + trial->length;
    scheme_get_state(flow->scheme, trial->state);
}

static void finish(struct trial *trial) {
    limiting_free(trial->limiting);
    flow_free(&trial->flow);
    expression_free(trial->problem.initial);
    expression_free(trial->problem.source);
    expression_free(trial->problem.mesh.size);
    free(trial->state);
}

static void step(struct trial *trial, double time, double length) {
    struct error error;
    if (!step_advance(trial->flow.scheme, trial->limiting, time, length, &error))
        fail_msg("%s", error.message);
}

static const int variants[] = {
    0,
    PICARD | MERGED | FOLLOWS_LOAD,
    VISCOUS | STATE_SOURCE | FOLLOWS_LOAD,
    VISCOUS | MERGED | LOCAL_STEPS,
    AXISYMMETRIC | MERGED | ARTIFICIAL_VISCOSITY,
    AXISYMMETRIC | LOCAL_STEPS | ARTIFICIAL_VISCOSITY,
    STEADY | VISCOUS | MERGED | ARTIFICIAL_VISCOSITY | FOLLOWS_LOAD,
};

/* The residual is taken of a state that the scheme does not hold. */
static void compare_with_a_short_step(int degree, int features) {
    const double time = 0.7, length = features & STEADY ? 2e-5 : 4e-8;
    struct trial trial;
    start(&trial, degree, features);
    struct scheme *scheme = trial.flow.scheme;
    for (size_t i = 0; i < trial.length; i++)
        trial.state[i] += 1e-3 * sin((double)i) / pow(4, degree);
    scheme_residual(scheme, trial.limiting, RESIDUAL_FOLLOW, time, trial.state, trial.rate);
    scheme_put_state(scheme, trial.state);
    scheme_update_far_field(scheme);
    /* Twice the quotient of a step, less that of one twice as long, has an error of second order.
     */
    for (int n = 1; n <= 2; n++) {
        step(&trial, time, n * length);
        scheme_get_state(scheme, trial.other);
        for (size_t i = 0; i < trial.length; i++) {
            const double own = features & STEADY
                                   ? scheme_cell_step(scheme, (int32_t)(i / trial.size))
                                   : n * length;
            trial.rate[i] -= (n == 1 ? 2 : -1) * (trial.other[i] - trial.state[i]) / own;
        }
        scheme_take_back(scheme);
    }
    for (size_t i = 0; i < trial.length; i++)
        assert_near(trial.rate[i], 0, 1e-5); /* rates are of order 1 to 100 */
    finish(&trial);
}

static void it_is_the_limit_of_short_steps(void **unused) {
    (void)unused;
    for (int degree = 0; degree <= RODEO_MAX_DEGREE; degree++)
        for (size_t i = 0; i < LENGTH(variants); i++)
            compare_with_a_short_step(degree, variants[i]);
}

/* Whatever a run or an output can see between steps. */
static void observe(struct trial *trial, double seen[5 + VARS]) {
    const struct scheme *scheme = trial->flow.scheme;
    seen[0] = scheme_time_step(scheme);
    seen[1] = scheme_density_residual(scheme);
    seen[2] = scheme_stable_step(scheme, 3);
    seen[3] = scheme_cell_step(scheme, 3);
    seen[4] = load.force[0];
    scheme_mean(scheme, 3, true, seen + 5);
}

static void run_three_steps(struct trial *trial, int features, bool interrupted) {
    start(trial, 2, features);
    struct scheme *scheme = trial->flow.scheme;
    for (size_t i = 0; i < trial->length; i++)
        trial->state[i] *= 1.1;
    double time = 0, before[5 + VARS], after[5 + VARS];
    for (int i = 0; i < 3; i++) {
        const double length = scheme_time_step(scheme);
        scheme_update_far_field(scheme);
        step(trial, time, length);
        time += length;
        observe(trial, before);
        if (interrupted)
            scheme_residual(scheme, trial->limiting, RESIDUAL_FOLLOW, 5, trial->state, trial->rate);
        observe(trial, after);
        for (size_t k = 0; k < LENGTH(before); k++)
            assert_near(after[k], before[k], 0);
    }
    scheme_take_back(scheme);
    scheme_get_state(scheme, trial->other);
}

static void it_leaves_a_run_its_bits(void **unused) {
    (void)unused;
    for (size_t i = 0; i < LENGTH(variants); i++) {
        struct trial plain, interrupted;
        run_three_steps(&plain, variants[i], false);
        run_three_steps(&interrupted, variants[i], true);
        for (size_t k = 0; k < plain.length; k++)
            assert_near(interrupted.other[k], plain.other[k], 0);
        finish(&plain);
        finish(&interrupted);
    }
}

static double total_rate(struct trial *trial, int options, double time, int variable) {
    scheme_residual(trial->flow.scheme, NULL, options, time, trial->state, trial->rate);
    double sum = 0;
    for (size_t i = variable; i < trial->length; i += trial->size)
        sum += trial->rate[i];
    return sum * (double)trial->size / (double)trial->length;
}

/* The box keeps its mass, so that changes by the source's integral, sin(5 t) / 2. */
static void data_see_the_given_time(void **unused) {
    (void)unused;
    struct trial trial;
    start(&trial, 3, 0);
    for (int i = 0; i < 3; i++)
        assert_near(total_rate(&trial, 0, 0.4 * i, RHO), sin(2 * i) / 2, 1e-13);
    finish(&trial);
}

static void the_load_is_held_unless_asked(void **unused) {
    (void)unused;
    struct trial trial;
    start(&trial, 2, FOLLOWS_LOAD);
    const double held = total_rate(&trial, 0, 0, RHO_E);
    const double followed = total_rate(&trial, RESIDUAL_FOLLOW, 0, RHO_E);
    assert_true(fabs(followed - held) > 0.1);
    assert_near(total_rate(&trial, 0, 0, RHO_E), held, 0);
    scheme_update_far_field(trial.flow.scheme);
    assert_near(total_rate(&trial, 0, 0, RHO_E), followed, 0);
    finish(&trial);
}

static void a_cell_reaches_only_the_stencils_that_list_it(void **unused) {
    (void)unused;
    struct trial trial;
    start(&trial, 2, VISCOUS | MERGED | ARTIFICIAL_VISCOSITY);
    struct scheme *scheme = trial.flow.scheme;
    const int32_t cells = scheme_mesh(scheme)->owned;
    for (int32_t moved = 0; moved < cells; moved++) {
        scheme_residual(scheme, trial.limiting, 0, 0, trial.state, trial.rate);
        trial.state[moved * trial.size + RHO_E] += 0.01;
        scheme_residual(scheme, trial.limiting, 0, 0, trial.state, trial.other);
        for (int32_t cell = 0; cell < cells; cell++) {
            struct list stencil = {0};
            scheme_stencil(scheme, cell, &stencil);
            bool listed = false, changed = false;
            for (int32_t i = 0; i < stencil.count; i++)
                listed |= stencil.item[i] == moved;
            for (size_t i = cell * trial.size; i < (cell + 1) * trial.size; i++)
                changed |= trial.rate[i] != trial.other[i];
            assert_int_equal(changed, listed);
            free(stencil.item);
        }
    }
    finish(&trial);
}

static void replaced_ghosts_are_counted(void **unused) {
    (void)unused;
    const int all = 16 * 3 * 2; /* faces, points, times */
    struct trial trial;
    start(&trial, 2, MERGED | ARTIFICIAL_VISCOSITY);
    struct scheme *scheme = trial.flow.scheme;
    load.force[0] = 10; /* the condition's own jump is no fault of the treatment */
    step(&trial, 0, 1e-5);
    assert_int_equal(scheme_take_replaced_ghosts(scheme), 0);
    load.force[0] = 0;
    ghost_scale = 2;
    step(&trial, 0, 1e-5);
    step(&trial, 0, 1e-5);
    scheme_residual(scheme, NULL, 0, 0, trial.state, trial.rate);
    assert_int_equal(scheme_take_replaced_ghosts(scheme), 2 * all);
    assert_int_equal(scheme_take_replaced_ghosts(scheme), 0);
    scheme_residual(scheme, NULL, RESIDUAL_COUNT_GHOSTS, 0, trial.state, trial.rate);
    assert_int_equal(scheme_take_replaced_ghosts(scheme), all);
    finish(&trial);
}

/* Takes the place of the library's. Between blas_enter and blas_leave there is one thread. */
static int factored, factored_with_threads;
lapack_int LAPACKE_dpotrf(int layout, char part, lapack_int n, double *a, lapack_int stride) {
    factored++;
    factored_with_threads += omp_get_max_threads() > 1;
    return LAPACKE_dpotrf_work(layout, part, n, a, stride);
}

static void mass_matrices_are_factored_on_one_thread(void **unused) {
    (void)unused;
    omp_set_num_threads(2);
    factored = factored_with_threads = 0;
    struct trial trial;
    start(&trial, 2, MERGED | ARTIFICIAL_VISCOSITY);
    assert_true(factored > 0);
    assert_int_equal(factored_with_threads, 0);
    finish(&trial);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_the_limit_of_short_steps),
        cmocka_unit_test(it_leaves_a_run_its_bits),
        cmocka_unit_test(data_see_the_given_time),
        cmocka_unit_test(the_load_is_held_unless_asked),
        cmocka_unit_test(a_cell_reaches_only_the_stencils_that_list_it),
        cmocka_unit_test(replaced_ghosts_are_counted),
        cmocka_unit_test(mass_matrices_are_factored_on_one_thread)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
