/* The sensitivity to a push on the walls, as arrows that stand on them. Each points the way in
 * which the wall must move to lower the figure, and is as long as that would help. */
#include "png.h"

/* In font sizes: between arrows, the longest, and the size of a head. */
#define SPACING 0.9
#define LONGEST 5.0
#define HEAD 0.35
/* So many of the arrows are cut short, since the sensitivity has no bound at a sharp edge. */
#define CUT_SHARE 0.05

struct arrow {
    double pixel[2], outward[2]; /* the latter points into the fluid */
    double sensitivity, length;  /* of the wall that it stands for */
};

struct collection {
    const rodeo_output *output;
    const struct view *view;
    int32_t index;
    struct buffer arrows;
};

/* NOLINTNEXTLINE(readability-non-const-parameter): it is a rodeo_integrand */
static void collect(void *context, const rodeo_traction *point, double *terms) {
    (void)terms;
    struct collection *all = context;
    struct arrow arrow = {.outward = {-point->at.nx, point->at.ny},
                          all->output->sensitivity(all->output, all->index, point),
                          point->length};
    view_to_pixel(all->view, (const double[]){point->at.x, point->at.y}, arrow.pixel);
    if (isfinite(arrow.sensitivity) && arrow.pixel[0] >= 0 && arrow.pixel[0] <= all->view->width &&
        arrow.pixel[1] >= 0 && arrow.pixel[1] <= all->view->height)
        buffer_add(&all->arrows, &arrow, sizeof arrow);
}

static int by_place(const void *a, const void *b) {
    const double *p = ((const struct arrow *)a)->pixel, *q = ((const struct arrow *)b)->pixel;
    return p[0] != q[0] ? (p[0] > q[0]) - (p[0] < q[0]) : (p[1] > q[1]) - (p[1] < q[1]);
}

static int by_size(const void *a, const void *b) {
    const double p = fabs(((const struct arrow *)a)->sensitivity),
                 q = fabs(((const struct arrow *)b)->sensitivity);
    return (p < q) - (p > q);
}

static bool is_near(const struct arrow *a, const struct arrow *b, double reach) {
    return hypot(a->pixel[0] - b->pixel[0], a->pixel[1] - b->pixel[1]) < reach &&
           a->outward[0] * b->outward[0] + a->outward[1] * b->outward[1] > 0;
}

/* Evenly spaced ones, each with the mean of those round it. Returns their number. */
static size_t thin_out(const struct arrow *all, size_t count, double spacing, struct arrow *kept) {
    size_t number = 0;
    for (const struct arrow *one = all; one < all + count; one++) {
        size_t near = 0;
        while (near < number && !is_near(one, &kept[near], spacing))
            near++;
        if (near < number)
            continue;
        double sum = 0, length = 0;
        for (const struct arrow *other = all; other < all + count; other++) {
            const double weight = is_near(one, other, spacing / 2) ? other->length : 0;
            sum += weight * other->sensitivity;
            length += weight;
        }
        kept[number] = *one;
        kept[number++].sensitivity = sum / length;
    }
    return number;
}

/* It stays in the fluid: one that points inwards ends on the wall. */
static void trace_arrow(cairo_t *cairo, const struct arrow *arrow, double length, double head) {
    cairo_save(cairo);
    cairo_translate(cairo, arrow->pixel[0], arrow->pixel[1]);
    cairo_rotate(cairo, atan2(arrow->outward[1], arrow->outward[0]));
    const double tip = arrow->sensitivity < 0 ? length : 0,
                 back = copysign(fmin(head, length), arrow->sensitivity);
    cairo_move_to(cairo, 0, 0);
    cairo_line_to(cairo, length, 0);
    cairo_move_to(cairo, tip + back, -back / 2);
    cairo_line_to(cairo, tip, 0);
    cairo_line_to(cairo, tip + back, back / 2);
    cairo_restore(cairo);
}

static void draw_arrows(struct arrow *arrow, size_t count, double text, cairo_t *cairo) {
    qsort(arrow, count, sizeof *arrow, by_size);
    const double full = fabs(arrow[(size_t)(CUT_SHARE * (double)count)].sensitivity);
    for (size_t i = 0; full > 0 && i < count; i++)
        trace_arrow(cairo, &arrow[i], LONGEST * text * fmin(fabs(arrow[i].sensitivity) / full, 1),
                    HEAD * text);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_set_line_width(cairo, text / 5);
    cairo_stroke_preserve(cairo);
    cairo_set_source_rgb(cairo, 0.75, 0.1, 0.1);
    cairo_set_line_width(cairo, text / 10);
    cairo_stroke(cairo);
}

bool draw_sensitivity(const rodeo_output *output, const struct figure *figure, int32_t index,
                      cairo_t *cairo) {
    struct collection all = {output, &figure->view, index, {0}};
    output->integrate(output,
                      &(rodeo_load_query){.size = sizeof(rodeo_load_query), .without_friction = 1},
                      collect, &all, 0, NULL);
    size_t length = 0;
    struct arrow *arrow = output->gather(output, all.arrows.bytes, all.arrows.length, &length);
    free(all.arrows.bytes);
    const size_t count = length / sizeof *arrow;
    struct arrow *kept = calloc(count + 1, sizeof *kept);
    const bool ok = kept && !all.arrows.failed;
    if (ok && count > 0) {
        qsort(arrow, count, sizeof *arrow, by_place);
        draw_arrows(kept, thin_out(arrow, count, SPACING * figure->text, kept), figure->text,
                    cairo);
    }
    free(kept);
    return ok;
}
