/* The case file's expressions. */
#ifndef CORE_EXPRESSION_H
#define CORE_EXPRESSION_H

#include "base/error.h"

/* One or more expressions that are evaluated together, with the case's definitions. */
struct expression;

/* Fills out[i][0..count) for each expression i. `t` may be NULL for time 0. Safe on the threads
 * of one OpenMP team. */
void expression_evaluate(const struct expression *expression, size_t count, const double *x,
                         const double *y, const double *t, double *const out[]);
/* The value of a single expression: in x and y, or with x standing for `s` or `theta`. */
double expression_value(const struct expression *expression, double x, double y);
bool expression_uses_time(const struct expression *expression);

#endif
