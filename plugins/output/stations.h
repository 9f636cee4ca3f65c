/* Quadrature on the true boundary, for the outputs that integrate over it. */
#ifndef OUTPUT_STATIONS_H
#define OUTPUT_STATIONS_H

#include "buffer.h"
#include "flow.h"

struct station {
    double at[2];
    double normal[2]; /* out of the fluid, and as long as the wall that the point stands for */
    double pressure, friction[3]; /* as rodeo_output gives it */
    int32_t cell, own_face;
    int32_t boundary;   /* -1 in a station of no weight */
    int64_t face, next; /* its face and the one after, by numbers that all ranks share */
    int32_t place;      /* among its face's stations */
};

static inline bool is_wall(const rodeo_boundary_info *boundary) {
    return rodeo_is_wall(boundary->condition);
}

/* One of the names in the option "boundary". */
const char *boundary_option(const rodeo_host *host, size_t index);

/* Marks the boundaries that the option "boundary" names, or else all walls, or all that are open.
 * Then adds the stations of this rank's arcs on them. Collective. */
rodeo_status stations_choose(const rodeo_host *host, const rodeo_output *output, bool walls,
                             bool *chosen, struct buffer *stations);

#endif
