/* Pictures of the solution. */
#include "png.h"

#include <rodeo/checkpoint.h>
#include <rodeo/follow.h>

/* Between the frames of an animation whose case gives no schedule. */
#define ANIMATION_STEPS 50

struct picture {
    const struct field *field;
    rodeo_file *file, *animation; /* the latter may be NULL */
    double range[2];              /* of the values in this frame; in an animation, in all so far */
};

struct png {
    const rodeo_host *host;
    const rodeo_output *output;
    struct picture *picture;
    size_t pictures;
    rodeo_file *sensitivity; /* NULL unless the case has a gradient */
    int streamlines;
    struct figure figure;
    double *pixels, *velocity[2]; /* room for a frame's work */
    struct canvas canvas;         /* made when a frame needs it */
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

static void destroy(void *self) { canvas_free(&((struct png *)self)->canvas); }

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
    const bool animated = host->number(host, "animation") != 0;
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
        const rodeo_free_stream *stream = host->service(host, RODEO_FREE_STREAM_SERVICE);
        if (field->needs == NEEDS_STREAM && !(stream && stream->mach > 0))
            return host->fail(host, RODEO_BAD_INPUT,
                              "%s: \"%s\" needs a \"free_stream\" that moves", text, field->name);
        snprintf(text, sizeof text, "%s.png", field->name);
        png->picture[i] = (struct picture){
            field, output->file(output, text, RODEO_NUMBERED), NULL, {INFINITY, -INFINITY}};
        snprintf(text, sizeof text, "%s.apng", field->name);
        if (animated)
            png->picture[i].animation = output->file(output, text, 0);
    }
    if (output->sensitive_figure && png->pictures > 0)
        png->sensitivity = output->file(output, "sensitivity.png", 0);
    output->every_steps = animated ? ANIMATION_STEPS : 0;
    png->streamlines = (int)host->number(host, "streamlines");
    return choose_view(png);
}

/* Collective. */
static bool prepare(struct png *png) {
    const rodeo_host *host = png->host;
    const size_t count = view_pixels(&png->figure.view);
    if (!png->pixels) {
        png->pixels = host->allocate(host, count, sizeof(double));
        for (int d = 0; d < 2 && png->streamlines; d++)
            png->velocity[d] = host->allocate(host, count, sizeof(double));
    }
    return png->canvas.output ||
           canvas_make(&png->canvas, host, png->output, &png->figure, png->pixels);
}

static struct scale choose_scale(const struct png *png, struct picture *picture) {
    const rodeo_host *host = png->host;
    const struct field *field = picture->field;
    const char *colors = host->text(host, "colors");
    struct scale scale = {.colors = field->colors,
                          .logarithmic = field->colors != COLORS_FLAG &&
                                         strcmp(host->text(host, "scale"), "log") == 0};
    if (!picture->animation) {
        picture->range[0] = INFINITY;
        picture->range[1] = -INFINITY;
    }
    range_cover(picture->range, png->pixels, view_pixels(&png->figure.view));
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
        scale_fit(&scale, picture->range);
    }
    return scale;
}

/* A mask that serves all the fields; NULL if memory has run out. */
static cairo_surface_t *trace_streamlines(const struct png *png) {
    const struct view *view = &png->figure.view;
    cairo_surface_t *mask = cairo_image_surface_create(CAIRO_FORMAT_A8, view->width, view->height);
    cairo_t *cairo = cairo_create(mask);
    cairo_set_line_width(cairo, fmax(png->figure.text / 14, 1));
    const bool ok = draw_streamlines(view, png->velocity, png->streamlines, cairo) &&
                    cairo_status(cairo) == CAIRO_STATUS_SUCCESS;
    cairo_destroy(cairo);
    if (ok)
        return mask;
    cairo_surface_destroy(mask);
    return NULL;
}

