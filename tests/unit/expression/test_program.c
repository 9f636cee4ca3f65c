/* Expressions in time run on vectors. The pointwise ones, in x and y, are the judge. */
#include "../check.h"
#include "base/machine.h"
#include "base/memory.h"
#include "expression/compile/operations.h"
#include "expression/expression.h"

#include <float.h>
#include <stdio.h>
#include <string.h>

static const char *const isas[] = {"portable", "avx2", "avx512"};

static struct expression *make(const struct definitions *definitions, unsigned variables,
                               const char *text) {
    struct error error;
    struct expression *expression = expression_create(definitions, variables, &text, 1, &error);
    if (!expression)
        fail_msg("%s", error.message);
    return expression;
}

static unsigned draw(unsigned count) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (state >> 33) % count;
}
#define ANY(list) (list)[draw(LENGTH(list))]

/* Writes a formula without the functions whose last bits are free. Few brackets, so that precedence
 * counts. */
static char *write_formula(char *to, int depth) { /* NOLINT(misc-no-recursion) */
    static const char *const atoms[] = {"x",    "y",   "T",  "w",    "x",    "y",  "T",
                                        "0",    "1",   "2",  "0.1",  "3",    "-x", "-2",
                                        "-y^2", "x^3", "+T", "2^-1", "-2^2", "pi"};
    static const char *const forms[] = {
        "#+#",      "#-#",     "#*#",      "#/#",      "#+#",      "#-#",        "#*#",
        "(#)",      "(#)*#",   "(-(#))",   "(#<#)",    "(#>=#)",   "(#<=#==#)",  "(#>#!=#)",
        "#&&#",     "#||#",    "#?#:#",    "(#?#:#)",  "abs(#)",   "sqrt(#)",    "sign(#)",
        "floor(#)", "ceil(#)", "round(#)", "mod(#,#)", "min(#,#)", "max(#,#,#)", "min(#)"};
    if (depth == 0 || draw(6) == 0)
        return stpcpy(to, ANY(atoms));
    for (const char *form = ANY(forms); *form; form++)
        if (*form == '#')
            to = write_formula(to, depth - 1);
        else
            *to++ = *form;
    *to = '\0';
    return to;
}

static struct definitions *with_time(const char *time) {
    struct error error;
    struct definitions *definitions = definitions_create(1.4);
    assert_true(definitions_add(definitions, "T", time, &error));
    assert_true(definitions_add(definitions, "w", "x*y - T/3", &error));
    return definitions;
}

/* The sign of a zero counts, since atan2 turns it into pi or -pi. */
static bool identical(double a, double b) {
    return isnan(a) ? isnan(b) : a == b && !signbit(a) == !signbit(b);
}

static void arithmetic_has_the_pointwise_bits(void **state) {
    (void)state;
    enum { POINTS = 25 };
    const double grid[] = {0, 1, -0.5, 0.1, 2.7};
    double x[POINTS], y[POINTS], t[POINTS], got[POINTS];
    for (int i = 0; i < POINTS; i++) {
        x[i] = grid[i % 5];
        y[i] = grid[i / 5];
        t[i] = 0.3;
    }
    struct definitions *running = with_time("t"), *stopped = with_time("x == x ? 0.3 : 0");
    int compared = 0;
    for (int trial = 0; trial < 900; trial++) {
        char formula[4096];
        const char *text = formula;
        write_formula(formula, 1 + trial % 4);
        struct error error;
        struct expression *judge = expression_create(stopped, VARIABLES_XY, &text, 1, &error);
        if (!judge)
            continue;
        setenv("RODEO_ISA", isas[trial % 3], 1);
        isa_check(&(struct error){0});
        struct expression *program = make(running, VARIABLES_XYT, text);
        expression_evaluate(program, POINTS, x, y, t, (double *[]){got});
        for (int i = 0; i < POINTS; i++)
            if (!identical(got[i], expression_value(judge, x[i], y[i])))
                fail_msg("%s at (%g, %g) is %.17g, not %.17g", text, x[i], y[i], got[i],
                         expression_value(judge, x[i], y[i]));
        compared++;
        expression_free(judge);
        expression_free(program);
    }
    assert_true(compared > 700);
    definitions_free(running);
    definitions_free(stopped);
}

static void assert_near_pointwise(const char *text) {
    static const double values[] = {0,   1,    -1,  0.5,  -0.3, 2,     3,    M_PI / 2, 8,
                                    -40, 1e-9, 1e6, -720, -1e4, 1e-30, 1e30, INFINITY, NAN};
    enum { COUNT = LENGTH(values) * LENGTH(values) };
    double x[COUNT], y[COUNT], got[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        x[i] = values[i % LENGTH(values)];
        y[i] = values[i / LENGTH(values)];
    }
    struct expression *judge = make(NULL, VARIABLES_XY, text);
    for (size_t isa = 0; isa < LENGTH(isas); isa++) {
        setenv("RODEO_ISA", isas[isa], 1);
        isa_check(&(struct error){0});
        struct expression *program = make(NULL, VARIABLES_XYT, text);
        expression_evaluate(program, COUNT, x, y, NULL, (double *[]){got});
        for (size_t i = 0; i < COUNT; i++) {
            const double wanted = expression_value(judge, x[i], y[i]);
            if (!identical(got[i], wanted) &&
                !(isfinite(wanted) &&
                  fabs(got[i] - wanted) <= 5 * DBL_EPSILON * fabs(wanted) + DBL_TRUE_MIN))
                fail_msg("%s at (%g, %g) is %.17g, not %.17g", text, x[i], y[i], got[i], wanted);
        }
        expression_free(program);
    }
    expression_free(judge);
}

