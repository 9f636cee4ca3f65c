/* The host's side of the three kinds of limiter, each with the least plugin that shows it. All act
 * on the left half of the unit square. */
#include "stand_ins.h"

#include "dg/limiting/hooks.h"
#include "dg/scheme/access.h"
#include "dg/step.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"

#include <rodeo/subcell_limiter.h>
#include <rodeo/viscous_limiter.h>
#include <string.h>

enum { DEGREE = 2, MODES = RODEO_MODES(DEGREE), LEFT_CELLS = 16, DIVISIONS = 3 };
#define VISCOSITY 0.01

static const char *const linear[VARS] = {"1 + 0.3 * x + 0.2 * y", "0", "0", "1 + 0.5 * x"};

static struct bench {
    struct problem problem;
    struct flow flow;
    struct limiting *limiting;
    const rodeo_limiter *view;
    int rungs, sound_rung; /* `finish` fails below the latter */
    int top_rung;          /* on which a flux was taken */
    double jumps;          /* of the density, summed over the fluxes' points */
    struct error error;
} bench;

static bool is_left(int32_t cell) {
    double center[2] = {1, 1};
    if (cell >= 0)
        mesh_cell_center(bench.view->mesh, cell, center);
    return center[0] < 0.5;
}

static rodeo_status setup(void *self, rodeo_limiter *view) {
    (void)self;
    bench.view = view;
    return RODEO_OK;
}

static void pass_all(const void *self, const rodeo_limiter_batch *batch) {
    (void)self;
    (void)batch;
}

static void flag_left(const void *self, const rodeo_limiter_batch *batch) {
    (void)self;
    for (int lane = 0; lane < RODEO_LANES; lane++)
        batch->troubled[lane] = is_left(batch->cell[lane]);
}

static void flatten_left(const void *self, const rodeo_limiter_batch *batch) {
    flag_left(self, batch);
    for (int lane = 0; lane < RODEO_LANES; lane++)
        for (int i = VARS; batch->troubled[lane] && i < VARS * MODES; i++)
            batch->modes[i / VARS][i % VARS][lane] = 0;
}

static void viscous_left(const void *self, const rodeo_viscosity_batch *batch) {
    (void)self;
    for (int lane = 0; lane < RODEO_LANES; lane++)
        batch->viscosity[lane] = is_left(batch->cell[lane]) ? VISCOSITY : 0;
}

static const void *viscous_ability(const char *name) {
    static const rodeo_viscosity_ops ops = {.size = sizeof ops, .viscosity = viscous_left};
    return strcmp(name, RODEO_VISCOSITY_ABILITY) == 0 ? &ops : NULL;
}

static rodeo_status setup_subcells(void *self, rodeo_subcell_host *host) {
    (void)self;
    host->divisions = DIVISIONS;
    host->rungs = bench.rungs;
    return RODEO_OK;
}

static int start_smooth(const void *self, int32_t cell, double (*subcells)[VARS],
                        double (*modes)[VARS]) {
    (void)self, (void)cell, (void)subcells, (void)modes;
    return 0;
}

/* The traces are the previous polynomial's values. */
static void begin(const void *self, const rodeo_subcell_job *job) {
    (void)self;
    for (int i = 0; i < 3 * DIVISIONS; i++) {
        const vec from = vec_of(edge_start(bench.view->mesh, job->cell, i / DIVISIONS));
        const vec to = vec_of(edge_end(bench.view->mesh, job->cell, i / DIVISIONS));
        const vec at = from + (i % DIVISIONS + 0.5) / DIVISIONS * (to - from);
        double *trace = job->trace[i];
        scheme_sample(bench.flow.scheme, job->cell, 1, &(double){at[0]}, &(double){at[1]},
                      (double *[]){trace, trace + 1, trace + 2, trace + 3});
    }
}

