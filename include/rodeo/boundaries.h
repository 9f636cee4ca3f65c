/* What a case's boundaries stand for, beyond their rodeo_boundary_info. */
#ifndef RODEO_BOUNDARIES_H
#define RODEO_BOUNDARIES_H

#include <rodeo/host.h>

/* rodeo_host.service gives a rodeo_boundaries_service for this name; the first hosts give NULL. */
#define RODEO_BOUNDARIES_SERVICE "boundaries"

typedef struct rodeo_boundaries_service {
    size_t size;
    /* Whether the boundary of this name is a plane of symmetry: a slip wall that is no body's, in a
     * case that has other walls. For outputs, on the main thread. */
    int (*is_symmetry)(const rodeo_host *host, const char *name);
} rodeo_boundaries_service;

#endif
