/* The classical ghost states of the boundary conditions. */
#include "scheme/parts.h"

#include <math.h>

/* Gas that crosses a boundary more slowly than this only grazes it. */
#define GRAZING_MACH 0.05

/* A primitive state in the frame of a boundary's outward normal. */
struct flow {
    double rho, normal, tangent, p;
};

static struct flow to_flow(const double state[4], double nx, double ny, double gamma) {
    const double u = state[1] / state[0], v = state[2] / state[0];
    return (struct flow){state[0], u * nx + v * ny, v * nx - u * ny, pressure(state, gamma)};
}

static void to_state(struct flow f, double nx, double ny, double gamma, double state[4]) {
    state[0] = f.rho;
    state[1] = f.rho * (f.normal * nx - f.tangent * ny);
    state[2] = f.rho * (f.normal * ny + f.tangent * nx);
    state[3] = f.p / (gamma - 1) + 0.5 * f.rho * (f.normal * f.normal + f.tangent * f.tangent);
}

static double sound(struct flow f, double gamma) { return sqrt(gamma * f.p / f.rho); }

/* The outgoing Riemann invariant comes from inside and the incoming one from afar; entropy and
 * tangential velocity come from upstream. */
static struct flow far_field(struct flow inside, struct flow far, double gamma) {
    const double c_inside = sound(inside, gamma), c_far = sound(far, gamma), k = (gamma - 1) / 2;
    if (far.normal <= -c_far)
        return far;
    if (inside.normal >= c_inside)
        return inside;
    const double outgoing = inside.normal + c_inside / k, incoming = far.normal - c_far / k;
    const double normal = (outgoing + incoming) / 2, c = k * (outgoing - incoming) / 2;
    const struct flow upstream = normal > 0 ? inside : far;
    const double rho = upstream.rho * pow(c / (normal > 0 ? c_inside : c_far), 1 / k);
    return (struct flow){rho, normal, upstream.tangent, rho * c * c / gamma};
}

static struct flow outflow(struct flow inside, double p, double gamma) {
    const double c = sound(inside, gamma);
    if (p == 0 || inside.normal >= c)
        return inside;
    struct flow ghost = {inside.rho * pow(p / inside.p, 1 / gamma), 0, inside.tangent, p};
    ghost.normal = inside.normal + 2 * (c - sound(ghost, gamma)) / (gamma - 1);
    return ghost;
}

/* Gas from a reservoir. Its speed follows from the outgoing invariant, between rest and choking,
 * unless a Mach number is given. */
static struct flow inflow(struct flow inside, const double data[4], double nx, double ny,
                          double gamma) {
    const double k = (gamma - 1) / 2, total_c2 = gamma * data[1], mach = data[3];
    const double dx = cos(data[2]), dy = sin(data[2]), cosine = dx * nx + dy * ny;
    double speed = mach * sqrt(total_c2 / (1 + k * mach * mach));
    if (mach == 0) {
        const double r = k * inside.normal + sound(inside, gamma);
        const double a = k * k * cosine * cosine + k, b = k * cosine * r;
        speed = (b + sqrt(fmax(0, b * b - a * (r * r - total_c2)))) / a;
        speed = fmin(fmax(speed, 0), sqrt(total_c2 / (1 + k)));
    }
    const double cooling = 1 - k * speed * speed / total_c2;
    const double p = data[0] * pow(cooling, gamma / (gamma - 1));
    return (struct flow){p / (data[1] * cooling), speed * cosine, speed * (dy * nx - dx * ny), p};
}

static void open_ghost(rodeo_condition condition, const double state[4], const double data[4],
                       double nx, double ny, double gamma, double ghost[4]) {
    struct flow flow = to_flow(state, nx, ny, gamma);
    if (condition == RODEO_FAR_FIELD)
        flow = far_field(flow, to_flow(data, nx, ny, gamma), gamma);
    else if (condition == RODEO_INFLOW)
        flow = inflow(flow, data, nx, ny, gamma);
    else
        flow = outflow(flow, data[0], gamma);
    to_state(flow, nx, ny, gamma, ghost);
}

static void mirror(size_t count, const double *const inside[4], const double *nx, const double *ny,
                   double *const ghost[4]) {
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        const double twice = 2 * (inside[1][i] * nx[i] + inside[2][i] * ny[i]);
        ghost[0][i] = inside[0][i];
        ghost[1][i] = inside[1][i] - twice * nx[i];
        ghost[2][i] = inside[2][i] - twice * ny[i];
        ghost[3][i] = inside[3][i];
    }
}

