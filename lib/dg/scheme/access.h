/* What limiting/ and transfer/ may do to the scheme besides scheme.h: single cells, interfaces and
 * faces, mostly while a step is under way. Any thread, as long as no two write one cell. */
#ifndef DG_SCHEME_ACCESS_H
#define DG_SCHEME_ACCESS_H

#include "base/memory.h"
#include "dg/physics.h"
#include "dg/physics/parts.h"
#include "dg/scheme.h"
#include "dg/scheme/interface.h"
#include "dg/step.h"
#include "expression/data.h"

#include "geometry/plane.h"
#include <math.h>

#include <rodeo/boundary.h>
#include <rodeo/flux.h>
#include <rodeo/gas.h>

/* The subcell states of troubled cells, and a journal that can take a failed step back. Main
 * thread, but for what only reads. */
/* Cells lie side by side in blocks; a cell's slot is width * block + lane. */
struct blocks {
    int width;
    int32_t count;
    const int32_t *cell_at, *slot_of; /* cell_at is -1 in padding */
};

/* A troubled cell's subcells. */
struct subcell_states {
    double speed, density, pressure; /* the greatest, the least and the least */
    _Alignas(32) double state[][VARS];
};

struct store {
    int divisions, subcells;
    double gamma;
    rodeo_isa isa;
    struct subcell_states **of_cell; /* by cell */
    struct list troubled;
    int32_t *place; /* by cell: in `troubled` */
    struct blocks blocks;
    unsigned char *in_block; /* how many of them each block has */
    /* They are made in slabs, and kept for later steps when they are given back. */
    struct arena *arena;
    struct subcell_states **spare;
    int32_t made, spares;
    bool *is_replaced; /* by cell: since the mark */
    struct replaced {
        int32_t cell;
        struct subcell_states *old;
    } * replaced;
    int32_t replacements, most_replacements;
};

static inline size_t store_cell_bytes(const struct store *store) {
    return sizeof(struct subcell_states) + store->subcells * sizeof(double[VARS]);
}

/* Room for a cell's states. Unless it is put in the store, give it back; NULL may be given too. */
struct subcell_states *store_take(struct store *store);
void store_give_back(struct store *store, struct subcell_states *states);
/* Any thread: finds the extremes of its states. */
void store_measure(const struct store *store, struct subcell_states *states);
/* Takes ownership of `states`, which is NULL for a cell that is not troubled. */
void store_put(struct store *store, int32_t cell, struct subcell_states *states);
/* The same, with a copy of the states. */
void store_copy(struct store *store, int32_t cell, const double (*subcells)[VARS]);

/* Around the coarsest cluster's step: after a failure the subcells go back to the mark. */
void store_mark(struct store *store);
void store_go_back(struct store *store);

/* For set-up, on the main thread. */
/* Unless the problem gives its own. */
void scheme_lower_cfl(struct scheme *scheme, double cfl);
/* Polynomials will hold shocks, from which a treatment may extrapolate wildly. From now on, such
 * ghost states are replaced and counted. */
void scheme_distrust_treatments(struct scheme *scheme);
/* Lets cells hold subcells from now on. The scheme owns the store. */
struct store *scheme_add_store(struct scheme *scheme, int divisions);

/* Is told, on any thread, of blocks of owned cells that have just been corrected, while they are in
 * the cache. Cells with patches are not complete by then. */
struct watcher {
    void (*corrected)(void *context, int32_t first_block, int32_t end);
    void *context;
};

struct blocks scheme_blocks(const struct scheme *scheme);
/* Its candidates or its previous modes, as [mode][variable][lane]. Say so after writing them. */
double *scheme_block(const struct scheme *scheme, int32_t block, bool previous);
void scheme_block_changed(const struct scheme *scheme, int32_t block);

/* Of an owned cell. */
void scheme_get_candidate(const struct scheme *scheme, int32_t cell, double (*modes)[VARS]);
void scheme_set_candidate(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS]);
struct substep scheme_substep(const struct scheme *scheme, int level);

struct interface_table {
    int32_t count;
    const struct interface *interface;
    const double *normal[2];
    const int32_t *side_interface; /* by face: the patch side at its end, or -1 */
};
struct interface_table scheme_interface_table(const struct scheme *scheme);
/* The flux at an interface's Gauss points, along its normal, as the mean over a step. Where the
 * levels differ, the scheme averages the finer side's record into the coarser side's after each of
 * the finer side's steps has been limited. */
double (*scheme_flux_record(const struct scheme *scheme, int32_t record))[VARS];
/* The interface on an edge; -1 on a face, and between two halo cells. */
int32_t scheme_interface(const struct scheme *scheme, int32_t cell, int edge);
/* The interface's two ends, as its side `side` sees them: they differ across a periodic pair. */
void scheme_interface_ends(const struct scheme *scheme, int32_t interface, int side,
                           double ends[2][2]);
/* Changes `modes`, the candidate of the interface's owned side `side`, as if `flux`, given like a
 * flux record, had crossed the interface as well during the cell's step. */
void scheme_add_flux(const struct scheme *scheme, int32_t interface, int side,
                     const double (*flux)[VARS], double (*modes)[VARS]);

