/* A limiter works in one of three ways, each with its header of the ABI and its own structure:
 *
 *   rodeo/limiter.h          examine.c    It changes the polynomials of troubled cells.
 *   rodeo/viscous_limiter.h  viscosity.c  An artificial viscosity acts before that.
 *   rodeo/subcell_limiter.h  subcell/     It only finds troubled cells, whose step is then redone.
 *
 * A cell's candidate is the result of its step, before the limiter has passed it. */
#ifndef DG_LIMITING_STATE_H
#define DG_LIMITING_STATE_H

#include "dg/domain.h"
#include "dg/limiting/hooks.h"
#include "dg/scheme/access.h"
#include "parallel/ranks.h"

#include <rodeo/subcell_limiter.h>
#include <rodeo/viscous_limiter.h>

struct examination {
    const rodeo_limiter_ops *ops;
    const struct store *store; /* the subcells that a survey shows; or NULL */
    /* Blocks, by level: its owned ones, those of them that are examined only in limiting_apply, and
     * the others that share a vertex with its owned cells. */
    struct list own[MAX_LEVELS], late[MAX_LEVELS], nearby[MAX_LEVELS];
    struct watcher watcher;      /* examines those that are not late */
    bool *has_patches, *is_late; /* by block */
    /* By block: a bit for each lane that `limit` flagged, or that had a viscosity, in its last
     * step. */
    unsigned char *troubled, *viscous;
};

struct limiting {
    const struct problem *problem;
    const struct domain *domain;
    const rodeo_mesh *mesh;
    struct scheme *scheme;
    const struct element *element;
    struct blocks blocks;
    int threads;
    double seconds;
    struct arena arena; /* holds all the memory of all parts */
    struct instance *plugin;
    rodeo_limiter view;
    struct examination examination;
    struct viscosity *viscosity;     /* or NULL */
    struct subcell_limiter *subcell; /* or NULL */
};

/* examine.c */
void examine_prepare(struct limiting *limiting);
/* Completes `troubled` for a level's candidates, or for its accepted modes if `initial`. */
void examine_level(const struct limiting *limiting, int level, bool initial);
/* Up to RODEO_LANES candidates once more; returns a bit for each that is troubled. */
unsigned examine_cells(const struct limiting *limiting, int count, const int32_t *cell,
                       const double (*modes)[RODEO_MAX_MODES][VARS]);

/* viscosity.c. This and subcell_create do nothing if the plugin lacks their ability. */
bool viscosity_create(struct limiting *limiting, struct error *error);
/* Diffuses a level's candidates for their step. */
void viscosity_apply(const struct limiting *limiting, int level);

/* compression.c: fills the shock stress's viscosity, at the vertices of the owned cells. */
void compression_viscosity(const struct limiting *limiting, const rodeo_viscosity_ops *ops,
                           const struct scheme *scheme, double *viscosity);
/* Its last stage, in place. Collective. */
void compression_smooth(const struct limiting *limiting, double *viscosity);
/* The derivatives of what comes before that, at the scheme's solution: for each corner of each
 * owned cell, by that cell's modes. */
void compression_slopes(const struct limiting *limiting, const rodeo_viscosity_ops *ops,
                        double *slope);

/* subcell/ */
bool subcell_create(struct limiting *limiting, const struct physics *physics, struct error *error);
/* For a solution from another mesh or degree. */
void subcell_inherit(const struct subcell_limiter *limiter);
/* Puts the cells that the problem's initial state is too rough for on subcells. */
void subcell_start(const struct subcell_limiter *limiter);
/* Redoes the step of a level's troubled cells. Collective. */
void subcell_apply(struct subcell_limiter *limiter, int level);

/* Data that have left the cache come back much faster if they are asked for together. */
static inline void prefetch(const void *first, size_t bytes) {
    for (size_t at = 0; at < bytes; at += 64)
        __builtin_prefetch((const char *)first + at, 0, 2);
}

#endif
