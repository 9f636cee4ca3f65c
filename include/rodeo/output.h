/* Output plugins: what a run leaves in its results folder.
 *
 * Every rank has an instance and gets the same calls, on its main thread. A service marked
 * "collective" must be called by all ranks in the same order, so fail after the last such call, or
 * on all ranks alike. A plugin that uses only `series`, `row` and the measures need not care. */
#ifndef RODEO_OUTPUT_H
#define RODEO_OUTPUT_H

#include <rodeo/basis.h>
#include <rodeo/host.h>
#include <rodeo/loads.h>
#include <rodeo/motion.h>
#include <stdio.h>

typedef enum rodeo_outcome {
    RODEO_RUNNING = 0,
    RODEO_FINISHED = 1,
    RODEO_CONVERGED = 2,
    RODEO_STEP_LIMIT = 3,
    RODEO_ABORTED = 4, /* a step or a write failed; the solution is the last good one */
    RODEO_INTERRUPTED = 5
} rodeo_outcome;

/* The moment at which an instance writes. */
typedef struct rodeo_frame {
    size_t size;
    int64_t number; /* the instance's frames before this one, across restarts */
    int64_t steps;
    double time;                           /* the number of steps, in a steady run */
    double step;                           /* the last one's length */
    int64_t troubled;                      /* cells, in the whole mesh */
    int32_t degree;                        /* below the case's while a steady run starts up */
    int32_t divisions;                     /* the n of subcells.h; 0 if there are no subcells */
    rodeo_outcome outcome;                 /* RODEO_RUNNING unless the run ends here */
    const struct rodeo_snapshot *snapshot; /* NULL without the ability of checkpoint.h */
    /* Not in the first hosts. A steady run ends here because it will not settle; since it has not
     * converged, its outcome is RODEO_STEP_LIMIT. */
    int32_t stalled;
} rodeo_frame;

/* A name in the results folder. The host owns it. */
typedef struct rodeo_file rodeo_file;
enum {
    RODEO_NUMBERED = 1, /* one for each frame: "a.b" becomes a-0000.b, a-0001.b, ... */
    RODEO_PIECES = 2,   /* one for each rank: a_0.b, a_1.b, ... */
    RODEO_DURABLE = 4   /* on the disk before it replaces the last, to outlast a power cut */
};

typedef enum rodeo_reduction { RODEO_SUM = 0, RODEO_MIN = 1, RODEO_MAX = 2 } rodeo_reduction;

/* An instance's mesh and services; valid until `destroy`. Main thread, unless one says "any". If
 * the mesh adapts, see follow.h. */
