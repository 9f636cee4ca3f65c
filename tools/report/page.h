/* report.html: one file with no scripts, and nothing to fetch. */
#ifndef TOOLS_PAGE_H
#define TOOLS_PAGE_H

#include "base/error.h"

#include <stdio.h>

#define REPORT_NAME "report.html"

/* Up to the end of the first heading. */
void page_open(FILE *out, const char *title, const char *heading);
void page_close(FILE *out);
/* Three small ones fit side by side, and two others. */
void page_picture(FILE *out, const char *label, const char *remark, bool small, const void *png,
                  size_t length);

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

#endif
