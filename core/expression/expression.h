/* The case file's expressions. */
#ifndef CORE_EXPRESSION_H
#define CORE_EXPRESSION_H

#include "base/error.h"

/* The most threads in a team that evaluates expressions. */
#define MAX_THREADS 1024

/* The variables that an expression may use, as a set. */
enum {
    VARIABLE_X = 1,
    VARIABLE_Y = 2,
    VARIABLE_T = 4,
    VARIABLE_S = 8,
    VARIABLE_THETA = 16,
    VARIABLES_STATE = 32, /* rho, u, v and p */
    VARIABLES_XY = VARIABLE_X | VARIABLE_Y,
    VARIABLES_XYT = VARIABLES_XY | VARIABLE_T
};

/* `gamma` and the names of a case's "define". */
struct definitions;
struct definitions *definitions_create(double gamma);
/* `text` may use any variable and the earlier definitions. */
bool definitions_add(struct definitions *definitions, const char *name, const char *text,
                     struct error *error);
void definitions_free(struct definitions *definitions);

/* One or more expressions that are evaluated together, with the case's definitions. */
struct expression;

/* `definitions` may be NULL; otherwise they must outlive the result. NULL on failure. */
struct expression *expression_create(const struct definitions *definitions, unsigned variables,
                                     const char *const *texts, size_t count, struct error *error);
void expression_free(struct expression *expression);

/* Fills out[i][0..count) for each expression i. `t` may be NULL for time 0. Safe on the threads
 * of one OpenMP team. */
void expression_evaluate(const struct expression *expression, size_t count, const double *x,
                         const double *y, const double *t, double *const out[]);
/* The same, in a gas whose rho, u, v and p at those points are given. */
void expression_evaluate_in(const struct expression *expression, size_t count, const double *x,
                            const double *y, const double *t, const double *const gas[4],
                            double *const out[]);
/* The value of a single expression: in x and y, or with x standing for `s` or `theta`. */
double expression_value(const struct expression *expression, double x, double y);
bool expression_uses_time(const struct expression *expression);
bool expression_uses_state(const struct expression *expression);
bool expression_is_constant(const struct expression *expression);

#endif
