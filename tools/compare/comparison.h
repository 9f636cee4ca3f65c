/* A comparison: every variant of a case on every rung of a ladder. */
#ifndef TOOLS_COMPARISON_H
#define TOOLS_COMPARISON_H

#include "cli/command.h"

#include <jansson.h>

/* A key and the values that it takes, as they were typed. */
struct axis {
    char *key;
    char **value;
    size_t values;
};

struct run {
    char **setting; /* all of them, each "KEY=VALUE", in the order in which they apply */
    size_t settings;
    const char **value; /* on each axis */
    char *variant;      /* its values on the axes of --vary */
    char *label;        /* and on the ladder */
    char *folder;       /* inside the comparison's */
    json_t *set_up;     /* the keys of its summary that its set-up settles; NULL if that crashed */
    /* Once it has run: "settings", "summary", "orders" and more, as --json prints it. */
    json_t *row;
    double (*sample)[4]; /* on the grid, with a NaN density outside the fluid; or NULL */
};

/* Where runs without an exact solution are sampled: the middles of equal rectangles, in rows from
 * the top. */
struct grid {
    double min[2], max[2];
    int count[2];
};

struct comparison {
    char *path;        /* of the case */
    struct axis *axis; /* the ladder, if there is one, is the last */
    size_t axes;
    bool ladder;
    struct run *run; /* variant by variant */
    size_t runs, rungs;
    size_t done;           /* the runs that have a row, which are the first */
    bool exact;            /* every run has an exact solution */
    struct column *figure; /* a column for each that some run's outputs gave */
    size_t figures;
    struct grid grid;
    const struct run *reference; /* for differences, or NULL */
};

extern const char *const compared_variables[4];

/* plan.c. `comparison` starts zeroed, and needs comparison_free in any case. */
bool comparison_plan(const struct arguments *arguments, struct comparison *comparison,
                     struct error *error);
void comparison_free(struct comparison *comparison);
/* Takes the text. */
void run_add_setting(struct run *run, char *setting);

/* rows.c */
/* Gives the next run its row, and takes the summary. */
void comparison_record(struct comparison *comparison, json_t *summary);
/* What stands at a dotted path of the run's row: NULL or NaN if nothing does. */
json_t *run_value(const struct run *run, const char *path);
double run_number(const struct run *run, const char *path);
const char *run_status(const struct run *run);
/* It neither failed nor was interrupted. */
bool run_completed(const struct run *run);
/* The completed run with the least h, and then the highest degree; the last of equals, or NULL. */
const struct run *finest_run(const struct run *first, size_t count);

#endif
