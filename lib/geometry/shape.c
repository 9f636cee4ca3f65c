/* The host's side of rodeo/shape.h: from a plugin's drawing to curves in their place. */
#include "geometry/shape.h"

#include "base/context.h"
#include "base/memory.h"
#include "expression/data.h"
#include "geometry/airfoil.h"
#include "geometry/trailing_edge.h"

/* The share of the lift that closing a base may cost, over its height in chords; see
 * docs/estimates.md. */
#define LIFT_PER_BASE 3
#define NO_LENGTH "it has no length, or none that is finite; check its numbers"

static inline vec turn_and_scale(const struct shape_spec *spec) {
    return spec->scale * heading(spec->rotate * M_PI / 180);
}

/* Makes the outline follow the curves as they now are. */
static void shape_index(struct shape *shape) {
    outline_free(&shape->outline);
    for (int32_t i = 0; i < shape->curves; i++)
        if (shape->curve[i].segments > 0)
            outline_add_curve(&shape->outline, &shape->curve[i]);
    outline_index(&shape->outline);
}

void shape_free(struct shape *shape) {
    if (!shape)
        return;
    for (int32_t i = 0; i < shape->curves; i++)
        curve_free(&shape->curve[i]);
    free(shape->curve);
    outline_free(&shape->outline);
    free(shape->crossing);
    free(shape->loose);
    free(shape->warning);
    free(shape->file);
    free(shape);
}

/* Where a point of the shape goes when that is scaled, turned and moved. */
static vec shape_placed(const struct shape_spec *spec, vec point) {
    return turned(point, turn_and_scale(spec)) + vec_of(spec->translate);
}

struct canvas {
    struct shape *shape;
    const struct shape_spec *spec;
    struct box window;
    struct curve loop; /* the present one */
    rodeo_crossing *crossings;
    struct error refusal; /* RODEO_OK until there is one */
};

static bool is_accepted(const struct canvas *canvas) { return canvas->refusal.status == RODEO_OK; }

static bool add_polynomial(struct canvas *canvas, struct curve *curve,
                           const rodeo_polynomial *piece) {
    vec series[LENGTH(piece->series)];
    if (!is_accepted(canvas))
        return false;
    if (piece->terms < 2 || piece->terms > (int)LENGTH(series))
        return failure(&canvas->refusal, "a polynomial has %d terms; give 2, 3 or 4", piece->terms);
    for (int k = 0; k < piece->terms; k++) {
        series[k] = vec_of(piece->series[k]);
        if (!isfinite(norm(series[k])))
            return bad_input(&canvas->refusal, NO_LENGTH);
    }
    curve_add_series(curve, series, piece->terms);
    return true;
}

static bool draw_polynomial(rodeo_drawing *drawing, const rodeo_polynomial *piece) {
    struct canvas *canvas = drawing->internal;
    return add_polynomial(canvas, &canvas->loop, piece);
}

static bool draw_line(rodeo_drawing *drawing, const double from[2], const double to[2]) {
    const vec middle = 0.5 * (vec_of(from) + vec_of(to)), half = 0.5 * (vec_of(to) - vec_of(from));
    if (half[0] == 0 && half[1] == 0)
        return is_accepted(drawing->internal);
    return draw_polynomial(drawing, &(rodeo_polynomial){2, {{XY(middle)}, {XY(half)}}});
}

static bool draw_function(rodeo_drawing *drawing, rodeo_curve_function *function,
                          const void *context, double from, double to, double magnitude) {
    struct canvas *canvas = drawing->internal;
    if (is_accepted(canvas) && !(from < to))
        return failure(&canvas->refusal, "a piece runs from %g to %g; its parameter must rise",
                       from, to);
    return is_accepted(canvas) &&
           curve_fit(&canvas->loop, function, context, from, to, magnitude, &canvas->refusal);
}

