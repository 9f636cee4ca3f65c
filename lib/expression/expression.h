/* Formulas such as "1 + 0.2*sin(pi*(x - t))", compiled once and evaluated at many points. */
#ifndef EXPRESSION_EXPRESSION_H
#define EXPRESSION_EXPRESSION_H

#include "base/error.h"
#include "base/state.h"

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

/* One or more formulas that are evaluated together. If they are allowed the time or the state, they
 * run on vectors. The others make meshes, and are pointwise: they are evaluated one point at a
 * time, so that their bits do not depend on the width of the processor's vectors. The C library's
 * functions may still differ in the last bit between its versions, and with a fused multiply-add.
 */
struct expression;

/* `definitions` may be NULL. NULL on failure. */
struct expression *expression_create(const struct definitions *definitions, unsigned variables,
                                     const char *const *texts, size_t count, struct error *error);
void expression_free(struct expression *expression);

/* Fills out[i][0..count) for each expression i. `t` may be NULL for time 0. Safe on the threads
 * of one OpenMP team. */
void expression_evaluate(const struct expression *expression, size_t count, const double *x,
                         const double *y, const double *t, double *const out[]);
/* The same, in a gas whose rho, u, v and p at those points are given. */
void expression_evaluate_in(const struct expression *expression, size_t count, const double *x,
                            const double *y, const double *t, const double *const gas[VARS],
                            double *const out[]);
/* The value of a single expression: in x and y, or with x standing for `s` or `theta`. */
double expression_value(const struct expression *expression, double x, double y);
bool expression_uses_time(const struct expression *expression);
bool expression_uses_state(const struct expression *expression);
bool expression_is_constant(const struct expression *expression);

/* The rest is for expressions that were allowed the time or the state. Their costliest parts that
 * depend on the place alone can be kept, which changes no bit of a result. This bounds the memory
 * for that. */
#define MAX_KEPT_PARTS 8
#define MAX_MOMENTS 8

struct places {
    size_t count;
    const double *x, *y;
    const double *kept; /* NULL, or a row for each part, `stride` values apart */
    size_t stride;
};

struct moments {
    const double *time;
    int times;               /* how many all the places share; with 0, each has one of its own */
    const double *gas[VARS]; /* rho, u, v and p at the places, if the expression uses the state */
};

/* A time for each place, or time 0 if `t` is NULL. */
static inline struct moments moments_of(const double *t) {
    static const double zero = 0;
    return (struct moments){.time = t ? t : &zero, .times = !t};
}

int expression_parts(const struct expression *expression);
/* Fills what then serves as `places->kept`. */
void expression_keep(const struct expression *expression, const struct places *places,
                     double *kept);
/* As expression_evaluate; the values of shared times follow each other, as out[i][time][place]. */
void expression_evaluate_at(const struct expression *expression, const struct places *places,
                            const struct moments *moments, double *const out[]);

#endif
