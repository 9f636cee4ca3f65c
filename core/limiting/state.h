/* The host's side of the limiter: data shared by the files of this folder. */
#ifndef CORE_LIMITING_STATE_H
#define CORE_LIMITING_STATE_H

#include "host/plugin.h"
#include "limiting/limiting.h"
#include "parallel/domain.h"
#include "parallel/team.h"
#include "scheme/access.h"

#include <rodeo/subcell_limiter.h>

#define MAX_SUBCELLS (RODEO_MAX_DIVISIONS * RODEO_MAX_DIVISIONS)
#define MAX_PORTS 5 /* three edges, and the two ends of a gap */

/* A link, as one of its cells sees it: these segments of the outline. */
struct port {
    int32_t link, beyond, first;
    unsigned char side, count;
    unsigned char facing, level; /* its place among the ports of the cell beyond, and that level */
};

/* Where a segment of a gap's outline lies. */
struct place {
    int32_t face, boundary; /* the boundary is -1 on a link */
};

struct gap {
    rodeo_gap view;
    rodeo_segment *segment;
    struct place *place;
    double (*moments)[RODEO_MAX_MODES];
    struct port end[2];
    int ends;
};

/* In a viscous flow: the subcell at a segment of the outline, before the step. */
struct brink {
    double gas[GRADED];
    double offset[2]; /* of its centre from the segment's middle */
};

/* A cell that takes part in the rounds of one step. */
struct work {
    int32_t cell;
    int rung;  /* 0 if it is not troubled */
    int begun; /* the rung of its traces, or 0 */
    int segments;
    int crossed[MAX_PORTS]; /* the rung of this side's traces in each link's flux, or 0 */
    bool owes[MAX_PORTS];   /* the candidate has yet to take the change of that flux */
    bool open; /* its candidate is ours to change: it is owned, and its step ends now */
    bool moved, fails, queued;
    unsigned char level, ports;
    const struct port *port;
    struct held *result;
    double step;
    /* One allocation of `capacity` rows. Until the cell is troubled, `partial` holds the changes.
     */
    double (*trace)[4], *mark, (*outflow)[4], (*partial)[4], (*source)[4];
    int capacity;
    double gain[4]; /* of its sources, as scheme_sources_at gives it */
    /* In a viscous flow, in that allocation too: by segment, and the sources by subcell. */
    struct brink *brink;
    double (*diffused)[4];
    double depth; /* the least distance of a subcell's centre from its sides */
};

struct limiting {
    const struct case_spec *spec;
    const struct domain *domain;
    const struct physics *physics;
    bool reacts; /* some source depends on the state */
    struct transport transport;
    const rodeo_mesh *mesh;
    int threads;
    rodeo_isa isa;
    double seconds;

    struct scheme *scheme;
    const struct element *element;
    struct blocks blocks;
    struct link_table links;

    struct instance *plugin;
    const rodeo_limiter_ops *ops;
    rodeo_limiter view;

    /* Blocks, by level: of its owned cells, those of them that wait for limiting_apply, and the
     * others that share a vertex with its owned cells. */
    struct list own_blocks[MAX_LEVELS], late_blocks[MAX_LEVELS], foreign_blocks[MAX_LEVELS];
    struct watcher watcher;      /* examines those that are not late, if there can be any */
    bool *has_patches, *is_late; /* by block */
    unsigned char *flags;        /* by block: a bit for each lane that is troubled */
    struct list flagged;         /* cells that the latest examination found troubled */
    int64_t count[MAX_LEVELS];   /* of those, for a limiter without subcells */

    struct viscosity *viscosity; /* NULL unless the plugin gives one */

    /* The rest is for subcells; `divisions` is 0 without them. */
    const rodeo_subcell_ops *subcell_ops;
    rodeo_subcell_host subcell_view;
    int divisions, subcells;
    struct store *store;
    /* The mean over each part of an edge of each Gauss point's Lagrange polynomial. */
    double part_mean[RODEO_MAX_DIVISIONS][MAX_POINTS];
    double part_share[MAX_POINTS][RODEO_MAX_DIVISIONS]; /* the other way: the projection */
    struct gap **gap;                                   /* by cell, once asked for */
    struct port *port;                                  /* a cell's start at first_port[cell] */
    int32_t *first_port;
    struct list coarser_cells[MAX_LEVELS]; /* by level: the next one's cells with a link to it */
    struct span *span;                     /* by link */
    struct remainder *remainder;           /* of the links between levels */
    int32_t *remainder_of;                 /* by link */

    int level; /* of the step under way */
    struct stride stride;
    int64_t pass, passes[MAX_LEVELS][2]; /* counts the steps; the latest of each level and half */
    int32_t *work_of;                    /* by cell: 1 + its index, or 0 */
    struct work *work;
    int32_t works, works_made;
    struct list moved, to_begin[2], to_cross, to_finish, to_correct; /* [2]: by is_whole */
};

