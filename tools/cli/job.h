/* The processes that a launcher has started together. Without one, this process is alone. */
#ifndef TOOLS_JOB_H
#define TOOLS_JOB_H

#include "base/error.h"

/* For a command that ranks can share, whose `words` these are. Starts MPI if there is a launcher,
 * and gives the program's context its ranks. False if the process is to end at once with `code`. */
bool job_start(char *const *words, int *code);
void job_end(int code);
/* For rodeo_setup; NULL if the process is alone. */
const void *job_communicator(void);
/* Sums over the ranks on this machine, in place. Collective. */
void job_sum_on_machine(int *values, int count);
/* Ends all ranks, after a failure that only this one knows of. */
_Noreturn void job_abort(const char *message);

#endif
