/* What passes through each boundary. */
#include "boundaries.h"
#include "buffer.h"
#include "flow.h"

#include <float.h>
#include <rodeo/figures.h>
#include <rodeo/goal.h>

enum { MASS_FLOW, TOTAL_PRESSURE, TOTAL_TEMPERATURE, ANGLE, PRESSURE, MACH, FIGURES };
static const char *const names[FIGURES] = {"mass_flow", "total_pressure", "total_temperature",
                                           "angle",     "pressure",       "mach"};

/* The terms of a boundary's integrals: the mass flow, and a set of means for each of two weights.
 */
enum { WEIGHT, P_TOTAL, T_TOTAL, U, V, P, M, MEANS };
enum { NET_MASS, BY_MASS, BY_AREA = BY_MASS + MEANS, TERMS = BY_AREA + MEANS };

struct flows {
    const rodeo_host *host;
    const rodeo_output *output;
    double gas_constant;
    rodeo_load_query query;
    double *row; /* the figures of its boundaries */
    rodeo_file *series;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct flows *flows = *self = host->allocate(host, 1, sizeof *flows);
    flows->host = host;
    flows->gas_constant = host->gas_constant;
    flows->query = (rodeo_load_query){.size = sizeof flows->query, .without_friction = true};
    return RODEO_OK;
}

