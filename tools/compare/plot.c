#include "compare/plot.h"

#include "base/memory.h"
#include "compare/quoting.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 540, LEFT = 68, RIGHT = 524, TOP = 14, BOTTOM = 350 };
enum { LEGEND_TOP = 410, LEGEND_ROW = 20, LETTER_WIDTH = 7, LONGEST_LABEL = 60, HIGHEST_ORDER = 8 };

/* Okabe and Ito's colours, which the colour-blind can tell apart, and shapes for print. */
static const char *const colours[] = {"#d55e00", "#0072b2", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};
static const char *const markers[] = {"m-4 -4h8v8h-8z", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0z",
                                      "m0 -5l4.5 8h-9z", "m0 -6l6 6l-6 6l-6 -6z",
                                      "m0 5l4.5 -8h-9z"};

/* Positions are decimal logarithms until they are drawn. */
struct canvas {
    FILE *stream;
    const struct plot *plot;
    const struct comparison *comparison;
    double low[2], high[2];
};

static bool point_of(const struct plot *plot, const struct run *run, double point[2]) {
    point[0] = log10(column_value(plot->x, run));
    point[1] = log10(column_value(plot->y, run));
    return isfinite(point[0]) && isfinite(point[1]);
}

static void cover(struct canvas *canvas, const double point[2]) {
    for (int d = 0; d < 2; d++) {
        canvas->low[d] = fmin(canvas->low[d], point[d]);
        canvas->high[d] = fmax(canvas->high[d], point[d]);
    }
}

