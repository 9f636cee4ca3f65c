/* Sums and extremes over the whole solution. Each tile adds up its own cells and the tiles are
 * added in order, so no result depends on the number of threads. */
#include "dg/residual.h"
#include "dg/scheme/parts.h"

#include <float.h>

struct measure {
    const struct scheme *scheme;
    struct cell_rule rule;
    double time;
    /* Folds one cell into `result`. */
    void (*add)(const struct measure *measure, int32_t cell, double result[VARS]);
};

static void reduce_cells(const struct measure *measure, enum reduction reduction,
                         double result[VARS]) {
    const struct scheme *scheme = measure->scheme;
    const double neutral = reduction == REDUCE_SUM ? 0 : INFINITY;
    SCOPED double(*part)[VARS] = allocate(scheme->layout.tiles, sizeof *part);
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned / 8))
    for (int32_t t = 0; t < scheme->layout.tiles; t++) {
        const struct range blocks = scheme->layout.tile[t].blocks;
        double own[VARS] = {neutral, neutral, neutral, neutral};
        for (int32_t slot = blocks.first * scheme->layout.width;
             slot < blocks.end * scheme->layout.width; slot++)
            if (holds_owned_cell(scheme, slot))
                measure->add(measure, scheme->layout.cell_at[slot], own);
        memcpy(part[t], own, sizeof own);
    }
    for (int v = 0; v < VARS; v++) {
        long double all = neutral;
        for (int32_t t = 0; t < scheme->layout.tiles; t++)
            all = reduction == REDUCE_SUM ? all + part[t][v] : fminl(all, part[t][v]);
        result[v] = (double)all;
    }
    ranks_reduce(reduction, result, VARS);
}

static double size_of(const struct scheme *scheme, int32_t cell) {
    return mesh_cell_area(scheme->mesh, cell) * (scheme->rings ? 2 * M_PI : 1);
}

void scheme_totals_of(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                      double totals[VARS]) {
    const double *moments = scheme_merged_moments(scheme, cell), whole = 1;
    if (scheme->rings)
        scheme_ring_totals(scheme, cell, modes, totals);
    else
        modes_sum(moments ? scheme->element.modes : 1, modes, moments ? moments : &whole, totals);
    double beyond[VARS] = {0};
    if ((moments = covered_moments(scheme, cell)))
        modes_sum(scheme->element.modes, modes, moments, beyond);
    for (int v = 0; v < VARS; v++)
        totals[v] = (totals[v] + beyond[v]) * size_of(scheme, cell);
}

void scheme_cell_totals(const struct scheme *scheme, int32_t cell, double totals[VARS]) {
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, modes);
    scheme_totals_of(scheme, cell, modes, totals);
}

double scheme_cell_measure(const struct scheme *scheme, int32_t cell) {
    static const double one[RODEO_MAX_MODES][VARS] = {{1}};
    double totals[VARS];
    scheme_totals_of(scheme, cell, one, totals);
    return totals[RHO];
}

void scheme_units(const struct scheme *scheme, int32_t cell, const double mean[VARS],
                  double unit[VARS]) {
    const double(*subcells)[VARS] = scheme_subcells(scheme, cell);
    const int n = subcells ? scheme_divisions(scheme) : 0;
    const double gamma = scheme->model.gamma;
    unit[RHO] = unit[RHO_E] = INFINITY;
    for (int s = -1; s < n * n; s++) {
        const double *state = s < 0 ? mean : subcells[s];
        const double internal = RODEO_INTERNAL_ENERGY(gamma, rodeo_pressure(gamma, state));
        unit[RHO] = lesser(unit[RHO], state[RHO] * internal / state[RHO_E]);
        unit[RHO_E] = lesser(unit[RHO_E], internal);
    }
    unit[RHO_U] = unit[RHO_V] = sqrt(unit[RHO] * unit[RHO_E]);
}

static void add_moments(const struct scheme *scheme, double x, double y, double area,
                        const double *mode, size_t stride, double (*moments)[3]) {
    const double measure = area * (scheme->rings ? 2 * M_PI * y : 1), power[3] = {1, x, y};
    for (int i = 0; i < scheme->element.modes; i++)
        for (int k = 0; k < 3; k++)
            moments[i][k] += measure * mode[i * stride] * power[k];
}

