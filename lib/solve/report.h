/* What a solver can tell of its run. Functions are collective unless they say otherwise. */
#ifndef SOLVE_REPORT_H
#define SOLVE_REPORT_H

#include "solve/solver.h"

#include <math.h>

/* How fast the solution still changes: the root mean square over cells of the density's rate in the
 * last step, or of all variables' under Newton's method. */
double solver_residual(const struct solver *solver);

/* The bisections that made a cell; 0 if the mesh does not adapt. Any thread. */
int solver_cell_depth(const struct solver *solver, int32_t cell);

/* Some readings of one number. */
struct spread {
    double sum, low, high;
};

static inline void spread_add(struct spread *spread, double value, bool first) {
    *spread = first ? (struct spread){value, value, value}
                    : (struct spread){spread->sum + value, fmin(spread->low, value),
                                      fmax(spread->high, value)};
}

/* Where a steady run stands. */
struct progress {
    double fraction; /* of the stepping time that is over; 0 while that cannot be told */
    /* A run that looks stalled goes on for a while, to be sure and to take means. This is the step
     * at which that trial began, or 0, and whether the present step is one of its samples. */
    int64_t trial_start;
    bool sampled;
    double excess; /* the latest estimate of a goal over its tolerance, or 0 */
};

/* Not collective. */
struct progress solver_progress(const struct solver *solver);

/* How a steady run has ended: by the fall of its residual, by the settling of its forces and mean
 * state, or because it has stalled. */
enum ending { ENDING_NONE, ENDING_RESIDUAL, ENDING_FORCES, ENDING_STALL };

struct settling_report {
    enum ending ending;
    /* As shares of their sizes: how far the forces and the mean state may yet move, how much they
     * swing, and what would count as settled. The first two are infinite if unknown. */
    double drift, swing, tolerance;
    /* After a stall: the length of the trial, and the force's mean and range in x and y. */
    int64_t trial_steps;
    double mean[2], range[2];
};

struct settling_report solver_settling(const struct solver *solver);

/* The numbers that reveal a slip of units, from the present solution and the boundaries' data. */
struct flow_scales {
    double mach;     /* the free stream's, or else the greatest of the gas and the walls */
    double reynolds; /* likewise, on the fluid's shorter side; NaN without viscosity */
    double temperature[2], wall_temperature[2]; /* the least and greatest; NaN if no wall has one */
};

struct flow_scales solver_scales(const struct solver *solver);
/* As a clause. */
void scales_describe(const struct flow_scales *scales, struct error *text);

/* What shows a false steady state. A figure that does not apply is NaN. */
struct audit {
    double mass, energy;     /* what enters on balance, as a share of what passes */
    double jump, jump_at[2]; /* the greatest of the pressure in a shock that no limiter holds */
    double reversal;         /* how fast gas ahead of all walls runs against a supersonic stream */
    double gain;             /* of the total pressure, by the fall of the mean entropy */
};

struct audit solver_audit(const struct solver *solver);

struct adaptation_report {
    int64_t cycles, most_cells;
    int64_t rationed, refused; /* meshes that had too many cells, or another fault */
    double value[MAX_GOALS], error[MAX_GOALS]; /* of each goal; an unknown error is infinite */
};

struct adaptation_report solver_adaptation(const struct solver *solver);

/* Of a run that has ended with one. Neither function is collective. */
struct gradient_report {
    int figures; /* 0 if there is none */
    const char *const *name;
    const double *const *slope; /* [figure][variable of the plan]; NaN if it is unknown */
};

struct gradient_report solver_gradient(const struct solver *solver);
/* As rodeo_output's `sensitivity`. */
double solver_sensitivity(const struct solver *solver, int figure, int32_t face, int32_t arc,
                          double along);

#endif