/* White tells them from the contours, but would be lost on the scales that are mostly pale. */
static void add_streamlines(cairo_surface_t *image, cairo_surface_t *mask, enum colors colors) {
    cairo_t *cairo = cairo_create(image);
    if (colors == COLORS_SPECTRUM)
        cairo_set_source_rgb(cairo, 1, 1, 1);
    else if (colors == COLORS_GRAY)
        cairo_set_source_rgb(cairo, 0.9, 0.35, 0.1);
    else
        cairo_set_source_rgb(cairo, 0.1, 0.35, 0.25);
    cairo_mask_surface(cairo, mask, 0, 0);
    cairo_destroy(cairo);
}

static cairo_status_t draw(const struct png *png, struct picture *picture, const rodeo_frame *frame,
                           cairo_surface_t *streamlines) {
    const char *title = png->host->text(png->host, "title");
    char moment[48];
    if (png->output->steady)
        snprintf(moment, sizeof moment, "step %lld", (long long)frame->steps);
    else
        snprintf(moment, sizeof moment, "t = %.6g", frame->time);
    const struct scale scale = choose_scale(png, picture);
    scale_place(&scale, png->pixels, view_pixels(&png->figure.view));
    cairo_surface_t *image = paint_pixels(&png->figure.view, &scale, png->pixels);
    if (streamlines)
        add_streamlines(image, streamlines, scale.colors);
    const cairo_status_t status =
        figure_write(&png->figure, image, png->canvas.lines, &scale,
                     (const char *[]){title ? title : "", moment, picture->field->label},
                     png->output->open(picture->file));
    cairo_surface_destroy(image);
    return status;
}

static rodeo_status write_frame(void *self, const rodeo_frame *frame) {
    struct png *png = self;
    const bool paints = png->output->rank == 0;
    bool has_memory = prepare(png);
    cairo_surface_t *streamlines = NULL;
    for (int d = 0; d < 2 && png->streamlines; d++)
        canvas_sample(&png->canvas, &mach_components[d], frame, png->velocity[d]);
    if (paints && has_memory && png->streamlines)
        has_memory = (streamlines = trace_streamlines(png));
    cairo_status_t status = has_memory ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
    for (size_t i = 0; i < png->pictures; i++) {
        canvas_sample(&png->canvas, png->picture[i].field, frame, png->pixels);
        if (paints && status == CAIRO_STATUS_SUCCESS)
            status = draw(png, &png->picture[i], frame, streamlines);
    }
    cairo_surface_destroy(streamlines);
    return status == CAIRO_STATUS_SUCCESS
               ? RODEO_OK
               : png->host->fail(png->host, RODEO_FAILED, "cannot draw the picture: %s",
                                 cairo_status_to_string(status));
}

/* That of the option; or else cd, or else the first. -1 if the run has none. */
static int32_t sensitive_figure(const struct png *png) {
    const rodeo_output *output = png->output;
    const char *wanted = png->host->text(png->host, "sensitivity"), *name = NULL;
    int32_t index = 0;
    while ((name = output->sensitive_figure(output, index)) &&
           strcmp(name, wanted ? wanted : "cd") != 0)
        index++;
    if (!name && index > 0 && wanted)
        png->host->log(png->host, RODEO_WARNING,
                       "sensitivity: the gradient has no figure \"%s\", so the picture shows %s",
                       wanted, output->sensitive_figure(output, 0));
    return name ? index : index > 0 ? 0 : -1;
}

/* Arrows over the first field. Collective. */
static bool draw_pushes(struct png *png, const rodeo_frame *frame, int32_t index) {
    const struct view *view = &png->figure.view;
    bool ok = prepare(png);
    canvas_sample(&png->canvas, png->picture->field, frame, png->pixels);
    const struct scale scale = choose_scale(png, png->picture);
    scale_place(&scale, png->pixels, view_pixels(view));
    cairo_surface_t *image = paint_pixels(view, &scale, png->pixels);
    cairo_t *cairo = cairo_create(image);
    ok &= draw_sensitivity(png->output, &png->figure, index, cairo);
    cairo_destroy(cairo);
    char title[160];
    snprintf(title, sizeof title, "How to move the walls to lower %s",
             png->output->sensitive_figure(png->output, index));
    ok = ok && figure_write(&png->figure, image, png->canvas.lines, &scale,
                            (const char *[]){title, "", png->picture->field->label},
                            png->output->open(png->sensitivity)) == CAIRO_STATUS_SUCCESS;
    cairo_surface_destroy(image);
    return ok;
}

