/* The three passes of a step over blocks of cells and of links. */
#ifndef CORE_KERNEL_BLOCKS_H
#define CORE_KERNEL_BLOCKS_H

#include "scheme/kernel/predictor.h"

/* The candidate without its face terms. */
INLINE void write_candidate(const struct prediction *q, lanes *restrict out) {
    lanes mean[FIELDS][MODES];
    FOR_ROLLED (int f = MX; f < FIELDS; f++) {
        FOR_UNROLLED (int i = 0; i < RODEO_MODES(DEGREE - 1); i++) {
            lanes sum = q->field[f][i];
            FOR_UNROLLED (int k = 1; k <= DEGREE - degree_of(i); k++)
                sum += (1.0 / (k + 1)) * q->field[f][first_term(DEGREE, k) + i];
            mean[f][i] = sum;
        }
    }
    FOR_ROLLED (int v = 0; v < 4; v++) {
        lanes sum[MODES];
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            sum[i] = q->field[v][i];
        add_volume_term(q->metric, mean[FLUX_OF[v]], mean[FLUX_OF[v] + 1], sum);
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            out[i * 4 + v] = sum[i];
    }
    if (q->source)
        for (int i = 0; i < MODES * 4; i++)
            out[i] += q->step * ((const lanes *)q->source->mean)[i];
}

INLINE void write_traces(const struct prediction *q, const double *time, double *traces) {
    FOR_ROLLED (int g = 0; g < TIMES; g++) {
        lanes value[4][EDGES_POINTS];
        const double tau = time[g];
        FOR_ROLLED (int v = 0; v < 4; v++) {
            lanes mode[MODES];
            FOR_UNROLLED (int i = 0; i < MODES; i++)
                AT_TIME(mode[i], q->field[v], i, tau);
            to_points(EDGES, EDGES_POINTS, MODES, mode, value[v]);
        }
        FOR_ROLLED (int edge = 0; edge < 3; edge++) {
            FOR_UNROLLED (int p = 0; p < POINTS; p++) {
                const int at = edge * POINTS + p;
                store_rows((lanes[]){value[0][at], value[1][at], value[2][at], value[3][at]},
                           traces + edge * TRACE + (g * POINTS + p) * 4, 3 * TRACE);
            }
        }
    }
}

static void keep_predictor(const struct prediction *q, double *to) {
    for (int i = 0; i < TERMS; i++)
        store_rows((lanes[]){q->field[0][i], q->field[1][i], q->field[2][i], q->field[3][i]},
                   to + i * 4, TERMS * 4);
}

static void predict(const struct scheme *scheme, int level, int32_t block,
                    const struct block_task *task) {
    struct prediction q;
    q.gamma = scheme->model.gamma;
    q.model = &scheme->model;
    q.geometry = block_geometry(scheme, block);
    q.viscous = scheme->diffusion.kernels;
    q.source = task->source;
    q.reaction = task->reaction;
    q.wanted[0] = (const char *)block_modes(accepted(scheme, level), block + 1);
    q.wanted[1] = (const char *)block_modes(candidate(scheme, level), block);
    q.step = splat(scheme->layout.cluster[level].stride.step);
    if (scheme->model.steady) {
        const lanes pace = scheme->pacing.slowness > 0
                               ? scheme->pacing.slowness * block_geometry(scheme, block)[SIZE]
                               : ((const lanes *)scheme->pacing.pace)[block];
        q.step *= pace * (scheme->pacing.cfl / (2 * DEGREE + 1));
    }
    ((lanes *)scheme->pacing.step)[block] = q.step;
    FOR_UNROLLED (int i = 0; i < 4; i++)
        q.metric[i] = q.step * block_geometry(scheme, block)[i];
    const lanes *modes = block_modes(accepted(scheme, level), block);
    FOR_ROLLED (int i = 0; i < MODES; i++) {
        FOR_UNROLLED (int v = 0; v < 4; v++)
            q.field[v][i] = modes[i * 4 + v];
    }

    if (DEGREE > 0 && scheme->model.picard && !scheme->model.frozen)
        predict_picard(&q);
    else if (DEGREE > 0 || q.viscous)
        predict_series(&q);

    write_candidate(&q, block_modes(candidate(scheme, level), block));
    if (q.reaction)
        correct_reaction(&q, &scheme->element, block_modes(candidate(scheme, level), block));
    write_traces(&q, scheme->element.time, task->traces);
    if (q.viscous)
        q.viscous->write_traces(&q, task->viscous_traces);
    if (scheme->layout.predictor_of[block] >= 0)
        keep_predictor(&q, scheme->solution.predictors +
                               (size_t)scheme->layout.predictor_of[block] * WIDTH * TERMS * 4);
}

/* A call of the flux plugin gets this many vectors of links: some 64 points or more. */
enum {
    LINK_POINTS = TIMES * POINTS,
    GROUPS = (64 + LINK_POINTS * WIDTH - 1) / (LINK_POINTS * WIDTH),
    BATCH = GROUPS * LINK_POINTS
};

/* Side 1 meets the link's points in reverse. */
INLINE void gather_side(const struct scheme *scheme, const double *traces, int32_t link, int side,
                        lanes state[4][BATCH], int at) {
    const double *from[WIDTH];
    FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++)
        from[lane] = traces + (size_t)scheme->links.trace_of[link + lane][side] * TRACE;
    FOR_UNROLLED (int i = 0; i < LINK_POINTS; i++) {
        lanes value[4];
        load_rows(from, (size_t)i * 4, value);
        const int p = i % POINTS, to = at + i - p + (side ? POINTS - 1 - p : p);
        FOR_UNROLLED (int v = 0; v < 4; v++)
            state[v][to] = value[v];
    }
}

