/* The integrators and the loop round them, on a sound wave in a closed box. */
#include "../dg/stand_ins.h"
#include "solve/archive.h"
#include "solve/report.h"

#include <stdio.h>
#include <string.h>

enum method { IN_TIME, PSEUDO_TIME, NEWTON };

struct run {
    struct problem problem;
    struct plan plan;
    struct solver *solver;
    struct error error;
};

static void start(struct run *run, enum method method) {
    const char *const wave[VARS] = {"1", "0", "0", "1 + 0.1*cos(pi*x)*cos(pi*y)"};
    *run = (struct run){.problem = box_problem(1, 3, wave),
                        .plan.time = {.steady = method != IN_TIME,
                                      .newton = method == NEWTON,
                                      .max_steps = INT64_MAX,
                                      .tolerance = 1e-4,
                                      .force_window = 500,
                                      .multigrid = true}};
    run->problem.stepping = method == IN_TIME ? STEPPING_GLOBAL : STEPPING_STEADY;
    run->plan.coarse_flux = run->problem.flux;
    run->solver = solver_create(&run->problem, &run->plan, &run->error);
    if (!run->solver || !solver_start(run->solver, NULL, &run->error)) {
        fail_msg("%s", run->error.message);
        abort();
    }
}

static void finish(struct run *run) {
    solver_free(run->solver);
    expression_free(run->problem.initial);
}

static enum outcome advance(struct run *run, int steps) {
    enum outcome outcome = OUTCOME_RUNNING;
    while (outcome == OUTCOME_RUNNING && steps-- > 0)
        outcome = solver_advance(run->solver, INFINITY, &run->error);
    return outcome;
}

static void a_march_lands_on_its_stop(void **state) {
    (void)state;
    struct run run;
    start(&run, IN_TIME);
    while (run.solver->clock.time < 0.3)
        assert_int_equal(solver_advance(run.solver, 0.3, &run.error), OUTCOME_RUNNING);
    assert_near(run.solver->clock.time, 0.3, 0);
    assert_true(run.solver->clock.steps > 5 && solver_residual(run.solver) > 1e-3);
    finish(&run);
}

static int64_t steps_to_rest(enum method method) {
    struct run run;
    start(&run, method);
    assert_int_equal(scheme_degree(run.solver->scheme), 0);
    assert_int_equal(solver_settling(run.solver).ending, ENDING_NONE);
    assert_int_equal(advance(&run, 100000), OUTCOME_CONVERGED);
    assert_int_equal(scheme_degree(run.solver->scheme), 1);
    assert_int_equal(solver_settling(run.solver).ending, ENDING_RESIDUAL);
    assert_true(solver_residual(run.solver) <= 1e-4 * run.solver->seen.greatest_residual);
    const int64_t steps = run.solver->clock.steps;
    finish(&run);
    return steps;
}

static void steady_runs_climb_to_their_degree_and_converge(void **state) {
    (void)state;
    assert_true(steps_to_rest(PSEUDO_TIME) > 50);
    assert_true(steps_to_rest(NEWTON) < 20);
}

/* An archive in memory. */
struct shelf {
    size_t count;
    struct {
        char name[40];
        double value;
    } entry[2000];
};

static void save(void *context, const char *name, double value) {
    struct shelf *shelf = context;
    assert_true(shelf->count < LENGTH(shelf->entry));
    snprintf(shelf->entry[shelf->count].name, sizeof shelf->entry->name, "%s", name);
    shelf->entry[shelf->count++].value = value;
}

/* The latest counts. */
static double load(const void *context, const char *name) {
    const struct shelf *shelf = context;
    for (size_t i = shelf->count; i-- > 0;)
        if (strcmp(shelf->entry[i].name, name) == 0)
            return shelf->entry[i].value;
    return NAN;
}

static struct shelf *saved(struct run *run) {
    struct shelf *shelf = allocate(1, sizeof *shelf);
    assert_true(solver_persist(run->solver, &(struct archive){shelf, .save = save}, &run->error));
    return shelf;
}

static bool restore(struct run *run, struct shelf *shelf) {
    return solver_persist(run->solver, &(struct archive){shelf, .load = load}, &run->error);
}

static void check_restart(enum method method, int steps) {
    struct run whole, resumed;
    start(&whole, method);
    start(&resumed, method);
    assert_int_equal(advance(&whole, steps), OUTCOME_RUNNING);
    struct shelf *shelf = saved(&whole);
    assert_true(restore(&resumed, shelf));
    free(shelf);
    assert_true(
        solver_set_degree(resumed.solver, scheme_degree(whole.solver->scheme), &resumed.error));
    for (int32_t cell = 0; cell < whole.solver->mesh->cells; cell++) {
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get(whole.solver->scheme, cell, modes);
        scheme_put(resumed.solver->scheme, cell, modes, NULL);
    }
    scheme_solution_changed(resumed.solver->scheme);
    assert_int_equal(advance(&whole, 100), advance(&resumed, 100));
    struct shelf *one = saved(&whole), *other = saved(&resumed);
    assert_int_equal(one->count, other->count);
    for (size_t i = 0; i < one->count; i++)
        assert_near(one->entry[i].value, other->entry[i].value, 0);
    free(one);
    free(other);
    finish(&whole);
    finish(&resumed);
}

static void each_integrator_goes_on_from_its_archive(void **state) {
    (void)state;
    check_restart(IN_TIME, 7);
    check_restart(PSEUDO_TIME, 35);
    check_restart(NEWTON, 1);
}

/* A steady march's step is the share of a stable one; Newton's is many of them. */
static void an_older_archive_may_say_that_newton_gave_up(void **state) {
    (void)state;
    for (int gave_up = 0; gave_up < 2; gave_up++) {
        struct run run;
        start(&run, NEWTON);
        struct shelf *shelf = allocate(1, sizeof *shelf);
        save(shelf, "clock.time", 0);
        save(shelf, "clock.pseudo_step", gave_up ? -1 : 77);
        assert_true(restore(&run, shelf));
        advance(&run, 1);
        assert_near(run.solver->clock.step, gave_up ? 1 : 77, 0);
        free(shelf);
        finish(&run);
    }
}

static void impossible_numbers_are_refused(void **state) {
    (void)state;
    const char *const names[] = {"clock.time", "clock.steps", "integrators.gave_up", "trend.1"};
    for (size_t i = 0; i < LENGTH(names); i++) {
        struct run run;
        start(&run, PSEUDO_TIME);
        struct shelf *shelf = saved(&run);
        save(shelf, names[i], -2.5);
        assert_false(restore(&run, shelf));
        assert_non_null(strstr(run.error.message, "damaged"));
        free(shelf);
        finish(&run);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_march_lands_on_its_stop),
        cmocka_unit_test(steady_runs_climb_to_their_degree_and_converge),
        cmocka_unit_test(each_integrator_goes_on_from_its_archive),
        cmocka_unit_test(an_older_archive_may_say_that_newton_gave_up),
        cmocka_unit_test(impossible_numbers_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
