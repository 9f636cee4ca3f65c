/* Log-log plots of a comparison, as SVG that also stands alone. */
#ifndef TOOLS_PLOT_H
#define TOOLS_PLOT_H

#include "compare/columns.h"

struct plot {
    const struct column *x, *y;
    const char *x_title, *y_title;
    /* The slope that a first-order method would have; 0 for no reference slopes. */
    double slope_per_order;
};

/* Whether the runs give it something to show: two points with different x. */
bool plot_has_points(const struct plot *plot, const struct comparison *comparison);
/* A curve for each variant. */
void write_plot(FILE *stream, const struct plot *plot, const struct comparison *comparison);

#endif