static rodeo_status finish(void *self, const rodeo_frame *frame) {
    struct png *png = self;
    const int32_t index = png->sensitivity ? sensitive_figure(png) : -1;
    if (index >= 0 && !draw_pushes(png, frame, index))
        return png->host->fail(png->host, RODEO_FAILED, "cannot draw the sensitivity");
    const rodeo_host *host = png->host;
    for (size_t i = 0; i < png->pictures && png->output->rank == 0; i++) {
        const struct picture *picture = &png->picture[i];
        if (picture->animation &&
            !animation_write(png->output, &png->figure, picture->file, frame->number,
                             (int)host->number(host, "frame_rate"), picture->animation))
            return host->fail(host, RODEO_FAILED, "cannot join the pictures of %s",
                              picture->field->name);
    }
    return RODEO_OK;
}

/* A line for each animation: its field, and the range that its colours have reached. */
static rodeo_status save(void *self, FILE *stream) {
    const struct png *png = self;
    for (const struct picture *one = png->picture; one < png->picture + png->pictures; one++)
        if (one->animation)
            fprintf(stream, "%s %a %a\n", one->field->name, one->range[0], one->range[1]);
    return RODEO_OK;
}

static rodeo_status load(void *self, const void *bytes, size_t length) {
    const struct png *png = self;
    char *text = png->host->allocate(png->host, length + 1, 1), *rest = NULL;
    if (length > 0)
        memcpy(text, bytes, length);
    for (char *line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        for (struct picture *one = png->picture; one < png->picture + png->pictures; one++) {
            const size_t name = strlen(one->field->name);
            if (strncmp(line, one->field->name, name) != 0 || line[name] != ' ')
                continue;
            char *number = line + name;
            for (int i = 0; i < 2; i++)
                one->range[i] = strtod(number, &number);
        }
    return RODEO_OK;
}

static rodeo_status follow(void *self) {
    canvas_free(&((struct png *)self)->canvas);
    return RODEO_OK;
}

static const void *ability(const char *name) {
    static const rodeo_follow_ops follows = {.size = sizeof follows, .follow = follow};
    if (strcmp(name, RODEO_FOLLOW_ABILITY) == 0)
        return &follows;
    static const rodeo_state_ops state = {.size = sizeof state, .save = save, .load = load};
    return strcmp(name, RODEO_STATE_ABILITY) == 0 ? &state : NULL;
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
    {"scale", RODEO_TEXT, "linear", "How values are spaced on the colour bar",
     .choices = "linear|log"},
    {"streamlines", RODEO_INTEGER, "0", "About how many fit across the picture's longer side",
     .min = 0, .max = 500},
    {"animation", RODEO_BOOLEAN, "false", .help = "Join the frames in FIELD.apng"},
    {"frame_rate", RODEO_INTEGER, "15", "Of the animation, a second", .min = 1, .max = 60},
    {"window", RODEO_OBJECT, NULL, "The part of the plane to show; all of the fluid if absent",
     .members = window_options},
    {"mesh", RODEO_BOOLEAN, "false", .help = "Draw the cells' edges"},
    {"shape", RODEO_BOOLEAN, "true", .help = "Draw the true boundary"},
    {"width", RODEO_INTEGER, "1200", "Of the picture, in pixels", .min = 200, .max = 8000},
    {"sensitivity", RODEO_TEXT, NULL,
     .help = "With a gradient, the figure that sensitivity.png is for; cd or the first if absent"},
    {"title", RODEO_TEXT, NULL, .help = "A line above the picture"},
    {0},
};

static const rodeo_output_ops ops = {
    .size = sizeof ops, .setup = setup, .write = write_frame, .finish = finish};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "png",
    .version = PACKAGE_VERSION,
    .summary = "Pictures and animations with contours and the true shape, in FIELD-NNNN.png",
    .options = options,
    .create = create,
    .destroy = destroy,
    .ops = &ops,
    .ability = ability,
};