static void flux(const void *self, int32_t rung, const rodeo_flux_batch *batch) {
    bench.top_rung = rung > bench.top_rung ? rung : bench.top_rung;
    for (size_t i = 0; i < batch->count; i++)
        bench.jumps += fabs(batch->left[RHO][i] - batch->right[RHO][i]);
    stand_in_flux(self, batch);
}

/* The whole cell is one finite volume. */
static int finish(const void *self, const rodeo_subcell_job *job, double (*subcells)[VARS],
                  double (*modes)[VARS]) {
    (void)self;
    bench.view->previous(bench.view, job->cell, modes);
    memset(modes + 1, 0, (MODES - 1) * sizeof *modes);
    for (int i = 0; i < 3 * DIVISIONS; i++)
        for (int v = 0; v < VARS; v++)
            modes[0][v] -=
                job->step * job->outflow[i][v] / mesh_cell_area(bench.view->mesh, job->cell);
    for (int s = 0; s < DIVISIONS * DIVISIONS; s++)
        memcpy(subcells[s], modes[0], sizeof *modes);
    return job->rung >= bench.sound_rung;
}

static const void *subcell_ability(const char *name) {
    static const rodeo_subcell_ops ops = {sizeof ops,     setup_subcells, start_smooth,
                                          .begin = begin, .flux = flux,   .finish = finish};
    return strcmp(name, RODEO_SUBCELL_ABILITY) == 0 ? &ops : NULL;
}

static void start(void (*limit)(const void *, const rodeo_limiter_batch *),
                  const void *(*ability)(const char *), int rungs, int sound_rung) {
    static rodeo_limiter_ops ops;
    static rodeo_plugin plugin;
    ops = (rodeo_limiter_ops){.size = sizeof ops, .setup = setup, .limit = limit};
    plugin = (rodeo_plugin){.name = "left", .ops = &ops, .ability = ability};
    bench =
        (struct bench){box_problem(DEGREE, 4, linear), .rungs = rungs, .sound_rung = sound_rung};
    bench.problem.limiter = stand_in(&plugin);
    flow_start(&bench.flow, &bench.problem);
    bench.limiting = limiting_create(&bench.problem, bench.flow.domain, &bench.flow.physics,
                                     bench.flow.scheme, &bench.error);
    scheme_solution_changed(bench.flow.scheme);
}

static int tear_down(void **unused) {
    (void)unused;
    limiting_free(bench.limiting);
    flow_free(&bench.flow);
    expression_free(bench.problem.initial);
    return 0;
}

/* Whatever becomes of it, the walls must keep mass and energy. */
static bool step(void) {
    struct scheme *scheme = bench.flow.scheme;
    double before[VARS], after[VARS];
    scheme_totals(scheme, before);
    const bool ok = step_advance(scheme, bench.limiting, 0, scheme_time_step(scheme), &bench.error);
    scheme_totals(scheme, after);
    assert_near(after[RHO], before[RHO], 1e-14);
    assert_near(after[RHO_E], before[RHO_E], 1e-14);
    return ok;
}

static void assert_flat_on_the_left(void) {
    for (int32_t cell = 0; cell < bench.view->mesh->owned; cell++) {
        double modes[MODES][VARS];
        scheme_get(bench.flow.scheme, cell, modes);
        assert_int_equal(modes[1][RHO] == 0 && modes[2][RHO] == 0, is_left(cell));
    }
}

static void a_plain_limiter_changes_the_start_and_each_step(void **unused) {
    (void)unused;
    start(flatten_left, NULL, 0, 0);
    assert_false(limiting_is_smooth(bench.limiting));
    limiting_start(bench.limiting, false);
    scheme_solution_changed(bench.flow.scheme);
    assert_flat_on_the_left();
    assert_true(step());
    assert_flat_on_the_left();
    assert_int_equal(limiting_changed_cells(bench.limiting), LEFT_CELLS);
}

/* The rate of rodeo/viscous_limiter.h. */
static double decay_of(int32_t cell, int mode) {
    const int n = (mode >= RODEO_MODES(0)) + (mode >= RODEO_MODES(1));
    return is_left(cell)
               ? 2 * n * (n + 2) * VISCOSITY / pow(mesh_cell_size(bench.view->mesh, cell), 2)
               : 0;
}

