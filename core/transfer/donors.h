/* A solution that has been cut loose from its mesh and scheme: each cell with its own geometry. */
#ifndef CORE_TRANSFER_DONORS_H
#define CORE_TRANSFER_DONORS_H

#include "mesh/ground.h"
#include "scheme/scheme.h"

/* Its modes follow it in memory, then its subcells, then the shards of its gaps. */
struct donor {
    int32_t id;
    int32_t twin;             /* the id of the same cell in the next mesh, or -1 */
    int32_t subcells, shards; /* how many it has */
    vec corner[3];
    double row[][4];
};

/* Start from zeros, with the degree and the divisions. Free `bytes` when done. */
struct donors {
    int degree, divisions;
    char *bytes;
    size_t length, room;
    double volume, totals[4]; /* of a whole solution, as its scheme counted them; or zeros */
};

static inline const struct shard *donor_shards(const struct donors *all,
                                               const struct donor *donor) {
    return (const struct shard *)(donor->row + RODEO_MODES(all->degree) + donor->subcells);
}

/* NULL for the first; returns NULL after the last. */
struct donor *donors_next(const struct donors *all, const struct donor *donor);

/* `subcells` is NULL unless the cell is troubled. The result lasts until the next one is added. */
struct donor *donors_add(struct donors *all, const struct donor *head, const double (*modes)[4],
                         const double (*subcells)[4], const struct shard *shard);
/* An owned cell of a scheme. */
struct donor *donors_add_cell(struct donors *all, const struct scheme *scheme,
                              const rodeo_mesh *mesh, int32_t cell);
/* Donors that another set holds. */
void donors_append(struct donors *all, const void *bytes, size_t length);

#endif
