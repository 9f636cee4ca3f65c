/* What passes through each boundary. */
#include "stations.h"

#include <float.h>
#include <rodeo/figures.h>

enum { MASS_FLOW, TOTAL_PRESSURE, TOTAL_TEMPERATURE, ANGLE, PRESSURE, MACH, FIGURES };
static const char *const names[FIGURES] = {"mass_flow", "total_pressure", "total_temperature",
                                           "angle",     "pressure",       "mach"};

/* Integrals with one weight. */
struct sums {
    double weight, total_pressure, total_temperature, u, v, pressure, mach;
};

struct passage {
    double mass_flow;
    struct sums by_mass, by_area;
};

struct flows {
    const rodeo_host *host;
    const rodeo_output *output;
    double gas_constant;
    struct buffer stations;
    bool *chosen;
    struct passage *passage; /* by boundary */
    double *row;             /* the figures of the chosen ones */
    rodeo_file *series;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct flows *flows = *self = host->allocate(host, 1, sizeof *flows);
    flows->host = host;
    return RODEO_OK;
}

static void destroy(void *self) { free(((struct flows *)self)->stations.bytes); }

/* "mass_flow_left,total_pressure_left,...", without what would end a field of the CSV file. */
static void name_columns(const struct flows *flows, struct buffer *columns) {
    const rodeo_mesh *mesh = flows->output->mesh;
    for (int32_t b = 0; b < mesh->boundaries; b++)
        for (int i = 0; i < FIGURES && flows->chosen[b]; i++) {
            if (columns->length > 0)
                buffer_add(columns, ",", 1);
            buffer_add(columns, names[i], strlen(names[i]));
            buffer_add(columns, "_", 1);
            for (const char *letter = mesh->boundary[b].name; *letter; letter++)
                buffer_add(columns, strchr(",;\"\r\n", *letter) ? "_" : letter, 1);
        }
    buffer_add(columns, "", 1);
}

/* Temperatures are in the units in which an inflow was given. */
static double find_gas_constant(const rodeo_host *host, const rodeo_output *output) {
    double constant = host->number(host, "gas_constant");
    for (int32_t b = 0; b < output->mesh->boundaries && isnan(constant); b++)
        constant = output->boundary_number(output, b, "gas_constant");
    return isnan(constant) ? host->gas_constant : constant;
}

static rodeo_status setup(void *self, rodeo_output *output) {
    struct flows *flows = self;
    const rodeo_host *host = flows->host;
    const size_t boundaries = output->mesh->boundaries;
    flows->output = output;
    flows->gas_constant = find_gas_constant(host, output);
    flows->chosen = host->allocate(host, boundaries, sizeof *flows->chosen);
    flows->passage = host->allocate(host, boundaries, sizeof *flows->passage);
    flows->row = host->allocate(host, boundaries * FIGURES, sizeof *flows->row);
    output->every_steps = 10;
    const rodeo_status status =
        stations_choose(host, output, false, flows->chosen, &flows->stations);
    if (status != RODEO_OK)
        return status;
    struct buffer columns = {0};
    name_columns(flows, &columns);
    if (!columns.failed)
        flows->series = output->series(output, "flows.csv", (const char *)columns.bytes);
    free(columns.bytes);
    return flows->series ? RODEO_OK : host->fail(host, RODEO_FAILED, "out of memory");
}

static void add_weighted(struct sums *sums, double weight, const struct sums *point) {
    sums->weight += weight;
    sums->total_pressure += weight * point->total_pressure;
    sums->total_temperature += weight * point->total_temperature;
    sums->u += weight * point->u;
    sums->v += weight * point->v;
    sums->pressure += weight * point->pressure;
    sums->mach += weight * point->mach;
}

