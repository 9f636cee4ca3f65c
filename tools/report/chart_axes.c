/* A chart's frame, grid, numbers and titles. */
#include "report/chart.h"

#include "base/memory.h"
#include "report/quoting.h"

#include <math.h>
#include <string.h>

double chart_pixel(const struct chart_frame *frame, int d, double value) {
    const double part = (value - frame->low[d]) / (frame->high[d] - frame->low[d]);
    if (d == 0)
        return CHART_LEFT + part * (CHART_RIGHT - CHART_LEFT);
    return CHART_TOP + (frame->chart->downwards ? part : 1 - part) * (CHART_BOTTOM - CHART_TOP);
}

/* Without a label, a fainter line. */
static void draw_tick(struct pen *pen, const struct chart_frame *frame, int d, double value,
                      const char *label) {
    const double at = chart_pixel(frame, d, value);
    if (value < frame->low[d] || value > frame->high[d])
        return;
    const struct stroke stroke = {label ? 0xd5d5d5 : 0xf0f0f0, 1, 0};
    if (d == 0)
        pen_line(pen, stroke, at, CHART_TOP, at, CHART_BOTTOM);
    else
        pen_line(pen, stroke, CHART_LEFT, at, CHART_RIGHT, at);
    if (label)
        pen_text(pen, CHART_INK, d == 0 ? ANCHOR_MIDDLE : ANCHOR_END, d == 0 ? at : CHART_LEFT - 6,
                 d == 0 ? CHART_BOTTOM + 17 : at + 4, label);
}

static void spell_power(char label[32], int digit, int power) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    char exponent[16];
    snprintf(exponent, sizeof exponent, "%d", power);
    char *end = label + snprintf(label, 32, digit > 1 ? "%d×10" : "10", digit);
    for (const char *at = exponent; *at; at++)
        end = stpcpy(end, *at == '-' ? "⁻" : raised[*at - '0']);
}

static void draw_decades(struct pen *pen, const struct chart_frame *frame, int d) {
    const double decades = frame->high[d] - frame->low[d];
    const int stride = 1 + (int)(decades / 12);
    for (int power = (int)floor(frame->low[d]); power <= frame->high[d]; power++)
        for (int digit = 1; digit <= (decades < 4 ? 9 : 1) && power % stride == 0; digit++) {
            char label[32];
            if (frame->low[d] > -4 && frame->high[d] < 5)
                snprintf(label, sizeof label, "%g", digit * pow(10, power));
            else
                spell_power(label, digit, power);
            const bool labelled = digit == 1 ||
                                  (decades < 0.8 && (d == 1 || digit % 2 == 0 || digit < 6)) ||
                                  (decades < 2.5 && (digit == 2 || digit == 5));
            draw_tick(pen, frame, d, power + log10(digit), labelled ? label : NULL);
        }
}

static void draw_steps(struct pen *pen, const struct chart_frame *frame, int d) {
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
        draw_tick(pen, frame, d, value, label);
    }
}

/* The title, with the results' names in the field's words. The caller frees it. */
static char *spell_out(const char *title) {
    static const char *const words[][2] = {{"L2", "L²"},
                                           {"rho", "density ρ"},
                                           {"rho_u", "momentum ρu"},
                                           {"rho_v", "momentum ρv"},
                                           {"rho_E", "energy ρE"},
                                           {"u", "velocity u"},
                                           {"v", "velocity v"},
                                           {"p", "pressure p"},
                                           {"time", "time t"},
                                           {"seconds", "computing time (s)"},
                                           {"cl", "lift coefficient cl"},
                                           {"cd", "drag coefficient cd"},
                                           {"cm", "moment coefficient cm"},
                                           {"fx", "force fx"},
                                           {"fy", "force fy"},
                                           {"degree", "polynomial degree M"},
                                           {"time.cfl", "CFL number"},
                                           {"free_stream.alpha", "angle of attack α (°)"},
                                           {"free_stream.mach", "Mach number"},
                                           {"free_stream.reynolds", "Reynolds number"}};
    char *text = NULL, *rest = NULL;
    size_t length = 0;
    FILE *out = open_text(&text, &length);
    SCOPED char *copy = format_text("%s", title);
    for (const char *word = strtok_r(copy, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
        size_t i = 0;
        while (i < LENGTH(words) && strcmp(word, words[i][0]) != 0)
            i++;
        fprintf(out, "%s%s", ftell(out) ? " " : "", i < LENGTH(words) ? words[i][1] : word);
    }
    fclose(out);
    return text;
}

void chart_draw_axes(struct pen *pen, const struct chart_frame *frame) {
    for (int d = 0; d < 2; d++)
        (frame->chart->logarithmic[d] ? draw_decades : draw_steps)(pen, frame, d);
    const double x[] = {CHART_LEFT, CHART_RIGHT}, y[] = {CHART_TOP, CHART_BOTTOM};
    for (int i = 0; i < 2; i++) {
        pen_line(pen, (struct stroke){0x555555, 1, 0}, x[i], y[0], x[i], y[1]);
        pen_line(pen, (struct stroke){0x555555, 1, 0}, x[0], y[i], x[1], y[i]);
    }
    SCOPED char *across = spell_out(frame->chart->title[0]);
    SCOPED char *up = spell_out(frame->chart->title[1]);
    pen_text(pen, CHART_INK, ANCHOR_MIDDLE, (x[0] + x[1]) / 2, y[1] + 37, across);
    pen_text(pen, CHART_INK, ANCHOR_UPRIGHT, 14, (y[0] + y[1]) / 2, up);
}
