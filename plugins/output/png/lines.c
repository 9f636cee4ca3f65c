/* The mesh's edges and the true boundary. */
#include "png.h"

#define MARGIN 8 /* pixels */
/* cairo's time for one path grows faster than its length. */
#define SEGMENTS_PER_PATH 4096

struct segment {
    float from[2], to[2];
};

/* Keeps the part that is in view, since cairo's coordinates have a limited range. */
static void add_segment(const struct view *view, const double from[2], const double to[2],
                        struct buffer *segments) {
    const double size[2] = {view->width, view->height};
    double enter = 0, leave = 1;
    for (int d = 0; d < 2; d++) {
        if (fmax(from[d], to[d]) < -MARGIN || fmin(from[d], to[d]) > size[d] + MARGIN)
            return;
        if (from[d] == to[d])
            continue;
        const double low = (-MARGIN - from[d]) / (to[d] - from[d]);
        const double high = (size[d] + MARGIN - from[d]) / (to[d] - from[d]);
        enter = fmax(enter, fmin(low, high));
        leave = fmin(leave, fmax(low, high));
    }
    struct segment segment;
    for (int d = 0; d < 2; d++) {
        segment.from[d] = (float)(from[d] + enter * (to[d] - from[d]));
        segment.to[d] = (float)(from[d] + leave * (to[d] - from[d]));
    }
    if (enter < leave)
        buffer_add(segments, &segment, sizeof segment);
}

/* Bit for bit, so that the picture does not depend on how the ranks share the mesh. */
static int compare_segments(const void *a, const void *b) {
    return memcmp(a, b, sizeof(struct segment)); /* NOLINT(bugprone-suspicious-memory-comparison) */
}

static bool stroke_and_free(const rodeo_output *output, struct buffer *segments, cairo_t *cairo) {
    size_t length = 0;
    struct segment *segment = output->gather(output, segments->bytes, segments->length, &length);
    const size_t count = length / sizeof *segment;
    free(segments->bytes);
    if (count > 0)
        qsort(segment, count, sizeof *segment, compare_segments);
    for (size_t i = 0; i < count; i++) {
        cairo_move_to(cairo, segment[i].from[0], segment[i].from[1]);
        cairo_line_to(cairo, segment[i].to[0], segment[i].to[1]);
        if (i % SEGMENTS_PER_PATH == SEGMENTS_PER_PATH - 1 || i == count - 1)
            cairo_stroke(cairo);
    }
    return !segments->failed;
}

bool draw_edges(const rodeo_output *output, const struct view *view, cairo_t *cairo) {
    const rodeo_mesh *mesh = output->mesh;
    struct buffer segments = {0};
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        for (int edge = 0; edge < 3; edge++) {
            double from[2], to[2];
            view_to_pixel(view, mesh->node[mesh->corner[cell][edge]], from);
            view_to_pixel(view, mesh->node[mesh->corner[cell][(edge + 1) % 3]], to);
            /* The cell on the other side has the edge the other way round. */
            if (mesh->neighbour[cell][edge] < 0 || from[0] < to[0] ||
                (from[0] == to[0] && from[1] < to[1]))
                add_segment(view, from, to, &segments);
        }
    return stroke_and_free(output, &segments, cairo);
}

bool draw_boundary(const rodeo_output *output, const struct view *view, cairo_t *cairo) {
    const rodeo_mesh *mesh = output->mesh;
    struct buffer segments = {0}, line = {0};
    for (int32_t face = 0; face < mesh->faces; face++) {
        line.length = 0;
        if (mesh->face[face].cell < mesh->owned)
            trace_face(mesh, view, face, &line);
        const double(*point)[2] = (const double(*)[2])line.bytes;
        for (size_t i = 1; i < line.length / sizeof *point; i++)
            add_segment(view, point[i - 1], point[i], &segments);
    }
    free(line.bytes);
    return stroke_and_free(output, &segments, cairo) && !line.failed;
}
