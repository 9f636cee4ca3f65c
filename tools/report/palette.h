/* Scales of colour. */
#ifndef TOOLS_PALETTE_H
#define TOOLS_PALETTE_H

#include <stdint.h>
#include <stdio.h>

enum palette { SPECTRUM, DIVERGING };

/* Few enough bands for their edges to serve as contours; odd, so that zero has its own. */
enum { BANDS = 25, OUTSIDE = BANDS };

/* As 0xRRGGBB, at a fraction of the scale. */
uint32_t palette_colour(enum palette palette, double fraction);
uint32_t band_colour(enum palette palette, int band);
/* Its bands, as a value for CSS's `background`. */
void put_palette(FILE *stream, enum palette palette);

#endif
