/* Moves a solution to another mesh or degree by L2 projection. The cells that it comes from are the
 * donors. Their intersections with the new cells form a supermesh, on which the integrals are exact
 * (Farrell and Maddison, 2011, Comput. Methods Appl. Mech. Engrg. 200). */
#ifndef DG_TRANSFER_H
#define DG_TRANSFER_H

#include "dg/domain.h"
#include "dg/scheme.h"
#include "mesh/gaps.h"

/* A cell that needs no mesh. Its modes follow it in memory, then its subcells and gap triangles. */
struct donor {
    int32_t id;
    int32_t new_id;                  /* the id of the same cell in the next mesh, or -1 */
    int32_t subcells, gap_triangles; /* how many it has */
    vec corner[3];
    double row[][VARS];
};

/* Start from zeros, with the degree and the divisions. Free `bytes` when done. */
struct donors {
    int degree, divisions;
    char *bytes;
    size_t length, room;
    /* Of a whole solution, as its scheme counted them, or zeros. The measure is the area of the
     * fluid, or its volume if the flow is axisymmetric. */
    double measure, totals[VARS];
};

/* `subcells` is NULL unless the cell is troubled. */
void donors_add(struct donors *all, const struct donor *head, const double (*modes)[VARS],
                const double (*subcells)[VARS], const struct gap_triangle *gap);

/* A scheme and where it lives. */
struct discretization {
    const struct problem *problem;
    const struct domain *domain;
    struct scheme *scheme;
};

/* Both functions are collective, and give the same bits on any number of threads and ranks. Call
 * scheme_solution_changed afterwards. */

/* From a whole solution, which every rank holds alike; polynomials that are not physical all over
 * are flattened in place. Its totals are kept to round-off if its fluid is the same. Returns the
 * number of cells that lie mostly beyond it. */
int64_t transfer_from(struct donors *donors, struct discretization to);

/* Between two meshes of one run. `new_id` is, by owned cell, the id of the very same cell in the
 * new mesh, or -1. The new scheme's `limiting`, which may be NULL, sees the result as it does that
 * of a step. Where both schemes cover the whole fluid, the totals are kept to round-off. */
struct limiting;
void transfer_between(struct discretization from, struct discretization to,
                      struct limiting *limiting, const int32_t *new_id);

#endif
