/* Newton's method and the error estimate, in a box with one state all round it. That state is the
 * steady solution. tests/unit/core/ checks the Jacobian and the adjoint with real plugins. */
#include "../dg/stand_ins.h"

#include "solve/estimate/estimate.h"
#include "solve/implicit/system.h"

#include <rodeo/goal.h>
#include <string.h>

static struct system_memory memory;
static const double outside[VARS] = {1, 0.4, 0.3, 2.625}; /* p is 1 */
static const char *const disturbed[VARS] = {"1 + 0.001 * sin(3 * y)", "0.4", "0.3 - 0.001 * x",
                                            "1 + 0.001 * x * (1 + y)"};

static rodeo_status open_setup(void *self, rodeo_condition_site *site) {
    (void)self;
    site->like = RODEO_OTHER_CONDITION;
    return RODEO_OK;
}

static void open_ghost(const void *self, const rodeo_condition_batch *batch,
                       double *const ghost[VARS]) {
    (void)self;
    for (int v = 0; v < VARS; v++)
        for (size_t i = 0; i < batch->count; i++)
            ghost[v][i] = outside[v];
}

/* "push" is the force on the right side, which is 1 when steady; "broken" has no value. */
static int weigh(const void *self, const char *figure, const rodeo_boundary_info *boundary,
                 double x, double y, rodeo_weight *weight) {
    (void)self, (void)boundary, (void)y;
    const bool broken = strcmp(figure, "broken") == 0;
    weight->force[0] = broken ? NAN : x > 0.5;
    return broken || strcmp(figure, "push") == 0;
}

static const void *ability(const char *name) {
    static const rodeo_goal_ops ops = {.size = sizeof ops, .weigh = weigh};
    return strcmp(name, RODEO_GOAL_ABILITY) == 0 ? &ops : NULL;
}

static struct problem problem;
static struct flow flow;
static struct system *equations;
static double *state, *other, *result;
static struct error error;

static int set_up(void **unused) {
    (void)unused;
    static const rodeo_condition_ops ops = {
        .size = sizeof ops, .setup = open_setup, .ghost = open_ghost};
    static const rodeo_plugin open = {.name = "open", .ops = &ops};
    problem = box_problem(1, 3, disturbed);
    problem.stepping = STEPPING_STEADY;
    problem.condition[0] = stand_in(&open);
    flow_start(&flow, &problem);
    equations = system_create(flow.scheme, NULL, NULL);
    other = NEW(state, 3 * equations->length) + equations->length;
    result = other + equations->length;
    scheme_get_state(flow.scheme, state);
    return 0;
}

static int tear_down(void **unused) {
    (void)unused;
    free(state);
    system_free(equations);
    system_memory_free(&memory);
    flow_free(&flow);
    expression_free(problem.initial);
    return 0;
}

static void factor(void) {
    assert_true(system_linearise(equations, &memory, &error) &&
                system_factor(equations, INFINITY, &error));
}

static void continuation_finds_the_steady_state(void **unused) {
    (void)unused;
    factor();
    struct continuation progress = {.cfl = 10};
    for (int step = 0; step < 10 && !progress.converged; step++)
        assert_true(continuation_step(equations, &memory, &progress, 1e-10, &error));
    assert_true(progress.converged && progress.cfl > 1000);
    scheme_get_state(flow.scheme, state);
    for (size_t i = 0; i < equations->length; i++)
        assert_near(state[i], i % equations->size < VARS ? outside[i % VARS] : 0, 1e-11);
}

static void a_newton_update_leaves_the_solution_alone(void **unused) {
    (void)unused;
    factor();
    system_residual(equations, state, other);
    assert_true(system_direction(equations, state, other, INFINITY, 1e-3, 5, result).residual <
                1e-3);
    scheme_get_state(flow.scheme, other);
    assert_memory_equal(state, other, equations->length * sizeof *state);
}

static void a_right_hand_side_with_nan_is_not_solved(void **unused) {
    (void)unused;
    factor();
    for (int transposed = 0; transposed < 2; transposed++) {
        other[5] = 1;
        assert_true(system_solve(equations, transposed, other, result, 1e-9) <= 1e-9);
        other[5] = NAN;
        assert_true(isnan(system_solve(equations, transposed, other, result, 1e-9)));
    }
    assert_false(system_factor(equations, NAN, &error));
    assert_non_null(strstr(error.message, "not finite"));
}

static void a_state_with_nan_has_not_converged(void **unused) {
    (void)unused;
    state[2 * equations->size + VARS + RHO_E] = NAN;
    system_accept(equations, state);
    struct continuation progress = {.cfl = 10, .greatest = 1};
    assert_false(continuation_step(equations, &memory, &progress, 1, &error));
    assert_string_equal(error.message, "the residual is not finite");
    assert_false(progress.converged);
}

static struct figure_rule *figure_named(const char *name) {
    static const rodeo_plugin output = {.name = "output", .ability = ability};
    struct factory factory = stand_in(&output);
    return figure_find(&problem, &(struct plan){.output = &factory, .outputs = 1},
                       flow.domain->mesh, name, &error);
}

/* The disturbance is small, so the estimate's linearisation takes nearly all of it back. */
static void estimates_find_the_error_or_are_infinite(void **unused) {
    (void)unused;
    factor();
    struct figure_rule *figure[2] = {figure_named("push"), figure_named("broken")};
    struct estimate estimate[2];
    assert_true(estimate_errors(&problem, flow.domain, &flow.physics, NULL, flow.scheme, figure, 2,
                                NULL, estimate, &memory, &error));
    assert_near(estimate[0].value, 1.0015, 1e-4);
    assert_near(estimate[0].value + estimate[0].correction, 1, 1e-5);
    assert_true(estimate[0].error > 0.0015 && estimate[0].error < 0.01);
    assert_true(estimate[1].error == INFINITY);
    for (int i = 0; i < 2; i++) {
        free(estimate[i].part);
        figure_free(figure[i]);
    }
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(continuation_finds_the_steady_state), TEST(a_newton_update_leaves_the_solution_alone),
        TEST(a_right_hand_side_with_nan_is_not_solved), TEST(a_state_with_nan_has_not_converged),
        TEST(estimates_find_the_error_or_are_infinite)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