typedef struct rodeo_output {
    size_t size;
    void *internal; /* the host's own */
    /* This rank's part. Only its owned cells have a solution; they are in the order of their ids.
     */
    const rodeo_mesh *mesh;
    const rodeo_basis *basis;
    int32_t degree; /* the case's */
    int32_t steady;
    int32_t rank, ranks;
    int32_t cells;         /* of the whole mesh */
    double min[2], max[2]; /* of the whole fluid */
    /* For `setup` to set: the steps between frames if the case gives neither "every" nor
     * "every_steps". With 0 there is one frame, at the end. */
    int64_t every_steps;

    /* From `setup` only, and alike on all ranks. These reserve a file name without a folder. If
     * another instance has it already, "a.b" becomes "a-2.b". */
    rodeo_file *(*file)(const struct rodeo_output *output, const char *name, uint32_t flags);
    /* A CSV file that grows by whole rows and continues after a restart. Its columns are "time"
     * and then `columns`, such as "lift,drag". */
    rodeo_file *(*series)(const struct rodeo_output *output, const char *name, const char *columns);

    /* From `start`, `write` and `finish` only. What is written reaches the folder, whole, once the
     * callback has returned RODEO_OK on all ranks; the host finds and reports a failure to write.
     * Only what rank 0 writes is kept, unless the file is in pieces. */
    /* A stream for a file's whole new content. It is never NULL; do not close it, nor seek. */
    FILE *(*open)(rodeo_file *file);
    /* Adds a row to a series: one value for each of `columns`. */
    void (*row)(rodeo_file *series, const double *values);
    /* The name of a frame's piece of a file, until the next call for that file. */
    const char *(*name)(rodeo_file *file, int64_t frame, int32_t rank);
    /* On rank 0: the time of that frame if the folder holds the file, or else NaN. */
    double (*written)(rodeo_file *file, int64_t frame);

    /* The solution in an owned cell. From `write` only; any thread. */
    /* The states at points in or near it: its polynomial, or its subcell values if troubled. */
    void (*sample)(const struct rodeo_output *output, int32_t cell, size_t count, const double *x,
                   const double *y, double *const state[RODEO_VARS]);
    /* RODEO_MODES(frame->degree) rows. */
    void (*modes)(const struct rodeo_output *output, int32_t cell, double (*modes)[RODEO_VARS]);
    /* The states of its subcells; NULL unless it is troubled. */
    const double (*(*subcells)(const struct rodeo_output *output, int32_t cell))[RODEO_VARS];
    /* The case's exact state at the frame's time. Main thread. NULL if the case has none. */
    void (*exact)(const struct rodeo_output *output, size_t count, const double *x, const double *y,
                  double *const state[RODEO_VARS]);

    /* Measures of the whole solution, as in the summary. From `write` only; collective. */
    void (*totals)(const struct rodeo_output *output, double totals[RODEO_VARS]);
    void (*minimum)(const struct rodeo_output *output, double density_and_pressure[2]);
    void (*errors)(const struct rodeo_output *output,
                   double errors[RODEO_VARS]); /* NULL as `exact` is */
    /* The root mean square over cells of the mean density's rate of change in the last step. */
    double (*residual)(const struct rodeo_output *output);

    /* Collective. Returns 0 if the point is outside the fluid. Otherwise one rank gets the cell to
     * sample it in, and the others get -1. */
    int (*locate)(const struct rodeo_output *output, double x, double y, int32_t *cell);
    /* Collective, and in place: every rank gets the result. */
    void (*reduce)(const struct rodeo_output *output, rodeo_reduction reduction, double *values,
                   size_t count);
    /* Collective. Rank 0 gets all ranks' bytes end to end, to keep until the next call or the
     * callback's end; the others get none. */
    void *(*gather)(const struct rodeo_output *output, const void *bytes, size_t length,
                    size_t *total);

    /* What the case says of a boundary; not in the first hosts. Main thread, from `setup` on. */
    /* Its condition's data at time 0 and at points of it, as mesh.h lists them. */
    void (*boundary_data)(const struct rodeo_output *output, int32_t boundary, size_t count,
                          const double *x, const double *y, double *const data[RODEO_VARS]);
    /* An option of its condition, as rodeo_host.number gives it. */
    double (*boundary_number)(const struct rodeo_output *output, int32_t boundary,
                              const char *path);

    /* At a point of one of an owned face's arcs, on that `boundary`: the viscous force on the wall
     * in x and y, and the heat that enters the gas, all per unit of area. They are 0 in an inviscid
     * flow. As the measures, but not collective; not in the first hosts. */
    void (*friction)(const struct rodeo_output *output, int32_t face, int32_t boundary,
                     const rodeo_wall_point *wall, double friction[3]);

    /* What the folder holds of a file for that frame, from before a restart too; or NULL. It lasts
     * until the next `read` or `gather`, or the callback's end. On rank 0, wherever `open` may be
     * called; not in the first hosts. */
    const void *(*read)(rodeo_file *file, int64_t frame, size_t *length);

    /* How often adaptation has halved a cell's size, in steps of a half. From `write` only; any
     * thread. NULL unless the case has "adapt"; not in the first hosts. */
    double (*level)(const struct rodeo_output *output, int32_t cell);

    /* The pressure that a gas puts on a point of a boundary: its own, or on a wall in a run with a
     * goal that of the case's flux, as `pressure_kind` says. Called as `friction` is. */
    double (*wall_pressure)(const struct rodeo_output *output, int32_t boundary,
                            const rodeo_wall_point *wall, const double state[RODEO_VARS]);

    /* Integrals over the true boundary; see loads.h. Not in the first hosts. */
    /* The pressure that goals are measured by in a run that has one, and else the gas's. Put it in
     * a query for figures that agree with the rest of the run's. */
    rodeo_pressure_kind pressure_kind;
    /* These two are called as the measures are, and are collective. A query for a boundary or a
     * pressure that does not exist gives zeros, and fails the callback. */
    /* The force, moment and heat. Set `load->size` first. */
    void (*load)(const struct rodeo_output *output, const rodeo_load_query *query,
                 rodeo_wall_load *load);
    /* The sums of an integrand's `terms` terms; with none, it only visits the points. The integrand
     * must not call a collective service. */
    void (*integrate)(const struct rodeo_output *output, const rodeo_load_query *query,
                      rodeo_integrand *integrand, void *context, size_t terms, double *sums);

    /* Returns 0 unless the boundary moves, and else fills in its present state. Set `body->size`
     * first. From `setup` on; not in the first hosts. */
    int (*body)(const struct rodeo_output *output, int32_t boundary, rodeo_body_report *body);

    /* Not in the first hosts. NULL unless the case has a "gradient". Once the run has ended at
     * rest, the first names its figures, by an index from 0, and is NULL after the last. The second
     * gives a figure's sensitivity at a point of `integrate`: if the wall is pushed into the fluid
     * by a little, the figure changes by the integral of this times the push over the wall's
     * length. It is NaN where it is not known. */
    const char *(*sensitive_figure)(const struct rodeo_output *output, int32_t index);
    double (*sensitivity)(const struct rodeo_output *output, int32_t index,
                          const rodeo_traction *point);
} rodeo_output;

typedef struct rodeo_output_ops {
    size_t size;
    /* Once, after `create`, and in `rodeo check` too. Keep `output`, check the options against the
     * mesh and reserve the files. */
    rodeo_status (*setup)(void *self, rodeo_output *output);
    /* At each frame, and at most once for a step. A frame that is written only because the run
     * stops short of its end is taken back by a restart. */
    rodeo_status (*write)(void *self, const rodeo_frame *frame);
    /* Optional. Once, when the folder is ready; frame->number is not 0 after some restarts. */
    rodeo_status (*start)(void *self, const rodeo_frame *frame);
    /* Optional; the first hosts do not call it. Whenever the run ends or stops, after the last
     * frame has reached the folder: frame->number counts them all. It may write files as `start`
     * may. */
    rodeo_status (*finish)(void *self, const rodeo_frame *frame);
} rodeo_output_ops;

#endif
