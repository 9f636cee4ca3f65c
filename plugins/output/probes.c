/* The flow at fixed points and along a line, over time. */
#include "body.h"
#include "flow.h"

#include <rodeo/follow.h>
#include <stdbool.h>
#include <string.h>

struct probes {
    const rodeo_host *host;
    const rodeo_output *output;
    rodeo_file *series;
    size_t count, single;            /* the single points come first, and then the line's */
    double (*given)[2], (*point)[2]; /* the latter is where they are now */
    int32_t rider;                   /* the boundary that they ride on, or -1 */
    int32_t *cell;                   /* -1 if another rank reports */
    bool *in_fluid;
    double (*state)[RODEO_VARS];
};

static void place_line(const rodeo_host *host, size_t count, double (*point)[2]) {
    const double from[2] = {host->number(host, "line.from.0"), host->number(host, "line.from.1")};
    const double to[2] = {host->number(host, "line.to.0"), host->number(host, "line.to.1")};
    for (size_t i = 0; i < count; i++)
        for (int d = 0; d < 2; d++)
            point[i][d] = i + 1 < count
                              ? from[d] + (to[d] - from[d]) * (double)i / (double)(count - 1)
                              : to[d];
}

static rodeo_status create(const rodeo_host *host, void **self) {
    struct probes *probes = *self = host->allocate(host, 1, sizeof *probes);
    probes->host = host;
    probes->count = probes->single = host->count(host, "points");
    if (host->count(host, "line") > 0)
        probes->count += (size_t)host->number(host, "line.count");
    if (probes->count == 0)
        return host->fail(host, RODEO_BAD_INPUT,
                          "give \"points\", as [[x, y], ...], or a \"line\", as {\"from\": [x, y], "
                          "\"to\": [x, y]}");
    probes->in_fluid = host->allocate(host, probes->count, sizeof *probes->in_fluid);
    probes->given = host->allocate(host, probes->count, sizeof *probes->given);
    probes->point = host->allocate(host, probes->count, sizeof *probes->point);
    probes->cell = host->allocate(host, probes->count, sizeof *probes->cell);
    probes->state = host->allocate(host, probes->count, sizeof *probes->state);
    place_line(host, probes->count - probes->single, probes->given + probes->single);
    for (size_t i = 0; i < probes->single; i++)
        for (int d = 0; d < 2; d++) {
            char path[48];
            snprintf(path, sizeof path, "points.%zu.%d", i, d);
            probes->given[i][d] = host->number(host, path);
        }
    return RODEO_OK;
}

/* Collective. Infinite if there is no boundary. */
static void nearest_wall_point(const rodeo_output *output, const double at[2], double nearest[2]) {
    const rodeo_mesh *mesh = output->mesh;
    double own = INFINITY;
    nearest[0] = nearest[1] = INFINITY;
    for (int32_t face = 0; face < mesh->faces; face++)
        for (int32_t arc = 0; arc < mesh->face[face].arcs; arc++)
            for (int part = 0; part <= 32; part++) {
                rodeo_wall_point wall;
                mesh->arc_point(mesh, mesh->face[face].first_arc + arc, part / 32.0, &wall);
                const double distance = hypot(wall.x - at[0], wall.y - at[1]);
                if (distance < own) {
                    own = distance;
                    nearest[0] = wall.x;
                    nearest[1] = wall.y;
                }
            }
    double least = own;
    output->reduce(output, RODEO_MIN, &least, 1);
    double rank = own == least ? output->rank : output->ranks;
    output->reduce(output, RODEO_MIN, &rank, 1);
    if (rank != output->rank)
        nearest[0] = nearest[1] = INFINITY;
    output->reduce(output, RODEO_MIN, nearest, 2);
}

static rodeo_status refuse(const struct probes *probes, size_t i) {
    const rodeo_output *output = probes->output;
    double nearest[2];
    char hint[96] = "";
    nearest_wall_point(output, probes->point[i], nearest);
    if (isfinite(nearest[0]))
        snprintf(hint, sizeof hint, " and has a boundary near (%.4g, %.4g)", nearest[0],
                 nearest[1]);
    return probes->host->fail(probes->host, RODEO_BAD_INPUT,
                              "points.%zu: the probe at (%.10g, %.10g) is outside the fluid, which "
                              "lies within [%g, %g] x [%g, %g]%s; move it into the fluid or onto "
                              "its boundary",
                              i, probes->point[i][0], probes->point[i][1], output->min[0],
                              output->max[0], output->min[1], output->max[1], hint);
}

