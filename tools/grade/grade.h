/* rodeo grade: every treatment takes the same trials, each in a process of its own. */
#ifndef TOOLS_GRADE_H
#define TOOLS_GRADE_H

#include "cli/apart.h"
#include "report/exhibits.h"

enum { FLOWS = 4, MESHES = 3, VESSELS = 8, PULSES = 3 };
/* The trials, with the longest first. The flows are those of flow_names. */
enum trial {
    TRIAL_SURVIVAL,
    TRIAL_SHOCK = TRIAL_SURVIVAL + PULSES,
    TRIAL_ORDER,
    TRIAL_GROWTH = TRIAL_ORDER + FLOWS,
    TRIAL_DRIFT = TRIAL_GROWTH + VESSELS,
    TRIAL_COST,
    TRIALS
};
#define LONG_TIME 100
#define DRIFT_TIME 2
/* Its key in the JSON, and its words. The last is the one that is judged. */
extern const char *const flow_names[FLOWS][2];

struct candidate {
    json_t *typed;
    char *name;       /* for tables */
    char *setting[2]; /* of the treatment, and perhaps of the plugins' path */
    size_t settings;
};

struct task {
    const struct candidate *candidate;
    int trial;
    const char *folder; /* that has the cases */
};

/* measure.c */
/* The name of a trial's file, and its text. The caller frees them. */
char *trial_file(int trial);
char *trial_case(int trial);
/* These give an object with the "status" finished, failed or refused, a "message" unless it is the
 * first, and what was measured. The first only sets the trial up. */
apart_work trial_prepare, trial_measure;

/* scorecard.c: a new object, from a candidate's trials. */
json_t *scorecard_of(const struct candidate *candidate, const struct returned *trials);

/* show.c: `cards` is a list of those. */
void scorecards_print(const struct candidate *candidates, const json_t *cards);
void scorecards_report(FILE *out, const struct candidate *candidates, const json_t *cards,
                       struct exhibits *exhibits);

#endif
