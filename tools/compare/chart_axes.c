/* A chart's frame, grid, numbers and titles. */
#include "compare/chart.h"

#include "compare/quoting.h"

#include <math.h>

double chart_pixel(const struct chart_frame *frame, int d, double value) {
    const double part = (value - frame->low[d]) / (frame->high[d] - frame->low[d]);
    if (d == 0)
        return CHART_LEFT + part * (CHART_RIGHT - CHART_LEFT);
    return CHART_TOP + (frame->chart->downwards ? part : 1 - part) * (CHART_BOTTOM - CHART_TOP);
}

/* Without a label, a fainter line. */
static void draw_tick(FILE *out, const struct chart_frame *frame, int d, double value,
                      const char *label) {
    const double at = chart_pixel(frame, d, value);
    if (value < frame->low[d] || value > frame->high[d])
        return;
    fprintf(out, d == 0 ? "<path d='M%.1f %dV%d'" : "<path d='M%2$d %1$.1fH%3$d'", at,
            d == 0 ? CHART_TOP : CHART_LEFT, d == 0 ? CHART_BOTTOM : CHART_RIGHT);
    fprintf(out, " stroke='%s'/>\n", label ? "#d5d5d5" : "#f0f0f0");
    if (label)
        fprintf(out, "<text x='%.1f' y='%.1f' text-anchor='%s'>%s</text>\n",
                d == 0 ? at : CHART_LEFT - 6, d == 0 ? CHART_BOTTOM + 17 : at + 4,
                d == 0 ? "middle" : "end", label);
}

static void draw_decades(FILE *out, const struct chart_frame *frame, int d) {
    const double decades = frame->high[d] - frame->low[d];
    const int stride = 1 + (int)(decades / 12);
    for (int power = (int)floor(frame->low[d]); power <= frame->high[d]; power++)
        for (int digit = 1; digit <= (decades < 4 ? 9 : 1) && power % stride == 0; digit++) {
            char label[32];
            if (frame->low[d] > -4 && frame->high[d] < 5)
                snprintf(label, sizeof label, "%g", digit * pow(10, power));
            else
                snprintf(label, sizeof label, "%de%d", digit, power);
            const bool labelled = digit == 1 ||
                                  (decades < 0.8 && (d == 1 || digit % 2 == 0 || digit < 6)) ||
                                  (decades < 2.5 && (digit == 2 || digit == 5));
            draw_tick(out, frame, d, power + log10(digit), labelled ? label : NULL);
        }
}

static void draw_steps(FILE *out, const struct chart_frame *frame, int d) {
    const double low = frame->low[d], high = frame->high[d];
    const double size = fmax(fabs(low), fabs(high));
    const bool long_labels = d == 0 && (size > 100 * (high - low) || size < 0.01 || size > 1e5);
    const double least = (high - low) / (long_labels ? 5 : 10),
                 decade = pow(10, floor(log10(least)));
    const double step = decade * (least <= 2 * decade ? 2 : least <= 5 * decade ? 5 : 10);
    const double first = ceil(low / step);
    for (int i = 0; i <= 10; i++) {
        const double value = (first + i) * step;
        char label[32];
        snprintf(label, sizeof label, "%.12g", value == 0 ? 0 : value);
        draw_tick(out, frame, d, value, label);
    }
}

void chart_draw_axes(FILE *stream, const struct chart_frame *frame) {
    for (int d = 0; d < 2; d++)
        (frame->chart->logarithmic[d] ? draw_decades : draw_steps)(stream, frame, d);
    fprintf(stream, "<path d='M%d %dH%dV%dH%dz' fill='none' stroke='#555'/>\n", CHART_LEFT,
            CHART_TOP, CHART_RIGHT, CHART_BOTTOM, CHART_LEFT);
    fprintf(stream, "<text x='%d' y='%d' text-anchor='middle'>", (CHART_LEFT + CHART_RIGHT) / 2,
            CHART_BOTTOM + 37);
    put_markup(stream, frame->chart->title[0]);
    fprintf(stream, "</text>\n<text transform='translate(14 %d) rotate(-90)' text-anchor='middle'>",
            (CHART_TOP + CHART_BOTTOM) / 2);
    put_markup(stream, frame->chart->title[1]);
    fputs("</text>\n", stream);
}
