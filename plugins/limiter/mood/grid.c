/* The tables of the subcell grid, and the matrices between it and the polynomials. */
#include "mood.h"

#define RULE_POINTS 36 /* more than any rule of degree RODEO_MAX_DEGREE has */

static void join_subcells(struct mood *mood) {
    static const int shift[3][2] = {{0, 1}, {0, 0}, {1, 0}}; /* from an inverted subcell */
    const int n = mood->divisions;
    int count = 0;
    for (int j = 0; j < n; j++)
        for (int i = 0; i + j + 1 < n; i++, count++) {
            const int a = mood->inverted_at[count] = rodeo_subcell(n, i, j, 1);
            struct subcell *inverted = &mood->subcell[a];
            inverted->inverted = true;
            for (int k = 0; k < 3; k++) {
                inverted->beyond[k] = rodeo_subcell(n, i + shift[k][0], j + shift[k][1], 0);
                struct subcell *upright = &mood->subcell[inverted->beyond[k]];
                upright->beyond[k] = a;
                upright->state[k] = upright->side[k] = inverted->side[k] =
                    k * mood->inverted + count;
                inverted->state[k] = mood->inner + inverted->side[k];
            }
            inverted->along = (j == 0) | (i + j + 2 == n) << 1 | (i == 0) << 2;
        }
}

static void trace_outline(struct mood *mood) {
    const int n = mood->divisions;
    for (int k = 0; k < 3; k++)
        for (int part = 0; part < n; part++) {
            mood->on_edge[k][part] = rodeo_edge_subcell(n, k, part);
            mood->in_column[edge_column(mood, k) + n - 1 - part] = mood->on_edge[k][part];
            struct subcell *subcell = &mood->subcell[mood->on_edge[k][part]];
            subcell->beyond[k] = mood->subcells + k * n + part;
            subcell->state[k] = 2 * mood->inner + k * n + part;
            subcell->side[k] = mood->inner;
            subcell->rim |= 1 << k;
        }
}

static void average_modes(struct mood *mood) {
    const rodeo_basis *basis = mood->limiter->basis;
    const int degree = mood->limiter->degree;
    double a[RULE_POINTS], b[RULE_POINTS], weight[RULE_POINTS];
    const int points = basis->triangle_rule(degree, a, b, weight);
    for (int s = 0; s < mood->columns; s++) {
        mood->transfer.mean[s] = 1;
        for (int q = 0; q < points; q++) {
            double xi, eta, value[RODEO_MAX_MODES];
            rodeo_subcell_point(mood->divisions, mood->in_column[s], a[q], b[q], &xi, &eta);
            basis->reference_modes(degree, xi, eta, value);
            for (int m = 1; m < mood->modes; m++)
                mood->transfer.mean[m * mood->columns + s] += weight[q] * value[m];
        }
        for (int m = 0; m < mood->modes; m++)
            mood->peak[m] = larger(mood->peak[m], fabs(mood->transfer.mean[m * mood->columns + s]));
    }
    for (int c = 0; c < 3; c++) {
        double value[RODEO_MAX_MODES];
        basis->reference_modes(degree, c == 1, c == 2, value);
        for (int m = 0; m < mood->modes; m++)
            mood->at_corner[m][c] = value[m];
        for (int m = 1; m < 3 && m < mood->modes; m++)
            mood->in_corner[c][m - 1] =
                mood->transfer.mean[m * mood->columns + mood->on_edge[c][0]];
    }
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
    const int subcells = mood->subcells;
    double normal[RODEO_MAX_MODES][RODEO_MAX_MODES] = {{0}};
    double fit[RODEO_MAX_MODES * MAX_SUBCELLS];
    for (int m = 0; m < mood->modes; m++) {
        const double *mean = transfer->mean + m * mood->columns;
        for (int s = 0; s < mood->subcells; s++)
            transfer->moment[m] += share[s] * mean[s];
        for (int s = 0; s < mood->subcells; s++)
            fit[m * subcells + s] = share[s] * (m ? mean[s] - transfer->moment[m] : 1);
    }
    for (int i = 1; i < mood->modes; i++) {
        normal[i][i] = damping;
        for (int j = 1; j < mood->modes; j++)
            for (int s = 0; s < mood->subcells; s++)
                normal[i][j] += fit[i * subcells + s] *
                                (transfer->mean[j * mood->columns + s] - transfer->moment[j]);
    }
    solve(mood->modes, normal, subcells, fit);
    const size_t columns = WHOLE_VECTORS(mood->modes);
    transfer->fit = mood->host->allocate(mood->host, subcells * columns, sizeof *fit);
    for (int s = 0; s < subcells; s++)
        for (int m = 0; m < mood->modes; m++)
            transfer->fit[s * columns + m] = fit[m * subcells + s];
}

void grid_create(struct mood *mood) {
    mood->subcells = mood->divisions * mood->divisions;
    mood->columns = edge_column(mood, 3);
    mood->inverted = (mood->subcells - mood->divisions) / 2;
    mood->inner = 3 * mood->inverted;
    for (int s = 0; s < mood->subcells; s++)
        mood->in_column[s] = s;
    join_subcells(mood);
    trace_outline(mood);
    mood->transfer.mean =
        mood->host->allocate(mood->host, (size_t)mood->modes * mood->columns, sizeof(double));
    average_modes(mood);
    double share[SLOTS];
    for (int s = 0; s < SLOTS; s++)
        share[s] = 1.0 / mood->subcells;
    transfer_complete(mood, &mood->transfer, share, 0);
}
