/* Values become colours and contour lines. */
#include "png.h"

#define STOPS 7
#define SCHLIEREN_CONTRAST 12
#define CONTOUR_SHADE 0.6

/* The spectrum grows steadily lighter, so it can be read in grey and by the colour-blind. */
static const uint32_t ramps[][STOPS] = {
    [COLORS_SPECTRUM] = {0x2c2070, 0x2f4f9e, 0x277fae, 0x2aa79b, 0x6cc66f, 0xc3dc55, 0xfdef7c},
    [COLORS_GRAY] = {0x202020, 0x434343, 0x666666, 0x898989, 0xacacac, 0xcfcfcf, 0xf2f2f2},
    [COLORS_DIVERGING] = {0x1f3f8f, 0x4a84c4, 0xa5c8e4, 0xf7f7f5, 0xf2b596, 0xd9644a, 0x961c28},
    [COLORS_SCHLIEREN] = {0xffffff, 0xd5d5d5, 0xaaaaaa, 0x808080, 0x555555, 0x2b2b2b, 0x000000},
    [COLORS_FLAG] = {0xeef4fa, 0xeef4fa, 0xeef4fa, 0xd63a2f, 0xd63a2f, 0xd63a2f, 0xd63a2f},
};
static const double body_color[3] = {0.80, 0.80, 0.81}, no_number_color[3] = {1, 0, 1};

void scale_color(const struct scale *scale, double fraction, double color[3]) {
    fraction = fraction > 1 ? 1 : fraction > 0 ? fraction : 0;
    if (scale->colors == COLORS_SCHLIEREN && !scale->logarithmic)
        fraction = 1 - exp(-SCHLIEREN_CONTRAST * fraction);
    else if (scale->colors == COLORS_FLAG)
        fraction = round(fraction);
    const int stop = fraction < 1 ? (int)(fraction * (STOPS - 1)) : STOPS - 2;
    const double part = fraction * (STOPS - 1) - stop;
    const uint32_t *ramp = ramps[scale->colors] + stop;
    for (int c = 0, shift = 16; c < 3; c++, shift -= 8)
        color[c] = ((1 - part) * (ramp[0] >> shift & 255) + part * (ramp[1] >> shift & 255)) / 255;
}

/* How much of the pixel a contour covers. Contours lie in the middles of equal parts of the scale,
 * away from its ends, where uniform regions tend to be. */
static double contour_cover(const struct view *view, const struct scale *scale,
                            const double *pixels, int column, int row) {
    const double *pixel = pixels + (size_t)row * view->width + column;
    const double here = *pixel * scale->contours - 0.5;
    const double beside[4] = {column > 0 ? pixel[-1] : NO_FLUID,
                              column + 1 < view->width ? pixel[1] : NO_FLUID,
                              row > 0 ? pixel[-view->width] : NO_FLUID,
                              row + 1 < view->height ? pixel[view->width] : NO_FLUID};
    double nearness[2] = {0, 0}; /* 1 over the distance to a crossing, along each axis */
    for (int k = 0; k < 4; k++) {
        const double there = beside[k] * scale->contours - 0.5;
        const double contour =
            there > here ? fmax(floor(here) + 1, 0) : fmin(floor(here), scale->contours - 1);
        const double over = (there - here) / (contour - here);
        if (isfinite(there) && contour >= 0 && contour < scale->contours)
            nearness[k / 2] = fmax(nearness[k / 2], fabs(over));
    }
    const double squared = nearness[0] * nearness[0] + nearness[1] * nearness[1];
    return squared > 1 ? 1 - 1 / sqrt(squared) : 0;
}

static uint32_t pixel_color(const struct view *view, const struct scale *scale,
                            const double *pixels, int column, int row) {
    const double value = pixels[(size_t)row * view->width + column];
    double color[3], shade = 1;
    if (!isfinite(value)) {
        memcpy(color, value == NO_FLUID ? body_color : no_number_color, sizeof color);
    } else {
        scale_color(scale, value, color);
        if (scale->contours > 0)
            shade = 1 - CONTOUR_SHADE * contour_cover(view, scale, pixels, column, row);
    }
    uint32_t packed = 0;
    for (int c = 0; c < 3; c++)
        packed = packed << 8 | (uint32_t)lround(255 * shade * color[c]);
    return packed;
}

cairo_surface_t *paint_pixels(const struct view *view, const struct scale *scale,
                              const double *fractions) {
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, view->width, view->height);
    unsigned char *bytes = cairo_image_surface_get_data(image);
    const size_t stride = cairo_image_surface_get_stride(image);
    for (int row = 0; bytes && row < view->height; row++)
        for (int column = 0; column < view->width; column++)
            ((uint32_t *)(bytes + row * stride))[column] =
                pixel_color(view, scale, fractions, column, row);
    cairo_surface_mark_dirty(image);
    return image;
}
