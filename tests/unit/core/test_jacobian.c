/* The Jacobian against differences of the residual, and its factors against the Jacobian. */
#include "../check.h"
#include "base/memory.h"
#include "solve/implicit/parts.h"
#include "solve/implicit/system.h"
#include "solver_of.h"

/* A flow that is nowhere uniform, round a body that is not in the middle. */
static const char base[] =
    "{\"mesh\": {\"box\": {\"min\": [-2, 0], \"max\": [2, 4], \"cells\": [7, 7]}}, \"degree\": 2,"
    " \"initial\": {\"rho\": \"1 + 0.1*sin(x + 2*y)\", \"u\": \"0.4 + 0.1*cos(2*x - y)\","
    "               \"v\": \"0.2 + 0.1*sin(x*y)\", \"p\": \"1 + 0.1*cos(x + y)\"},"
    " \"free_stream\": {\"mach\": 0.3, \"alpha\": 0},"
    " \"boundaries\": {\"*\": {\"condition\": \"far-field\"}, \"body\": {\"embedded\": true,"
    "   \"condition\": \"slip-wall\", \"shape\": {\"circle\": {\"center\": [0.1, 2.1],"
    "   \"radius\": 0.9}}}}, \"time\": {\"steady\": {\"start_degree\": 5}}}";

struct trial {
    struct system *system;
    size_t length;
    double *state, *direction, *other, *product, *work;
};

static double inner_product(const struct trial *trial, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < trial->length; i++)
        sum += a[i] * b[i];
    return sum;
}

static void assert_small(const char *what, double value, double most) {
    if (!(fabs(value) <= most))
        fail_msg("%s is %g, and not within %g", what, value, most);
}

/* A block that the stencil lacks, or that has two cells of one colour, is wrong by its whole size.
 */
static void check_differences(const struct trial *trial) {
    const double step = 1e-7;
    double *rate[2] = {trial->work + trial->length, trial->work + 2 * trial->length};
    for (int side = 0; side < 2; side++) {
        for (size_t i = 0; i < trial->length; i++)
            trial->work[i] = trial->state[i] + (side ? step : -step) * trial->direction[i];
        scheme_residual(trial->system->scheme, trial->system->limiting, RESIDUAL_SHOCK_STRESS, 0,
                        trial->work, rate[side]);
    }
    for (size_t i = 0; i < trial->length; i++)
        trial->work[i] = (rate[1][i] - rate[0][i]) / (2 * step) - trial->product[i];
    assert_small("the distance from differences",
                 sqrt(inner_product(trial, trial->work, trial->work) /
                      inner_product(trial, trial->product, trial->product)),
                 1e-5);
}

static void check_transpose(const struct trial *trial) {
    jacobian_multiply(trial->system->jacobian, true, 1, trial->other, trial->work);
    assert_small("the transpose's error",
                 inner_product(trial, trial->work, trial->direction) /
                         inner_product(trial, trial->other, trial->product) -
                     1,
                 1e-10);
}

static void check_factors(const struct trial *trial, int iterations) {
    struct error error;
    double *rate = trial->work + trial->length;
    assert_true(system_factor(trial->system, 100, &error));
    system_residual(trial->system, trial->state, rate);
    assert_small(
        "what GMRES leaves",
        system_direction(trial->system, trial->state, rate, 100, 0, iterations, trial->work)
            .residual,
        5e-3);
    for (int transposed = 0; transposed < 2; transposed++) {
        assert_true(system_factor(trial->system, INFINITY, &error));
        system_solve(trial->system, transposed, trial->other, trial->work, 1e-9);
        jacobian_multiply(trial->system->jacobian, transposed, 1, trial->work, rate);
        for (size_t i = 0; i < trial->length; i++)
            rate[i] += trial->other[i];
        assert_small("what a solve leaves",
                     sqrt(inner_product(trial, rate, rate) /
                          inner_product(trial, trial->other, trial->other)),
                     1e-7);
    }
}

static void check_with(const char *const *settings, size_t count, int iterations) {
    struct error error;
    struct case_spec *spec = case_read_run(
        "case.json", &(rodeo_setup){.text = base, .settings = settings, .setting_count = count},
        &error);
    struct solver *solver = spec ? solver_of(spec, &error) : NULL;
    if (!solver) {
        print_error("%s\n", error.message);
        abort();
    }
    struct system *system = system_create(solver->scheme, solver->limiting, NULL);
    const size_t length = system->length;
    double *all = allocate(7 * length, sizeof *all);
    const struct trial trial = {
        system, length, all, all + length, all + 2 * length, all + 3 * length, all + 4 * length};
    for (size_t i = 0; i < length; i++) {
        trial.direction[i] = sin((double)(i * i));
        trial.other[i] = cos((double)(3 * i * i + i));
    }
    scheme_get_state(solver->scheme, trial.state);
    assert_true(system_linearise(trial.system, &solver->memory, &error));
    jacobian_multiply(trial.system->jacobian, false, 1, trial.direction, trial.product);
    check_differences(&trial);
    check_transpose(&trial);
    check_factors(&trial, iterations);
    free(all);
    system_free(system);
    solver_free(solver);
    case_free(spec);
}

#define TEST_WITHIN(iterations, name, ...)                                                         \
    static void name(void **unused) {                                                              \
        (void)unused;                                                                              \
        const char *const settings[] = {__VA_ARGS__};                                              \
        check_with(settings, LENGTH(settings), iterations);                                        \
    }
/* GMRES would make up for wrong factors, so it gets one iteration. */
#define TEST(...) TEST_WITHIN(1, __VA_ARGS__)

TEST(merged_cells, "flux=roe", "degree=3")
TEST(stencils_of_rod, "treatment=rod-dg", "flux=hllc")
TEST(viscous_walls, "viscosity={\"mu\": 0.05, \"sutherland\": {\"T0\": 1, \"S\": 0.4}}",
     "boundaries.body.condition=no-slip-wall", "flux=hll")
TEST(periodic_pair, "degree=1", "treatment=sbm",
     "boundaries.left={\"condition\": \"periodic\", \"with\": \"right\"}")
TEST(axis_and_sources, "degree=1", "axisymmetric=true", "boundaries.bottom.condition=symmetry",
     "sources=[{\"plugin\": \"gravity\", \"g\": [0.3, 0]}]", "predictor=picard")
TEST(artificial_viscosity, "degree=1", "limiter=artificial-viscosity", "flux=roe",
     "initial.p=1 + 0.7*tanh(4*x + 5)", "initial.u=0.01*x", "initial.v=0.01*y")
/* The factors hold its viscosity fixed, and GMRES's products do not. */
TEST_WITHIN(5, shock_stress, "degree=1", "limiter=artificial-viscosity", "flux=roe",
            "initial.p=1 + 0.2*tanh(4*x + 5)", "initial.u=0.6 - 0.2*tanh(4*x + 5)")
TEST(means_alone, "degree=0")

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(merged_cells),     cmocka_unit_test(stencils_of_rod),
        cmocka_unit_test(viscous_walls),    cmocka_unit_test(periodic_pair),
        cmocka_unit_test(axis_and_sources), cmocka_unit_test(artificial_viscosity),
        cmocka_unit_test(shock_stress),     cmocka_unit_test(means_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
