/* The a posteriori subcell limiter: what its files share. Each step is taken unlimited, then
 * checked, and redone by a safer scheme where it fails. That is MOOD, multi-dimensional optimal
 * order detection (Clain, Diot and Loubere, 2011, J. Comput. Phys. 230). The safer schemes are
 * finite volumes on subcells (Dumbser and Loubere, 2016, J. Comput. Phys. 319).
 *
 * This folder holds the set-up and what few cells need; vector/ holds the work of every step.
 * States are rows of four numbers, by subcell. Side k of any subcell is parallel to edge k of the
 * cell, and meets side k of a subcell of the other kind, upright or inverted. */
#ifndef MOOD_H
#define MOOD_H

#include <math.h>
#include <rodeo/gas.h>
#include <rodeo/subcell_limiter.h>
#include <stdatomic.h>
#include <stdbool.h>

#define WHOLE_VECTORS(count) (((count) + RODEO_LANES - 1) & -RODEO_LANES)
#define MAX_SUBCELLS (RODEO_MAX_DIVISIONS * RODEO_MAX_DIVISIONS)
#define MAX_INVERTED (RODEO_MAX_DIVISIONS * (RODEO_MAX_DIVISIONS - 1) / 2)
#define MAX_OUTLINE (3 * RODEO_MAX_DIVISIONS)
#define SLOTS WHOLE_VECTORS(MAX_SUBCELLS)
/* A table of means has a column for each subcell, and then for those on each edge, backwards. Each
 * of the four runs is padded to whole vectors with subcell 0. */
#define MAX_COLUMNS (SLOTS + 3 * WHOLE_VECTORS(RODEO_MAX_DIVISIONS))
#define ALIGNED _Alignas(64)
#define FOUR(rows, first)                                                                          \
    { (rows)[0] + (first), (rows)[1] + (first), (rows)[2] + (first), (rows)[3] + (first) }

enum rung { MUSCL = 1, FIRST_ORDER, LAX_FRIEDRICHS };

/* A density and a pressure. */
typedef double pair __attribute__((vector_size(16)));

struct range {
    pair low, high;
};

/* A cell has `inner` sides between two subcells: number k * inverted + i is side k of inverted
 * subcell i. The states at all sides are numbered so: those on the upright subcells' side of the
 * inner ones, those on the inverted subcells' side, and those on the outline. */
struct subcell {
    short beyond[3]; /* the subcell, or `subcells` + the segment of the outline */
    short state[3];
    short side[3];       /* the inner side, or `inner` on the outline */
    unsigned char rim;   /* bit k: side k is on the outline */
    unsigned char along; /* bit e: it is inverted, and lies between two subcells on edge e */
    bool inverted;
};

/* How a cell's polynomial and its subcells give each other. */
struct transfer {
    double *mean; /* [mode][column]: the mode's mean over the subcell */
    double
        *fit; /* [subcell][mode], in whole vectors: least squares; mode 0 gives the cell's mean */
    double moment[RODEO_MAX_MODES]; /* the mode's mean over the cell */
};

/* A cell with a gap. Its subcells form groups with one state each. A ramp is the slope that such a
 * group's velocity has at a slip wall; see ramps.c. */
struct wall {
    const rodeo_gap *gap;
    struct transfer transfer;
    unsigned char group[SLOTS]; /* the subcell that leads it */
    bool flat[SLOTS];           /* it is grouped or has a strip: a ramp is its only slope */
    double area[SLOTS];         /* of the group, in subcells */
    uint64_t plain;             /* bit i: no flat subcell is, or meets, inverted subcell i */
    struct ramp *ramp;
    int ramps;
};

/* A cell's surroundings. */
struct note {
    int32_t cell;
    int32_t first_near;      /* in fours of `near`; the next place's ends the list */
    unsigned char facing[3]; /* as in its shape */
    bool has_wall;
};