static void a_viscosity_adds_its_rate_for_the_given_modes(void **unused) {
    (void)unused;
    start(pass_all, viscous_ability, 0, 0);
    assert_true(limiting_is_smooth(bench.limiting));
    const int width = bench.view->width;
    for (int32_t cell = 0; cell < bench.view->mesh->owned; cell++) {
        double modes[MODES * VARS * RODEO_LANES], rate[LENGTH(modes)];
        for (size_t i = 0; i < LENGTH(modes); i++)
            rate[i] = modes[i] = 2 + sin((double)i);
        limiting_add_rate(bench.limiting, false, bench.view->place[cell] / width, modes, rate);
        for (int row = 0; row < MODES * VARS; row++) {
            const int i = row * width + bench.view->place[cell] % width;
            assert_near(rate[i], modes[i] * (1 - decay_of(cell, row / VARS)), 1e-13);
        }
    }
    assert_int_equal(limiting_changed_cells(bench.limiting), 0);
    limiting_hold(bench.limiting);
    assert_int_equal(limiting_changed_cells(bench.limiting), LEFT_CELLS);
}

static void a_step_takes_the_viscosity_implicitly(void **unused) {
    (void)unused;
    start(pass_all, viscous_ability, 0, 0);
    struct flow plain;
    flow_start(&plain, &bench.problem);
    const double length = scheme_time_step(plain.scheme);
    assert_true(step_advance(plain.scheme, NULL, 0, length, &bench.error));
    assert_true(step());
    for (int32_t cell = 0; cell < bench.view->mesh->owned; cell++) {
        double with[MODES][VARS], without[MODES][VARS];
        scheme_get(bench.flow.scheme, cell, with);
        scheme_get(plain.scheme, cell, without);
        for (int m = 0; m < MODES; m++)
            assert_near(with[m][RHO], without[m][RHO] / (1 + length * decay_of(cell, m)), 1e-15);
    }
    assert_int_equal(limiting_changed_cells(bench.limiting), LEFT_CELLS);
    flow_free(&plain);
}

static void troubled_cells_climb_the_rungs_and_conserve(void **unused) {
    (void)unused;
    start(flag_left, subcell_ability, 3, 2);
    assert_true(step());
    assert_int_equal(bench.top_rung, 2);
    assert_near(bench.jumps, 0, 1e-11); /* the two sides' segments are paired rightly */
    assert_flat_on_the_left();
    for (int32_t cell = 0; cell < bench.view->mesh->owned; cell++)
        assert_int_equal(scheme_subcells(bench.flow.scheme, cell) != NULL, is_left(cell));
    assert_true(step());
}

static void a_failure_on_the_last_rung_takes_the_step_back(void **unused) {
    (void)unused;
    start(flag_left, subcell_ability, 2, 3);
    assert_false(step());
    for (int32_t cell = 0; cell < bench.view->mesh->owned; cell++)
        assert_null(scheme_subcells(bench.flow.scheme, cell));
}

static void subcells_without_a_rung_are_refused(void **unused) {
    (void)unused;
    start(flag_left, subcell_ability, 0, 0);
    assert_null(bench.limiting);
    assert_non_null(strstr(bench.error.message, "3 divisions and 0 rungs"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_teardown(a_plain_limiter_changes_the_start_and_each_step, tear_down),
        cmocka_unit_test_teardown(a_viscosity_adds_its_rate_for_the_given_modes, tear_down),
        cmocka_unit_test_teardown(a_step_takes_the_viscosity_implicitly, tear_down),
        cmocka_unit_test_teardown(troubled_cells_climb_the_rungs_and_conserve, tear_down),
        cmocka_unit_test_teardown(a_failure_on_the_last_rung_takes_the_step_back, tear_down),
        cmocka_unit_test_teardown(subcells_without_a_rung_are_refused, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
