/* SIGINT, SIGTERM and SIGHUP ask a run to stop after its step. */
#ifndef TOOLS_SIGNALS_H
#define TOOLS_SIGNALS_H

/* Also turns a closed pipe and a file size limit into failed writes. A SIGINT that comes a second
 * or more after the first signal ends the process at once. */
void signals_install(void);
/* The signal that this process has received, or 0. */
int signals_received(void);
/* The `stop` handler of rodeo_setup. */
const char *signals_asker(void *context);

#endif