/* examine.c: the plugin's `survey` and `limit`. */
void examine_prepare(struct limiting *limiting);
void examine_free(struct limiting *limiting);
/* With a watcher: before the strides of the levels below `levels` begin. */
void examine_ahead(struct limiting *limiting, int levels);
/* Completes a level's examination, and fills `flagged`. */
void examine_level(struct limiting *limiting, int level, bool initial);
/* Up to RODEO_LANES candidates once more; returns a bit for each that is troubled. */
unsigned examine_cells(const struct limiting *limiting, int count, const int32_t *cell,
                       const double (*modes)[RODEO_MAX_MODES][4]);

/* viscosity.c: the ability of rodeo/viscous_limiter.h. */
bool viscosity_create(struct limiting *limiting, struct error *error);
void viscosity_free(struct limiting *limiting);
/* Diffuses a level's candidates for their step: implicitly, or at the accepted modes' rate. */
void viscosity_diffuse(const struct limiting *limiting, int level, bool is_explicit);
/* The cells that it has just changed, but for those in `flagged`. */
int64_t viscosity_count(const struct limiting *limiting, int level);

/* outline.c */
void gaps_create(struct limiting *limiting);
void gaps_free(struct limiting *limiting);

/* ports.c */
void ports_create(struct limiting *limiting);
void ports_free(struct limiting *limiting);

/* crossing.c: the fluxes on links. */
void crossing_prepare(struct limiting *limiting);
void crossing_free(struct limiting *limiting);
/* Takes the fluxes of up to so many links, each given as MAX_PORTS * work + port, and books them.
 */
#define LINKS_PER_TASK 16
void cross_links(const struct limiting *limiting, const int32_t *ports, int count);
/* Fills the outflow on a link to a finer cell, which has had the last word on it. */
void take_finer_flux(const struct limiting *limiting, struct work *work, const struct port *port);

/* walls.c: fills the outflow on the boundary, at `time`. */
void take_boundary_fluxes(const struct limiting *limiting, struct work *work, double time);

/* sources.c: fills the sources at `time`, for the states before the step, or half-way to `result`.
 */
void take_sources(const struct limiting *limiting, struct work *work, double time,
                  const double (*result)[4]);
/* Gives a finished cell the totals that are due to it as a hoop; false if no gas has those. */
bool balance_hoop(const struct limiting *limiting, const struct work *work, double (*subcells)[4],
                  double (*modes)[4]);

/* The centres of a cell's subcells, and their states before the step, all physical. */
void subcell_centers(const struct limiting *limiting, int32_t cell, double *x, double *y);
void previous_states(const struct limiting *limiting, int32_t cell, const double *x,
                     const double *y, double *const state[4]);

/* diffusion.c: viscous flow on subcells. Fills the brinks, and if `whole` the sources. */
void diffusion_begin(const struct limiting *limiting, struct work *work, bool whole);
/* These add the viscous flux: between two cells' segments, and at point i of a boundary's batch. */
void diffusion_cross(const struct limiting *limiting, const struct work *const work[2],
                     const int segment[2], double nx, double ny, double flux[4]);
void diffusion_at_wall(const struct limiting *limiting, const struct work *work, int segment,
                       const rodeo_boundary_batch *batch, size_t i, double flux[4]);

/* work.c. Makes room for the work's cell; main thread. */
void work_resize(const struct limiting *limiting, struct work *work);
/* The stages of a round, for works given by index. The last two set `fails`: troubled cells finish
 * their step, and their untroubled neighbours are corrected and examined again. */
void works_begin(const struct limiting *limiting, const int32_t *index, int count);
void works_finish(const struct limiting *limiting, const int32_t *index, int count);
void works_correct(const struct limiting *limiting, const int32_t *index, int count);

/* rounds.c: redoes the step of the flagged cells. */
void rounds_run(struct limiting *limiting, int level);
void rounds_free(struct limiting *limiting);

/* The rounds' data have left the cache when they are needed. Asked for together, they come
 * together.
 */
static inline void fetch_ahead(const void *first, size_t bytes) {
    for (size_t at = 0; at < bytes; at += 64)
        __builtin_prefetch((const char *)first + at);
}

static inline int level_of(const struct limiting *limiting, int32_t cell) {
    return limiting->domain->level[cell];
}

static inline struct work *work_at(const struct limiting *limiting, int32_t cell) {
    return &limiting->work[limiting->work_of[cell] - 1];
}

static inline int cell_segments(const struct limiting *limiting, int32_t cell) {
    return 3 * limiting->divisions + (limiting->gap[cell] ? limiting->gap[cell]->view.outer : 0);
}

/* Is its whole step redone here, or are only its traces wanted? */
static inline bool is_whole(const struct work *work) { return work->open && work->rung; }

/* By how much the flux record of an untroubled cell's port has changed. */
static inline double (*change_at(const struct limiting *limiting, const struct work *work,
                                 int port))[4] {
    return work->partial + port * limiting->element->points;
}

#endif
