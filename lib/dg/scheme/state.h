/* The scheme's data, by job. Only this folder and the kernels see it.
 *
 * Cells are sorted into clusters of one time-step level, clusters into tiles that fit the cache,
 * and tiles into blocks of one vector's width. A cell's place in that order is its slot. No result
 * depends on the order: every cell and interface does the same arithmetic wherever it lies. */
#ifndef DG_SCHEME_STATE_H
#define DG_SCHEME_STATE_H

#include "base/memory.h"
#include "dg/element.h"
#include "dg/physics/transport.h"
#include "dg/scheme/interface.h"

#include <rodeo/flux.h>
#include <stdbool.h>

struct range {
    int32_t first, end;
};

/* A block's geometry, one vector each. The metric is the gradients of the kernels' reference
 * coordinates: A across the triangle's axis of symmetry, and B along it. LIFT is each edge's length
 * over the cell's area, negative where the cell is side 1 of the interface. SIZE sets the time
 * step, and is 0 in padding. */
enum { A_X, A_Y, B_X, B_Y, METRIC, LIFT = METRIC, SIZE = LIFT + 3, GEOMETRY_FIELDS };

/* The least of each over a block's cell means. A cell's crossing time is its size over its fastest
 * wave's speed, and -1 if it is not physical. */
struct extremes {
    double crossing, density, pressure;
};

struct tile {
    struct range blocks;
    int32_t first_border;    /* earlier blocks need no flux from outside the tile */
    struct range interfaces; /* with both cells inside */
    struct range exports;
    int level;
};

/* Records of traces: a tile's while a thread works on it, and those for interfaces between tiles.
 */
struct traces {
    size_t values; /* in a record */
    double **of_thread, *cross_tile;
};

/* A trace that leaves its tile: from the tile's records to `cross_tile`. */
struct export {
    int32_t from, to;
};

/* Points in or near one cell. */
struct quadrature {
    struct point_set set;
    double *x, *y;
    double *nx, *ny; /* on a curve or an interface */
};

/* A trace that no tile writes, and that comes later from a kept predictor: on the coarser side of
 * an interface between clusters, or on a patch's side. */
struct late_trace {
    int32_t interface, side;
    struct quadrature at;
};

struct cluster {
    struct range tiles, halo_tiles;     /* of owned cells, and of other ranks' */
    struct range blocks;                /* of `tiles` */
    struct range cross_tile;            /* interfaces between tiles, whose finer side is here */
    struct range late, batches, merged; /* late traces, batches of faces, merged cells */
    int current;                        /* which of the two solutions is the accepted one */
    struct substep substep;
};

/* Where each cell lies. */
struct layout {
    int width, levels;
    const unsigned char *level; /* by cell */
    struct cluster cluster[MAX_LEVELS];
    struct tile *tile;
    int32_t tiles, blocks;
    int32_t *slot_of, *cell_at; /* cell_at is -1 in padding */
    double *geometry;           /* [block][field][lane] */
    bool *keeps_predictor;      /* by cell */
    int32_t *predictor_of;      /* by block: its place among the kept predictors, or -1 */
};

/* What the cells hold. A step turns the accepted solution into a candidate, in the other array. */
struct solution {
    double *array[2];       /* [block][mode][variable][lane] */
    double *saved;          /* with local steps: the solution when the coarsest step began */
    double *forcing;        /* like the solution: added in each step; or NULL */
    unsigned char *changed; /* by block: its candidate was written after it was measured */
    double *predictors;     /* [place][lane][term][variable] */
    int shared_level;       /* whose cells are being packed for other ranks; -1 for all */
};

/* How traces reach the interfaces, and their fluxes come back. */
struct interfaces {
    struct interface *interface;
    int32_t count, first_cross_tile;
    double *normal[2];
    int32_t (*trace_of)[2];  /* by interface: records of its tile, or of `cross_tile` */
    int32_t *record_of;      /* [block][edge][lane] */
    int32_t *side_interface; /* by face: the patch side at its end, or -1 */
    /* Flux records: of the interfaces, of their coarser sides, of the faces, and one of zeros. */
    int32_t first_face_record, zero_record;
    int32_t *coarser_interface; /* the interface of each coarser side's record */
    double *fluxes;             /* [record][point][variable], the mean over a step */
    struct traces traces;       /* [record][row][variable] */
    struct export *export;
    struct late_trace *late;
    int32_t late_count;
};

/* How long the steps are. */
struct timing {
    double cfl;
    double *crossing;          /* by slot: the crossing time, shortened for diffusion and sources */
    double *step;              /* by slot: the length of the cell's latest step */
    struct extremes *extremes; /* by block */
    struct extremes least;     /* over all ranks */
    double time_step;
    double slowness; /* if not 0: in a steady step, every cell's 1 / wave speed */
};

