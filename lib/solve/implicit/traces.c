/* The traces of a cell's modes on its edges. In a block, the columns of one mode's four variables
 * lie end to end, and count as one column here. */
#include "solve/implicit/parts.h"

#include "base/blas.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* The part of a block that its edge does not explain counts as noise up to this share of the block,
 * or of the cell's rate. Differences leave about a hundredth of that. */
#define NOISE 2e-5

/* The extension is the pseudo-inverse of the restriction. */
static void tabulate(struct traces *traces, const struct element *element, int edge) {
    double trace[MAX_POINTS][RODEO_MAX_MODES] = {0}, gram[MAX_POINTS][MAX_POINTS] = {0};
    for (int k = 0; k < traces->along; k++)
        for (int i = RODEO_MODES(k - 1); i < traces->modes; i++) {
            for (int p = 0; p < element->points; p++)
                trace[k][i] += element->weight[p] * sqrt(2 * k + 1) *
                               legendre(k, 2 * element->point[p] - 1, NULL) *
                               element->edge[edge].modes[i * PADDED(element->points) + p];
            const float rounded = (float)trace[k][i];
            traces->restriction[edge][0][k][i] = rounded;
            traces->restriction[edge][1][k][i] = k % 2 ? -rounded : rounded;
        }
    for (int k = 0; k < traces->along; k++)
        for (int l = 0; l < traces->along; l++)
            for (int i = 0; i < traces->modes; i++)
                gram[k][l] += trace[k][i] * trace[l][i];
    blas_enter();
    LAPACKE_dposv(LAPACK_ROW_MAJOR, 'U', traces->along, traces->modes, gram[0], MAX_POINTS,
                  trace[0], RODEO_MAX_MODES);
    blas_leave();
    for (int k = 0; k < traces->along; k++)
        for (int i = 0; i < traces->modes; i++)
            traces->extension[edge][k][i] = (float)trace[k][i];
}

void traces_init(struct traces *traces, const struct element *element) {
    *traces = (struct traces){.modes = element->modes, .along = element->points};
    for (int edge = 0; edge < 3; edge++)
        tabulate(traces, element, edge);
}

static void subtract(const struct traces *traces, int edge, bool reversed, const float *compressed,
                     float *block) {
    const int length = VARS * VARS * traces->modes;
    float minus[RODEO_MAX_MODES][MAX_POINTS];
    for (int i = 0; i < traces->modes; i++)
        for (int k = 0; k < traces->along; k++)
            minus[i][k] = (float)-traces->restriction[edge][reversed][k][i];
    dense_multiply(length, traces->along, traces->modes,
                   (struct window){(float *)compressed, length},
                   (struct window){minus[0], MAX_POINTS}, (struct window){block, length});
}

void traces_subtract(const struct traces *traces, int edge, const float *compressed, float *block) {
    subtract(traces, edge, true, compressed, block);
}

static double largest_entry(int size, int columns, const float *block, const double scale[VARS]) {
    float of_pair[VARS][VARS] = {0};
    for (int j = 0; j < columns; j += VARS)
        for (int i = 0; i < size; i += VARS)
#pragma GCC unroll 4
            for (int by = 0; by < VARS; by++)
#pragma omp simd
                for (int v = 0; v < VARS; v++) {
                    const float entry = fabsf(block[(j + by) * size + i + v]);
                    of_pair[by][v] = entry > of_pair[by][v] ? entry : of_pair[by][v];
                }
    double largest = 0;
    for (int by = 0; by < VARS; by++)
        for (int v = 0; v < VARS; v++) {
            const double entry = of_pair[by][v] * scale[by] / scale[v];
            largest = entry > largest ? entry : largest;
        }
    return largest;
}

bool traces_compress(const struct traces *traces, int edge, double rate, const double scale[VARS],
                     const float *block, float *compressed) {
    const int size = VARS * traces->modes, length = VARS * size;
    _Alignas(64) float rest[MAX_BLOCK * MAX_BLOCK];
    memset(compressed, 0, (size_t)traces->along * length * sizeof *compressed);
    dense_multiply(length, traces->modes, traces->along, (struct window){(float *)block, length},
                   (struct window){(float *)traces->extension[edge], RODEO_MAX_MODES},
                   (struct window){compressed, length});
    memcpy(rest, block, (size_t)size * size * sizeof *block);
    subtract(traces, edge, false, compressed, rest);
    const double unexplained = largest_entry(size, size, rest, scale) / NOISE;
    return unexplained <= rate || unexplained <= largest_entry(size, size, block, scale);
}

void traces_add(const struct traces *traces, int edge, bool reversed, bool transposed,
                const double *in, double *out) {
    dense_combine(traces->along, traces->modes, traces->restriction[edge][reversed][0],
                  RODEO_MAX_MODES, transposed, in, out);
}