/* What else a step needs of the mesh, in one line of the cache. */
struct shape {
    double axis[2][2];       /* as from cell_axes */
    int32_t beyond[3];       /* the neighbours' places */
    int32_t first_ring[3];   /* by corner, in `ring` */
    unsigned char facing[3]; /* the edge of each neighbour that it meets, or NO_EDGE */
};
#define NO_EDGE 3

/* Of a block's previous solution. Its ranges and corners are found when they are first needed. */
struct findings {
    unsigned char on_subcells; /* the lanes that were troubled; the survey gives their ranges */
    atomic_uchar ranges_are, corners_are;
};

struct mood {
    const rodeo_host *host;
    const rodeo_limiter *limiter;
    const rodeo_subcell_host *subcell_host;
    const rodeo_mesh *mesh;
    const struct variant *variant;
    double gamma;
    double absolute, relative, floor, smoothness, shock, steepening;

    int modes, divisions, subcells, columns, inverted, inner;
    struct subcell subcell[SLOTS];
    short in_column[MAX_COLUMNS];
    short inverted_at[MAX_INVERTED];
    short on_edge[3][RODEO_MAX_DIVISIONS];
    struct transfer transfer;
    double peak[RODEO_MAX_MODES];         /* the size of each mode's largest subcell mean */
    double in_corner[3][2];               /* the two linear modes' means over the corner subcells */
    double at_corner[RODEO_MAX_MODES][3]; /* the modes at the cell's three corners */

    const struct wall **wall; /* by cell, and valid if its bit in `walls` is set */
    uint64_t *walls;

    struct findings *findings; /* by the host's blocks */
    /* By its places. From `mean` on, they are of the previous solution. */
    struct note *note;
    struct shape *shape;
    pair *mean;
    unsigned char *shocks;
    struct range *range;
    pair (*corners)[3];
    /* The corners round each vertex as 3 * place + corner, with -1 after each vertex. */
    int32_t *ring;
    /* For each owned cell, the places of those that share a vertex with it. Its three neighbours
     * come first; it stands in for missing ones itself, and pads the list to fours. */
    int32_t *near;
};

/* The folder vector/, compiled for one instruction set. */
struct variant {
    void (*survey)(const struct mood *mood, const rodeo_limiter_batch *batch);
    void (*limit)(const struct mood *mood, const rodeo_limiter_batch *batch);
    void (*begin)(const struct mood *mood, const rodeo_subcell_job *const *job, int count);
    void (*flux)(const struct mood *mood, int rung, const rodeo_flux_batch *batch,
                 const double *shock);
    bool (*finish)(const struct mood *mood, const rodeo_subcell_job *job, double (*u)[RODEO_VARS],
                   double (*modes)[RODEO_VARS]);
    /* `u` has room for SLOTS. Variable v of mode m is at (4 m + v) * stride. */
    void (*expand)(const struct mood *mood, int32_t cell, const double *modes, size_t stride,
                   double (*u)[RODEO_VARS]);
    /* A state that is not finite counts as one of negative pressure. */
    struct range (*range)(const struct mood *mood, const double (*u)[RODEO_VARS]);
    /* The polynomial with the states' totals that is nearest to them. */
    void (*fit)(const struct mood *mood, int32_t cell, const double (*u)[RODEO_VARS],
                double (*modes)[RODEO_VARS]);
};
extern const struct variant variant_portable, variant_avx2, variant_avx512;

static inline double larger(double a, double b) { return a > b ? a : b; }
static inline double smaller(double a, double b) { return a < b ? a : b; }
static inline double clamp(double a, double low, double high) {
    return larger(low, smaller(a, high));
}

static inline bool is_physical(struct range range) { return range.low[0] > 0 && range.low[1] > 0; }

/* Or NULL. The bits stay in the cache, where the pointers would not. */
static inline const struct wall *wall_of(const struct mood *mood, uint32_t cell) {
    return mood->walls[cell / 64] >> cell % 64 & 1 ? mood->wall[cell] : NULL;
}

static inline const struct transfer *transfer_of(const struct mood *mood, int32_t cell) {
    const struct wall *wall = wall_of(mood, cell);
    return wall ? &wall->transfer : &mood->transfer;
}

