/* rodeo/run.h, within one process. tests/cli/test_library.py has the shared library and MPI. */
#include "../check.h"
#include <jansson.h>
#include <omp.h>
#include <pthread.h>
#include <rodeo/run.h>
#include <stdlib.h>
#include <string.h>

static const char wave[] =
    "{\"mesh\": {\"box\": {\"min\": [0, 0], \"max\": [1, 1], \"cells\": [12, 10]}}, \"degree\": 2,"
    " \"exact\": {\"rho\": \"2 + sin(x - t)\", \"u\": 1, \"v\": 0, \"p\": 1}, \"initial\": "
    "\"exact\","
    " \"boundaries\": {\"*\": {\"condition\": \"dirichlet\", \"state\": \"exact\"}},"
    " \"time\": {\"end\": 0.05}}";
#define SHOCK                                                                                      \
    "limiter=mood", "initial={\"rho\": 1, \"u\": 0, \"v\": 0, \"p\": \"x < 0.47 ? 9 : 1\"}",       \
        "boundaries={\"*\": {\"condition\": \"slip-wall\"}}"
#define VALUES ((size_t)240 * 6 * 4)

#define CREATE(...) create_with((rodeo_setup){0}, (const char *const[]){__VA_ARGS__, NULL})

static rodeo_simulation *create_with(rodeo_setup setup, const char *const *settings) {
    setup.size = sizeof setup;
    setup.text = wave;
    setup.threads = setup.threads ? setup.threads : 1;
    setup.settings = settings;
    while (settings && settings[setup.setting_count])
        setup.setting_count++;
    rodeo_simulation *flow = NULL;
    rodeo_create(&setup, &flow);
    return flow;
}

static rodeo_facts facts_of(const rodeo_simulation *flow) {
    rodeo_facts facts = {.size = sizeof facts};
    rodeo_get_facts(flow, &facts);
    return facts;
}

static void assert_same_and_free(rodeo_simulation *one, rodeo_simulation *other) {
    double first[VALUES], second[VALUES];
    assert_int_equal(rodeo_get_modes(one, VALUES, first), RODEO_OK);
    assert_int_equal(rodeo_get_modes(other, VALUES, second), RODEO_OK);
    for (size_t i = 0; i < VALUES; i++)
        assert_near(first[i], second[i], 0);
    assert_string_equal(facts_of(one).status, "finished");
    assert_int_equal(facts_of(one).steps, facts_of(other).steps);
    rodeo_free(one);
    rodeo_free(other);
}

static rodeo_simulation *finished(rodeo_simulation *flow) {
    rodeo_run(flow);
    return flow;
}

static void *run_wave(void *unused) { return (void)unused, finished(CREATE("flux=hllc")); }
static void *run_shock(void *unused) {
    (void)unused;
    return finished(create_with((rodeo_setup){.threads = 2}, (const char *const[]){SHOCK, NULL}));
}

static void simulations_on_threads_or_in_turn_match_lone_ones(void **state) {
    (void)state;
    pthread_t thread[4];
    void *threaded[4];
    for (int i = 0; i < 4; i++)
        pthread_create(&thread[i], NULL, i % 2 ? run_shock : run_wave, NULL);
    for (int i = 0; i < 4; i++)
        pthread_join(thread[i], &threaded[i]);
    rodeo_simulation *in_turn[2] = {CREATE("flux=hllc"), CREATE(SHOCK)};
    for (int step = 0; step < 200; step++)
        assert_int_equal(rodeo_step(in_turn[step % 2], 1), RODEO_OK);
    const int threads = omp_get_max_threads();
    for (int i = 0; i < 2; i++) {
        assert_same_and_free(in_turn[i], threaded[i]);
        assert_same_and_free(threaded[2 + i], i ? run_shock(NULL) : run_wave(NULL));
    }
    assert_int_equal(omp_get_max_threads(), threads);
}

static void samples_are_the_flow_and_nan_outside(void **state) {
    (void)state;
    rodeo_simulation *flow = CREATE("degree=3");
    assert_int_equal(rodeo_run_to(flow, 0.02), RODEO_OK);
    assert_true(facts_of(flow).time == 0.02);
    assert_string_equal(facts_of(flow).status, "running");
    const double x[] = {0.31, 1.5, NAN}, y[] = {0.77, 0.5, 0.5};
    double at[3][4];
    assert_int_equal(rodeo_sample(flow, 3, x, y, at), RODEO_OK);
    assert_true(fabs(at[0][0] - 2 - sin(0.29)) < 1e-7);
    assert_true(fabs(at[0][3] - 2.5 - at[0][0] / 2) < 1e-7);
    for (int v = 0; v < 4; v++)
        assert_true(isnan(at[1][v]) && isnan(at[2][v]));
    rodeo_free(flow);
}

static double initial_mass(rodeo_simulation *flow) {
    const char *text = NULL;
    double mass = NAN;
    assert_int_equal(rodeo_summary(flow, &text), RODEO_OK);
    json_t *summary = json_loads(text, 0, NULL);
    json_unpack(summary, "{s{s{sF}}}", "totals", "initial", "rho", &mass);
    json_decref(summary);
    return mass;
}

static void set_modes_stand_for_the_initial_state(void **state) {
    (void)state;
    rodeo_simulation *from = CREATE("time.stepping=local");
    rodeo_simulation *to =
        CREATE("time.stepping=local", "initial={\"rho\": 9, \"u\": 0, \"v\": 0, \"p\": 90}");
    double modes[VALUES];
    assert_true(fabs(initial_mass(to) - 9) < 1e-12);
    assert_int_equal(rodeo_get_modes(from, VALUES, modes), RODEO_OK);
    assert_int_equal(rodeo_set_modes(to, VALUES, modes), RODEO_OK);
    assert_true(fabs(initial_mass(to) - (3 - cos(1))) < 1e-9);
    assert_same_and_free(finished(from), finished(to));
}

