/* The tables of the subcell grid, and the matrices between it and the polynomials. */
#include "mood.h"

#define RULE_POINTS 36 /* more than any rule of degree RODEO_MAX_DEGREE has */

double cell_axes(const rodeo_mesh *mesh, int32_t cell, double axis[2][2]) {
    const int32_t *corner = mesh->corner[cell];
    for (int c = 0; c < 2; c++)
        for (int d = 0; d < 2; d++)
            axis[c][d] = mesh->node[corner[c + 1]][d] - mesh->node[corner[0]][d];
    return 0.5 * (axis[0][0] * axis[1][1] - axis[0][1] * axis[1][0]);
}

static void number_slots(struct mood *mood) {
    enum { ON_EDGE, UPRIGHT, INVERTED };
    const int n = mood->divisions;
    int count = 0;
    for (int kind = ON_EDGE; kind <= INVERTED; kind++) {
        const int inverted = kind == INVERTED;
        for (int j = 0; j < n; j++)
            for (int i = 0; i + j + inverted < n; i++) {
                const bool on_edge = i == 0 || j == 0 || i + j == n - 1;
                if (!inverted && on_edge != (kind == ON_EDGE))
                    continue;
                mood->subcell_at[count] = rodeo_subcell(n, i, j, inverted);
                mood->slot_of[mood->subcell_at[count]] = count;
                mood->sign[count++] = inverted ? -1 : 1;
            }
        if (kind == ON_EDGE)
            mood->edge_slots = WHOLE_VECTORS(count);
        if (kind == UPRIGHT)
            mood->upright = count;
    }
}

static void join_slots(struct mood *mood) {
    static const int shift[3][2] = {{0, 1}, {0, 0}, {1, 0}}; /* from an inverted subcell */
    const int n = mood->divisions;
    for (int k = 0; k < 3; k++) {
        for (int j = 0; j < n; j++)
            for (int i = 0; i + j + 1 < n; i++) {
                const int a = mood->slot_of[rodeo_subcell(n, i, j, 1)];
                const int b = mood->slot_of[rodeo_subcell(n, i + shift[k][0], j + shift[k][1], 0)];
                mood->beyond[k][a] = b;
                mood->beyond[k][b] = a;
            }
        for (int part = 0; part < n; part++) {
            mood->edge_slot[k][part] = mood->slot_of[rodeo_edge_subcell(n, k, part)];
            mood->beyond[k][mood->edge_slot[k][part]] = SLOTS + k * n + part;
        }
    }
    for (int s = mood->subcells; s < SLOTS; s++)
        mood->sign[s] = 1;
}

static void average_modes(struct mood *mood) {
    const rodeo_basis *basis = mood->limiter->basis;
    const int degree = mood->limiter->degree;
    double a[RULE_POINTS], b[RULE_POINTS], weight[RULE_POINTS];
    const int points = basis->triangle_rule(degree, a, b, weight);
    for (int s = 0; s < mood->slots; s++) {
        mood->transfer.mean[s] = 1;
        for (int q = 0; q < points; q++) {
            double xi, eta, value[RODEO_MAX_MODES];
            rodeo_subcell_point(mood->divisions, mood->subcell_at[s], a[q], b[q], &xi, &eta);
            basis->reference_modes(degree, xi, eta, value);
            for (int m = 1; m < mood->modes; m++)
                mood->transfer.mean[m * mood->slots + s] += weight[q] * value[m];
        }
        for (int m = 0; m < mood->modes; m++)
            mood->peak[m] = larger(mood->peak[m], fabs(mood->transfer.mean[m * mood->slots + s]));
    }
    for (int c = 0; c < 3; c++)
        basis->reference_modes(degree, c == 1, c == 2, mood->corner_modes[c]);
}

/* Gauss-Jordan on rows 1 and up; the matrix is positive definite, so it needs no pivoting. */
static void solve(int size, double (*matrix)[RODEO_MAX_MODES], int columns, double *right) {
    for (int pivot = 1; pivot < size; pivot++) {
        const double scale = 1 / matrix[pivot][pivot];
        for (int j = 1; j < size; j++)
            matrix[pivot][j] *= scale;
        for (int j = 0; j < columns; j++)
            right[pivot * columns + j] *= scale;
        for (int i = 1; i < size; i++) {
            const double factor = i == pivot ? 0 : matrix[i][pivot];
            for (int j = 1; j < size; j++)
                matrix[i][j] -= factor * matrix[pivot][j];
            for (int j = 0; j < columns; j++)
                right[i * columns + j] -= factor * right[pivot * columns + j];
        }
    }
}

/* The modes less their means are fitted to the states less theirs, which keeps the total. */
void transfer_complete(const struct mood *mood, struct transfer *transfer, const double *share,
                       double damping) {
    const int slots = mood->slots;
    double normal[RODEO_MAX_MODES][RODEO_MAX_MODES] = {{0}};
    double *fit = transfer->fit =
        mood->host->allocate(mood->host, (size_t)mood->modes * slots, sizeof *fit);
    for (int m = 0; m < mood->modes; m++) {
        const double *mean = transfer->mean + m * slots;
        for (int s = 0; s < mood->subcells; s++)
            transfer->moment[m] += share[s] * mean[s];
        for (int s = 0; s < mood->subcells; s++)
            fit[m * slots + s] = share[s] * (m ? mean[s] - transfer->moment[m] : 1);
    }
    for (int i = 1; i < mood->modes; i++) {
        normal[i][i] = damping;
        for (int j = 1; j < mood->modes; j++)
            for (int s = 0; s < mood->subcells; s++)
                normal[i][j] +=
                    fit[i * slots + s] * (transfer->mean[j * slots + s] - transfer->moment[j]);
    }
    solve(mood->modes, normal, slots, fit);
}

void grid_create(struct mood *mood) {
    mood->subcells = mood->divisions * mood->divisions;
    mood->slots = WHOLE_VECTORS(mood->subcells);
    number_slots(mood);
    join_slots(mood);
    mood->transfer.mean =
        mood->host->allocate(mood->host, (size_t)mood->modes * mood->slots, sizeof(double));
    average_modes(mood);
    double share[SLOTS];
    for (int s = 0; s < SLOTS; s++)
        share[s] = 1.0 / mood->subcells;
    transfer_complete(mood, &mood->transfer, share, 0);
}
