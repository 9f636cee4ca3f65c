#include "host/expressions.h"

#include "host/options.h"

#include <rodeo/gas.h>
#include <stdlib.h>

static void fault_note(struct error *fault, const struct error *found) {
#pragma omp critical(fault_note)
    if (fault->status == RODEO_OK)
        *fault = *found;
}

static void add_place(struct error *error, double x, double y, double t) {
    error_append(error, " at (%g, %g)", x, y);
    if (t != 0)
        error_append(error, " and time %g", t);
}

void fault_note_not_finite(struct error *fault, const char *key, double x, double y, double t) {
    struct error found;
    error_set(&found, RODEO_BAD_INPUT, "%s is not finite", key);
    add_place(&found, x, y, t);
    error_append(&found, "; it must be defined wherever it applies, for the whole run");
    fault_note(fault, &found);
}

static void make_conserved(double gamma, size_t count, double *const values[4]) {
    for (size_t i = 0; i < count; i++)
        rodeo_gas_put(gamma, (rodeo_gas){values[0][i], values[1][i], values[2][i], values[3][i]}, 1,
                      0, values, i);
}

void state_evaluate(const struct expression *state, double gamma, size_t count, const double *x,
                    const double *y, const double *t, double *const out[4]) {
    expression_evaluate(state, count, x, y, t, out);
    make_conserved(gamma, count, out);
}

static bool refuse_value(const char *key, const char *member, double value, double x, double y,
                         double t, const char *wanted, struct error *error) {
    error_set(error, RODEO_BAD_INPUT, "%s%s is %g", key, member, isnan(value) ? NAN : value);
    add_place(error, x, y, t);
    error_append(error, "; it must be %s everywhere", wanted);
    return false;
}

bool state_evaluate_checked(const struct expression *state, double gamma, const char *key,
                            size_t count, const double *x, const double *y, const double *t,
                            double *const out[4], struct error *error) {
    static const char *const member[] = {".rho", ".u", ".v", ".p"};
    expression_evaluate(state, count, x, y, t, out);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        for (int v = 0; ok && v < 4; v++) {
            const bool has_sign = v == 1 || v == 2;
            if (!isfinite(out[v][i]) || (!has_sign && out[v][i] <= 0))
                ok = refuse_value(key, member[v], out[v][i], x[i], y[i], t ? t[i] : 0,
                                  has_sign ? "finite" : "positive and finite", error);
        }
    make_conserved(gamma, count, out);
    return ok;
}

static bool number_evaluate_checked(const rodeo_expression *expression, size_t count,
                                    const double *x, const double *y, const double *t,
                                    double *const out[], struct error *error) {
    expression_evaluate(expression->compiled, count, x, y, t, out);
    for (size_t i = 0; i < count; i++)
        if (!option_allows(expression->option, out[0][i])) {
            char *wanted = option_describe_range(expression->option, "a finite number");
            refuse_value(expression->key, "", out[0][i], x[i], y[i], t ? t[i] : 0, wanted, error);
            free(wanted);
            return false;
        }
    return true;
}

void option_evaluate(const rodeo_expression *expression, size_t count, const double *x,
                     const double *y, const double *t, double *const out[]) {
    struct error found;
    if (!(expression->option->type == RODEO_STATE
              ? state_evaluate_checked(expression->compiled, expression->gamma, expression->key,
                                       count, x, y, t, out, &found)
              : number_evaluate_checked(expression, count, x, y, t, out, &found)))
        fault_note(expression->fault, &found);
}
