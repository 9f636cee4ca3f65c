/* All that the pictures keep of the mesh: which cell each pixel shows, and the lines. */
#include "png.h"

static bool draw_lines(struct canvas *canvas, const struct figure *figure, bool edges,
                       bool boundary) {
    const struct view *view = canvas->view;
    canvas->lines = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, view->width, view->height);
    cairo_t *cairo = cairo_create(canvas->lines);
    bool ok = true;
    cairo_set_source_rgba(cairo, 0, 0, 0, 0.55);
    cairo_set_line_width(cairo, figure->text / 20);
    if (edges)
        ok = draw_edges(canvas->output, view, cairo);
    cairo_set_source_rgb(cairo, 0.1, 0.1, 0.1);
    cairo_set_line_width(cairo, fmax(figure->text / 10, 1.3));
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_SQUARE);
    if (boundary)
        ok &= draw_boundary(canvas->output, view, cairo);
    cairo_destroy(cairo);
    return ok;
}

bool canvas_make(struct canvas *canvas, const rodeo_host *host, const rodeo_output *output,
                 const struct figure *figure, double *scratch) {
    const size_t count = view_pixels(&figure->view);
    *canvas = (struct canvas){.host = host, .output = output, .view = &figure->view};
    memset(scratch, 0, count * sizeof *scratch);
    raster_cells(output->mesh, canvas->view, &canvas->spans, scratch);
    output->reduce(output, RODEO_SUM, scratch, count);
    canvas->fluid = calloc(count, sizeof *canvas->fluid);
    for (size_t i = 0; canvas->fluid && i < count; i++)
        canvas->fluid[i] = scratch[i] > 0;
    return draw_lines(canvas, figure, host->number(host, "mesh") != 0,
                      host->number(host, "shape") != 0) &&
           canvas->fluid && !canvas->spans.failed;
}

void canvas_free(struct canvas *canvas) {
    free(canvas->fluid);
    free(canvas->spans.bytes);
    cairo_surface_destroy(canvas->lines);
    *canvas = (struct canvas){0};
}

void canvas_sample(const struct canvas *canvas, const struct field *field, const rodeo_frame *frame,
                   double *pixels) {
    const struct span *span = (const struct span *)canvas->spans.bytes;
    const size_t count = view_pixels(canvas->view);
    for (size_t i = 0; i < count; i++)
        pixels[i] = NO_FLUID;
    for (size_t i = 0; i < canvas->spans.length / sizeof *span; i++)
        field_sample(field, canvas->output, frame, canvas->host, canvas->view, span[i], pixels);
    for (size_t i = 0; canvas->fluid && i < count; i++)
        if (!canvas->fluid[i])
            pixels[i] = NO_FLUID;
    canvas->output->reduce(canvas->output, RODEO_MAX, pixels, count);
}
