/* The columns of a comparison's tables. */
#ifndef TOOLS_COLUMNS_H
#define TOOLS_COLUMNS_H

#include "compare/comparison.h"

/* The tables that show a column. compare.csv has them all. */
enum {
    WITH_EXACT = 1,    /* both the terminal's and the report's, given an exact solution */
    WITHOUT_EXACT = 2, /* the same, given none */
    IN_REPORT = 4,     /* the report's, in either case */
};

struct column {
    const char *name;    /* in compare.csv */
    const char *heading; /* elsewhere */
    const char *path;    /* in a run's row; NULL for a figure */
    const char *format;  /* for reading */
    int tables;
    bool at_end;  /* it means nothing for a run that did not complete */
    bool is_late; /* in compare.csv it follows the figures, so that the others keep their places */
    bool leading; /* a figure that the terminal shows, and the report plots first */
    bool is_estimate;           /* of another figure's error */
    char *key, *group, *figure; /* where a figure stands in a summary; the group may be NULL */
};

/* In the order of the tables, and NULL after the last. */
const struct column *column_at(const struct comparison *comparison, size_t index);

const struct column *column_named(const char *name);
/* Whether the column belongs in the table, and has a value in some row. */
bool column_is_shown(const struct column *column, const struct comparison *comparison, bool report);
/* NaN for an empty cell. */
double column_value(const struct column *column, const struct run *run);

struct cell {
    char text[32];
};
struct cell column_cell(const struct column *column, const struct run *run);

/* figures.c */
/* Adds columns for those figures of a summary that have none yet. */
void figures_add_columns(struct comparison *comparison, json_t *summary);
void figures_free_columns(struct comparison *comparison);
/* At the end of the run, or the mean if that stalled. NaN if there is none. */
double figure_value(const struct column *column, const struct run *run);

/* convergence.c: what a figure's values on three meshes say of its limit */
struct convergence {
    double order, extrapolated; /* NaN where they cannot tell */
};
/* Adds "convergence" to the row of a run that has two completed rungs before it. */
void convergence_record(const struct comparison *comparison, const struct run *run);
struct convergence convergence_at(const struct run *run, const struct column *figure);
/* The last run of the variant that starts at `first` to have it, or NULL. */
const struct run *convergence_run(const struct comparison *comparison, const struct run *first);
/* The two lines under a variant in a table: the order, and then the extrapolated value. */
enum { CONVERGENCE_LINES = 2 };
extern const char *const convergence_headings[CONVERGENCE_LINES];
/* Empty for a column that is no figure, and if `run` is NULL. */
struct cell convergence_cell(const struct run *run, const struct column *column, int line);
/* What a reader of those lines must know; NULL if no variant has them. */
const char *convergence_note(const struct comparison *comparison);

void write_csv(FILE *stream, const struct comparison *comparison);

#endif