INLINE void record_fluxes(const struct scheme *scheme, int32_t link, lanes flux[4][BATCH], int at) {
    double *to = scheme->links.fluxes + (size_t)link * POINTS * 4;
    lanes weight[TIMES];
    FOR_UNROLLED (int g = 0; g < TIMES; g++)
        weight[g] = splat(scheme->element.time_weight[g]);
    FOR_UNROLLED (int p = 0; p < POINTS; p++) {
        lanes mean[4];
        FOR_UNROLLED (int v = 0; v < 4; v++) {
            mean[v] = EMPTY_SUM;
            FOR_UNROLLED (int g = 0; g < TIMES; g++)
                mean[v] += weight[g] * flux[v][at + g * POINTS + p];
        }
        store_rows(mean, to + p * 4, POINTS * 4);
    }
}

static void fluxes(const struct scheme *scheme, struct range links, const double *traces) {
    lanes state[2][4][BATCH], normal[2][BATCH], flux[4][BATCH];
    rodeo_flux_batch batch = {
        .size = sizeof batch, .nx = (double *)normal[0], .ny = (double *)normal[1]};
    for (int v = 0; v < 4; v++) {
        batch.left[v] = (double *)state[0][v];
        batch.right[v] = (double *)state[1][v];
        batch.flux[v] = (double *)flux[v];
    }
    for (int32_t first = links.first; first < links.end; first += GROUPS * WIDTH) {
        const int left = (links.end - first) / WIDTH, groups = left < GROUPS ? left : GROUPS;
        FOR_ROLLED (int group = 0; group < groups; group++) {
            const int32_t link = first + group * WIDTH, at = group * LINK_POINTS;
            gather_side(scheme, traces, link, 0, state[0], at);
            gather_side(scheme, traces, link, 1, state[1], at);
            FOR_UNROLLED (int d = 0; d < 2; d++) {
                const lanes component = *(const lanes *)(scheme->links.normal[d] + link);
                FOR_UNROLLED (int i = 0; i < LINK_POINTS; i++)
                    normal[d][at + i] = component;
            }
        }
        batch.count = (size_t)groups * LINK_POINTS * WIDTH;
        numerical_flux(scheme, &batch);
        FOR_ROLLED (int i = 0; i < groups; i++)
            record_fluxes(scheme, first + i * WIDTH, flux, i * LINK_POINTS);
    }
}

/* Never inlined, so that a restart, which calls it from elsewhere, gets the same bits. */
__attribute__((noinline)) static void measure(const struct scheme *scheme, const double *solution,
                                              int32_t block) {
    const lanes *mean = block_modes(solution, block), size = block_geometry(scheme, block)[SIZE];
    const double gamma = scheme->model.gamma;
    const lanes momentum2 = mean[MX] * mean[MX] + mean[MY] * mean[MY];
    const lanes p = RODEO_PRESSURE(gamma, mean[ENERGY] - 0.5 * momentum2 / mean[RHO]);
    const lanes pace = size * mean[RHO] / (root(momentum2) + root(gamma * p * mean[RHO]));
    const mask physical = (mean[RHO] > 0) & (p > 0) & (pace > 0), real = size > 0;
    const lanes none = splat(INFINITY), checked = choose(physical, pace, splat(-1));
    ((lanes *)scheme->pacing.pace)[block] = choose(real, checked, splat(0));
    scheme->pacing.extremes[block] =
        (struct extremes){least(choose(real, checked, none)), least(choose(real, mean[RHO], none)),
                          least(choose(real, p, none))};
}

static void correct(const struct scheme *scheme, int level, int32_t block) {
    lanes flux[4][EDGES_POINTS];
    FOR_ROLLED (int edge = 0; edge < 3; edge++) {
        const int32_t *record = scheme->links.record_of + ((size_t)block * 3 + edge) * WIDTH;
        const double *from[WIDTH];
        FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++)
            from[lane] = scheme->links.fluxes + (size_t)record[lane] * POINTS * 4;
        const lanes lift = block_geometry(scheme, block)[LIFT + edge];
        const lanes scale = lift * ((const lanes *)scheme->pacing.step)[block];
        const mask reversed = lift < 0;
        FOR_UNROLLED (int p = 0; p < (POINTS + 1) / 2; p++) {
            const int opposite = POINTS - 1 - p;
            lanes near[4], far[4];
            load_rows(from, (size_t)p * 4, near);
            load_rows(from, (size_t)opposite * 4, far);
            FOR_UNROLLED (int v = 0; v < 4; v++) {
                flux[v][edge * POINTS + p] = scale * choose(reversed, far[v], near[v]);
                flux[v][edge * POINTS + opposite] = scale * choose(reversed, near[v], far[v]);
            }
        }
    }
    lanes *modes = block_modes(candidate(scheme, level), block);
    FOR_ROLLED (int v = 0; v < 4; v++) {
        lanes outflow[MODES];
        to_modes(EDGES, EDGES_POINTS, MODES, flux[v], outflow);
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            modes[i * 4 + v] -= outflow[i];
    }
    measure(scheme, candidate(scheme, level), block);
}

#endif
