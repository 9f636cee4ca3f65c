/* A body that the gas moves, with springs, dampers and weight.
 *
 * In a step it keeps the acceleration with which it began, under the gas's mean force of the step
 * before. Its new velocity then follows from the true impulse, so that no momentum is lost. */
#include <float.h>
#include <math.h>
#include <rodeo/motion.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

/* A step may take this share of the time in which a spring or a damper acts. */
#define STEP_SHARE 0.1

static const char *const AXIS[RODEO_AXES] = {"x", "y", "angle"};

struct free_body {
    const rodeo_host *host;
    struct axis {
        bool is_free;
        double mass, stiffness, damping, weight; /* for the angle, by the radian */
    } axis[RODEO_AXES];
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct free_body *own = *self = host->allocate(host, 1, sizeof *own);
    own->host = host;
    const size_t count = host->count(host, "axes");
    for (int a = 0; a < RODEO_AXES; a++)
        own->axis[a].is_free = !host->text(host, "axes.0") && (a == RODEO_X || !host->axisymmetric);
    for (size_t i = 0; i < count; i++) {
        char path[32];
        snprintf(path, sizeof path, "axes.%zu", i);
        for (int a = 0; a < RODEO_AXES; a++)
            own->axis[a].is_free |= strcmp(host->text(host, path), AXIS[a]) == 0;
    }
    if (host->axisymmetric && (own->axis[RODEO_Y].is_free || own->axis[RODEO_ANGLE].is_free))
        return host->fail(host, RODEO_BAD_INPUT,
                          "axes: a body of revolution moves only along the axis; give [\"x\"]");
    const bool by_density = host->count(host, "density") > 0;
    if (by_density && host->count(host, "mass") + host->count(host, "inertia") > 0)
        return host->fail(host, RODEO_BAD_INPUT,
                          "give density, or else mass and inertia; not both");
    if (!by_density && !host->count(host, "mass") &&
        (own->axis[RODEO_X].is_free || own->axis[RODEO_Y].is_free))
        return host->fail(host, RODEO_BAD_INPUT, "give the body's mass, or its density");
    return RODEO_OK;
}

static double on_axis(const rodeo_host *host, const char *name, int axis) {
    char path[32];
    snprintf(path, sizeof path, "%s.%s", name, AXIS[axis]);
    return host->count(host, path) ? host->number(host, path) : 0;
}

/* About the centre. A mass alone is taken to be spread evenly. */
static double inertia_of(const rodeo_host *host, const rodeo_body *body, double mass) {
    const double arm =
        hypot(body->center[0] - body->centroid[0], body->center[1] - body->centroid[1]);
    return host->count(host, "inertia") ? host->number(host, "inertia")
                                        : mass * (body->second_moment / body->volume + arm * arm);
}

static rodeo_status setup(void *self, rodeo_body *body, rodeo_motion_state *start) {
    struct free_body *own = self;
    const rodeo_host *host = own->host;
    if (host->count(host, "center") > 0) {
        body->center[0] = host->number(host, "center.0");
        body->center[1] = host->number(host, "center.1");
    }
    const double mass = host->count(host, "density") ? host->number(host, "density") * body->volume
                                                     : host->number(host, "mass");
    for (int a = 0; a < RODEO_AXES; a++) {
        struct axis *axis = &own->axis[a];
        const double unit = a == RODEO_ANGLE ? M_PI / 180 : 1;
        start->velocity[a] = unit * on_axis(host, "velocity", a);
        if (!axis->is_free && start->velocity[a] != 0)
            return host->fail(host, RODEO_BAD_INPUT,
                              "velocity.%s: the body is held in that; add it to \"axes\"", AXIS[a]);
        if (!axis->is_free)
            continue;
        axis->mass = a == RODEO_ANGLE ? inertia_of(host, body, mass) : mass;
        if (!(axis->mass > 0 && isfinite(axis->mass)))
            return host->fail(host, RODEO_BAD_INPUT,
                              "its %s is unknown%s; give it, or leave \"%s\" out of \"axes\"",
                              a == RODEO_ANGLE ? "inertia" : "mass",
                              body->volume > 0 ? "" : ", since the shape encloses no body",
                              AXIS[a]);
        axis->stiffness = on_axis(host, "stiffness", a);
        axis->damping = on_axis(host, "damping", a);
        axis->weight = a == RODEO_ANGLE ? 0 : mass * host->number(host, a ? "g.1" : "g.0");
        body->mobility[a] = 1 / axis->mass;
        body->longest_step =
            fmin(body->longest_step,
                 STEP_SHARE / (sqrt(axis->stiffness / axis->mass) + axis->damping / axis->mass));
    }
    return RODEO_OK;
}

