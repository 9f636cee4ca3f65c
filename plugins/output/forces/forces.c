/* The pressure force and moment on walls. */
#include "forces.h"

#include <float.h>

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

static rodeo_status refuse_name(const rodeo_host *host, const rodeo_mesh *mesh, const char *name) {
    char known[1024] = "";
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (mesh->boundary[b].condition != RODEO_PERIODIC)
            snprintf(known + strlen(known), sizeof known - strlen(known), "%s\"%s\"",
                     known[0] ? ", " : "; choose from ", mesh->boundary[b].name);
    if (!name)
        return host->fail(host, RODEO_BAD_INPUT,
                          "boundary: the case has no slip wall to take by default%s", known);
    return host->fail(host, RODEO_BAD_INPUT,
                      "boundary: \"%s\" is not in the case's \"boundaries\", or is periodic%s",
                      name, known);
}

static rodeo_status choose(const rodeo_host *host, const rodeo_mesh *mesh, bool *chosen) {
    const size_t names = host->count(host, "boundary");
    bool any = names > 0;
    for (int32_t b = 0; b < mesh->boundaries && names == 0; b++)
        any |= chosen[b] = mesh->boundary[b].condition == RODEO_SLIP_WALL;
    for (size_t i = 0; i < names; i++) {
        char path[32];
        snprintf(path, sizeof path, "boundary.%zu", i);
        const char *name = host->text(host, path);
        int32_t b = 0;
        while (b < mesh->boundaries && strcmp(mesh->boundary[b].name, name) != 0)
            b++;
        if (b == mesh->boundaries || mesh->boundary[b].condition == RODEO_PERIODIC)
            return refuse_name(host, mesh, name);
        chosen[b] = true;
    }
    return any ? RODEO_OK : refuse_name(host, mesh, NULL);
}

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

    bool *chosen = host->allocate(host, output->mesh->boundaries, sizeof *chosen);
    const rodeo_status status = choose(host, output->mesh, chosen);
    if (status != RODEO_OK)
        return status;
    stations_place(output, chosen, &forces->stations);
    double bytes = (double)forces->stations.length;
    output->reduce(output, RODEO_SUM, &bytes, 1);
    if (forces->stations.failed)
        return host->fail(host, RODEO_FAILED, "out of memory");
    return bytes > 0 ? RODEO_OK
                     : host->fail(host, RODEO_BAD_INPUT,
                                  "boundary: it does not touch the fluid; name one that does");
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

static rodeo_status write_row(void *self, const rodeo_frame *frame) {
    const struct forces *forces = self;
    const rodeo_output *output = forces->output;
    const struct reference *reference = &forces->reference;
    const double area =
        reference->length * (forces->host->axisymmetric ? M_PI / 4 * reference->length : 1);
    const double *along = reference->along, unit = reference->dynamic_pressure * area;
    double load[3];
    integrate(forces, load);
    output->row(forces->series,
                (double[]){load[0], load[1], (load[1] * along[0] - load[0] * along[1]) / unit,
                           (load[0] * along[0] + load[1] * along[1]) / unit,
                           load[2] / (unit * reference->length)});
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
    {"reference", RODEO_OBJECT, "{}", "The free stream that makes the coefficients",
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
};
