/* Which candidates are troubled: those whose subcell means of density or pressure leave the range
 * that the cell and its vertex neighbours had before the step, unless the flow there is smooth.
 *
 * The tests run from cheap to dear, and a cell passes at the first that clears it. */
#include "mood.h"

/* Smooth flow moves a fraction of a subcell in a step, so it leaves its range by far less. */
#define SMOOTH_GROWTH 0.25

/* For each cell in the lanes, a range that holds its subcell means. */
struct bounds {
    ALIGNED double low[2][RODEO_LANES], high[2][RODEO_LANES];
};

RODEO_INLINE void note_means(const struct mood *mood, const rodeo_limiter_batch *batch) {
    const double(*mean)[RODEO_LANES] = batch->mean;
    double p[RODEO_LANES];
#pragma omp simd
    for (int i = 0; i < RODEO_LANES; i++)
        p[i] = pressure_of(mood->gamma, mean[0][i], mean[1][i], mean[2][i], mean[3][i]);
    for (int i = 0; i < RODEO_LANES; i++) {
        const int32_t cell = batch->cell[i];
        if (cell < 0)
            continue;
        mood->mean[cell][0] = mean[0][i];
        mood->mean[cell][1] = p[i];
        atomic_store_explicit(&mood->range_is[cell], UNKNOWN, memory_order_relaxed);
    }
}
RODEO_VARIANTS(note_means, (const struct mood *mood, const rodeo_limiter_batch *batch),
               (mood, batch));

void mood_survey(void *self, const rodeo_limiter_batch *batch) {
    const struct mood *mood = self;
    note_means_variants[mood->host->isa](mood, batch);
}

/* In the frame of the mean flow, a change d of the state adds to the internal energy exactly
 * d[3] - |(d[1], d[2])|^2 / (2 rho). Each d[v] is at most the sum of its modes' peaks. */
RODEO_INLINE void bound_candidates(const struct mood *mood, const double (*c)[4][RODEO_LANES],
                                   struct bounds *out) {
    ALIGNED double u[RODEO_LANES], v[RODEO_LANES], most[4][RODEO_LANES] = {{0}};
#pragma omp simd
    for (int i = 0; i < RODEO_LANES; i++) {
        const double volume = 1 / c[0][0][i];
        u[i] = volume * c[0][1][i];
        v[i] = volume * c[0][2][i];
    }
    for (int m = 1; m < mood->modes; m++) {
        const double peak = mood->peak[m];
#pragma omp simd
        for (int i = 0; i < RODEO_LANES; i++) {
            const double rho = c[m][0][i], x = c[m][1][i], y = c[m][2][i];
            const double heat =
                c[m][3][i] - u[i] * (x - 0.5 * u[i] * rho) - v[i] * (y - 0.5 * v[i] * rho);
            most[0][i] += peak * fabs(rho);
            most[1][i] += peak * fabs(x - u[i] * rho);
            most[2][i] += peak * fabs(y - v[i] * rho);
            most[3][i] += peak * fabs(heat);
        }
    }
    const double factor = RODEO_PRESSURE(mood->gamma, 1);
#pragma omp simd
    for (int i = 0; i < RODEO_LANES; i++) {
        const double heat = c[0][3][i] - 0.5 * (u[i] * c[0][1][i] + v[i] * c[0][2][i]);
        const double least = c[0][0][i] - most[0][i];
        const double motion = 0.5 * (most[1][i] * most[1][i] + most[2][i] * most[2][i]) / least;
        out->low[0][i] = least;
        out->high[0][i] = c[0][0][i] + most[0][i];
        out->low[1][i] = factor * (heat - most[3][i] - motion);
        out->high[1][i] = factor * (heat + most[3][i]);
    }
}
RODEO_VARIANTS(bound_candidates,
               (const struct mood *mood, const double (*c)[4][RODEO_LANES], struct bounds *out),
               (mood, c, out));

RODEO_INLINE void widen(struct range *range, const double low[2], const double high[2]) {
#pragma omp simd
    for (int q = 0; q < 2; q++) {
        range->low[q] = smaller(low[q], range->low[q]);
        range->high[q] = larger(high[q], range->high[q]);
    }
}

/* Every margin is a share of a local value, so units do not matter. Margins add up from step to
 * step, so one that suits the dense side of a jump would empty its light side. NaN fails. */
RODEO_INLINE bool is_within(const struct mood *mood, const struct range *now,
                            const struct range *old, double share) {
    bool within = true;
#pragma GCC unroll 2
    for (int q = 0; q < 2; q++) {
        const double low = old->low[q], high = old->high[q];
        const double above = larger(share * low, mood->relative * (high - low));
        const double below = larger(share * low, mood->relative * smaller(high - low, low));
        within &= (now->low[q] >= larger(low - below, mood->floor * low)) &
                  (now->high[q] <= high + above);
    }
    return within;
}

RODEO_INLINE struct range range_of_means(const struct mood *mood, int32_t cell) {
    const rodeo_mesh *mesh = mood->mesh;
    struct range range = {{INFINITY, INFINITY}, {0, 0}};
    for (int c = 0; c < 3; c++) {
        const int32_t *first = mesh->ring_first + mesh->vertex[mesh->corner[cell][c]];
        for (int32_t i = first[0]; i < first[1]; i++)
            widen(&range, mood->mean[mesh->ring[i]], mood->mean[mesh->ring[i]]);
    }
    return range;
}

