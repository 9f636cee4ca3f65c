/* rodeo has no units of its own, so a number in the wrong one is as valid as any other. It shows
 * only in ratios: those are derived here, and the absurd ones draw a warning. */
#include "base/context.h"
#include "dg/loads.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "solve/report.h"
#include "solve/run/parts.h"

#include <rodeo/gas.h>

/* Ratios of a boundary's to the gas's. The first is below that of kelvins to degrees Celsius in a
 * room, and the second below that of pascals to kilopascals. */
#define ABSURD_TEMPERATURE 10
#define ABSURD_PRESSURE 500
/* Of a stream: faster than a capsule that comes back from the Moon. */
#define ABSURD_MACH 40

/* The greatest of each, so that one reduction serves; the least have their signs reversed. */
struct ranges {
    double speed, mach, sound, rho;
    double heat[2], total_heat; /* p / rho */
    double p[2], total_p;
};

static void widen(double range[2], double value) {
    range[0] = fmax(range[0], -value);
    range[1] = fmax(range[1], value);
}

static struct ranges no_ranges(void) {
    return (struct ranges){.heat = {-INFINITY}, .p = {-INFINITY}};
}

static void reduce(struct ranges *ranges, size_t count) {
    ranks_reduce(REDUCE_MAX, (double *)ranges, count * sizeof *ranges / sizeof(double));
}

static void add_state(struct ranges *ranges, double gamma, const double state[VARS]) {
    const rodeo_gas gas = rodeo_gas_of(gamma, state, 1, 0);
    const double speed = hypot(gas.normal, gas.tangent), sound = rodeo_sound_speed(gamma, gas);
    const double rise = 1 + (gamma - 1) / 2 * pow(speed / sound, 2);
    ranges->speed = fmax(ranges->speed, speed);
    ranges->mach = fmax(ranges->mach, speed / sound);
    ranges->sound = fmax(ranges->sound, sound);
    ranges->rho = fmax(ranges->rho, gas.rho);
    widen(ranges->heat, gas.p / gas.rho);
    widen(ranges->p, gas.p);
    ranges->total_heat = fmax(ranges->total_heat, gas.p / gas.rho * rise);
    ranges->total_p = fmax(ranges->total_p, gas.p * pow(rise, gamma / (gamma - 1)));
}

static struct ranges ranges_of_gas(const struct solver *solver) {
    struct ranges ranges = no_ranges();
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++) {
        double mean[VARS];
        scheme_mean(solver->scheme, cell, false, mean);
        add_state(&ranges, solver->problem->gamma, mean);
    }
    reduce(&ranges, 1);
    return ranges;
}

/* mesh.h has the meanings of the data. A given state may bring a shock, and so any ratio. */
static void add_data(struct ranges *ranges, rodeo_condition kind, const double data[VARS]) {
    if (kind == RODEO_NO_SLIP_WALL)
        ranges->speed = fmax(ranges->speed, norm(vec_of(data)));
    const double heat = kind == RODEO_NO_SLIP_WALL ? data[2] : kind == RODEO_INFLOW ? data[1] : 0;
    if (heat > 0)
        widen(ranges->heat, heat);
    if ((kind == RODEO_INFLOW || kind == RODEO_OUTFLOW) && data[0] > 0)
        widen(ranges->p, data[0]);
}

/* By boundary, at the time 0. The caller frees them. */
static struct ranges *ranges_of_boundaries(const struct solver *solver) {
    const rodeo_mesh *mesh = solver->mesh;
    struct ranges *ranges = allocate(mesh->boundaries, sizeof *ranges);
    for (int32_t b = 0; b < mesh->boundaries; b++)
        ranges[b] = no_ranges();
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        if (face->cell >= mesh->owned)
            continue;
        const int32_t b = mesh->arc_boundary[face->first_arc];
        rodeo_wall_point at;
        double data[VARS];
        mesh->arc_point(mesh, face->first_arc, 0.5, &at);
        condition_data(solver->physics.conditions, b, 1, &at.x, &at.y, &(double){0},
                       (double *const[VARS]){data, data + 1, data + 2, data + 3});
        add_data(&ranges[b], mesh->boundary[b].condition, data);
    }
    reduce(ranges, mesh->boundaries);
    return ranges;
}

static double shorter_side(const struct solver *solver) {
    const struct mesh_facts *facts = mesh_facts(solver->mesh);
    return fmin(facts->max[0] - facts->min[0], facts->max[1] - facts->min[1]);
}

