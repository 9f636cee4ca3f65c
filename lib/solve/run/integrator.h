/* The ways to advance a solution. An integrator keeps its own state and returns a verdict on each
 * step; advance.c acts on that. Callbacks are collective, but for `progress`. */
#ifndef SOLVE_RUN_INTEGRATOR_H
#define SOLVE_RUN_INTEGRATOR_H

#include "solve/archive.h"
#include "solve/report.h"

enum verdict {
    VERDICT_GOING,
    VERDICT_STEADY,  /* as steady as this degree on this mesh needs to be */
    VERDICT_STALLED, /* it will get no steadier */
    VERDICT_GAVE_UP, /* the next integrator in the table should take over */
    VERDICT_FAILED,
    VERDICT_INTERRUPTED /* the step was given up, and has changed nothing */
};

/* All but `advance` are optional. */
struct integrator {
    /* Whether it can solve this problem as planned. */
    bool (*suits)(const struct solver *solver);
    /* Sets the integration's `self` and `bytes`, for the solver's mesh. If `solved`, the solution
     * will be the steady state of another mesh. `end` follows even a failure. */
    bool (*begin)(struct solver *solver, bool solved, struct error *error);
    void (*end)(void *self);
    /* Takes one step, and moves the clock. `reason` gets the cause of a failure; with any other
     * verdict it may get a warning, which is given if the run ends there. */
    enum verdict (*advance)(struct solver *solver, double stop, struct error *reason);
    void (*persist)(struct solver *solver, struct archive *archive);

    /* Frees what it holds of the scheme, which is about to go or whose memory is needed. */
    void (*release)(void *self);
    /* Drops its history, because the solution is no longer the one that it led to. */
    void (*forget)(void *self);
    struct progress (*progress)(const struct solver *solver);
    void (*describe)(const struct solver *solver, struct settling_report *report);
};

extern const struct integrator newton_integrator, pseudo_time_integrator, march_integrator;

/* The integrator at work. */
struct integration {
    const struct integrator *by;
    void *self;
    double bytes;        /* that it will hold on this rank at the final degree */
    int64_t gave_up;     /* how many of the table's first integrators have done so */
    int64_t stage_start; /* the step at which it began on this degree and mesh */
    int64_t first_step;  /* of this process */
};

/* integrator.c */

/* Gives the solver a new integration, with the first integrator that suits and has not given up.
 * `before` has the counts to go on from. Free the result even after a failure. */
bool integration_begin(struct solver *solver, struct integration before, bool solved,
                       struct error *error);
void integration_free(struct integration *integration);
/* Changes to the integrator that is next after so many have given up. */
bool integration_change(struct solver *solver, int64_t gave_up, bool solved, struct error *error);
void integration_release(const struct integration *integration);
bool integration_persist(struct solver *solver, struct archive *archive, struct error *error);

/* The steps of the present stage. */
static inline int64_t stage_age(const struct solver *solver) {
    return solver->clock.steps - solver->integration->stage_start;
}

static inline bool at_final_degree(const struct solver *solver) {
    return scheme_degree(solver->scheme) == solver->problem->degree;
}

/* march.c: one explicit step, which pseudo-time takes too. */
bool march_step(struct solver *solver, double stop, struct error *error);

/* newton.c: at set-up, states the memory that it will need, or refuses the problem. */
bool newton_check(const struct solver *solver, struct error *error);
/* Whether the problem's initial state is nearly a steady flow. It spoils the scheme's solution. */
bool newton_has_good_start(const struct solver *solver);

#endif
