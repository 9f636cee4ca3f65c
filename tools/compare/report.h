/* report.html: one file with no scripts, and nothing to fetch. */
#ifndef TOOLS_REPORT_H
#define TOOLS_REPORT_H

#include "compare/comparison.h"

/* `folder` holds the runs' folders. */
void write_report(FILE *stream, const struct comparison *comparison, const char *folder);

/* Figures side by side under a heading, or folded away behind it. It leaves nothing if nothing is
 * written to `stream`. */
struct section {
    FILE *stream;
    char *text;
    size_t length;
};
void section_open(struct section *section);
void section_close(struct section *section, FILE *out, bool folded, const char *heading, ...)
    RODEO_PRINTF(4);

/* The runs that get pictures and curves: each variant's finest, or else its last; with one variant,
 * every rung. */
enum { MOST_SHOWN = 24 };
struct gallery {
    const struct run *run[MOST_SHOWN];
    size_t runs, left_out;
    const char *folder; /* of the comparison */
};

/* plot.c */
/* Errors, or else differences, against h and the time taken. */
void write_accuracy_plots(FILE *out, const struct comparison *comparison);
/* The outputs' figures, against the swept value and against h. */
void write_figure_plots(FILE *out, const struct comparison *comparison);

/* tables.c */
void write_figure_table(FILE *out, const struct comparison *comparison);
void write_run_table(FILE *out, const struct comparison *comparison);

/* curves.c: what the forces and probes have left in the runs' folders */
void write_curves(FILE *out, const struct comparison *comparison, const struct gallery *gallery);

/* pictures.c: the sections for a case without an exact solution */
void write_pictures(FILE *out, const struct comparison *comparison, const struct gallery *gallery);
void write_differences(FILE *out, const struct comparison *comparison,
                       const struct gallery *gallery);

#endif
