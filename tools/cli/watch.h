/* Watches a set-up from another thread, since one stage of a large one can take many seconds. It
 * shows what is going on, and on a signal ends the process, which has written nothing yet. */
#ifndef TOOLS_WATCH_H
#define TOOLS_WATCH_H

/* `label` must last until watch_end. */
void watch_start(const char *label);
/* It may be called twice. */
void watch_end(void);
/* The `progress` handler of rodeo_setup. It ends the watch before the folder is touched. */
void watch_progress(void *context, double fraction, const char *text);

#endif
