/* What an unfinished comparison has left of a run. Nothing here is collective. */
#ifndef TOOLS_RESUME_H
#define TOOLS_RESUME_H

#include "compare/results.h"

/* The summary in the run's folder, if that is of the same case and mesh; or NULL. */
json_t *earlier_summary(const struct results *results, const struct run *run);
/* The samples that keep_samples wrote, if they are on this grid; or NULL. */
double (*earlier_samples(const struct results *results, const struct run *run,
                         const struct grid *grid))[4];
/* Keeps the run's samples until the comparison is complete; without any, removes older ones. */
bool keep_samples(struct results *results, const struct run *run, const struct grid *grid,
                  struct error *error);
/* A restarted run's times must be those of all its parts, here and in its folder. */
bool add_earlier_seconds(const struct results *results, const struct run *run, json_t *summary,
                         const json_t *earlier, struct error *error);

#endif
