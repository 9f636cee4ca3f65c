/* From a block's predictor to the traces on its edges, and from those to the interfaces' fluxes.
 *
 * An interface's flux is found at two Gauss times at most. Those miss a little of the powers of
 * time from the fourth on, and to the scheme's order the numerical flux has the same such powers as
 * the predictor's own. So a trace ends with a tail: what the two times miss of that flux through
 * the interface, as its mean along the interface and, at degree 5, its rise from the first point to
 * the last. */
#ifndef DG_KERNEL_TRACES_H
#define DG_KERNEL_TRACES_H

#include "dg/kernel/prediction.h"

/* The mean of tau^k over the step, less that of its values at the two times. */
static const double MISSED[] = {[4] = 1.0 / 180, [5] = 1.0 / 72};

/* What the two times miss of mode i of a flux field. The viscous part, whose mean over the step is
 * exact already, is taken out again. */
INLINE lanes missed_mode(const struct prediction *q, int f, int i) {
    lanes sum = EMPTY_SUM;
    FOR_UNROLLED (int k = 4; k <= DEGREE - degree_of(i); k++)
        sum += MISSED[k] * q->field[f][first_term(DEGREE, k) + i];
    if (DEGREE == 5 && i == 0 && f >= FXX && q->viscous)
        sum += MISSED[4] * q->tensor[f - FXX][first_term(DEGREE, 4)];
    return sum;
}

INLINE void write_tails(const struct prediction *q, double *traces) {
    enum { TAIL_MODES = RODEO_MODES(TAILS - 1) };
    lanes missed[FIELDS][MODES];
    FOR_UNROLLED (int f = RHO_U; f < FIELDS; f++)
        FOR_UNROLLED (int i = 0; i < TAIL_MODES; i++)
            missed[f][i] = missed_mode(q, f, i);
    FOR_ROLLED (int edge = 0; edge < 3; edge++) {
        const lanes lift = q->geometry[LIFT + edge], over_lift = 1 / lift;
        lanes nx, ny;
        edge_normal(q->geometry, edge, &nx, &ny);
        nx *= over_lift; /* now the interface's unit normal */
        ny *= over_lift;
        const double *first = EDGES.point[edge * POINTS].mode,
                     *last = EDGES.point[edge * POINTS + DEGREE].mode;
        lanes tail[2][VARS];
        FOR_UNROLLED (int v = 0; v < VARS; v++) {
            lanes rise = EMPTY_SUM;
            tail[0][v] = nx * missed[FLUX_OF[v]][0] + ny * missed[FLUX_OF[v] + 1][0];
            FOR_UNROLLED (int i = 1; i < TAIL_MODES; i++) {
                const lanes mode = nx * missed[FLUX_OF[v]][i] + ny * missed[FLUX_OF[v] + 1][i];
                tail[0][v] += (first[i] + last[i]) / 2 * mode;
                rise += (last[i] - first[i]) * mode;
            }
            tail[1][v] = choose(lift < 0, -rise, rise);
        }
        FOR_UNROLLED (int i = 0; i < TAILS; i++)
            store_rows(tail[i], traces + edge * TRACE + (INTERFACE_POINTS + i) * VARS, 3 * TRACE);
    }
}

INLINE void write_traces(const struct prediction *q, const double *time, double *traces) {
    const int times = q->model->rate_only ? 1 : INTERFACE_TIMES(DEGREE);
    FOR_ROLLED (int g = 0; g < times; g++) {
        lanes value[VARS][EDGES_POINTS];
        const double tau = time[g];
        FOR_ROLLED (int v = 0; v < VARS; v++) {
            fetch_next_block(q, VARS + VARS * g + v);
            lanes mode[MODES];
            FOR_UNROLLED (int i = 0; i < MODES; i++)
                AT_TIME(mode[i], q->field[v], i, tau);
            to_points(EDGES, MODES, mode, value[v]);
        }
        FOR_ROLLED (int edge = 0; edge < 3; edge++) {
            FOR_UNROLLED (int p = 0; p < POINTS; p++) {
                const int at = edge * POINTS + p;
                store_rows((lanes[])FOR_VARIABLES(value, at),
                           traces + edge * TRACE + (g * POINTS + p) * VARS, 3 * TRACE);
            }
        }
    }
    if (TAILS > 0)
        write_tails(q, traces);
}