struct flow_scales solver_scales(const struct solver *solver) {
    const struct problem *problem = solver->problem;
    const rodeo_free_stream *stream = problem->free_stream;
    const struct ranges gas = ranges_of_gas(solver);
    SCOPED struct ranges *boundary = ranges_of_boundaries(solver);
    double speed = gas.speed, wall[2] = {NAN, NAN};
    for (int32_t b = 0; b < solver->mesh->boundaries; b++) {
        speed = fmax(speed, boundary[b].speed);
        for (int i = 0; i < 2 && solver->mesh->boundary[b].condition == RODEO_NO_SLIP_WALL &&
                        boundary[b].heat[1] > 0;
             i++)
            wall[i] = fmax(wall[i], boundary[b].heat[i]);
    }
    const bool streams = stream && stream->mach > 0;
    const double inertia = streams ? stream->rho * hypot(stream->u, stream->v) * stream->length
                                   : gas.rho * speed * shorter_side(solver);
    const double unit = problem->gas_constant;
    return (struct flow_scales){
        .mach = streams ? stream->mach : fmax(gas.mach, speed / gas.sound),
        .reynolds = problem->viscosity.mu > 0 ? inertia / problem->viscosity.mu : NAN,
        .temperature = {-gas.heat[0] / unit, gas.heat[1] / unit},
        .wall_temperature = {-wall[0] / unit, wall[1] / unit}};
}

static void append_range(struct error *text, const char *name, const double range[2]) {
    error_append(text, "%s %.4g", name, range[0]);
    if (range[1] > range[0] * (1 + 1e-3))
        error_append(text, " to %.4g", range[1]);
}

void scales_describe(const struct flow_scales *scales, struct error *text) {
    error_set(text, RODEO_OK, "Mach %.3g", scales->mach > 1e-10 ? scales->mach : 0);
    if (!isnan(scales->reynolds))
        error_append(text, ", Reynolds %.4g", scales->mach > 1e-10 ? scales->reynolds : 0);
    append_range(text, ", gas at temperature", scales->temperature);
    if (!isnan(scales->wall_temperature[0]))
        append_range(text, ", walls at", scales->wall_temperature);
}

/* The end of a range that lies further than `ratio` beyond the gas's; or 0. */
static double outlier(const double range[2], double least, double most, double ratio) {
    return range[1] > ratio * most ? range[1] : -range[0] < least / ratio ? -range[0] : 0;
}

static void warn_of_boundary(const struct solver *solver, int32_t b, const struct ranges *own,
                             const struct ranges *gas) {
    const double unit = solver->problem->gas_constant;
    const double heat = outlier(own->heat, -gas->heat[0], gas->total_heat, ABSURD_TEMPERATURE);
    const double p = outlier(own->p, -gas->p[0], gas->total_p, ABSURD_PRESSURE);
    if (heat > 0)
        log_warning(
            "boundaries.%s: its temperature is %.6g, and the gas's is %.6g, as p / (rho R) "
            "with a gas_constant R of %g. If that is not meant, give both in one unit: for air "
            "in kelvins and SI, \"gas_constant\": 287",
            solver->mesh->boundary[b].name, heat / unit,
            (heat > gas->heat[1] ? gas->heat[1] : -gas->heat[0]) / unit, unit);
    if (p > 0)
        log_warning(
            "boundaries.%s: its pressure is %.6g, and the gas's is %.6g. If that is not meant, "
            "give both as absolute pressures in one unit",
            solver->mesh->boundary[b].name, p, p > gas->p[1] ? gas->p[1] : -gas->p[0]);
}

void solver_warn_of_scales(const struct solver *solver) {
    const struct ranges gas = ranges_of_gas(solver);
    SCOPED struct ranges *boundary = ranges_of_boundaries(solver);
    for (int32_t b = 0; b < solver->mesh->boundaries; b++)
        warn_of_boundary(solver, b, &boundary[b], &gas);
    const double mach = solver_scales(solver).mach;
    if (mach > ABSURD_MACH)
        log_warning(
            "the Mach number is %.4g, with a speed of sound of %.4g. If that is not meant, give "
            "the velocity, the density and the pressure in one system of units",
            mach, gas.sound);
    const double path = solver->problem->viscosity.mu / (gas.rho * gas.sound);
    if (path > shorter_side(solver))
        log_warning("viscosity: a molecule's free path is about %.2g, and the fluid is only %.2g "
                    "across, so it is no continuum; check the units of mu and of the mesh",
                    path, shorter_side(solver));
}
