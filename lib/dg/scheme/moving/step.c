/* The step of the cells whose patches move. */
#include "dg/scheme/moving/parts.h"

/* Of a stable step. The velocity in a shorter one is round-off. */
#define NO_STEP 1e-11

static void find_instants(const struct scheme *scheme) {
    struct moving *moving = scheme->moving;
    const struct substep *substep = &scheme->layout.cluster[0].substep;
    const int32_t boundaries = scheme->mesh->boundaries;
    moving->per_step = substep->step > NO_STEP * scheme->timing.time_step ? 1 / substep->step : 0;
    memcpy(moving->at[0].pose, moving->bodies->pose, boundaries * sizeof(struct pose));
    for (int k = 0; k < moving->instants; k++) {
        if (k > 0)
            bodies_place(moving->bodies, substep->start, moving->tau[k] * substep->step,
                         moving->at[k].pose);
        placement_set(moving->at[k].placement, moving->at[k].pose);
    }
    for (int g = 0; g < scheme->element.times; g++)
        for (int32_t b = 0; b < boundaries; b++) {
            vec shift[MOST_INSTANTS], angle[MOST_INSTANTS];
            for (int k = 0; k < moving->instants; k++) {
                shift[k] = moving->at[k].pose[b].shift;
                angle[k] = (vec){moving->at[k].pose[b].angle, 0};
            }
            moving->at[g + 1].velocity[b] = (struct pose){velocity_at(moving, g, shift, 1),
                                                          velocity_at(moving, g, angle, 1)[0]};
        }
}

static void add_rates(const struct scheme *scheme, const struct quadrature *over,
                      const double (*rate)[GAP_POINTS], struct mover_step *work) {
    _Alignas(64) double rows[GAP_POINTS][VARS];
    for (int i = 0; i < VARS * over->set.count; i++)
        rows[i / VARS][i % VARS] = rate[i % VARS][i / VARS];
    scheme->kernels->integrate(&over->set, rows, work->step, work->sum);
}

static void add_plain_source(const struct scheme *scheme, const struct quadrature *over, double tau,
                             struct mover_step *work) {
    _Alignas(64) double time[GAP_POINTS], rate[VARS][GAP_POINTS];
    for (int p = 0; p < over->set.count; p++)
        time[p] = time_at(scheme, 0, tau);
    plain_source_evaluate(scheme->physics, over->set.count, over->x, over->y, time,
                          (double *const[VARS])BY_VARIABLE(rate));
    add_rates(scheme, over, rate, work);
}

static void add_state_sources(const struct scheme *scheme, const struct quadrature *over,
                              double tau, struct mover_step *work) {
    _Alignas(64) double state[VARS][GAP_POINTS + MAX_WIDTH], rate[VARS][GAP_POINTS];
    double(*gain)[VARS] = ring_gain(scheme, scheme->layout.slot_of[work->mover->merged->cell]);
    scheme->kernels->evaluate(work->terms, &over->set, 1, &tau,
                              (double *const[VARS])BY_VARIABLE(state), 0);
    scheme_sources_at(scheme, over->set.count, over->x, over->y, time_at(scheme, 0, tau),
                      (const double *const[VARS])BY_VARIABLE(state),
                      (double *const[VARS])BY_VARIABLE(rate), over->set.weight,
                      gain ? *gain : NULL);
    add_rates(scheme, over, rate, work);
}

static void add_gap_terms(const struct scheme *scheme, const rodeo_patch *patch,
                          struct mover_step *work) {
    const struct mover *mover = work->mover;
    double times_step[METRIC];
    for (int i = 0; i < METRIC; i++)
        times_step[i] = work->step * mover->metric[i];
    for (int g = 0; g < scheme->element.times; g++) {
        const struct scheme *instant = scheme->moving->at[g + 1].scheme;
        QUADRATURE_ROOM(gap, GAP_POINTS);
        place_gap(scheme, mover, patch, work->node[g + 1], scheme->element.time_weight[g], &gap);
        scheme->kernels->volume(instant, work->terms, &gap.set, times_step, work->sum);
        if (scheme->diffusion.kernels)
            scheme->diffusion.kernels->volume(instant, work->terms, &gap.set, mover->metric,
                                              work->step, work->sum);
        if (scheme->state_source)
            add_state_sources(scheme, &gap, scheme->moving->tau[g + 1], work);
        if (scheme->source)
            add_plain_source(scheme, &gap, scheme->moving->tau[g + 1], work);
    }
}

