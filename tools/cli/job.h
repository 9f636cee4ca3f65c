/* The processes that a launcher has started together. Without one, this process is alone. */
#ifndef TOOLS_JOB_H
#define TOOLS_JOB_H

#include "base/error.h"

/* Starts MPI if there is a launcher, and gives the program's context its ranks. */
bool job_start(struct error *error);
void job_end(void);
/* For rodeo_setup. */
const void *job_communicator(void);
/* Ends all ranks, after a failure that only this one knows of. */
_Noreturn void job_abort(const char *message);

#endif
