/* Specs of meshes round shapes that the tests draw themselves. */
#ifndef TESTS_LAYOUTS_H
#define TESTS_LAYOUTS_H

#include "../check.h"
#include "../geometry/drawn.h"
#include "mesh/forest.h"
#include "mesh/raw.h"
#include "valid_mesh.h"

#define PLENTY ((struct mesh_budget){.ranks = 1, .memory = 1e12})

enum figure { ELLIPSE, FLOWER, POLYGON, TEARDROP, CIRCLE };
/* The ellipse has the radii 1.3 and 0.6, and the circle 0.5. */
static const double FIGURE_AREA[] = {0.78 * M_PI, 1.005 * M_PI, 2.56, 0.96, 0.25 * M_PI};

static inline void figure_points(const void *figure, size_t count, const double *s, double *x,
                                 double *y) {
    for (size_t i = 0; i < count; i++) {
        const vec radii[] = {[ELLIPSE] = {1.3, 0.6},
                             [FLOWER] = (vec){1, 1} + 0.1 * sin(3 * s[i]),
                             [CIRCLE] = {0.5, 0.5}};
        const enum figure kind = *(const enum figure *)figure;
        const double u = 1 - s[i] / M_PI;
        const vec point = kind == TEARDROP ? (vec){2 * u * u - 1, 0.9 * u * (1 - u * u)}
                                           : radii[kind] * heading(s[i]);
        x[i] = point[0];
        y[i] = point[1];
    }
}

static inline rodeo_status draw_figure(rodeo_drawing *drawing, enum figure figure) {
    static const double corner[][2] = {{-1, -1}, {1, -0.6}, {0.6, 1}, {-1, 0.1}};
    for (int i = 0; i < 4; i++)
        if (figure == POLYGON)
            drawing->line(drawing, corner[i], corner[(i + 1) % 4]);
        else
            drawing->function(drawing, figure_points, &figure, i * M_PI_2, (i + 1) * M_PI_2, 0);
    drawing->end_loop(drawing, RODEO_CLOSED);
    return RODEO_OK;
}

#define DRAWER(figure)                                                                             \
    static inline rodeo_status draw_##figure(void *self, rodeo_drawing *drawing) {                 \
        (void)self;                                                                                \
        return draw_figure(drawing, figure);                                                       \
    }
DRAWER(ELLIPSE)
DRAWER(FLOWER)
DRAWER(POLYGON)
DRAWER(TEARDROP)
DRAWER(CIRCLE)

/* It points into itself, so it stays where it is made. */
struct layout {
    struct mesh_spec spec;
    struct boundary_spec boundary[4];
    struct shape_spec shape;
};

static inline struct boundary_spec *add_boundary(struct layout *layout, char *name) {
    const int32_t index = layout->spec.boundaries++;
    layout->boundary[index] =
        (struct boundary_spec){.name = name, .condition = RODEO_SLIP_WALL, .packed_as = index};
    return &layout->boundary[index];
}

/* The square from -2 to 2, with walls all round. */
static inline void lay_box(struct layout *layout, int columns, int rows) {
    layout->spec = (struct mesh_spec){.min = {-2, -2},
                                      .max = {2, 2},
                                      .cells = {columns, rows},
                                      .near_growth = GROWTH,
                                      .boundary = layout->boundary};
    add_boundary(layout, "*");
}

static inline void add_periodic_pair(struct layout *layout, char *name, char *partner) {
    struct boundary_spec *pair = add_boundary(layout, name);
    pair->condition = RODEO_PERIODIC;
    pair->partner = partner;
}

static inline struct boundary_spec *add_body(struct layout *layout, enum figure figure) {
    static const rodeo_shape_ops ops[] = {{sizeof *ops, draw_ELLIPSE},
                                          {sizeof *ops, draw_FLOWER},
                                          {sizeof *ops, draw_POLYGON},
                                          {sizeof *ops, draw_TEARDROP},
                                          {sizeof *ops, draw_CIRCLE}};
    layout->shape = spec_drawn_by(NULL);
    layout->shape.factory.context = &ops[figure];
    struct boundary_spec *body = add_boundary(layout, "body");
    body->shape = &layout->shape;
    body->embedded = body->trimmed = true;
    return body;
}

/* What a reader would report of four layers of quadrilaterals round a hole of radius 0.5. */
static inline bool read_ring(const void *context, struct raw_mesh *raw, struct error *error) {
    (void)context;
    enum { ROUND = 16, LAYERS = 4 };
    struct contents contents = {.file = "ring", .error = error};
    rodeo_reading reading = contents_reading(&contents, NULL);
    for (int64_t i = 0; i < ROUND * (LAYERS + 1); i++) {
        const int64_t layer = i / ROUND, next = layer * ROUND + (i + 1) % ROUND;
        const vec point = 0.5 * pow(1.4, (double)layer) * heading(2 * M_PI * (double)i / ROUND);
        reading.node(&reading, i, XY(point), 0);
        if (layer < LAYERS)
            reading.element(&reading, &(rodeo_element){.corners = 4,
                                                       .node = {i, next, next + ROUND, i + ROUND}});
        if (layer == 0)
            reading.element(&reading,
                            &(rodeo_element){.corners = 2, .group = 1, .node = {i, next}});
    }
    reading.name(&reading, 1, "body", 4);
    const bool ok = contents_finish(&contents, raw);
    contents_release(&contents);
    return ok;
}

/* That ring, whose inner edges follow the circle. */
static inline void lay_ring(struct layout *layout) {
    lay_box(layout, 0, 0);
    layout->spec.file = "ring";
    layout->spec.read = read_ring;
    add_body(layout, CIRCLE)->embedded = false;
}

/* With a `depth` it can adapt, to at most so many cells. */
static inline rodeo_mesh *built(const struct layout *layout, int depth, int32_t cells) {
    struct error error;
    const struct forest_limits limits = {depth, cells, false};
    rodeo_mesh *mesh = mesh_build(&layout->spec, NULL, PLENTY, depth ? &limits : NULL, &error);
    if (!mesh || !mesh_is_valid(mesh, &error))
        fail_msg("%s", error.message);
    return mesh;
}

#endif
