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
    const char *path;    /* in a run's row */
    const char *format;  /* for reading */
    int tables;
    bool at_end; /* it means nothing for a run that did not complete */
};

extern const struct column columns[];
extern const size_t column_count;

const struct column *column_named(const char *name);
/* Whether the column belongs in the table, and has a value in some row. */
bool column_is_shown(const struct column *column, const struct comparison *comparison, bool report);
/* NaN for an empty cell. */
double column_value(const struct column *column, const struct run *run);

struct cell {
    char text[32];
};
struct cell column_cell(const struct column *column, const struct run *run);

void write_csv(FILE *stream, const struct comparison *comparison);

#endif
