/* The scheme's data, shared by its own files and by core/limiting.
 *
 * Cells are sorted into clusters of one time-step level, clusters into tiles that fit the cache,
 * and tiles into blocks of one vector's width. A cell's place in that order is its slot. No result
 * depends on the order: every cell and link does the same arithmetic wherever it lies. */
#ifndef CORE_SCHEME_STATE_H
#define CORE_SCHEME_STATE_H

#include "host/plugin.h"
#include "parallel/domain.h"
#include "scheme/scheme.h"

#include <rodeo/flux.h>

#define MAX_POINTS (RODEO_MAX_DEGREE + 1) /* on a link */
#define MAX_TIMES (RODEO_MAX_DEGREE + 1)
#define MAX_WIDTH 8
/* The Gauss times that integrate a flux to the order of the scheme. */
#define FLUX_TIMES(degree) ((degree) / 2 + 1)

struct range {
    int32_t first, end;
};

/* A block's geometry, one vector each. A and B are the reference directions of the kernels: across
 * the triangle's axis of symmetry and along it. LIFT is an edge's length over the cell's area,
 * negative where the cell is side 1 of the link. SIZE sets the time step, and is 0 in padding. */
enum { A_X, A_Y, B_X, B_Y, LIFT, SIZE = LIFT + 3, GEOMETRY_FIELDS };

/* The least of each over a block's cell means; `pace` is -1 if one of them is not physical. */
struct extremes {
    double pace, density, pressure;
};

/* Points of one cell, with its modes there as [mode][point]; rows are padded with zeros. */
#define PADDED(count) (((count) + MAX_WIDTH - 1) / MAX_WIDTH * MAX_WIDTH)
struct point_set {
    int count;
    double *modes;
    double *weight; /* where it is a quadrature: over the triangle's area */
};

struct tile {
    struct range blocks;
    int32_t first_border; /* earlier blocks need no flux from outside the tile */
    struct range links;   /* with both cells inside */
    struct range exports;
    int level;
};

/* A trace that leaves its tile: from the tile's records to the seams'. */
struct export {
    int32_t from, to;
};

/* A straight face between two cells: an edge, or the side between two merged cells' patches. Its
 * normal points from side 0 to side 1, and its Gauss points run with side 0 on their left. */
#define PATCH_SIDE 3
struct link {
    int32_t cell[2];   /* -1 in padding */
    int32_t record[2]; /* the flux that each side takes; the finer side's is the link's number */
    int32_t face;      /* a patch side is at the end of this face of cell[0] */
    unsigned char edge[2]; /* or PATCH_SIDE */
};

/* A seam's trace that comes from a kept predictor: the coarser side of a link, or a patch side. */
struct late_trace {
    int32_t link, side;
    double *modes; /* [mode][point] */
};

struct cluster {
    struct range tiles, copies; /* tiles of owned cells, and of other ranks' */
    struct range blocks;        /* of `tiles` */
    struct range seams;         /* links between tiles, whose finer side is in this cluster */
    struct range late, batches, merged;
    int current;        /* which of the two solutions is the accepted one */
    double start, step; /* of the step under way; when steady, 0 and the share of a full step */
    int half;           /* which half of the next coarser cluster's step that is */
};

struct scheme {
    const struct case_spec *spec;
    const struct domain *domain;
    const rodeo_mesh *mesh;
    int degree, modes, terms, points, times;
    int threads;
    bool steady;
    double cfl;
    double point[MAX_POINTS], weight[MAX_POINTS]; /* on a link */
    double time[MAX_TIMES], time_weight[MAX_TIMES];
    struct point_set edge[3]; /* of the reference triangle, with weights that sum to 1 */

    const struct kernels *kernels;
    struct instance *flux;
    struct treatments *treatments;
    struct faces *faces;
    struct merging *merging;
    struct source *source;     /* or NULL */
    struct limiting *limiting; /* or NULL */

    int width, levels;
    struct cluster cluster[MAX_LEVELS];
    struct tile *tile;
    int32_t tiles, blocks;
    int32_t *slot_of, *cell_at; /* cell_at is -1 in padding */
    bool *keeps_predictor;      /* by cell */

    double *solution[2];       /* [block][mode][variable][lane] */
    double *saved;             /* with local steps: the solution when the coarsest step began */
    double *forcing;           /* like the solution: added in each step; or NULL */
    double *geometry;          /* [block][field][lane] */
    double *pace;              /* by slot: size over wave speed */
    double *step;              /* by slot: the length of the cell's latest step */
    struct extremes *extremes; /* by block */
    unsigned char *changed;    /* by block: its candidate was written after it was measured */
    int32_t *predictor_of;     /* by block: its place in `predictors`, or -1 */
    double *predictors;        /* [place][lane][term][variable] */

    struct link *link;
    int32_t links, first_seam;
    double *normal[2];
    int32_t (*trace_of)[2]; /* by link: records of its tile, or of `seam_traces` */
    int32_t *record_of;     /* [block][edge][lane] */
    int32_t *side_link;     /* by face: the patch side at its end, or -1 */
    /* Flux records: one for each link, then those of coarser sides, of faces, and one of zeros. */
    int32_t first_face_record, zero_record;
    int32_t *coarser_link; /* the link of each coarser side's record */
    double *fluxes;        /* [record][point][variable], the mean over a step */
    double *seam_traces;   /* [record][time][point][variable] */
    struct export *export;
    struct late_trace *late;
    int32_t late_count;
    double **tile_traces; /* by thread */

    int shared_level; /* whose cells are being packed for other ranks; -1 for all */
    double time_step;
    double slowness;       /* if not 0, a steady step takes this times a cell's size for its pace */
    struct extremes least; /* over all ranks */
    double boundary_seconds, limiter_seconds;
};

static inline int level_of(const struct scheme *scheme, int32_t cell) {
    return scheme->domain->level[cell];
}

static inline size_t block_values(const struct scheme *scheme) {
    return (size_t)scheme->modes * 4 * scheme->width;
}

static inline size_t trace_values(const struct scheme *scheme) {
    return (size_t)scheme->times * scheme->points * 4;
}

/* The whole array, of which the cluster's blocks hold its accepted solution or its candidate. */
static inline double *accepted(const struct scheme *scheme, int level) {
    return scheme->solution[scheme->cluster[level].current];
}
static inline double *candidate(const struct scheme *scheme, int level) {
    return scheme->solution[!scheme->cluster[level].current];
}

/* A cell's values in an array of blocks that hold `rows` vectors each. */
static inline size_t lane_offset(const struct scheme *scheme, int32_t cell, size_t rows) {
    const size_t slot = scheme->slot_of[cell], lane = slot & (scheme->width - 1);
    return (slot - lane) * rows + lane;
}

static inline double geometry_of(const struct scheme *scheme, int32_t cell, int field) {
    return scheme->geometry[lane_offset(scheme, cell, GEOMETRY_FIELDS) + field * scheme->width];
}

static inline double (*flux_record(const struct scheme *scheme, int32_t record))[4] {
    return (double(*)[4])scheme->fluxes + (size_t)record * scheme->points;
}

static inline void numerical_flux(const struct scheme *scheme, const rodeo_flux_batch *batch) {
    const rodeo_flux_ops *ops = scheme->flux->plugin->ops;
    ops->flux(scheme->flux->self, batch);
}

#endif
