/* Files of points along a curve: Selig, Lednicer, or rows of x and y. */
#ifndef CORE_POINT_FILE_H
#define CORE_POINT_FILE_H

#include "base/error.h"

/* The points in order along the curve, with no two neighbours equal; a Lednicer file is put in
 * Selig's order. The last equals the first only if the file closes the curve. The caller frees
 * them. NULL on failure. */
double (*point_file_read(const char *path, size_t *count, struct error *error))[2];
/* The same from memory; `name` is for messages. */
double (*point_file_parse(const void *bytes, size_t length, const char *name, size_t *count,
                          struct error *error))[2];

#endif