static void refused_or_equal_modes_change_nothing(void **state) {
    (void)state;
    rodeo_simulation *flow = CREATE(SHOCK);
    double modes[VALUES];
    rodeo_step(flow, 5);
    rodeo_get_modes(flow, VALUES, modes);
    assert_int_equal(rodeo_set_modes(flow, VALUES, modes), RODEO_OK);
    assert_int_equal(rodeo_set_modes(flow, VALUES - 4, modes), RODEO_BAD_INPUT);
    assert_non_null(strstr(rodeo_error(), "240 cells of 6 modes"));
    modes[0] = 5;
    modes[7 * 24 + 3] = -1;
    assert_int_equal(rodeo_set_modes(flow, VALUES, modes), RODEO_BAD_INPUT);
    assert_non_null(strstr(rodeo_error(), "mean of cell 7"));
    modes[3 * 24 + 9] = NAN;
    assert_int_equal(rodeo_set_modes(flow, VALUES, modes), RODEO_BAD_INPUT);
    assert_non_null(strstr(rodeo_error(), "mode 2 of cell 3"));
    assert_same_and_free(finished(flow), run_shock(NULL));
}

static const char *stop_if_set(void *flag) { return *(int *)flag ? "the test" : NULL; }

static void a_stopped_run_goes_on(void **state) {
    (void)state;
    int flag = 0;
    const char *summary = NULL;
    rodeo_simulation *flow =
        create_with((rodeo_setup){.stop = stop_if_set, .context = &flag}, NULL);
    rodeo_step(flow, 3);
    flag = 1;
    assert_int_equal(rodeo_run(flow), RODEO_OK);
    assert_string_equal(facts_of(flow).status, "interrupted");
    rodeo_summary(flow, &summary);
    assert_non_null(strstr(summary, "stopped by the test after step 3"));
    flag = 0;
    assert_same_and_free(finished(flow), finished(CREATE("degree=2")));
}

static void failures_are_returned(void **state) {
    (void)state;
    rodeo_simulation *flow = NULL;
    assert_int_equal(rodeo_create(&(rodeo_setup){.text = wave}, &flow), RODEO_BAD_INPUT);
    assert_int_equal(rodeo_create(&(rodeo_setup){.size = sizeof(rodeo_setup)}, &flow),
                     RODEO_BAD_INPUT);
    assert_int_equal(rodeo_run(flow), RODEO_BAD_INPUT);
    assert_null(CREATE("flux=rusanof"));
    assert_non_null(strstr(rodeo_error(), "did you mean \"rusanov\""));
    assert_null(create_with((rodeo_setup){.communicator = &flow}, NULL));
    assert_non_null(strstr(rodeo_error(), "MPI"));

    flow = CREATE("time.cfl=9", "time.end=9");
    assert_int_equal(rodeo_step(flow, -1), RODEO_BAD_INPUT);
    assert_int_equal(rodeo_run(flow), RODEO_FAILED);
    assert_non_null(strstr(rodeo_error(), "blew up"));
    assert_string_equal(facts_of(flow).status, "failed");
    rodeo_free(flow);
}

static void older_and_newer_structures_are_understood(void **state) {
    (void)state;
    rodeo_simulation *flow = NULL;
    const rodeo_setup older = {
        .size = offsetof(rodeo_setup, settings), .text = wave, .threads = -1};
    assert_int_equal(rodeo_create(&older, &flow), RODEO_OK);
    rodeo_facts facts = {.size = offsetof(rodeo_facts, time), .steps = 7, .time = 7};
    rodeo_get_facts(flow, &facts);
    assert_true(facts.steps == 0 && facts.time == 7);
    rodeo_free(flow);
    const struct {
        rodeo_setup known;
        size_t more;
    } newer = {{.size = sizeof newer, .text = wave}, 1};
    assert_int_equal(rodeo_create(&newer.known, &flow), RODEO_BAD_INPUT);
}

static void null_pointers_are_borne(void **unused) {
    (void)unused;
    rodeo_facts facts = {.size = sizeof facts, .cells = 1};
    rodeo_get_facts(NULL, &facts);
    assert_true(facts.cells == 0 && strcmp(facts.status, "failed") == 0);
    rodeo_simulation *flow = CREATE("degree=2");
    rodeo_get_facts(flow, NULL);
    assert_int_equal(rodeo_summary(flow, NULL), RODEO_BAD_INPUT);
    assert_int_equal(rodeo_sample(flow, 1, NULL, NULL, NULL), RODEO_BAD_INPUT);
    assert_int_equal(rodeo_get_modes(flow, VALUES, NULL), RODEO_BAD_INPUT);
    assert_int_equal(rodeo_set_modes(flow, VALUES, NULL), RODEO_BAD_INPUT);
    assert_int_equal(rodeo_create(&(rodeo_setup){.size = sizeof(rodeo_setup)}, NULL),
                     RODEO_BAD_INPUT);
    rodeo_free(flow);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simulations_on_threads_or_in_turn_match_lone_ones),
        cmocka_unit_test(samples_are_the_flow_and_nan_outside),
        cmocka_unit_test(set_modes_stand_for_the_initial_state),
        cmocka_unit_test(refused_or_equal_modes_change_nothing),
        cmocka_unit_test(a_stopped_run_goes_on),
        cmocka_unit_test(failures_are_returned),
        cmocka_unit_test(null_pointers_are_borne),
        cmocka_unit_test(older_and_newer_structures_are_understood),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
