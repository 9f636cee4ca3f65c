/* The variables of a gradient or a search: keys of a case that hold a number, or lists of numbers.
 */
#ifndef HOST_VARIABLES_H
#define HOST_VARIABLES_H

#include "case/case.h"

/* All of these come after plugins_check. */

/* Its present value, as a new number or list of numbers. NULL, with an error that names it, if it
 * is no variable. */
json_t *variable_value(const struct case_spec *spec, const char *key, struct error *error);

/* A copy of the case with new values for the keys of an object, and with its plugins bound. NULL on
 * failure. */
struct case_spec *case_varied(const struct case_spec *spec, json_t *values, struct error *error);

/* The same lists as `like`, with the next so many numbers in them. Advances `*numbers`. */
json_t *variable_shaped(const json_t *like, const double **numbers);

/* Fills in the plan's gradient and lift. */
bool variables_bind(struct case_spec *spec, struct error *error);

#endif
