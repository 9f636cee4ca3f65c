/* From a field's values to places on the colour bar. */
#include "png.h"

/* A field that varies by less than this share of its size shows only round-off. */
#define UNIFORM 1e-11
/* A least value below this share of the greatest is a zero but for round-off, as the speed of a gas
 * at rest is. Its decades would take up the whole bar. */
#define NEARLY_ZERO 1e-8
/* A logarithmic scale that reaches zero turns linear below this share of its size. */
#define KNEE 1e-3

void range_cover(double range[2], const double *pixels, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (isfinite(pixels[i])) {
            range[0] = pixels[i] < range[0] ? pixels[i] : range[0];
            range[1] = pixels[i] > range[1] ? pixels[i] : range[1];
        }
}

void scale_fit(struct scale *scale, const double range[2]) {
    double low = range[0], high = range[1];
    if (scale->colors == COLORS_FLAG || low > high) {
        low = 0;
        high = 1;
    } else if (scale->colors == COLORS_DIVERGING) {
        high = fmax(high, -low);
        low = -high;
    } else if (scale->colors == COLORS_SCHLIEREN ||
               (scale->logarithmic && low > 0 && low < NEARLY_ZERO * high)) {
        low = 0;
    }
    const double size = fmax(fabs(low), fabs(high));
    const double pad = high - low > UNIFORM * size ? 0 : size > 0 ? size / 100 : 1;
    scale->low = scale->colors == COLORS_SCHLIEREN ? low : low - pad;
    scale->high = high + pad;
    if (pad > 0)
        scale->contours = 0;
}

double scale_knee(const struct scale *scale) {
    if (scale->low > 0 || scale->high < 0)
        return fmin(fabs(scale->low), fabs(scale->high));
    return KNEE * fmax(-scale->low, scale->high);
}

/* The logarithm of the size beyond the knee, and its tangent through zero within. */
static double stretched(double value, double knee) {
    return fabs(value) <= knee ? value / knee : copysign(1 + log(fabs(value) / knee), value);
}

void scale_place(const struct scale *scale, double *values, size_t count) {
    const double knee = scale->logarithmic ? scale_knee(scale) : 0;
    const double low = knee > 0 ? stretched(scale->low, knee) : scale->low;
    const double high = knee > 0 ? stretched(scale->high, knee) : scale->high;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            values[i] = ((knee > 0 ? stretched(values[i], knee) : values[i]) - low) / (high - low);
}
