/* Finds shocks on the subcells of troubled cells. A polynomial cannot hold a shock, though its
 * wiggles may stay inside the shock's wide range and so pass the other tests. A standing shock
 * would then flicker between the two schemes, and shed noise. */
#include "mood.h"

/* In a sound wave or a shock, the jump of pressure is about density times sound speed times the
 * fall of velocity. In a vortex, it is not. */
#define LEAST_COMPRESSION 0.3

/* A troubled cell. */
struct suspect {
    const double (*held)[4];
    const struct wall *wall;
    double normal[3][2]; /* out of an inverted subcell, times the side's share of the mean length */
};

static bool take_suspect(const struct mood *mood, int32_t cell, struct suspect *suspect) {
    suspect->held = mood->subcell_host->previous(mood->subcell_host, cell);
    if (!suspect->held)
        return false;
    suspect->wall = mood->wall[cell];
    double axis[2][2];
    cell_axes(mood->mesh, cell, axis);
    const double edge[3][2] = {{axis[0][0], axis[0][1]},
                               {axis[1][0] - axis[0][0], axis[1][1] - axis[0][1]},
                               {-axis[1][0], -axis[1][1]}};
    double squares = 0;
    for (int k = 0; k < 3; k++)
        squares += edge[k][0] * edge[k][0] + edge[k][1] * edge[k][1];
    const double scale = sqrt(3 / squares);
    for (int k = 0; k < 3; k++) {
        suspect->normal[k][0] = -scale * edge[k][1];
        suspect->normal[k][1] = scale * edge[k][0];
    }
    return true;
}

/* Is an inverted subcell compressed, with a pressure that jumps by `share` to a neighbour's? Strips
 * and groups are too large to tell a jump from a slope. */
static bool is_shocked(const struct mood *mood, const struct suspect *suspect, int slot,
                       double share) {
    const double *own = suspect->held[mood->subcell_at[slot]], p = pressure(mood, own);
    double jump = 0, inflow = 0;
    for (int k = 0; k < 3; k++) {
        const int beyond = mood->beyond[k][slot];
        if (suspect->wall && (suspect->wall->flat[slot] || suspect->wall->flat[beyond]))
            return false;
        const double *other = suspect->held[mood->subcell_at[beyond]];
        jump = larger(jump, fabs(pressure(mood, other) - p));
        inflow -= (other[1] * suspect->normal[k][0] + other[2] * suspect->normal[k][1]) / other[0];
    }
    return jump > share * p && inflow * sqrt(mood->gamma * p * own[0]) > LEAST_COMPRESSION * jump;
}

/* The inverted subcells along an edge lie between its upright ones. */
static bool has_tail_at(const struct mood *mood, const struct suspect *suspect, int edge) {
    for (int part = 0; part + 1 < mood->divisions; part++) {
        const int slot = mood->beyond[(edge + 1) % 3][mood->edge_slot[edge][part]];
        if (is_shocked(mood, suspect, slot, mood->shock / 2))
            return true;
    }
    return false;
}

bool is_at_shock(const struct mood *mood, int32_t cell) {
    struct suspect suspect;
    if (take_suspect(mood, cell, &suspect))
        for (int s = mood->upright; s < mood->subcells; s++)
            if (is_shocked(mood, &suspect, s, mood->shock))
                return true;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t across = mood->mesh->neighbour[cell][edge];
        if (across >= 0 && take_suspect(mood, across / 3, &suspect) &&
            has_tail_at(mood, &suspect, across % 3))
            return true;
    }
    return false;
}
