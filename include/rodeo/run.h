/* librodeo: simulations for programs to drive. Build with `pkg-config --cflags --libs rodeo`.
 *
 * The library prints nothing, handles no signal, ignores the locale and does not exit. A process
 * may hold many simulations and use them on different threads, each by one thread at a time. With a
 * communicator, every call that returns a status is collective, and so is rodeo_free. Structures
 * that start with their `size` grow as plugin.h says. */
#ifndef RODEO_RUN_H
#define RODEO_RUN_H

#include <rodeo/basis.h>
#include <rodeo/host.h>
#include <rodeo/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

/* A status of any call. The simulation can then only be freed, and its memory is not given back.
 * It is the one failure that other ranks do not hear of: end them with MPI_Abort. */
#define RODEO_NO_MEMORY ((rodeo_status)3)

typedef struct rodeo_simulation rodeo_simulation;

/* Set `size`, and `path` or `text`; zero is the default of the rest. Nothing that it points to is
 * needed after rodeo_create, except `context`. */
typedef struct rodeo_setup {
    size_t size;
    /* The case's file; a cases/NAME.json that does not exist is taken from the shipped cases. With
     * `text` it is not opened: it names the case in messages, and the case's relative paths start
     * from its folder. */
    const char *path;
    const char *text;            /* the case as JSON */
    const char *const *settings; /* each "KEY=VALUE", as for --set */
    size_t setting_count;
    const char *folder;       /* for results; without one, nothing is written */
    const char *restart;      /* a checkpoint to go on from */
    const void *communicator; /* points to an MPI_Comm; NULL for this process alone */
    int32_t threads;          /* 0 for OpenMP's default, within the job's CPU quota */

    /* The handlers get `context` first. They run in the "C" locale, and must not call the library
     * about this simulation. */
    void *context;
    /* A note or a warning, without a line end. A plugin may send it from any thread. */
    void (*message)(void *context, rodeo_level level, const char *text);
    /* On the calling thread: with a NaN fraction at each stage of the set-up, with 0 when that is
     * over and before the folder is touched, and then a few times a second. */
    void (*progress)(void *context, double fraction, const char *text);
    /* Asked after each step, within long ones and during set-up, on the calling thread. Returns
     * NULL to go on, or who wants to stop, such as "the user". One rank's answer stops them all. A
     * set-up that is stopped fails, and has written nothing. */
    const char *(*stop)(void *context);
} rodeo_setup;

/* How a simulation stands. The caller sets `size`. */
typedef struct rodeo_facts {
    size_t size;
    const char *status; /* "running", or how it ended, as in the summary */
    int64_t steps;
    double time;      /* the number of steps, in a steady run */
    double time_step; /* the longest that the next step may be */
    double gamma;
    double min[2], max[2]; /* of the whole fluid */
    int32_t cells;         /* of the whole mesh */
    int32_t case_degree;
    int32_t degree;         /* the solution's, which is lower while a steady run starts up */
    int32_t modes;          /* in a cell, at that degree */
    int32_t threads;        /* of this rank */
    const rodeo_mesh *mesh; /* this rank's part, until the next step */
    const rodeo_basis *basis;
} rodeo_facts;

/* Such as "1.0.0". */
const char *rodeo_version(void);
/* The cause and the remedy of this thread's latest failure. */
const char *rodeo_error(void);

/* Does the whole set-up, and then readies the folder. *simulation is NULL after a failure. */
rodeo_status rodeo_create(const rodeo_setup *setup, rodeo_simulation **simulation);
/* Takes NULL too. It writes nothing: final results come with a run's end or a stop. */
void rodeo_free(rodeo_simulation *simulation);

/* These return early when the case ends or `stop` asks, which is no failure; after a stop, another
 * call goes on. After a failure the solution is the last good one. */
rodeo_status rodeo_step(rodeo_simulation *simulation, int64_t steps);
/* Cuts the last step short to land on `time`. */
rodeo_status rodeo_run_to(rodeo_simulation *simulation, double time);
rodeo_status rodeo_run(rodeo_simulation *simulation);

/* A simulation that is NULL, or has run out of memory, has the status "failed" and zeros. */
void rodeo_get_facts(const rodeo_simulation *simulation, rodeo_facts *facts);
/* The text of summary.json as of now, valid until the next call about this simulation. */
rodeo_status rodeo_summary(rodeo_simulation *simulation, const char **json);

/* The conserved state at each point; NaN outside the fluid. All ranks give the same points, and
 * get all the states. */
rodeo_status rodeo_sample(rodeo_simulation *simulation, size_t count, const double *x,
                          const double *y, double (*state)[RODEO_VARS]);

/* The solution of this rank's own cells as [cell][mode][variable], in the basis of basis.h. `count`
 * must be mesh->owned * modes * 4. */
rodeo_status rodeo_get_modes(rodeo_simulation *simulation, size_t count, double *modes);
/* Changes nothing unless every value is finite and every mean has a positive density and pressure.
 * A troubled cell whose modes change loses its subcells. */
rodeo_status rodeo_set_modes(rodeo_simulation *simulation, size_t count, const double *modes);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
