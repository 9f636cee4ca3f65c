/* Looks at every run before any of them starts. */
#ifndef TOOLS_SURVEY_H
#define TOOLS_SURVEY_H

#include "cli/runner.h"
#include "cli/terminal.h"
#include "compare/comparison.h"

/* The key by which the pictures that a comparison adds to a case frame the bodies. */
#define GIVEN_WINDOW "output.png.window"

/* Sets each run up, so that a mistake in the last does not wait for the first. It also finds
 * whether there is an exact solution, and if not, lays out the sampling and asks the runs for a
 * picture. `fixed` holds the uses of --set. Collective. */
bool comparison_survey(struct comparison *comparison, struct option_values fixed,
                       struct error *error);
/* What a run's `set_up` would hold for any request, or NULL. Collective. */
json_t *survey_case(const struct run_request *request);

/* All of a request but its folder and what to inspect. */
struct run_request request_for(const struct comparison *comparison, const struct run *run);

#endif
