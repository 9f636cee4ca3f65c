/* The points of the boundary where a flow is singular: where a wall has a kink that points into
 * the fluid, or turns from slip to none. An error there falls no faster than the cells' size, but
 * it lies in the few cells that touch the point, so those can be halved many times at little cost.
 */
#ifndef SOLVE_ESTIMATE_CORNERS_H
#define SOLVE_ESTIMATE_CORNERS_H

#include "dg/scheme.h"

struct corners {
    struct corner {
        double at[2];
        double kink; /* the angle by which the wall turns, up to pi at a cusp */
    } * of;          /* those of all ranks; the caller frees them */
    int32_t count;
};

/* Collective. */
struct corners corners_find(const rodeo_mesh *mesh);
/* The nearest one, if the cell touches that or nearly so; otherwise -1. */
int32_t corners_near(const struct corners *corners, const rodeo_mesh *mesh, int32_t cell);
/* By owned cell: how far its internal energy may be off, because it is too near a corner to resolve
 * the fan in which a supersonic stream turns there. Collective. */
void corners_doubt_fans(const struct scheme *scheme, double gamma, double *doubt);

#endif
