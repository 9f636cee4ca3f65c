/* Boundary plugins: how the condition on a true, curved boundary reaches the mesh.
 *
 * Each boundary that has a shape gets an instance. The host asks it for ghost states and applies
 * the case's flux between them and the states inside. */
#ifndef RODEO_BOUNDARY_H
#define RODEO_BOUNDARY_H

#include <rodeo/basis.h>
#include <rodeo/flux.h>
#include <rodeo/host.h>

/* Quadrature points in space and time. Point p at time node g of the batch's i-th face has the
 * index (i * times + g) * points + p in every array but `face`, `start`, `step` and `patch`.
 * Points and time nodes are the Gauss points of the face and of the step. */
typedef struct rodeo_boundary_batch {
    size_t size;
    size_t count; /* faces * times * points */
    int32_t faces, times, points;
    int32_t boundary;           /* whose condition and data hold here */
    const int32_t *face;        /* indices into the mesh's faces */
    const double *start, *step; /* each face's step, in time */
    const double *x, *y, *t;
    const double *nx, *ny; /* where the flux is taken, out of the fluid */
    /* The projection of (x, y) on the true boundary, and the true normal there. */
    const double *wall_x, *wall_y, *wall_nx, *wall_ny;
    const double *inside[RODEO_VARS]; /* the cell's predictor at (x, y, t) */
    /* The boundary's data at (wall_x, wall_y, t); see rodeo_condition. */
    const double *data[RODEO_VARS];
    /* By face of the batch: the number of its patch, counted from 0 in the order in which this
     * instance added them; or -1. Only later hosts have it. */
    const int32_t *patch;
    /* These are NULL unless the patch moves, which needs the ability below. `inside`, `at_wall`,
     * the ghost states and the flux are then those in the frame of the wall, which has this
     * velocity; the services still give the predictor as it is. */
    const double *frame_u, *frame_v;
    const double *at_wall[RODEO_VARS]; /* the cell's predictor at (wall_x, wall_y, t) */
} rodeo_boundary_batch;

/* A piece of ground between a face and the true boundary, swept by the straight lines from the
 * face's point at from + s (to - from) to the curve's point at s, for s from 0 to 1. Its area
 * counts with a sign: negative where the curve lies inside the cell. */
#define RODEO_MAX_CURVE_DEGREE 6
typedef struct rodeo_patch {
    int32_t face;
    int32_t boundary; /* whose condition holds on the curve */
    double from, to;  /* fractions of the face; equal for a fan */
    int32_t degree;
    /* The curve: the polynomial through these at s = (1 - cos(pi i / degree)) / 2. */
    double node[RODEO_MAX_CURVE_DEGREE + 1][2];
} rodeo_patch;

/* What the host can enforce on top of any treatment; the manual's treatments.md derives each. */
enum {
    /* Walls keep the mass of the true fluid, and in an inviscid flow its energy. The faces must be
     * conformal or patched. */
    RODEO_KEEP_MASS = 1,
    RODEO_KEEP_POSITIVITY = 2, /* ghost states stay physical, and near the classical ones */
    RODEO_KEEP_ENTROPY = 4     /* no wall's flux destroys entropy */
};

/* An instance's boundary and services; valid until `destroy`. A service that is called against its
 * comment fails the run, and says so. */
