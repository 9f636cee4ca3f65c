/* What the scheme's own files ask of each other, in the order of set-up. */
#ifndef DG_SCHEME_PARTS_H
#define DG_SCHEME_PARTS_H

#include "dg/domain.h"
#include "dg/kernel/kernels.h"
#include "dg/scheme/access.h"
#include "dg/step.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

#include <math.h>
#include <rodeo/rod.h>
#include <string.h>

/* 0 on the axis, and in a plane flow. */
static inline double over_radius(const struct scheme *scheme, double y) {
    return scheme->problem->axisymmetric && y > axis_tolerance(scheme->mesh) ? 1 / y : 0;
}

/* scheme.c */
/* What lives as long as the scheme; the first also counts its bytes for scheme_facts. */
#define NEW_OWNED(scheme, array, count)                                                            \
    ((scheme)->bytes += (count) * sizeof(__typeof__(*(array))),                                    \
     KEEP(&(scheme)->arena, array, count))
#define OWN(scheme, release, thing) ADOPT(&(scheme)->arena, release, thing)

/* element.c */
void element_create(struct scheme *scheme, int degree);
/* A quadrature over whole triangles that is exact to a degree, with the modes there. */
struct cell_rule {
    int count, modes;
    double xi[MAX_RULE_POINTS], eta[MAX_RULE_POINTS], weight[MAX_RULE_POINTS];
    double mode[MAX_RULE_POINTS][RODEO_MAX_MODES];
};
void cell_rule_init(struct cell_rule *rule, int degree, int exact);
/* Fills x and y of its points in a cell, `stride` values apart. */
void cell_rule_place(const struct cell_rule *rule, const rodeo_mesh *mesh, int32_t cell, int stride,
                     double *x, double *y);

/* treatments.c: the boundary plugins and their services. */
bool treatments_create(struct scheme *scheme, struct error *error);
/* As they have asked, once there is a layout. */
void treatments_shorten_steps(const struct scheme *scheme);
/* Whether a plugin has asked for the cell's predictor. */
bool treatment_needs(const struct scheme *scheme, int32_t cell);
bool has_patches(const struct scheme *scheme, int32_t face);
/* The patches of all faces; scheme_patches points into them. */
const rodeo_patch *treatment_patches(const struct scheme *scheme, int32_t *count);

/* patch.c: quadrature on patches. */
/* Makes room for a cell's points; set the coordinates and weights, then call quadrature_finish. */
void quadrature_init(struct quadrature *quadrature, int count, int modes);
/* The same in the memory that it has. */
void quadrature_lay_out(struct quadrature *quadrature, int count);
/* Fills the modes, and divides the weights by the triangle's area. */
void quadrature_finish(const struct scheme *scheme, int32_t cell, struct quadrature *quadrature);
/* Its memory starts at `x`. Give that to OWN, or else declare it as a SCOPED_QUADRATURE. */
static inline void quadrature_free(struct quadrature *quadrature) { free(quadrature->x); }
#define SCOPED_QUADRATURE __attribute__((cleanup(quadrature_free))) struct quadrature
static inline void state_at_point(const struct scheme *scheme, const struct point_set *set, int p,
                                  const double (*modes)[VARS], double state[VARS]) {
    double sum[VARS] = {0};
    for (int i = 0; i < scheme->element.modes; i++)
        for (int v = 0; v < VARS; v++)
            sum[v] += set->modes[i * PADDED(set->count) + p] * modes[i][v];
    memcpy(state, sum, sizeof sum);
}
/* On an edge of a cell's triangle. */
void edge_quadrature(const struct scheme *scheme, int32_t cell, int edge, struct quadrature *out);
/* Over all patches of a cell: exact for its mass matrix, or just enough for a step. */
void gap_quadrature(const struct scheme *scheme, int32_t cell, bool exact, struct quadrature *out);
/* The same over a list of its patches, less another list. */
struct patch_list {
    rodeo_patch *patch;
    int32_t count;
};
void difference_quadrature(const struct scheme *scheme, int32_t cell, struct patch_list whole,
                           struct patch_list less, bool exact, struct quadrature *out);
/* On a patch's curve; it has no points if that has no length. */
void curve_quadrature(const struct scheme *scheme, const rodeo_patch *patch,
                      struct quadrature *out);
