/* Which candidates are troubled: those whose subcell means of density or pressure leave the range
 * that the cell and its vertex neighbours had before the step, unless the flow there is smooth.
 *
 * The tests run from cheap to dear, and a cell passes at the first that clears it. */
#ifndef MOOD_DETECT_H
#define MOOD_DETECT_H

#include "shocks.h"
#include "states.h"

#include <string.h>

/* Smooth flow moves a fraction of a subcell in a step, so it leaves its range by far less. */
#define SMOOTH_GROWTH 0.25

/* Of a finding. */
enum { UNKNOWN, BEING_WRITTEN, KNOWN };

static void survey(const struct mood *mood, const rodeo_limiter_batch *batch) {
    pair *mean = mood->mean;
    struct findings *findings = mood->findings;
    for (int first = 0; first < RODEO_LANES; first += WIDTH) {
        const int32_t *cell = batch->cell + first, *place = batch->place + first;
        lanes u[4], w[4];
        EACH (v, 4)
            u[v] = LANES(batch->mean[v] + first);
        primitives(mood->gamma, u, w);
        const union pairs values = paired(w[0], w[3]);
        EACH (lane, WIDTH)
            if (cell[lane] >= 0) {
                mean[place[lane]] = PAIR_AT(values, lane);
                memset(&findings[place[lane]], 0, sizeof *findings);
            }
    }
}

/* Two threads may both work a thing out; they get the same, and one of them keeps it. */
RODEO_INLINE bool is_known(atomic_uchar *state) {
    return atomic_load_explicit(state, memory_order_acquire) == KNOWN;
}

RODEO_INLINE void keep(atomic_uchar *state, pair *place, const pair *value, int count) {
    unsigned char expected = UNKNOWN;
    if (!atomic_compare_exchange_strong(state, &expected, BEING_WRITTEN))
        return;
    EACH (i, count)
        place[i] = value[i];
    atomic_store_explicit(state, KNOWN, memory_order_release);
}

static struct range find_range(const struct mood *mood, int32_t place) {
    const int32_t cell = mood->note[place].cell;
    const double(*held)[4] = held_by(mood, cell);
    struct range range =
        held ? range_of_states(mood, held)
             : range_of_modes(mood, cell, previous_modes(mood, cell), mood->limiter->stride);
    if (!held && !is_physical(range)) {
        ALIGNED double rows[SLOTS][4];
        expand_previous(mood, cell, rows);
        range = range_of_states(mood, rows);
    }
    keep(&mood->findings[place].range_is, (pair *)&mood->range[place],
         (pair[]){range.low, range.high}, 2);
    return range;
}

RODEO_INLINE struct range joined(struct range a, struct range b) {
    return (struct range){lesser_pair(b.low, a.low), greater_pair(b.high, a.high)};
}

RODEO_INLINE struct range with_value(struct range range, pair value) {
    return joined(range, (struct range){value, value});
}

RODEO_INLINE struct range with_subcells(const struct mood *mood, struct range range,
                                        int32_t place) {
    return joined(range, is_known(&mood->findings[place].range_is) ? mood->range[place]
                                                                   : find_range(mood, place));
}

static pair value_at_corner(const struct mood *mood, int32_t cell, int corner) {
    const int32_t place = mood->limiter->place[cell];
    if (is_known(&mood->findings[place].corners_are))
        return mood->corners[place][corner];
    const double *modes = previous_modes(mood, cell);
    pair value[RODEO_LANES];
    for (int first = 0; first < 3; first += WIDTH) {
        lanes u[4], w[4];
        evaluate(mood->modes, modes, mood->limiter->stride, (const double *)mood->at_corner + first,
                 RODEO_LANES, u);
        primitives(mood->gamma, u, w);
        const union pairs values = paired(w[0], w[3]);
        EACH (lane, WIDTH)
            value[first + lane] = PAIR_AT(values, lane);
    }
    keep(&mood->findings[place].corners_are, mood->corners[place], value, 3);
    return value[corner];
}

/* Every margin is a share of a local value, so units do not matter. Margins add up from step to
 * step, so one that suits the dense side of a jump would empty its light side. NaN fails. */
RODEO_INLINE bool is_within(const struct mood *mood, struct range now, struct range old,
                            double share) {
    const pair width = old.high - old.low, least = share * old.low;
    const pair above = greater_pair(least, mood->relative * width);
    const pair below = greater_pair(least, mood->relative * lesser_pair(width, old.low));
    const __auto_type within = (now.low >= greater_pair(old.low - below, mood->floor * old.low)) &
                               (now.high <= old.high + above);
    return within[0] & within[1];
}

/* The wider of a range's two intervals, each times its `scale`. */
RODEO_INLINE double scaled_width(struct range range, pair scale) {
    const pair width = (range.high - range.low) * scale;
    return larger(width[0], width[1]);
}

/* Where the flow is resolved, the polynomials round a vertex agree far better than the flow varies:
 * to order M + 1, against 1 or 2. At a discontinuity and in its wiggles, the two are alike. */
static bool is_smooth(const struct mood *mood, int32_t cell, struct range now, struct range old) {
    const rodeo_mesh *mesh = mood->mesh;
    const pair scale = 1 / old.low;
    const double variation = smaller(scaled_width(old, scale), 1);
    if (mood->smoothness == 0 || !is_within(mood, now, old, SMOOTH_GROWTH * variation))
        return false;
    for (int c = 0; c < 3; c++) {
        const int32_t vertex = mesh->vertex[mesh->corner[cell][c]];
        struct range values = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
        for (int32_t i = mesh->ring_first[vertex]; i < mesh->ring_first[vertex + 1]; i++) {
            const int32_t *node = mesh->corner[mesh->ring[i]];
            const int corner = mesh->vertex[node[0]] == vertex   ? 0
                               : mesh->vertex[node[1]] == vertex ? 1
                                                                 : 2;
            values = with_value(values, value_at_corner(mood, mesh->ring[i], corner));
            if (scaled_width(values, scale) > mood->smoothness * variation)
                return false;
        }
    }
    return true;
}