static void move(rodeo_drawing *drawing, const double by[2]) {
    curve_transform(&((struct canvas *)drawing->internal)->loop, (vec){1, 0}, vec_of(by));
}

static void end_loop(rodeo_drawing *drawing, uint32_t flags) {
    struct canvas *canvas = drawing->internal;
    canvas->loop.closed = flags & RODEO_CLOSED;
    canvas->loop.spline = flags & RODEO_SPLINE;
    if (canvas->loop.segments > 0)
        APPEND(canvas->shape->curve, canvas->shape->curves, canvas->loop);
    canvas->loop = (struct curve){0};
}

RODEO_PRINTF(3)
static void note_flaw(rodeo_drawing *drawing, rodeo_flaw flaw, const char *format, ...) {
    struct canvas *canvas = drawing->internal;
    char **kept = flaw == RODEO_SELF_CROSSING ? &canvas->shape->crossing
                  : flaw == RODEO_LOOSE_END   ? &canvas->shape->loose
                                              : &canvas->shape->warning;
    char text[sizeof canvas->refusal.message];
    va_list arguments;
    va_start(arguments, format);
    format_plainly(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!*kept)
        *kept = format_text("%s", text);
}

static double value(const rodeo_expression *expression, double x, double y) {
    return expression_value(expression->compiled, x, y);
}

static void place(const rodeo_drawing *drawing, const double point[2], double placed[2]) {
    const vec at = shape_placed(((struct canvas *)drawing->internal)->spec, vec_of(point));
    placed[0] = at[0];
    placed[1] = at[1];
}

static bool in_mesh(const rodeo_drawing *drawing, const double point[2]) {
    const struct canvas *canvas = drawing->internal;
    const struct box inner = box_grown(canvas->window, -1e-6 * box_diagonal(canvas->window));
    return box_distance(inner, shape_placed(canvas->spec, vec_of(point))) == 0;
}

static double distance(rodeo_drawing *drawing, const double point[2]) {
    struct shape *shape = ((struct canvas *)drawing->internal)->shape;
    if (shape->curves == 0)
        return INFINITY;
    if (shape->outline.loops < shape->curves)
        shape_index(shape);
    return outline_nearest(&shape->outline, vec_of(point), NULL, NULL).distance;
}

static size_t crossings(rodeo_drawing *drawing, const rodeo_polynomial *pieces, size_t count,
                        bool closed, const rodeo_crossing **list) {
    struct canvas *canvas = drawing->internal;
    struct curve curve = {.closed = closed};
    for (size_t i = 0; i < count; i++)
        add_polynomial(canvas, &curve, &pieces[i]);
    int32_t found = 0;
    free(canvas->crossings);
    *list = canvas->crossings = curve_crossings(&curve, &found);
    curve_free(&curve);
    return (size_t)found;
}

/* The window, with a margin, as the shape sees it before it is moved into place. */
static struct box own_window(const struct shape_spec *spec, struct box window) {
    const vec by = turn_and_scale(spec), back = (vec){by[0], -by[1]} / dot(by, by);
    const vec margin = 0.1 * (window.high - window.low);
    const vec low = window.low - margin, high = window.high + margin;
    const vec corner[] = {low, high, {low[0], high[1]}, {high[0], low[1]}};
    struct box box = box_empty();
    for (size_t i = 0; i < LENGTH(corner); i++)
        box = box_with(box, turned(corner[i] - vec_of(spec->translate), back));
    return box;
}

