/* The difference of two runs' densities as a picture, one pixel for each point of the grid. */
#ifndef TOOLS_HEATMAP_H
#define TOOLS_HEATMAP_H

#include "compare/comparison.h"

/* The colours of -scale, 0 and +scale, for CSS. */
#define HEATMAP_COLOURS "#2166ac, #f7f7f7, #b2182b"

/* Writes a PNG of a - b. */
void write_heatmap(FILE *stream, const struct grid *grid, const struct run *a, const struct run *b,
                   double scale);

#endif