RODEO_INLINE const int32_t *near_to(const struct mood *mood, int32_t place) {
    return mood->near + 4 * (size_t)mood->note[place].first_near;
}

/* `old` starts as the range of the means nearby, and grows by their subcells' only as needed. */
static bool subcells_pass(const struct mood *mood, int32_t place, const double *modes,
                          struct range old) {
    const struct note *note = &mood->note[place];
    const struct range now = range_of_modes(mood, note->cell, modes, RODEO_LANES);
    const double mode[4] = {modes[0], modes[RODEO_LANES], modes[2 * RODEO_LANES],
                            modes[3 * RODEO_LANES]};
    if (!is_physical(now) || (note->has_wall && !is_sound(mood, mode, now)))
        return false;
    if (is_within(mood, now, old, mood->absolute))
        return true;
    old = with_subcells(mood, old, place);
    for (const int32_t *near = near_to(mood, place); near < near_to(mood, place + 1); near += 4) {
        if (is_within(mood, now, old, mood->absolute))
            return true;
        EACH (j, 4)
            old = with_subcells(mood, old, near[j]);
    }
    return is_within(mood, now, old, mood->absolute) || is_smooth(mood, note->cell, now, old);
}

RODEO_INLINE struct range range_of_means(const struct mood *mood, int32_t place) {
    struct range range = {mood->mean[place], mood->mean[place]};
    for (const int32_t *near = near_to(mood, place); near < near_to(mood, place + 1); near += 4) {
        pair mean[4];
        EACH (j, 4)
            mean[j] = mood->mean[near[j]];
        range = joined(range, joined(with_value((struct range){mean[0], mean[0]}, mean[1]),
                                     with_value((struct range){mean[2], mean[2]}, mean[3])));
    }
    return range;
}

RODEO_INLINE bool passes(const struct mood *mood, int32_t place, const double *modes,
                         struct range bounds) {
    const struct range near = range_of_means(mood, place);
    if (mood->shock > 0 && near.high[1] - near.low[1] > mood->shock * near.low[1] &&
        is_at_shock(mood, place, near_to(mood, place)))
        return false;
    return (!mood->note[place].has_wall && is_within(mood, bounds, near, mood->absolute)) ||
           subcells_pass(mood, place, modes, near);
}

/* For the cells in the lanes from `first` on, ranges that hold their subcell means, unless they
 * have gaps. In the frame of the mean flow, a change d of the state adds to the internal energy
 * exactly d[3] - |(d[1], d[2])|^2 / (2 rho). Each d[v] is at most the sum of its modes' peaks. */
RODEO_INLINE struct ranges bound_candidates(const struct mood *mood,
                                            const double (*modes)[4][RODEO_LANES], int first) {
    lanes c[4], mean[4], most[4] = {{0}};
    EACH (v, 4)
        c[v] = LANES(modes[0][v] + first);
    primitives(mood->gamma, c, mean);
    const lanes u = mean[1], v = mean[2], kinetic = 0.5 * (u * u + v * v);
    for (int m = 1; m < mood->modes; m++) {
        EACH (q, 4)
            c[q] = LANES(modes[m][q] + first);
        const lanes d[4] = {c[0], c[1] - u * c[0], c[2] - v * c[0],
                            c[3] + kinetic * c[0] - u * c[1] - v * c[2]};
        EACH (q, 4)
            most[q] += mood->peak[m] * size_of(d[q]);
    }
    const lanes least = mean[0] - most[0];
    const lanes motion = 0.5 * (most[1] * most[1] + most[2] * most[2]) / least;
    return (struct ranges){{least, mean[3] - RODEO_PRESSURE(mood->gamma, most[3] + motion)},
                           {mean[0] + most[0], mean[3] + RODEO_PRESSURE(mood->gamma, most[3])}};
}

/* The lanes are cells. Those that stay within the margin of their own mean need no more. */
static void limit(const struct mood *mood, const rodeo_limiter_batch *batch) {
    const double least = larger(1 - mood->absolute, mood->floor), most = 1 + mood->absolute;
    for (int first = 0; first < RODEO_LANES; first += WIDTH) {
        const int32_t *cell = batch->cell + first, *place = batch->place + first;
        ALIGNED double old[2][WIDTH];
        unsigned present = 0, plain = 0;
        EACH (lane, WIDTH) {
            EACH (q, 2)
                old[q][lane] = mood->mean[place[lane]][q];
            present |= (unsigned)(cell[lane] >= 0) << lane;
            plain |= (unsigned)!mood->note[place[lane]].has_wall << lane;
        }
        const struct ranges now = bound_candidates(mood, batch->modes, first);
        unsigned still = plain;
        EACH (q, 2)
            still &= bits(is_at_most(least * LANES(old[q]), now.low[q]) &
                          is_at_most(now.high[q], most * LANES(old[q])));
        if (!(present & ~still))
            continue;
        const union pairs low = paired(now.low[0], now.low[1]);
        const union pairs high = paired(now.high[0], now.high[1]);
        for (unsigned left = present & ~still; left; left &= left - 1) {
            const unsigned lane = __builtin_ctz(left);
            batch->troubled[first + lane] =
                !passes(mood, place[lane], (const double *)batch->modes + first + lane,
                        (struct range){PAIR_AT(low, lane), PAIR_AT(high, lane)});
        }
    }
}

#endif
