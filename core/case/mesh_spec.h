/* What a case says about geometry. The case owns all of it. */
#ifndef CORE_CASE_MESH_SPEC_H
#define CORE_CASE_MESH_SPEC_H

#include "case/shape_spec.h"

#include <rodeo/mesh.h>

/* Also after refinement and grading. */
#define MESH_MAX_CELLS 100000000

struct boundary_spec {
    char *name;               /* a mesh boundary's name or number, a new name if embedded, or "*" */
    char *partner;            /* periodic: the name in "with" */
    struct shape_spec *shape; /* or NULL */
    bool embedded, fluid_inside;
    /* Unless it is periodic, its condition's plugin sets these before the mesh is built. */
    rodeo_condition condition;
    bool unsteady; /* its data depend on time */
};

struct mesh_spec {
    char *file;                    /* as it can be opened; NULL for a box */
    const struct case_spec *owner; /* whose plugins read the file */
    double min[2], max[2];
    int64_t cells[2];
    int refine;
    double near_size;   /* near_shapes.size; 0 if not given */
    double near_growth; /* near_shapes.growth: the rise in size per unit distance from the shapes */
    struct boundary_spec *boundary;
    int32_t boundaries;
};

#endif
