/* Text files as people save them. */
#ifndef CORE_TEXT_H
#define CORE_TEXT_H

#include "base/error.h"

/* Turns bytes (UTF-8 or UTF-16, with or without a byte-order mark, any line ends) into UTF-8 with
 * '\n' line ends and a final NUL. The caller frees it. NULL on failure; `name` is for messages. */
char *text_decode(const void *bytes, size_t length, const char *name, struct error *error);
/* Reads a file of at most `limit` bytes and decodes it. */
char *text_read(const char *path, size_t limit, struct error *error);

/* The candidate that `word` most likely misspells, or NULL if none is near. */
const char *text_nearest(const char *word, const char *const *candidates, size_t count);

#endif
