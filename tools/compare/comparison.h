/* A comparison: every variant of a case on every mesh of a series. As on the command line, that
 * series is the ladder, and its meshes are the rungs. */
#ifndef TOOLS_COMPARISON_H
#define TOOLS_COMPARISON_H

#include "base/state.h"
#include "cli/command.h"

#include <jansson.h>

enum { MOST_RUNS = 1000 };

/* A key and the values that it takes. */
struct axis {
    char *key;
    char **value; /* as they were typed */
    char **shown; /* the same, or shorter, for tables and legends */
    size_t values;
    const char *own;    /* the value that the case has by itself, or NULL */
    const char *chosen; /* the value that --reference names, or NULL */
};

struct run {
    char **setting; /* all of them, each "KEY=VALUE", in the order in which they apply */
    size_t settings;
    size_t *place;  /* on each axis */
    char *variant;  /* its values on the axes of --vary */
    char *label;    /* and on the ladder */
    char *folder;   /* inside the comparison's */
    json_t *set_up; /* the keys of its summary that its set-up settles; NULL if that crashed */
    double gamma;
    bool given_png;          /* its case has none, so the comparison has added one */
    const struct run *start; /* whose solution it starts from, or NULL */
    /* Once it has run: "settings", "summary", "orders" and more, as --json prints it. */
    json_t *row;
    /* On the grid and then at the points, with a NaN density outside the fluid; or NULL. */
    double (*sample)[VARS];
};

/* The middles of equal rectangles, in rows from the top. */
struct grid {
    double min[2], max[2];
    int count[2];
};

/* Where runs without an exact solution are sampled. */
struct sampling {
    struct grid grid; /* for pictures */
    /* For norms: x, y and the area that each stands for. A study that an earlier version began has
     * none, and takes its norms on the grid. */
    double (*point)[3];
    size_t points;
};

struct comparison {
    char *path;        /* of the case */
    struct axis *axis; /* the ladder, if there is one, is the last */
    size_t axes;
    bool ladder, chained;
    const struct axis *sweep; /* the axis of numbers to plot figures against, or NULL */
    struct run *run;          /* variant by variant */
    size_t runs, rungs;
    size_t done;           /* the runs that have a row, which are the first */
    bool exact;            /* every run has an exact solution */
    struct column *figure; /* a column for each that some run's outputs gave */
    size_t figures;
    struct sampling sampling;
    const struct run *reference; /* for differences, or NULL */
    const char *reference_reason;
    struct exhibits *exhibits; /* while the report is written */
};

/* plan.c. `comparison` starts zeroed, and needs comparison_free in any case. */
bool comparison_plan(const struct arguments *arguments, struct comparison *comparison,
                     struct error *error);
void comparison_free(struct comparison *comparison);
/* Takes the text. */
void run_add_setting(struct run *run, char *setting);
/* The number of runs from one value of the axis to the next. */
size_t axis_stride(const struct comparison *comparison, size_t axis);

/* axes.c */
bool axes_read(const struct arguments *arguments, struct comparison *comparison,
               struct error *error);
/* NaN unless the text is one. */
double value_as_number(const char *text);

/* names.c */
/* Gives the axes their shown values, and the runs their labels and folders. */
void comparison_name(struct comparison *comparison);
/* The run's values on the first `axes` but `without`, which may be NULL. The caller frees it. */
char *run_label(const struct comparison *comparison, const struct run *run, size_t axes,
                const struct axis *without);
/* Earlier versions left minus signs out. The caller frees it. */
char *run_folder(const struct comparison *comparison, const struct run *run, bool signs);

/* rows.c */
/* Gives the next run its row, and takes the summary. */
void comparison_record(struct comparison *comparison, json_t *summary);
/* What stands at a dotted path: NULL or NaN if nothing does. */
json_t *json_at_path(json_t *json, const char *path);
json_t *run_value(const struct run *run, const char *path);
double run_number(const struct run *run, const char *path);
const char *run_status(const struct run *run);
/* Of stepping, and of adapting the mesh. */
double run_seconds(const struct run *run);
/* It neither failed nor was interrupted. */
bool run_completed(const struct run *run);
/* The same variant's last completed run before this one, or NULL. */
const struct run *run_before(const struct comparison *comparison, const struct run *run);
/* By h, and then by the degree. */
bool run_is_coarser(const struct run *run, const struct run *other);
/* Of those that completed; the last of equals, or NULL. */
const struct run *finest_run(const struct run *first, size_t count);

#endif
