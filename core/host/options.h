/* A plugin's typed options. */
#ifndef CORE_HOST_OPTIONS_H
#define CORE_HOST_OPTIONS_H

#include "base/error.h"

#include <jansson.h>

/* Checks the object `given`, which the case has at `key`, against `declared`, which may be NULL.
 * Fills in defaults, makes a list of a lone value, and spells choices as the plugin does. */
bool options_resolve(const rodeo_option *declared, json_t *given, const char *key,
                     struct error *error);

/* Checks the declarations themselves, and that each default is a valid value. */
bool options_are_sound(const rodeo_option *declared, struct error *error);

/* What the option takes, such as "a number from 0 to 1". The caller frees it. */
char *option_describe(const rodeo_option *option);

/* The value at a dotted path, or NULL. */
const json_t *options_at(const json_t *options, const char *path);

#endif
