/* The sources that are evaluated at points in every step, because they depend on the state: those
 * of the problem, and the axis's. kernel/sources.h asks for them block by block. */
#include "dg/scheme/parts.h"

/* Of a variable's natural size: the change by which a source's response is measured. */
#define NUDGE 1e-6

struct state_source {
    /* By degree: the kernels' rule that is exact to twice that, and where its places start among a
     * block's, in values. */
    struct cell_rule rule[RODEO_MAX_DEGREE + 1];
    size_t first[RODEO_MAX_DEGREE + 2];
    double *places;   /* [block][rule][row][point][lane]; physics/parts.h explains the rows */
    double *response; /* by owned cell: how fast its sources act */
};

static double *places_of(const struct scheme *scheme, int32_t block, int d) {
    const struct state_source *source = scheme->state_source;
    return source->places + block * source->first[scheme->element.degree + 1] + source->first[d];
}

/* Padding takes the places of the block's first cell, where the sources are defined. */
void place_rule(const struct scheme *scheme, const struct cell_rule *rule, int32_t block,
                double *rows) {
    const int width = scheme->layout.width, count = rule->count * width;
    const int32_t *cell = scheme->layout.cell_at + block * width;
    for (int lane = 0; lane < width; lane++)
        cell_rule_place(rule, scheme->mesh, cell[cell[lane] < 0 ? 0 : lane], width, rows + lane,
                        rows + count + lane);
}

static void place_block(const struct scheme *scheme, int32_t block, int d) {
    const struct cell_rule *rule = &scheme->state_source->rule[d];
    double *rows = places_of(scheme, block, d);
    place_rule(scheme, rule, block, rows);
    sources_keep(scheme->physics->sources, (size_t)rule->count * scheme->layout.width, rows);
}

/* Sets `rate` to the sum of the sources. With `gain`, it also integrates the problem's sources,
 * without the axis's, over each ring for the balance in axisymmetric.c. Point i belongs to the
 * cell i % cells, and has the quadrature weight weight[i / cells]. */
static void sum_sources(const struct scheme *scheme, size_t count, const double *places,
                        double time, const double *const state[VARS], double *const rate[VARS],
                        const double *weight, int cells, double (*gain)[VARS]) {
    for (int v = 0; v < VARS; v++)
        memset(rate[v], 0, count * sizeof(double));
    const double *y = places + count;
    if (scheme->physics->sources) {
        sources_add(scheme->physics->sources, count, places, time, state, rate);
        for (size_t i = 0; gain && i < count; i++)
            for (int v = 0; v < VARS; v++)
                gain[i % cells][v] += weight[i / cells] * y[i] * rate[v][i];
    }
    if (scheme->problem->axisymmetric)
        axis_add_source(scheme->problem->gamma, scheme->mesh, count, y, state, rate);
}

static void evaluate_block(const struct state_source_block *of, int d, double tau, double share,
                           const double *state, double *rate) {
    const struct scheme *scheme = of->scheme;
    const struct cell_rule *rule = &scheme->state_source->rule[d];
    const int width = scheme->layout.width, count = rule->count * width;
    double weight[MAX_RULE_POINTS],
        (*gain)[VARS] = share > 0 ? ring_gain(scheme, of->block * width) : NULL;
    for (int p = 0; gain && p < rule->count; p++)
        weight[p] = share * rule->weight[p];
    sum_sources(scheme, count, places_of(scheme, of->block, d), time_at(scheme, of->level, tau),
                (const double *const[VARS])ROWS(state, count),
                (double *const[VARS])ROWS(rate, count), weight, width, gain);
}

struct state_source_block state_source_of_block(const struct scheme *scheme, int level,
                                                int32_t block) {
    double(*gain)[VARS] = ring_gain(scheme, block * scheme->layout.width);
    if (gain)
        memset(gain, 0, scheme->layout.width * sizeof *gain);
    return (struct state_source_block){evaluate_block, scheme, level, block};
}

/* The rows of physics/parts.h for some points, and `spare` more. */
static double *keep_places(const struct scheme *scheme, size_t count, const double *x,
                           const double *y, int spare) {
    double *places = allocate((sources_rows(scheme->physics->sources) + spare) * count, sizeof *x);
    memcpy(places, x, count * sizeof *places);
    memcpy(places + count, y, count * sizeof *places);
    sources_keep(scheme->physics->sources, count, places);
    return places;
}

/* After the places comes the work space of state_source_integrate. */
double *state_source_keep(const struct scheme *scheme, const struct quadrature *over) {
    return keep_places(scheme, over->set.count, over->x, over->y, 2 * VARS + 1);
}

