/* From polynomials to subcell states, and back. */
#include "mood.h"

/* A flattened state keeps at least this share of the mean's density and pressure. */
#define FLATTENED_FLOOR 0.01
#define MOST_HALVINGS 6

RODEO_INLINE void expand(int modes, int slots, const double *mean, const double (*c)[4],
                         double (*u)[SLOTS]) {
    for (int first = 0; first < slots; first += 8) {
        double sum[4][8] = {{0}};
        for (int m = modes; m--;) {
#pragma GCC unroll 4
            for (int v = 0; v < 4; v++)
#pragma omp simd
                for (int i = 0; i < 8; i++)
                    sum[v][i] += c[m][v] * mean[m * slots + first + i];
        }
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
#pragma omp simd
            for (int i = 0; i < 8; i++)
                u[v][first + i] = sum[v][i];
    }
}
RODEO_VARIANTS(expand,
               (int modes, int slots, const double *mean, const double (*c)[4], double (*u)[SLOTS]),
               (modes, slots, mean, c, u));

void subcell_means(const struct mood *mood, int32_t cell, const double (*modes)[4],
                   double (*u)[SLOTS]) {
    expand_variants[mood->host->isa](mood->modes, mood->slots, transfer_of(mood, cell)->mean, modes,
                                     u);
}

/* A state that is not finite counts as one of negative pressure. */
RODEO_INLINE void bound(int slots, double gamma, const double (*u)[SLOTS], struct range *range) {
    struct range lanes;
    double low[2][8], high[2][8];
#pragma omp simd
    for (int i = 0; i < 8; i++) {
        low[0][i] = low[1][i] = INFINITY;
        high[0][i] = high[1][i] = 0;
    }
    for (int first = 0; first < slots; first += 8)
#pragma omp simd
        for (int i = 0; i < 8; i++) {
            const int s = first + i;
            const double rho = u[0][s], raw = pressure_of(gamma, rho, u[1][s], u[2][s], u[3][s]);
            const double p = rho + raw < INFINITY ? raw : -1;
            low[0][i] = smaller(rho, low[0][i]);
            low[1][i] = smaller(p, low[1][i]);
            high[0][i] = larger(rho, high[0][i]);
            high[1][i] = larger(p, high[1][i]);
        }
    for (int q = 0; q < 2; q++) {
        lanes.low[q] = low[q][0];
        lanes.high[q] = high[q][0];
#pragma GCC unroll 8
        for (int i = 1; i < 8; i++) {
            lanes.low[q] = smaller(low[q][i], lanes.low[q]);
            lanes.high[q] = larger(high[q][i], lanes.high[q]);
        }
    }
    *range = lanes;
}
RODEO_VARIANTS(bound, (int slots, double gamma, const double (*u)[SLOTS], struct range *range),
               (slots, gamma, u, range));

bool subcell_range(const struct mood *mood, const double (*u)[SLOTS], struct range *range) {
    bound_variants[mood->host->isa](mood->slots, mood->gamma, u, range);
    return range->low[0] > 0 && range->low[1] > 0;
}

/* The four sums over slots of weight * (u - offset). */
RODEO_INLINE void weigh(int slots, const double *weight, const double (*u)[SLOTS],
                        const double offset[4], double out[4]) {
    double sum[4][8] = {{0}};
    for (int first = 0; first < slots; first += 8) {
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
#pragma omp simd
            for (int i = 0; i < 8; i++)
                sum[v][i] += weight[first + i] * (u[v][first + i] - offset[v]);
    }
#pragma GCC unroll 4
    for (int v = 0; v < 4; v++)
        out[v] = ((sum[v][0] + sum[v][4]) + (sum[v][2] + sum[v][6])) +
                 ((sum[v][1] + sum[v][5]) + (sum[v][3] + sum[v][7]));
}

