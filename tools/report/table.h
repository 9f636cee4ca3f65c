/* A table of a report, in HTML and in LaTeX at once. */
#ifndef TOOLS_TABLE_H
#define TOOLS_TABLE_H

#include "report/exhibits.h"

struct table {
    FILE *html, *latex;
    char *body;
    size_t length;
    char *alignment; /* by column, from the first row */
    size_t columns;
    int groups, rows, cells; /* so far: in all, in the group, in the row */
};

/* The first group is the head. */
void table_open(struct table *table, FILE *html);
void table_group(struct table *table);
/* `style` is a class of page.c, or NULL. */
void table_row(struct table *table, const char *style);
/* Text stands on the left, and other cells on the right. A cell spans at least one column. */
void table_cell(struct table *table, bool is_text, size_t span, const char *text);
void table_close(struct table *table, const char *title, struct exhibits *exhibits);

#endif