static rodeo_status locate_all(void *self) {
    struct probes *probes = self;
    const rodeo_output *output = probes->output;
    rodeo_body_report body;
    const bool rides = probes->rider >= 0 && find_body(output, probes->rider, &body);
    for (size_t i = 0; i < probes->count; i++) {
        memcpy(probes->point[i], probes->given[i], sizeof *probes->point);
        if (rides)
            ride_on(&body, probes->given[i], probes->point[i]);
        probes->in_fluid[i] =
            output->locate(output, probes->point[i][0], probes->point[i][1], &probes->cell[i]);
    }
    return RODEO_OK;
}

static rodeo_status find_rider(struct probes *probes) {
    const rodeo_mesh *mesh = probes->output->mesh;
    const char *name = probes->host->text(probes->host, "body");
    rodeo_body_report body;
    probes->rider = -1;
    for (int32_t b = 0; name && b < mesh->boundaries; b++)
        if (strcmp(mesh->boundary[b].name, name) == 0 && find_body(probes->output, b, &body))
            probes->rider = b;
    return !name || probes->rider >= 0
               ? RODEO_OK
               : probes->host->fail(probes->host, RODEO_BAD_INPUT,
                                    "body: no boundary \"%s\" moves; name one with a \"motion\"",
                                    name);
}

static rodeo_status setup(void *self, rodeo_output *output) {
    struct probes *probes = self;
    probes->output = output;
    probes->series = output->series(output, "probes.csv", "probe,x,y,rho,u,v,p");
    const bool line = probes->count > probes->single;
    output->every_steps = line ? 0 : 1;
    const rodeo_status status = find_rider(probes);
    if (status != RODEO_OK)
        return status;
    locate_all(probes);
    /* A body may uncover a fixed point later. */
    bool line_meets_fluid = probes->rider < 0 && count_bodies(output) > 0;
    const bool may_wait = line_meets_fluid;
    for (size_t i = 0; i < probes->count; i++) {
        if (i >= probes->single)
            line_meets_fluid |= probes->in_fluid[i];
        else if (!probes->in_fluid[i] && may_wait)
            probes->host->log(probes->host, RODEO_NOTE,
                              "points.%zu is outside the fluid, and has no rows while it stays so",
                              i);
        else if (!probes->in_fluid[i])
            return refuse(probes, i);
    }
    if (line && !line_meets_fluid)
        return probes->host->fail(probes->host, RODEO_BAD_INPUT,
                                  "line: none of its points is in the fluid, which lies within "
                                  "[%g, %g] x [%g, %g]; move it, or raise its count",
                                  output->min[0], output->max[0], output->min[1], output->max[1]);
    return RODEO_OK;
}

static rodeo_status write_rows(void *self, const rodeo_frame *frame) {
    (void)frame;
    const struct probes *probes = self;
    const rodeo_output *output = probes->output;
    for (size_t i = 0; i < probes->count; i++) {
        for (int v = 0; v < RODEO_VARS; v++)
            probes->state[i][v] = 0;
        if (probes->cell[i] >= 0)
            sample_point(output, probes->cell[i], probes->point[i], probes->state[i]);
    }
    output->reduce(output, RODEO_SUM, (double *)probes->state, RODEO_VARS * probes->count);
    for (size_t i = 0; i < probes->count; i++) {
        const double *at = probes->point[i], *state = probes->state[i];
        if (!probes->in_fluid[i])
            continue;
        output->row(probes->series,
                    (double[]){(double)i, at[0], at[1], state[0], state[1] / state[0],
                               state[2] / state[0], rodeo_pressure(probes->host->gamma, state)});
    }
    return RODEO_OK;
}

static const rodeo_option line_options[] = {
    {"from", RODEO_POINT, .flags = RODEO_REQUIRED, .help = "The first point"},
    {"to", RODEO_POINT, .flags = RODEO_REQUIRED, .help = "The last point"},
    {"count", RODEO_INTEGER, "101", "The number of points, evenly spaced", .min = 2, .max = 1e6},
    {0},
};

static const rodeo_option options[] = {
    {.name = "points",
     .type = RODEO_POINT,
     .flags = RODEO_LIST,
     .help = "Where to sample: in the fluid or on its boundary"},
    {.name = "line",
     .type = RODEO_OBJECT,
     .members = line_options,
     .help = "A row of points; those outside the fluid are left out"},
    {.name = "body",
     .type = RODEO_TEXT,
     .help = "A boundary that moves, and takes the points along"},
    {0},
};

static const void *ability(const char *name) {
    static const rodeo_follow_ops follows = {.size = sizeof follows, .follow = locate_all};
    return strcmp(name, RODEO_FOLLOW_ABILITY) == 0 ? &follows : NULL;
}

static const rodeo_output_ops ops = {.size = sizeof ops, .setup = setup, .write = write_rows};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "probes",
    .version = PACKAGE_VERSION,
    .summary = "Density, velocity and pressure at points or along a line, in probes.csv",
    .options = options,
    .create = create,
    .ops = &ops,
    .ability = ability,
};
