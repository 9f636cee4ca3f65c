/* report.html: one file with no scripts, and nothing to fetch. */
#ifndef TOOLS_REPORT_H
#define TOOLS_REPORT_H

#include "compare/comparison.h"

/* `folder` holds the runs' folders. */
void write_report(FILE *stream, const struct comparison *comparison, const char *folder);

/* pictures.c: the sections for a case without an exact solution. */
void write_pictures(FILE *stream, const struct comparison *comparison, const char *folder);

#endif
