/* Values on a grid as a picture, one pixel for each point. */
#ifndef TOOLS_HEATMAP_H
#define TOOLS_HEATMAP_H

#include "compare/comparison.h"

#include <stdint.h>

enum palette { SPECTRUM, DIVERGING };

/* As 0xRRGGBB, at a fraction of the scale. */
uint32_t palette_colour(enum palette palette, double fraction);
/* Its bands, as a value for CSS's `background`. */
void put_palette(FILE *stream, enum palette palette);

/* Writes a PNG of fractions of the scale, which are NaN outside the fluid. */
void write_heatmap(FILE *stream, const struct grid *grid, enum palette palette,
                   const double *fraction);

#endif
