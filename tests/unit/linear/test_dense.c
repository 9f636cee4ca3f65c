/* Dense products and inverses, against sums written out. */
#include "../check.h"
#include "base/machine.h"
#include "linear/dense.h"

#include <stdlib.h>
#include <string.h>

enum { ROWS = 8, COLUMNS = 12 };

static void dense_products_are_added(void **unused) {
    (void)unused;
    float matrix[COLUMNS][ROWS];
    double in[COLUMNS];
    for (int j = 0; j < COLUMNS; j++) {
        in[j] = cos(j);
        for (int i = 0; i < ROWS; i++)
            matrix[j][i] = (float)sin(i * i + 3 * j);
    }
    for (int transposed = 0; transposed < 2; transposed++) {
        double out[COLUMNS] = {1, 2, 3}, expected[COLUMNS] = {1, 2, 3};
        for (int j = 0; j < COLUMNS; j++)
            for (int i = 0; i < ROWS; i++)
                expected[transposed ? j : i] -= 2 * matrix[j][i] * in[transposed ? i : j];
        dense_add(ROWS, COLUMNS, matrix[0], transposed, -2, in, out);
        for (int k = 0; k < COLUMNS; k++)
            assert_near(out[k], expected[k], 1e-14);
    }
}

/* The sizes leave a remainder in each direction, for any instruction set's tiles. */
static void a_matrix_times_its_inverse_is_one(void **unused) {
    (void)unused;
    enum { N = 77, STRIDE = DENSE_PADDED(N) };
    static float matrix[N][STRIDE], inverse[N][STRIDE], product[N][STRIDE];
    for (int j = 0; j < N; j++)
        for (int i = 0; i < N; i++)
            matrix[j][i] = i == j ? 0 : i == (j + 5) % N ? 20 : (float)sin(i * i + 3 * j);
    for (rodeo_isa isa = RODEO_PORTABLE; isa <= RODEO_AVX512; isa++) {
        setenv("RODEO_ISA", isa_name(isa), 1);
        isa_check(&(struct error){0});
        memcpy(inverse, matrix, sizeof matrix);
        memset(product, 0, sizeof product);
        assert_true(dense_invert(N, inverse[0]));
        dense_multiply(STRIDE, N, N, (struct window){matrix[0], STRIDE},
                       (struct window){inverse[0], STRIDE}, (struct window){product[0], STRIDE});
        for (int j = 0; j < N; j++)
            for (int i = 0; i < N; i++)
                assert_near(product[j][i], i == j, 1e-5);
    }
    matrix[3][8] = NAN;
    assert_false(dense_invert(N, matrix[0]));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(dense_products_are_added),
                                       cmocka_unit_test(a_matrix_times_its_inverse_is_one)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
