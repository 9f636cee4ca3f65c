/* Users' text stays text, wherever it is written. */
#ifndef TOOLS_QUOTING_H
#define TOOLS_QUOTING_H

#include <stdio.h>

/* Valid UTF-8 without control characters. The caller frees it. */
char *printable(const char *text);
/* How many columns UTF-8 text takes, at one for each character. */
int text_width(const char *text);
/* A copy, cut with an ellipsis if it takes more columns. The caller frees it. */
char *text_within(const char *text, int width);

/* For the content or an attribute of HTML or SVG. */
void put_markup(FILE *stream, const char *text);
/* A field that no spreadsheet takes for a formula. */
void put_csv(FILE *stream, const char *text);
/* One word for a POSIX shell. */
void put_shell(FILE *stream, const char *text);
void put_base64(FILE *stream, const void *bytes, size_t length);

/* A stream into memory. `*text` is whole once that is closed, and the caller frees it. */
FILE *open_text(char **text, size_t *length);

#endif
