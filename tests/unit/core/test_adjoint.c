/* The adjoint tells how a figure follows a change of the equations. Here that is checked against
 * the difference of two solutions. */
#include "../check.h"
#include "base/memory.h"
#include "host/plugin.h"
#include "solve/estimate/estimate.h"
#include "solve/implicit/system.h"
#include "solver_of.h"

#include <stdio.h>

/* Small enough that the kinks of the flux hardly come into it. */
#define CHANGE 1e-4
enum { FIGURES = 3 };

/* The change is in the far field's velocity and in a source, so that the adjoint counts all over.
 */
static const char flow[] =
    "{\"mesh\": {\"box\": {\"min\": [-2, -2], \"max\": [3, 2], \"cells\": [3, 2]},"
    "            \"near_shapes\": {\"size\": 0.2, \"growth\": 1.5}},"
    " \"degree\": 1, \"free_stream\": {\"mach\": 0.3, \"alpha\": 3}, \"define\": {\"change\": 0},"
    " \"source\": [0, \"0.1*change*exp(-x^2-y^2)\", \"0.02*change*x\", 0],"
    " \"boundaries\": {"
    "   \"wing\": {\"condition\": \"slip-wall\", \"embedded\": true,"
    "              \"shape\": {\"naca\": \"2430\"}},"
    "   \"*\": {\"condition\": \"far-field\", \"state\": {\"rho\": 1.4, \"u\": \"free_u\","
    "           \"v\": \"free_v + 0.1*change\", \"p\": 1}}},"
    " \"time\": {\"steady\": {\"tolerance\": 1e-11}},"
    " \"adapt\": {\"goal\": \"cl\", \"tolerance\": 1}}";

struct run {
    struct case_spec *spec;
    struct solver *solver;
    struct system *system;
    struct figure_rule *figure[FIGURES];
    double value[FIGURES];
};

static struct run solved(double change, bool viscous) {
    char setting[64];
    snprintf(setting, sizeof setting, "define.change=%g", change);
    const char *const settings[] = {setting, "free_stream.reynolds=50",
                                    "boundaries.wing.condition=no-slip-wall"};
    struct error error;
    struct run run = {
        .spec = case_read_run(
            "flow",
            &(rodeo_setup){.text = flow, .settings = settings, .setting_count = viscous ? 3 : 1},
            &error)};
    if (!run.spec || !plugins_check(run.spec, &error) ||
        !(run.solver = solver_of(run.spec, &error))) {
        fail_msg("%s", error.message);
        abort();
    }
    enum outcome outcome = OUTCOME_RUNNING;
    while (outcome == OUTCOME_RUNNING && run.solver->clock.steps < 100)
        outcome = solver_advance(run.solver, INFINITY, &error);
    assert_int_equal(outcome, OUTCOME_CONVERGED);
    run.system = system_create(run.solver->scheme, run.solver->limiting, NULL);
    for (int i = 0; i < FIGURES; i++) {
        run.figure[i] = figure_find(&run.spec->problem, &run.spec->plan, run.solver->mesh,
                                    (const char *[]){"cl", "cd", "cm"}[i], &error);
        run.value[i] = figure_measure(run.figure[i], run.solver->scheme, NULL);
    }
    return run;
}

static void run_free(const struct run *run) {
    for (int i = 0; i < FIGURES; i++)
        figure_free(run->figure[i]);
    system_free(run->system);
    solver_free(run->solver);
    case_free(run->spec);
}

static void check_adjoints(bool viscous) {
    const struct run run[3] = {solved(-CHANGE, viscous), solved(0, viscous),
                               solved(CHANGE, viscous)};
    struct solver *solver = run[1].solver;
    struct system *system = run[1].system;
    const size_t length = system->length;
    double *state = allocate(4 * length, sizeof *state), *adjoint = state + length;
    double *less = adjoint + length, *more = less + length;
    struct error error;
    scheme_get_state(solver->scheme, state);
    system_residual(run[0].system, state, less);
    system_residual(run[2].system, state, more);
    assert_true(system_linearise(system, &run->solver->memory, &error) &&
                system_factor(system, INFINITY, &error));
    for (int i = 0; i < FIGURES; i++) {
        double *gradient = allocate(length, sizeof *gradient), foreseen = 0;
        figure_measure(run[1].figure[i], solver->scheme, gradient);
        assert_true(system_solve(system, true, gradient, adjoint, 1e-9) <= 1e-9);
        for (size_t k = 0; k < length; k++)
            foreseen += adjoint[k] * (more[k] - less[k]);
        const double found = run[2].value[i] - run[0].value[i];
        assert_true(fabs(found) > 0.01 * CHANGE);
        assert_near(foreseen / found, 1, 1e-4);
        free(gradient);
    }
    free(state);
    for (int i = 0; i < 3; i++)
        run_free(&run[i]);
}

static void inviscid_adjoints_match_differences(void **state) {
    (void)state;
    check_adjoints(false);
}

static void viscous_adjoints_match_differences(void **state) {
    (void)state;
    check_adjoints(true);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(inviscid_adjoints_match_differences),
                                       cmocka_unit_test(viscous_adjoints_match_differences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
