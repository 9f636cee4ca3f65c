/* One set of the kernels of viscous flow. It is built like kernel.c. */
#ifndef DEGREE
#define DEGREE 3
#define KERNELS viscous_portable_3
#endif

#include "dg/kernel/viscous_cells.h"
#include "dg/kernel/viscous_series.h"

/* The viscous terms on edges, by the symmetric interior penalty of scheme/diffusion.c. They are
 * linear in the two sides' traces, so they are found once, from the traces' means over the step. */
enum { VISCOUS_TRACE = POINTS * VISCOUS_VALUES };

/* The rate at which kinks in the density fade, against that of waves. Viscosity's bounds it too. */
#define KINK_RATE 2.0

static void write_viscous_traces(const struct prediction *q, double *traces) {
    lanes gas[3][EDGES_POINTS], lower[TENSOR + 2][MODES], on_edges[TENSOR + 2][EDGES_POINTS];
    lanes mean[MODES];
    FOR_ROLLED (int f = 0; f < 3; f++) {
        mean_in_time(MODES, DEGREE, q->gas[f], mean);
        to_points(EDGES, MODES, mean, gas[f]);
    }
    FOR_UNROLLED (int t = 0; t < TENSOR + 2; t++)
        lower[t][0] = splat(0); /* all there is at degree 0 */
    FOR_ROLLED (int t = 0; t < TENSOR; t++)
        mean_in_time(LOWER, DEGREE - 1, q->tensor[t], lower[t]);
    mean_in_time(MODES, DEGREE, q->field[RHO], mean);
    FOR_UNROLLED (int i = 0; i < LOWER; i++)
        SLOPES_OF(lower[TENSOR][i], lower[TENSOR + 1][i], i, mean, MODES, q->geometry);
    FOR_ROLLED (int t = 0; t < TENSOR + 2; t++)
        to_points(EDGES, LOWER, lower[t], on_edges[t]);

    FOR_UNROLLED (int edge = 0; edge < 3; edge++) {
        lanes nx, ny;
        edge_normal(q->geometry, edge, &nx, &ny);
        const lanes unit = 1 / root(nx * nx + ny * ny);
        nx *= unit;
        ny *= unit;
        FOR_ROLLED (int at = edge * POINTS; at < (edge + 1) * POINTS; at++) {
            lanes value[VISCOUS_VALUES] = {gas[0][at], gas[1][at], gas[2][at]}, tensor[TENSOR];
            FOR_UNROLLED (int t = 0; t < TENSOR; t++)
                tensor[t] = on_edges[t][at];
            TENSOR_ALONG(value + TRACE_FLUX, tensor, nx, ny);
            value[TRACE_SLOPE] = on_edges[TENSOR][at] * nx + on_edges[TENSOR + 1][at] * ny;
            value[TRACE_DENSITY] = mean[0];
            FOR_UNROLLED (int f = 0; f < VISCOUS_VALUES; f += VARS)
                store_rows(value + f, traces + at * VISCOUS_VALUES + f, 3 * VISCOUS_TRACE);
        }
    }
}

/* The lesser of the rates of waves and of diffusion, smoothly, as a factor on a kink. */
INLINE lanes kink_factor(double gamma, lanes e, lanes density, lanes mu, lanes penalty) {
    const lanes by_waves = KINK_RATE * root(gamma * (gamma - 1) * e);
    return by_waves * mu / (penalty * (penalty * mu + by_waves * density));
}

