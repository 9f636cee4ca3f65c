/* summary.json. */
#ifndef TOOLS_SUMMARY_H
#define TOOLS_SUMMARY_H

#include "loop/simulation.h"

/* Of a run that has an outcome; `signal` and `error` explain one that stopped early. Collective. */
json_t *summary_make(const struct simulation *simulation, int signal, const struct error *error);
void summary_mark_failed(json_t *summary, const struct error *error);
/* For people, on standard output. */
void summary_print(const json_t *summary);

/* Parts that `rodeo check` reports too. */
/* The resolved case, with the versions of rodeo and its plugins. */
json_t *summary_case(const struct simulation *simulation);
/* In bytes. Collective. */
json_t *summary_memory(const struct simulation *simulation);

#endif