typedef struct rodeo_boundary {
    size_t size;
    void *internal; /* the host's own */
    int32_t index;  /* in the mesh's boundaries: the instance serves the faces that have it */
    int32_t degree;
    const rodeo_mesh *mesh;
    const rodeo_basis *basis;
    /* Time nodes in each batch of `ghost`: the fewest that the order needs, unless `setup` raises
     * the number, to at most RODEO_MAX_DEGREE + 1. */
    int32_t times;

    /* From `setup` only. Lets `predictor` serve a cell that shares a vertex with a face's cell. */
    void (*need_cell)(const struct rodeo_boundary *boundary, int32_t cell);
    /* From `setup` only. Makes a patch part of its face's cell: the cell's polynomial, mass matrix
     * and integrals cover it, and the flux is taken on its curve and not on the face. Give all
     * patches of a face in order, from 0 to 1, with curves that join; the last must end where the
     * next face's first begins. The line from there to the faces' shared vertex is an interior
     * face. In a batch, a patch takes the place of its face: the points lie on the curve, which is
     * also their projection, and there may be more of them than degree + 1. */
    void (*add_patch)(const struct rodeo_boundary *boundary, const rodeo_patch *patch);

    /* From `ghost` and `flux` only. The predictor of the cell of the batch's i-th face, or of a
     * needed cell that shares a vertex with it, over that face's step: RODEO_TERMS(degree) rows, in
     * the order of basis.h. */
    void (*predictor)(const struct rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                      int32_t i, int32_t cell, double (*terms)[RODEO_VARS]);
    /* Any thread. The data of boundary `index` at any points. It evaluates the case's expressions,
     * which is slow: keep the values unless the boundary is unsteady. */
    void (*data)(const struct rodeo_boundary *boundary, int32_t index, size_t count,
                 const double *x, const double *y, const double *t, double *const data[RODEO_VARS]);
    /* Any thread. The classical ghost state of the condition of boundary `index`, given the states
     * just inside it, its data and its normals: the mirror state at a wall, for one. */
    void (*classical)(const struct rodeo_boundary *boundary, int32_t index, size_t count,
                      const double *const inside[RODEO_VARS], const double *const data[RODEO_VARS],
                      const double *nx, const double *ny, double *const ghost[RODEO_VARS]);

    /* Troubled cells do not call `ghost`. For `setup` to set if the classical ghost state may serve
     * them, because `ghost` imposes nothing but the case's condition. Otherwise the user is warned,
     * unless `subcell_flux` serves all faces. A condition of its own belongs in condition.h. */
    int32_t classical_when_troubled;

    /* Only later hosts have the rest. */
    const struct rodeo_rod *rod; /* see rod.h */
    /* Any thread. The case's flux. */
    void (*flux)(const struct rodeo_boundary *boundary, const rodeo_flux_batch *batch);
    /* From `setup` only. Divides a cell's time step by a factor of at least 1, for a treatment that
     * answers a mismatch more strongly than the classical ghost state does. */
    void (*shorten_step)(const struct rodeo_boundary *boundary, int32_t cell, double factor);
    uint32_t constraints; /* for `setup` to set: a sum of RODEO_KEEP_... */
    /* For `setup` to set if a call has a high fixed cost. A batch then has all faces with the same
     * condition, length of step and number of points, and comes on the main thread. */
    int32_t one_batch;
} rodeo_boundary;

typedef struct rodeo_boundary_ops {
    size_t size;
    /* Main thread, once, after `create`. Keep `boundary`, and factor here what each step needs. */
    rodeo_status (*setup)(void *self, rodeo_boundary *boundary);
    /* Fills batch->count ghost states. Runs on many threads at once, on different faces. A state
     * inside may be non-physical: give NaN or any number there, and carry on. To end the run, call
     * the host's `fail`. A plugin with `flux` may leave this out, for the classical ghost states.
     */
    void (*ghost)(const void *self, const rodeo_boundary_batch *batch,
                  double *const ghost[RODEO_VARS]);
    /* Optional, for faces without patches whose cell the limiter has taken over. `inside` holds
     * subcell states at the middles of equal parts of the face, times is 1, and there is no
     * predictor. Fills the flux along (nx, ny) and returns 1, or returns 0 to have the classical
     * ghost state about (nx, ny). Threads as for `ghost`. */
    int (*subcell_flux)(const void *self, const rodeo_boundary_batch *batch,
                        double *const flux[RODEO_VARS]);
    /* Optional; only later hosts call it. Has the last word on the inviscid flux along (nx, ny). On
     * entry that is the case's flux between the states inside and the ghost states. Threads as for
     * `ghost`. */
    void (*flux)(const void *self, const rodeo_boundary_batch *batch,
                 double *const flux[RODEO_VARS]);
} rodeo_boundary_ops;

/* rodeo_plugin.ability gives a rodeo_merging_ops for this name if the plugin patches every face up
 * to its arcs. The mesh then lacks the cells that such patches would make unstable at the full time
 * step, so even a conformal boundary's faces may lie off its shape. Without the ability, those
 * cells stay and take shorter steps. */
#define RODEO_MERGING_ABILITY "merging"
typedef struct rodeo_merging_ops {
    size_t size;
    /* Optional, if that depends on the options. Main thread, before there is a mesh, on an instance
     * that gets no `setup`. */
    int (*merges)(const void *self);
} rodeo_merging_ops;

/* rodeo_plugin.ability gives a rodeo_moving_ops for this name if the plugin can serve walls that
 * move. It must be merging, with the patches of add_curves or add_chords in rod.h. The host moves
 * those, and a new instance comes whenever the mesh is cut anew. `setup` sees the wall in the
 * middle of the way that it will go until then, which is a fraction of a cell; what must be exact
 * is to be taken from each batch. A batch has one patch, and the fewest time nodes. */
#define RODEO_MOVING_ABILITY "moving"
typedef struct rodeo_moving_ops {
    size_t size;
} rodeo_moving_ops;

#endif
