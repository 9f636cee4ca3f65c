/* The shapes that are being designed: their validity and their measures, which need no flow. */
#include "optimize/search.h"

#include <string.h>

/* Of a variable's range. */
#define DIFFERENCE_STEP 1e-6
#define PROBE_STEP 1e-4
/* Between the points of an outline: in radians, and of its length. */
#define POINT_TURN 0.04
#define POINT_DISTANCE 0.004

static bool is_closed(const struct shape *shape) {
    bool closed = true;
    for (int32_t i = 0; i < shape->curves; i++)
        closed &= shape->curve[i].closed;
    return closed;
}

static struct shape **draw_case(const struct optimization *search, const struct case_spec *spec,
                                struct arena *arena, struct error *error) {
    const struct mesh_spec *mesh = &spec->problem.mesh;
    struct shape **shape = KEEP(arena, shape, mesh->boundaries);
    for (int32_t b = 0; b < mesh->boundaries; b++) {
        if (!search->is_body[b])
            continue;
        shape[b] =
            ADOPT(arena, shape_free, shape_create(mesh->boundary[b].shape, search->window, error));
        if (!shape[b])
            return NULL;
    }
    return shape;
}

struct shape **bodies_draw(const struct optimization *search, const double *number,
                           struct arena *arena, struct error *error) {
    const struct case_spec *spec = ADOPT(arena, case_free, case_of(search, number, error));
    return spec ? draw_case(search, spec, arena, error) : NULL;
}

static bool differ(const struct shape *a, const struct shape *b) {
    const struct shape_measures one = shape_measure(a), other = shape_measure(b);
    return one.area != other.area || norm(one.centroid - other.centroid) != 0 ||
           norm(a->outline.span->arc.end[0] - b->outline.span->arc.end[0]) != 0;
}

/* Those that change with a variable; or else all. */
bool bodies_find(struct optimization *search, struct error *error) {
    const struct mesh_spec *mesh = &search->spec->problem.mesh;
    SCOPED_ARENA(arena);
    KEEP(&search->arena, search->is_body, mesh->boundaries);
    for (int32_t b = 0; b < mesh->boundaries; b++)
        search->is_body[b] = mesh->boundary[b].shape != NULL;
    struct shape **before = bodies_draw(search, search->first, &arena, error);
    if (!before)
        return false;
    bool *changes = KEEP(&arena, changes, mesh->boundaries), any = false;
    double *number = KEEP(&arena, number, search->count);
    for (size_t i = 0; i < search->count; i++) {
        memcpy(number, search->first, search->count * sizeof *number);
        number[i] += PROBE_STEP * (search->bound[number[i] < search->bound[1][i]][i] - number[i]);
        struct shape **after = bodies_draw(search, number, &arena, &(struct error){0});
        for (int32_t b = 0; after && b < mesh->boundaries; b++)
            any |= changes[b] |= after[b] && differ(before[b], after[b]);
    }
    for (int32_t b = 0; b < mesh->boundaries; b++) {
        search->is_body[b] &= changes[b] || !any;
        search->solids += search->is_body[b] && is_closed(before[b]);
    }
    for (size_t i = 0; i < search->figures; i++)
        if (search->figure[i].measure >= 0 && search->solids == 0)
            return bad_input(
                error,
                "optimize: \"%s\" needs a body with a closed shape; bound the variables instead",
                search->figure[i].name);
    return true;
}

/* Of several bodies: all their area, the greatest thickness, and the least at each station. */
static bool measure(const struct optimization *search, const double *number, bool thickest,
                    double value[MEASURES], struct error *error) {
    SCOPED_ARENA(arena);
    const struct case_spec *spec = ADOPT(&arena, case_free, case_of(search, number, error));
    struct shape **shape = spec ? draw_case(search, spec, &arena, error) : NULL;
    for (int m = 0; m < MEASURES; m++)
        value[m] = m < FIRST_STATION ? 0 : INFINITY;
    for (int32_t b = 0; shape && b < spec->problem.mesh.boundaries; b++) {
        if (!shape[b] || !is_closed(shape[b]))
            continue;
        const vec axis = heading(spec->problem.mesh.boundary[b].shape->rotate * M_PI / 180);
        double range[2];
        shape_extent(shape[b], axis, range);
        value[AREA] += shape_measure(shape[b]).area;
        value[THICKNESS] = thickest ? fmax(value[THICKNESS], shape_thickness(shape[b], axis)) : 0;
        for (int s = 0; s < STATIONS; s++) {
            const double share = (1 - cos(M_PI * (s + 0.5) / STATIONS)) / 2;
            value[FIRST_STATION + s] =
                fmin(value[FIRST_STATION + s],
                     shape_thickness_at(shape[b], axis, range[0] + share * (range[1] - range[0])));
        }
    }
    return shape != NULL;
}

bool bodies_measure(const struct optimization *search, const double *number, double value[MEASURES],
                    double *slope, struct error *error) {
    if (!measure(search, number, true, value, error))
        return false;
    bool thickest = false;
    for (size_t i = 0; i < search->figures; i++)
        thickest |= search->figure[i].measure == THICKNESS;
    SCOPED double *moved = allocate(search->count, sizeof *moved);
    for (size_t i = 0; slope && search->solids > 0 && i < search->count; i++) {
        double after[MEASURES],
            step = DIFFERENCE_STEP * (search->bound[1][i] - search->bound[0][i]);
        memcpy(moved, number, search->count * sizeof *moved);
        moved[i] += step;
        if (!measure(search, moved, thickest, after, error)) {
            moved[i] = number[i] + (step = -step);
            if (!measure(search, moved, thickest, after, error))
                return false;
        }
        for (int m = 0; m < MEASURES; m++)
            slope[m * search->count + i] = step != 0 ? (after[m] - value[m]) / step : 0;
    }
    return true;
}

vec *outline_points(const struct shape *shape, int32_t loop, size_t *count) {
    const struct loop *own = &shape->outline.loop[loop];
    const struct span *first = shape->outline.span + own->first;
    vec *point = NULL;
    *count = 0;
    APPEND(point, *count, first->arc.end[0]);
    for (const struct span *span = first; span < first + own->spans; span++) {
        const double length = norm(arc_chord(&span->arc)) / own->length;
        const int parts =
            length < 1e-7
                ? 0
                : (int)ceil(fmax(arc_turn(&span->arc) / POINT_TURN, length / POINT_DISTANCE));
        for (int k = 1; k <= parts; k++)
            APPEND(point, *count, arc_over_chord(&span->arc, (double)k / parts).point);
    }
    point[*count - 1] = own->closed ? point[0] : point[*count - 1];
    return point;
}
