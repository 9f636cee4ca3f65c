/* SIGINT, SIGTERM, SIGHUP, SIGUSR1 and the wall-time limit ask a run to stop after its step. */
#ifndef TOOLS_SIGNALS_H
#define TOOLS_SIGNALS_H

#include "base/error.h"

#include <sys/types.h>

/* Also turns a closed pipe and a file size limit into failed writes. A SIGINT that comes a second
 * or more after the first signal ends the process at once. */
void signals_install(void);
/* From the value of --wall-time, or NULL for no limit. The limit arrives as SIGALRM. */
bool signals_set_limit(const char *text, struct error *error);
/* Passes signals on to a child process; 0 for none. */
void signals_forward(pid_t child);

/* The signal that this process has received, or 0. */
int signals_received(void);
/* Such as "signal 2 (Interrupt)", until this thread's next call. */
const char *signals_name(int number);
/* The `stop` handler of rodeo_setup. */
const char *signals_asker(void *context);

#endif
