/* A comparison's folder. Only the first rank holds it; the functions that can fail are collective.
 */
#ifndef TOOLS_RESULTS_H
#define TOOLS_RESULTS_H

#include "compare/comparison.h"

/* A run's folder is this, its number and its values. */
#define RUN_FOLDER_PREFIX "compare-"
/* After a run's folder, the name of its samples while the comparison is unfinished. */
#define SAMPLES_ENDING ".samples"
/* In a run's folder. */
#define CHECKPOINT_NAME "checkpoint.rodeo"

struct results {
    char *path;
    bool resume;
    struct folder *folder;
};

/* Locks the folder and removes an earlier comparison from it; to resume, only the runs that this
 * one lacks. */
bool results_open(struct results *results, const struct comparison *comparison,
                  struct error *error);
void results_drop_samples(struct results *results);
void results_close(struct results *results);

bool results_write_csv(struct results *results, const struct comparison *comparison,
                       struct error *error);
bool results_write_report(struct results *results, const struct comparison *comparison,
                          struct error *error);

#endif
