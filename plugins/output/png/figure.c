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
/* The width of a digit, at most; the layout must not depend on the fonts that a machine has. */
#define DIGIT 0.65
#define LABEL_GAP 0.4

static int longest_label(const struct ticks *ticks) {
    size_t longest = 0;
    for (int i = 0; i < ticks->count; i++)
        longest = strlen(ticks->tick[i].label) > longest ? strlen(ticks->tick[i].label) : longest;
    return (int)longest;
}

static struct ticks ticks_of_y(const struct figure *figure) {
    const struct view *view = &figure->view;
    return ticks_linear(view->min[1], view->max[1], view->height / (5.4 * figure->text));
}

static void place_view(struct figure *figure, double margin) {
    struct view *view = &figure->view;
    const double room = figure->width - margin - RIGHT * figure->text;
    const double size[2] = {view->max[0] - view->min[0], view->max[1] - view->min[1]};
    const double pixels_per_unit = room / fmax(size[0], size[1]);
    view->width = (int)fmax(round(size[0] * pixels_per_unit), 8);
    view->height = (int)fmax(round(size[1] * pixels_per_unit), 8);
    figure->margin = (int)margin;
    figure->left = (int)(margin + (room - view->width) / 2);
}

void figure_lay_out(struct figure *figure, int width) {
    const double text = figure->text = fmax(10, round(width / 64.0));
    figure->width = width;
    place_view(figure, LEFT * text);
    const struct ticks ticks = ticks_of_y(figure);
    const double needed = (DIGIT * longest_label(&ticks) + 2 * TICK) * text;
    if (needed > figure->left + 1)
        place_view(figure, fmin(needed + DIGIT * text, 0.6 * width));
    figure->top = (int)(TOP * text);
    /* Video encoders want an even height. */
    figure->height = (figure->view.height + (int)((TOP + BOTTOM) * text) + 1) / 2 * 2;
}

/* A figure while it is drawn. */
struct page {
    const struct figure *figure;
    cairo_t *cairo;
    cairo_region_t *taken; /* by the texts so far */
};

static double text_width(const struct page *page, const char *text) {
    cairo_text_extents_t extents;
    cairo_text_extents(page->cairo, text, &extents);
    return extents.x_advance;
}

/* `align` is 0 for text that starts at x, 0.5 for centred text, 1 for text that ends there. A text
 * that would touch an earlier one is left out. */
static void put_text(const struct page *page, double x, double baseline, double align,
                     const char *text) {
    const double size = page->figure->text, width = text_width(page, text);
    const double left = fmax(round(fmin(x - align * width, page->figure->width - width - 1)), 1);
    const cairo_rectangle_int_t box = {(int)(left - LABEL_GAP / 2 * size),
                                       (int)(baseline - 0.8 * size),
                                       (int)(width + LABEL_GAP * size), (int)(0.9 * size)};
    if (cairo_region_contains_rectangle(page->taken, &box) != CAIRO_REGION_OVERLAP_OUT)
        return;
    cairo_region_union_rectangle(page->taken, &box);
    cairo_move_to(page->cairo, left, round(baseline));
    cairo_show_text(page->cairo, text);
    cairo_new_path(page->cairo);
}

static void stroke_line(cairo_t *cairo, double x, double y, double dx, double dy) {
    cairo_move_to(cairo, floor(x) + 0.5, floor(y) + 0.5);
    cairo_rel_line_to(cairo, round(dx), round(dy));
    cairo_stroke(cairo);
}

/* How far each of the two labels of a short axis must move outwards, to be `needed` apart. */
static double spread(const struct ticks *ticks, int i, double pixels_per_unit, double needed) {
    if (ticks->count != 2)
        return 0;
    const double apart = (ticks->tick[i].value - ticks->tick[1 - i].value) * pixels_per_unit;
    return copysign(fmax(needed - fabs(apart), 0) / 2, apart);
}