static void functions_and_powers_are_within_a_few_last_bits(void **state) {
    (void)state;
    char text[64];
    for (size_t i = 0; i < function_count; i++) {
        snprintf(text, sizeof text, "%s(%s)", functions[i].name,
                 functions[i].of_one ? "x" : "x, y");
        assert_near_pointwise(text);
    }
    for (int twice = -18; twice <= 18; twice++) {
        snprintf(text, sizeof text, "(x < -1e9 ? 0 : x)^%g", twice / 2.0);
        assert_near_pointwise(text);
    }
    assert_near_pointwise("2^-x^2");
    assert_near_pointwise("asin(sin(x)) < 2");
}

static void kept_parts_and_shared_times_change_no_bit(void **state) {
    (void)state;
    enum { COUNT = 301, TIMES = 5 };
    char waves[1000] = "exp(-(x - t)^2)";
    for (int k = 1; k <= 2 * MAX_KEPT_PARTS; k++)
        snprintf(waves + strlen(waves), 50, " + sin(%d*x + y)*cos(t/%d)", k, k);
    const char *const texts[] = {waves, "sqrt(t)", "tanh(x*y)", "3", "x", "rho*log(1 + y*y) + p*t"};
    enum { OUTPUTS = LENGTH(texts) };
    struct error error;
    unsetenv("RODEO_ISA");
    struct expression *expression =
        expression_create(NULL, VARIABLES_XYT | VARIABLES_STATE, texts, OUTPUTS, &error);
    assert_int_equal(expression_parts(expression), MAX_KEPT_PARTS);

    static double x[COUNT], y[COUNT], kept[MAX_KEPT_PARTS][COUNT], all[OUTPUTS][TIMES * COUNT];
    for (int i = 0; i < COUNT; i++) {
        x[i] = 0.01 * i;
        y[i] = cos(i);
    }
    const struct places places = {COUNT, x, y, kept[0], COUNT};
    const struct moments moments = {(const double[]){0, 0.1, 0.7, 2, 9}, TIMES, {y, y, y, x}};
    expression_keep(expression, &places, kept[0]);
    expression_evaluate_at(expression, &places, &moments,
                           (double *[]){all[0], all[1], all[2], all[3], all[4], all[5]});
    for (int i = 0; i < TIMES * COUNT; i++) {
        const double *at_x = x + i % COUNT, *at_y = y + i % COUNT, *t = moments.time + i / COUNT;
        double one[OUTPUTS], wanted = exp(-pow(*at_x - *t, 2));
        expression_evaluate_in(expression, 1, at_x, at_y, t,
                               (const double *[]){at_y, at_y, at_y, at_x},
                               (double *[]){one, one + 1, one + 2, one + 3, one + 4, one + 5});
        for (int o = 0; o < OUTPUTS; o++)
            assert_true(isfinite(one[o]) && identical(all[o][i], one[o]));
        for (int k = 1; k <= 2 * MAX_KEPT_PARTS; k++)
            wanted += sin(k * *at_x + *at_y) * cos(*t / k);
        assert_true(fabs(one[0] - wanted) < 1e-12);
        assert_true(fabs(one[5] - *at_y * log(1 + *at_y * *at_y) - *at_x * *t) < 1e-13);
    }
    expression_free(expression);
}

/* Each name doubles the length of the formula that it stands for. */
static void a_long_chain_of_names_is_no_burden(void **state) {
    (void)state;
    struct error error;
    struct definitions *definitions = definitions_create(1.4);
    char name[16] = "x", text[64];
    for (int i = 0; i < 1000; i++) {
        snprintf(text, sizeof text, "(%s + abs(%s))/2 + %s", name, name, i < 500 ? "y" : "t");
        snprintf(name, sizeof name, "a%d", i);
        assert_true(definitions_add(definitions, name, text, &error));
    }
    struct expression *expression = make(definitions, VARIABLES_XYT, name);
    double value = 0;
    expression_evaluate(expression, 1, &(double){1}, &(double){2}, &(double){4},
                        (double *[]){&value});
    assert_true(value == 3001);
    expression_free(expression);
    definitions_free(definitions);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arithmetic_has_the_pointwise_bits),
        cmocka_unit_test(functions_and_powers_are_within_a_few_last_bits),
        cmocka_unit_test(kept_parts_and_shared_times_change_no_bit),
        cmocka_unit_test(a_long_chain_of_names_is_no_burden),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
