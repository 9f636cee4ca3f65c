/* The pressure force and moment on walls. */
#include "forces.h"

#include <float.h>
#include <rodeo/figures.h>

struct forces {
    const rodeo_host *host;
    const rodeo_output *output;
    struct reference reference;
    double center[2];
    struct buffer stations;
    rodeo_file *series, *surface; /* the latter may be NULL */
    bool surface_frames;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct forces *forces = *self = host->allocate(host, 1, sizeof *forces);
    const double u = host->number(host, "reference.u"), v = host->number(host, "reference.v");
    const double speed = hypot(u, v);
    if (speed == 0)
        return host->fail(host, RODEO_BAD_INPUT,
                          "reference: u and v are both 0, so lift and drag have no direction; "
                          "give the free stream's velocity");
    *forces = (struct forces){
        .host = host,
        .reference = {.pressure = host->number(host, "reference.p"),
                      .dynamic_pressure = host->number(host, "reference.rho") * speed * speed / 2,
                      .length = host->number(host, "reference.length"),
                      .along = {u / speed, v / speed}},
        .center = {host->number(host, "center.0"), host->number(host, "center.1")}};
    return RODEO_OK;
}

static void destroy(void *self) { free(((struct forces *)self)->stations.bytes); }

static rodeo_status setup(void *self, rodeo_output *output) {
    struct forces *forces = self;
    const rodeo_host *host = forces->host;
    const char *surface = host->text(host, "surface");
    forces->output = output;
    forces->series = output->series(output, "forces.csv", "fx,fy,cl,cd,cm");
    forces->surface_frames = strcmp(surface, "frames") == 0;
    if (strcmp(surface, "none") != 0)
        forces->surface =
            output->file(output, "surface.csv", forces->surface_frames ? RODEO_NUMBERED : 0);
    output->every_steps = 10;

    reference_check(host, output);
    bool *chosen = host->allocate(host, output->mesh->boundaries, sizeof *chosen);
    return stations_choose(host, output, true, chosen, &forces->stations);
}

/* The force, and the clockwise moment. */
static void integrate(const struct forces *forces, double load[3]) {
    struct station *station = (struct station *)forces->stations.bytes;
    load[0] = load[1] = load[2] = 0;
    for (size_t i = 0; i < forces->stations.length / sizeof *station; i++) {
        struct station *here = &station[i];
        double state[4];
        sample_point(forces->output, here->cell, here->at, state);
        here->pressure = rodeo_pressure(forces->host->gamma, state);
        const double excess = here->pressure - forces->reference.pressure;
        if (forces->host->axisymmetric) { /* round a hoop, only the axial force is left */
            load[0] += 2 * M_PI * here->at[1] * excess * here->normal[0];
            continue;
        }
        load[0] += excess * here->normal[0];
        load[1] += excess * here->normal[1];
        load[2] += excess * ((here->at[1] - forces->center[1]) * here->normal[0] -
                             (here->at[0] - forces->center[0]) * here->normal[1]);
    }
    forces->output->reduce(forces->output, RODEO_SUM, load, 3);
}

/* In the order of the series. */
enum { FX, FY, CL, CD, CM, FIGURES };

static void measure(const struct forces *forces, double figure[FIGURES]) {
    const struct reference *reference = &forces->reference;
    const double area =
        reference->length * (forces->host->axisymmetric ? M_PI / 4 * reference->length : 1);
    const double *along = reference->along, unit = reference->dynamic_pressure * area;
    double load[3];
    integrate(forces, load);
    figure[FX] = load[0];
    figure[FY] = load[1];
    figure[CL] = (load[1] * along[0] - load[0] * along[1]) / unit;
    figure[CD] = (load[0] * along[0] + load[1] * along[1]) / unit;
    figure[CM] = load[2] / (unit * reference->length);
}

static rodeo_status write_row(void *self, const rodeo_frame *frame) {
    const struct forces *forces = self;
    const rodeo_output *output = forces->output;
    const struct reference *reference = &forces->reference;
    double figure[FIGURES];
    measure(forces, figure);
    output->row(forces->series, figure);
    if (!forces->surface || (!forces->surface_frames && frame->outcome == RODEO_RUNNING))
        return RODEO_OK;
    size_t length = 0;
    struct station *all =
        output->gather(output, forces->stations.bytes, forces->stations.length, &length);
    if (output->rank == 0 && !surface_write(output->open(forces->surface), all,
                                            length / sizeof *all, output->mesh, reference))
        return forces->host->fail(forces->host, RODEO_FAILED, "out of memory");
    return RODEO_OK;
}

static void report(void *self, const rodeo_frame *frame, const rodeo_figures *figures) {
    (void)frame;
    double figure[FIGURES];
    measure(self, figure);
    figures->add(figures, NULL, "cl", figure[CL]);
    figures->add(figures, NULL, "cd", figure[CD]);
    figures->add(figures, NULL, "cm", figure[CM]);
    figures->add(figures, NULL, "fx", figure[FX]);
    figures->add(figures, NULL, "fy", figure[FY]);
}

static const void *ability(const char *name) {
    static const rodeo_figures_ops figures = {.size = sizeof figures, .report = report};
    return strcmp(name, RODEO_FIGURES_ABILITY) == 0 ? &figures : NULL;
}

static const rodeo_option reference_options[] = {
    {"rho", RODEO_NUMBER, "1", "Density", .min = DBL_MIN, .max = INFINITY},
    {"u", RODEO_NUMBER, "1", .help = "Velocity in x"},
    {"v", RODEO_NUMBER, "0", .help = "Velocity in y"},
    {"p", RODEO_NUMBER, "0", .help = "Pressure, which is taken off the wall's"},
    {"length", RODEO_NUMBER, "1", "Chord or diameter", .min = DBL_MIN, .max = INFINITY},
    {0},
};

static const rodeo_option options[] = {
    {"boundary", RODEO_TEXT, NULL, "The boundaries to sum over; all slip walls if none is given",
     .flags = RODEO_LIST},
    {"reference", RODEO_OBJECT, "free_stream", "The free stream that makes the coefficients",
     .members = reference_options},
    {"center", RODEO_POINT, "[0, 0]", .help = "The point that the moment is taken about"},
    {"surface", RODEO_TEXT, "end", "When to write the surface pressure",
     .choices = "end|frames|none"},
    {0},
};

static const rodeo_output_ops ops = {.size = sizeof ops, .setup = setup, .write = write_row};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "forces",
    .version = PACKAGE_VERSION,
    .summary = "Lift, drag and moment on the true wall, in forces.csv, and the surface pressure",
    .options = options,
    .create = create,
    .destroy = destroy,
    .ops = &ops,
    .ability = ability,
};
