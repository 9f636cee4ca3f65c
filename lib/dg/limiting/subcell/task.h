/* The data of one task, and the parts of a subcell step that the host adds to the plugin's. */
#ifndef DG_LIMITING_SUBCELL_TASK_H
#define DG_LIMITING_SUBCELL_TASK_H

#include "dg/limiting/subcell/state.h"

/* In a viscous flow: the subcell at a segment of the outline, before the step. */
struct outer_subcell {
    double gas[GRADED];
    double offset[2]; /* of its centre from the segment's middle */
};

/* A cell in a task: a troubled one, or its neighbour. */
struct job {
    rodeo_subcell_job view; /* an untroubled cell gives the traces of rung 1 */
    int level, segments, capacity;
    bool whole; /* the task redoes its step; otherwise it wants only its traces */
    double (*outflow)[VARS], (*source)[VARS]; /* the view's, for the host to write */
    double ring_rate[VARS];                   /* of its sources, as scheme_sources_at gives it */
    /* In a viscous flow. All arrays share the allocation of the traces. */
    struct outer_subcell *outer;  /* by segment */
    double (*viscous_rate)[VARS]; /* by subcell */
    double depth;                 /* the least distance of a subcell's centre from its sides */
    /* If the job is whole and its cell moves: by segment of the gap's outline. Otherwise NULL. */
    struct moved_segment {
        rodeo_segment now;
        vec velocity;
    } * moved;
};

/* An interface whose flux a task finds. Its parts run in the direction of side 0's outline, so side
 * 1's segments count down. */
struct flux_request {
    int32_t interface;
    int parts;
    struct job *job[2]; /* by side */
    int segment[2];     /* at part 0 */
    /* Where the change of the interface's flux record goes, if an untroubled side must be
     * corrected. */
    double (*change)[VARS];
    bool records; /* the flux goes into the scheme's record */
};

/* interface_flux.c and boundary_flux.c fill the jobs' `outflow`. */
void interface_fluxes(const struct subcell_limiter *limiter, const struct flux_request *request,
                      int count);
/* A neighbour with shorter local steps has already fixed the flux between them. */
void flux_from_finer(const struct subcell_limiter *limiter, struct job *job,
                     const struct neighbour *neighbour);
void boundary_fluxes(const struct subcell_limiter *limiter, struct job *job);

/* sources.c: fills `source`, for the states before the step, or half-way from those to `result`. */
void subcell_sources(const struct subcell_limiter *limiter, struct job *job,
                     const double (*result)[VARS]);
/* What the sources add, less what leaves through the boundary: times the radius, over the area. */
void ring_net_rate(const struct subcell_limiter *limiter, const struct job *job, double net[VARS]);
/* The centres of a cell's subcells and, unless `state` is NULL, their states before the step. */
void sample_subcells(const struct subcell_limiter *limiter, int32_t cell, double *x, double *y,
                     double *const state[VARS]);

/* moving.c: fills `moved`, whose memory the caller gives. */
void moving_begin(const struct subcell_limiter *limiter, struct job *job);
/* Makes the outflows through the gap's outline those that the plugin's gap would need for the same
 * effect; with a `sense` of -1, it takes that back. */
void moving_hide(const struct subcell_limiter *limiter, struct job *job, double sense);
/* Books the outflows through the walls. */
void moving_finish(const struct subcell_limiter *limiter, const struct job *job);

/* viscous.c: fills `outer` and `depth`, and `viscous_rate` if the job is whole. */
void viscous_begin(const struct subcell_limiter *limiter, struct job *job);
/* These add the viscous flux: on a part of an interface, and at point i of a boundary's batch. */
void viscous_flux_between(const struct subcell_limiter *limiter, const struct flux_request *request,
                          int part, double nx, double ny, double flux[VARS]);
void viscous_flux_at_wall(const struct subcell_limiter *limiter, const struct job *job, int segment,
                          const rodeo_boundary_batch *batch, size_t i, double flux[VARS]);

/* Segment i of a cell's outline. On an edge, only its subcell and its middle are set. */
static inline rodeo_segment outline_segment(const struct subcell_limiter *limiter, int32_t cell,
                                            int i) {
    const int n = limiter->divisions;
    if (i >= 3 * n)
        return limiter->gap[cell]->segment[i - 3 * n];
    const double *a = edge_start(limiter->mesh, cell, i / n), along = (i % n + 0.5) / n;
    const double *b = edge_end(limiter->mesh, cell, i / n);
    return (rodeo_segment){.subcell = rodeo_edge_subcell(n, i / n, i % n),
                           .x = a[0] + along * (b[0] - a[0]),
                           .y = a[1] + along * (b[1] - a[1])};
}

/* A short batch of pairs of states, for a flux. */
struct points {
    _Alignas(64) double left[VARS][BATCH_POINTS], right[VARS][BATCH_POINTS],
        flux[VARS][BATCH_POINTS];
    double nx[BATCH_POINTS], ny[BATCH_POINTS], mark[BATCH_POINTS];
    int count;
};

/* Pads to whole vectors: a flux's scalar remainder may round differently, and a point's place in a
 * batch depends on the threads and ranks. */
static inline rodeo_flux_batch points_batch(struct points *p) {
    int count = p->count;
    for (; count % RODEO_LANES; count++) {
        for (int v = 0; v < VARS; v++) {
            p->left[v][count] = p->left[v][0];
            p->right[v][count] = p->right[v][0];
        }
        p->nx[count] = p->nx[0];
        p->ny[count] = p->ny[0];
        p->mark[count] = 0;
    }
    return (rodeo_flux_batch){sizeof(rodeo_flux_batch), count, BY_VARIABLE(p->left),
                              BY_VARIABLE(p->right),    p->nx, p->ny,
                              BY_VARIABLE(p->flux)};
}

#endif
