/* The fields that can be drawn, and their values at pixels. */
#include "png.h"

#include <rodeo/subcell_limiter.h>

#define BATCH 64
/* A troubled cell's slope is fitted to the subcells within this many of their widths. */
#define FIT_RADIUS 1.8

static double density(const struct spot *spot) { return spot->state[0]; }
static double pressure(const struct spot *spot) { return rodeo_pressure(spot->gamma, spot->state); }
static double mach(const struct spot *spot) { return mach_of(spot->state, spot->gamma); }
static double entropy(const struct spot *spot) { return entropy_of(spot->state, spot->gamma); }
static double schlieren(const struct spot *spot) { return hypot(spot->dx[0], spot->dy[0]); }
static double troubled(const struct spot *spot) { return spot->troubled; }
static double speed(const struct spot *spot) { return speed_of(spot->state); }
static double velocity_x(const struct spot *spot) { return spot->state[1] / spot->state[0]; }
static double velocity_y(const struct spot *spot) { return spot->state[2] / spot->state[0]; }
static double temperature(const struct spot *spot) { return pressure(spot) / density(spot); }
static double density_error(const struct spot *spot) { return spot->state[0] - spot->exact; }

static double vorticity(const struct spot *spot) {
    return (spot->dx[2] - velocity_y(spot) * spot->dx[0] - spot->dy[1] +
            velocity_x(spot) * spot->dy[0]) /
           density(spot);
}

static const struct field fields[] = {
    {"density", "density", density, COLORS_SPECTRUM, NEEDS_STATE},
    {"pressure", "pressure", pressure, COLORS_SPECTRUM, NEEDS_STATE},
    {"mach", "Mach number", mach, COLORS_SPECTRUM, NEEDS_STATE},
    {"entropy", "entropy, p / ρ^γ", entropy, COLORS_SPECTRUM, NEEDS_STATE},
    {"schlieren", "density gradient", schlieren, COLORS_SCHLIEREN, NEEDS_SLOPES},
    {"troubled", "troubled cells", troubled, COLORS_FLAG, NEEDS_STATE},
    {"speed", "speed", speed, COLORS_SPECTRUM, NEEDS_STATE},
    {"u", "velocity in x", velocity_x, COLORS_SPECTRUM, NEEDS_STATE},
    {"v", "velocity in y", velocity_y, COLORS_SPECTRUM, NEEDS_STATE},
    {"temperature", "temperature, p / ρ", temperature, COLORS_SPECTRUM, NEEDS_STATE},
    {"vorticity", "vorticity", vorticity, COLORS_DIVERGING, NEEDS_SLOPES},
    {"error", "density minus the exact density", density_error, COLORS_DIVERGING, NEEDS_EXACT},
};

const struct field *field_named(const char *name) {
    const struct field *field = fields;
    while (strcmp(field->name, name) != 0) /* the host has checked the name */
        field++;
    return field;
}

static void polynomial_slopes(const rodeo_output *output, int32_t cell, int degree, double x,
                              double y, struct spot *spot) {
    double modes[RODEO_MAX_MODES][4], value[RODEO_MAX_MODES];
    double dx[RODEO_MAX_MODES], dy[RODEO_MAX_MODES];
    output->modes(output, cell, modes);
    output->basis->modes(output->mesh, cell, degree, x, y, value, dx, dy);
    sum_modes(RODEO_MODES(degree), modes, dx, spot->dx);
    sum_modes(RODEO_MODES(degree), modes, dy, spot->dy);
}

/* Reference coordinates, and their derivatives in x and y. */
struct chart {
    double at[2], dx[2], dy[2];
};

/* A point of a gap is moved onto the cell. */
static struct chart chart_at(const rodeo_mesh *mesh, int32_t cell, double x, double y) {
    const double *a = mesh->node[mesh->corner[cell][0]], *b = mesh->node[mesh->corner[cell][1]];
    const double *c = mesh->node[mesh->corner[cell][2]];
    const double area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
    struct chart chart = {.dx = {(c[1] - a[1]) / area, (a[1] - b[1]) / area},
                          .dy = {(a[0] - c[0]) / area, (b[0] - a[0]) / area}};
    for (int d = 0; d < 2; d++)
        chart.at[d] = fmax(chart.dx[d] * (x - a[0]) + chart.dy[d] * (y - a[1]), 0);
    const double beyond = fmax(chart.at[0] + chart.at[1], 1);
    for (int d = 0; d < 2; d++)
        chart.at[d] /= beyond;
    return chart;
}

