/* A comparison's report. */
#ifndef TOOLS_REPORT_H
#define TOOLS_REPORT_H

#include "compare/comparison.h"
#include "report/chart.h"
#include "report/page.h"

/* `folder` holds the runs' folders. */
void write_report(FILE *stream, const struct comparison *comparison, const char *folder);

/* The runs that get pictures and curves: each variant's finest, or else its last; with one variant,
 * every rung. */
enum { MOST_SHOWN = 24 };
struct gallery {
    const struct run *run[MOST_SHOWN];
    size_t runs, left_out;
    const char *folder; /* of the comparison */
};

/* plot.c */
/* Of a run's curve: the colour tells its treatment, the marker its degree, and the dashes the rest.
 * `along` is an axis that the curve runs along, or NULL. */
struct chart_style run_style(const struct comparison *comparison, const struct run *run,
                             const struct axis *along);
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
