/* The transfer of a solution between meshes of the unit square. */
#include "stand_ins.h"

#include "dg/transfer/parts.h"

static const char *const quadratic[VARS] = {"1 + x * y", "0", "0", "2 - x^2 + y"};
static const char *const steep[VARS] = {"1 + 0.6 * tanh(12 * (x - 0.4))", "y", "-x", "1 + x"};
static const char *const at_rest[VARS] = {"1", "0", "0", "1"};

struct box_flow {
    struct problem problem;
    struct flow flow;
    struct discretization at;
};

static void start(struct box_flow *box, int degree, int cells, const char *const initial[VARS]) {
    box->problem = box_problem(degree, cells, initial);
    flow_start(&box->flow, &box->problem);
    box->at = (struct discretization){&box->problem, box->flow.domain, box->flow.scheme};
}

static void end(struct box_flow *box) {
    flow_free(&box->flow);
    expression_free(box->problem.initial);
}

/* The cells with an id below `kept` are the same in both meshes. */
static void transfer(const struct box_flow *from, const struct box_flow *to, int32_t kept) {
    const rodeo_mesh *mesh = from->flow.domain->mesh;
    int32_t *new_id = allocate(mesh->owned, sizeof *new_id);
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        new_id[cell] = mesh->id[cell] < kept ? mesh->id[cell] : -1;
    transfer_between(from->at, to->at, NULL, new_id);
    scheme_solution_changed(to->at.scheme);
    free(new_id);
}

/* Of the cells with an id below `ids`, on two like meshes. */
static void assert_same_modes(const struct box_flow *a, const struct box_flow *b, int32_t ids,
                              double tolerance) {
    const rodeo_mesh *mesh = a->at.domain->mesh;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        double ours[RODEO_MAX_MODES][VARS], theirs[RODEO_MAX_MODES][VARS];
        scheme_get(a->at.scheme, cell, ours);
        scheme_get(b->at.scheme, cell, theirs);
        for (int i = 0; mesh->id[cell] < ids && i < VARS * RODEO_MODES(a->problem.degree); i++)
            assert_near(ours[i / VARS][i % VARS], theirs[i / VARS][i % VARS], tolerance);
    }
}

static void a_polynomial_survives_an_unrelated_mesh(void **unused) {
    (void)unused;
    struct box_flow from, to, exact;
    start(&from, 2, 3, quadratic);
    start(&to, 3, 5, at_rest);
    start(&exact, 3, 5, quadratic);
    transfer(&from, &to, 0);
    assert_same_modes(&to, &exact, INT32_MAX, 1e-13);
    end(&from);
    end(&to);
    end(&exact);
}

static void totals_survive_a_coarser_mesh_and_a_lower_degree(void **unused) {
    (void)unused;
    struct box_flow from, to;
    start(&from, 3, 7, steep);
    start(&to, 1, 4, at_rest);
    transfer(&from, &to, 0);
    double before[VARS], after[VARS];
    scheme_totals(from.at.scheme, before);
    scheme_totals(to.at.scheme, after);
    for (int v = 0; v < VARS; v++)
        assert_near(after[v], before[v], 1e-14);
    end(&from);
    end(&to);
}

static void cells_that_stay_keep_their_bits(void **unused) {
    (void)unused;
    struct box_flow from, to;
    start(&from, 2, 6, steep);
    start(&to, 2, 6, at_rest);
    transfer(&from, &to, 30);
    assert_same_modes(&to, &from, 30, 0);
    assert_same_modes(&to, &from, INT32_MAX, 1e-13);
    end(&from);
    end(&to);
}

/* One troubled donor, which holds the whole square in its first subcell or covers only a corner. */
static int64_t transfer_one(const struct box_flow *to, double size) {
    const double mean[1][VARS] = {{2, 0, 0, 5}};
    const double subcells[4][VARS] = {{5, 0, 0, 5}, {1, 0, 0, 5}, {1, 0, 0, 5}, {1, 0, 0, 5}};
    struct donors donors = {.degree = 0, .divisions = 2};
    donors_add(&donors, &(struct donor){.corner = {{0, 0}, {size, 0}, {0, size}}}, mean, subcells,
               NULL);
    const int64_t beyond = transfer_from(&donors, to->at);
    scheme_solution_changed(to->at.scheme);
    free(donors.bytes);
    return beyond;
}

static void a_troubled_donor_gives_its_subcells(void **unused) {
    (void)unused;
    struct box_flow to;
    start(&to, 1, 2, at_rest);
    assert_int_equal(transfer_one(&to, 4), 0);
    double totals[VARS];
    scheme_totals(to.at.scheme, totals);
    assert_near(totals[RHO], 5, 1e-13);
    end(&to);
}

static void cells_beyond_the_donors_are_counted_and_filled(void **unused) {
    (void)unused;
    struct box_flow to;
    start(&to, 1, 2, at_rest);
    assert_int_equal(transfer_one(&to, 0.1), 8);
    double totals[VARS];
    scheme_totals(to.at.scheme, totals);
    assert_near(totals[RHO_E], 5, 1e-13);
    end(&to);
}

static void scaling_lifts_the_density_and_keeps_the_mean(void **unused) {
    (void)unused;
    const double mean[VARS] = {1, 0, 0, 2.5};
    double state[2][VARS] = {{-1, 0, 0, 2.5}, {3, 0, 0, 2.5}};
    struct bounds bounds = bounds_positive(GAMMA, mean);
    bounds_admit(&bounds, state[0]);
    bounds_admit(&bounds, state[1]);
    bounds_shrink(&bounds, 2, false, state);
    assert_near(state[0][RHO], 0.01, 1e-15);
    assert_near(state[1][RHO], 1.99, 1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_polynomial_survives_an_unrelated_mesh),
        cmocka_unit_test(totals_survive_a_coarser_mesh_and_a_lower_degree),
        cmocka_unit_test(cells_that_stay_keep_their_bits),
        cmocka_unit_test(a_troubled_donor_gives_its_subcells),
        cmocka_unit_test(cells_beyond_the_donors_are_counted_and_filled),
        cmocka_unit_test(scaling_lifts_the_density_and_keeps_the_mean),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
