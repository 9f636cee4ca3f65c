/* The rows of a table of numbers, as spreadsheets, scripts and people write them. */
#ifndef CORE_POINT_ROWS_H
#define CORE_POINT_ROWS_H

#include "base/error.h"

#define POINT_FILE_MAX_POINTS 1000000

struct point_rows {
    double (*point)[2];
    size_t count;
    long first_line; /* of the first point */
};

/* Finds the x and y of every row of decoded text, which it overwrites. `rows` starts zeroed, and
 * its points need freeing even after a failure. `name` is for messages. */
bool point_rows_read(char *text, const char *name, struct point_rows *rows, struct error *error);

#endif
