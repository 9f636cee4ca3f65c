/* The a posteriori subcell limiter: what its files share.
 *
 * Subcells lie in slots: first those on the cell's edges, then the other upright ones, then the
 * inverted ones. Loops run over whole vectors, and the spare slots repeat slot 0. Side k of any
 * subcell is parallel to edge k of the cell, and meets side k of a subcell of the other kind. */
#ifndef MOOD_H
#define MOOD_H

#include <math.h>
#include <rodeo/gas.h>
#include <rodeo/simd.h>
#include <rodeo/subcell_limiter.h>
#include <stdatomic.h>
#include <stdbool.h>

#define MAX_SUBCELLS (RODEO_MAX_DIVISIONS * RODEO_MAX_DIVISIONS)
#define SLOTS 128
#define WHOLE_VECTORS(count) (((count) + 7) & ~7)
#define ALIGNED _Alignas(64)

enum rung { MUSCL = 1, FIRST_ORDER, LAX_FRIEDRICHS };

/* How a cell's polynomial and its subcells give each other. */
struct transfer {
    double *mean;                   /* [mode][slot]: the mode's mean over the subcell */
    double *fit;                    /* [mode][slot]: least squares; row 0 gives the cell's mean */
    double moment[RODEO_MAX_MODES]; /* the mode's mean over the cell */
};

/* The slopes of a group at a slip wall. Distances run along the wall's normal, from its centre. */
struct ramp {
    int leader, inner; /* slots: its own, and that of a neighbour away from the wall */
    double x, y;       /* the centre */
    double nx, ny;     /* out of the fluid */
    double to_wall, to_inner;
    /* The slots of the two nearest groups on the same wall, and how far along it they lie, to the
     * left of the normal; 0 if there is none. */
    int beside[2];
    double to_beside[2];
};

/* A cell with a gap. Its subcells form groups with one state each. */
struct wall {
    const rodeo_gap *gap;
    struct transfer transfer;
    unsigned char group[SLOTS]; /* the slot that leads it */
    bool flat[SLOTS];           /* it is grouped or has a strip: a ramp is its only slope */
    double volume[SLOTS];       /* of the group, in subcells */
    struct ramp *ramp;
    int ramps;
};

/* Of density and pressure. */
struct range {
    double low[2], high[2];
};

/* A cell's range over its previous subcells, found when first needed. */
enum { UNKNOWN, BEING_WRITTEN, KNOWN };

struct mood {
    const rodeo_host *host;
    const rodeo_limiter *limiter;
    const rodeo_subcell_host *subcell_host;
    const rodeo_mesh *mesh;
    double gamma;
    double absolute, relative, floor, smoothness, shock;

    int modes, divisions, subcells, slots, edge_slots, upright;
    int slot_of[MAX_SUBCELLS], subcell_at[SLOTS];
    int edge_slot[3][RODEO_MAX_DIVISIONS];
    /* The slot beyond each side, or SLOTS + the segment of the outline. */
    int beyond[3][SLOTS];
    double sign[SLOTS]; /* -1 for an inverted subcell */
    struct transfer transfer;
    double peak[RODEO_MAX_MODES];            /* the size of each mode's largest subcell mean */
    double corner_modes[3][RODEO_MAX_MODES]; /* their values at the cell's corners */

    /* By cell: */
    const struct wall **wall;
    double (*mean)[2]; /* the density and pressure of the previous mean */
    struct range *range;
    atomic_uchar *range_is;
};

RODEO_INLINE double larger(double a, double b) { return a > b ? a : b; }
RODEO_INLINE double smaller(double a, double b) { return a < b ? a : b; }
RODEO_INLINE double clamp(double a, double low, double high) {
    return larger(low, smaller(a, high));
}

RODEO_INLINE double pressure_of(double gamma, double rho, double x, double y, double energy) {
    return RODEO_PRESSURE(gamma, energy - 0.5 * (x * x + y * y) / rho);
}

