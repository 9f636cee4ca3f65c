/* Along a curved wall the old and the new cells cover slightly different regions, and about an axis
 * the totals have a weight that the projection lacks. The small difference is shared among all
 * cells by how much the flow varies at each, so a uniform flow is left alone. */
#include "dg/transfer/parts.h"
#include "parallel/ranks.h"

#include <string.h>

/* A difference under this share of what has moved is round-off. */
#define ROUND_OFF 1e-14
/* A strong blast about an axis may take a few. */
#define MOST_PASSES 10

/* The totals that have gone, less those that have come. False if that is round-off. */
static bool find_difference(const double (*gone)[VARS], size_t count, struct discretization to,
                            const bool *done, double difference[VARS]) {
    const int32_t cells = to.domain->mesh->owned;
    SCOPED double(*row)[VARS] = allocate(count + cells, sizeof *row);
    double moved[VARS];
    memcpy(row, gone, count * sizeof *row);
    for (int32_t cell = 0; cell < cells; cell++) {
        if (done && done[cell])
            continue;
        scheme_cell_totals(to.scheme, cell, row[count]);
        for (int v = 0; v < VARS; v++)
            row[count][v] *= -1;
        count++;
    }
    ranks_sum_rows(row, count, difference);
    for (size_t i = 0; i < count; i++) {
        row[i][RHO] = fabs(row[i][RHO]);
        row[i][RHO_E] = fabs(row[i][RHO_E]);
        row[i][RHO_U] = row[i][RHO_V] = sqrt(row[i][RHO] * row[i][RHO_E]);
    }
    ranks_sum_rows(row, count, moved);
    bool matters = false;
    for (int v = 0; v < VARS; v++)
        matters |= fabs(difference[v]) > ROUND_OFF * moved[v];
    return matters;
}

/* From 0 to 1: how much a cell's mean differs from its neighbours'. */
static double variation(const rodeo_mesh *mesh, const double (*mean)[VARS], int32_t cell) {
    const double *own = mean[cell];
    double sum = 0;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t across = mesh->neighbour[cell][edge];
        const double *other = across < 0 ? own : mean[across / 3];
        sum += fabs(other[RHO] - own[RHO]) / own[RHO] +
               fabs(other[RHO_E] - own[RHO_E]) / own[RHO_E] +
               (fabs(other[RHO_U] - own[RHO_U]) + fabs(other[RHO_V] - own[RHO_V])) /
                   sqrt(own[RHO] * own[RHO_E]);
    }
    return sum > UNIFORM ? lesser(sum, 1) : 0;
}

static void add_to_cell(struct scheme *scheme, int32_t cell, const double change[VARS]) {
    double modes[RODEO_MAX_MODES][VARS], moved[RODEO_MAX_DIVISIONS * RODEO_MAX_DIVISIONS][VARS];
    const double(*subcells)[VARS] = scheme_subcells(scheme, cell);
    const int n = subcells ? scheme_divisions(scheme) : 0;
    scheme_get(scheme, cell, modes);
    for (int v = 0; v < VARS; v++) {
        modes[0][v] += change[v];
        for (int s = 0; s < n * n; s++)
            moved[s][v] = subcells[s][v] + change[v];
    }
    scheme_put(scheme, cell, modes, subcells ? moved : NULL);
}

/* Takes from `difference` what it has given to the cells. True if some is left. */
static bool share_out(struct discretization to, double difference[VARS]) {
    double capacity[VARS], taken[VARS];
    const rodeo_mesh *mesh = to.domain->mesh;
    SCOPED double(*mean)[VARS] = allocate(mesh->cells, sizeof *mean);
    SCOPED double(*share)[VARS] = allocate(mesh->owned, sizeof *share);
    SCOPED double(*room)[VARS] = allocate(mesh->owned, sizeof *room);
    scheme_update_halo(to.scheme);
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get(to.scheme, cell, modes);
        memcpy(mean[cell], modes[0], sizeof *mean);
    }
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        const double varies = variation(mesh, mean, cell);
        const double measure = scheme_cell_measure(to.scheme, cell);
        scheme_units(to.scheme, cell, mean[cell], share[cell]);
        for (int v = 0; v < VARS; v++)
            room[cell][v] = measure * (share[cell][v] *= varies);
    }
    ranks_sum_rows(room, mesh->owned, capacity);
    if (!(capacity[RHO] > 0))
        return false;
    bool left = false;
    for (int v = 0; v < VARS; v++) {
        taken[v] = take_owed(&difference[v], capacity[v]);
        left |= difference[v] != 0;
    }
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        for (int v = 0; v < VARS; v++)
            share[cell][v] *= taken[v];
        add_to_cell(to.scheme, cell, share[cell]);
    }
    return left;
}

void restore_totals(const double (*gone)[VARS], size_t count, struct discretization to,
                    const bool *done, double difference[VARS]) {
    bool left = find_difference(gone, count, to, done, difference);
    for (int pass = 0; left && pass < MOST_PASSES; pass++)
        left = share_out(to, difference);
}
