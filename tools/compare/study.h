/* Carries the runs of a comparison out, one after another. */
#ifndef TOOLS_STUDY_H
#define TOOLS_STUDY_H

#include "compare/results.h"

/* Until all have a row, or a signal comes. A blow-up or a crash is a result like any other. A
 * failed write is not: the next run would fail as well. Collective. */
bool study_run(struct comparison *comparison, struct results *results, struct error *error);

#endif
