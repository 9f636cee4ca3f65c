/* The one way to pass a failure up: return false and leave a status and a message. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <rodeo/host.h>
#include <rodeo/run.h>
#include <stdbool.h>

struct error {
    rodeo_status status;
    char message[2048];
};

/* Sets the error. Use the macros below, which are false, as in `return bad_input(...)`. */
void error_set(struct error *error, rodeo_status status, const char *format, ...) RODEO_PRINTF(3);
#define bad_input(error, ...) (error_set(error, RODEO_BAD_INPUT, __VA_ARGS__), false)
#define failure(error, ...) (error_set(error, RODEO_FAILED, __VA_ARGS__), false)
#define no_memory(error, ...) (error_set(error, RODEO_NO_MEMORY, __VA_ARGS__), false)

/* Puts "TEXT: " before the message. */
void error_prefix(struct error *error, const char *format, ...) RODEO_PRINTF(2);
/* Adds to the end of the message. */
void error_append(struct error *error, const char *format, ...) RODEO_PRINTF(2);

/* Adds " at (X, Y) and time T" to the message. */
void error_add_place(struct error *error, double x, double y, double t);

/* A fault is an error that is kept for later, from any thread; only the first counts. The second
 * function words it: what `key` names was not finite there. */
void fault_note(struct error *fault, const struct error *found);
void fault_note_not_finite(struct error *fault, const char *key, double x, double y, double t);

#endif