/* "mass_flow_left,total_pressure_left,...", without what would end a field of the CSV file. */
static void name_columns(const struct flows *flows, struct buffer *columns) {
    const rodeo_mesh *mesh = flows->output->mesh;
    for (size_t b = 0; b < flows->query.boundaries; b++)
        for (int i = 0; i < FIGURES; i++) {
            if (columns->length > 0)
                buffer_add(columns, ",", 1);
            buffer_add(columns, names[i], strlen(names[i]));
            buffer_add(columns, "_", 1);
            for (const char *letter = mesh->boundary[flows->query.boundary[b]].name; *letter;
                 letter++)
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
    flows->row = host->allocate(host, boundaries * FIGURES, sizeof *flows->row);
    output->every_steps = 10;
    const rodeo_status status = boundaries_choose(host, output, false, &flows->query);
    if (status != RODEO_OK)
        return status;
    struct buffer columns = {0};
    name_columns(flows, &columns);
    if (!columns.failed)
        flows->series = output->series(output, "flows.csv", (const char *)columns.bytes);
    free(columns.bytes);
    return flows->series ? RODEO_OK : host->fail(host, RODEO_FAILED, "out of memory");
}

static void find_terms(void *self, const rodeo_traction *point, double *term) {
    const struct flows *flows = self;
    const double gamma = flows->host->gamma, *state = point->state;
    const double p = point->pressure, mach = mach_of(state, gamma);
    const double heating = 1 + (gamma - 1) / 2 * mach * mach;
    const double value[MEANS] = {[WEIGHT] = 1,
                                 [P_TOTAL] = p * pow(heating, gamma / (gamma - 1)),
                                 [T_TOTAL] = heating * p / (state[0] * flows->gas_constant),
                                 [U] = state[1] / state[0],
                                 [V] = state[2] / state[0],
                                 [P] = p,
                                 [M] = mach};
    term[NET_MASS] = point->area * (state[1] * point->at.nx + state[2] * point->at.ny);
    for (int i = 0; i < MEANS; i++) {
        term[BY_MASS + i] = fabs(term[NET_MASS]) * value[i];
        term[BY_AREA + i] = point->area * value[i];
    }
}

/* At a wall, where only an error passes, and in gas at rest, means go by area. */
static void find_figures(const double sum[TERMS], bool wall, double figure[FIGURES]) {
    const double *area = sum + BY_AREA;
    const double *mean = wall || sum[BY_MASS + WEIGHT] == 0 ? area : sum + BY_MASS;
    figure[MASS_FLOW] = sum[NET_MASS];
    figure[TOTAL_PRESSURE] = mean[P_TOTAL] / mean[WEIGHT];
    figure[TOTAL_TEMPERATURE] = mean[T_TOTAL] / mean[WEIGHT];
    figure[ANGLE] = atan2(mean[V], mean[U]) * 180 / M_PI;
    figure[PRESSURE] = area[P] / area[WEIGHT];
    figure[MACH] = mean[M] / mean[WEIGHT];
}

/* Fills the row. */
static void measure(struct flows *flows) {
    const rodeo_output *output = flows->output;
    rodeo_load_query one = flows->query;
    one.boundaries = 1;
    for (size_t b = 0; b < flows->query.boundaries; b++, one.boundary++) {
        double sum[TERMS];
        output->integrate(output, &one, find_terms, flows, TERMS, sum);
        find_figures(sum, rodeo_is_wall(output->mesh->boundary[*one.boundary].condition),
                     flows->row + b * FIGURES);
    }
}

static rodeo_status write_row(void *self, const rodeo_frame *frame) {
    (void)frame;
    struct flows *flows = self;
    measure(flows);
    flows->output->row(flows->series, flows->row);
    return RODEO_OK;
}

static void report(void *self, const rodeo_frame *frame, const rodeo_figures *figures) {
    (void)frame;
    struct flows *flows = self;
    const rodeo_mesh *mesh = flows->output->mesh;
    measure(flows);
    const double *figure = flows->row;
    for (size_t b = 0; b < flows->query.boundaries; b++)
        for (int i = 0; i < FIGURES; i++)
            figures->add(figures, mesh->boundary[flows->query.boundary[b]].name, names[i],
                         *figure++);
}

/* A goal is "flows.BOUNDARY.FIGURE". Returns the figure, or FIGURES if there is none such. The
 * total temperature is none, since only `setup` learns its unit. */
static int find_goal(const char *goal, const rodeo_boundary_info *boundary) {
    const size_t length = strlen(boundary->name);
    if (strncmp(goal, "flows.", 6) != 0 || strncmp(goal + 6, boundary->name, length) != 0 ||
        goal[6 + length] != '.' || boundary->condition == RODEO_PERIODIC)
        return FIGURES;
    int i = 0;
    while (i < FIGURES && strcmp(goal + 7 + length, names[i]) != 0)
        i++;
    return i == TOTAL_TEMPERATURE ? FIGURES : i;
}

static const rodeo_boundary_info *goal_boundary(const char *goal, const rodeo_mesh *mesh) {
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (find_goal(goal, &mesh->boundary[b]) < FIGURES)
            return &mesh->boundary[b];
    return NULL;
}

static const char *goal_figure(const void *self, size_t index) {
    (void)self;
    static const char *const forms[] = {"flows.BOUNDARY.mass_flow", "flows.BOUNDARY.total_pressure",
                                        "flows.BOUNDARY.angle",     "flows.BOUNDARY.pressure",
                                        "flows.BOUNDARY.mach",      NULL};
    return forms[index];
}

static size_t goal_terms(const void *self, const char *goal, const rodeo_mesh *mesh) {
    (void)self;
    return goal_boundary(goal, mesh) ? TERMS : 0;
}

static void goal_integrand(const void *self, const char *goal, const rodeo_mesh *mesh,
                           const rodeo_traction *point, double *term) {
    if (find_goal(goal, &mesh->boundary[point->boundary]) < FIGURES)
        find_terms((void *)self, point, term);
}

static double goal_combine(const void *self, const char *goal, const rodeo_mesh *mesh,
                           const double *sum) {
    (void)self;
    const rodeo_boundary_info *boundary = goal_boundary(goal, mesh);
    double figure[FIGURES];
    find_figures(sum, rodeo_is_wall(boundary->condition), figure);
    const int i = find_goal(goal, boundary);
    return i < FIGURES ? figure[i] : NAN;
}

static const void *ability(const char *name) {
    static const rodeo_figures_ops figures = {.size = sizeof figures, .report = report};
    static const rodeo_goal_ops goal = {.size = sizeof goal,
                                        .figure = goal_figure,
                                        .terms = goal_terms,
                                        .integrand = goal_integrand,
                                        .combine = goal_combine};
    if (strcmp(name, RODEO_GOAL_ABILITY) == 0)
        return &goal;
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
    .ops = &ops,
    .ability = ability,
};
