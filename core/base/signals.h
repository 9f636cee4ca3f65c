/* SIGINT and SIGTERM ask a run to stop after its step. */
#ifndef CORE_SIGNALS_H
#define CORE_SIGNALS_H

void signals_install(void);
/* The signal that this process has received, or 0. */
int signals_received(void);

#endif
