/* Selective frequency damping for steady runs (Akervik and others, 2006).
 *
 * With each cell at its own step, sound is slowest where the cells are smallest, so waves are
 * trapped near a body and a high-order scheme hardly damps them. Each cell's mean is therefore
 * drawn towards its own running average. The two are equal at a steady state, which stays as it is.
 */
#include "mesh/mesh.h"
#include "scheme/parts.h"

#include <math.h>

/* The average's memory, in crossings of the mesh, and the pull times that memory. More pull would
 * slow the modes that do not oscillate. */
#define MEMORY 0.3
#define PULL 0.5

void damping_start(struct scheme *scheme) {
    if (!scheme->steady)
        return;
    const size_t row = 4 * (size_t)scheme->width;
    for (int32_t block = 0; block < scheme->blocks; block++)
        for (size_t i = 0; i < row; i++)
            scheme->averages[block * row + i] =
                accepted(scheme, 0)[block * block_values(scheme) + i];
}

void damp_blocks(const struct scheme *scheme, struct range blocks) {
    const double crossing =
        sqrt(mesh_facts(scheme->mesh)->cells) * (2 * scheme->degree + 1) / scheme->cfl;
    const double rate = fmin(0.1, scheme->cluster[0].step / (MEMORY * crossing)),
                 pull = PULL * rate;
    const size_t row = 4 * (size_t)scheme->width;
    for (int32_t block = blocks.first; block < blocks.end; block++) {
        const double *mean = accepted(scheme, 0) + block * block_values(scheme);
        double *next = candidate(scheme, 0) + block * block_values(scheme);
        double *average = scheme->averages + block * row;
#pragma omp simd
        for (size_t i = 0; i < row; i++) {
            const double swing = mean[i] - average[i];
            next[i] -= pull * swing;
            average[i] += rate * swing;
        }
    }
}

void scheme_get_average(const struct scheme *scheme, int32_t cell, double average[4]) {
    for (int v = 0; v < 4; v++)
        average[v] = scheme->averages[lane_offset(scheme, cell, 4) + v * scheme->width];
}

void scheme_put_average(struct scheme *scheme, int32_t cell, const double average[4]) {
    for (int v = 0; v < 4; v++)
        scheme->averages[lane_offset(scheme, cell, 4) + v * scheme->width] = average[v];
}
