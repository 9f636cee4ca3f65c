/* The nodes of a CGNS file, in the child process: any failure ends that, and nothing is freed.
 *
 * This is libcgns's lower level. Its upper one refuses files that a later version of it wrote. */
#ifndef PLUGINS_READER_CGNS_NODES_H
#define PLUGINS_READER_CGNS_NODES_H

#include "cgns.h"

struct database {
    int number; /* libcgns's */
    int64_t most_values;
    FILE *pipe;
};

/* libcgns knows a node by a double. */
struct nodes {
    int count;
    double *id;
};

/* Integers too, which are exact far beyond any count. */
struct values {
    int64_t count;
    double *at;
};

/* `text` may be NULL. */
void send_record(const struct database *file, struct record record, const char *text);
_Noreturn void give_up(const struct database *file, const char *format, ...) RODEO_PRINTF(2);
/* Zeroed. */
void *room_for(const struct database *file, int64_t count, size_t size);

/* Returns the root. */
double open_database(struct database *file, const char *path);
struct nodes children_of(const struct database *file, double parent, const char *label);
bool find_child(const struct database *file, double parent, const char *name, double *child);
char *name_of(const struct database *file, double node);
char *text_of(const struct database *file, double node);
/* Gives up unless there are `least` or more. */
struct values values_of(const struct database *file, double node, int64_t least);
/* The same of a child that must be there. */
struct values values_in(const struct database *file, double parent, const char *name,
                        int64_t least);

#endif