/* From the end of a face's last curve to the face's end; false if that has no length. */
bool patch_side(const struct scheme *scheme, int32_t face, double ends[2][2]);
/* As mesh/gaps.h defines it. */
double merged_cell_stiffness(const struct scheme *scheme, int32_t cell);
/* Shortens the steps of a cell that its patches make too stiff, and returns by what factor. */
double shorten_merged_step(struct scheme *scheme, int32_t cell);

/* layout.c: tiles, slots and the arrays that they index. Returns each cell's tile. */
int32_t *layout_create(struct scheme *scheme);
static inline bool holds_owned_cell(const struct scheme *scheme, int32_t slot) {
    return scheme->layout.cell_at[slot] >= 0 && scheme->layout.cell_at[slot] < scheme->mesh->owned;
}

/* interfaces.c */
void interfaces_create(struct scheme *scheme, const int32_t *tile_of);
/* Makes room for traces of so many values each. */
struct traces traces_create(struct scheme *scheme, size_t values);
/* The interface's points in its own order, weighted for the integral of what leaves side `side`. */
void interface_quadrature(const struct scheme *scheme, int32_t interface, int side,
                          struct quadrature *out);

/* merging.c: cells that are merged with their patches. */
bool merging_create(struct scheme *scheme, struct error *error);
/* A piece of a merged cell's outline: a patch's curve, or its straight side towards a neighbour. */
struct curve {
    struct quadrature at;
    double (*flux)[VARS];     /* the mean over the latest step */
    double (*jump)[VARS];     /* the same, in a viscous flow */
    int side;                 /* of its interface; 0 on the boundary */
    const rodeo_patch *patch; /* NULL for a side */
    int32_t interface;        /* of a side */
    bool moves;               /* then moving/ finds its flux, and a curve keeps none */
};
struct merged {
    int32_t cell;
    double *inverse; /* of the mass matrix */
    double *moments; /* the mass matrix's first row */
    struct quadrature gap;
    double (*source)[VARS]; /* over the gap and a unit time, unless it depends on time */
    double *places;         /* of the gap, for sources that depend on the state */
    struct curve *outline;  /* the curves, then the sides */
    int curves, pieces;
    struct mover *mover; /* NULL unless a patch moves */
};
/* NULL for a cell without patches. */
struct merged *merged_of(const struct scheme *scheme, int32_t cell);
const struct curve *merging_curve(const struct scheme *scheme, const rodeo_patch *patch);
/* The curves of all a cell's patches, without the sides. */
const struct curve *merging_curves(const struct scheme *scheme, int32_t cell, int *count);
/* Turns integrals against a cell's modes, over the triangle's area, into a change of its modes,
 * and adds that to `modes`. For any cell. */
void merging_add_integrals(const struct scheme *scheme, int32_t cell, double (*integrals)[VARS],
                           double (*modes)[VARS]);
/* Widens the projections of "initial" on the triangles to their patches. */
bool merging_start(const struct scheme *scheme, struct error *error);
/* Adds the radius times what left a cell by its patches' sides in the last step, and by their
 * curves. */
void merging_add_ring_outflow(const struct scheme *scheme, int32_t cell, bool curves,
                              double outflow[VARS]);
/* Widens the candidates of a cluster from the triangles to their patches. */
void merging_correct(const struct scheme *scheme, int level);

/* moving/: merged cells whose patches move. Only the first may be called without bodies. */
bool moving_create(struct scheme *scheme, struct error *error);
/* Once the scheme has all its parts. */
void moving_start(struct scheme *scheme);
/* In a step of the finest cluster: completes their candidates; settles with the bodies, which it
 * advances; and shortens the cells' next steps for the walls' speeds. The second is collective. */
void moving_correct(struct scheme *scheme);
void moving_commit(const struct scheme *scheme);
void moving_raise_speeds(const struct scheme *scheme);
/* The longest such step that the bodies bear. Collective. */
double moving_longest_step(const struct scheme *scheme);
/* Moves the mesh's arcs to where the bodies are. */
void moving_end_step(const struct scheme *scheme);
/* For a cell that moves: its totals before the step, as scheme_ring_totals has them, and the rate
 * at which its moving curves have added to them. False for any other. */
bool moving_ring_terms(const struct scheme *scheme, int32_t cell, double totals[VARS],
                       double rate[VARS]);