static void viscous_fluxes(const struct scheme *scheme, const struct viscous_interfaces *all,
                           struct range interfaces, const double *traces) {
    const struct transport *transport = &scheme->model.transport;
    for (int32_t interface = interfaces.first; interface < interfaces.end; interface += WIDTH) {
        double *fluxes = all->fluxes + (size_t)interface * POINTS * VARS;
        double *jumps = all->jumps + (size_t)interface * POINTS * VARS;
        const double *from[2][WIDTH], *record[WIDTH];
        FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++) {
            record[lane] = fluxes + lane * POINTS * VARS;
            FOR_UNROLLED (int side = 0; side < 2; side++)
                from[side][lane] =
                    traces + (size_t)all->trace_of[interface + lane][side] * VISCOUS_TRACE;
        }
        const lanes nx = *(const lanes *)(all->normal[0] + interface);
        const lanes ny = *(const lanes *)(all->normal[1] + interface);
        const lanes penalty = *(const lanes *)(all->penalty + interface);
        FOR_ROLLED (int p = 0; p < POINTS; p++) {
            lanes near[VISCOUS_VALUES], far[VISCOUS_VALUES], jump[VARS] = {0}, tensor[TENSOR];
            FOR_UNROLLED (int f = 0; f < VISCOUS_VALUES; f += VARS) {
                load_rows(from[0], (size_t)p * VISCOUS_VALUES + f, near + f);
                load_rows(from[1], (size_t)(POINTS - 1 - p) * VISCOUS_VALUES + f, far + f);
            }
            lanes mean[VISCOUS_VALUES];
            FOR_UNROLLED (int f = 0; f < VISCOUS_VALUES; f++)
                mean[f] = 0.5 * (near[f] + far[f]);
            mean[GAS_E] = positive_energy(mean[GAS_E]);
            const lanes mu = viscosity_of(transport, mean[GAS_E]);
            FOR_UNROLLED (int f = 0; f < 3; f++)
                jump[f] = 0.5 * mu * (near[f] - far[f]);
            jump[KINK] =
                -2 * mean[TRACE_SLOPE] *
                kink_factor(scheme->model.gamma, mean[GAS_E], mean[TRACE_DENSITY], mu, penalty);
            store_rows(jump, jumps + p * VARS, POINTS * VARS);

            JUMP_TENSOR(tensor, transport, -2 * penalty, jump, nx, ny);
            ADD_WORK(tensor, mean[GAS_U], mean[GAS_V]);
            lanes viscous[3], flux[VARS];
            TENSOR_ALONG(viscous, tensor, nx, ny);
            load_rows(record, (size_t)p * VARS, flux);
            FOR_UNROLLED (int f = 0; f < 3; f++)
                flux[1 + f] -= viscous[f] + 0.5 * (near[TRACE_FLUX + f] - far[TRACE_FLUX + f]);
            store_rows(flux, fluxes + p * VARS, POINTS * VARS);
        }
    }
}

/* The tensors of one edge's jumps and the flux for its kinks, times its length over the area. */
INLINE void edge_tensors(const struct scheme *scheme, int32_t block, int edge,
                         lanes tensor[TENSOR + 2][EDGES_POINTS]) {
    const lanes *geometry = block_geometry(scheme, block);
    const int32_t *record = scheme->interfaces.record_of + ((size_t)block * 3 + edge) * WIDTH;
    const double *from[WIDTH];
    FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++)
        from[lane] = scheme->diffusion.jumps + (size_t)record[lane] * POINTS * VARS;
    const mask reversed = geometry[LIFT + edge] < 0;
    const lanes sense = choose(reversed, splat(-1), splat(1));
    lanes nx, ny;
    edge_normal(geometry, edge, &nx, &ny);
    FOR_UNROLLED (int p = 0; p < (POINTS + 1) / 2; p++) {
        const int place[2] = {p, POINTS - 1 - p};
        lanes read[2][VARS];
        load_rows(from, (size_t)place[0] * VARS, read[0]);
        load_rows(from, (size_t)place[1] * VARS, read[1]);
        FOR_UNROLLED (int end = 0; end < 2; end++) {
            lanes jump[VARS], value[TENSOR + 2];
            FOR_UNROLLED (int f = 0; f < VARS; f++)
                jump[f] = choose(reversed, read[!end][f], read[end][f]);
            JUMP_TENSOR(value, &scheme->model.transport, 1, jump, sense * nx, sense * ny);
            value[TENSOR] = jump[KINK] * nx;
            value[TENSOR + 1] = jump[KINK] * ny;
            FOR_UNROLLED (int t = 0; t < TENSOR + 2; t++)
                tensor[t][edge * POINTS + place[end]] = value[t];
        }
    }
}

/* The jumps are small, so the cell's mean state is good enough for their work and for what moves
 * with the density. */