void state_source_integrate(const struct scheme *scheme, int32_t cell, const struct point_set *set,
                            double *places, double (*sum)[VARS]) {
    const struct element *element = &scheme->element;
    const size_t count = set->count;
    double *rate = places + sources_rows(scheme->physics->sources) * count,
           *weight = rate + VARS * count;
    double(*rows)[VARS] = (double(*)[VARS])(weight + count);
    SCOPED double *state = allocate(VARS * PADDED(count), sizeof *state);
    for (int g = 0; g < element->times; g++) {
        scheme->kernels->evaluate(kept_predictor(scheme, cell), set, 1, &element->time[g],
                                  (double *const[VARS])ROWS(state, PADDED(count)), 0);
        for (size_t p = 0; p < count; p++)
            weight[p] = element->time_weight[g] * set->weight[p];
        sum_sources(scheme, count, places,
                    time_at(scheme, level_of(scheme, cell), element->time[g]),
                    (const double *const[VARS])ROWS(state, PADDED(count)),
                    (double *const[VARS])ROWS(rate, count), weight, 1,
                    ring_gain(scheme, scheme->layout.slot_of[cell]));
        for (size_t i = 0; i < VARS * count; i++)
            rows[i % count][i / count] = rate[i];
        scheme->kernels->integrate(set, rows,
                                   element->time_weight[g] * scheme_cell_step(scheme, cell), sum);
    }
}

/* The largest of sqrt |J_ij J_ji| over the Jacobian J of the sources about the initial state: a
 * rate in any units, which is that of a decay or a rotation, and 0 for a mere force. */
static void measure_response(const struct scheme *scheme, int32_t block) {
    const int degree = scheme->element.degree, width = scheme->layout.width;
    const size_t count = (size_t)scheme->state_source->rule[degree].count * width;
    const double *places = places_of(scheme, block, degree);
    const size_t rows = VARS * count;
    double *state = allocate((VARS + 4) * rows, sizeof *state), *nudged = state + rows;
    double *nudge = nudged + rows, *rate = nudge + rows; /* unnudged, then by variable */
    state_evaluate(scheme->problem->initial, scheme->problem->gamma, count, places, places + count,
                   NULL, (double *const[VARS])ROWS(state, count));
    for (int j = -1; j < VARS; j++) {
        memcpy(nudged, state, rows * sizeof *state);
        for (size_t i = 0; j >= 0 && i < count; i++) {
            const double rho = state[i], energy = state[RHO_E * count + i];
            nudge[j * count + i] = NUDGE * (j == RHO     ? rho
                                            : j == RHO_E ? energy
                                                         : sqrt(rho * energy));
            nudged[j * count + i] += nudge[j * count + i];
        }
        double *out = rate + rows * (j + 1);
        sources_add(scheme->physics->sources, count, places, 0,
                    (const double *const[VARS])ROWS(nudged, count),
                    (double *const[VARS])ROWS(out, count));
    }
    for (size_t i = 0; i < count; i++) {
        const int32_t cell = scheme->layout.cell_at[block * width + i % width];
        double slope[VARS][VARS];
        for (int k = 0; k < VARS * VARS; k++)
            slope[k / VARS][k % VARS] =
                (rate[(k + VARS) * count + i] - rate[k % VARS * count + i]) /
                nudge[k / VARS * count + i];
        for (int k = 0; cell >= 0 && cell < scheme->mesh->owned && k < VARS * VARS; k++)
            scheme->state_source->response[cell] =
                fmax(scheme->state_source->response[cell],
                     sqrt(fabs(slope[k / VARS][k % VARS] * slope[k % VARS][k / VARS])));
    }
    free(state);
}

void state_source_create(struct scheme *scheme) {
    const struct sources *sources = scheme->physics->sources;
    if (!sources && !scheme->problem->axisymmetric)
        return;
    const int degree = scheme->element.degree;
    struct state_source *source = NEW_OWNED(scheme, scheme->state_source, 1);
    for (int d = 0; d <= degree; d++) {
        cell_rule_init(&source->rule[d], 0, 2 * d);
        const size_t points = d > 0 || degree == 0 ? source->rule[d].count : 0;
        source->first[d + 1] =
            source->first[d] + points * scheme->layout.width * sources_rows(sources);
    }
    NEW_OWNED(scheme, source->places, scheme->layout.blocks * source->first[degree + 1]);
    if (sources)
        NEW_OWNED(scheme, source->response, scheme->mesh->owned);
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->cells))
    for (int32_t block = 0; block < scheme->layout.blocks; block++) {
        for (int d = degree > 0; d <= degree; d++)
            place_block(scheme, block, d);
        if (sources)
            measure_response(scheme, block);
    }
}

/* Adds each cell's response to 1 / its step. */
void state_source_shorten_steps(const struct scheme *scheme, int level) {
    const double *response = scheme->state_source ? scheme->state_source->response : NULL;
    const double step_per_crossing = scheme->timing.cfl / (2 * scheme->element.degree + 1);
    for (int32_t cell = 0; response && cell < scheme->mesh->owned; cell++) {
        const double crossing = scheme->timing.crossing[scheme->layout.slot_of[cell]];
        if (response[cell] > 0 && level_of(scheme, cell) == level && crossing > 0)
            raise_speed(scheme, cell,
                        *geometry_of(scheme, cell, SIZE) *
                            (1 / crossing + step_per_crossing * response[cell]));
    }
}

void scheme_sources_at(const struct scheme *scheme, size_t count, const double *x, const double *y,
                       double time, const double *const state[VARS], double *const rate[VARS],
                       const double *weight, double gain[VARS]) {
    SCOPED double *places = keep_places(scheme, count, x, y, 0);
    sum_sources(scheme, count, places, time, state, rate, weight, 1, (double(*)[VARS])gain);
}