static inline int edge_column(const struct mood *mood, int edge) {
    return WHOLE_VECTORS(mood->subcells) + edge * WHOLE_VECTORS(mood->divisions);
}

/* The host takes the time step from mode 0, the mean over the triangle. With a gap that is no mean
 * of the subcells, so it needs a check of its own against their range. */
static inline bool is_sound(const struct mood *mood, const double mode[RODEO_VARS],
                            struct range range) {
    return mode[0] > 0.5 * range.low[0] && rodeo_pressure(mood->gamma, mode) > 0.5 * range.low[1];
}

/* From a cell's corner 0 to the others: [corner - 1][x or y]. Returns its area. */
static inline double cell_axes(const rodeo_mesh *mesh, int32_t cell, double axis[2][2]) {
    const int32_t *corner = mesh->corner[cell];
    for (int c = 0; c < 2; c++)
        for (int d = 0; d < 2; d++)
            axis[c][d] = mesh->node[corner[c + 1]][d] - mesh->node[corner[0]][d];
    return 0.5 * (axis[0][0] * axis[1][1] - axis[0][1] * axis[1][0]);
}

/* grid.c */
void grid_create(struct mood *mood);
/* Fills `fit` and `moment` from `mean` and each subcell's share of the cell. */
void transfer_complete(const struct mood *mood, struct transfer *transfer, const double *share,
                       double damping);

/* notes.c */
void notes_create(struct mood *mood);

/* groups.c */
const struct wall *wall_create(const struct mood *mood, int32_t cell, const rodeo_gap *gap);

/* Numbered states, wherever they lie: variable v of state i is first[i * step + v * stride]. */
struct states {
    double *first;
    size_t step, stride;
};

/* ramps.c. They apply to flat states: at the subcells' sides, at the gap's outer segments, and on
 * the two sides of its inner ones. Unless `whole`, only those on the outline are touched. */
enum { AT_SIDE, AT_OUTER, AT_LEFT, AT_RIGHT, RAMP_TARGETS };
void ramps_create(const struct mood *mood, int32_t cell, struct wall *wall);
void ramps_apply(const struct mood *mood, const struct wall *wall, const double (*u)[RODEO_VARS],
                 bool whole, const struct states target[RAMP_TARGETS]);

/* strips.c: what a gap adds to a step. The sides between a cell's strips: */
struct strips {
    ALIGNED double left[RODEO_VARS][WHOLE_VECTORS(MAX_OUTLINE)],
        right[RODEO_VARS][WHOLE_VECTORS(MAX_OUTLINE)];
};
/* Gives the gap's traces and `strips`, and tilts the states at the subcells' sides. */
void strips_begin(const struct mood *mood, const rodeo_subcell_job *job,
                  const double (*u)[RODEO_VARS], struct states sides, struct strips *strips);
/* Turns the `partial` of a plain cell into that of this one. `drain` is the change of a plain
 * subcell's state for each unit of outflow. */
void strips_cross(const struct mood *mood, const rodeo_subcell_job *job,
                  const double (*u)[RODEO_VARS], double drain, const struct strips *strips);
/* From the subcells' contents to their groups' states. */
void strips_finish(const struct mood *mood, const rodeo_subcell_job *job, double drain,
                   double (*u)[RODEO_VARS]);

/* states.c. Draws the states towards their mean until all are physical; false if the mean is not.
 */
bool flatten(const struct mood *mood, int32_t cell, double (*u)[RODEO_VARS]);
/* Turns row 0 from the mean over cell and gap into mode 0, with gentler slopes if need be. */
void centre_on_triangle(const struct mood *mood, const struct transfer *transfer,
                        const double (*u)[RODEO_VARS], double (*modes)[RODEO_VARS]);

/* start.c */
int mood_start(const void *self, int32_t cell, double (*subcells)[RODEO_VARS],
               double (*modes)[RODEO_VARS]);

#endif
