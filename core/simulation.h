/* One case from set-up to its last step. Every function is collective. */
#ifndef CORE_SIMULATION_H
#define CORE_SIMULATION_H

#include "scheme/scheme.h"

enum outcome {
    OUTCOME_RUNNING,
    OUTCOME_FINISHED,
    OUTCOME_CONVERGED,
    OUTCOME_STEP_LIMIT,
    OUTCOME_FAILED,
    OUTCOME_INTERRUPTED
};

/* With the solution and the outputs' own state, this is all that a checkpoint must hold. */
struct clock {
    double time; /* the number of steps, when steady */
    double step; /* the last one's length */
    int64_t steps;
    int64_t troubled_last, troubled_most;
    double initial_totals[4];
    double minimum[2]; /* the least density and pressure seen */
    /* When steady: */
    double residual, first_residual;              /* the latest, and the greatest so far */
    int64_t stage_start;                          /* the step at which the present degree began */
    double force_low[2], force_high[2];           /* the wall force's range in the present window */
    double window_residual, last_window_residual; /* the least in that, and in the one before */
};

struct simulation {
    const struct case_spec *spec;
    struct domain *domain;
    const rodeo_mesh *mesh;      /* this rank's */
    struct scheme *scheme;       /* replaced when a steady run raises its degree */
    struct multigrid *multigrid; /* or NULL */
    struct scheme_facts facts;   /* at the case's degree; the bytes include the multigrid's */
    struct outputs *outputs;
    struct clock clock;
    enum outcome outcome;
    struct {
        double setup, stepping, boundary, limiter, output;
    } seconds;
};

/* Builds the mesh, the scheme, the initial solution and the output plugins, and writes nothing.
 * `spec` must outlive it. NULL on failure. */
struct simulation *simulation_create(const struct case_spec *spec, struct error *error);
void simulation_free(struct simulation *simulation);

/* Replaces the scheme by one of another degree, which inherits the solution if that is higher. */
bool simulation_set_degree(struct simulation *simulation, int degree, struct error *error);

/* The message of a run that failed in a step, and not in writing, starts with this. */
#define BLEW_UP "the run blew up"

/* The event loop, after outputs_open. Sets the outcome; false if that is OUTCOME_FAILED. */
bool simulation_run(struct simulation *simulation, struct error *error);

#endif
