/* Follows the zero line of an expression in x and y. */
#ifndef CORE_TRACE_H
#define CORE_TRACE_H

#include "case/expression.h"
#include "shape/plane.h"

/* Where the expression has no value, as in the root of a negative number, it counts as positive. */
double level_at(const struct expression *level, vec point);
/* The zero between a point with a negative level and one without. */
vec level_zero(const struct expression *level, vec inside, vec outside);

/* Points on the line, with negative levels to their left. The line bends little from each to the
 * next, except where `corner` is set: that point and the next lie on the two sides of a corner,
 * and are a round-off apart. */
struct trace {
    int32_t points;
    struct trace_point {
        vec point;
        bool corner;
    } * at;
    bool closed; /* then the last point is the first; otherwise both are outside the window */
};

/* The caller frees trace->at, even after a failure. */
bool trace_level(struct trace *trace, const struct expression *level, vec start, struct box window,
                 struct error *error);

#endif
