/* Work on one cell at a time, at boundaries and between clusters. Vectors run over points here. */
#ifndef DG_KERNEL_CELLS_H
#define DG_KERNEL_CELLS_H

#include "dg/kernel/predictor.h"

static void evaluate(const double (*terms)[VARS], const struct point_set *set, int times,
                     const double *tau, double *const out[VARS], size_t at) {
    _Alignas(32) row mode[MAX_TIMES][MODES];
    for (int g = 0; g < times; g++)
        modes_at_time(terms, tau[g], mode[g]);
    for (int g = 0; g < times; g++, at += set->count)
        for (int p = 0; p < set->count; p += WIDTH) {
            lanes state[VARS];
            state_at_points(MODES, mode[g], set, p, state);
            FOR_UNROLLED (int v = 0; v < VARS; v++)
                *(unaligned_lanes *)(out[v] + at + p) = state[v];
        }
}

static void average(const double *const in[VARS], size_t at, int points, int times,
                    const double *weight, double (*out)[VARS]) {
    for (int p = 0; p < points; p += WIDTH) {
        lanes sum[VARS] = {EMPTY_SUM, EMPTY_SUM, EMPTY_SUM, EMPTY_SUM};
        for (int g = 0; g < times; g++) {
            FOR_UNROLLED (int v = 0; v < VARS; v++)
                sum[v] += weight[g] * *(const unaligned_lanes *)(in[v] + at + g * points + p);
        }
        _Alignas(32) row rows[WIDTH];
        store_rows(sum, (double *)rows, VARS);
        FOR_UNROLLED (int i = 0; i < WIDTH; i++)
            if (p + i < points)
                ((row *)out)[p + i] = rows[i];
    }
}

static void trace(const double (*terms)[VARS], const struct point_set *set, int side,
                  const double *tau, double *record) {
    FOR_ROLLED (int g = 0; g < INTERFACE_TIMES(DEGREE); g++) {
        _Alignas(32) row mode[MODES];
        modes_at_time(terms, tau[g], mode);
        FOR_UNROLLED (int p = 0; p < POINTS; p++) {
            row sum = mode[0];
            FOR_UNROLLED (int i = 1; i < MODES; i++)
                sum += set->modes[i * PADDED(POINTS) + p] * mode[i];
            ((row *)record)[g * POINTS + (side ? POINTS - 1 - p : p)] = sum;
        }
    }
}

static void integrate(const struct point_set *set, const double (*values)[VARS], double scale,
                      double (*sum)[VARS]) {
    row total[MODES];
    FOR_UNROLLED (int i = 0; i < MODES; i++)
        total[i] = ((row *)sum)[i];
    const int stride = PADDED(set->count);
    for (int p = 0; p < set->count; p++) {
        const row value = ((const row *)values)[p] * (scale * set->weight[p]);
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            total[i] += set->modes[i * stride + p] * value;
    }
    FOR_UNROLLED (int i = 0; i < MODES; i++)
        ((row *)sum)[i] = total[i];
}

/* The weighted mean fluxes in the directions A and B at one vector of points, as rows. */
INLINE void mean_fluxes(const struct scheme *scheme, row mode[TIMES][MODES],
                        const struct point_set *set, int first, const double metric[METRIC],
                        row out[2][WIDTH]) {
    lanes mean[FIELDS];
    FOR_UNROLLED (int f = RHO_U; f < FIELDS; f++)
        mean[f] = EMPTY_SUM;
    FOR_ROLLED (int g = 0; g < scheme->element.times; g++) {
        lanes field[FIELDS];
        state_at_points(MODES, mode[g], set, first, field);
        euler_fluxes(field, scheme->model.gamma);
        FOR_UNROLLED (int f = RHO_U; f < FIELDS; f++)
            mean[f] += scheme->element.time_weight[g] * field[f];
    }
    const lanes weight = *(const lanes *)(set->weight + first);
    FOR_UNROLLED (int d = 0; d < 2; d++) {
        const lanes x = weight * metric[2 * d], y = weight * metric[2 * d + 1];
        lanes flux[VARS];
        FOR_UNROLLED (int v = 0; v < VARS; v++)
            flux[v] = x * mean[FLUX_OF[v]] + y * mean[FLUX_OF[v] + 1];
        store_rows(flux, (double *)out[d], VARS);
    }
}

static void volume(const struct scheme *scheme, const double (*terms)[VARS],
                   const struct point_set *set, const double metric[METRIC], double (*sum)[VARS]) {
    _Alignas(32) row mode[TIMES][MODES];
    struct directed moments = {0};
    FOR_ROLLED (int g = 0; g < scheme->element.times; g++)
        modes_at_time(terms, scheme->element.time[g], mode[g]);
    for (int first = 0; first < set->count; first += WIDTH) {
        _Alignas(32) row flux[2][WIDTH];
        mean_fluxes(scheme, mode, set, first, metric, flux);
        FOR_ROLLED (int p = 0; p < WIDTH; p++)
            add_moments(set, first + p, &flux[0][p], &flux[1][p], &moments);
    }
    add_against_gradients(&moments, sum);
}

static void multiply(const double *matrix, const double (*in)[VARS], double (*out)[VARS]) {
    row total[MODES] = {0};
    FOR_ROLLED (int j = 0; j < MODES; j++) {
        FOR_UNROLLED (int i = 0; i < MODES; i++)
            total[i] += matrix[j * MODES + i] * ((const row *)in)[j];
    }
    FOR_UNROLLED (int i = 0; i < MODES; i++)
        ((row *)out)[i] = total[i];
}

#endif
