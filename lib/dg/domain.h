/* This rank's share of a case's mesh. */
#ifndef DG_DOMAIN_H
#define DG_DOMAIN_H

#include "dg/element.h"
#include "dg/problem.h"
#include "mesh/forest.h"
#include "parallel/halo.h"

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
    /* For checkpoints, and on rank 0 only: all of this mesh, and of the one that the run began
     * with. That still matters, since such things as the boundaries' areas are measured once. A
     * problem may ask for the former on all ranks. */
    rodeo_mesh *whole, *first;
};

/* The step of a cell on subcells costs about so many of a plain cell's. */
#define TROUBLED_COST 12

/* `limits` is NULL unless the mesh will adapt. Collective. NULL on failure. */
struct domain *domain_create(const struct problem *problem, const struct forest_limits *limits,
                             struct error *error);
/* The next domain of an adaptive run, which takes over the forest and its mesh. `troubled` is NULL,
 * or tells by cell where the limiter is at work. Collective. */
struct domain *domain_after(const struct domain *before, const struct problem *problem,
                            struct forest *forest, rodeo_mesh *whole, const bool *troubled);
/* The whole mesh that a checkpoint holds. Collective. NULL on failure. */
rodeo_mesh *domain_unpack(const struct problem *problem, struct packed_mesh packed,
                          const struct forest_limits *limits, struct error *error);
void domain_free(struct domain *domain);

/* From values by owned cell to their means round each vertex of those cells, and back. The first is
 * collective. */
void domain_means_at_vertices(const struct domain *domain, const double *of_cell,
                              double *at_vertex);
void domain_means_in_cells(const struct domain *domain, const double *at_vertex, double *of_cell);

#endif
