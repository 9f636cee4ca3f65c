#ifndef FORCES_H
#define FORCES_H

#include "../buffer.h"
#include "../flow.h"

/* A quadrature point of the true wall. */
struct station {
    double at[2];
    double normal[2]; /* out of the fluid, and as long as the wall that the point stands for */
    double pressure;
    int32_t cell, boundary;
    int64_t face, next; /* its face and the one after, by numbers that all ranks share */
    int32_t place;      /* among its face's stations */
};

struct reference {
    double pressure, dynamic_pressure, length;
    double along[2]; /* the unit vector of the velocity */
};

/* Adds the stations of this rank's arcs on the chosen boundaries. */
void stations_place(const rodeo_output *output, const bool *chosen, struct buffer *stations);

/* Writes all ranks' stations in order along the walls, which reorders them. False if memory has
 * run out. */
bool surface_write(FILE *stream, struct station *station, size_t count, const rodeo_mesh *mesh,
                   const struct reference *reference);

#endif