/* Fills a zeroed shape with its curves, not yet in their place, and what is said about them. */
static bool draw(struct shape *shape, const struct shape_spec *spec, struct box window,
                 struct error *error) {
    struct instance *instance = instance_create(&spec->factory, error);
    if (!instance)
        return false;
    struct canvas canvas = {.shape = shape, .spec = spec, .window = window};
    const struct box own = own_window(spec, window);
    rodeo_drawing drawing = {.size = sizeof drawing,
                             .internal = &canvas,
                             .low = {XY(own.low)},
                             .high = {XY(own.high)},
                             .scale = spec->scale,
                             .edition = (uint32_t)spec->edition,
                             .line = draw_line,
                             .polynomial = draw_polynomial,
                             .function = draw_function,
                             .move = move,
                             .end_loop = end_loop,
                             .flaw = note_flaw,
                             .value = value,
                             .place = place,
                             .in_mesh = in_mesh,
                             .distance = distance,
                             .crossings = crossings};
    const rodeo_shape_ops *ops = instance->plugin->ops;
    const rodeo_status status = ops->draw(instance->self, &drawing);
    shape->inside_left = drawing.flags & RODEO_INSIDE_LEFT;
    shape->fills_window = drawing.flags & RODEO_FILLS_WINDOW;
    shape->file = drawing.file ? format_text("%s", drawing.file) : NULL;

    bool ok = false;
    if (!is_accepted(&canvas) || (status != RODEO_OK && instance->failure.status != RODEO_OK)) {
        *error = is_accepted(&canvas) ? instance->failure : canvas.refusal;
        error_prefix(error, "%s", spec->key);
    } else {
        ok = instance_check(instance, status, error) &&
             (canvas.loop.segments == 0 ||
              failure(error, "%s: its last loop has no end; call end_loop", spec->key));
    }
    curve_free(&canvas.loop);
    free(canvas.crossings);
    instance_free(instance);
    return ok;
}

/* Twice the area to the left of an outline's first loop. */
static double enclosed(const struct outline *outline) {
    const vec origin = outline->span[0].arc.end[0];
    double sum = 0;
    for (int32_t i = 0; i < outline->loop[0].spans; i++)
        sum += cross(outline->span[i].arc.end[0] - origin, outline->span[i].arc.end[1] - origin);
    return sum;
}

/* An even split goes to the right, which is below a curve drawn towards larger x. */
static bool left_is_smaller(const struct outline *outline, struct box window) {
    enum { SAMPLES = 32 };
    int left = 0;
    for (int row = 0; row < SAMPLES; row++)
        for (int column = 0; column < SAMPLES; column++) {
            const vec share = (vec){column + 0.5, row + 0.5} / (double)SAMPLES;
            const vec point = window.low + share * (window.high - window.low);
            const struct foot foot = outline_nearest(outline, point, NULL, NULL);
            left += outline_leftness(outline, point, &foot) > 0;
        }
    return left < 0.45 * SAMPLES * SAMPLES;
}

/* Finds the inside, unless the drawing has said where it is. */
static bool orient(struct shape *shape, struct box window, struct error *error) {
    const struct outline *outline = &shape->outline;
    if (outline->spans == 0 || !(outline->loop[0].length > 0 && outline->loop[0].length < 1e100))
        return bad_input(error, NO_LENGTH);
    if (shape->inside_left)
        return true;
    if (outline->loop[0].closed) {
        if (fabs(enclosed(outline)) < 1e-12 * pow(outline->loop[0].length, 2))
            return bad_input(error, "it encloses no area; give the body a thickness, and do not "
                                    "let it cross itself");
        shape->inside_left = enclosed(outline) > 0;
    } else {
        shape->inside_left = left_is_smaller(outline, window);
    }
    return true;
}

/* Before the curves are in their place. A base outside the mesh is in nobody's way. */
static void close_trailing_edges(struct shape *shape, const struct shape_spec *spec,
                                 struct box window) {
    const bool any = spec->trailing_edge == TRAILING_EDGE_CLOSED;
    if (!any && !(spec->trailing_edge == TRAILING_EDGE_OF_FILE_CLOSED && shape->file))
        return;
    const struct box inner = box_grown(window, -1e-6 * box_diagonal(window));
    for (struct curve *curve = shape->curve; curve < shape->curve + shape->curves; curve++) {
        struct base base;
        if (!base_find(curve, &base) ||
            !(any || box_distance(inner, shape_placed(spec, base.middle)) == 0))
            continue;
        double *noted = base_close(curve, &base) ? &shape->closed_base : &shape->open_base;
        *noted = greater(*noted, base.height / norm(base.middle - base.nose));
    }
}

