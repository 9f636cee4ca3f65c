/* Differences between runs that have no exact solution, from their values on a common grid. */
#ifndef TOOLS_SAMPLES_H
#define TOOLS_SAMPLES_H

#include "compare/comparison.h"

#include <rodeo/run.h>

/* Chooses the counts for the grid's extent, so that all the runs' samples fit in memory. */
void grid_divide(struct grid *grid, size_t runs);
size_t grid_points(const struct grid *grid);

/* Collective. The caller frees the samples. */
double (*sample_simulation(const struct grid *grid, rodeo_simulation *simulation))[4];

/* Over the points that are fluid in both runs; NaN if there are none. */
struct difference {
    double l2[4];
    double largest; /* of the density */
};
struct difference difference_between(const struct grid *grid, const struct run *a,
                                     const struct run *b);

/* Chooses the reference, and adds "differences" to the other sampled runs' rows. */
void comparison_add_differences(struct comparison *comparison);

#endif
