/* One set of kernels. The build defines DEGREE, ISA_name and KERNELS, the set's symbol; with none
 * of them, as under a linter, this is the portable set of degree 3. */
#ifndef DEGREE
#define DEGREE 3
#define KERNELS kernel_portable_3
#endif

#include "dg/kernel/cells.h"
#include "dg/kernel/traces.h"

/* The ADER-DG update of a block of cells: `predict` adds the volume and source integrals of the
 * weak form to the solution, and `correct` the surface integrals, once the fluxes are known. */
/* The candidate without its surface integrals. A residual starts from zero in place of U. */
INLINE void write_candidate(const struct prediction *q, lanes *restrict out) {
    static const lanes zero[MODES];
    lanes mean[FIELDS][MODES];
    FOR_ROLLED (int f = RHO_U; f < FIELDS; f++)
        mean_in_time(RODEO_MODES(DEGREE - 1), DEGREE, q->field[f], mean[f]);
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        fetch_next_block(q, v);
        const lanes *start = q->model->rate_only ? zero : q->field[v];
        lanes sum[MODES];
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            sum[i] = start[i];
        add_volume_term(q->metric, mean[FLUX_OF[v]], mean[FLUX_OF[v] + 1], sum);
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            out[i * VARS + v] = sum[i];
    }
    if (q->source)
        for (int i = 0; i < MODES * VARS; i++)
            out[i] += q->step * ((const lanes *)q->source->mean)[i];
}

static void keep_predictor(const struct prediction *q, double *to) {
    for (int i = 0; i < TERMS; i++)
        store_rows((lanes[])FOR_VARIABLES(q->field, i), to + i * VARS, TERMS * VARS);
}

static void predict(const struct scheme *scheme, int level, int32_t block,
                    const struct block_task *task) {
    struct prediction q;
    q.gamma = scheme->model.gamma;
    q.model = &scheme->model;
    q.geometry = block_geometry(scheme, block);
    q.viscous = scheme->diffusion.kernels;
    q.diffusion = &scheme->diffusion;
    q.block = block;
    q.source = task->source;
    q.state_source = task->state_source;
    q.prefetch[0] = block_modes(candidate(scheme, level), block);
    q.prefetch[1] = task->prefetch;
    FOR_UNROLLED (int i = 0; i < GEOMETRY_FIELDS * WIDTH; i += 8)
        __builtin_prefetch((const double *)block_geometry(scheme, block + 1) + i, 0, 2);
    q.step = splat(scheme->layout.cluster[level].substep.step);
    if (scheme->model.steady) {
        const lanes crossing = scheme->timing.slowness > 0
                                   ? scheme->timing.slowness * block_geometry(scheme, block)[SIZE]
                                   : ((const lanes *)scheme->timing.crossing)[block];
        q.step *= crossing * (scheme->timing.cfl / (2 * DEGREE + 1));
    }
    ((lanes *)scheme->timing.step)[block] = q.step;
    FOR_UNROLLED (int i = 0; i < METRIC; i++)
        q.metric[i] = q.step * block_geometry(scheme, block)[i];
    q.modes = block_modes(accepted(scheme, level), block);

    if (DEGREE > 0 && scheme->model.picard && !scheme->model.rate_only)
        predict_picard(&q);
    else if (DEGREE > 0 || q.viscous)
        predict_series(&q);
    else
        FOR_UNROLLED (int v = 0; v < VARS; v++)
            load_variable(&q, v);

    write_candidate(&q, block_modes(candidate(scheme, level), block));
    if (q.state_source)
        add_state_source(&q, &scheme->element, block_modes(candidate(scheme, level), block));
    if (q.diffusion->over_radius)
        q.viscous->spread_step(&q, block_modes(candidate(scheme, level), block));
    write_traces(&q, scheme->element.interface_time, task->traces);
    if (q.viscous)
        q.viscous->write_traces(&q, task->viscous_traces);
    if (scheme->layout.predictor_of[block] >= 0)
        keep_predictor(&q, scheme->solution.predictors +
                               (size_t)scheme->layout.predictor_of[block] * WIDTH * TERMS * VARS);
}

