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
    int32_t link, side, first, count;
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
    bool open; /* its candidate is ours to change: it is owned, and its step ends now */
    bool moved, fails, queued;
    int ports, segments, capacity;
    struct port port[MAX_PORTS];
    int crossed[MAX_PORTS]; /* the rung of this side's traces in each link's flux, or 0 */
    bool owes[MAX_PORTS];   /* the candidate has yet to take `change` */
    double change[MAX_PORTS][MAX_POINTS][4];
    double (*trace)[4], (*outflow)[4], (*partial)[4], (*source)[4]; /* one allocation */
    double *mark;   /* by segment; in that allocation too */
    double gain[4]; /* of its sources, as scheme_sources_at gives it */
    /* In a viscous flow, in that allocation too: by segment, and the sources by subcell. */
    struct brink *brink;
    double (*diffused)[4];
    double depth; /* the least distance of a subcell's centre from its sides */
    struct held *result;
};

/* On a link between levels: what each half step's flux had on each part beyond its record. */
struct remainder {
    int64_t pass[2];
    double flux[2][RODEO_MAX_DIVISIONS][4];
};

struct limiting {
    const struct case_spec *spec;
    const struct domain *domain;
    const struct physics *physics;
    bool reacts; /* some source depends on the state */
    struct transport transport;
    const rodeo_mesh *mesh;
    int threads;
    double seconds;

    struct scheme *scheme;
    const struct element *element;
    struct blocks blocks;
    struct link_table links;

    struct instance *plugin;
    const rodeo_limiter_ops *ops;
    rodeo_limiter view;

    /* Blocks, by level: of its owned cells, and of all that share a vertex with those. */
    struct list own_blocks[MAX_LEVELS], near_blocks[MAX_LEVELS];
    bool *has_patches;         /* by block */
    struct list flagged;       /* cells that the latest examination found troubled */
    int64_t count[MAX_LEVELS]; /* of those, for a limiter without subcells */

    struct viscosity *viscosity; /* NULL unless the plugin gives one */

    /* The rest is for subcells; `divisions` is 0 without them. */
    const rodeo_subcell_ops *subcell_ops;
    rodeo_subcell_host subcell_view;
    int divisions, subcells;
    struct store *store;
    /* The mean over each part of an edge of each Gauss point's Lagrange polynomial. */
    double part_mean[RODEO_MAX_DIVISIONS][MAX_POINTS];
    struct gap **gap; /* by cell, once asked for */

    int level;                           /* of the step under way */
    int64_t pass, passes[MAX_LEVELS][2]; /* counts the steps; the latest of each level and half */
    struct remainder **remainder;        /* by link, with local steps */
    int32_t *work_of;                    /* by cell: 1 + its index, or 0 */
    struct work **work;
    int32_t works, works_made;
    struct list moved, to_begin, to_cross, to_finish, corrected;
};

/* examine.c: the plugin's `survey` and `limit`. Both examinations fill `flagged`. */
void examine_prepare(struct limiting *limiting);
void examine_level(struct limiting *limiting, int level, bool initial);
void examine_cells(struct limiting *limiting, const struct list *cells);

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
/* Returns their number. */
int cell_ports(const struct limiting *limiting, int32_t cell, struct port port[MAX_PORTS]);
int cell_segments(const struct limiting *limiting, int32_t cell);

/* crossing.c: the fluxes on links. */
void crossing_prepare(struct limiting *limiting);
/* Takes the fluxes of `count` links, each given as MAX_PORTS * work + port, and books them. */
void cross_links(struct limiting *limiting, const int32_t *ports, int32_t count);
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

/* rounds.c: redoes the step of the flagged cells. */
void rounds_run(struct limiting *limiting, int level);
void rounds_free(struct limiting *limiting);

static inline int level_of(const struct limiting *limiting, int32_t cell) {
    return limiting->domain->level[cell];
}

static inline struct work *work_at(const struct limiting *limiting, int32_t cell) {
    return limiting->work[limiting->work_of[cell] - 1];
}

static inline int32_t cell_beyond(const struct limiting *limiting, const struct port *port) {
    return limiting->links.link[port->link].cell[!port->side];
}

/* The index of the same link among the ports of the cell beyond. */
static inline int facing_port(const struct work *beyond, const struct port *port) {
    int p = 0;
    while (beyond->port[p].link != port->link || beyond->port[p].side == port->side)
        p++;
    return p;
}

#endif