/* Sums of differences keep a uniform state exactly. Row 0 gets the cell's mean. */
RODEO_INLINE void fit(int modes, int slots, const double *matrix, const double (*u)[SLOTS],
                      double (*c)[4]) {
    double mean[4] = {u[0][0], u[1][0], u[2][0], u[3][0]};
    weigh(slots, matrix, u, mean, c[0]);
    for (int v = 0; v < 4; v++)
        mean[v] = c[0][v] += mean[v];
    for (int m = 1; m < modes; m++)
        weigh(slots, matrix + m * slots, u, mean, c[m]);
}
RODEO_VARIANTS(fit,
               (int modes, int slots, const double *matrix, const double (*u)[SLOTS],
                double (*c)[4]),
               (modes, slots, matrix, u, c));

/* Turns row 0 from the mean over cell and gap into mode 0, with gentler slopes if need be. */
static void centre_on_triangle(const struct mood *mood, const struct transfer *transfer,
                               const double (*u)[SLOTS], double (*modes)[4]) {
    const double mean[4] = {modes[0][0], modes[0][1], modes[0][2], modes[0][3]};
    struct range range;
    subcell_range(mood, u, &range);
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
        const double scale = halvings == 0 ? 1 : halvings < MOST_HALVINGS ? 0.5 : 0;
        for (int v = 0; v < 4; v++) {
            modes[0][v] = mean[v];
            for (int m = 1; m < mood->modes; m++) {
                modes[m][v] *= scale;
                modes[0][v] -= transfer->moment[m] * modes[m][v];
            }
        }
        if (is_sound(mood, modes[0], &range))
            return;
    }
}

void give_states(const struct mood *mood, int32_t cell, const double (*u)[SLOTS],
                 double (*subcells)[4], double (*modes)[4]) {
    const struct transfer *transfer = transfer_of(mood, cell);
    for (int s = 0; s < mood->subcells; s++)
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
            subcells[mood->subcell_at[s]][v] = u[v][s];
    fit_variants[mood->host->isa](mood->modes, mood->slots, transfer->fit, u, modes);
    if (mood->wall[cell])
        centre_on_triangle(mood, transfer, u, modes);
}

static void scale_about(const struct mood *mood, const double mean[4], double value, double least,
                        double (*u)[SLOTS]) {
    if (least >= FLATTENED_FLOOR * value)
        return;
    const double scale = (1 - FLATTENED_FLOOR) * value / (value - least);
    for (int v = 0; v < 4; v++)
        for (int s = 0; s < mood->slots; s++)
            u[v][s] = mean[v] + scale * (u[v][s] - mean[v]);
}

/* Density is linear in the state, and pressure is concave once density is positive. */
bool flatten(const struct mood *mood, int32_t cell, double (*u)[SLOTS]) {
    double mean[1][4];
    fit_variants[mood->host->isa](1, mood->slots, transfer_of(mood, cell)->fit, u, mean);
    const double value[2] = {mean[0][0], pressure(mood, mean[0])};
    if (!(value[0] > 0 && value[1] > 0))
        return false;
    struct range range;
    for (int q = 0; q < 2; q++) {
        subcell_range(mood, u, &range);
        scale_about(mood, mean[0], value[q], range.low[q], u);
    }
    return subcell_range(mood, u, &range);
}

void previous_states(const struct mood *mood, int32_t cell, double (*u)[SLOTS],
                     struct range *range) {
    const double(*held)[4] = mood->subcell_host->previous(mood->subcell_host, cell);
    if (held) {
        for (int s = 0; s < mood->slots; s++)
#pragma GCC unroll 4
            for (int v = 0; v < 4; v++)
                u[v][s] = held[mood->subcell_at[s]][v];
    } else {
        double modes[RODEO_MAX_MODES][4];
        mood->limiter->previous(mood->limiter, cell, modes);
        subcell_means(mood, cell, modes, u);
    }
    if (!subcell_range(mood, u, range) && flatten(mood, cell, u))
        subcell_range(mood, u, range);
}
