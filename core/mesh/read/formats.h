/* The file formats, each of which fills a draft. */
#ifndef CORE_MESH_READ_FORMATS_H
#define CORE_MESH_READ_FORMATS_H

#include "mesh/read/draft.h"

bool gmsh_read(struct scan *scan, struct draft *draft);

#endif
