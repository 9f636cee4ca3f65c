#ifndef FORCES_H
#define FORCES_H

#include "../stations.h"

struct reference {
    double pressure, dynamic_pressure, length;
    double along[2]; /* the unit vector of the velocity */
};

/* Warns if the option "reference" differs from a far field that is one state. Collective. */
void reference_check(const rodeo_host *host, const rodeo_output *output);

/* Writes all ranks' stations in order along the walls, which reorders them. False if memory has
 * run out. */
bool surface_write(FILE *stream, struct station *station, size_t count, const rodeo_mesh *mesh,
                   const struct reference *reference, bool viscous);

#endif
