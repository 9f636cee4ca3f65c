/* The fields that can be drawn, and their values at pixels. */
#include "png.h"

#define BATCH 64

static double density(const struct spot *spot) { return spot->state[0]; }
static double pressure(const struct spot *spot) { return rodeo_pressure(spot->gamma, spot->state); }
static double mach(const struct spot *spot) { return mach_of(spot->state, spot->gamma); }
static double entropy(const struct spot *spot) { return entropy_of(spot->state, spot->gamma); }
static double schlieren(const struct spot *spot) {
    return hypot(spot->slopes.dx[0], spot->slopes.dy[0]);
}
static double troubled(const struct spot *spot) { return spot->troubled; }
static double level(const struct spot *spot) { return spot->level; }
static double speed(const struct spot *spot) { return speed_of(spot->state); }
static double velocity_x(const struct spot *spot) { return spot->state[1] / spot->state[0]; }
static double velocity_y(const struct spot *spot) { return spot->state[2] / spot->state[0]; }
static double temperature(const struct spot *spot) {
    return pressure(spot) / (density(spot) * spot->gas_constant);
}
static double density_error(const struct spot *spot) { return spot->state[0] - spot->exact; }

static double pressure_coefficient(const struct spot *spot) {
    const rodeo_free_stream *stream = spot->stream;
    return (pressure(spot) - stream->p) /
           (spot->gamma * stream->p * stream->mach * stream->mach / 2);
}

static double vorticity(const struct spot *spot) {
    return vorticity_of(spot->state, &spot->slopes);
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
    {"temperature", "temperature", temperature, COLORS_SPECTRUM, NEEDS_STATE},
    {"vorticity", "vorticity", vorticity, COLORS_DIVERGING, NEEDS_SLOPES},
    {"error", "density minus the exact density", density_error, COLORS_DIVERGING, NEEDS_EXACT},
    {"level", "level of adaptation", level, COLORS_SPECTRUM, NEEDS_STATE},
    {"cp", "pressure coefficient", pressure_coefficient, COLORS_SPECTRUM, NEEDS_STREAM},
};

static double sound_speed(const struct spot *spot) {
    return sqrt(spot->gamma * pressure(spot) / density(spot));
}
static double mach_x(const struct spot *spot) { return velocity_x(spot) / sound_speed(spot); }
static double mach_y(const struct spot *spot) { return velocity_y(spot) / sound_speed(spot); }

const struct field mach_components[2] = {{.value = mach_x}, {.value = mach_y}};

const struct field *field_named(const char *name) {
    const struct field *field = fields;
    while (strcmp(field->name, name) != 0) /* the host has checked the name */
        field++;
    return field;
}

void field_sample(const struct field *field, const rodeo_output *output, const rodeo_frame *frame,
                  const rodeo_host *host, const struct view *view, struct span span,
                  double *pixels) {
    const double(*subcells)[RODEO_VARS] = output->subcells(output, span.cell);
    const rodeo_free_stream *stream =
        field->needs == NEEDS_STREAM ? host->service(host, RODEO_FREE_STREAM_SERVICE) : NULL;
    double *row = pixels + (size_t)span.row * view->width;
    for (int first = span.from; first < span.to; first += BATCH) {
        const int count = span.to - first < BATCH ? span.to - first : BATCH;
        double x[BATCH], y[BATCH], state[RODEO_VARS][BATCH], exact[RODEO_VARS][BATCH];
        for (int p = 0; p < count; p++) {
            x[p] = view->min[0] + (first + p + 0.5) / view->width * (view->max[0] - view->min[0]);
            y[p] = view->max[1] - (span.row + 0.5) / view->height * (view->max[1] - view->min[1]);
        }
        output->sample(output, span.cell, count, x, y,
                       (double *const[RODEO_VARS]){state[0], state[1], state[2], state[3]});
        if (field->needs == NEEDS_EXACT)
            output->exact(output, count, x, y,
                          (double *const[RODEO_VARS]){exact[0], exact[1], exact[2], exact[3]});
        for (int p = 0; p < count; p++) {
            struct spot spot = {.gamma = host->gamma,
                                .gas_constant = host->gas_constant,
                                .state = {state[0][p], state[1][p], state[2][p], state[3][p]},
                                .exact = field->needs == NEEDS_EXACT ? exact[0][p] : 0,
                                .level = output->level ? output->level(output, span.cell) : 0,
                                .stream = stream,
                                .troubled = subcells != NULL};
            if (field->needs == NEEDS_SLOPES)
                spot.slopes = slopes_at(output, frame, span.cell, x[p], y[p]);
            const double value = field->value(&spot);
            row[first + p] = fmax(row[first + p], isfinite(value) ? value : NO_NUMBER);
        }
    }
}
