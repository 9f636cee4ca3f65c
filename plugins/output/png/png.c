/* Pictures of the solution. */
#include "png.h"

struct picture {
    const struct field *field;
    rodeo_file *file;
};

struct png {
    const rodeo_host *host;
    const rodeo_output *output;
    struct picture *picture;
    size_t pictures;
    struct figure figure;
    /* What all frames share, made for the first. */
    double *pixels;
    bool *fluid;
    struct buffer spans;
    cairo_surface_t *lines;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct png *png = *self = host->allocate(host, 1, sizeof *png);
    png->host = host;
    if (host->count(host, "range") &&
        (host->count(host, "range") != 2 ||
         !(host->number(host, "range.0") < host->number(host, "range.1"))))
        return host->fail(host, RODEO_BAD_INPUT, "range: give [low, high], with low below high");
    return RODEO_OK;
}

static void destroy(void *self) {
    struct png *png = self;
    free(png->spans.bytes);
    cairo_surface_destroy(png->lines);
}

static rodeo_status choose_view(struct png *png) {
    const rodeo_host *host = png->host;
    const rodeo_output *output = png->output;
    struct view *view = &png->figure.view;
    const bool window = host->count(host, "window");
    for (int d = 0; d < 2; d++) {
        view->min[d] =
            window ? host->number(host, d ? "window.min.1" : "window.min.0") : output->min[d];
        view->max[d] =
            window ? host->number(host, d ? "window.max.1" : "window.max.0") : output->max[d];
        if (!(view->min[d] < view->max[d]) || !isfinite(view->max[d] - view->min[d]))
            return host->fail(host, RODEO_BAD_INPUT, "window: min must be below max in x and in y");
        if (view->min[d] >= output->max[d] || view->max[d] <= output->min[d])
            return host->fail(
                host, RODEO_BAD_INPUT,
                "window: it shows none of the fluid; move it over [%g, %g] x [%g, %g]",
                output->min[0], output->max[0], output->min[1], output->max[1]);
    }
    figure_lay_out(&png->figure, (int)host->number(host, "width"));
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_output *output) {
    struct png *png = self;
    const rodeo_host *host = png->host;
    png->output = output;
    png->pictures = host->count(host, "fields");
    png->picture = host->allocate(host, png->pictures, sizeof *png->picture);
    for (size_t i = 0; i < png->pictures; i++) {
        char text[32];
        snprintf(text, sizeof text, "fields.%zu", i);
        const struct field *field = field_named(host->text(host, text));
        if (field->needs == NEEDS_EXACT && !output->exact)
            return host->fail(host, RODEO_BAD_INPUT, "%s: \"%s\" needs the case's \"exact\" state",
                              text, field->name);
        snprintf(text, sizeof text, "%s.png", field->name);
        png->picture[i] = (struct picture){field, output->file(output, text, RODEO_NUMBERED)};
    }
    return choose_view(png);
}

static size_t pixel_count(const struct png *png) {
    return (size_t)png->figure.view.width * png->figure.view.height;
}

/* Collective, as are the next two. */
static bool draw_lines(struct png *png) {
    const rodeo_host *host = png->host;
    const struct view *view = &png->figure.view;
    png->lines = cairo_image_surface_create(CAIRO_FORMAT_ARGB32, view->width, view->height);
    cairo_t *cairo = cairo_create(png->lines);
    bool ok = true;
    cairo_set_source_rgba(cairo, 0, 0, 0, 0.55);
    cairo_set_line_width(cairo, png->figure.text / 20);
    if (host->number(host, "mesh") != 0)
        ok = draw_edges(png->output, view, cairo);
    cairo_set_source_rgb(cairo, 0.1, 0.1, 0.1);
    cairo_set_line_width(cairo, fmax(png->figure.text / 10, 1.3));
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_SQUARE);
    if (host->number(host, "shape") != 0)
        ok &= draw_boundary(png->output, view, cairo);
    cairo_destroy(cairo);
    return ok;
}

static bool prepare(struct png *png) {
    const rodeo_host *host = png->host;
    const rodeo_output *output = png->output;
    png->pixels = host->allocate(host, pixel_count(png), sizeof *png->pixels);
    png->fluid = host->allocate(host, pixel_count(png), sizeof *png->fluid);
    raster_cells(output->mesh, &png->figure.view, &png->spans, png->pixels);
    output->reduce(output, RODEO_SUM, png->pixels, pixel_count(png));
    for (size_t i = 0; i < pixel_count(png); i++)
        png->fluid[i] = png->pixels[i] > 0;
    return draw_lines(png) && !png->spans.failed;
}