static bool change_airfoil(struct shape *shape, const struct shape_spec *spec,
                           struct error *error) {
    if (!spec->cst && !spec->flap)
        return true;
    const char *key = spec->cst ? "cst" : "flap";
    if (shape->curves != 1 || !shape->curve->closed)
        return bad_input(error,
                         "%s.%s: needs an airfoil, which is one closed outline; give each "
                         "element a boundary of its own",
                         spec->key, key);
    int32_t before = 0, after = 0;
    free(curve_crossings(shape->curve, &before));
    const double area = curve_area(shape->curve);
    if (!spec->cst || airfoil_add_cst(shape->curve, spec->cst, error)) {
        key = spec->flap ? "flap" : key;
        if (!spec->flap || airfoil_turn_flap(shape->curve, spec->flap, error)) {
            SCOPED rodeo_crossing *crossing = curve_crossings(shape->curve, &after);
            if (after <= before && area * curve_area(shape->curve) > 0)
                return true;
            error_set(error, RODEO_BAD_INPUT, "it makes the two sides cross");
            if (after > 0)
                error_append(error, " near " AT, XY(shape_placed(spec, vec_of(crossing->at))));
            error_append(error, "; use smaller numbers");
            key = spec->cst ? "cst" : key;
        }
    }
    error_prefix(error, "%s.%s", spec->key, key);
    return false;
}

struct shape *shape_create(const struct shape_spec *spec, struct box window, struct error *error) {
    struct shape *shape = allocate(1, sizeof *shape);
    const bool drawn = draw(shape, spec, window, error);
    if (drawn)
        close_trailing_edges(shape, spec, window);
    if (drawn && change_airfoil(shape, spec, error)) {
        for (int32_t i = 0; i < shape->curves; i++)
            curve_transform(&shape->curve[i], turn_and_scale(spec), vec_of(spec->translate));
        shape_index(shape);
        if (orient(shape, window, error))
            return shape;
        error_prefix(error, "%s", spec->key);
    }
    shape_free(shape);
    return NULL;
}

void shape_warn(const struct shape *shape, const struct shape_spec *spec, struct box window) {
    if (shape->crossing || shape->warning)
        log_warning("%s: %s", spec->key, shape->crossing ? shape->crossing : shape->warning);
    if (shape->closed_base > 0)
        log_note("%s: the trailing edge is blunt, %.2g%% of the chord thick, and inviscid flow "
                 "behind it has no limit. So the section is thinned to a sharp one, with the same "
                 "chord and camber. That may change the lift by up to about %.2g%%, and there is "
                 "no base drag; \"trailing_edge\": \"open\" keeps the base",
                 spec->key, 100 * shape->closed_base,
                 fmin(100 * LIFT_PER_BASE * shape->closed_base, 99));
    if (shape->open_base > 0)
        log_warning("%s: its blunt trailing edge stays open, since the section would cross itself "
                    "if it were thinned; close it in the shape's own points",
                    spec->key);
    /* Files come in per cent of the chord and in millimetres as often as in chords. */
    const struct box box = outline_box(&shape->outline), both = box_join(box, window);
    const double size = greater(box.high[0] - box.low[0], box.high[1] - box.low[1]);
    const double room = greater(window.high[0] - window.low[0], window.high[1] - window.low[1]);
    if (shape->file && shape->curve[0].closed && size > 0.75 * room &&
        box_diagonal(both) > 1.1 * box_diagonal(window))
        log_warning(
            "%s: the shape in %s is %.3g across and leaves the mesh, which is %.3g across; if "
            "the file has other units, such as per cent of the chord, set the shape's "
            "\"scale\"",
            spec->key, shape->file, size, room);
}
