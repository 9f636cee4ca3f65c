/* Values on a grid as a picture, one pixel for each point. */
#ifndef TOOLS_HEATMAP_H
#define TOOLS_HEATMAP_H

#include "compare/comparison.h"
#include "report/palette.h"

/* Writes a PNG of fractions of the scale, which are NaN outside the fluid. */
void write_heatmap(FILE *stream, const struct grid *grid, enum palette palette,
                   const double *fraction);

#endif