void scheme_first_moments(const struct scheme *scheme, int32_t cell, double (*moments)[3]) {
    const double area = mesh_cell_area(scheme->mesh, cell);
    struct cell_rule rule;
    double x[MAX_RULE_POINTS], y[MAX_RULE_POINTS];
    cell_rule_init(&rule, scheme->element.degree, scheme->element.degree + 2);
    cell_rule_place(&rule, scheme->mesh, cell, 1, x, y);
    memset(moments, 0, scheme->element.modes * sizeof *moments);
    for (int p = 0; p < rule.count; p++)
        add_moments(scheme, x[p], y[p], area * rule.weight[p], rule.mode[p], 1, moments);
    SCOPED_QUADRATURE gap;
    SCOPED_QUADRATURE slivers;
    gap_quadrature(scheme, cell, true, &gap);
    covered_quadrature(scheme, cell, &slivers);
    for (const struct quadrature *on = &gap; on; on = on == &gap ? &slivers : NULL)
        for (int p = 0; p < on->set.count; p++)
            add_moments(scheme, on->x[p], on->y[p], area * on->set.weight[p], on->set.modes + p,
                        PADDED(on->set.count), moments);
}

static void find_last_rate(const struct scheme *scheme, int32_t cell, double (*rate)[VARS]) {
    double now[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, now);
    scheme_get_candidate(scheme, cell, rate); /* which the step began with */
    for (int i = 0; i < scheme->element.modes; i++)
        for (int v = 0; v < VARS; v++)
            rate[i][v] = (now[i][v] - rate[i][v]) / scheme_cell_step(scheme, cell);
}

void scheme_net_rates(struct scheme *scheme, double rates[VARS]) {
    const size_t cells = scheme->mesh->owned, modes = scheme->element.modes;
    const bool stepped = scheme_cell_step(scheme, 0) > 0;
    SCOPED double(*rate)[VARS] = allocate(stepped ? modes : 2 * cells * modes, sizeof *rate);
    SCOPED double(*net)[VARS] = allocate(cells, sizeof *net);
    if (!stepped) {
        scheme_get_state(scheme, rate[cells * modes]);
        scheme_residual(scheme, NULL, RESIDUAL_FOLLOW, 0, rate[cells * modes], rate[0]);
    }
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++) {
        if (stepped)
            find_last_rate(scheme, cell, rate);
        scheme_totals_of(scheme, cell, stepped ? rate : rate + cell * modes, net[cell]);
    }
    ranks_sum_rows(net, cells, rates);
}

/* A troubled cell's polynomial means nothing as far away as an embedded wall may be. */
static void add_slivers(const struct measure *measure, int32_t cell, double result[VARS]) {
    const struct scheme *scheme = measure->scheme;
    const double *moments = sliver_moments(scheme, cell);
    if (!moments)
        return;
    double modes[RODEO_MAX_MODES][VARS], totals[VARS];
    const bool flat = scheme_subcells(scheme, cell) && !covered_moments(scheme, cell);
    scheme_get(scheme, cell, modes);
    modes_sum(flat ? 1 : scheme->element.modes, modes, moments, totals);
    for (int v = 0; v < VARS; v++)
        result[v] += totals[v] * size_of(scheme, cell);
}

static void add_totals(const struct measure *measure, int32_t cell, double result[VARS]) {
    double totals[VARS];
    scheme_cell_totals(measure->scheme, cell, totals);
    for (int v = 0; v < VARS; v++)
        result[v] += totals[v];
    if (!covered_moments(measure->scheme, cell))
        add_slivers(measure, cell, result);
}

void scheme_sliver_totals(const struct scheme *scheme, double totals[VARS]) {
    reduce_cells(&(struct measure){.scheme = scheme, .add = add_slivers}, REDUCE_SUM, totals);
}

void scheme_totals(const struct scheme *scheme, double totals[VARS]) {
    reduce_cells(&(struct measure){.scheme = scheme, .add = add_totals}, REDUCE_SUM, totals);
}

static void add_errors(const struct measure *measure, int32_t cell, double result[VARS]) {
    const struct scheme *scheme = measure->scheme;
    const struct cell_rule *rule = &measure->rule;
    double x[MAX_RULE_POINTS], y[MAX_RULE_POINTS], t[MAX_RULE_POINTS], exact[VARS][MAX_RULE_POINTS];
    cell_rule_place(rule, scheme->mesh, cell, 1, x, y);
    for (int p = 0; p < rule->count; p++)
        t[p] = measure->time;
    state_evaluate(scheme->problem->exact, scheme->problem->gamma, rule->count, x, y, t,
                   (double *const[VARS])BY_VARIABLE(exact));
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, modes);
    const double area = mesh_cell_area(scheme->mesh, cell);
    const bool troubled = scheme_subcells(scheme, cell);
    for (int p = 0; p < rule->count; p++) {
        double state[VARS];
        if (troubled)
            scheme_sample(scheme, cell, 1, x + p, y + p, (double *const[VARS])ROWS(state, 1));
        else
            modes_sum(scheme->element.modes, modes, rule->mode[p], state);
        for (int v = 0; v < VARS; v++) {
            const double difference = state[v] - exact[v][p];
            result[v] += area * rule->weight[p] * difference * difference;
        }
    }
}

