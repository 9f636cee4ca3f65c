/* The inner loops of ADER-DG. kernel.c is compiled once for each degree and instruction set.
 *
 * Within a step, time is tau, from 0 to 1. A predictor is a polynomial in space and tau; its
 * `terms` are the modes of tau^0, then those of tau^1, and so on, each of one degree less. A trace
 * is a predictor's values on an edge. */
#ifndef DG_KERNEL_KERNELS_H
#define DG_KERNEL_KERNELS_H

#include "dg/element.h"
#include "dg/scheme/state.h"

/* A block's source term. `series` holds its first `powers` powers of tau, stored like a predictor
 * of one degree less. Both are [mode or term][variable][lane]. */
struct block_source {
    const double *mean, *series;
    int powers;
};

/* How samples of a source become a block_source. The predictor needs the powers of tau below the
 * degree; so many Gauss times give them. */
#define SOURCE_TIMES(degree) ((degree) > FLUX_TIMES(degree) ? (degree) : FLUX_TIMES(degree))
struct source_rule {
    int points, times;
    double weighted[MAX_RULE_POINTS][RODEO_MAX_MODES]; /* the modes, times the points' weights */
    double time_weight[MAX_TIMES];
    double fit[MAX_TIMES][MAX_TIMES][MAX_TIMES]; /* basis_time_fit, by degree */
};

/* A block's sources that depend on the state. */
struct state_source_block {
    /* From states to rates at the points of the rule that is exact to degree 2 d, both as
     * [variable][point][lane]. `share` is the weight of the time `tau` in the step's integral, or 0
     * if the rates only serve the predictor. */
    void (*evaluate)(const struct state_source_block *of, int d, double tau, double share,
                     const double *state, double *rate);
    const struct scheme *scheme;
    int level;
    int32_t block;
};

struct block_task {
    const struct block_source *source;             /* or NULL */
    const struct state_source_block *state_source; /* or NULL */
    double *traces;                                /* [lane][edge][row][variable], see traces.h */
    double *viscous_traces; /* [lane][edge][point][value], in a viscous flow */
    const void *prefetch;   /* a block's worth of flux records, to be fetched meanwhile */
};

struct kernels {
    int width;

    /* Runs a block's predictor. Writes its traces, and the candidate with all but the fluxes. */
    void (*predict)(const struct scheme *scheme, int level, int32_t block,
                    const struct block_task *task);
    /* Fills the flux records of a range of interfaces, which starts and ends on a whole vector. */
    void (*fluxes)(const struct scheme *scheme, struct range interfaces, const double *traces);
    /* Adds the fluxes to a block's candidate, and measures that. */
    void (*correct)(const struct scheme *scheme, int level, int32_t block);
    /* Sets a block's crossing times and extremes. */
    void (*measure)(const struct scheme *scheme, const double *solution, int32_t block);
    /* From each lane's rows to a block's modes, or back. A lane without rows gets those of lane 0;
     * if that has none, nothing is done. */
    void (*transpose)(bool inwards, double *const *of_lane, double *modes);
    /* From values, as [variable][time][point][lane], to a block's source; false if one is not
     * finite. Without `series`, `mean` gets the modes of the first time. */
    bool (*project_source)(const struct source_rule *rule, const double *values, double *mean,
                           double *series);

    /* For one cell: its predictor at points and times, as out[variable][at + time * count + point].
     * It may write up to MAX_WIDTH values past the end. */
    void (*evaluate)(const double (*terms)[VARS], const struct point_set *set, int times,
                     const double *tau, double *const out[VARS], size_t at);
    /* The other way: the weighted sums over time of values laid out like that, as rows. It may read
     * as far past the end. */
    void (*average)(const double *const in[VARS], size_t at, int points, int times,
                    const double *weight, double (*out)[VARS]);
    /* A predictor at an interface's points and times, as a trace record without its tail. Side 1
     * writes the points in reverse. */
    void (*trace)(const double (*terms)[VARS], const struct point_set *set, int side,
                  const double *tau, double *record);
    /* Adds `scale` times the integral of each mode times `values`, given as [point][variable]. */
    void (*integrate)(const struct point_set *set, const double (*values)[VARS], double scale,
                      double (*sum)[VARS]);
    /* Adds the volume term of a step over a quadrature; `metric` is times the step. */
    void (*volume)(const struct scheme *scheme, const double (*terms)[VARS],
                   const struct point_set *set, const double metric[METRIC], double (*sum)[VARS]);
    /* out = matrix times in, for a symmetric matrix over the modes. */
    void (*multiply)(const double *matrix, const double (*in)[VARS], double (*out)[VARS]);
};

struct prediction;

/* The time step heeds a point's diffusivity up to this many times the cell's mean. A polynomial may
 * come near a vacuum that the gas does not. */
#define MOST_DIFFUSIVITY 10

/* Arrays by interface, as in struct interfaces and struct diffusion. */
struct viscous_interfaces {
    const int32_t (*trace_of)[2];
    const double *normal[2], *penalty;
    double *fluxes, *jumps;
};

/* viscous.c is compiled in the same way. */
struct viscous_kernels {
    /* Takes power k of the viscous fluxes from that of the predictor's fluxes. `at_points` is the
     * state's powers up to k at the points of the pass, or NULL. */
    void (*pass)(struct prediction *q, int k, void *at_points);
    /* In an axisymmetric flow: add the integral of TENSOR_SPREAD's power k to the state's next, and
     * that over the step to a block's candidate. */
    void (*spread_power)(struct prediction *q, int k);
    void (*spread_step)(const struct prediction *q, void *candidate);
    void (*write_traces)(const struct prediction *q, double *traces);
    /* Adds the viscous part to the flux records of a range of interfaces, and fills their jumps. */
    void (*fluxes)(const struct scheme *scheme, const struct viscous_interfaces *all,
                   struct range interfaces, const double *traces);
    /* Adds the jumps on its edges to a block's candidate. */
    void (*lift_jumps)(const struct scheme *scheme, int level, int32_t block);
    /* Gives the greatest diffusivity on each cell's edges, from a block's modes. */
    void (*diffusivity)(const struct scheme *scheme, const double *modes, double *nu);
    /* Shortens a block's crossing times for these diffusivities. */
    void (*shorten_steps)(const struct scheme *scheme, int32_t block, const double *nu);

    /* For one cell: its predictor's gas at points and one time. */
    void (*sample)(const double (*terms)[VARS], double tau, const double metric[METRIC],
                   const struct point_set *set, double (*out)[GRADED]);
    /* Its viscous trace on an edge with this outward normal, from the predictor at `tau`. */
    void (*trace)(const struct scheme *scheme, const double (*terms)[VARS], const double *tau,
                  const struct point_set *set, const double metric[METRIC], const double normal[2],
                  double (*out)[VISCOUS_VALUES]);
    /* Adds `scale` times the integral of fluxes in x and y against each mode's gradient. */
    void (*integrate)(const struct point_set *set, const double (*flux)[2][VARS],
                      const double metric[METRIC], double scale, double (*sum)[VARS]);
    /* Adds the viscous volume term of a step over a quadrature. */
    void (*volume)(const struct scheme *scheme, const double (*terms)[VARS],
                   const struct point_set *set, const double metric[METRIC], double step,
                   double (*sum)[VARS]);
};

const struct kernels *kernels_for(int degree, rodeo_isa isa);
const struct viscous_kernels *viscous_kernels_for(int degree, rodeo_isa isa);

#endif
