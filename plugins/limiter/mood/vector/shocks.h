/* Finds shocks on the subcells of troubled cells. A polynomial cannot hold a shock, though its
 * wiggles may stay inside the shock's wide range and so pass the other tests. A standing shock
 * would then flicker between the two schemes, and shed noise. The lanes are inverted subcells. */
#ifndef MOOD_SHOCKS_H
#define MOOD_SHOCKS_H

#include "states.h"

/* In a sound wave or a shock, the jump of pressure is about density times sound speed times the
 * fall of velocity. In a vortex, it is not. */
#define LEAST_COMPRESSION 0.3

/* The `shocks` of findings. A tail is half as steep as a shock, and TAIL << e lies along edge e. */
enum { TAIL = 1, SHOCK = 16, SEARCHED = 32 };

/* Out of an inverted subcell, times the side's share of the mean length. */
RODEO_INLINE void side_normals(const struct mood *mood, int32_t cell, double normal[3][2]) {
    double axis[2][2];
    cell_axes(mood->mesh, cell, axis);
    const double edge[3][2] = {{axis[0][0], axis[0][1]},
                               {axis[1][0] - axis[0][0], axis[1][1] - axis[0][1]},
                               {-axis[1][0], -axis[1][1]}};
    double squares = 0;
    EACH (k, 3)
        squares += edge[k][0] * edge[k][0] + edge[k][1] * edge[k][1];
    const double scale = sqrt(3 / squares);
    EACH (k, 3) {
        normal[k][0] = -scale * edge[k][1];
        normal[k][1] = scale * edge[k][0];
    }
}

/* In the subcells, or with k from 0 to 2 in those beyond their sides k. */
RODEO_INLINE void gas_around(const struct mood *mood, const double (*held)[4], const short *subcell,
                             int k, lanes w[4]) {
    const double *at[WIDTH];
    EACH (lane, WIDTH)
        at[lane] = held[k < 0 ? subcell[lane] : mood->subcell[subcell[lane]].beyond[k]];
    lanes u[4];
    read_rows(at, 0, u);
    primitives(mood->gamma, u, w);
}

/* Looks for subcells that are compressed, with a pressure that jumps to a neighbour's. Strips and
 * groups are too large to tell a jump from a slope. */
static unsigned search_subcells(const struct mood *mood, int32_t cell, const double (*held)[4]) {
    fetch_rows(held, mood->subcells);
    double normal[3][2];
    side_normals(mood, cell, normal);
    uint64_t shocked = 0, tails = 0;
    for (int first = 0; first < mood->inverted; first += WIDTH) {
        lanes own[4], jump = {0}, inflow = {0};
        gas_around(mood, held, mood->inverted_at + first, -1, own);
        EACH (k, 3) {
            lanes other[4];
            gas_around(mood, held, mood->inverted_at + first, k, other);
            jump = greater(jump, size_of(other[3] - own[3]));
            inflow -= other[1] * normal[k][0] + other[2] * normal[k][1];
        }
        const lanes least = LEAST_COMPRESSION * jump, steep = mood->shock * own[3];
        const mask compressed =
            is_less(least * least, inflow * size_of(inflow) * (mood->gamma * own[3] * own[0]));
        shocked |= (uint64_t)bits(compressed & is_less(steep, jump)) << first;
        tails |= (uint64_t)bits(compressed & is_less(steep, 2 * jump)) << first;
    }
    const uint64_t plain = wall_of(mood, cell) ? wall_of(mood, cell)->plain : UINT64_MAX;
    unsigned found = shocked & plain ? SHOCK : 0;
    EACH (edge, 3)
        found |= tails & plain & mood->along_edge[edge] ? TAIL << edge : 0;
    return found;
}

/* Two threads may both search a cell, and store the same. */
RODEO_INLINE unsigned shocks_in(const struct mood *mood, int32_t place) {
    unsigned found = atomic_load_explicit(&mood->findings[place].shocks, memory_order_relaxed);
    if (!found) {
        const int32_t cell = mood->note[place].cell;
        const double(*held)[4] = held_by(mood, cell);
        found = SEARCHED | (held ? search_subcells(mood, cell, held) : 0);
        atomic_store_explicit(&mood->findings[place].shocks, found, memory_order_relaxed);
    }
    return found;
}

/* Did the cell's subcells hold a shock before the step, or a neighbour's even its tail along the
 * shared edge? */
RODEO_INLINE bool is_at_shock(const struct mood *mood, int32_t place, const int32_t *near) {
    unsigned found = shocks_in(mood, place) & SHOCK;
    for (int edge = 0; !found && edge < 3; edge++)
        found = shocks_in(mood, near[edge]) & TAIL << mood->note[place].facing[edge];
    return found;
}

#endif
