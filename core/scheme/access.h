/* All that the limiting and the multigrid may do to the scheme besides scheme.h: single cells,
 * links and faces, mostly while a step is under way. Any thread, as long as no two write one cell.
 */
#ifndef CORE_SCHEME_ACCESS_H
#define CORE_SCHEME_ACCESS_H

#include "host/expressions.h"
#include "physics/physics.h"
#include "scheme/link.h"
#include "scheme/scheme.h"
#include "scheme/store.h"

#include <rodeo/boundary.h>
#include <rodeo/flux.h>
#include <rodeo/gas.h>

/* For set-up, on the main thread. */
const struct element *scheme_element(const struct scheme *scheme);
/* Unless the case gives its own. */
void scheme_lower_cfl(struct scheme *scheme, double cfl);
/* Polynomials will hold shocks, from which a treatment may extrapolate wildly. */
void scheme_distrust_treatments(struct scheme *scheme);
/* Lets cells hold subcells from now on. The scheme owns the store. */
struct store *scheme_add_store(struct scheme *scheme, int divisions);
/* Collective. */
void scheme_update_copies(struct scheme *scheme);

struct blocks scheme_blocks(const struct scheme *scheme);
/* Its candidates or its previous modes, as [mode][variable][lane]. Say so after writing them. */
double *scheme_block(const struct scheme *scheme, int32_t block, bool previous);
void scheme_block_changed(const struct scheme *scheme, int32_t block);

/* Of an owned cell. */
void scheme_get_candidate(const struct scheme *scheme, int32_t cell, double (*modes)[4]);
void scheme_set_candidate(const struct scheme *scheme, int32_t cell, const double (*modes)[4]);
/* Overwrites the accepted modes; for set-up. */
void scheme_set(const struct scheme *scheme, int32_t cell, const double (*modes)[4]);
/* The length of the step under way; copies too. */
double scheme_cell_step(const struct scheme *scheme, int32_t cell);
struct stride scheme_stride(const struct scheme *scheme, int level);

/* Between steps: the mean over a cell and its patches, now or before the last step. */
void scheme_mean(const struct scheme *scheme, int32_t cell, bool before_step, double mean[4]);
/* An owned cell's share of scheme_totals, and what that would be of a density of 1. */
void scheme_cell_totals(const struct scheme *scheme, int32_t cell, double totals[4]);
double scheme_cell_volume(const struct scheme *scheme, int32_t cell);
/* Integrals against the modes that every step adds to a cell. Clear them first, on the main thread.
 */
void scheme_clear_forcing(struct scheme *scheme);
void scheme_set_forcing(const struct scheme *scheme, int32_t cell, const double (*integrals)[4]);

/* The case's numerical flux. */
void scheme_flux(const struct scheme *scheme, const rodeo_flux_batch *batch);

struct link_table {
    int32_t count;
    const struct link *link;
    const double *normal[2];
    const int32_t *side_link; /* by face: the patch side at its end, or -1 */
};
struct link_table scheme_link_table(const struct scheme *scheme);
/* The flux at a link's Gauss points, along its normal, as the mean over a step. Where the levels
 * differ, the scheme averages the finer side's record into the coarser side's after each of the
 * finer side's steps has been limited. */
double (*scheme_flux_record(const struct scheme *scheme, int32_t record))[4];
/* The link on an edge; -1 on a face, and between two copies. */
int32_t scheme_link(const struct scheme *scheme, int32_t cell, int edge);
/* The link's two ends, as its side `side` sees them: they differ across a periodic pair. */
void scheme_link_ends(const struct scheme *scheme, int32_t link, int side, double ends[2][2]);
/* Changes `modes`, the candidate of the link's owned side `side`, as if `flux`, given like a flux
 * record, had crossed the link as well during the cell's step. */
void scheme_add_flux(const struct scheme *scheme, int32_t link, int side, const double (*flux)[4],
                     double (*modes)[4]);

/* A face's patches, in order; none unless its plugin added some. Copies' faces have theirs too. */
const rodeo_patch *scheme_patches(const struct scheme *scheme, int32_t face, int32_t *count);
/* The face on a cell's edge, or -1. */
static inline int32_t edge_face(const rodeo_mesh *mesh, int32_t cell, int edge) {
    const int32_t across = mesh->neighbour[cell][edge];
    return across < 0 && across != RODEO_ABSENT ? -1 - across : -1;
}
static inline const rodeo_patch *edge_patches(const struct scheme *scheme, const rodeo_mesh *mesh,
                                              int32_t cell, int edge, int32_t *count) {
    const int32_t face = edge_face(mesh, cell, edge);
    *count = 0;
    return face < 0 ? NULL : scheme_patches(scheme, face, count);
}
/* The point of a patch at s along it, and at r from the face (0) to the curve (1), with its
 * derivatives in s and r. d_r x d_s is the signed area per unit of s and r. */
void patch_point(const rodeo_mesh *mesh, const rodeo_patch *patch, double s, double r, double at[2],
                 double d_s[2], double d_r[2]);
/* The integrals of a cell's modes over it and its patches, over the triangle's area; NULL if it
 * has no patch. */
const double *scheme_merged_moments(const struct scheme *scheme, int32_t cell);
/* The upper triangular matrix, by rows, that takes its modes to a basis which is orthonormal over
 * it and its patches; NULL if it has no patch. The caller frees it. */
double *scheme_merged_factor(const struct scheme *scheme, int32_t cell);

/* The plugin of a boundary with a shape, or NULL. */
const struct instance *scheme_treatment(const struct scheme *scheme, int32_t boundary);
/* Whether troubled cells, which do not call that plugin's `ghost`, lose nothing by that. */
bool scheme_treatment_allows_troubled(const struct scheme *scheme, int32_t boundary);
/* The condition's ghost states on the batch's own points and normals, of which there are up to: */
#define BATCH_POINTS 128
void scheme_classical_ghosts(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                             double *const ghost[4]);

/* In a viscous flow: what a boundary does to a gas at one of its points; `state` is that gas too.
 */
void scheme_friction_at(const struct scheme *scheme, int32_t boundary, const rodeo_wall_point *wall,
                        double time, const double state[4], const double gas[GRADED],
                        double penalty, double friction[FRICTION]);
/* The least distance of a plain subcell's centre from its sides. */
double scheme_subcell_depth(const struct scheme *scheme, int32_t cell);
/* The penalty for a subcell whose centre is given: one over its distance from the wall. */
double scheme_wall_penalty(const struct scheme *scheme, int32_t cell, const double center[2],
                           const rodeo_wall_point *wall);

/* The sources that depend on the state, at any points. It adds to `gain` the sum of weight times
 * radius times all of them but the axis's own. */
void scheme_sources_at(const struct scheme *scheme, size_t count, const double *x, const double *y,
                       double time, const double *const state[4], double *const rate[4],
                       const double *weight, double gain[4]);
/* In an axisymmetric flow: the integrals of the radius times a cell's modes, over its triangle's
 * area. Returns that of the radius alone. */
double scheme_hoop_totals(const struct scheme *scheme, int32_t cell, const double (*modes)[4],
                          double totals[4]);
/* What those must be after the step under way, by the fluxes on the cell's links. `net` is the rate
 * at which sources and boundaries add to them, or NULL for that of the scheme's own step. */
void scheme_hoop_due(const struct scheme *scheme, int32_t cell, const double *net, double due[4]);

/* An initialiser for the four arrays of a batch. */
#define FOUR(rows)                                                                                 \
    { (rows)[0], (rows)[1], (rows)[2], (rows)[3] }

#endif
