/* What the files of the transfer share. */
#ifndef DG_TRANSFER_PARTS_H
#define DG_TRANSFER_PARTS_H

#include "dg/element.h"
#include "dg/scheme/access.h"
#include "dg/transfer.h"
#include "geometry/box_tree.h"

#include <rodeo/subcell_limiter.h>

/* project.c: as transfer_from, with no care for the totals beyond the projection's own. Cells that
 * are `done` are left alone; that may be NULL. */
int64_t transfer_project(struct donors *donors, struct discretization to, const bool *done);
/* balance.c: gives the cells that are not `done` the totals of those that have gone, which are this
 * rank's `count` rows. It may change any cell for that, but leaves a uniform flow alone;
 * `difference` gets what is still missing. Collective. */
void restore_totals(const double (*gone)[VARS], size_t count, struct discretization to,
                    const bool *done, double difference[VARS]);

/* transfer.c. Pass NULL for the first; it returns NULL after the last. */
struct donor *donors_next(const struct donors *all, const struct donor *donor);

static inline const struct gap_triangle *donor_gap(const struct donors *all,
                                                   const struct donor *donor) {
    return (const struct gap_triangle *)(donor->row + RODEO_MODES(all->degree) + donor->subcells);
}

/* overlap.c. Convex, and counter-clockwise: a triangle, clipped by at most two others. */
struct polygon {
    int count;
    vec corner[12];
};

double polygon_area(const struct polygon *polygon);
/* Leaves what lies inside a counter-clockwise triangle. False if that is nothing. */
bool polygon_clip(struct polygon *polygon, const vec triangle[3]);
/* The corners of a subcell, counter-clockwise, in its cell's reference coordinates. */
void subcell_corners(int divisions, int subcell, vec corner[3]);

/* The regions that a new cell shares with donors, in its reference coordinates. */
struct overlaps {
    struct overlap {
        struct polygon polygon;
        double sign; /* gap triangles may count negatively */
        const struct donor *donor;
        const double *state; /* that holds all over it; NULL for the donor's polynomial */
        vec origin, axis[2]; /* the map to the donor's reference coordinates */
    } * item;
    int32_t count, room;
};

/* The donors in the order of their ids, with a tree to find them by. */
struct donor_index {
    const struct donors *all;
    const struct donor **donor;
    int32_t count;
    struct box_tree tree;
};
void donor_index_build(struct donor_index *index, const struct donors *all, struct arena *arena);
const struct donor *nearest_donor(const struct donor_index *index, vec point);
/* Adds those of one part of a cell, which is given in the plane's coordinates. */
void add_overlaps(const struct donor_index *index, const struct frame *cell,
                  const struct gap_triangle *part, struct overlaps *found);

/* bounds.c: keeps a cell's states within bounds, by shrinking their differences from its mean. */
struct bounds {
    double gamma;
    double mean[VARS];      /* a physical state */
    double low[2], high[2]; /* of the density and the pressure */
    double share;           /* of the differences that may stay */
};

/* Bounds that keep a small share of the mean's density and pressure. */
struct bounds bounds_positive(double gamma, const double mean[VARS]);
/* Lowers the share until it brings this state within the bounds. */
void bounds_admit(struct bounds *bounds, const double state[VARS]);

/* The modes at the points of a lattice that covers the reference triangle. */
struct lattice {
    int modes, points;
    double mode[RODEO_MODES(RODEO_MAX_DEGREE + 1)][RODEO_MAX_MODES];
};
void lattice_init(struct lattice *lattice, int degree);
void bounds_admit_lattice(struct bounds *bounds, const struct lattice *lattice,
                          const double (*modes)[VARS]);

/* Applies the share to states, or to modes, of which only the first is a state. */
void bounds_shrink(const struct bounds *bounds, int count, bool modes, double (*rows)[VARS]);

#endif
