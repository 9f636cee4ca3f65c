/* The dense algebra of rodeo/rod.h, against answers worked by hand. */
#include "../check.h"
#include "dg/scheme/rod/rod.h"

static void assert_all_near(const double *found, const double *right, int count) {
    for (int i = 0; i < count; i++)
        assert_near(found[i], right[i], 1e-14);
}

static void test_the_least_change_follows_its_norm_and_its_slack(void **state) {
    (void)state;
    const double rows[] = {1, 2}, stretched[] = {2, 0, 0, 1}, twice[] = {1, 2, 1, 2};
    double change[4];
    assert_true(rod_least_change(2, 1, rows, NULL, NULL, change));
    assert_all_near(change, (double[]){0.2, 0.4}, 2);
    assert_true(rod_least_change(2, 1, rows, stretched, NULL, change));
    assert_all_near(change, (double[]){0.5, 0.25}, 2);
    assert_true(rod_least_change(2, 1, rows, NULL, (double[]){5}, change));
    assert_all_near(change, (double[]){0.1, 0.2}, 2);
    assert_true(rod_least_change(2, 2, twice, NULL, NULL, change));
    assert_all_near(change, (double[]){0.1, 0.1, 0.2, 0.2}, 4);
    assert_false(rod_least_change(2, 1, (double[]){1, NAN}, NULL, NULL, change));
}

static void test_matrices_are_stored_by_rows(void **state) {
    (void)state;
    double inverse[6], right[] = {5, 1, 0, 2, 0, 1}, products[] = {4, 2, 2, 2};
    assert_true(rod_pseudo_inverse(3, 2, (double[]){1, 0, 0, 2, 0, 0}, 1e-9, inverse));
    assert_all_near(inverse, (double[]){1, 0, 0, 0, 0.5, 0}, 6);
    assert_true(rod_solve(2, 3, (double[]){1, 2, 0, 1}, right));
    assert_all_near(right, (double[]){1, 1, -2, 2, 0, 1}, 6);
    assert_false(rod_solve(2, 3, (double[]){1, 2, 2, 4}, right));
    assert_true(rod_orthonormalise(2, products));
    assert_all_near(products, (double[]){0.5, 0, -0.5, 1}, 4);
    assert_false(rod_orthonormalise(2, (double[]){1, 2, 2, 1}));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_the_least_change_follows_its_norm_and_its_slack),
        cmocka_unit_test(test_matrices_are_stored_by_rows)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