static struct canvas canvas_for(const struct plot *plot, const struct comparison *comparison) {
    struct canvas canvas = {NULL, plot, comparison, {INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    double point[2];
    for (size_t r = 0; r < comparison->done; r++)
        if (point_of(plot, &comparison->run[r], point))
            cover(&canvas, point);
    return canvas;
}

bool plot_has_points(const struct plot *plot, const struct comparison *comparison) {
    const struct canvas canvas = canvas_for(plot, comparison);
    return canvas.high[0] - canvas.low[0] > 1e-9;
}

static double pixel(const struct canvas *canvas, int d, double value) {
    const double part = (value - canvas->low[d]) / (canvas->high[d] - canvas->low[d]);
    return d == 0 ? LEFT + part * (RIGHT - LEFT) : BOTTOM - part * (BOTTOM - TOP);
}

static void draw_tick(const struct canvas *canvas, int d, int digit, int power, bool labelled) {
    const double value = power + log10(digit), at = pixel(canvas, d, value);
    if (value < canvas->low[d] || value > canvas->high[d])
        return;
    FILE *out = canvas->stream;
    fprintf(out, d == 0 ? "<path d='M%.1f %dV%d'" : "<path d='M%2$d %1$.1fH%3$d'", at,
            d == 0 ? TOP : LEFT, d == 0 ? BOTTOM : RIGHT);
    fprintf(out, " stroke='%s'/>\n", labelled ? "#d5d5d5" : "#f0f0f0");
    if (!labelled)
        return;
    fprintf(out, "<text x='%.1f' y='%.1f' text-anchor='%s'>", d == 0 ? at : LEFT - 6,
            d == 0 ? BOTTOM + 17 : at + 4, d == 0 ? "middle" : "end");
    if (canvas->low[d] > -4 && canvas->high[d] < 5)
        fprintf(out, "%g</text>\n", digit * pow(10, power));
    else
        fprintf(out, "%de%d</text>\n", digit, power);
}

static void draw_axes(const struct canvas *canvas) {
    FILE *out = canvas->stream;
    for (int d = 0; d < 2; d++) {
        const double decades = canvas->high[d] - canvas->low[d];
        const int stride = 1 + (int)(decades / 12);
        for (int power = (int)floor(canvas->low[d]); power <= canvas->high[d]; power++)
            for (int digit = 1; digit <= (decades < 4 ? 9 : 1) && power % stride == 0; digit++)
                draw_tick(canvas, d, digit, power,
                          digit == 1 || decades < 0.8 ||
                              (decades < 2.5 && (digit == 2 || digit == 5)));
    }
    fprintf(out, "<path d='M%d %dH%dV%dH%dz' fill='none' stroke='#555'/>\n", LEFT, TOP, RIGHT,
            BOTTOM, LEFT);
    fprintf(out, "<text x='%d' y='%d' text-anchor='middle'>%s</text>\n", (LEFT + RIGHT) / 2,
            BOTTOM + 37, canvas->plot->x_title);
    fprintf(out, "<text transform='translate(16 %d) rotate(-90)' text-anchor='middle'>%s</text>\n",
            (TOP + BOTTOM) / 2, canvas->plot->y_title);
}

/* A reference slope runs a little below the last segment of the lowest curve of its order. */
struct guide {
    bool used;
    double from[2], to[2];
};

static void add_guide(const struct canvas *canvas, const struct run *first, struct guide *guides) {
    const struct run *last = NULL;
    double point[2], before[2] = {NAN, NAN}, end[2] = {NAN, NAN};
    for (const struct run *run = first; run < first + canvas->comparison->rungs; run++)
        if (point_of(canvas->plot, run, point)) {
            for (int d = 0; d < 2; d++) {
                before[d] = end[d];
                end[d] = point[d];
            }
            last = run;
        }
    if (!last || !(fabs(end[0] - before[0]) > 1e-9))
        return;
    /* The column after an error is its order. */
    const double order = round(column_value(canvas->plot->y + 1, last));
    if (!(order >= 1 && order <= HIGHEST_ORDER))
        return;
    struct guide *guide = &guides[(int)order];
    const double y = end[1] - 0.05 * (canvas->high[1] - canvas->low[1]);
    const double rise = order * canvas->plot->slope_per_order * (before[0] - end[0]);
    if (!guide->used || y < guide->to[1])
        *guide = (struct guide){true, {before[0], y + rise}, {end[0], y}};
}

static void draw_guide(const struct canvas *canvas, const struct guide *guide, int order) {
    const double x[2] = {pixel(canvas, 0, guide->from[0]), pixel(canvas, 0, guide->to[0])};
    const double y[2] = {pixel(canvas, 1, guide->from[1]), pixel(canvas, 1, guide->to[1])};
    fprintf(canvas->stream,
            "<path d='M%.1f %.1fL%.1f %.1f' stroke='#777' stroke-dasharray='5 4'/>\n"
            "<text x='%.1f' y='%.1f' text-anchor='%s' fill='#666'>order %d</text>\n",
            x[0], y[0], x[1], y[1], (x[0] + x[1]) / 2, (y[0] + y[1]) / 2 + 14,
            canvas->plot->slope_per_order > 0 ? "start" : "end", order);
}

/* Open markers and dashes let a curve show through another that it coincides with. */
static void open_style(FILE *out, size_t variant) {
    fprintf(out, "<g fill='none' stroke='%s' stroke-width='1.7'>\n",
            colours[variant % LENGTH(colours)]);
}

static const char *dashes(size_t variant) { return variant % 3 == 2 ? "7 5" : "none"; }

static void draw_curve(const struct canvas *canvas, size_t variant) {
    FILE *out = canvas->stream;
    const size_t rungs = canvas->comparison->rungs;
    const struct run *first = &canvas->comparison->run[variant * rungs];
    double point[2];
    open_style(out, variant);
    fprintf(out, "<polyline stroke-dasharray='%s' points='", dashes(variant));
    for (const struct run *run = first; run < first + rungs; run++)
        if (point_of(canvas->plot, run, point))
            fprintf(out, "%.1f,%.1f ", pixel(canvas, 0, point[0]), pixel(canvas, 1, point[1]));
    fputs("'/>\n", out);
    for (const struct run *run = first; run < first + rungs; run++) {
        if (!point_of(canvas->plot, run, point))
            continue;
        fprintf(out, "<path d='M%.1f %.1f%s' pointer-events='all'><title>",
                pixel(canvas, 0, point[0]), pixel(canvas, 1, point[1]),
                markers[variant % LENGTH(markers)]);
        put_markup(out, run->label);
        fprintf(out, ": %s</title></path>\n", column_cell(canvas->plot->y, run).text);
    }
    fputs("</g>\n", out);
}

/* Entries flow like words. Returns the height of the whole picture. */
static int draw_legend(FILE *out, const struct comparison *comparison) {
    int x = LEFT, y = LEGEND_TOP;
    for (size_t v = 0;
         v * comparison->rungs < comparison->done && comparison->runs > comparison->rungs; v++) {
        const char *variant = comparison->run[v * comparison->rungs].variant;
        char *label = format_text("%s", variant);
        for (size_t end = strlen(label); text_width(label) > LONGEST_LABEL; label[end] = '\0')
            while ((label[--end] & 0xc0) == 0x80)
                continue;
        const int width = 48 + LETTER_WIDTH * text_width(label);
        if (x > LEFT && x + width > WIDTH) {
            x = LEFT;
            y += LEGEND_ROW;
        }
        open_style(out, v);
        fprintf(out, "<path d='M%d %dh28' stroke-dasharray='%s'/><path d='M%d %d%s'/></g>\n", x, y,
                dashes(v), x + 14, y, markers[v % LENGTH(markers)]);
        fprintf(out, "<text x='%d' y='%d'>", x + 34, y + 4);
        put_markup(out, label);
        fputs(strcmp(label, variant) == 0 ? "</text>\n" : "&#8230;</text>\n", out);
        free(label);
        x += width;
    }
    return y + (x > LEFT ? 14 : -12);
}

/* Makes room for the reference slopes, and leaves a margin. */
static void frame(struct canvas *canvas, struct guide *guides) {
    const struct comparison *comparison = canvas->comparison;
    for (size_t r = 0; r < comparison->done && canvas->plot->slope_per_order != 0;
         r += comparison->rungs)
        add_guide(canvas, &comparison->run[r], guides);
    for (int order = 1; order <= HIGHEST_ORDER; order++)
        if (guides[order].used) {
            cover(canvas, guides[order].from);
            cover(canvas, guides[order].to);
        }
    for (int d = 0; d < 2; d++) {
        const double span = canvas->high[d] - canvas->low[d];
        const double margin = fmax(0.06 * span, (0.5 - span) / 2);
        canvas->low[d] -= margin;
        canvas->high[d] += margin;
    }
}

void write_plot(FILE *stream, const struct plot *plot, const struct comparison *comparison) {
    struct canvas canvas = canvas_for(plot, comparison);
    struct guide guides[HIGHEST_ORDER + 1] = {0};
    char *body = NULL;
    size_t length = 0;
    frame(&canvas, guides);
    canvas.stream = open_text(&body, &length);
    draw_axes(&canvas);
    for (int order = 1; order <= HIGHEST_ORDER; order++)
        if (guides[order].used)
            draw_guide(&canvas, &guides[order], order);
    for (size_t v = 0; v * comparison->rungs < comparison->done; v++)
        draw_curve(&canvas, v);
    const int height = draw_legend(canvas.stream, comparison);
    fclose(canvas.stream);
    fprintf(stream,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
            "role='img' aria-label='%s against %s' font-family='sans-serif' font-size='13' "
            "fill='#222'>\n<rect width='100%%' height='100%%' fill='#fff'/>\n%s</svg>\n",
            WIDTH, height, WIDTH, height, plot->y_title, plot->x_title, body);
    free(body);
}