static void add_piece_terms(const struct scheme *scheme, const struct curve *piece,
                            struct mover_step *work) {
    if (piece->patch) {
        memset(moving_patch_of(scheme, piece->patch)->gift, 0, sizeof(double[GIFT]));
        for (int k = 0; k < scheme->moving->instants; k++)
            find_nodes(scheme, piece->patch, k, work->node[k]);
        add_gap_terms(scheme, piece->patch, work);
    }
    if (piece->moves) {
        (piece->patch ? add_curve_terms : add_side_terms)(scheme, piece, work);
        return;
    }
    scheme->kernels->integrate(&piece->at.set, piece->flux, -work->step, work->sum);
    if (scheme->diffusion.kernels)
        diffusion_lift(scheme, work->mover->merged->cell, piece, work->sum);
}

/* M' (U' - mean) = M (U - mean) + the integrals, of which the kernels have those of the triangle.
 * Returns the number of ghost states that were replaced. */
static int step_cell(const struct scheme *scheme, struct mover *mover) {
    const struct merged *merged = mover->merged;
    const int n = scheme->element.modes;
    _Alignas(64) double modes[RODEO_MAX_MODES][VARS], rest[RODEO_MAX_MODES][VARS];
    _Alignas(64) double shrinkage[RODEO_MAX_MODES * RODEO_MAX_MODES];
    struct mover_step work;
    work.mover = mover;
    work.terms = kept_predictor(scheme, merged->cell);
    work.step = scheme_cell_step(scheme, merged->cell);
    work.swept = work.replaced = 0;
    scheme_get(scheme, merged->cell, modes);
    scheme_get_candidate(scheme, merged->cell, work.sum);
    memcpy(work.mean, modes[0], sizeof work.mean);
    for (int i = 0; i < n; i++)
        for (int v = 0; v < VARS; v++) {
            work.sum[i][v] -= modes[i][v];
            rest[i][v] = i ? modes[i][v] : 0;
        }
    mover->measure = scheme_ring_totals(scheme, merged->cell, modes, mover->totals);
    memset(mover->rate, 0, sizeof mover->rate);
    memset(mover->lost, 0, sizeof mover->lost);
    memset(mover->in_slivers, 0, sizeof mover->in_slivers);
    if (covered_moments(scheme, merged->cell))
        modes_sum(n, modes, covered_moments(scheme, merged->cell), mover->in_slivers);
    for (int i = 0; i < merged->pieces; i++)
        add_piece_terms(scheme, &merged->outline[i], &work);

    memcpy(shrinkage, mover->mass, (size_t)n * n * sizeof *shrinkage);
    mover_settle(scheme, mover);
    for (int i = 0; i < n * n; i++)
        shrinkage[i] -= mover->mass[i];
    scheme->kernels->multiply(shrinkage, rest, rest);
    for (int i = 0; i < n; i++)
        for (int v = 0; v < VARS; v++)
            work.sum[i][v] += rest[i][v];
    merging_add_integrals(scheme, merged->cell, work.sum, modes);
    scheme_set_candidate(scheme, merged->cell, modes);

    const double unswept = mover_measure(scheme, mover) - mover->measure - work.step * work.swept;
    for (int v = 0; v < VARS; v++) {
        mover->lost[v] -= unswept * work.mean[v];
        mover->rate[v] += unswept * work.mean[v] / work.step;
    }
    return work.replaced;
}

void moving_correct(struct scheme *scheme) {
    const struct moving *moving = scheme->moving;
    int64_t replaced = 0;
    find_instants(scheme);
    scheme->treatments->phase = FINDING_FLUXES;
#pragma omp parallel for schedule(dynamic, 8) reduction(+ : replaced)                              \
    num_threads(moving->one_thread ? 1 : TEAM(scheme, 20 * moving->count))
    for (int32_t i = 0; i < moving->count; i++)
        if (i < moving->owned)
            replaced += step_cell(scheme, &moving->mover[i]);
        else
            mover_settle(scheme, &moving->mover[i]);
    scheme->treatments->phase = IDLE;
    scheme->replaced_ghosts += replaced;
}
