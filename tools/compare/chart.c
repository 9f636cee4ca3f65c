#include "compare/chart.h"

#include "base/memory.h"
#include "compare/heatmap.h"
#include "compare/quoting.h"

#include <math.h>
#include <string.h>

enum { LEGEND_TOP = 410, LEGEND_ROW = 20, LETTER_WIDTH = 7, LONGEST_LABEL = 58 };
/* Of a long series, a point this near the last one drawn is left out. In pixels. */
#define UNSEEN 0.7
/* Values that vary by less than this share of their size are shown as constant: an axis has no room
 * for more digits. */
#define FLAT 1e-6
/* A reference slope runs this share of the height below its curve. */
#define GUIDE_DROP 0.05

/* Okabe and Ito's colours, which the colour-blind can tell apart, and shapes for print. */
static const uint32_t colours[] = {0xd55e00, 0x0072b2, 0x009e73, 0xcc79a7,
                                   0xe69f00, 0x56b4e9, 0x000000};
static const char *const markers[] = {"m-4 -4h8v8h-8z", "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0 -10 0z",
                                      "m0 -5l4.5 8h-9z", "m0 -6l6 6l-6 6l-6 -6z",
                                      "m0 5l4.5 -8h-9z"};

void chart_add_curve(struct chart *chart, const char *label) {
    GROW(chart->curve, chart->curves);
    chart->curve[chart->curves++] =
        (struct curve){.label = label ? text_within(label, LONGEST_LABEL) : NULL};
}

void chart_add_point(struct chart *chart, double x, double y, char *tip) {
    struct curve *curve = &chart->curve[chart->curves - 1];
    GROW(curve->point, curve->points);
    struct chart_point *point = &curve->point[curve->points++];
    point->at[0] = chart->logarithmic[0] ? log10(x) : x;
    point->at[1] = chart->logarithmic[1] ? log10(y) : y;
    point->tip = tip;
}

static bool is_drawn(const struct chart_point *point) {
    return isfinite(point->at[0]) && isfinite(point->at[1]);
}

void chart_add_guide(struct chart *chart, double order, double slope) {
    const struct curve *curve = &chart->curve[chart->curves - 1];
    const double *end = NULL, *before = NULL;
    for (size_t i = 0; i < curve->points; i++)
        if (is_drawn(&curve->point[i])) {
            before = end;
            end = curve->point[i].at;
        }
    if (!before || !(fabs(end[0] - before[0]) > 1e-9) || !(order >= 1 && order <= HIGHEST_ORDER))
        return;
    struct guide *guide = &chart->guide[(int)order];
    if (!guide->used || end[1] < guide->to[1])
        *guide = (struct guide){
            true, {before[0], end[1] + slope * (before[0] - end[0])}, {end[0], end[1]}};
}

static void cover(struct chart_frame *frame, const double point[2]) {
    for (int d = 0; d < 2; d++) {
        frame->low[d] = fmin(frame->low[d], point[d]);
        frame->high[d] = fmax(frame->high[d], point[d]);
    }
}

