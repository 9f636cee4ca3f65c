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

#define MAX_CST_WEIGHTS 64

/* For the upper side, and the lower. airfoil.h has the frame of this and of a flap. */
struct cst_spec {
    int count[2];
    double weight[2][MAX_CST_WEIGHTS];
};

struct flap_spec {
    double hinge[2];
    double angle; /* in degrees, with the trailing edge down */
};

struct shape_spec {
    struct factory factory; /* its instances have a rodeo_shape_ops */
    int edition;            /* an old checkpoint's may be below SHAPE_EDITION */
    char *key;              /* to start messages with */
    enum trailing_edge trailing_edge;
    bool trailing_edge_given;     /* by the case, and not by default */
    const struct cst_spec *cst;   /* or NULL; it acts once the trailing edge is closed */
    const struct flap_spec *flap; /* or NULL; it comes next */
    /* Applied last and in this order, about the origin; `rotate` in degrees, counter-clockwise. */
    double scale, rotate, translate[2];
};

#endif
