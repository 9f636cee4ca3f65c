/* One zone of a CGNS file, in the child process. */
#ifndef PLUGINS_READER_CGNS_ZONE_H
#define PLUGINS_READER_CGNS_ZONE_H

#include "nodes.h"

#include <math.h>

struct section {
    double id;
    int64_t first, count;
    rodeo_element *element;
};

struct zone {
    struct database file;
    double base, id;
    int64_t nodes;
    struct section *section;
    int sections;
    const char **name; /* of each group */
    int32_t groups;
    uint32_t flags;
    bool as_released; /* see cgns_send */
};

static inline int64_t whole(const struct zone *zone, double value) {
    if (!(fabs(value) < 1e15))
        give_up(&zone->file, "it has %g for a count or a number; export it again", value);
    return (int64_t)value;
}

/* boundaries.c: sends the names of the boundaries, and their edges. */
void send_boundaries(struct zone *zone);

#endif
