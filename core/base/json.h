/* JSON values from data that jansson would refuse. */
#ifndef CORE_JSON_H
#define CORE_JSON_H

#include <jansson.h>

/* A string; if the text is not UTF-8, each byte beyond ASCII becomes '?'. */
json_t *json_from_text(const char *text);
/* A real, or null if the value is not finite. */
json_t *json_from_number(double value);

#endif