static struct chart_frame extent_of(const struct chart *chart) {
    struct chart_frame frame = {chart, {INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (size_t c = 0; c < chart->curves; c++)
        for (size_t i = 0; i < chart->curve[c].points; i++)
            if (is_drawn(&chart->curve[c].point[i]))
                cover(&frame, chart->curve[c].point[i].at);
    return frame;
}

bool chart_has_points(const struct chart *chart) {
    const struct chart_frame frame = extent_of(chart);
    return frame.high[0] - frame.low[0] > (chart->logarithmic[0] ? 1e-9 : 0);
}

/* Makes room for the reference slopes, and leaves a margin. */
static struct chart_frame lay_out(struct chart *chart) {
    struct chart_frame frame = extent_of(chart);
    const double drop = GUIDE_DROP * (frame.high[1] - frame.low[1]);
    for (struct guide *guide = chart->guide; guide <= chart->guide + HIGHEST_ORDER; guide++)
        if (guide->used) {
            guide->from[1] -= drop;
            guide->to[1] -= drop;
            cover(&frame, guide->from);
            cover(&frame, guide->to);
        }
    for (int d = 0; d < 2; d++) {
        const double span = frame.high[d] - frame.low[d];
        const double size = fmax(fabs(frame.low[d]), fabs(frame.high[d]));
        const double least = chart->logarithmic[d] ? 0.5 : size > 0 ? FLAT * size : 2;
        const double margin = fmax(0.06 * span, (least - span) / 2);
        frame.low[d] -= margin;
        frame.high[d] += margin;
    }
    return frame;
}

static void draw_guide(FILE *out, const struct chart_frame *frame, int order) {
    const struct guide *guide = &frame->chart->guide[order];
    const double x[2] = {chart_pixel(frame, 0, guide->from[0]),
                         chart_pixel(frame, 0, guide->to[0])};
    const double y[2] = {chart_pixel(frame, 1, guide->from[1]),
                         chart_pixel(frame, 1, guide->to[1])};
    fprintf(out,
            "<path d='M%.1f %.1fL%.1f %.1f' stroke='#777' stroke-dasharray='5 4'/>\n"
            "<text x='%.1f' y='%.1f' text-anchor='%s' fill='#666'>order %d</text>\n",
            x[0], y[0], x[1], y[1], (x[0] + x[1]) / 2, (y[0] + y[1]) / 2 + 14,
            (x[1] - x[0]) * (y[1] - y[0]) < 0 ? "start" : "end", order);
}

/* Open markers and dashes let a curve show through another that it coincides with. The spectrum's
 * pale end is left out. */
static void open_style(FILE *out, const struct chart *chart, size_t c) {
    const uint32_t colour =
        chart->graded
            ? palette_colour(SPECTRUM, 0.85 * (double)c / fmax((double)chart->curves - 1, 1))
            : colours[c % LENGTH(colours)];
    fprintf(out, "<g fill='none' stroke='#%06x' stroke-width='1.7' stroke-linejoin='round'>\n",
            colour);
}

static const char *dashes(const struct chart *chart, size_t c) {
    return !chart->graded && c % 3 == 2 ? "7 5" : "none";
}

/* Draws a stretch without a break, and returns the point after it. */
static const struct chart_point *draw_line(FILE *out, const struct chart_frame *frame, size_t c,
                                           const struct chart_point *point) {
    const struct chart_point *end = frame->chart->curve[c].point + frame->chart->curve[c].points;
    double last[2] = {INFINITY, INFINITY};
    fprintf(out, "<polyline stroke-dasharray='%s' points='", dashes(frame->chart, c));
    for (; point < end && is_drawn(point); point++) {
        const double x = chart_pixel(frame, 0, point->at[0]),
                     y = chart_pixel(frame, 1, point->at[1]);
        if (!point->tip && hypot(x - last[0], y - last[1]) < UNSEEN)
            continue;
        fprintf(out, "%.1f,%.1f ", x, y);
        last[0] = x;
        last[1] = y;
    }
    fputs("'/>\n", out);
    return point;
}

static void draw_curve(FILE *out, const struct chart_frame *frame, size_t c) {
    const struct curve *curve = &frame->chart->curve[c];
    if (curve->points == 0)
        return;
    const struct chart_point *end = curve->point + curve->points;
    open_style(out, frame->chart, c);
    for (const struct chart_point *point = curve->point; point < end;)
        point = is_drawn(point) ? draw_line(out, frame, c, point) : point + 1;
    for (const struct chart_point *point = curve->point; point < end; point++) {
        if (!point->tip || !is_drawn(point))
            continue;
        fprintf(out, "<path d='M%.1f %.1f%s' pointer-events='all'><title>",
                chart_pixel(frame, 0, point->at[0]), chart_pixel(frame, 1, point->at[1]),
                markers[c % LENGTH(markers)]);
        put_markup(out, point->tip);
        fputs("</title></path>\n", out);
    }
    fputs("</g>\n", out);
}

/* Entries flow like words. Returns the height of the whole picture. */
static int draw_legend(FILE *out, const struct chart *chart) {
    int x = CHART_LEFT, y = LEGEND_TOP;
    for (size_t c = 0; c < chart->curves; c++) {
        const struct curve *curve = &chart->curve[c];
        if (!curve->label || curve->points == 0)
            continue;
        const int width = 48 + LETTER_WIDTH * text_width(curve->label);
        if (x > CHART_LEFT && x + width > CHART_WIDTH) {
            x = CHART_LEFT;
            y += LEGEND_ROW;
        }
        open_style(out, chart, c);
        fprintf(out, "<path d='M%d %dh28' stroke-dasharray='%s'/>", x, y, dashes(chart, c));
        if (curve->point[0].tip)
            fprintf(out, "<path d='M%d %d%s'/>", x + 14, y, markers[c % LENGTH(markers)]);
        fprintf(out, "</g>\n<text x='%d' y='%d'>", x + 34, y + 4);
        put_markup(out, curve->label);
        fputs("</text>\n", out);
        x += width;
    }
    return y + (x > CHART_LEFT ? 14 : -12);
}

static void write_chart(FILE *stream, struct chart *chart) {
    const struct chart_frame frame = lay_out(chart);
    char *body = NULL;
    size_t length = 0;
    FILE *out = open_text(&body, &length);
    chart_draw_axes(out, &frame);
    for (int order = 1; order <= HIGHEST_ORDER; order++)
        if (chart->guide[order].used)
            draw_guide(out, &frame, order);
    for (size_t c = 0; c < chart->curves; c++)
        draw_curve(out, &frame, c);
    const int height = draw_legend(out, chart);
    fclose(out);
    fprintf(stream,
            "<figure><svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' "
            "viewBox='0 0 %d %d' role='img' aria-label='",
            CHART_WIDTH, height, CHART_WIDTH, height);
    put_markup(stream, chart->title[1]);
    fputs(" against ", stream);
    put_markup(stream, chart->title[0]);
    fprintf(stream,
            "' font-family='sans-serif' font-size='13' fill='#222'>\n"
            "<rect width='100%%' height='100%%' fill='#fff'/>\n%s</svg></figure>\n",
            body);
    free(body);
}

void chart_finish(struct chart *chart, FILE *stream) {
    if (chart_has_points(chart))
        write_chart(stream, chart);
    for (size_t c = 0; c < chart->curves; c++) {
        for (size_t i = 0; i < chart->curve[c].points; i++)
            free(chart->curve[c].point[i].tip);
        free(chart->curve[c].point);
        free(chart->curve[c].label);
    }
    free(chart->curve);
}
