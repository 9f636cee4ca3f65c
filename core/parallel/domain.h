/* This rank's share of a case's mesh. */
#ifndef CORE_DOMAIN_H
#define CORE_DOMAIN_H

#include "case/case.h"
#include "parallel/halo.h"
#include "parallel/levels.h"

struct domain {
    rodeo_mesh *mesh;
    struct halo *halo;
    /* A cell of level l takes steps 2^l times as long as one of level 0. Cells that share a vertex
     * differ by one level at most. All are 0 unless the stepping is local. */
    unsigned char *level;
    int levels;
};

/* The size of a cell whose step diffusion halves, on the whole mesh; 0 if the flow is inviscid. */
typedef double viscous_size_of(const struct case_spec *spec, const rodeo_mesh *mesh);

/* Collective. NULL on failure. */
struct domain *domain_create(const struct case_spec *spec, viscous_size_of *viscous_size,
                             struct error *error);
void domain_free(struct domain *domain);

#endif
