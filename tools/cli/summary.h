/* A run's closing lines. */
#ifndef TOOLS_SUMMARY_H
#define TOOLS_SUMMARY_H

#include <jansson.h>

/* For people, on standard output. */
void summary_print(const json_t *summary);

#endif
