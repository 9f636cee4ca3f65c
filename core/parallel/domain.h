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
    int32_t *owner;        /* the rank of each cell, by id; NULL if there is one rank */
    struct forest *forest; /* with "adapt"; or NULL */
    double viscous_size;   /* of a run's first mesh */
};

/* The step of a cell on subcells costs about so many of a plain cell's. */
#define TROUBLED_COST 12

/* The size of a cell whose step diffusion halves, on the whole mesh; 0 if the flow is inviscid. */
typedef double viscous_size_of(const struct case_spec *spec, const rodeo_mesh *mesh);

/* Collective. NULL on failure. */
struct domain *domain_create(const struct case_spec *spec, viscous_size_of *viscous_size,
                             struct error *error);
/* The next domain of an adaptive run, which takes over the forest and its mesh. `troubled` is NULL,
 * or tells by cell where the limiter is at work. Collective. */
struct domain *domain_after(const struct domain *before, const struct case_spec *spec,
                            struct forest *forest, rodeo_mesh *whole, const bool *troubled);
void domain_free(struct domain *domain);

#endif
