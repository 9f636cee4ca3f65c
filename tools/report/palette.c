#include "report/palette.h"

#include <math.h>

enum { STOPS = 7 };

/* As in the png plugin's pictures. */
static const uint32_t ramps[][STOPS] = {
    [SPECTRUM] = {0x2c2070, 0x2f4f9e, 0x277fae, 0x2aa79b, 0x6cc66f, 0xc3dc55, 0xfdef7c},
    [DIVERGING] = {0x1f3f8f, 0x4a84c4, 0xa5c8e4, 0xf7f7f5, 0xf2b596, 0xd9644a, 0x961c28},
};

uint32_t palette_colour(enum palette palette, double fraction) {
    const int stop = (int)fmin(fraction * (STOPS - 1), STOPS - 2);
    const double part = fraction * (STOPS - 1) - stop;
    const uint32_t *ramp = ramps[palette] + stop;
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |= (uint32_t)lround((1 - part) * (ramp[0] >> shift & 255) +
                                   part * (ramp[1] >> shift & 255))
                  << shift;
    return colour;
}

uint32_t band_colour(enum palette palette, int band) {
    return band == OUTSIDE ? 0xbbbbbb : palette_colour(palette, band / (BANDS - 1.0));
}

void put_palette(FILE *stream, enum palette palette) {
    fputs("linear-gradient(to right", stream);
    for (int band = 0; band < BANDS; band++)
        fprintf(stream, ", #%06x 0 %g%%", band_colour(palette, band), 100.0 * (band + 1) / BANDS);
    fputc(')', stream);
}
