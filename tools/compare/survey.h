/* Looks at every run before any of them starts. */
#ifndef TOOLS_SURVEY_H
#define TOOLS_SURVEY_H

#include "cli/runner.h"
#include "cli/terminal.h"
#include "compare/comparison.h"

/* Sets each run up, so that a mistake in the last does not wait for the first. It also finds
 * whether there is an exact solution, and if not, lays out the grid and asks the runs for a
 * picture. Collective. */
bool comparison_survey(struct comparison *comparison, struct error *error);

/* All of a request but its folder and what to inspect. */
struct run_request request_for(const struct comparison *comparison, const struct run *run);

#endif
