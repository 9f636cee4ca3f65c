/* Who draws a shape, and where it is put. */
#ifndef GEOMETRY_SPEC_H
#define GEOMETRY_SPEC_H

#include "base/instance.h"

/* As rodeo_drawing's `edition`. */
#define SHAPE_EDITION 1

enum trailing_edge {
    TRAILING_EDGE_OPEN,
    TRAILING_EDGE_CLOSED,
    /* Closed if it is that of an airfoil from a file. */
    TRAILING_EDGE_OF_FILE_CLOSED
};

struct shape_spec {
    struct factory factory; /* its instances have a rodeo_shape_ops */
    int edition;            /* an old checkpoint's may be below SHAPE_EDITION */
    char *key;              /* to start messages with */
    enum trailing_edge trailing_edge;
    bool trailing_edge_given; /* by the case, and not by default */
    /* Applied in this order, about the origin; `rotate` in degrees, counter-clockwise. */
    double scale, rotate, translate[2];
};

#endif
