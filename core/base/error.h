/* The one way to pass a failure up: return false and leave a status and a message. */
#ifndef CORE_ERROR_H
#define CORE_ERROR_H

#include <rodeo/host.h>
#include <stdbool.h>

struct error {
    rodeo_status status;
    char message[2048];
};

/* Sets the error. Use the macros below, which are false, as in `return bad_input(...)`. */
void error_set(struct error *error, rodeo_status status, const char *format, ...) RODEO_PRINTF(3);
#define bad_input(error, ...) (error_set(error, RODEO_BAD_INPUT, __VA_ARGS__), false)
#define failure(error, ...) (error_set(error, RODEO_FAILED, __VA_ARGS__), false)

/* Puts "TEXT: " before the message. */
void error_prefix(struct error *error, const char *format, ...) RODEO_PRINTF(2);
/* Adds to the end of the message. */
void error_append(struct error *error, const char *format, ...) RODEO_PRINTF(2);

#endif
