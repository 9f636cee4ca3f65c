/* Evenly spaced streamlines, after Jobard and Lefer: each starts one spacing from the others, and
 * ends where it comes within half of that. Lengths are in pixels. */
#include "png.h"

#define STEP 0.5
/* Gas that is slower than this share of the fastest, or than this Mach number, has no direction but
 * that of the scheme's errors. */
#define SLOWEST_SHARE 1e-3
#define SLOWEST_MACH 1e-9
/* A line that has turned this far would spiral over itself; a closed one turns by 2 pi. */
#define MOST_TURNING (2.2 * M_PI)
/* In spacings. */
#define SHORTEST_LINE 1.5
#define ARROW_GAP 7.0

enum nearness { FAR, NO_START, NO_PASSAGE };

struct tracer {
    const struct view *view;
    const double *velocity[2];
    double per_unit[2]; /* pixels; they are not square in a very thin view */
    double spacing, slowest;
    unsigned char *nearness; /* of each pixel to the lines so far */
    struct buffer line;      /* of pairs of doubles */
};

/* False outside the fluid and in gas at rest. */
static bool direction_at(const struct tracer *tracer, const double at[2], double direction[2]) {
    const int width = tracer->view->width, height = tracer->view->height;
    if (!(at[0] >= 0 && at[0] < width && at[1] >= 0 && at[1] < height))
        return false;
    const int column = (int)fmin(fmax(at[0] - 0.5, 0), width - 2);
    const int row = (int)fmin(fmax(at[1] - 0.5, 0), height - 2);
    const double a = at[0] - 0.5 - column, b = at[1] - 0.5 - row;
    double velocity[2];
    for (int d = 0; d < 2; d++) {
        const double *pixel = tracer->velocity[d] + (size_t)row * width + column;
        velocity[d] = (1 - b) * ((1 - a) * pixel[0] + a * pixel[1]) +
                      b * ((1 - a) * pixel[width] + a * pixel[width + 1]);
        direction[d] = velocity[d] * tracer->per_unit[d];
    }
    const double length = hypot(direction[0], direction[1]);
    if (!isfinite(length) || hypot(velocity[0], velocity[1]) <= tracer->slowest)
        return false;
    direction[0] /= length;
    direction[1] /= length;
    return true;
}

static enum nearness nearness_at(const struct tracer *tracer, const double at[2]) {
    return tracer->nearness[(size_t)at[1] * tracer->view->width + (size_t)at[0]];
}

/* Adds the points after the seed by the midpoint rule, with `step` negative to go upstream. True if
 * the line has come full circle. */
static bool follow(struct tracer *tracer, const double seed[2], double step) {
    double at[2] = {seed[0], seed[1]}, here[2], middle[2], next[2], turning = 0;
    const double longest = 4.0 * (tracer->view->width + tracer->view->height);
    bool going = direction_at(tracer, at, here);
    for (int steps = 0; going && steps * STEP < longest; steps++) {
        going = direction_at(
            tracer, (double[]){at[0] + step / 2 * here[0], at[1] + step / 2 * here[1]}, middle);
        for (int d = 0; going && d < 2; d++)
            at[d] += step * middle[d];
        if (!going || !direction_at(tracer, at, next) || nearness_at(tracer, at) == NO_PASSAGE)
            break;
        const double ahead = here[0] * next[0] + here[1] * next[1];
        turning += atan2(here[0] * next[1] - here[1] * next[0], ahead);
        buffer_add(&tracer->line, at, sizeof at);
        const bool back =
            fabs(turning) > M_PI && hypot(at[0] - seed[0], at[1] - seed[1]) < 2 * STEP;
        if (back)
            buffer_add(&tracer->line, seed, sizeof at);
        if (back || fabs(turning) > MOST_TURNING)
            return true;
        going = ahead > 0; /* or it has run into a point of rest */
        memcpy(here, next, sizeof here);
    }
    return false;
}

static void reverse_line(struct tracer *tracer) {
    double(*point)[2] = (double(*)[2])tracer->line.bytes, spare[2];
    for (size_t i = 0, end = tracer->line.length / sizeof *point; i + 1 < end; i++, end--) {
        memcpy(spare, point[i], sizeof spare);
        memcpy(point[i], point[end - 1], sizeof spare);
        memcpy(point[end - 1], spare, sizeof spare);
    }
}

/* Leaves the line through the seed in tracer->line, in the direction of the flow. */
static size_t trace(struct tracer *tracer, const double seed[2]) {
    tracer->line.length = 0;
    buffer_add(&tracer->line, seed, 2 * sizeof *seed);
    const bool closed = follow(tracer, seed, -STEP);
    reverse_line(tracer);
    if (!closed)
        follow(tracer, seed, STEP);
    return tracer->line.length / (2 * sizeof *seed);
}