/* A plane through the nearby subcell values, by least squares with weights that fade out. */
static void subcell_slopes(struct chart chart, int n, const double (*subcells)[4],
                           struct spot *spot) {
    double total = 0, mean[6] = {0}, moment[2][6] = {0}; /* of xi, eta and the state */
    for (int subcell = 0; subcell < n * n; subcell++) {
        double z[6];
        rodeo_subcell_point(n, subcell, 1 / 3.0, 1 / 3.0, z, z + 1);
        const double a = (z[0] - chart.at[0]) * n, b = (z[1] - chart.at[1]) * n;
        const double near = 1 - (a * a + a * b + b * b) / (FIT_RADIUS * FIT_RADIUS);
        if (near <= 0)
            continue;
        memcpy(z + 2, subcells[subcell], sizeof *subcells);
        total += near * near;
        for (int k = 0; k < 6; k++) {
            mean[k] += near * near * z[k];
            moment[0][k] += near * near * z[0] * z[k];
            moment[1][k] += near * near * z[1] * z[k];
        }
    }
    for (int d = 0; d < 2; d++)
        for (int k = 0; k < 6; k++)
            moment[d][k] -= mean[d] * mean[k] / total;
    const double determinant = moment[0][0] * moment[1][1] - moment[0][1] * moment[1][0];
    const double inverse = n > 1 ? 1 / determinant : 0;
    for (int v = 0; v < 4; v++) {
        const double by_xi = moment[1][1] * moment[0][v + 2] - moment[0][1] * moment[1][v + 2];
        const double by_eta = moment[0][0] * moment[1][v + 2] - moment[1][0] * moment[0][v + 2];
        spot->dx[v] = inverse * (by_xi * chart.dx[0] + by_eta * chart.dx[1]);
        spot->dy[v] = inverse * (by_xi * chart.dy[0] + by_eta * chart.dy[1]);
    }
}

void field_sample(const struct field *field, const rodeo_output *output, const rodeo_frame *frame,
                  double gamma, const struct view *view, struct span span, double *pixels) {
    const double(*subcells)[4] = output->subcells(output, span.cell);
    double *row = pixels + (size_t)span.row * view->width;
    for (int first = span.from; first < span.to; first += BATCH) {
        const int count = span.to - first < BATCH ? span.to - first : BATCH;
        double x[BATCH], y[BATCH], state[4][BATCH], exact[4][BATCH];
        for (int p = 0; p < count; p++) {
            x[p] = view->min[0] + (first + p + 0.5) / view->width * (view->max[0] - view->min[0]);
            y[p] = view->max[1] - (span.row + 0.5) / view->height * (view->max[1] - view->min[1]);
        }
        output->sample(output, span.cell, count, x, y,
                       (double *const[4]){state[0], state[1], state[2], state[3]});
        if (field->needs == NEEDS_EXACT)
            output->exact(output, count, x, y,
                          (double *const[4]){exact[0], exact[1], exact[2], exact[3]});
        for (int p = 0; p < count; p++) {
            struct spot spot = {.gamma = gamma,
                                .state = {state[0][p], state[1][p], state[2][p], state[3][p]},
                                .exact = field->needs == NEEDS_EXACT ? exact[0][p] : 0,
                                .troubled = subcells != NULL};
            if (field->needs == NEEDS_SLOPES && subcells)
                subcell_slopes(chart_at(output->mesh, span.cell, x[p], y[p]), frame->divisions,
                               subcells, &spot);
            else if (field->needs == NEEDS_SLOPES)
                polynomial_slopes(output, span.cell, frame->degree, x[p], y[p], &spot);
            const double value = field->value(&spot);
            row[first + p] = fmax(row[first + p], isfinite(value) ? value : NO_NUMBER);
        }
    }
}
