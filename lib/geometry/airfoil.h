/* Changes to any airfoil: a closed curve whose trailing edge is its end with the greater x. They
 * are measured in chords from its nose: x towards the trailing edge, and y to the left of that. */
#ifndef GEOMETRY_AIRFOIL_H
#define GEOMETRY_AIRFOIL_H

#include "geometry/curve.h"
#include "geometry/spec.h"

/* Side 0 runs from the trailing edge to the nose, and side 1 back. A base may follow. */
struct section {
    const struct curve *curve;
    double tail_at[2], nose_at; /* the curve's parameters: of each side's rear end, and between */
    vec nose, chord;
    int upper; /* which side that is */
};

struct section section_of(const struct curve *curve);

/* Both replace the curve, unless they fail. */
/* cst.c: moves each side up by the class-shape transformation of Kulfan (2008, J. Aircraft 45). */
bool airfoil_add_cst(struct curve *curve, const struct cst_spec *cst, struct error *error);
/* flap.c */
bool airfoil_turn_flap(struct curve *curve, const struct flap_spec *flap, struct error *error);

#endif
