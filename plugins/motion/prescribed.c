/* A body that follows formulas. */
#include <math.h>
#include <rodeo/motion.h>

struct prescribed {
    const rodeo_host *host;
    const rodeo_expression *path[RODEO_AXES];
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct prescribed *own = *self = host->allocate(host, 1, sizeof *own);
    *own = (struct prescribed){host,
                               {host->expression(host, "x"), host->expression(host, "y"),
                                host->expression(host, "angle")}};
    if (host->axisymmetric && (host->number(host, "y") != 0 || host->number(host, "angle") != 0))
        return host->fail(host, RODEO_BAD_INPUT,
                          "a body of revolution moves only along the axis; leave out y and angle");
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_body *body, rodeo_motion_state *start) {
    (void)start;
    const rodeo_host *host = ((const struct prescribed *)self)->host;
    if (host->count(host, "center") > 0) {
        body->center[0] = host->number(host, "center.0");
        body->center[1] = host->number(host, "center.1");
    }
    return RODEO_OK;
}

static void place(const void *self, const rodeo_motion_state *state, double time, double elapsed,
                  double position[RODEO_AXES]) {
    (void)state;
    const struct prescribed *own = self;
    const double nowhere = 0, t = fmax(time + elapsed, 0);
    for (int axis = 0; axis < RODEO_AXES; axis++)
        own->host->evaluate(own->path[axis], 1, &nowhere, &nowhere, &t,
                            (double *const[]){&position[axis]});
    position[RODEO_ANGLE] *= M_PI / 180;
}

static const rodeo_option options[] = {
    {"x", RODEO_EXPRESSION, "0", "The shift in x, as a formula in t", .flags = RODEO_OF_T},
    {"y", RODEO_EXPRESSION, "0", "The shift in y", .flags = RODEO_OF_T},
    {"angle", RODEO_EXPRESSION, "0", "In degrees, counter-clockwise", .flags = RODEO_OF_T},
    {"center", RODEO_POINT, .help = "The point that it turns about; by default its centroid"},
    {0},
};

static const rodeo_motion_ops ops = {.size = sizeof ops, .setup = setup, .place = place};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_MOTION,
    .name = "prescribed",
    .version = PACKAGE_VERSION,
    .summary = "A body that follows formulas in time",
    .options = options,
    .create = create,
    .ops = &ops,
};
