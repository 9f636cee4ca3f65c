/* How many threads this process runs. */
#ifndef CORE_THREADS_H
#define CORE_THREADS_H

#include "base/error.h"

/* `wanted` is the value of --threads, or NULL for OpenMP's own choice, which follows
 * OMP_NUM_THREADS and the process's affinity. */
bool threads_set(const char *wanted, struct error *error);

#endif
