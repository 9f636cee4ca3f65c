/* The force and moment on walls. */
#include "forces.h"

#include "../body.h"

#include <float.h>
#include <rodeo/figures.h>
#include <rodeo/free_stream.h>
#include <rodeo/goal.h>

#define FRICTION_COLUMNS "fx_friction,fy_friction,cl_friction,cd_friction,cm_friction"

struct forces {
    const rodeo_host *host;
    const rodeo_output *output;
    struct reference reference;
    rodeo_load_query query, present; /* the latter has only the walls that the fluid touches */
    rodeo_file *series, *surface;    /* the latter may be NULL */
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
        .query = {.size = sizeof forces->query,
                  .ambient = host->number(host, "reference.p"),
                  .center = {host->number(host, "center.0"), host->number(host, "center.1")}}};
    return RODEO_OK;
}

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
    forces->query.pressure = output->pressure_kind;
    const rodeo_status status = boundaries_choose(host, output, true, &forces->query);
    if (status == RODEO_OK)
        forces->present = walls_present(host, output, &forces->query);
    return status;
}

/* In the order of the series, which goes on with the same from friction alone. */
enum { FX, FY, CL, CD, CM, KINDS, FIGURES = 2 * KINDS };

/* From a force and its counter-clockwise moment. */
static void figures_of(const struct forces *forces, const double force[2], double moment,
                       double figure[KINDS]) {
    const struct reference *reference = &forces->reference;
    const double area =
        reference->length * (forces->host->axisymmetric ? M_PI / 4 * reference->length : 1);
    const double *along = reference->along, unit = reference->dynamic_pressure * area;
    figure[FX] = force[0];
    figure[FY] = force[1];
    figure[CL] = (force[1] * along[0] - force[0] * along[1]) / unit;
    figure[CD] = (force[0] * along[0] + force[1] * along[1]) / unit;
    figure[CM] = (0 - moment) / (unit * reference->length); /* clockwise, and never -0 */
}

/* The centre of the moments rides on the body, if just one of the walls moves. */
static rodeo_load_query following(const rodeo_output *output, rodeo_load_query query) {
    rodeo_body_report body, other;
    size_t bodies = 0;
    for (size_t i = 0; i < query.boundaries; i++)
        bodies += find_body(output, query.boundary[i], bodies ? &other : &body);
    if (bodies == 1)
        ride_on(&body, query.center, query.center);
    return query;
}

static void measure(const struct forces *forces, const rodeo_load_query *query,
                    double figures[FIGURES]) {
    rodeo_wall_load load = {.size = sizeof load};
    const rodeo_load_query now = following(forces->output, *query);
    forces->output->load(forces->output, &now, &load);
    const double force[2] = {load.pressure_force[0] + load.friction_force[0],
                             load.pressure_force[1] + load.friction_force[1]};
    figures_of(forces, force, load.pressure_moment + load.friction_moment, figures);
    figures_of(forces, load.friction_force, load.friction_moment, figures + KINDS);
}

static rodeo_status write_surface(const struct forces *forces, bool due) {
    return forces->surface && due ? surface_write(forces->host, forces->output, &forces->query,
                                                  &forces->reference, forces->surface)
                                  : RODEO_OK;
}

static rodeo_status write_row(void *self, const rodeo_frame *frame) {
    (void)frame;
    const struct forces *forces = self;
    const rodeo_output *output = forces->output;
    double figure[FIGURES];
    measure(forces, &forces->query, figure);
    output->row(forces->series, figure);
    return write_surface(forces, forces->surface_frames);
}

/* The last row may have been written before it was known to be the last. */
static rodeo_status finish(void *self, const rodeo_frame *frame) {
    (void)frame;
    const struct forces *forces = self;
    return write_surface(forces, !forces->surface_frames);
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
    measure(forces, &forces->query, figure);
    for (int part = 0; part <= forces->host->viscous; part++)
        for (int i = 0; i < KINDS; i++)
            figures->add(figures, NULL, order[i].name[part], figure[part * KINDS + order[i].kind]);
    const rodeo_free_stream *stream =
        forces->host->service(forces->host, RODEO_FREE_STREAM_SERVICE);
    if (stream && !isnan(stream->cl))
        figures->add(figures, NULL, "alpha", stream->alpha);
    if (!RODEO_HAS(figures, rodeo_figures, describe))
        return;
    const rodeo_mesh *mesh = forces->output->mesh;
    rodeo_load_query one = forces->present;
    one.boundaries = 1;
    for (size_t b = 0; b < forces->present.boundaries; b++, one.boundary++) {
        measure(forces, &one, figure);
        for (int part = 0; part <= forces->host->viscous; part++)
            for (int i = 0; i < KINDS; i++)
                figures->add_part(figures, "boundaries", mesh->boundary[*one.boundary].name,
                                  order[i].name[part], figure[part * KINDS + order[i].kind]);
    }
    char text[256];
    walls_describe(mesh, &forces->present, text, sizeof text);
    figures->describe(figures, text);
}

/* On a body of revolution, only the axial force is left. */
static bool is_goal(const struct forces *forces, int kind) {
    return !forces->host->axisymmetric || kind == CD || kind == FX;
}

static const char *goal_figure(const void *self, size_t index) {
    for (int i = 0; i < KINDS; i++)
        if (is_goal(self, order[i].kind) && index-- == 0)
            return order[i].name[0];
    return NULL;
}

/* A figure is linear in the load, so its weights are its values for unit forces. */
static int weigh(const void *self, const char *name, const rodeo_boundary_info *boundary, double x,
                 double y, rodeo_weight *weight) {
    const struct forces *forces = self;
    int i = 0;
    while (i < KINDS && strcmp(order[i].name[0], name) != 0)
        i++;
    if (i == KINDS || !is_goal(forces, order[i].kind))
        return 0;
    weight->ambient = forces->reference.pressure;
    if (!boundary_is_chosen(forces->host, boundary, true))
        return 1;
    const bool ring = forces->host->axisymmetric;
    const double *center = forces->query.center;
    double figure[KINDS];
    figures_of(forces, (double[]){ring ? 2 * M_PI * y : 1, 0}, center[1] - y, figure);
    weight->force[0] = figure[order[i].kind];
    figures_of(forces, (double[]){0, 1}, x - center[0], figure);
    weight->force[1] = ring ? 0 : figure[order[i].kind];
    return 1;
}

static const void *ability(const char *name) {
    static const rodeo_figures_ops figures = {.size = sizeof figures, .report = report};
    static const rodeo_goal_ops goal = {.size = sizeof goal, .weigh = weigh, .figure = goal_figure};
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
    {"boundary", RODEO_TEXT, NULL,
     "The boundaries to sum over; by default, all walls but planes of symmetry",
     .flags = RODEO_LIST},
    {"reference", RODEO_OBJECT, "free_stream", "The free stream that makes the coefficients",
     .members = reference_options},
    {"center", RODEO_POINT, "[0, 0]", .help = "The point that the moment is taken about"},
    {"surface", RODEO_TEXT, "end", "When to write the surface pressure",
     .choices = "end|frames|none"},
    {0},
};

static const rodeo_output_ops ops = {
    .size = sizeof ops, .setup = setup, .write = write_row, .finish = finish};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "forces",
    .version = PACKAGE_VERSION,
    .summary = "Lift, drag and moment on the true wall, in forces.csv, and the surface pressure",
    .options = options,
    .create = create,
    .ops = &ops,
    .ability = ability,
};
