/* Draws a picture as SVG and as PDF at once. Places are in pixels, with y downwards. */
#ifndef TOOLS_PEN_H
#define TOOLS_PEN_H

#include "report/exhibits.h"

#include <stdint.h>

struct stroke {
    uint32_t colour; /* 0xRRGGBB */
    double width;
    size_t dashes; /* which pattern; 0 is solid */
};

enum anchor { ANCHOR_START, ANCHOR_MIDDLE, ANCHOR_END, ANCHOR_UPRIGHT /* reads upwards */ };

struct pen;
struct pen *pen_open(int width, int height, const char *title);
/* Writes it as a <figure>, and adds its two files to the exhibits. */
void pen_close(struct pen *pen, FILE *html, struct exhibits *exhibits);

void pen_line(struct pen *pen, struct stroke stroke, double x0, double y0, double x1, double y1);
void pen_curve(struct pen *pen, struct stroke stroke, size_t count, const double (*point)[2]);
/* An open one. The shapes repeat; `tip` may be NULL. */
void pen_marker(struct pen *pen, uint32_t colour, size_t shape, double x, double y,
                const char *tip);
void pen_text(struct pen *pen, uint32_t colour, enum anchor anchor, double x, double y,
              const char *text);

#endif
