#ifndef FORCES_H
#define FORCES_H

#include "../boundaries.h"

#include <math.h>
#include <string.h>

struct reference {
    double pressure, dynamic_pressure, length;
    double along[2]; /* the unit vector of the velocity */
};

/* Warns if the option "reference" differs from a far field that is one state. Collective. */
void reference_check(const rodeo_host *host, const rodeo_output *output);

/* The query without the boundaries that the fluid does not touch. Warns if a default sum mixes a
 * body with a tunnel's walls. Collective. */
rodeo_load_query walls_present(const rodeo_host *host, const rodeo_output *output,
                               const rodeo_load_query *query);
/* Words which walls and which centre a query has. */
void walls_describe(const rodeo_mesh *mesh, const rodeo_load_query *query, char *text, size_t size);

/* Writes the traction at the query's points, in order along the walls. Collective. */
rodeo_status surface_write(const rodeo_host *host, const rodeo_output *output,
                           const rodeo_load_query *query, const struct reference *reference,
                           rodeo_file *file);

#endif