/* slivers.c: what lies between the cells, with their patches, and the true boundary. */
bool slivers_create(struct scheme *scheme, struct error *error);
/* The integrals of the modes over the slivers of an owned cell, over its triangle's area and times
 * the radius in an axisymmetric flow; NULL if it has none. */
const double *sliver_moments(const struct scheme *scheme, int32_t cell);
/* The same, but NULL unless they count as part of the cell: see scheme_covers. */
const double *covered_moments(const struct scheme *scheme, int32_t cell);
/* Over those slivers, and exact for the mass matrix; it has no points if there are none. */
void covered_quadrature(const struct scheme *scheme, int32_t cell, struct quadrature *out);

/* rod/mass.c: the constraint RODEO_KEEP_MASS, on a cluster's candidates or on all of a residual. */
void mass_keep(const struct scheme *scheme, int level);
void mass_keep_in_rates(const struct scheme *scheme, double *rate);

/* faces.c: the fluxes through the boundary. */
/* A face, or a patch's curve. */
struct segment {
    const struct point_set *set;
    double (*flux)[VARS];
    double (*jump)[VARS]; /* in a viscous flow, like the flux */
    double penalty;
    const struct carried *carried; /* NULL if friction's rule holds on the segment itself */
    double speed;                  /* of its fastest data at time 0 */
};

void faces_create(struct scheme *scheme);
void faces_fluxes(struct scheme *scheme, int level);
/* Shortens the steps of cells whose boundary's data are faster than their own gas. */
void faces_raise_speeds(const struct scheme *scheme, int level);

/* diffusion.c: viscous flow between cells. */
void diffusion_create(struct scheme *scheme);
void cell_metric(const struct scheme *scheme, int32_t cell, double metric[METRIC]);
/* An edge's length over the cell's area. */
double edge_share(const rodeo_mesh *mesh, int32_t cell, int edge);
/* A cell's own penalty on an edge; with PATCH_SIDE, on the outline of its patches. */
double cell_penalty(const struct scheme *scheme, int32_t cell, int edge);
/* The same in a flow without viscosity, which keeps no stiffness; slow. */
double penalty_of(const struct scheme *scheme, int32_t cell, int edge);
/* Fills the viscous trace that goes with a late trace, from the predictor at these times. */
void diffusion_late_trace(const struct scheme *scheme, const struct late_trace *late,
                          const double *tau);
/* The same for a cell at any points of an interface, as a record. */
void diffusion_trace(const struct scheme *scheme, int32_t cell, int side,
                     const struct quadrature *on, const double *tau,
                     double (*record)[VISCOUS_VALUES]);
/* Adds a step's integral of a curve's jumps against the gradients of its cell's modes. */
void diffusion_lift(const struct scheme *scheme, int32_t cell, const struct curve *curve,
                    double (*sum)[VARS]);

/* diffusion_step.c: the time step in a viscous flow. */
/* What diffusion adds to 1 / crossing time, over the diffusivity. */
double diffusion_rate(const struct scheme *scheme, int32_t cell);
void diffusion_shorten_steps(const struct scheme *scheme, int level);

/* friction.c: viscous flow at the boundary. */
struct carried {
    struct quadrature wall; /* the projections of the face's Gauss points */
    rodeo_carry gain;
};
bool friction_create(struct scheme *scheme, struct error *error);
/* Shifts the mismatches at a chord's wall points to its own. */
const struct carried *friction_of_chord(struct scheme *scheme, const rodeo_site *site);
/* Adds the viscous part to the flux of a batch's i-th segment, and fills its jumps. */
void friction_add(const struct scheme *scheme, const rodeo_boundary_batch *batch, int32_t i,
                  const double *tau, const double *weight, const struct segment *segment);

/* stress/: adds the stress of a viscosity by vertex to a rate of dg/residual.h. `solution`
 * is the scheme, or a copy with another state. */
void shock_stress_add(struct scheme *scheme, const struct scheme *solution, const double *viscosity,
                      double *rate);

/* measures.c: as scheme_cell_totals, for any modes. */
void scheme_totals_of(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                      double totals[VARS]);

/* loads.c */
void loads_create(struct scheme *scheme);
/* Once the walls have moved. */
void loads_forget(const struct scheme *scheme);

/* ghosts.c. `treated` is the boundary of the batch's faces. */
/* Those of its treatment, or else of the condition. */
void propose_ghosts(const struct scheme *scheme, int32_t treated, const rodeo_boundary_batch *batch,
                    double *const ghost[VARS]);
