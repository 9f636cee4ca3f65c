/* All ranks turn their cells into pixels; rank 0 then paints the figure. */
#ifndef PNG_PLUGIN_H
#define PNG_PLUGIN_H

#include "../buffer.h"
#include "../slopes.h"

#include <cairo.h>
#include <rodeo/free_stream.h>

/* A pixel's value where there is no fluid, and where the field is not finite. */
#define NO_FLUID (-INFINITY)
#define NO_NUMBER INFINITY

/* The part of the plane that is shown, and its pixels, whose rows run downwards. */
struct view {
    double min[2], max[2];
    int width, height;
};

static inline size_t view_pixels(const struct view *view) {
    return (size_t)view->width * view->height;
}

static inline void view_to_pixel(const struct view *view, const double at[2], double pixel[2]) {
    pixel[0] = (at[0] - view->min[0]) / (view->max[0] - view->min[0]) * view->width;
    pixel[1] = (view->max[1] - at[1]) / (view->max[1] - view->min[1]) * view->height;
}

enum colors { COLORS_SPECTRUM, COLORS_GRAY, COLORS_DIVERGING, COLORS_SCHLIEREN, COLORS_FLAG };
#define COLOR_NAMES "spectrum|gray|diverging"

/* fields.c */
#define FIELD_NAMES                                                                                \
    "density|pressure|mach|entropy|schlieren|troubled|speed|u|v|temperature|vorticity|error|"      \
    "level|cp"

/* What is known at a pixel. */
struct spot {
    double gamma, gas_constant;
    double state[RODEO_VARS];
    struct slopes slopes; /* if the field needs them */
    double exact;         /* the density, if the field needs it */
    double level;
    const rodeo_free_stream *stream; /* or NULL */
    bool troubled;
};

struct field {
    const char *name, *label;
    double (*value)(const struct spot *spot);
    enum colors colors;
    enum { NEEDS_STATE, NEEDS_SLOPES, NEEDS_EXACT, NEEDS_STREAM } needs;
};
const struct field *field_named(const char *name);
/* The velocity over the speed of sound, by which a gas at rest is known in any units. */
extern const struct field mach_components[2];

/* A run of pixels in one row that a cell, or the gap beside it, covers. */
struct span {
    int32_t cell, row, from, to;
};
/* Raises each of the span's pixels to the field's value there. */
void field_sample(const struct field *field, const rodeo_output *output, const rodeo_frame *frame,
                  const rodeo_host *host, const struct view *view, struct span span,
                  double *pixels);

/* raster.c. Adds this rank's spans, and to `cover` the signed number of times that they cover each
 * pixel. Its sum over the ranks is 1 in the true fluid and 0 elsewhere. */
void raster_cells(const rodeo_mesh *mesh, const struct view *view, struct buffer *spans,
                  double *cover);
/* Adds the pixel coordinates of a face's stretch of the true boundary, as pairs of doubles. */
void trace_face(const rodeo_mesh *mesh, const struct view *view, int32_t face, struct buffer *line);

/* lines.c. Collective. Draws the mesh's edges and the true boundary; `cairo` is used on rank 0
 * only. False if memory has run out. */
bool draw_edges(const rodeo_output *output, const struct view *view, cairo_t *cairo);
bool draw_boundary(const rodeo_output *output, const struct view *view, cairo_t *cairo);

/* streamlines.c. About `count` lines across the view's longer side, through the pixels of
 * mach_components. False if memory has run out. */
bool draw_streamlines(const struct view *view, double *const velocity[2], int count,
                      cairo_t *cairo);

/* scale.c */
struct scale {
    enum colors colors;
    double low, high;
    int contours;
    bool logarithmic;
};
/* Widens a least and a greatest value to hold the pixels. */
void range_cover(double range[2], const double *pixels, size_t count);
void scale_fit(struct scale *scale, const double range[2]);
/* The least size from which a logarithmic scale is logarithmic. */
double scale_knee(const struct scale *scale);
/* Turns finite values into fractions of the scale. */
void scale_place(const struct scale *scale, double *values, size_t count);

/* paint.c. Red, green and blue from 0 to 1, at a fraction of the scale. */
void scale_color(const struct scale *scale, double fraction, double color[3]);
cairo_surface_t *paint_pixels(const struct view *view, const struct scale *scale,
                              const double *fractions);

/* ticks.c. Round numbers, about `most` of them; where their labels collide, the first count. */
enum { MOST_TICKS = 40 };
struct ticks {
    struct tick {
        double value;
        char label[32];
    } tick[MOST_TICKS];
    int count;
};
struct ticks ticks_linear(double low, double high, double most);
struct ticks ticks_logarithmic(const struct scale *scale, double most);

/* figure.c */
struct figure {
    struct view view;
    int width, height;
    int left, top; /* of the view */
    int margin;    /* left of the room for the view */
    double text;   /* the font's size */
};
/* Lays out a figure of the width for view.min and view.max. */
void figure_lay_out(struct figure *figure, int width);
/* Puts the layers in a frame with axes, titles and a colour bar, and writes that as PNG. */
cairo_status_t figure_write(const struct figure *figure, cairo_surface_t *field,
                            cairo_surface_t *lines, const struct scale *scale,
                            const char *const titles[3], FILE *stream);

/* push.c. Collective, and as those of lines.c. `index` is that of rodeo_output's sensitive_figure.
 */
bool draw_sensitivity(const rodeo_output *output, const struct figure *figure, int32_t index,
                      cairo_t *cairo);

/* canvas.c. Nothing else outlasts a frame and depends on the mesh. */
struct canvas {
    const rodeo_host *host;
    const rodeo_output *output; /* NULL until it is made, and once it is freed */
    const struct view *view;
    bool *fluid; /* for each pixel */
    struct buffer spans;
    cairo_surface_t *lines;
};
/* Collective. `scratch` has room for the pixels. False if memory has run out. */
bool canvas_make(struct canvas *canvas, const rodeo_host *host, const rodeo_output *output,
                 const struct figure *figure, double *scratch);
void canvas_free(struct canvas *canvas);
/* Collective. Every rank gets all the pixels. */
void canvas_sample(const struct canvas *canvas, const struct field *field, const rodeo_frame *frame,
                   double *pixels);

/* animation.c. On rank 0. Joins those of the first `frames` pictures that the folder holds. */
bool animation_write(const rodeo_output *output, const struct figure *figure, rodeo_file *pictures,
                     int64_t frames, int frame_rate, rodeo_file *animation);

#endif
