/* Reads a CSV file that a bundled output has written, row by row. */
#ifndef TOOLS_SHEET_H
#define TOOLS_SHEET_H

#include <stdbool.h>
#include <stdio.h>

enum { MOST_COLUMNS = 24 };

struct sheet {
    FILE *file;
    char *header, *line;
    size_t room;
    double value[MOST_COLUMNS]; /* of the present row; NaN for text */
};

/* A file that cannot be read has no rows. */
struct sheet sheet_open(const char *path);
bool sheet_next(struct sheet *sheet);
/* In the present row; NaN if there is no such column. */
double sheet_value(const struct sheet *sheet, const char *column);
void sheet_close(struct sheet *sheet);

#endif
