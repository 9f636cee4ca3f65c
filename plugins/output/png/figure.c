/* The frame round a picture: axes, titles and the colour bar. Lengths are in font sizes. */
#include "png.h"

#define LEFT 4.6
#define RIGHT 2.2
#define TOP 2.6
#define BOTTOM 6.8
#define TICK 0.35
#define BAR_BELOW 2.8
#define BAR_HEIGHT 1.0
#define INK 0.13

void figure_lay_out(struct figure *figure, int width) {
    struct view *view = &figure->view;
    const double text = figure->text = fmax(10, round(width / 64.0));
    const double room = width - (LEFT + RIGHT) * text;
    const double size[2] = {view->max[0] - view->min[0], view->max[1] - view->min[1]};
    const double pixels_per_unit = room / fmax(size[0], size[1]);
    view->width = (int)fmax(round(size[0] * pixels_per_unit), 8);
    view->height = (int)fmax(round(size[1] * pixels_per_unit), 8);
    figure->left = (int)(LEFT * text + (room - view->width) / 2);
    figure->top = (int)(TOP * text);
    figure->width = width;
    /* Video encoders want an even height. */
    figure->height = (view->height + (int)((TOP + BOTTOM) * text) + 1) / 2 * 2;
}

/* `align` is 0 for text that starts at x, 0.5 for centred text, 1 for text that ends there. */
static void put_text(cairo_t *cairo, double x, double baseline, double align, const char *text) {
    cairo_text_extents_t extents;
    cairo_text_extents(cairo, text, &extents);
    cairo_move_to(cairo, fmax(round(x - align * extents.x_advance), 1), round(baseline));
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

/* Round numbers, with as many digits as tell them apart. */
struct ticks {
    double first, step; /* the former in steps */
    int count, digits;
};

static struct ticks choose_ticks(double low, double high, double most) {
    const double least = (high - low) / fmax(most, 1), decade = pow(10, floor(log10(least)));
    const double step = decade * (least <= decade       ? 1
                                  : least <= 2 * decade ? 2
                                  : least <= 5 * decade ? 5
                                                        : 10);
    const double first = ceil(low / step - 1e-6), count = floor(high / step + 1e-6) - first + 1;
    const double digits = floor(log10(fmax(fabs(low), fabs(high)))) - floor(log10(step)) + 1;
    return (struct ticks){first, step, count >= 0 && count < 100 ? (int)count : 0,
                          (int)fmin(fmax(digits, 6), 16)};
}

static double tick_label(const struct ticks *ticks, int i, char label[32]) {
    const double value = (ticks->first + i) * ticks->step;
    snprintf(label, 32, "%.*g", ticks->digits, value == 0 ? 0 : value);
    return value;
}

static void stroke_line(cairo_t *cairo, double x, double y, double dx, double dy) {
    cairo_move_to(cairo, floor(x) + 0.5, floor(y) + 0.5);
    cairo_rel_line_to(cairo, round(dx), round(dy));
    cairo_stroke(cairo);
}

static void ticks_below(cairo_t *cairo, double text, double left, double y, double width,
                        double low, double high) {
    const int digits = choose_ticks(low, high, 8).digits;
    const struct ticks ticks = choose_ticks(low, high, width / (text * (0.65 * digits + 1.5)));
    for (int i = 0; i < ticks.count; i++) {
        char label[32];
        const double x = left + (tick_label(&ticks, i, label) - low) / (high - low) * width;
        stroke_line(cairo, x, y, 0, TICK * text);
        put_text(cairo, x, y + (TICK + 1.05) * text, 0.5, label);
    }
}

static void draw_axes(const struct figure *figure, cairo_t *cairo) {
    const struct view *view = &figure->view;
    const double text = figure->text, bottom = figure->top + view->height;
    const double low = view->min[1], high = view->max[1];
    cairo_rectangle(cairo, figure->left - 0.5, figure->top - 0.5, view->width + 1,
                    view->height + 1);
    cairo_stroke(cairo);
    ticks_below(cairo, text, figure->left, bottom, view->width, view->min[0], view->max[0]);
    const struct ticks ticks = choose_ticks(low, high, view->height / (5.4 * text));
    for (int i = 0; i < ticks.count; i++) {
        char label[32];
        const double y =
            bottom - (tick_label(&ticks, i, label) - low) / (high - low) * view->height;
        stroke_line(cairo, figure->left - 1, y, -TICK * text, 0);
        put_text(cairo, figure->left - (TICK + 0.35) * text, y + 0.35 * text, 1, label);
    }
}

static void draw_bar(const struct figure *figure, const struct scale *scale, const char *label,
                     cairo_t *cairo) {
    const double text = figure->text, height = round(BAR_HEIGHT * text);
    const double top = figure->top + figure->view.height + round(BAR_BELOW * text);
    const int width = (int)((figure->width - (LEFT + RIGHT) * text) * 0.8);
    const int left = figure->left + (figure->view.width - width) / 2;
    for (int column = 0; column < width; column++) {
        double color[3];
        scale_color(scale, (column + 0.5) / width, color);
        cairo_set_source_rgb(cairo, color[0], color[1], color[2]);
        cairo_rectangle(cairo, left + column, top, 1, height);
        cairo_fill(cairo);
    }
    cairo_set_source_rgb(cairo, INK, INK, INK);
    cairo_rectangle(cairo, left - 0.5, top - 0.5, width + 1, height + 1);
    cairo_stroke(cairo);
    if (scale->colors == COLORS_FLAG) {
        put_text(cairo, left + 0.25 * width, top + height + 1.3 * text, 0.5, "not troubled");
        put_text(cairo, left + 0.75 * width, top + height + 1.3 * text, 0.5, "troubled");
    } else {
        ticks_below(cairo, text, left, top + height, width, scale->low, scale->high);
    }
    put_text(cairo, left + width / 2.0, top + height + 2.6 * text, 0.5, label);
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned length) {
    fwrite(bytes, 1, length, stream);
    return CAIRO_STATUS_SUCCESS;
}

cairo_status_t figure_write(const struct figure *figure, cairo_surface_t *field,
                            cairo_surface_t *lines, const struct scale *scale,
                            const char *const titles[3], FILE *stream) {
    cairo_surface_t *page =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, figure->width, figure->height);
    cairo_t *cairo = cairo_create(page);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_set_source_surface(cairo, field, figure->left, figure->top);
    cairo_paint(cairo);
    cairo_set_source_surface(cairo, lines, figure->left, figure->top);
    cairo_paint(cairo);

    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cairo, figure->text);
    cairo_set_source_rgb(cairo, INK, INK, INK);
    cairo_set_line_width(cairo, 1);
    const double baseline = figure->top - 0.8 * figure->text;
    put_text(cairo, LEFT * figure->text, baseline, 0, titles[0]);
    put_text(cairo, figure->width - RIGHT * figure->text, baseline, 1, titles[1]);
    draw_axes(figure, cairo);
    draw_bar(figure, scale, titles[2], cairo);

    cairo_status_t status = cairo_status(cairo);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(page, write_bytes, stream);
    cairo_destroy(cairo);
    cairo_surface_destroy(page);
    return status;
}
