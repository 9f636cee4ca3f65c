/* The source that does not depend on the state: projected once, or in every step if it depends on
 * time. */
#include "scheme/parts.h"

#include <math.h>
#include <omp.h>
#include <string.h>

struct source {
    struct cell_rule rule;
    bool unsteady;
    /* The predictor needs the powers of tau below the degree; so many Gauss times give them. */
    int times;
    double time[MAX_TIMES], weight[MAX_TIMES];
    double fit[MAX_TIMES][MAX_TIMES][MAX_TIMES]; /* by degree in time */
    /* Like the solution; if unsteady, one block's mean and series for each thread. */
    double *values;
};

static void project(const struct scheme *scheme, int32_t cell, double time, double (*modes)[4]) {
    const struct cell_rule *rule = &scheme->source->rule;
    CELL_VALUES(values);
    cell_rule_place(rule, scheme->mesh, cell, time, &values);
    plain_source_evaluate(scheme->physics, rule->count, values.x, values.y, values.t, values.of);
    cell_rule_project(rule, &values, modes);
}

static size_t thread_values(const struct scheme *scheme) {
    return (size_t)(scheme->element.modes + scheme->element.terms) * 4 * scheme->layout.width;
}

void source_create(struct scheme *scheme) {
    if (!scheme->physics->plain_source)
        return;
    struct source *source = NEW(scheme->source, 1);
    cell_rule_init(&source->rule, scheme->element.degree, 2 * scheme->element.degree + 2);
    source->unsteady = !scheme->model.steady && expression_uses_time(scheme->physics->plain_source);
    source->times = !source->unsteady                                ? 1
                    : scheme->element.degree > scheme->element.times ? scheme->element.degree
                                                                     : scheme->element.times;
    gauss_rule(source->times, source->time, source->weight);
    for (int degree = 0; degree < source->times; degree++)
        basis_time_fit(degree, source->times, source->fit[degree]);
    NEW(source->values, source->unsteady ? scheme->threads * thread_values(scheme)
                                         : scheme->layout.blocks * block_values(scheme));

#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->cells))
    for (int32_t cell = 0; cell < scheme->mesh->cells; cell++) {
        double modes[RODEO_MAX_MODES][4];
        project(scheme, cell, 0, modes);
        if (!source->unsteady)
            write_lane(scheme, source->values, cell, modes);
    }
}

void source_free(struct scheme *scheme) {
    if (scheme->source)
        free(scheme->source->values);
    free(scheme->source);
}

static void fill_lane(const struct scheme *scheme, int32_t cell, const struct cluster *cluster,
                      double *mean, double *series) {
    const struct source *source = scheme->source;
    const int top = scheme->element.degree - 1, width = scheme->layout.width;
    for (int g = 0; g < source->times; g++) {
        double modes[RODEO_MAX_MODES][4];
        project(scheme, cell, cluster->stride.start + source->time[g] * cluster->stride.step,
                modes);
        for (int d = 0; d <= scheme->element.degree; d++)
            for (int i = 4 * RODEO_MODES(d - 1); i < 4 * RODEO_MODES(d); i++) {
                const double value = modes[i / 4][i % 4];
                mean[i * width] += source->weight[g] * value;
                for (int k = 0; k <= top - d; k++)
                    series[(4 * (RODEO_TERMS(top) - RODEO_TERMS(top - k)) + i) * width] +=
                        source->fit[top - d][k][g] * value;
            }
    }
}

struct block_source source_of_block(const struct scheme *scheme, int level, int32_t block) {
    const struct source *source = scheme->source;
    if (!source->unsteady) {
        const double *modes = source->values + block * block_values(scheme);
        return (struct block_source){modes, modes, 1};
    }
    double *mean = source->values + omp_get_thread_num() * thread_values(scheme);
    double *series = mean + block_values(scheme);
    memset(mean, 0, thread_values(scheme) * sizeof *mean);
    for (int lane = 0; lane < scheme->layout.width; lane++) {
        const int32_t cell = scheme->layout.cell_at[block * scheme->layout.width + lane];
        if (cell >= 0)
            fill_lane(scheme, cell, &scheme->layout.cluster[level], mean + lane, series + lane);
    }
    return (struct block_source){mean, series, scheme->element.degree};
}

bool source_is_constant(const struct scheme *scheme) {
    return scheme->source && !scheme->source->unsteady;
}

void source_integrate(const struct scheme *scheme, const struct quadrature *over, double start,
                      double step, double (*sum)[4]) {
    const struct source *source = scheme->source;
    double(*values)[4] = allocate(over->set.count, sizeof *values);
    for (int g = 0; g < source->times; g++) {
        const double t = source->unsteady ? start + source->time[g] * step : 0;
        for (int p = 0; p < over->set.count; p++) {
            double *const of[4] = {values[p], values[p] + 1, values[p] + 2, values[p] + 3};
            plain_source_evaluate(scheme->physics, 1, over->x + p, over->y + p, &t, of);
        }
        scheme->kernels->integrate(&over->set, values, step * source->weight[g], sum);
    }
    free(values);
}
