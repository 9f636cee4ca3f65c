#include "report/pen.h"

#include "base/memory.h"
#include "report/quoting.h"

#include <cairo-pdf.h>
#include <math.h>

#define FONT_SIZE 13
#define POINTS_PER_PIXEL 0.75
#define MARKER_WIDTH 1.5

/* Lengths on, off, on and off. */
static const double patterns[][4] = {{0}, {7, 5, 7, 5}, {2, 3, 2, 3}, {9, 3, 2, 3}, {14, 4, 14, 4}};
/* Regular polygons: a diamond, a square, a circle, two triangles and a pentagon. */
static const struct {
    int corners;
    double radius, turn;
} shapes[] = {{4, 6, 0}, {4, 5.6, 0.5}, {16, 4.8, 0}, {3, 6, 0}, {3, 6, 0.5}, {5, 5.5, 0}};

struct pen {
    char *title;
    struct {
        FILE *stream;
        char *bytes;
        size_t length;
    } svg, pdf;
    cairo_t *cairo;
};

static cairo_status_t take_pdf(void *stream, const unsigned char *bytes, unsigned length) {
    return fwrite(bytes, 1, length, stream) == length ? CAIRO_STATUS_SUCCESS
                                                      : CAIRO_STATUS_WRITE_ERROR;
}

struct pen *pen_open(int width, int height, const char *title) {
    struct pen *pen = allocate(1, sizeof *pen);
    pen->title = format_text("%s", title);
    FILE *svg = pen->svg.stream = open_text(&pen->svg.bytes, &pen->svg.length);
    fprintf(svg,
            "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %d %d' "
            "role='img' aria-label='",
            width, height, width, height);
    put_markup(svg, title);
    fprintf(svg,
            "' font-family='sans-serif' font-size='%d' stroke-linejoin='round'>\n"
            "<rect width='100%%' height='100%%' fill='#fff'/>\n",
            FONT_SIZE);
    pen->pdf.stream = open_text(&pen->pdf.bytes, &pen->pdf.length);
    cairo_surface_t *page = cairo_pdf_surface_create_for_stream(
        take_pdf, pen->pdf.stream, POINTS_PER_PIXEL * width, POINTS_PER_PIXEL * height);
    /* pdfLaTeX warns of any later version. */
    cairo_pdf_surface_restrict_to_version(page, CAIRO_PDF_VERSION_1_5);
    pen->cairo = cairo_create(page);
    cairo_surface_destroy(page);
    cairo_scale(pen->cairo, POINTS_PER_PIXEL, POINTS_PER_PIXEL);
    cairo_set_line_join(pen->cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_select_font_face(pen->cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
                           CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(pen->cairo, FONT_SIZE);
    return pen;
}

void pen_close(struct pen *pen, FILE *html, struct exhibits *exhibits) {
    fputs("</svg>\n", pen->svg.stream);
    fclose(pen->svg.stream);
    cairo_surface_finish(cairo_get_target(pen->cairo));
    cairo_destroy(pen->cairo);
    fclose(pen->pdf.stream);
    SCOPED char *name = exhibits_name(exhibits, pen->title);
    fprintf(html,
            "<figure>%s<figcaption class='file'>" EXHIBITS_FOLDER
            "/%s.svg, .pdf</figcaption></figure>\n",
            pen->svg.bytes, name);
    exhibits_add(exhibits, name, "svg", pen->svg.bytes, pen->svg.length);
    exhibits_add(exhibits, name, "pdf", pen->pdf.bytes, pen->pdf.length);
    free(pen->title);
    free(pen);
}

static void set_colour(cairo_t *cairo, uint32_t colour) {
    cairo_set_source_rgb(cairo, (colour >> 16) / 255.0, (colour >> 8 & 255) / 255.0,
                         (colour & 255) / 255.0);
}

/* Leaves the SVG's tag open. */
static void draw(struct pen *pen, struct stroke stroke, const char *opening, size_t count,
                 const double (*point)[2], bool closed) {
    const double *pattern = patterns[stroke.dashes % LENGTH(patterns)];
    fputs(opening, pen->svg.stream);
    for (size_t i = 0; i < count; i++) {
        fprintf(pen->svg.stream, "%.1f,%.1f ", point[i][0], point[i][1]);
        cairo_line_to(pen->cairo, point[i][0], point[i][1]);
    }
    fprintf(pen->svg.stream, "%s' fill='none' stroke='#%06x' stroke-width='%g'", closed ? "z" : "",
            stroke.colour, stroke.width);
    if (pattern[0] > 0)
        fprintf(pen->svg.stream, " stroke-dasharray='%g %g %g %g'", pattern[0], pattern[1],
                pattern[2], pattern[3]);
    if (closed)
        cairo_close_path(pen->cairo);
    set_colour(pen->cairo, stroke.colour);
    cairo_set_line_width(pen->cairo, stroke.width);
    cairo_set_dash(pen->cairo, pattern, pattern[0] > 0 ? 4 : 0, 0);
    cairo_stroke(pen->cairo);
}

void pen_line(struct pen *pen, struct stroke stroke, double x0, double y0, double x1, double y1) {
    draw(pen, stroke, "<path d='M", 2, (const double[][2]){{x0, y0}, {x1, y1}}, false);
    fputs("/>\n", pen->svg.stream);
}

void pen_curve(struct pen *pen, struct stroke stroke, size_t count, const double (*point)[2]) {
    draw(pen, stroke, "<polyline points='", count, point, false);
    fputs("/>\n", pen->svg.stream);
}

void pen_marker(struct pen *pen, uint32_t colour, size_t shape, double x, double y,
                const char *tip) {
    shape %= LENGTH(shapes);
    double corner[16][2];
    for (int i = 0; i < shapes[shape].corners; i++) {
        const double angle = 2 * M_PI * (i + shapes[shape].turn) / shapes[shape].corners;
        corner[i][0] = x + shapes[shape].radius * sin(angle);
        corner[i][1] = y - shapes[shape].radius * cos(angle);
    }
    draw(pen, (struct stroke){colour, MARKER_WIDTH, 0}, "<path d='M", shapes[shape].corners, corner,
         true);
    fputs(tip ? " pointer-events='all'><title>" : "/>\n", pen->svg.stream);
    if (!tip)
        return;
    put_markup(pen->svg.stream, tip);
    fputs("</title></path>\n", pen->svg.stream);
}

void pen_text(struct pen *pen, uint32_t colour, enum anchor anchor, double x, double y,
              const char *text) {
    static const char *const names[] = {"start", "middle", "end", "middle"};
    static const double before[] = {0, 0.5, 1, 0.5};
    const bool upright = anchor == ANCHOR_UPRIGHT;
    fprintf(pen->svg.stream,
            upright ? "<text transform='translate(%.1f %.1f) rotate(-90)'"
                    : "<text x='%.1f' y='%.1f'",
            x, y);
    fprintf(pen->svg.stream, " text-anchor='%s' fill='#%06x'>", names[anchor], colour);
    put_markup(pen->svg.stream, text);
    fputs("</text>\n", pen->svg.stream);

    SCOPED char *valid = printable(text);
    cairo_text_extents_t size;
    cairo_save(pen->cairo);
    cairo_translate(pen->cairo, x, y);
    cairo_rotate(pen->cairo, upright ? -M_PI / 2 : 0);
    cairo_text_extents(pen->cairo, valid, &size);
    cairo_move_to(pen->cairo, -before[anchor] * size.x_advance, 0);
    set_colour(pen->cairo, colour);
    cairo_show_text(pen->cairo, valid);
    cairo_new_path(pen->cairo);
    cairo_restore(pen->cairo);
}
