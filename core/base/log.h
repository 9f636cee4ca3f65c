/* Messages and progress, on standard error. */
#ifndef CORE_LOG_H
#define CORE_LOG_H

#include <rodeo/host.h>
#include <stdbool.h>

/* Quiet drops notes and progress; silent drops warnings too. */
enum log_volume { LOG_ALL, LOG_QUIET, LOG_SILENT };
void log_set_volume(enum log_volume volume);
/* Drops everything from now on, whatever the volume: for all ranks but the first. */
void log_mute(void);

/* One line each. Any thread. */
void log_note(const char *format, ...) RODEO_PRINTF(1);
void log_warning(const char *format, ...) RODEO_PRINTF(1);
void log_error(const char *format, ...) RODEO_PRINTF(1);

/* A bar with the time left on a terminal, and an occasional plain line elsewhere. `progress_due`
 * is cheap and says whether it is time to call `progress_show`. */
void progress_start(const char *label);
bool progress_due(void);
void progress_show(double fraction, const char *format, ...) RODEO_PRINTF(2);
void progress_end(void);

/* Seconds on a monotonic clock. */
double seconds_now(void);

#endif