static void lift_jumps(const struct scheme *scheme, int level, int32_t block) {
    if (DEGREE == 0)
        return;
    lanes on_edges[TENSOR + 2][EDGES_POINTS], lifted[TENSOR + 2][MODES], metric[METRIC];
    FOR_ROLLED (int edge = 0; edge < 3; edge++)
        edge_tensors(scheme, block, edge, on_edges);
    FOR_ROLLED (int t = 0; t < TENSOR + 2; t++)
        to_modes(EDGES, LOWER, on_edges[t], lifted[t]);

    const lanes *mean = block_modes(accepted(scheme, level), block);
    const lanes over_rho = 1 / mean[RHO], u = mean[RHO_U] * over_rho, v = mean[RHO_V] * over_rho;
    FOR_UNROLLED (int i = 0; i < LOWER; i++) {
        lifted[HEAT_X][i] += lifted[STRESS_XX][i] * u + lifted[STRESS_XY][i] * v;
        lifted[HEAT_Y][i] += lifted[STRESS_XY][i] * u + lifted[STRESS_YY][i] * v;
    }
    FOR_UNROLLED (int i = 0; i < METRIC; i++)
        metric[i] = ((const lanes *)scheme->timing.step)[block] * block_geometry(scheme, block)[i];
    lanes *modes = block_modes(candidate(scheme, level), block);
    const lanes *over_radius = over_radius_at(&scheme->diffusion, block, DEGREE);
    if (over_radius)
        add_spread(over_radius, lifted, -((const lanes *)scheme->timing.step)[block], modes);
    lanes smoothing[MODES] = {splat(0)};
    add_volume_term(metric, lifted[TENSOR], lifted[TENSOR + 1], smoothing);
    FOR_UNROLLED (int f = 0; f < VARS; f++)
        FOR_UNROLLED (int i = 1; i < MODES; i++)
            modes[i * VARS + f] += smoothing[i] * (mean[f] * over_rho);
    FOR_ROLLED (int f = RHO_U; f <= RHO_E; f++) {
        lanes sum[MODES];
        FOR_UNROLLED (int i = 1; i < MODES; i++)
            sum[i] = modes[i * VARS + f];
        add_volume_term(metric, lifted[FLUX_OF[f] - FXX], lifted[FLUX_OF[f] - FXX + 1], sum);
        FOR_UNROLLED (int i = 1; i < MODES; i++)
            modes[i * VARS + f] = sum[i];
    }
}

INLINE lanes diffusivity_of(const struct transport *transport, const lanes state[VARS]) {
    lanes gas[3] = {0};
    if (transport->sutherland)
        GAS_OF_STATE(gas, state);
    return diffusion_factor(transport) * viscosity_of(transport, gas[GAS_E]) / state[RHO];
}

static void block_diffusivity(const struct scheme *scheme, const double *modes, double *nu) {
    const struct transport *transport = &scheme->model.transport;
    const int variables = transport->sutherland ? VARS : 1;
    lanes on_edges[VARS][EDGES_POINTS], state[VARS] = {0};
    FOR_ROLLED (int v = 0; v < variables; v++) {
        lanes field[MODES];
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            field[i] = ((const lanes *)modes)[i * VARS + v];
        to_points(EDGES, MODES, field, on_edges[v]);
    }
    const lanes of_mean = diffusivity_of(transport, (const lanes *)modes);
    lanes most = of_mean;
    FOR_ROLLED (int p = 0; p < EDGES_POINTS; p++) {
        for (int v = 0; v < variables; v++)
            state[v] = on_edges[v][p];
        const lanes here = diffusivity_of(transport, state);
        most = choose(here > most, here, most);
    }
    *(lanes *)nu = choose(most < MOST_DIFFUSIVITY * of_mean, most, MOST_DIFFUSIVITY * of_mean);
}

/* The rates of waves and of diffusion add up: 1 / crossing gains nu times the cell's rate. */
static void shorten_steps(const struct scheme *scheme, int32_t block, const double *nu) {
    lanes *crossing = (lanes *)scheme->timing.crossing + block;
    const mask physical = *crossing > 0;
    const lanes rate = *(const lanes *)nu * ((const lanes *)scheme->diffusion.rate)[block];
    *crossing = choose(physical, *crossing / (1 + *crossing * rate), *crossing);
    double *shortest = &scheme->timing.extremes[block].crossing;
    *shortest = least(choose(physical & (*crossing < *shortest), *crossing, splat(*shortest)));
}

const struct viscous_kernels KERNELS = {.pass = viscous_pass,
                                        .spread_power = spread_power,
                                        .spread_step = spread_step,
                                        .write_traces = write_viscous_traces,
                                        .fluxes = viscous_fluxes,
                                        .lift_jumps = lift_jumps,
                                        .diffusivity = block_diffusivity,
                                        .shorten_steps = shorten_steps,
                                        .sample = sample_gas,
                                        .trace = cell_trace,
                                        .integrate = integrate_fluxes,
                                        .volume = viscous_volume};
