/* The host's side of rodeo/motion.h. */
#include "dg/bodies.h"

#include "dg/physics/parts.h"
#include "mesh/motion.h"

#include <string.h>

static const rodeo_motion_ops *ops_of(const struct body *body) {
    return body->instance->plugin->ops;
}

bool body_is_free(const struct body *body) { return body->instance && ops_of(body)->advance; }

static struct pose pose_of(const double position[RODEO_AXES]) {
    return (struct pose){{position[RODEO_X], position[RODEO_Y]}, position[RODEO_ANGLE]};
}

static void place(const struct body *body, double time, double elapsed,
                  double position[RODEO_AXES]) {
    memset(position, 0, RODEO_AXES * sizeof *position);
    ops_of(body)->place(body->instance->self, &body->now.motion, time, elapsed, position);
}

static bool start(const struct bodies *all, struct body *body, struct error *error) {
    struct instance *instance = body->instance;
    const rodeo_body *view = &body->view;
    if (ops_of(body)->setup &&
        !instance_check(instance,
                        ops_of(body)->setup(instance->self, &body->view, &body->now.motion), error))
        return false;
    double position[RODEO_AXES];
    place(body, 0, 0, position);
    memcpy(body->now.motion.position, position, sizeof position);
    if (!instance_is_sound(instance, error))
        return false;
    double sum = view->center[0] + view->center[1];
    for (int axis = 0; axis < RODEO_AXES; axis++)
        sum += position[axis] + sqrt(view->mobility[axis]);
    if (!isfinite(sum) || !(view->longest_step > 0))
        return bad_input(error,
                         "%s: the plugin is faulty: it must give a finite centre, first position "
                         "and mobility, and a longest step above 0",
                         instance->key);
    return !all->problem->axisymmetric || (position[RODEO_Y] == 0 && position[RODEO_ANGLE] == 0) ||
           bad_input(error, "%s: a body of revolution moves only along the axis, in x",
                     instance->key);
}

/* A restart asks again, for its second mesh. */
static bool set_up(void *context, int32_t boundary, const struct shape_measures *measures,
                   vec *center, struct pose *first, struct error *error) {
    struct bodies *all = context;
    struct body *body = &all->of[boundary];
    const struct boundary_spec *spec = &all->problem->mesh.boundary[boundary];
    if (!body->view.size) {
        const double volume = all->problem->axisymmetric ? measures->volume : measures->area;
        body->view = (rodeo_body){.size = sizeof body->view,
                                  .name = spec->name,
                                  .volume = spec->fluid_inside ? 0 : volume,
                                  .centroid = {XY(measures->centroid)},
                                  .second_moment = spec->fluid_inside ? 0 : measures->second_moment,
                                  .center = {XY(measures->centroid)},
                                  .longest_step = INFINITY};
        if (!start(all, body, error))
            return false;
        bodies_changed(all);
    }
    *center = vec_of(body->view.center);
    *first = all->pose[boundary];
    return true;
}

bool bodies_create(struct physics *physics, struct problem *problem, struct error *error) {
    struct mesh_spec *mesh = &problem->mesh;
    if (mesh->bodies == 0)
        return true;
    struct bodies *all = KEEP(&physics->arena, physics->bodies, 1);
    *all = (struct bodies){problem, mesh->boundaries, .owed = {0}};
    KEEP(&physics->arena, all->of, all->boundaries);
    KEEP(&physics->arena, all->pose, all->boundaries);
    mesh->set_up_body = set_up;
    mesh->body_context = all;
    mesh->degree = problem->degree;
    for (int32_t b = 0; b < all->boundaries; b++) {
        if (!mesh->boundary[b].moves)
            continue;
        if (!rodeo_is_wall(mesh->boundary[b].condition))
            return bad_input(error, "%s: only a wall can move, and the condition \"%s\" is none",
                             problem->motion[b].key, problem->condition[b].name);
        if (!(all->of[b].instance = physics_add(physics, &problem->motion[b], error)))
            return false;
    }
    return true;
}

void bodies_place(const struct bodies *all, double time, double elapsed, struct pose *pose) {
    for (int32_t b = 0; b < all->boundaries; b++) {
        double position[RODEO_AXES] = {0};
        if (all->of[b].instance)
            place(&all->of[b], time, elapsed, position);
        pose[b] = pose_of(position);
    }
}

double body_advance(struct bodies *all, int32_t boundary, double time, double step,
                    struct pose pose, const double impulse[RODEO_AXES], double work) {
    struct body *body = &all->of[boundary];
    const double position[RODEO_AXES] = {XY(pose.shift), pose.angle};
    if (body_is_free(body))
        work = ops_of(body)->advance(body->instance->self, &body->now.motion, time, step, position,
                                     impulse);
    memcpy(body->now.motion.position, position, sizeof position);
    all->pose[boundary] = pose;
    body->now.work += work;
    for (int d = 0; d < 2; d++)
        body->now.impulse[d] += impulse[d];
    return work;
}

/* By one-sided differences of the fourth order, which look back unless that would be before the
 * start. So a path that ends in a kink has the velocity with which it came. */
void bodies_find_velocities(struct bodies *all, double time, double span) {
    static const double WEIGHT[] = {4, -3, 4.0 / 3, -0.25};
    const double spacing = time > 0 ? -fmin(span, time) / 4 : span / 4;
    for (struct body *body = all->of; body < all->of + all->boundaries; body++) {
        if (!body->instance || body_is_free(body))
            continue;
        double here[RODEO_AXES], there[RODEO_AXES], velocity[RODEO_AXES] = {0};
        place(body, time, 0, here);
        for (size_t i = 0; i < LENGTH(WEIGHT); i++) {
            place(body, time, (double)(i + 1) * spacing, there);
            for (int axis = 0; axis < RODEO_AXES; axis++)
                velocity[axis] += WEIGHT[i] * (there[axis] - here[axis]) / spacing;
        }
        memcpy(body->now.motion.velocity, velocity, sizeof velocity);
    }
}

void bodies_changed(struct bodies *all) {
    for (int32_t b = 0; b < all->boundaries; b++)
        all->pose[b] = pose_of(all->of[b].now.motion.position);
}

void bodies_mark(struct bodies *all) {
    memcpy(all->marked_owed, all->owed, sizeof all->owed);
    for (int32_t b = 0; b < all->boundaries; b++)
        all->of[b].marked = all->of[b].now;
}

void bodies_go_back(struct bodies *all) {
    memcpy(all->owed, all->marked_owed, sizeof all->owed);
    for (int32_t b = 0; b < all->boundaries; b++)
        all->of[b].now = all->of[b].marked;
    bodies_changed(all);
}

vec wall_velocity(const struct bodies *all, const rodeo_mesh *mesh, int32_t boundary, vec point) {
    if (!body_moves(all, boundary))
        return (vec){0, 0};
    const double *velocity = all->of[boundary].now.motion.velocity;
    return vec_of(velocity) +
           velocity[RODEO_ANGLE] *
               left_of(point - mesh_body_center(mesh, boundary, all->pose[boundary], point));
}

rodeo_body_report body_report(const struct body *body) {
    const struct body_state *now = &body->now;
    rodeo_body_report report = {sizeof report,
                                {body->view.center[0], body->view.center[1]},
                                .work = now->work,
                                .impulse = {now->impulse[0], now->impulse[1]}};
    memcpy(report.position, now->motion.position, sizeof report.position);
    memcpy(report.velocity, now->motion.velocity, sizeof report.velocity);
    return report;
}
