/* The sizes that a case asks of its cells: at shapes, given or automatic, and by an expression. */
#ifndef MESH_BUILD_SIZES_H
#define MESH_BUILD_SIZES_H

#include "mesh/cut/walls.h"

/* As a share of a shape's extent, the least size that "auto" gives a nose. */
#define FINEST_NOSE (1.0 / 2000)

struct sizes {
    const struct draft *draft;
    const struct walls *walls;
    struct outline targets; /* what the cells are graded towards */
    double *size;           /* by target */
    double least;
    int refined;     /* so often the cells have been halved, after they would have had these */
    const char *key; /* the part of the case that asks most, for messages */
};

/* Needs sizes_free even after a failure. */
bool sizes_create(struct sizes *sizes, const struct draft *draft, const struct walls *walls,
                  struct error *error);
void sizes_free(struct sizes *sizes);

/* A low estimate of the cells that the targets need. */
double sizes_least_cells(const struct sizes *sizes);
/* False if the expression has no usable value in the cell. */
bool sizes_judge(const struct sizes *sizes, int32_t cell, bool *too_large, struct error *error);

/* features.c: the places where the true boundary needs small cells: noses, corners and passages.
 * All of it follows from ratios of lengths, so it holds in any units. */

/* Angles are positive where the body bulges into the fluid. */
struct span_features {
    double kink, turn; /* at the span's start, and along it */
    double extent;     /* the diagonal of the box round its boundary's part of the loop */
};

struct features {
    const struct outline *fluid; /* closed loops, tagged with their boundaries */
    const struct periods *periods;
    struct span_features *of;
};

/* A kink of this many radians is a corner, and a smooth turn through as many is a nose. Lesser ones
 * add up, so a polygon of many sides counts as round, and the noise of a point file cancels. */
#define FEATURE_ANGLE 0.4

/* The caller frees `of`. */
struct features features_find(const struct draft *draft, const struct outline *fluid);

/* The radius of the nose that a span is on, or `most` if it is above that. */
double nose_radius(const struct features *features, int32_t span, double most);

struct passage {
    double width;
    vec across;
    int32_t far_span; /* -1 if there is none that near */
};

/* The passage at a fraction of a span, if it is narrower than `most`; otherwise that is its width.
 */
struct passage find_passage(const struct features *features, int32_t span, double fraction,
                            double most);

/* The angle of the fluid in its sharpest corner, or pi if it has none. */
double sharpest_wedge(const struct outline *fluid, vec *tip);

#endif
