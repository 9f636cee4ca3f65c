/* Line plots. */
#ifndef TOOLS_CHART_H
#define TOOLS_CHART_H

#include "report/pen.h"
#include "report/sheet.h"

enum { HIGHEST_ORDER = 8 };

/* Places in the lists of each, which repeat. */
struct chart_style {
    size_t colour, marker, dashes;
};

/* Set the first members, leave the rest zero, add curves, and end with chart_finish. */
struct chart {
    const char *title[2]; /* with the names of the results; the axes spell those out */
    bool logarithmic[2];
    bool downwards; /* y grows, as a pressure coefficient does by custom */
    bool graded;    /* the curves have an order, which their colours show */

    struct chart_curve {
        char *label;
        struct chart_style style;
        struct chart_point {
            double at[2]; /* the logarithm, on such an axis */
            char *tip;
        } * point;
        size_t points;
    } * curve;
    size_t curves;
    struct guide {
        bool used;
        double from[2], to[2];
    } guide[HIGHEST_ORDER + 1];
};

/* Without a label it is not in the legend. */
void chart_add_curve(struct chart *chart, const char *label, struct chart_style style);
/* To the last curve, which breaks at a point that cannot be drawn. One with a `tip`, which the
 * chart takes, gets a marker that shows it. */
void chart_add_point(struct chart *chart, double x, double y, char *tip);
/* Two columns of a surface.csv, with a break between walls. */
void chart_add_wall(struct chart *chart, struct sheet *sheet, const char *x, const char *y);
/* A reference slope under the last curve's end, unless a lower curve has one of that order. */
void chart_add_guide(struct chart *chart, double order, double slope);

/* Whether it has two points with different x. */
bool chart_has_points(const struct chart *chart);
/* Draws it, as pen_close does, if it has points; and frees it. */
void chart_finish(struct chart *chart, FILE *html, struct exhibits *exhibits);

/* Only frees it. */
void chart_discard(struct chart *chart);

/* chart_axes.c */
#define CHART_INK 0x222222
enum { CHART_WIDTH = 540, CHART_LEFT = 88, CHART_RIGHT = 520, CHART_TOP = 14, CHART_BOTTOM = 350 };
struct chart_frame {
    const struct chart *chart;
    double low[2], high[2];
};
double chart_pixel(const struct chart_frame *frame, int d, double value);
void chart_draw_axes(struct pen *pen, const struct chart_frame *frame);

#endif