/* A viscous trace holds means over a step: of u, v and e, of their three fluxes out of the cell, of
 * the density's slope out of the cell, and of the cell's density. */
enum { TRACE_FLUX = 3, TRACE_SLOPE = 6, TRACE_DENSITY, VISCOUS_VALUES };
/* A record of jumps holds mu times side 0's u, v and e less the interface's, and then this: the
 * flux out of either side that smooths a kink in the density. */
enum { KINK = 3 };

/* What a viscous flow adds. Its records and traces are numbered like those of the interfaces. */
struct diffusion {
    const struct viscous_kernels *kernels; /* NULL if the flow is inviscid */
    double *penalty;                       /* by interface */
    double *jumps;                         /* [record][point][VARS] */
    struct traces traces;                  /* [record][point][value] */
    struct carried **carried; /* by face, or NULL if the condition holds on the face itself */
    float *stiffness;         /* by cell: 1, unless patches make it more */
    double *rate;             /* by slot: what diffusion adds to 1 / crossing time, over nu */
    /* In an axisymmetric flow: 1 / y at the points of the kernels' rules from degree 1 on, as
     * [block][rule][point][lane], and where each rule starts in a block. Otherwise NULL. */
    double *over_radius;
    size_t first_radius[RODEO_MAX_DEGREE + 2];
};

/* What the kernels need of the problem. */
struct model {
    double gamma;
    struct transport transport;
    bool steady, picard;
    bool rate_only; /* the phases find dU/dt in place of a candidate; see residual.c */
};

struct scheme {
    const struct problem *problem;
    const struct domain *domain;
    const struct physics *physics;
    const rodeo_mesh *mesh;
    int threads;

    struct model model;
    struct element element;
    struct layout layout;
    struct solution solution;
    struct interfaces interfaces;
    struct timing timing;
    struct diffusion diffusion;

    const struct kernels *kernels;
    struct instance *flux;
    struct treatments *treatments;
    struct faces *faces;
    struct merging *merging;
    struct moving *moving; /* NULL unless bodies move */
    struct slivers *slivers;
    struct loads *loads;
    struct source *source;             /* or NULL */
    struct state_source *state_source; /* or NULL */
    struct rings *rings;               /* NULL unless the flow is axisymmetric */
    struct store *store;               /* of subcells; NULL unless a limiter has them */
    struct shock_stress *shock_stress; /* NULL until a residual has one */
    struct residual *residual;         /* work space; NULL until the first residual */
    double boundary_seconds;
    bool checks_ghosts; /* the treatments' ghost states may stray; see ghosts.c */
    int64_t replaced_ghosts;
    int32_t failed_cell; /* plus 1, or 0 */
    struct arena arena;  /* holds all the parts */
    size_t bytes;
};

static inline int level_of(const struct scheme *scheme, int32_t cell) {
    return scheme->layout.level[cell];
}

static inline size_t block_values(const struct scheme *scheme) {
    return (size_t)scheme->element.modes * VARS * scheme->layout.width;
}

/* The whole array, of which the cluster's blocks hold its accepted solution or its candidate. */
static inline double *accepted(const struct scheme *scheme, int level) {
    return scheme->solution.array[scheme->layout.cluster[level].current];
}
static inline double *candidate(const struct scheme *scheme, int level) {
    return scheme->solution.array[!scheme->layout.cluster[level].current];
}

/* A cell's values in an array of blocks that hold `rows` vectors each. */
static inline size_t lane_offset(const struct scheme *scheme, int32_t cell, size_t rows) {
    const size_t slot = scheme->layout.slot_of[cell], lane = slot & (scheme->layout.width - 1);
    return (slot - lane) * rows + lane;
}

static inline double *geometry_of(const struct scheme *scheme, int32_t cell, int field) {
    return scheme->layout.geometry + lane_offset(scheme, cell, GEOMETRY_FIELDS) +
           field * scheme->layout.width;
}

static inline int32_t *record_slot(const struct scheme *scheme, int32_t cell, int edge) {
    return scheme->interfaces.record_of + lane_offset(scheme, cell, 3) +
           edge * scheme->layout.width;
}

static inline double (*flux_record(const struct scheme *scheme, int32_t record))[VARS] {
    return (double(*)[VARS])scheme->interfaces.fluxes + (size_t)record * scheme->element.points;
}

static inline double (*jump_record(const struct scheme *scheme, int32_t record))[VARS] {
    return (double(*)[VARS])scheme->diffusion.jumps + (size_t)record * scheme->element.points;
}

/* The time that data see at `tau` of a cluster's substep. */
static inline double time_at(const struct scheme *scheme, int level, double tau) {
    const struct substep *substep = &scheme->layout.cluster[level].substep;
    const double elapsed = scheme->model.rate_only ? 0 : tau * substep->step;
    return scheme->model.steady ? 0 : substep->start + elapsed;
}

#endif
