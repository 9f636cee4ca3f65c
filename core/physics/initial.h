/* A look at the case's initial state, for what must be sized before there is a solution. */
#ifndef CORE_PHYSICS_INITIAL_H
#define CORE_PHYSICS_INITIAL_H

#include "host/expressions.h"
#include "mesh/mesh.h"

/* The conserved state at a cell's centre. */
static inline void initial_at_center(const struct case_spec *spec, const rodeo_mesh *mesh,
                                     int32_t cell, double state[4]) {
    double at[2];
    mesh_cell_center(mesh, cell, at);
    state_evaluate(spec->initial, spec->gamma, 1, at, at + 1, NULL,
                   (double *const[4]){state, state + 1, state + 2, state + 3});
}

#endif
