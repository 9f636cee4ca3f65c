/* A problem on its way to a solution: the mesh, the scheme, an integrator that advances it, and the
 * adaptation round that. Functions are collective unless they say otherwise. */
#ifndef SOLVE_SOLVER_H
#define SOLVE_SOLVER_H

#include "dg/physics.h"
#include "dg/scheme.h"
#include "solve/invariants.h"
#include "solve/plan.h"
#include "solve/system_memory.h"

enum outcome {
    OUTCOME_RUNNING,
    OUTCOME_FINISHED,
    OUTCOME_CONVERGED,
    OUTCOME_STALLED,
    OUTCOME_INACCURATE, /* it fails the audit, or misses its goal */
    OUTCOME_STEP_LIMIT,
    OUTCOME_FAILED,
    OUTCOME_INTERRUPTED
};

struct clock {
    double time; /* the number of steps, when steady */
    double step; /* the last one's length */
    int64_t steps;
};

/* What the run has seen so far. */
struct statistics {
    double initial_totals[VARS];
    int64_t with_slivers; /* in those; an old checkpoint's lack them */
    double minimum[2];    /* the least density and pressure */
    int64_t troubled_last, troubled_most;
    int64_t cuts;                       /* of the mesh, for bodies that move */
    int64_t replaced_ghosts;            /* see scheme_take_replaced_ghosts */
    double residual, greatest_residual; /* see solver_residual */
};

/* A steady run that has failed the audit goes on, to a tolerance of its own. */
struct probation {
    double imbalance; /* that it had; 0 if it has not failed */
    double tolerance;
};

/* Callers may read the first group. Any step may replace the domain, the mesh and the scheme. */
struct solver {
    struct problem *problem;
    const struct plan *plan;
    struct physics physics;
    struct domain *domain;
    const rodeo_mesh *mesh; /* this rank's */
    struct scheme *scheme;
    struct limiting *limiting; /* or NULL */
    struct scheme_facts facts; /* at the final degree; the bytes include the integrator's */
    struct clock clock;
    struct statistics seen;
    struct {
        double stepping, boundary, limiter, adaptation, cutting, gradient;
    } seconds;

    struct integration *integration;
    struct adaptation *adaptation;
    struct trim *trim;         /* NULL unless the lift is given */
    struct gradient *gradient; /* of the present solution, or NULL */
    struct vessel vessel;
    struct system_memory memory;
    struct probation probation;
    bool advised;   /* the flux has warned that it does not suit the flow */
    bool suggested; /* a slow march has suggested Newton's method */
};

/* Builds the mesh, the scheme and, unless it is a warm start, the initial solution. It fills in
 * what the problem and the plan leave open; both must outlive it. NULL on failure. */
struct solver *solver_create(struct problem *problem, struct plan *plan, struct error *error);
void solver_free(struct solver *solver);

/* For a run that is no restart. Takes the solution of a warm start from `donors`, which is
 * otherwise NULL, and lets the mesh adapt to the initial state. */
struct donors;
bool solver_start(struct solver *solver, struct donors *donors, struct error *error);

/* The message of a run that failed in a step starts with this. */
#define BLEW_UP "the run blew up"
#define PLUGIN_FAILED "a plugin failed"

/* Takes one step, cut short to land on the time `stop`, and adapts the mesh if that is due. A
 * steady run may then have converged, stalled or be inaccurate. `reason` explains the last, an
 * interruption, and a failure, after which the solution is the last good one. */
enum outcome solver_advance(struct solver *solver, double stop, struct error *reason);

/* Replaces the scheme by one of another degree, which inherits the solution if that is higher. */
bool solver_set_degree(struct solver *solver, int degree, struct error *error);
/* Moves an adaptive run to a whole mesh, which it takes over. The solution is then to be set. */
bool solver_take_mesh(struct solver *solver, rodeo_mesh *whole, struct error *error);
/* Where the lift is given: starts from another run's angle, unless that is NaN. The solution is
 * then to be set. */
bool solver_take_angle(struct solver *solver, double angle, struct error *error);
/* Call it after changing the scheme's solution by hand. */
void solver_solution_changed(struct solver *solver);
/* In place of that after solver_persist, once the cells are loaded too. Collective. */
void solver_solution_restored(struct solver *solver);

/* Saves or loads all that a restart needs besides the mesh and the solution. Loading fails if a
 * number is impossible. */
struct archive;
bool solver_persist(struct solver *solver, struct archive *archive, struct error *error);

static inline bool solver_is_steady(const struct solver *solver) {
    return solver->plan->time.steady;
}

#endif