/* A face's patches, in order; none unless its plugin added some. Halo cells have theirs too. */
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
/* The upper triangular matrix, by rows, that takes its modes to a basis which is orthonormal over
 * it and its patches; NULL if it has no patch. The caller frees it. */
double *scheme_merged_factor(const struct scheme *scheme, int32_t cell);

/* For each variable, about the least change that would make a state of a cell non-physical: of its
 * subcells, if it has some, or this mean. */
void scheme_units(const struct scheme *scheme, int32_t cell, const double mean[VARS],
                  double unit[VARS]);

/* What a total has lost by an error is shared among cells, each in proportion to its unit and to
 * how much the flow varies at it, from 0 to 1. Less variation than this is round-off, which would
 * grow by being a weight. */
#define UNIFORM 1e-11
/* Takes from what is owed as much as the cells' shares, which sum to `room`, can safely bear at
 * once. Returns that as a multiple of the shares. */
static inline double take_owed(double *owed, double room) {
    const double most = 0.05, wanted = room > 0 && isfinite(*owed) ? *owed / room : 0;
    const double taken = fmax(-most, fmin(wanted, most));
    *owed = taken == wanted && wanted != 0 ? 0 : *owed - taken * room;
    return taken;
}

/* Whether a cell has patches that move. Once it has a candidate, those are as at the step's end. */
bool scheme_cell_moves(const struct scheme *scheme, int32_t cell);
/* An owned cell's measure, over that which it had when the scheme was made. */
double scheme_cell_swelling(const struct scheme *scheme, int32_t cell);
/* Means over the step: of a side's speed along its normal, and of a wall's velocity at a point. */
double scheme_side_speed(const struct scheme *scheme, int32_t interface);
vec scheme_wall_velocity(const struct scheme *scheme, const rodeo_patch *patch, vec point);
/* For a moving cell whose step is done again: takes back what it gave to the bodies, and books the
 * outflow through a piece of a wall, times its length. */
void scheme_forget_gifts(const struct scheme *scheme, int32_t cell);
void scheme_book_gift(const struct scheme *scheme, const rodeo_patch *patch, vec at,
                      const double outflow[VARS]);

/* Whether a viscosity by vertex is above 0 anywhere in a cell. */
bool cell_is_stressed(const rodeo_mesh *mesh, const double *viscosity, int32_t cell);

/* The shock stress is linear in that viscosity. This is an owned cell's rate for a unit of it at
 * one corner of a cell, the holder, which is the same or a neighbour. */
struct stress_slope {
    int32_t cell, holder;
    int corner;
    double *rate;
};
/* All of those that are stressed, at the scheme's solution and after a residual of it. */
struct stress_slope *shock_stress_slopes(struct arena *arena, const struct scheme *scheme,
                                         const double *viscosity, int32_t *count);

/* The plugin of a boundary with a shape, or NULL. */
const struct instance *scheme_treatment(const struct scheme *scheme, int32_t boundary);
/* Whether troubled cells, which do not call that plugin's `ghost`, lose nothing by that. */
bool scheme_treatment_allows_troubled(const struct scheme *scheme, int32_t boundary);
/* The condition's ghost states on the batch's own points and normals, of which there are up to: */
#define BATCH_POINTS 128
void scheme_classical_ghosts(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                             double *const ghost[VARS]);

/* A boundary's friction and heat at one point, which has a velocity; `state` is the gas as seen
 * from that point. */
void scheme_friction_at(const struct scheme *scheme, int32_t boundary, const rodeo_wall_point *wall,
                        vec velocity, double time, const double state[VARS],
                        const double gas[GRADED], double penalty, double friction[FRICTION]);
/* The least distance of a plain subcell's centre from its sides. */
double scheme_subcell_depth(const struct scheme *scheme, int32_t cell);
/* The penalty for a subcell whose centre is given: one over its distance from the wall. */
double scheme_wall_penalty(const struct scheme *scheme, int32_t cell, const double center[2],
                           const rodeo_wall_point *wall);

/* The sources that depend on the state, at any points. It adds to `gain` the sum of weight times
 * radius times all of them but the axis's own. */
void scheme_sources_at(const struct scheme *scheme, size_t count, const double *x, const double *y,
                       double time, const double *const state[VARS], double *const rate[VARS],
                       const double *weight, double gain[VARS]);
/* The integrals of the radius times a cell's modes, over its triangle's area. Returns that of the
 * radius alone. In a plane flow the cell must have patches, and the radius is 1. */
double scheme_ring_totals(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                          double totals[VARS]);
/* Gives them other such totals by the least change that keeps the triangle's mean. */
void scheme_tilt_to_ring_totals(const struct scheme *scheme, int32_t cell, const double due[VARS],
                                double (*modes)[VARS]);
/* What those must be after the step under way, by the fluxes on the cell's interfaces. `net` is the
 * rate at which sources and boundaries add to them, or NULL for that of the scheme's own step. */
void scheme_ring_target(const struct scheme *scheme, int32_t cell, const double *net,
                        double due[VARS]);
/* Sets the totals of a cluster's candidates to that, if the flow is axisymmetric. */
void rings_balance(const struct scheme *scheme, int level);

#endif
