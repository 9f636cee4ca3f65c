/* How a problem is to be solved: to what end, by which method, and on meshes that adapt to what. */
#ifndef SOLVE_PLAN_H
#define SOLVE_PLAN_H

#include "dg/problem.h"

#include <rodeo/loads.h>

struct time_spec {
    bool steady;       /* the problem's stepping is STEPPING_STEADY */
    double end;        /* unused when steady */
    int64_t max_steps; /* INT64_MAX if not given */
    /* When steady: */
    double tolerance;       /* of the residual over its first value */
    double force_tolerance; /* of the wall force's swing over its size; NaN if not given */
    int64_t force_window;   /* the steps over which that swing is taken */
    bool multigrid;
    bool newton;
    int start_degree; /* the first of the rising degrees; -1 lets the solver choose */
};

struct adapt_spec {
    bool on;
    bool by_goal; /* an estimate of the error steers it, and not the flow's features */
    int levels;
    int32_t max_cells;
    int64_t every_steps;          /* 0 if the run chooses */
    struct expression *indicator; /* or NULL */
};

#define MAX_GOALS 8

/* The figures whose errors a steady run adapts its mesh to. */
struct goal_spec {
    int count;
    const char *name[MAX_GOALS + 1]; /* NULL after the last */
    double tolerance[MAX_GOALS];
};

/* The figure that a stream may be turned for. */
#define LIFT "cl"

struct lift_spec {
    bool on;
    double cl;
    /* Changes the problem, and what its factories make, for another angle in degrees. */
    void (*turn)(void *context, double angle);
    void *context;
    const char *angle_key; /* as a variable's */
};

/* The problem and the plan, with one number changed. */
struct variant {
    struct problem *problem;
    const struct plan *plan;
    void (*release)(struct variant *variant);
};

struct gradient_spec {
    bool on;
    size_t count;
    struct variable {
        const char *key; /* of one number */
        double value;
        bool is_lift; /* the given one */
    } * variable;
    /* NULL if it cannot have that value. */
    struct variant *(*vary)(const void *context, const char *key, double value,
                            struct error *error);
    const void *context;
};

struct plan {
    struct time_spec time;
    struct adapt_spec adapt;
    struct goal_spec goal;
    struct lift_spec lift;
    struct gradient_spec gradient;
    bool warm_start;            /* from another run's solution; the problem's is only typical */
    struct factory coarse_flux; /* of the multigrid */
    struct factory guard;       /* a limiter that only keeps the gas physical, for hot walls */
    struct factory *output;     /* those that may know a goal's figure: see rodeo/goal.h */
    size_t outputs;
    const char *march_limiter, *smooth_limiter; /* what messages may suggest */
};

/* Of the figures that a run reports, steers by and differentiates. */
static inline rodeo_pressure_kind plan_pressure(const struct plan *plan) {
    return plan->adapt.by_goal ? RODEO_FLUX_PRESSURE : RODEO_GAS_PRESSURE;
}

#endif