static void mark_disc(struct tracer *tracer, const double at[2], double radius, enum nearness as) {
    const struct view *view = tracer->view;
    const int last_row = (int)fmin(at[1] + radius, view->height - 1);
    for (int row = (int)fmax(at[1] - radius, 0); row <= last_row; row++) {
        const double rise = row + 0.5 - at[1], reach = sqrt(fmax(radius * radius - rise * rise, 0));
        unsigned char *nearness = tracer->nearness + (size_t)row * view->width;
        const int last = (int)fmin(at[0] + reach, view->width - 1);
        for (int column = (int)fmax(at[0] - reach, 0); column <= last; column++)
            nearness[column] = nearness[column] > as ? nearness[column] : as;
    }
}

static void draw_arrow(cairo_t *cairo, const double from[2], const double tip[2]) {
    const double size = 3.2 * cairo_get_line_width(cairo);
    cairo_save(cairo);
    cairo_translate(cairo, tip[0], tip[1]);
    cairo_rotate(cairo, atan2(tip[1] - from[1], tip[0] - from[0]));
    cairo_move_to(cairo, size, 0);
    cairo_line_to(cairo, -size, 0.8 * size);
    cairo_line_to(cairo, -size, -0.8 * size);
    cairo_fill(cairo);
    cairo_restore(cairo);
}

static void draw_line(const struct tracer *tracer, const double (*point)[2], size_t points,
                      cairo_t *cairo) {
    for (size_t i = 0; i < points; i++)
        if (i % 3 == 0 || i + 1 == points)
            cairo_line_to(cairo, point[i][0], point[i][1]);
    cairo_stroke(cairo);
    const size_t arrows = 1 + (size_t)((double)points * STEP / (ARROW_GAP * tracer->spacing));
    for (size_t k = 0; k < arrows; k++) {
        const size_t i = (2 * k + 1) * points / (2 * arrows);
        draw_arrow(cairo, point[i - 1], point[i]);
    }
}

static void try_seed(struct tracer *tracer, const double seed[2], cairo_t *cairo) {
    double unused[2];
    if (nearness_at(tracer, seed) != FAR || !direction_at(tracer, seed, unused))
        return;
    const size_t points = trace(tracer, seed);
    const double(*point)[2] = (const double(*)[2])tracer->line.bytes;
    const double across = fmin(tracer->view->width, tracer->view->height) / 2;
    if ((double)points * STEP < fmin(SHORTEST_LINE * tracer->spacing, across)) {
        mark_disc(tracer, seed, tracer->spacing / 4, NO_START);
        return;
    }
    for (size_t i = 0; i < points; i += 1 + (size_t)(tracer->spacing / (4 * STEP))) {
        mark_disc(tracer, point[i], tracer->spacing, NO_START);
        mark_disc(tracer, point[i], tracer->spacing / 2, NO_PASSAGE);
    }
    draw_line(tracer, point, points, cairo);
}

static double slowest_of(const struct view *view, double *const velocity[2]) {
    double fastest = 0;
    for (size_t i = 0; i < view_pixels(view); i++) {
        const double squared = velocity[0][i] * velocity[0][i] + velocity[1][i] * velocity[1][i];
        fastest = isfinite(squared) && squared > fastest ? squared : fastest;
    }
    return fmax(SLOWEST_SHARE * sqrt(fastest), SLOWEST_MACH);
}

bool draw_streamlines(const struct view *view, double *const velocity[2], int count,
                      cairo_t *cairo) {
    struct tracer tracer = {.view = view,
                            .velocity = {velocity[0], velocity[1]},
                            .per_unit = {view->width / (view->max[0] - view->min[0]),
                                         -view->height / (view->max[1] - view->min[1])},
                            .spacing = fmax(fmax(view->width, view->height) / count, 3),
                            .nearness = calloc(view->height, view->width),
                            .slowest = slowest_of(view, velocity)};
    if (!tracer.nearness)
        return false;
    /* From the middle outwards, so that a symmetric flow gets nearly symmetric lines. */
    for (int i = 0; i < view->width; i++)
        for (int k = 0; k < view->height; k++) {
            const int column = view->width / 2 + (i % 2 ? -(i + 1) / 2 : i / 2);
            const int row = view->height / 2 + (k % 2 ? -(k + 1) / 2 : k / 2);
            try_seed(&tracer, (double[]){column + 0.5, row + 0.5}, cairo);
        }
    free(tracer.nearness);
    free(tracer.line.bytes);
    return !tracer.line.failed;
}
