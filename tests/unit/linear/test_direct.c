/* The sparse direct solver, on a grid of groups of unequal sizes. */
#include "../check.h"
#include "linear/direct.h"

#include <string.h>

enum { SIDE = 24, GROUPS = SIDE * SIDE + 1, MOST_BLOCKS = 6 * GROUPS };

/* The last group has no block. Each own block comes in two parts, and needs pivoting. */
static struct {
    int32_t size[GROUPS], blocks, place[MOST_BLOCKS][2];
    float diagonal;
} grid;

static float entry_of(int32_t block, int i, int j) {
    const bool own = grid.place[block][0] == grid.place[block][1];
    return own && i == (j ^ 1) ? grid.diagonal
                               : grid.diagonal / 30 * sinf((float)(block + 3 * i * j + i));
}

static void add(const void *unused, int32_t block, struct window to) {
    (void)unused;
    for (int j = 0; j < grid.size[grid.place[block][1]]; j++)
        for (int i = 0; i < grid.size[grid.place[block][0]]; i++)
            to.at[j * to.stride + i] += entry_of(block, i, j);
}

static void subtract_product(const void *unused, int32_t block, bool transposed, const double *in,
                             double *out) {
    (void)unused;
    for (int j = 0; j < grid.size[grid.place[block][1]]; j++)
        for (int i = 0; i < grid.size[grid.place[block][0]]; i++)
            out[transposed ? j : i] -= entry_of(block, i, j) * in[transposed ? i : j];
}

static int set_up(void **unused) {
    (void)unused;
    for (int g = 0; g < SIDE * SIDE; g++) {
        grid.size[g] = g == 7 ? 84 : 4 + 4 * (g * g % 5);
        const int other[] = {g, g, g % SIDE ? g - 1 : -1, g % 3 ? g + 1 : -1, g - SIDE, g + SIDE};
        for (size_t k = 0; k < LENGTH(other); k++)
            if (other[k] >= 0 && other[k] < SIDE * SIDE)
                memcpy(grid.place[grid.blocks++], (int32_t[]){g, other[k]}, sizeof *grid.place);
    }
    return 0;
}

static struct direct *create(struct arena *arena, bool lean, int threads) {
    return direct_create(arena, &(struct block_matrix){GROUPS,
                                                       grid.size,
                                                       NULL,
                                                       grid.blocks,
                                                       grid.place,
                                                       {add, lean ? subtract_product : NULL, NULL},
                                                       threads});
}

/* Returns a digest of the bits. */
static double assert_solves(const struct direct *direct, bool transposed) {
    double x[84], digest = 0;
    for (size_t i = 0; i < LENGTH(x); i++)
        x[i] = cos((double)i);
    direct_clear(direct);
    for (int32_t b = 0; b < grid.blocks; b++)
        subtract_product(NULL, b, transposed, x, direct_values(direct, grid.place[b][transposed]));
    direct_solve(direct, transposed);
    for (int g = 0; g < SIDE * SIDE; g++)
        for (int i = 0; i < grid.size[g]; i++) {
            assert_near(direct_values(direct, g)[i], -x[i], 1e-5);
            digest += direct_values(direct, g)[i] + x[i];
        }
    return digest;
}

static void factors_follow_the_values_on_any_number_of_threads(void **unused) {
    (void)unused;
    for (int lean = 0; lean < 2; lean++) {
        SCOPED_BY(pages_free) struct pages pages = {0};
        SCOPED_ARENA(arena);
        struct direct *direct[] = {create(&arena, lean, 1), create(&arena, lean, 3)};
        for (int transposed = 0; transposed < 2; transposed++) {
            double digest[2];
            grid.diagonal = transposed ? -3 : 2;
            for (int i = 0; i < 2; i++) {
                assert_true(direct_factor(direct[i], &pages, &(struct error){0}));
                digest[i] = assert_solves(direct[i], transposed);
            }
            assert_true(digest[0] == digest[1]);
        }
    }
}

static void a_singular_matrix_is_refused(void **unused) {
    (void)unused;
    SCOPED_BY(pages_free) struct pages pages = {0};
    SCOPED_ARENA(arena);
    struct error error;
    grid.diagonal = 0;
    assert_false(direct_factor(create(&arena, true, 2), &pages, &error));
    assert_string_equal(error.message, "the matrix is singular or not finite");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(factors_follow_the_values_on_any_number_of_threads),
        cmocka_unit_test(a_singular_matrix_is_refused)};
    return cmocka_run_group_tests(tests, set_up, NULL);
}