static inline double pressure(const struct mood *mood, const double u[4]) {
    return pressure_of(mood->gamma, u[0], u[1], u[2], u[3]);
}

static inline const struct transfer *transfer_of(const struct mood *mood, int32_t cell) {
    return mood->wall[cell] ? &mood->wall[cell]->transfer : &mood->transfer;
}

/* The host takes the time step from mode 0, the mean over the triangle. With a gap that is no mean
 * of the subcells, so it needs a check of its own against their range. */
static inline bool is_sound(const struct mood *mood, const double mode[4],
                            const struct range *range) {
    return mode[0] > 0.5 * range->low[0] && pressure(mood, mode) > 0.5 * range->low[1];
}

/* grid.c */
void grid_create(struct mood *mood);
/* Fills `fit` and `moment` from `mean` and each slot's share of the cell. */
void transfer_complete(const struct mood *mood, struct transfer *transfer, const double *share,
                       double damping);
/* From a cell's corner 0 to the others: [corner - 1][x or y]. Returns its area. */
double cell_axes(const rodeo_mesh *mesh, int32_t cell, double axis[2][2]);

/* groups.c */
const struct wall *wall_create(const struct mood *mood, int32_t cell, const rodeo_gap *gap);

/* ramps.c. They apply to the flat states at the sides of the first `slots` slots and at the gap's
 * outer segments; and to those on the two sides of its inner ones, as [variable][segment]. */
void ramps_create(const struct mood *mood, int32_t cell, struct wall *wall);
void ramps_apply(const struct mood *mood, int32_t cell, const double (*u)[SLOTS], int slots,
                 double (*side)[4][SLOTS], double (*outer)[4]);
void ramps_apply_between(const struct mood *mood, int32_t cell, const double (*u)[SLOTS],
                         double *left, double *right, size_t stride);

/* shocks.c: did the cell's subcells hold a shock before the step, or a neighbour's even its tail,
 * half as steep, along the shared edge? */
bool is_at_shock(const struct mood *mood, int32_t cell);

/* states.c; `u` is [variable][slot]. */
void subcell_means(const struct mood *mood, int32_t cell, const double (*modes)[4],
                   double (*u)[SLOTS]);
/* False if a state is not physical. */
bool subcell_range(const struct mood *mood, const double (*u)[SLOTS], struct range *range);
/* Draws the states towards their mean until all are physical; false if the mean is not. */
bool flatten(const struct mood *mood, int32_t cell, double (*u)[SLOTS]);
/* The states before the step, all physical, and their range. */
void previous_states(const struct mood *mood, int32_t cell, double (*u)[SLOTS],
                     struct range *range);
void give_states(const struct mood *mood, int32_t cell, const double (*u)[SLOTS],
                 double (*subcells)[4], double (*modes)[4]);

/* The callbacks: detect.c, start.c, step.c and fluxes.c. */
void mood_survey(void *self, const rodeo_limiter_batch *batch);
void mood_limit(const void *self, const rodeo_limiter_batch *batch);
int mood_start(const void *self, int32_t cell, double (*subcells)[4], double (*modes)[4]);
void mood_begin(const void *self, const rodeo_subcell_job *job);
void mood_flux(const void *self, int32_t rung, const rodeo_flux_batch *batch);
void mood_marked_flux(const void *self, int32_t rung, const rodeo_flux_batch *batch,
                      const double *shock);
int mood_finish(const void *self, const rodeo_subcell_job *job, double (*subcells)[4],
                double (*modes)[4]);

/* muscl.c: the states at the middles of the sides, `lead` after `u`, in the first `slots` slots;
 * and how far each of those subcells is in a shock, from 0 to 1. */
void reconstruct(const struct mood *mood, int32_t cell, const double (*u)[SLOTS], double lead,
                 int slots, double (*side)[4][SLOTS], double *shock);

#endif
