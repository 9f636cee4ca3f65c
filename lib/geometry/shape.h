/* A shape, as curves in their final position. */
#ifndef GEOMETRY_SHAPE_H
#define GEOMETRY_SHAPE_H

#include "geometry/outline.h"
#include "geometry/spec.h"

struct shape {
    int32_t curves;
    struct curve *curve;
    struct outline outline; /* loop i follows curve i */
    bool inside_left;       /* the inside is to the left of the curves */
    bool fills_window;      /* it needs no images across periodic sides */
    /* Each may be NULL: its flaws, as rodeo/shape.h has them, and the file that it came from. */
    char *warning, *crossing, *loose, *file;
    /* In chords: the greatest base that was closed, and that could not be. */
    double closed_base, open_base;
};

/* `window` is the mesh's bounding box. An unbounded shape is drawn only there and somewhat beyond,
 * and the inside of an open curve is the side that has less of it. NULL on failure. */
struct shape *shape_create(const struct shape_spec *spec, struct box window, struct error *error);
void shape_free(struct shape *shape);
/* Tells the user if the shape may not be the one that was meant. */
void shape_warn(const struct shape *shape, const struct shape_spec *spec, struct box window);

/* pose.c */
struct shape_measures shape_measure(const struct shape *shape);
/* thickness.c, for a closed shape that is drawn along `axis`, a unit vector. Its extent along that;
 * its thickness across that at one place, which is negative where its sides have crossed; and the
 * greatest. */
void shape_extent(const struct shape *shape, vec axis, double range[2]);
double shape_thickness_at(const struct shape *shape, vec axis, double place);
double shape_thickness(const struct shape *shape, vec axis);
/* A copy of its curves and its outline, in another place. */
struct shape *shape_moved(const struct shape *shape, const struct rigid *by);

#endif
