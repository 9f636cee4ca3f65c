/* Makes the boundaries' shapes, with their images across periodic pairs. */
#include "mesh/cut/walls.h"

#include "mesh/motion.h"

static void add_wall(struct walls *walls, const struct mesh_spec *spec, int32_t boundary,
                     struct shape *shape) {
    const struct boundary_spec *entry = &spec->boundary[boundary];
    APPEND(walls->wall, walls->count,
           (struct wall){shape, boundary, entry->embedded,
                         entry->fluid_inside != shape->inside_left, .moves = entry->moves});
}

/* Whether the case already has a wall where this one's image would be. */
static bool image_is_given(const struct walls *walls, const struct outline *outline, vec shift) {
    enum { SAMPLES = 7 };
    const double slack = 1e-4 * box_diagonal(outline_box(outline));
    for (int32_t i = 0; i < walls->count; i++) {
        bool same = walls->wall[i].embedded;
        for (int k = 0; same && k < SAMPLES; k++) {
            const vec point = outline_at(outline, 0, (double)k * outline->spans / SAMPLES).point;
            same = outline_nearest(&walls->wall[i].shape->outline, point + shift, NULL, NULL)
                       .distance < slack;
        }
        if (same)
            return true;
    }
    return false;
}

/* A body that leaves through a periodic side comes back through the other. An implicit shape has to
 * say so itself, and a shape that is longer than the period is a wall, not a body. */
static bool needs_image(const struct draft *draft, const struct wall *wall, vec shift) {
    const struct boundary_spec *entry = &draft->spec->boundary[wall->boundary];
    if (!entry->embedded || entry->fluid_inside || wall->shape->fills_window ||
        !wall->shape->curve[0].closed)
        return false;
    const struct box box = outline_box(&wall->shape->outline);
    const vec half = 0.5 * (box.high - box.low);
    const struct box reach = {draft->box.low - half, draft->box.high + half};
    return box_distance(reach, box.low + half + shift) == 0 &&
           (fabs(shift[0]) > 2 * half[0] || fabs(shift[1]) > 2 * half[1]);
}

static bool add_images(struct walls *walls, const struct draft *draft, struct error *error) {
    for (int32_t i = 0, originals = walls->count; i < originals; i++)
        for (int period = 1; period < draft->periods.count; period++) {
            const struct wall wall = walls->wall[i];
            const vec shift = draft->periods.shift[period];
            if (wall.moves || !needs_image(draft, &wall, shift) ||
                image_is_given(walls, &wall.shape->outline, shift))
                continue;
            struct shape_spec moved = *draft->spec->boundary[wall.boundary].shape;
            moved.translate[0] += shift[0];
            moved.translate[1] += shift[1];
            struct shape *image = shape_create(&moved, draft->box, error);
            if (!image)
                return false;
            add_wall(walls, draft->spec, wall.boundary, image);
        }
    return true;
}

static bool add_originals(struct walls *walls, const struct draft *draft, struct error *error) {
    for (int32_t boundary = 0; boundary < draft->spec->boundaries; boundary++) {
        const struct shape_spec *spec = draft->spec->boundary[boundary].shape;
        if (!spec)
            continue;
        struct shape *shape = shape_create(spec, draft->box, error);
        if (!shape)
            return false;
        shape_warn(shape, spec, draft->box);
        add_wall(walls, draft->spec, boundary, shape);
    }
    return true;
}

struct walls *walls_create(const struct draft *draft, struct error *error) {
    struct walls *walls = allocate(1, sizeof *walls);
    walls->users = 1;
    if (add_originals(walls, draft, error) && add_images(walls, draft, error))
        return walls;
    walls_release(walls);
    return NULL;
}

bool walls_set_up_bodies(struct walls *given, const struct mesh_spec *spec, struct pose *first,
                         struct error *error) {
    for (struct wall *wall = given->wall; wall < given->wall + given->count; wall++) {
        if (!wall->moves)
            continue;
        const struct shape_measures measures = shape_measure(wall->shape);
        if (!spec->set_up_body(spec->body_context, wall->boundary, &measures, &wall->center,
                               &first[wall->boundary], error))
            return false;
    }
    return true;
}

static void add_moved(struct walls *walls, struct wall wall, const struct rigid *by) {
    wall.shape = shape_moved(wall.shape, by);
    wall.center += by->shift;
    APPEND(walls->wall, walls->count, wall);
}

struct walls *walls_moved(struct walls *given, const struct draft *draft,
                          const struct sweep *sweep) {
    struct walls *walls = allocate(1, sizeof *walls);
    *walls = (struct walls){.users = 1,
                            .given = walls_share(given),
                            .levels = sweep->levels,
                            .boundaries = draft->spec->boundaries};
    const vec middle = 0.5 * (draft->box.low + draft->box.high);
    for (int32_t i = 0; i < given->count; i++) {
        struct wall wall = given->wall[i];
        if (wall.moves) {
            wall.sweep[0] = sweep->from[wall.boundary];
            wall.sweep[1] = sweep->to[wall.boundary];
        }
        struct rigid by = rigid_between(wall.center, (struct pose){0}, wall_pose(&wall));
        if (wall.moves)
            by.shift += periods_laps(&draft->periods, middle - wall.center - by.shift);
        add_moved(walls, wall, &by);
        wall = walls->wall[walls->count - 1];
        for (int period = 1; wall.moves && period < draft->periods.count; period++)
            if (needs_image(draft, &wall, draft->periods.shift[period]))
                add_moved(walls, wall,
                          &(struct rigid){.turn = {1, 0}, .shift = draft->periods.shift[period]});
    }
    return walls;
}

struct walls *walls_share(struct walls *walls) {
    walls->users++;
    return walls;
}

void walls_release(struct walls *walls) {
    if (!walls || --walls->users > 0)
        return;
    for (int32_t i = 0; i < walls->count; i++)
        shape_free(walls->wall[i].shape);
    free(walls->wall);
    free(walls->merits);
    walls_release(walls->given);
    free(walls);
}

const struct outline *walls_outline(const struct walls *walls, const struct draft_face *face) {
    for (int32_t i = 0; i < walls->count; i++)
        if (walls->wall[i].boundary == face->boundary)
            return &walls->wall[i].shape->outline;
    return NULL;
}

double wall_clearance(const struct wall *wall, vec point, struct foot *foot) {
    const struct outline *outline = &wall->shape->outline;
    *foot = outline_nearest(outline, point, NULL, NULL);
    /* Straight ahead of an open curve's end is fluid, so that a bump may end tangentially. */
    if (!outline->loop[foot->span->loop].closed) {
        const double place = outline_place(outline, foot);
        if ((place == 0 || place == outline->loop[foot->span->loop].spans) &&
            fabs(cross(foot->at.tangent, point - foot->at.point)) < 1e-3 * foot->distance)
            return foot->distance;
    }
    const double left = outline_leftness(outline, point, foot);
    return wall->backward ? -left : left;
}

void report_coarse(const struct mesh_spec *spec, int32_t boundary, vec where, const char *finding,
                   struct error *error) {
    error_set(error, RODEO_BAD_INPUT,
              "boundaries.%s: the mesh is too coarse for the shape near " AT ": %s; " FINER_REMEDY,
              spec->boundary[boundary].name, XY(where), finding);
}