static void add_station(const struct flows *flows, const struct station *here) {
    const double gamma = flows->host->gamma;
    double state[4];
    sample_point(flows->output, here->cell, here->at, state);
    const double p = rodeo_pressure(gamma, state), mach = mach_of(state, gamma);
    const double heating = 1 + (gamma - 1) / 2 * mach * mach;
    const struct sums point = {.total_pressure = p * pow(heating, gamma / (gamma - 1)),
                               .total_temperature = heating * p / (state[0] * flows->gas_constant),
                               .u = state[1] / state[0],
                               .v = state[2] / state[0],
                               .pressure = p,
                               .mach = mach};
    const double girth = flows->host->axisymmetric ? 2 * M_PI * here->at[1] : 1;
    const double mass = girth * (state[1] * here->normal[0] + state[2] * here->normal[1]);
    struct passage *passage = &flows->passage[here->boundary];
    passage->mass_flow += mass;
    add_weighted(&passage->by_mass, fabs(mass), &point);
    add_weighted(&passage->by_area, girth * hypot(here->normal[0], here->normal[1]), &point);
}

/* At a wall, where only an error passes, and in gas at rest, means go by area. */
static void find_figures(const struct passage *passage, bool wall, double figure[FIGURES]) {
    const struct sums *area = &passage->by_area;
    const struct sums *mean = wall || passage->by_mass.weight == 0 ? area : &passage->by_mass;
    figure[MASS_FLOW] = passage->mass_flow;
    figure[TOTAL_PRESSURE] = mean->total_pressure / mean->weight;
    figure[TOTAL_TEMPERATURE] = mean->total_temperature / mean->weight;
    figure[ANGLE] = atan2(mean->v, mean->u) * 180 / M_PI;
    figure[PRESSURE] = area->pressure / area->weight;
    figure[MACH] = mean->mach / mean->weight;
}

/* Fills the row. */
static void measure(const struct flows *flows) {
    const rodeo_mesh *mesh = flows->output->mesh;
    const struct station *station = (const struct station *)flows->stations.bytes;
    const size_t bytes = mesh->boundaries * sizeof *flows->passage;
    memset(flows->passage, 0, bytes);
    for (size_t i = 0; i < flows->stations.length / sizeof *station; i++)
        if (station[i].boundary >= 0)
            add_station(flows, &station[i]);
    flows->output->reduce(flows->output, RODEO_SUM, (double *)flows->passage,
                          bytes / sizeof(double));
    double *figure = flows->row;
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (flows->chosen[b]) {
            find_figures(&flows->passage[b], is_wall(&mesh->boundary[b]), figure);
            figure += FIGURES;
        }
}

static rodeo_status write_row(void *self, const rodeo_frame *frame) {
    (void)frame;
    const struct flows *flows = self;
    measure(flows);
    flows->output->row(flows->series, flows->row);
    return RODEO_OK;
}

static void report(void *self, const rodeo_frame *frame, const rodeo_figures *figures) {
    (void)frame;
    const struct flows *flows = self;
    const rodeo_mesh *mesh = flows->output->mesh;
    measure(flows);
    const double *figure = flows->row;
    for (int32_t b = 0; b < mesh->boundaries; b++)
        for (int i = 0; i < FIGURES && flows->chosen[b]; i++)
            figures->add(figures, mesh->boundary[b].name, names[i], *figure++);
}

static const void *ability(const char *name) {
    static const rodeo_figures_ops figures = {.size = sizeof figures, .report = report};
    return strcmp(name, RODEO_FIGURES_ABILITY) == 0 ? &figures : NULL;
}

static const rodeo_option options[] = {
    {"boundary", RODEO_TEXT, NULL, "The boundaries to report on; all open ones if none is given",
     .flags = RODEO_LIST},
    {"gas_constant", RODEO_NUMBER, NULL,
     "R in p = rho R T; by default the first inflow's, or the case's", .min = DBL_MIN,
     .max = INFINITY},
    {0},
};

static const rodeo_output_ops ops = {.size = sizeof ops, .setup = setup, .write = write_row};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "flows",
    .version = PACKAGE_VERSION,
    .summary = "Mass flow, total pressure and temperature and flow angle, in flows.csv",
    .options = options,
    .create = create,
    .destroy = destroy,
    .ops = &ops,
    .ability = ability,
};