/* For up to BATCH_POINTS of them: applies the constraints, and lets the condition and the axis have
 * the last word. Returns how many had strayed, and were replaced by the condition's own. */
int settle_ghosts(const struct scheme *scheme, int32_t treated, const rodeo_boundary_batch *batch,
                  double *const ghost[VARS]);
/* Lets the treatment change the flux that comes of them. */
void amend_flux(const struct scheme *scheme, int32_t treated, const rodeo_boundary_batch *batch,
                double *const flux[VARS]);

/* source.c: the source that does not depend on the state. */
void source_create(struct scheme *scheme);
/* There is one, and time does not change it. */
bool source_is_constant(const struct scheme *scheme);
/* Valid until this thread's next call. */
struct block_source source_of_block(const struct scheme *scheme, int level, int32_t block);
/* Adds the integral of the source against the modes, over a quadrature and a cluster's substep,
 * whose length is `step`. */
void source_integrate(const struct scheme *scheme, const struct quadrature *over, int level,
                      double step, double (*sum)[VARS]);

/* state_source.c: the sources that do. */
#define ROWS(array, count)                                                                         \
    { (array), (array) + (count), (array) + 2 * (count), (array) + 3 * (count) }
/* Fills x and then y of a rule's points in a block's cells, as [point][lane]. */
void place_rule(const struct scheme *scheme, const struct cell_rule *rule, int32_t block,
                double *rows);
void state_source_create(struct scheme *scheme);
struct state_source_block state_source_of_block(const struct scheme *scheme, int level,
                                                int32_t block);
/* The places of a quadrature, for state_source_integrate. The caller frees them. */
double *state_source_keep(const struct scheme *scheme, const struct quadrature *over);
/* Adds their integral against the modes, over that and the cell's step. */
void state_source_integrate(const struct scheme *scheme, int32_t cell, const struct point_set *set,
                            double *places, double (*sum)[VARS]);
void state_source_shorten_steps(const struct scheme *scheme, int level);

/* axisymmetric.c: the totals of an axisymmetric flow. */
void rings_create(struct scheme *scheme);
/* Where the sources of the cells from a slot on add up their gains; NULL if nothing needs them. */
double (*ring_gain(const struct scheme *scheme, int32_t slot))[VARS];
/* The moments of an owned cell with patches, reset to those of its triangle for the caller to add
 * to; NULL in a plane flow. */
double *ring_moments_reset(const struct scheme *scheme, int32_t cell);
/* Whatever boundary the axis is part of, it is a plane of symmetry. */
void rings_mirror(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                  double *const ghost[VARS]);

/* solution.c */
/* What a cell's candidate starts from: its accepted modes, or zeros in a residual. */
void candidate_start(const struct scheme *scheme, int32_t cell, double (*modes)[VARS]);
/* The terms of a cell for which layout.keeps_predictor holds. */
const double (*kept_predictor(const struct scheme *scheme, int32_t cell))[VARS];
/* Starts to send the owned cells of a level, or of all if it is -1, to other ranks' halos. */
void share_cells(struct scheme *scheme, int level);

/* phases.c: the phases of a step, which step.c puts in order. Collective. `watcher` may be NULL. */
/* Starts the given substeps of the clusters below `levels`: predicts, and finds their fluxes. */
void scheme_find_fluxes(struct scheme *scheme, int levels, const struct substep *substep,
                        const struct watcher *watcher);
/* Completes a cluster's candidates, once the finer clusters have caught up with it. */
void scheme_correct(struct scheme *scheme, int level, const struct watcher *watcher);
/* Accepts them, and starts to send them to the ranks that have them as halo cells. */
void scheme_commit(struct scheme *scheme, int level);
/* A coarser neighbour takes the mean of the fluxes of a cluster's two substeps. */
void pass_fluxes_up(const struct scheme *scheme, int level);

/* time_step.c. Main thread. */
/* Shortens an owned cell's next step if `speed` is above that of its mean. */
void raise_speed(const struct scheme *scheme, int32_t cell, double speed);
/* Does so for all that a cluster's means do not show: boundaries, subcells, sources, diffusion. */
void raise_speeds(const struct scheme *scheme, int level);
/* Sets the next time step from the blocks' extremes; false if a cell is not physical. */
bool choose_time_step(struct scheme *scheme);

#endif
