/* The force and moment on walls. */
#include "forces.h"

#include <float.h>
#include <rodeo/figures.h>
#include <rodeo/goal.h>

#define FRICTION_COLUMNS "fx_friction,fy_friction,cl_friction,cd_friction,cm_friction"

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
    forces->series =
        output->series(output, "forces.csv",
                       host->viscous ? "fx,fy,cl,cd,cm," FRICTION_COLUMNS : "fx,fy,cl,cd,cm");
    forces->surface_frames = strcmp(surface, "frames") == 0;
    if (strcmp(surface, "none") != 0)
        forces->surface =
            output->file(output, "surface.csv", forces->surface_frames ? RODEO_NUMBERED : 0);
    output->every_steps = 10;

    reference_check(host, output);
    bool *chosen = host->allocate(host, output->mesh->boundaries, sizeof *chosen);
    return stations_choose(host, output, true, chosen, &forces->stations);
}

/* Adds a force at a station to the load: the force, and the clockwise moment. */
static void add_load(const struct forces *forces, const struct station *here, double scale,
                     const double force[2], double load[3]) {
    if (forces->host->axisymmetric) { /* round a hoop, only the axial force is left */
        load[0] += 2 * M_PI * here->at[1] * scale * force[0];
        return;
    }
    load[0] += scale * force[0];
    load[1] += scale * force[1];
    load[2] += scale * ((here->at[1] - forces->center[1]) * force[0] -
                        (here->at[0] - forces->center[0]) * force[1]);
}

static void add_station(const struct forces *forces, struct station *here, double load[2][3]) {
    const rodeo_output *output = forces->output;
    const double length = hypot(here->normal[0], here->normal[1]);
    double state[4];
    sample_point(output, here->cell, here->at, state);
    here->pressure = rodeo_pressure(forces->host->gamma, state);
    if (here->boundary < 0 || length == 0)
        return;
    const rodeo_wall_point wall = {here->at[0], here->at[1], here->normal[0] / length,
                                   here->normal[1] / length, 0};
    here->pressure = output->wall_pressure(output, here->boundary, &wall, state);
    add_load(forces, here, here->pressure - forces->reference.pressure, here->normal, load[0]);
    if (!forces->host->viscous)
        return;
    output->friction(output, here->own_face, here->boundary, &wall, here->friction);
    add_load(forces, here, length, here->friction, load[1]);
}

/* The whole load, and then its part from friction. */
static void integrate(const struct forces *forces, double load[2][3]) {
    struct station *station = (struct station *)forces->stations.bytes;
    memset(load, 0, 2 * sizeof *load);
    for (size_t i = 0; i < forces->stations.length / sizeof *station; i++)
        add_station(forces, &station[i], load);
    forces->output->reduce(forces->output, RODEO_SUM, (double *)load, 6);
    for (int i = 0; i < 3; i++)
        load[0][i] += load[1][i];
}

/* In the order of the series, which goes on with the same from friction alone. */
enum { FX, FY, CL, CD, CM, KINDS, FIGURES = 2 * KINDS };

static void figures_of(const struct forces *forces, const double load[3], double figure[KINDS]) {
    const struct reference *reference = &forces->reference;
    const double area =
        reference->length * (forces->host->axisymmetric ? M_PI / 4 * reference->length : 1);
    const double *along = reference->along, unit = reference->dynamic_pressure * area;
    figure[FX] = load[0];
    figure[FY] = load[1];
    figure[CL] = (load[1] * along[0] - load[0] * along[1]) / unit;
    figure[CD] = (load[0] * along[0] + load[1] * along[1]) / unit;
    figure[CM] = load[2] / (unit * reference->length);
}

static void measure(const struct forces *forces, double figures[FIGURES]) {
    double loads[2][3];
    integrate(forces, loads);
    figures_of(forces, loads[0], figures);
    figures_of(forces, loads[1], figures + KINDS);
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
    if (output->rank == 0 &&
        !surface_write(output->open(forces->surface), all, length / sizeof *all, output->mesh,
                       reference, forces->host->viscous))
        return forces->host->fail(forces->host, RODEO_FAILED, "out of memory");
    return RODEO_OK;
}

static const struct {
    const char *name[2];
    int kind;
} order[KINDS] = {{{"cl", "cl_friction"}, CL},
                  {{"cd", "cd_friction"}, CD},
                  {{"cm", "cm_friction"}, CM},
                  {{"fx", "fx_friction"}, FX},
                  {{"fy", "fy_friction"}, FY}};

static void report(void *self, const rodeo_frame *frame, const rodeo_figures *figures) {
    (void)frame;
    const struct forces *forces = self;
    double figure[FIGURES];
    measure(forces, figure);
    for (int part = 0; part <= forces->host->viscous; part++)
        for (int i = 0; i < KINDS; i++)
            figures->add(figures, NULL, order[i].name[part], figure[part * KINDS + order[i].kind]);
}

static bool is_chosen(const rodeo_host *host, const rodeo_boundary_info *boundary) {
    const size_t names = host->count(host, "boundary");
    for (size_t i = 0; i < names; i++)
        if (strcmp(boundary_option(host, i), boundary->name) == 0)
            return true;
    return names == 0 && is_wall(boundary);
}

/* A figure is linear in the load, so its weights are its values for unit forces. */
static int weigh(const void *self, const char *name, const rodeo_boundary_info *boundary, double x,
                 double y, rodeo_weight *weight) {
    const struct forces *forces = self;
    int i = 0;
    while (i < KINDS && strcmp(order[i].name[0], name) != 0)
        i++;
    if (i == KINDS || (forces->host->axisymmetric && order[i].kind != CD && order[i].kind != FX))
        return 0;
    weight->ambient = forces->reference.pressure;
    for (int d = 0; d < 2 && is_chosen(forces->host, boundary); d++) {
        double load[3] = {0}, figure[KINDS];
        add_load(forces, &(struct station){.at = {x, y}}, 1, (double[]){d == 0, d == 1}, load);
        figures_of(forces, load, figure);
        weight->force[d] = figure[order[i].kind];
    }
    return 1;
}

static const void *ability(const char *name) {
    static const rodeo_figures_ops figures = {.size = sizeof figures, .report = report};
    static const rodeo_goal_ops goal = {.size = sizeof goal, .weigh = weigh};
    if (strcmp(name, RODEO_GOAL_ABILITY) == 0)
        return &goal;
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
    {"boundary", RODEO_TEXT, NULL, "The boundaries to sum over; all walls if none is given",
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