/* Never inlined, so that a restart, which calls it from elsewhere, gets the same bits. */
__attribute__((noinline)) static void measure(const struct scheme *scheme, const double *solution,
                                              int32_t block) {
    const lanes *mean = block_modes(solution, block), size = block_geometry(scheme, block)[SIZE];
    const double gamma = scheme->model.gamma;
    const lanes momentum2 = mean[RHO_U] * mean[RHO_U] + mean[RHO_V] * mean[RHO_V];
    const lanes p = RODEO_PRESSURE(gamma, mean[RHO_E] - 0.5 * momentum2 / mean[RHO]);
    const lanes crossing = size * mean[RHO] / (root(momentum2) + root(gamma * p * mean[RHO]));
    const mask physical = (mean[RHO] > 0) & (p > 0) & (crossing > 0), real = size > 0;
    const lanes none = splat(INFINITY), checked = choose(physical, crossing, splat(-1));
    ((lanes *)scheme->timing.crossing)[block] = choose(real, checked, splat(0));
    scheme->timing.extremes[block] =
        (struct extremes){least(choose(real, checked, none)), least(choose(real, mean[RHO], none)),
                          least(choose(real, p, none))};
}

static void correct(const struct scheme *scheme, int level, int32_t block) {
    lanes flux[VARS][EDGES_POINTS];
    FOR_ROLLED (int edge = 0; edge < 3; edge++) {
        const int32_t *record = scheme->interfaces.record_of + ((size_t)block * 3 + edge) * WIDTH;
        const double *from[WIDTH];
        FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++)
            from[lane] = scheme->interfaces.fluxes + (size_t)record[lane] * POINTS * VARS;
        const lanes lift = block_geometry(scheme, block)[LIFT + edge];
        const lanes scale = lift * ((const lanes *)scheme->timing.step)[block];
        const mask reversed = lift < 0;
        FOR_UNROLLED (int p = 0; p < (POINTS + 1) / 2; p++) {
            const int opposite = POINTS - 1 - p;
            lanes near[VARS], far[VARS];
            load_rows(from, (size_t)p * VARS, near);
            load_rows(from, (size_t)opposite * VARS, far);
            FOR_UNROLLED (int v = 0; v < VARS; v++) {
                flux[v][edge * POINTS + p] = scale * choose(reversed, far[v], near[v]);
                flux[v][edge * POINTS + opposite] = scale * choose(reversed, near[v], far[v]);
            }
        }
    }
    lanes *modes = block_modes(candidate(scheme, level), block);
    FOR_ROLLED (int v = 0; v < VARS; v++) {
        lanes outflow[MODES];
        to_modes(EDGES, MODES, flux[v], outflow);
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            modes[i * VARS + v] -= outflow[i];
    }
    if (!scheme->model.rate_only)
        measure(scheme, candidate(scheme, level), block);
}

static void transpose(bool inwards, double *const *of_lane, double *modes) {
    _Alignas(64) double rows[WIDTH][MODES][VARS];
    const double *from[WIDTH];
    if (!of_lane[0])
        return;
    FOR_UNROLLED (int lane = 0; lane < WIDTH; lane++)
        from[lane] = of_lane[of_lane[lane] ? lane : 0];
    FOR_ROLLED (int i = 0; i < MODES; i++)
        if (inwards)
            load_rows(from, (size_t)i * VARS, (lanes *)modes + i * VARS);
        else
            store_rows((lanes *)modes + i * VARS, rows[0][i], MODES * VARS);
    for (int lane = 0; !inwards && lane < WIDTH; lane++) {
        if (!of_lane[lane])
            continue;
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            ((row *)of_lane[lane])[i] = *(const row *)rows[lane][i];
    }
}

const struct kernels KERNELS = {.width = WIDTH,
                                .predict = predict,
                                .fluxes = fluxes,
                                .correct = correct,
                                .measure = measure,
                                .transpose = transpose,
                                .project_source = project_source,
                                .evaluate = evaluate,
                                .average = average,
                                .trace = trace,
                                .integrate = integrate,
                                .volume = volume,
                                .multiply = multiply};