void condition_ghost(const struct case_spec *spec, int32_t boundary, size_t count,
                     const double *const inside[4], const double *const data[4], const double *nx,
                     const double *ny, double *const ghost[4]) {
    const rodeo_condition condition = spec->mesh.boundary[boundary].condition;
    if (condition == RODEO_SLIP_WALL) {
        mirror(count, inside, nx, ny, ghost);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const double given[4] = {data[0][i], data[1][i], data[2][i], data[3][i]};
        double result[4] = {given[0], given[1], given[2], given[3]};
        if (condition != RODEO_DIRICHLET)
            open_ghost(condition,
                       (double[]){inside[0][i], inside[1][i], inside[2][i], inside[3][i]}, given,
                       nx[i], ny[i], spec->gamma, result);
        for (int v = 0; v < 4; v++)
            ghost[v][i] = result[v];
    }
}

double condition_speed(rodeo_condition condition, const double data[4], double gamma) {
    if (condition == RODEO_INFLOW) {
        const double mach = data[3];
        return (1 + mach) * sqrt(gamma * data[1] / (1 + (gamma - 1) / 2 * mach * mach));
    }
    if (!gives_state(condition))
        return 0;
    const struct flow flow = to_flow(data, 1, 0, gamma);
    return hypot(flow.normal, flow.tangent) + sound(flow, gamma);
}

void outflow_from_mean(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                       double *const ghost[4]) {
    if (scheme->mesh->boundary[batch->boundary].condition != RODEO_OUTFLOW)
        return;
    const double gamma = scheme->spec->gamma, *const *inside = batch->inside;
    for (size_t i = 0; i < batch->count; i++) {
        const double nx = batch->wall_nx[i], ny = batch->wall_ny[i], p = batch->data[0][i];
        const struct flow trace = to_flow(
            (double[]){inside[0][i], inside[1][i], inside[2][i], inside[3][i]}, nx, ny, gamma);
        if (trace.normal >= (p > 0 ? 0 : sound(trace, gamma)))
            continue;
        const int32_t face = batch->face[i / ((size_t)batch->times * batch->points)];
        double modes[RODEO_MAX_MODES][4], state[4];
        scheme_get(scheme, scheme->mesh->face[face].cell, modes);
        to_state(outflow(to_flow(modes[0], nx, ny, gamma), p, gamma), nx, ny, gamma, state);
        for (int v = 0; v < 4; v++)
            ghost[v][i] = state[v];
    }
}

bool outflows_lead_out(const struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    const double gamma = scheme->spec->gamma;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        if (face->cell >= mesh->owned)
            continue;
        const struct boundary_spec *boundary =
            &scheme->spec->mesh.boundary[mesh->arc_boundary[face->first_arc]];
        if (boundary->condition != RODEO_OUTFLOW)
            continue;
        rodeo_wall_point at;
        double modes[RODEO_MAX_MODES][4];
        mesh->arc_point(mesh, face->first_arc, 0.5, &at);
        scheme_get(scheme, face->cell, modes);
        const struct flow mean = to_flow(modes[0], at.nx, at.ny, gamma);
        if (mean.normal < -GRAZING_MACH * sound(mean, gamma))
            return bad_input(
                error,
                "boundaries.%s: gas enters at (%g, %g), and \"outflow\" cannot say what "
                "comes in; use \"far-field\", \"inflow\" or \"dirichlet\" there",
                boundary->name, at.x, at.y);
    }
    return true;
}

void state_from_primitive(double gamma, size_t count, double *const values[4]) {
    for (size_t i = 0; i < count; i++) {
        double state[4];
        to_state((struct flow){values[0][i], values[1][i], values[2][i], values[3][i]}, 1, 0, gamma,
                 state);
        for (int v = 0; v < 4; v++)
            values[v][i] = state[v];
    }
}

void state_evaluate(const struct expression *state, double gamma, size_t count, const double *x,
                    const double *y, const double *t, double *const out[4]) {
    expression_evaluate(state, count, x, y, t, out);
    state_from_primitive(gamma, count, out);
}

bool primitive_check(const char *key, size_t count, const double *x, const double *y,
                     double *const values[4], struct error *error) {
    static const char *const name[] = {"rho", "u", "v", "p"};
    for (size_t i = 0; i < count; i++)
        for (int v = 0; v < 4; v++) {
            const bool signed_value = v == 1 || v == 2;
            if (!isfinite(values[v][i]) || (!signed_value && values[v][i] <= 0))
                return bad_input(error, "%s.%s is %g at (%g, %g); it must be %s everywhere", key,
                                 name[v], values[v][i], x[i], y[i],
                                 signed_value ? "finite" : "positive and finite");
        }
    return true;
}

void condition_data(const struct case_spec *spec, int32_t boundary, size_t count, const double *x,
                    const double *y, const double *t, double *const data[4]) {
    const struct expression *given = spec->condition[boundary].data;
    if (!given)
        for (int v = 0; v < 4; v++)
            for (size_t i = 0; i < count; i++)
                data[v][i] = 0;
    else if (gives_state(spec->mesh.boundary[boundary].condition))
        state_evaluate(given, spec->gamma, count, x, y, t, data);
    else
        expression_evaluate(given, count, x, y, t, data);
}
