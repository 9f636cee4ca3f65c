/* Blunt trailing edges. Without friction the flow behind a base has no limit, so an airfoil that
 * has one may be thinned until its two sides meet. */
#ifndef GEOMETRY_TRAILING_EDGE_H
#define GEOMETRY_TRAILING_EDGE_H

#include "geometry/curve.h"

/* The stretch that cuts a closed curve off across its chord, at its end with the greater x. */
struct base {
    int32_t from, to; /* its first segment, and the one after its last; either may be a lap off */
    vec middle;
    double height;
    double nose_at; /* the parameter, from `to` on, of the point that is furthest from the middle */
    vec nose;
};

/* False if the curve has none, or has more than one other sharp corner, and so is no airfoil. */
bool base_find(const struct curve *curve, struct base *base);
/* Moves the base's corners to its middle, and each other point by a share of that, which falls to 0
 * at the nose. False, with the curve as it was, if it would cross itself. */
bool base_close(struct curve *curve, const struct base *base);

#endif
