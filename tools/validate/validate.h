/* Tests a plugin file against the contract of its kind. */
#ifndef TOOLS_VALIDATE_H
#define TOOLS_VALIDATE_H

#include "base/error.h"

struct validation {
    const char *file;
    const char *const *settings; /* "OPTION=VALUE" */
    size_t setting_count;
    double timeout;   /* seconds for each check */
    const char *mesh; /* a reader's sample, or NULL */
    const char *name; /* for messages: the file, or the script that its plugin runs */
};

/* Prints a line for each check. The plugin runs only in child processes, so the caller must not
 * have started OpenMP's threads. Fails with RODEO_FAILED if a check does, and with RODEO_BAD_INPUT
 * if the file is not a plugin or refuses its options. */
bool validate_plugin(const struct validation *validation, struct error *error);

#endif
