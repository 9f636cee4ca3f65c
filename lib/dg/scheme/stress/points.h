/* Where the shock stress of one cell is integrated. */
#ifndef DG_SCHEME_STRESS_POINTS_H
#define DG_SCHEME_STRESS_POINTS_H

#include "dg/scheme/parts.h"

struct point {
    double weight;      /* over the triangle's area */
    double over_radius; /* 0 in a plane flow, and on the axis */
    double normal[2];   /* on an edge, out of the cell */
    double share[3];    /* of each corner's viscosity */
    double *mode;       /* their values, then their derivatives in x and in y */
};

struct points {
    int count;
    struct point *at;
};

/* A cell's side of an interface, or of a straight wall. */
struct side {
    struct points own, other; /* the latter are the neighbour's at the same places */
    int32_t neighbour;        /* -1 at a wall */
    double penalty;
};

struct stressed_cell {
    struct points inside;
    struct side *side;
    int sides;
};

/* Few cells have a viscosity, so each gets its points when it first needs them. */
struct shock_stress {
    struct arena arena;
    struct stressed_cell **of_cell; /* by owned cell, or NULL */
};

/* For an owned cell, in that arena. Main thread. */
struct stressed_cell *stressed_cell_create(struct scheme *scheme, int32_t cell);

#endif