/* Two threads may both work a range out; they get the same, and one of them keeps it. */
static void widen_by_subcells(const struct mood *mood, int32_t cell, struct range *range) {
    struct range own;
    if (atomic_load_explicit(&mood->range_is[cell], memory_order_acquire) == KNOWN) {
        own = mood->range[cell];
    } else {
        ALIGNED double u[4][SLOTS];
        previous_states(mood, cell, u, &own);
        unsigned char expected = UNKNOWN;
        if (atomic_compare_exchange_strong(&mood->range_is[cell], &expected, BEING_WRITTEN)) {
            mood->range[cell] = own;
            atomic_store_explicit(&mood->range_is[cell], KNOWN, memory_order_release);
        }
    }
    widen(range, own.low, own.high);
}

static void widen_by_corner(const struct mood *mood, int32_t cell, int32_t vertex,
                            struct range *range) {
    int c = 0;
    while (mood->mesh->vertex[mood->mesh->corner[cell][c]] != vertex)
        c++;
    double modes[RODEO_MAX_MODES][4], u[4] = {0};
    mood->limiter->previous(mood->limiter, cell, modes);
    for (int m = 0; m < mood->modes; m++)
        for (int v = 0; v < 4; v++)
            u[v] += mood->corner_modes[c][m] * modes[m][v];
    const double value[2] = {u[0], pressure(mood, u)};
    widen(range, value, value);
}

/* The wider of a range's two intervals, each as a share of its value in `scale`. */
static double relative_width(const struct range *range, const double scale[2]) {
    return larger((range->high[0] - range->low[0]) / scale[0],
                  (range->high[1] - range->low[1]) / scale[1]);
}

/* Where the flow is resolved, the polynomials round a vertex agree far better than the flow varies:
 * to order M + 1, against 1 or 2. At a discontinuity and in its wiggles, the two are alike. */
static bool is_smooth(const struct mood *mood, int32_t cell, const struct range *now,
                      const struct range *old) {
    const rodeo_mesh *mesh = mood->mesh;
    const double variation = smaller(relative_width(old, old->low), 1);
    if (mood->smoothness == 0 || !is_within(mood, now, old, SMOOTH_GROWTH * variation))
        return false;
    for (int c = 0; c < 3; c++) {
        const int32_t vertex = mesh->vertex[mesh->corner[cell][c]];
        struct range values = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
        for (int32_t i = mesh->ring_first[vertex]; i < mesh->ring_first[vertex + 1]; i++) {
            widen_by_corner(mood, mesh->ring[i], vertex, &values);
            if (relative_width(&values, old->low) > mood->smoothness * variation)
                return false;
        }
    }
    return true;
}

static bool subcells_pass(const struct mood *mood, const rodeo_limiter_batch *batch, int lane,
                          struct range old) {
    const rodeo_mesh *mesh = mood->mesh;
    const int32_t cell = batch->cell[lane];
    double modes[RODEO_MAX_MODES][4];
    for (int m = 0; m < mood->modes; m++)
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
            modes[m][v] = batch->modes[m][v][lane];
    ALIGNED double u[4][SLOTS];
    struct range now;
    subcell_means(mood, cell, modes, u);
    const double(*first_mode)[RODEO_LANES] = batch->modes[0];
    const double mode[4] = {first_mode[0][lane], first_mode[1][lane], first_mode[2][lane],
                            first_mode[3][lane]};
    if (!subcell_range(mood, u, &now) || !is_sound(mood, mode, &now))
        return false;
    if (is_within(mood, &now, &old, mood->absolute))
        return true;
    widen_by_subcells(mood, cell, &old);
    for (int c = 0; c < 3; c++) {
        if (is_within(mood, &now, &old, mood->absolute))
            return true;
        const int32_t *first = mesh->ring_first + mesh->vertex[mesh->corner[cell][c]];
        for (int32_t i = first[0]; i < first[1]; i++)
            widen_by_subcells(mood, mesh->ring[i], &old);
    }
    return is_within(mood, &now, &old, mood->absolute) || is_smooth(mood, cell, &now, &old);
}

static bool passes(const struct mood *mood, const rodeo_limiter_batch *batch, int lane,
                   const struct bounds *bounds) {
    const int32_t cell = batch->cell[lane];
    const double *mean = mood->mean[cell];
    const struct range now = {{bounds->low[0][lane], bounds->low[1][lane]},
                              {bounds->high[0][lane], bounds->high[1][lane]}};
    const struct range own = {{mean[0], mean[1]}, {mean[0], mean[1]}};
    const bool bounded = !mood->wall[cell]; /* the peaks are those of a plain triangle */
    if (bounded && is_within(mood, &now, &own, mood->absolute))
        return true;
    const struct range near = range_of_means(mood, cell);
    if (mood->shock > 0 && near.high[1] - near.low[1] > mood->shock * near.low[1] &&
        is_at_shock(mood, cell))
        return false;
    return (bounded && is_within(mood, &now, &near, mood->absolute)) ||
           subcells_pass(mood, batch, lane, near);
}

void mood_limit(const void *self, const rodeo_limiter_batch *batch) {
    const struct mood *mood = self;
    struct bounds bounds;
    bound_candidates_variants[mood->host->isa](mood, batch->modes, &bounds);
    for (int lane = 0; lane < RODEO_LANES; lane++)
        if (batch->cell[lane] >= 0)
            batch->troubled[lane] = !passes(mood, batch, lane, &bounds);
}
