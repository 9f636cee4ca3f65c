/* How many threads this process runs. */
#ifndef TOOLS_THREADS_H
#define TOOLS_THREADS_H

#include "base/error.h"

/* `wanted` is the value of --threads, or NULL for OMP_NUM_THREADS or else this rank's share of the
 * cores that the job may use. Warns if the threads outnumber those. Collective. */
bool threads_set(const char *wanted, struct error *error);

/* By default libgomp's threads spin for milliseconds at each barrier, which makes a run many times
 * slower as soon as anything else wants a core. It reads the remedy only while it is loaded, so
 * this starts the program again with that set, unless the user has chosen. Call it first of all. */
void threads_limit_spinning(char **words);

#endif