void scheme_errors(const struct scheme *scheme, double time, double errors[VARS]) {
    struct measure measure = {
        .scheme = scheme, .time = scheme->model.steady ? 0 : time, .add = add_errors};
    cell_rule_init(&measure.rule, scheme->element.degree, 2 * scheme->element.degree + 4);
    reduce_cells(&measure, REDUCE_SUM, errors);
    for (int v = 0; v < VARS; v++)
        errors[v] = sqrt(errors[v]);
}

static void add_minimum(const struct measure *measure, int32_t cell, double result[VARS]) {
    const struct scheme *scheme = measure->scheme;
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get(scheme, cell, modes);
    for (int p = 0; p < measure->rule.count; p++) {
        double state[VARS];
        modes_sum(scheme->element.modes, modes, measure->rule.mode[p], state);
        result[0] = fmin(result[0], state[RHO]);
        result[1] = fmin(result[1], rodeo_pressure(scheme->problem->gamma, state));
    }
}

int64_t scheme_count_troubled(const struct scheme *scheme, double minimum[2]) {
    minimum[0] = scheme->timing.least.density;
    minimum[1] = scheme->timing.least.pressure;
    const struct store *store = scheme->store;
    if (!store)
        return 0;
    double troubled = 0;
    for (int32_t i = 0; i < store->troubled.count; i++) {
        const int32_t cell = store->troubled.item[i];
        if (cell >= scheme->mesh->owned)
            continue;
        minimum[0] = fmin(minimum[0], store->of_cell[cell]->density);
        minimum[1] = fmin(minimum[1], store->of_cell[cell]->pressure);
        troubled++;
    }
    ranks_reduce(REDUCE_MIN, minimum, 2);
    return (int64_t)over_ranks(REDUCE_SUM, troubled);
}

void scheme_minimum(const struct scheme *scheme, double minimum[2]) {
    scheme_count_troubled(scheme, minimum);
    if (scheme->problem->limiter.name) /* it vouches for means, not for point values */
        return;
    struct measure measure = {.scheme = scheme, .add = add_minimum};
    cell_rule_init(&measure.rule, scheme->element.degree, 2 * scheme->element.degree);
    double least[VARS];
    reduce_cells(&measure, REDUCE_MIN, least);
    for (int i = 0; i < 2; i++)
        minimum[i] = fmin(minimum[i], least[i]);
}

/* A steady run asks for this in every step, so it works on the blocks. */
static double tile_residual(const struct scheme *scheme, const struct tile *tile) {
    double sum = 0;
    for (int32_t block = tile->blocks.first; block < tile->blocks.end; block++) {
        const double *now = accepted(scheme, tile->level) + block * block_values(scheme);
        const double *before = candidate(scheme, tile->level) + block * block_values(scheme);
        for (int lane = 0, slot = block * scheme->layout.width; lane < scheme->layout.width;
             lane++, slot++) {
            const double change = now[lane] - before[lane];
            /* Round-off is no change, or a flow that starts steady could never converge. */
            if (scheme->layout.cell_at[slot] >= 0 && scheme->timing.step[slot] > 0 &&
                fabs(change) > 16 * DBL_EPSILON * now[lane])
                sum += change * change / (scheme->timing.step[slot] * scheme->timing.step[slot]);
        }
    }
    return sum;
}

double scheme_density_residual(const struct scheme *scheme) {
    double *part = allocate(scheme->layout.tiles, sizeof *part), sum = 0;
    for (int level = 0; level < scheme->layout.levels; level++) {
        const struct range tiles = scheme->layout.cluster[level].tiles;
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned / 16))
        for (int32_t t = tiles.first; t < tiles.end; t++)
            part[t] = tile_residual(scheme, &scheme->layout.tile[t]);
    }
    for (int32_t t = 0; t < scheme->layout.tiles; t++)
        sum += part[t];
    free(part);
    return sqrt(over_ranks(REDUCE_SUM, sum) / mesh_facts(scheme->mesh)->cells);
}
