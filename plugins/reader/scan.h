/* Takes words and numbers from the bytes of a mesh file, and says where they are wrong. */
#ifndef PLUGINS_READER_SCAN_H
#define PLUGINS_READER_SCAN_H

#include <rodeo/reader.h>

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

struct scan {
    rodeo_reading *reading; /* NULL while a file is only looked at */
    const char *start, *at, *end;
    int64_t line;
    bool binary;  /* some of the file is not text, so places are bytes and not lines */
    bool packed;  /* the next numbers are binary */
    bool swapped; /* and in the other byte order */
};

struct word {
    const char *text;
    size_t length;
};

struct scan scan_start(const rodeo_mesh_file *file, rodeo_reading *reading);
/* The first line that starts as Gmsh's sections or SU2's dimension do; comments may precede both.
 * It is empty if there is none, or if the file does not start as text. */
struct word scan_first_heading(const rodeo_mesh_file *file);

/* Whatever the letter case. */
bool word_is(struct word word, const char *text);

/* Sets an error that names the file and the place. The macro is false. */
void scan_set_error(const struct scan *scan, const char *format, ...) RODEO_PRINTF(2);
#define scan_fail(scan, ...) (scan_set_error(scan, __VA_ARGS__), false)
/* Fails with "expected WHAT, but found" and what stands here. */
bool scan_expected(struct scan *scan, const char *what);

/* Skips white space, line ends too. False if nothing is left. */
bool scan_skip_blank(struct scan *scan);
/* The next word on this line; it is empty at the line's end. */
struct word scan_word(struct scan *scan);
/* The rest of the line, trimmed. Moves to the start of the next. */
struct word scan_line(struct scan *scan);
/* Ends a record: in text, the line must end here, and blank lines after it are skipped. */
bool scan_end_record(struct scan *scan);

/* `what` names the value for messages. `bytes`, 4 or 8, is an integer's size when it is packed. */
bool scan_integer(struct scan *scan, int bytes, const char *what, int64_t *value);
bool scan_real(struct scan *scan, const char *what, double *value);
/* An integer from 0 to `most`. It may still be a lie: never allocate by it. */
bool scan_count(struct scan *scan, int bytes, const char *what, int64_t most, int64_t *value);
bool scan_skip_integers(struct scan *scan, int bytes, const char *what, int64_t count);
bool scan_skip_reals(struct scan *scan, const char *what, int64_t count);

/* These report to the host, and fail at the scan's place. */
bool scan_put_node(const struct scan *scan, int64_t number, const double position[3]);
bool scan_put_element(const struct scan *scan, const rodeo_element *element);
/* Takes the rest of the line, without any quotes, as the group's name. */
bool scan_put_name(struct scan *scan, int32_t group);

#endif