static void ticks_below(const struct page *page, double left, double y, double width,
                        const struct scale *scale) {
    const double text = page->figure->text;
    struct ticks ticks = ticks_linear(scale->low, scale->high, 8);
    const double most = width / (text * (DIGIT * fmax(longest_label(&ticks), 6) + 1.5));
    ticks = scale->logarithmic ? ticks_logarithmic(scale, most)
                               : ticks_linear(scale->low, scale->high, most);
    const double needed =
        (text_width(page, ticks.tick[0].label) + text_width(page, ticks.tick[1].label)) / 2 + text;
    for (int i = 0; i < ticks.count; i++) {
        double fraction = ticks.tick[i].value;
        scale_place(scale, &fraction, 1);
        const double x = left + fraction * width;
        stroke_line(page->cairo, x, y, 0, TICK * text);
        put_text(page, x + spread(&ticks, i, width / (scale->high - scale->low), needed),
                 y + (TICK + 1.05) * text, 0.5, ticks.tick[i].label);
    }
}

static void draw_axes(const struct page *page) {
    const struct figure *figure = page->figure;
    const struct view *view = &figure->view;
    const double text = figure->text, bottom = figure->top + view->height;
    const double pixels_per_unit = view->height / (view->max[1] - view->min[1]);
    cairo_rectangle(page->cairo, figure->left - 0.5, figure->top - 0.5, view->width + 1,
                    view->height + 1);
    cairo_stroke(page->cairo);
    const struct ticks ticks = ticks_of_y(figure);
    for (int i = 0; i < ticks.count; i++) {
        const double y = bottom - (ticks.tick[i].value - view->min[1]) * pixels_per_unit;
        /* Only the upper label gives way, since those of x are close below. */
        const double lift = 2 * fmax(spread(&ticks, i, pixels_per_unit, 1.1 * text), 0);
        stroke_line(page->cairo, figure->left - 1, y, -TICK * text, 0);
        put_text(page, figure->left - 2 * TICK * text, y - lift + 0.35 * text, 1,
                 ticks.tick[i].label);
    }
    ticks_below(page, figure->left, bottom, view->width,
                &(struct scale){.low = view->min[0], .high = view->max[0]});
}

/* A title shrinks to leave room for the time. */
static void draw_titles(const struct page *page, const char *title, const char *moment) {
    const struct figure *figure = page->figure;
    const double text = figure->text, baseline = figure->top - 0.8 * text;
    const double right = figure->width - RIGHT * text, width = text_width(page, title);
    const double room = right - text_width(page, moment) - text - figure->margin;
    put_text(page, right, baseline, 1, moment);
    if (!*title || room <= 0)
        return;
    cairo_save(page->cairo);
    cairo_translate(page->cairo, figure->margin, round(baseline));
    if (width > room)
        cairo_scale(page->cairo, room / width, room / width);
    cairo_move_to(page->cairo, 0, 0);
    cairo_show_text(page->cairo, title);
    cairo_new_path(page->cairo);
    cairo_restore(page->cairo);
}

static void draw_bar(const struct page *page, const struct scale *scale, const char *label) {
    const struct figure *figure = page->figure;
    cairo_t *cairo = page->cairo;
    const double text = figure->text, height = round(BAR_HEIGHT * text);
    const double top = figure->top + figure->view.height + round(BAR_BELOW * text);
    const int width = (int)((figure->width - figure->margin - RIGHT * text) * 0.8);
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
        put_text(page, left + 0.25 * width, top + height + 1.3 * text, 0.5, "not troubled");
        put_text(page, left + 0.75 * width, top + height + 1.3 * text, 0.5, "troubled");
    } else {
        ticks_below(page, left, top + height, width, scale);
    }
    put_text(page, left + width / 2.0, top + height + 2.6 * text, 0.5, label);
}

static cairo_status_t write_bytes(void *stream, const unsigned char *bytes, unsigned length) {
    fwrite(bytes, 1, length, stream);
    return CAIRO_STATUS_SUCCESS;
}

cairo_status_t figure_write(const struct figure *figure, cairo_surface_t *field,
                            cairo_surface_t *lines, const struct scale *scale,
                            const char *const titles[3], FILE *stream) {
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_RGB24, figure->width, figure->height);
    cairo_t *cairo = cairo_create(image);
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
    const struct page page = {figure, cairo, cairo_region_create()};
    draw_titles(&page, titles[0], titles[1]);
    draw_axes(&page);
    draw_bar(&page, scale, titles[2]);
    cairo_region_destroy(page.taken);

    cairo_status_t status = cairo_status(cairo);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(image, write_bytes, stream);
    cairo_destroy(cairo);
    cairo_surface_destroy(image);
    return status;
}
