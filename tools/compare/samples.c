#include "compare/samples.h"

#include "base/json.h"
#include "base/memory.h"
#include "cli/runner.h"

#include <math.h>

/* Points for each run, and for all runs together: 8 MB and 256 MB. */
static const double MOST_POINTS = 250000, MOST_POINTS_IN_ALL = 8e6;

void grid_divide(struct grid *grid, size_t runs) {
    const double points = fmin(MOST_POINTS, MOST_POINTS_IN_ALL / (double)runs);
    const double aspect = (grid->max[0] - grid->min[0]) / (grid->max[1] - grid->min[1]);
    grid->count[0] = (int)fmin(fmax(sqrt(points * aspect), 8), points / 8);
    grid->count[1] = (int)(points / grid->count[0]);
}

size_t grid_points(const struct grid *grid) { return (size_t)grid->count[0] * grid->count[1]; }

/* Slightly off the middles, which would lie on a box's diagonals, where the state has two values.
 */
static double coordinate(const struct grid *grid, int d, size_t point) {
    const size_t column = point % grid->count[0], row = point / grid->count[0];
    const double steps = d == 0 ? (double)column + 0.5137 : grid->count[1] - (double)row - 0.5219;
    return grid->min[d] + (grid->max[d] - grid->min[d]) * steps / grid->count[d];
}

double (*sample_simulation(const struct grid *grid, rodeo_simulation *simulation))[4] {
    const size_t points = grid_points(grid);
    double(*sample)[4] = allocate(points, sizeof *sample);
    double *x = allocate(2 * points, sizeof *x), *y = x + points;
    for (size_t p = 0; p < points; p++) {
        x[p] = coordinate(grid, 0, p);
        y[p] = coordinate(grid, 1, p);
    }
    struct error unused;
    run_check(rodeo_sample(simulation, points, x, y, sample), &unused);
    free(x);
    return sample;
}

struct difference difference_between(const struct grid *grid, const struct run *a,
                                     const struct run *b) {
    struct difference difference = {.largest = NAN};
    const size_t points = grid_points(grid);
    for (size_t p = 0; p < points; p++) {
        const double *here = a->sample[p], *there = b->sample[p];
        if (isnan(here[0]) || isnan(there[0]))
            continue;
        for (int v = 0; v < 4; v++)
            difference.l2[v] += (here[v] - there[v]) * (here[v] - there[v]);
        difference.largest = fmax(difference.largest, fabs(here[0] - there[0]));
    }
    const double area = (grid->max[0] - grid->min[0]) * (grid->max[1] - grid->min[1]);
    for (int v = 0; v < 4; v++)
        difference.l2[v] =
            isnan(difference.largest) ? NAN : sqrt(difference.l2[v] * area / (double)points);
    return difference;
}

void comparison_add_differences(struct comparison *comparison) {
    const struct run *reference = finest_run(comparison->run, comparison->done);
    for (struct run *run = comparison->run; run < comparison->run + comparison->done; run++) {
        if (!run->sample || run == reference)
            continue;
        const struct difference difference = difference_between(&comparison->grid, run, reference);
        json_t *norms = json_object();
        for (int v = 0; v < 4; v++)
            json_object_set_new(norms, compared_variables[v], json_from_number(difference.l2[v]));
        json_object_set_new(run->row, "differences", norms);
        comparison->reference = reference;
    }
}