/* A call of the flux plugin gets this many vectors of interfaces: some 64 points or more. */
#define GROUPS(times) ((64 + (times)*POINTS * WIDTH - 1) / ((times)*POINTS * WIDTH))
enum { BATCH = GROUPS(INTERFACE_TIMES(DEGREE)) * INTERFACE_POINTS };

/* Side 1 meets the interface's points in reverse. */
INLINE void gather_side(const struct scheme *scheme, const double *traces, int32_t interface,
                        int side, int times, lanes state[VARS][BATCH], int at,
                        lanes tail[2][VARS]) {
    const double *from[WIDTH];
    FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++)
        from[lane] = traces + (size_t)scheme->interfaces.trace_of[interface + lane][side] * TRACE;
    FOR_UNROLLED (int i = 0; i < INTERFACE_POINTS + TAILS; i++) {
        if (i >= times * POINTS && i < INTERFACE_POINTS)
            continue;
        lanes value[VARS];
        load_rows(from, (size_t)i * VARS, value);
        const int p = i % POINTS, to = at + i - p + (side ? POINTS - 1 - p : p);
        FOR_UNROLLED (int v = 0; v < VARS; v++)
            if (i < INTERFACE_POINTS)
                state[v][to] = value[v];
            else
                tail[p][v] = side ? 0.5 * (tail[p][v] + value[v]) : value[v];
    }
}

INLINE void record_fluxes(const struct scheme *scheme, int32_t interface, int times,
                          lanes flux[VARS][BATCH], int at, lanes tail[2][VARS]) {
    double *to = scheme->interfaces.fluxes + (size_t)interface * POINTS * VARS;
    const double *point = scheme->element.point, scale = 1 / (1 - 2 * point[0]); /* NOLINT */
    FOR_UNROLLED (int p = 0; p < POINTS; p++) {
        lanes mean[VARS];
        FOR_UNROLLED (int v = 0; v < VARS; v++) {
            mean[v] = TAILS > 0 ? tail[0][v] : EMPTY_SUM;
            if (TAILS > 1)
                mean[v] += (point[p] - 0.5) * scale * tail[1][v];
            FOR_UNROLLED (int g = 0; g < times; g++)
                mean[v] += 1.0 / times * flux[v][at + g * POINTS + p];
        }
        store_rows(mean, to + p * VARS, POINTS * VARS);
    }
}

INLINE void fluxes_at(const struct scheme *scheme, struct range interfaces, const double *traces,
                      int times) {
    lanes state[2][VARS][BATCH], normal[2][BATCH], flux[VARS][BATCH], tail[GROUPS(1)][2][VARS];
    const int most = GROUPS(times), points = times * POINTS;
    rodeo_flux_batch batch = {
        .size = sizeof batch, .nx = (double *)normal[0], .ny = (double *)normal[1]};
    for (int v = 0; v < VARS; v++) {
        batch.left[v] = (double *)state[0][v];
        batch.right[v] = (double *)state[1][v];
        batch.flux[v] = (double *)flux[v];
    }
    for (int32_t first = interfaces.first; first < interfaces.end; first += most * WIDTH) {
        const int left = (interfaces.end - first) / WIDTH, groups = left < most ? left : most;
        FOR_ROLLED (int group = 0; group < groups; group++) {
            const int32_t interface = first + group * WIDTH, at = group * points;
            gather_side(scheme, traces, interface, 0, times, state[0], at, tail[group]);
            gather_side(scheme, traces, interface, 1, times, state[1], at, tail[group]);
            FOR_UNROLLED (int d = 0; d < 2; d++) {
                const lanes component = *(const lanes *)(scheme->interfaces.normal[d] + interface);
                FOR_UNROLLED (int i = 0; i < points; i++)
                    normal[d][at + i] = component;
            }
        }
        batch.count = (size_t)groups * points * WIDTH;
        scheme_flux(scheme, &batch);
        FOR_ROLLED (int i = 0; i < groups; i++)
            record_fluxes(scheme, first + i * WIDTH, times, flux, i * points, tail[i]);
    }
}

/* A residual has one time. */
static void fluxes(const struct scheme *scheme, struct range interfaces, const double *traces) {
    if (INTERFACE_TIMES(DEGREE) > 1 && scheme->model.rate_only)
        fluxes_at(scheme, interfaces, traces, 1);
    else
        fluxes_at(scheme, interfaces, traces, INTERFACE_TIMES(DEGREE));
}

#endif