/* The state's `own` has the gas's mean force in the last step. */
static void place(const void *self, const rodeo_motion_state *state, double time, double elapsed,
                  double position[RODEO_AXES]) {
    (void)time;
    for (int a = 0; a < RODEO_AXES; a++) {
        const struct axis *axis = &((const struct free_body *)self)->axis[a];
        const double x = state->position[a], v = state->velocity[a];
        const double force = state->own[a] + axis->weight - axis->stiffness * x - axis->damping * v;
        position[a] = axis->is_free ? x + elapsed * (v + 0.5 * elapsed * force / axis->mass) : x;
    }
}

static double advance(const void *self, rodeo_motion_state *state, double time, double step,
                      const double position[RODEO_AXES], const double impulse[RODEO_AXES]) {
    (void)time;
    double energy = 0;
    for (int a = 0; a < RODEO_AXES; a++) {
        const struct axis *axis = &((const struct free_body *)self)->axis[a];
        if (!axis->is_free)
            continue;
        const double way = position[a] - state->position[a];
        const double held = axis->stiffness * (state->position[a] + way / 2) - axis->weight +
                            axis->damping * way / step;
        const double gained = impulse[a] - step * held;
        energy += gained * (state->velocity[a] + 0.5 * gained / axis->mass) + held * way;
        state->velocity[a] += gained / axis->mass;
        state->own[a] = impulse[a] / step;
    }
    return energy;
}

#define BY_AXIS(name, least, in_angle)                                                             \
    static const rodeo_option name[] = {                                                           \
        {"x", RODEO_NUMBER, "0", "Along x", .min = (least), .max = INFINITY},                      \
        {"y", RODEO_NUMBER, "0", "Along y", .min = (least), .max = INFINITY},                      \
        {"angle", RODEO_NUMBER, "0", in_angle, .min = (least), .max = INFINITY},                   \
        {0}}
BY_AXIS(stiffness_options, 0, "A moment for each radian");
BY_AXIS(damping_options, 0, "A moment for each radian per unit of time");
BY_AXIS(velocity_options, -INFINITY, "In degrees per unit of time");

static const rodeo_option options[] = {
    {"mass", RODEO_NUMBER, .help = "For a unit of depth, or of the whole body of revolution",
     .min = DBL_MIN, .max = INFINITY},
    {"inertia", RODEO_NUMBER,
     .help = "About the centre; by default that of the mass, spread evenly", .min = DBL_MIN,
     .max = INFINITY},
    {"density", RODEO_NUMBER, .help = "Of a solid body, in place of those two", .min = DBL_MIN,
     .max = INFINITY},
    {"center", RODEO_POINT, .help = "Of its mass, or its pivot; by default its centroid"},
    {"axes", RODEO_TEXT, .help = "In which it is free; by default all", .choices = "x|y|angle",
     .flags = RODEO_LIST},
    {"stiffness", RODEO_OBJECT, .help = "Of springs that are slack where the shape is given",
     .members = stiffness_options},
    {"damping", RODEO_OBJECT, .help = "The force for each unit of velocity",
     .members = damping_options},
    {"velocity", RODEO_OBJECT, .help = "At the start", .members = velocity_options},
    {"g", RODEO_POINT, "[0, 0]", .help = "The acceleration of its weight"},
    {0},
};

static const rodeo_motion_ops ops = {
    .size = sizeof ops, .setup = setup, .place = place, .advance = advance};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_MOTION,
    .name = "free",
    .version = PACKAGE_VERSION,
    .summary = "A body that the gas moves, with springs, dampers and weight",
    .options = options,
    .create = create,
    .ops = &ops,
};