static void sample(const struct png *png, const struct field *field, const rodeo_frame *frame) {
    const struct span *span = (const struct span *)png->spans.bytes;
    for (size_t i = 0; i < pixel_count(png); i++)
        png->pixels[i] = NO_FLUID;
    for (size_t i = 0; i < png->spans.length / sizeof *span; i++)
        field_sample(field, png->output, frame, png->host, &png->figure.view, span[i], png->pixels);
    for (size_t i = 0; i < pixel_count(png); i++)
        if (!png->fluid[i])
            png->pixels[i] = NO_FLUID;
    png->output->reduce(png->output, RODEO_MAX, png->pixels, pixel_count(png));
}

static struct scale choose_scale(const struct png *png, const struct field *field) {
    const rodeo_host *host = png->host;
    const char *colors = host->text(host, "colors");
    struct scale scale = {.colors = field->colors};
    /* Schlieren and flags have their own colours, and no use for contours. */
    const bool plain = field->colors <= COLORS_DIVERGING;
    if (plain && colors)
        scale.colors = strcmp(colors, "spectrum") == 0 ? COLORS_SPECTRUM
                       : strcmp(colors, "gray") == 0   ? COLORS_GRAY
                                                       : COLORS_DIVERGING;
    if (plain)
        scale.contours = (int)host->number(host, "contours");
    if (host->count(host, "range") && field->colors != COLORS_FLAG) {
        scale.low = host->number(host, "range.0");
        scale.high = host->number(host, "range.1");
    } else {
        scale_fit(&scale, png->pixels, pixel_count(png));
    }
    return scale;
}

static cairo_status_t draw(const struct png *png, const struct picture *picture,
                           const rodeo_frame *frame) {
    const char *title = png->host->text(png->host, "title");
    char moment[48];
    if (png->output->steady)
        snprintf(moment, sizeof moment, "step %lld", (long long)frame->steps);
    else
        snprintf(moment, sizeof moment, "t = %.6g", frame->time);
    const struct scale scale = choose_scale(png, picture->field);
    cairo_surface_t *image = paint_pixels(&png->figure.view, &scale, png->pixels);
    const cairo_status_t status =
        figure_write(&png->figure, image, png->lines, &scale,
                     (const char *[]){title ? title : "", moment, picture->field->label},
                     png->output->open(picture->file));
    cairo_surface_destroy(image);
    return status;
}

static rodeo_status write_frame(void *self, const rodeo_frame *frame) {
    struct png *png = self;
    cairo_status_t status =
        png->pixels || prepare(png) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
    for (size_t i = 0; i < png->pictures; i++) {
        sample(png, png->picture[i].field, frame);
        if (png->output->rank == 0 && status == CAIRO_STATUS_SUCCESS)
            status = draw(png, &png->picture[i], frame);
    }
    return status == CAIRO_STATUS_SUCCESS
               ? RODEO_OK
               : png->host->fail(png->host, RODEO_FAILED, "cannot draw the picture: %s",
                                 cairo_status_to_string(status));
}

static const rodeo_option window_options[] = {
    {"min", RODEO_POINT, NULL, "The lower left corner", .flags = RODEO_REQUIRED},
    {"max", RODEO_POINT, NULL, "The upper right corner", .flags = RODEO_REQUIRED},
    {0},
};

static const rodeo_option options[] = {
    {"fields", RODEO_TEXT, "density", "One picture for each", FIELD_NAMES, .flags = RODEO_LIST},
    {"contours", RODEO_INTEGER, "20", "The number of contour lines", .min = 0, .max = 500},
    {"range", RODEO_NUMBER, NULL, "[low, high] of the colour bar; each picture's own if absent",
     .flags = RODEO_LIST},
    {"colors", RODEO_TEXT, NULL, "The colour scale; the field's own if absent",
     .choices = COLOR_NAMES},
    {"window", RODEO_OBJECT, NULL, "The part of the plane to show; all of the fluid if absent",
     .members = window_options},
    {"mesh", RODEO_BOOLEAN, "false", .help = "Draw the cells' edges"},
    {"shape", RODEO_BOOLEAN, "true", .help = "Draw the true boundary"},
    {"width", RODEO_INTEGER, "1200", "Of the picture, in pixels", .min = 200, .max = 8000},
    {"title", RODEO_TEXT, NULL, .help = "A line above the picture"},
    {0},
};

static const rodeo_output_ops ops = {.size = sizeof ops, .setup = setup, .write = write_frame};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "png",
    .version = PACKAGE_VERSION,
    .summary = "Pictures with contours and the true shape, in FIELD-NNNN.png",
    .options = options,
    .create = create,
    .destroy = destroy,
    .ops = &ops,
};
