#include "report/chart.h"

#include "base/memory.h"
#include "report/palette.h"
#include "report/quoting.h"

#include <math.h>
#include <string.h>

enum { LEGEND_TOP = 410, LEGEND_ROW = 20, LETTER_WIDTH = 8, LONGEST_LABEL = 52 };
/* Of a long series, a point this near the last one drawn is left out. In pixels. */
#define UNSEEN 0.7
/* Values that vary by less than this share of their size are shown as constant: an axis has no room
 * for more digits. */
#define FLAT 1e-6
/* A reference slope runs this share of the height below its curve. */
#define GUIDE_DROP 0.05

/* Okabe and Ito's colours, which the colour-blind can tell apart. */
static const uint32_t colours[] = {0xd55e00, 0x0072b2, 0x009e73, 0xcc79a7,
                                   0xe69f00, 0x56b4e9, 0x000000};

void chart_add_curve(struct chart *chart, const char *label, struct chart_style style) {
    GROW(chart->curve, chart->curves);
    chart->curve[chart->curves++] = (struct chart_curve){
        .label = label ? text_within(label, LONGEST_LABEL) : NULL, .style = style};
}

void chart_add_point(struct chart *chart, double x, double y, char *tip) {
    struct chart_curve *curve = &chart->curve[chart->curves - 1];
    GROW(curve->point, curve->points);
    struct chart_point *point = &curve->point[curve->points++];
    point->at[0] = chart->logarithmic[0] ? log10(x) : x;
    point->at[1] = chart->logarithmic[1] ? log10(y) : y;
    point->tip = tip;
}

static bool is_drawn(const struct chart_point *point) {
    return isfinite(point->at[0]) && isfinite(point->at[1]);
}

void chart_add_wall(struct chart *chart, struct sheet *sheet, const char *x, const char *y) {
    while (sheet_next(sheet)) {
        /* Each wall's distance starts anew. */
        if (sheet_value(sheet, "s") < 0.75 * sheet_value(sheet, "ds"))
            chart_add_point(chart, NAN, NAN, NULL);
        chart_add_point(chart, sheet_value(sheet, x), sheet_value(sheet, y), NULL);
    }
}

void chart_add_guide(struct chart *chart, double order, double slope) {
    const struct chart_curve *curve = &chart->curve[chart->curves - 1];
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

static void draw_guide(struct pen *pen, const struct chart_frame *frame, int order) {
    const struct guide *guide = &frame->chart->guide[order];
    const double x[2] = {chart_pixel(frame, 0, guide->from[0]),
                         chart_pixel(frame, 0, guide->to[0])};
    const double y[2] = {chart_pixel(frame, 1, guide->from[1]),
                         chart_pixel(frame, 1, guide->to[1])};
    SCOPED char *label = format_text("order %d", order);
    pen_line(pen, (struct stroke){0x777777, 1, 1}, x[0], y[0], x[1], y[1]);
    pen_text(pen, 0x666666, (x[1] - x[0]) * (y[1] - y[0]) < 0 ? ANCHOR_START : ANCHOR_END,
             (x[0] + x[1]) / 2, (y[0] + y[1]) / 2 + 14, label);
}

/* Open markers and dashes let a curve show through another that it coincides with. The spectrum's
 * pale end is left out. */
static struct stroke stroke_of(const struct chart *chart, size_t c) {
    const struct chart_style style = chart->curve[c].style;
    if (!chart->graded)
        return (struct stroke){colours[style.colour % LENGTH(colours)], 1.7, style.dashes};
    const double place = 0.85 * (double)c / fmax((double)chart->curves - 1, 1);
    return (struct stroke){palette_colour(SPECTRUM, place), 1.7, 0};
}

static void draw_curve(struct pen *pen, const struct chart_frame *frame, size_t c) {
    const struct chart_curve *curve = &frame->chart->curve[c];
    const struct stroke stroke = stroke_of(frame->chart, c);
    SCOPED double(*stretch)[2] = allocate(curve->points, sizeof *stretch); /* without a break */
    for (size_t i = 0, count = 0; i <= curve->points; i++) {
        if (i == curve->points || !is_drawn(&curve->point[i])) {
            if (count > 0)
                pen_curve(pen, stroke, count, stretch);
            count = 0;
            continue;
        }
        const struct chart_point *point = &curve->point[i];
        const double x = stretch[count][0] = chart_pixel(frame, 0, point->at[0]);
        const double y = stretch[count][1] = chart_pixel(frame, 1, point->at[1]);
        if (point->tip)
            pen_marker(pen, stroke.colour, curve->style.marker, x, y, point->tip);
        count += point->tip || count == 0 ||
                 hypot(x - stretch[count - 1][0], y - stretch[count - 1][1]) >= UNSEEN;
    }
}

/* Entries flow like words. Returns the height of the whole picture; without a pen, only that. */
static int draw_legend(struct pen *pen, const struct chart *chart) {
    int x = CHART_LEFT, y = LEGEND_TOP;
    for (size_t c = 0; c < chart->curves; c++) {
        const struct chart_curve *curve = &chart->curve[c];
        if (!curve->label || curve->points == 0)
            continue;
        const int width = 50 + LETTER_WIDTH * text_width(curve->label);
        if (x > CHART_LEFT && x + width > CHART_WIDTH) {
            x = CHART_LEFT;
            y += LEGEND_ROW;
        }
        if (pen) {
            pen_line(pen, stroke_of(chart, c), x, y, x + 28, y);
            pen_text(pen, CHART_INK, ANCHOR_START, x + 34, y + 4, curve->label);
        }
        if (pen && curve->point[0].tip)
            pen_marker(pen, stroke_of(chart, c).colour, curve->style.marker, x + 14, y, NULL);
        x += width;
    }
    return y + (x > CHART_LEFT ? 14 : -12);
}

static void draw(struct chart *chart, FILE *html, struct exhibits *exhibits) {
    const struct chart_frame frame = lay_out(chart);
    SCOPED char *title = format_text("%s against %s", chart->title[1], chart->title[0]);
    struct pen *pen = pen_open(CHART_WIDTH, draw_legend(NULL, chart), title);
    chart_draw_axes(pen, &frame);
    for (int order = 1; order <= HIGHEST_ORDER; order++)
        if (chart->guide[order].used)
            draw_guide(pen, &frame, order);
    for (size_t c = 0; c < chart->curves; c++)
        draw_curve(pen, &frame, c);
    draw_legend(pen, chart);
    pen_close(pen, html, exhibits);
}

void chart_finish(struct chart *chart, FILE *html, struct exhibits *exhibits) {
    if (chart_has_points(chart))
        draw(chart, html, exhibits);
    chart_discard(chart);
}

void chart_discard(struct chart *chart) {
    for (size_t c = 0; c < chart->curves; c++) {
        for (size_t i = 0; i < chart->curve[c].points; i++)
            free(chart->curve[c].point[i].tip);
        free(chart->curve[c].point);
        free(chart->curve[c].label);
    }
    free(chart->curve);
}
