/* What a case says about geometry. The case owns all of it. */
#ifndef MESH_SPEC_H
#define MESH_SPEC_H

#include "expression/expression.h"
#include "geometry/pose.h"
#include "geometry/spec.h"

#include <rodeo/mesh.h>

/* Also after refinement and grading. */
#define MESH_MAX_CELLS 100000000
#define MESH_MAX_BOUNDARIES 10000
/* A forest can number no more. Only the corners of a run with a goal come near it. */
#define MAX_ADAPT_LEVELS 30
/* The rise of the cells' size with the distance from a shape. "auto" starts from much smaller cells
 * at a few points, and can afford more. */
#define GROWTH 0.25
#define AUTO_GROWTH 0.5
/* That of the first mesh for a goal, whose estimate will say where more cells are needed. */
#define GOAL_GROWTH 1.0

struct boundary_spec {
    char *name;               /* a mesh boundary's name or number, a new name if embedded, or "*" */
    char *partner;            /* periodic: the other name, which has no entry of its own */
    struct shape_spec *shape; /* or NULL */
    bool embedded, fluid_inside, moves;
    double size;       /* of the cells at it, in place of near_shapes.size or under "auto"; or 0 */
    double layer_size; /* what "auto" would make that for its viscous layer; or 0 */
    /* Unless it is periodic, its condition's plugin sets these before the mesh is built. */
    rodeo_condition condition;
    bool symmetry; /* as its condition says */
    bool unsteady; /* its data depend on time */
    /* Its cells are dropped where they would be too stiff once merged with their gaps. The
     * treatment decides that, or the checkpoint that the run goes on from. */
    bool trimmed;
    int32_t packed_as; /* its number in a mesh that is being unpacked; see mesh_unpack */
};

struct raw_mesh;

/* A mesh as bytes that any machine can read. The receiver frees them. */
struct packed_mesh {
    void *bytes;
    size_t length;
};

struct mesh_spec {
    struct packed_mesh packed; /* if it has bytes, a run takes this mesh and builds none */
    char *file;                /* as it can be opened; NULL for a box */
    /* Fills a zeroed raw mesh from the file. */
    bool (*read)(const void *context, struct raw_mesh *raw, struct error *error);
    const void *context;
    bool for_goal;           /* an estimate of the error will refine it, at corners very far */
    bool for_old_checkpoint; /* which does not hold it */
    bool first_reading;      /* as rodeo 1.0 read it, for a checkpoint of that release */
    double min[2], max[2];
    int64_t cells[2];
    int refine;
    double near_size;   /* near_shapes.size; 0 if not given */
    bool near_auto;     /* sizes follow from the shapes */
    double near_growth; /* near_shapes.growth: the rise in size per unit distance from the shapes */
    struct expression *size; /* a bound on the cells' size, or NULL */
    struct boundary_spec *boundary;
    int32_t boundaries;

    int32_t bodies; /* the boundaries that move */
    /* Gives the centre of each of those, and its pose at time 0. */
    bool (*set_up_body)(void *context, int32_t boundary, const struct shape_measures *measures,
                        vec *center, struct pose *first, struct error *error);
    void *body_context;
    int degree; /* a mesh with bodies is cut too often to judge its cells for any other */
};

#endif
