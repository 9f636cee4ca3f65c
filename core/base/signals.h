/* SIGINT, SIGTERM and SIGHUP ask a run to stop after its step. */
#ifndef CORE_SIGNALS_H
#define CORE_SIGNALS_H

/* Also turns a closed pipe and a file size limit into failed writes. A SIGINT that comes a second
 * or more after the first signal ends the process at once. */
void signals_install(void);
/* The signal that this process has received, or 0. */
int signals_received(void);

#endif
