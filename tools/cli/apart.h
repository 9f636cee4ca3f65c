/* A run or its set-up in a process of its own, so that a crash costs one row and not the study.
 * MPI does not survive a fork, so with several ranks it is done in place. Collective. */
#ifndef TOOLS_APART_H
#define TOOLS_APART_H

#include "base/error.h"
#include "base/state.h"

#include <jansson.h>

struct returned {
    json_t *json;
    double (*sample)[VARS]; /* or NULL */
    size_t points;
    struct error error; /* RODEO_OK unless the work set it */
};

typedef void apart_work(const void *task, struct returned *returned);

/* The caller owns what `work` leaves in `returned`. If the process dies, this is false and the
 * error says how. The caller must never have run OpenMP's threads, which a child would wait for in
 * vain.
 */
bool work_apart(apart_work *work, const void *task, struct returned *returned);
/* The same for an array of tasks, at most so many at a time, until a signal ends them. `returned`
 * starts zeroed. Not for several ranks. */
void work_side_by_side(apart_work *work, const void *tasks, size_t count, size_t size, int most,
                       struct returned *returned);

#endif
