/* A motion for rodeo: a body that the gas pushes along a straight rail. */
#include <math.h>
#include <rodeo/motion.h>

static const rodeo_option options[] = {
    {"mass", RODEO_NUMBER, "1", "For a unit of depth", .min = 1e-30, .max = INFINITY},
    {"slope", RODEO_NUMBER, "30", "The rail's angle to the x axis, in degrees", .min = -180,
     .max = 180},
    {0},
};

/* The host keeps all that changes, in the state. Of its `own` numbers we need two. */
enum { SPEED, ACCELERATION };

struct rail {
    double mass, direction[2];
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct rail *rail = *self = host->allocate(host, 1, sizeof *rail);
    const double slope = host->number(host, "slope") * acos(-1) / 180;
    *rail = (struct rail){host->number(host, "mass"), {cos(slope), sin(slope)}};
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_body *body, rodeo_motion_state *start) {
    (void)start; /* which is at rest */
    body->mobility[RODEO_X] = body->mobility[RODEO_Y] = 1 / ((const struct rail *)self)->mass;
    return RODEO_OK;
}

/* During a step, it keeps the acceleration of the one before. */
static void place(const void *self, const rodeo_motion_state *state, double time, double elapsed,
                  double position[RODEO_AXES]) {
    (void)time;
    const struct rail *rail = self;
    const double way = elapsed * (state->own[SPEED] + elapsed * state->own[ACCELERATION] / 2);
    for (int d = 0; d < 2; d++)
        position[d] = state->position[d] + way * rail->direction[d];
    position[RODEO_ANGLE] = 0;
}

/* Leave this out for a body that follows its path whatever the gas does. */
static double advance(const void *self, rodeo_motion_state *state, double time, double step,
                      const double position[RODEO_AXES], const double impulse[RODEO_AXES]) {
    (void)time, (void)position;
    const struct rail *rail = self;
    const double push = impulse[0] * rail->direction[0] + impulse[1] * rail->direction[1];
    const double before = state->own[SPEED], after = before + push / rail->mass;
    state->own[SPEED] = after;
    state->own[ACCELERATION] = (after - before) / step;
    for (int d = 0; d < 2; d++)
        state->velocity[d] = after * rail->direction[d];
    return push * (before + after) / 2; /* its gain in kinetic energy */
}

static const rodeo_motion_ops ops = {
    .size = sizeof ops, .setup = setup, .place = place, .advance = advance};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_MOTION,
    .name = "plugin-name",
    .version = "0.1.0",
    .summary = "A body that the gas pushes along a rail",
    .options = options,
    .create = create,
    .ops = &ops,
};
