/* The cells that the laminar layer on a no-slip wall needs. */
#ifndef CORE_PHYSICS_WALL_LAYER_H
#define CORE_PHYSICS_WALL_LAYER_H

#include "case/case.h"

/* Under "auto" sizes, bounds the size at each no-slip shape that has none, from the free stream. */
void wall_layer_set_sizes(struct case_spec *spec);
/* Warns of a wall whose cells are far too thick for its layer. Collective. */
void wall_layer_doubt(const struct case_spec *spec, const rodeo_mesh *mesh);

#endif
