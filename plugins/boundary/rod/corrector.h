/* What ROD and the shifted boundary share: a ghost state that is a polynomial's value on the face
 * plus a correction, which is linear in the amount by which that polynomial fails the condition
 * on the true boundary. Only the map from mismatch to correction, the gain, tells them apart. */
#ifndef BOUNDARY_CORRECTOR_H
#define BOUNDARY_CORRECTOR_H

#include <rodeo/rod.h>
#include <rodeo/viscous.h>

#include <stdbool.h>

enum { MAX_POINTS = RODEO_MAX_POINTS };

/* Rows of per-face tables are padded with zeros to whole vectors. */
enum { LANES = 4 };
static inline int padded(int count) { return (count + LANES - 1) / LANES * LANES; }

/* How a slip wall is imposed: on the normal momentum alone, or by the "mixed" conditions on values
 * and slopes of wall.c. NOT_A_WALL is for the other conditions. */
enum wall { NOT_A_WALL, WALL_NORMAL, WALL_MIXED };

/* What is tabulated for one face. "Wall points" are the projections of its Gauss points. */
struct face_tables {
    const rodeo_stencil *stencil; /* NULL for the cell's predictor */
    /* [mode][point]: the modes at the wall points, their normal derivatives there (mixed walls
     * only), and the modes at the face's points (stencils only). */
    double *at_wall, *slope, *at_face;
    double *nx, *ny, *curvature, *data[RODEO_VARS]; /* at the wall points */
    const double *gain[RODEO_VARS];                 /* [input][output] for each variable */
    rodeo_carry *carry;                             /* in a viscous flow; the plugin fills it */
};

struct corrector {
    const rodeo_host *host;
    rodeo_boundary *boundary;
    enum wall wall;
    bool unsteady;
    bool fitted; /* the faces have stencils */
    int points;
    int nodes; /* times at which the mismatch is taken; the ghost states have boundary->times */
    double node[MAX_POINTS], time[MAX_POINTS];
    /* A face's mismatch is cut into `blocks` runs of `inputs` values, and the gain turns each into
     * `outputs` corrections. With no blocks, the correction is the mismatch itself. */
    int blocks, inputs, outputs;
    struct face_tables **tables; /* by face */
};

/* The `create` of a plugin whose instance is a corrector. */
rodeo_status corrector_create(const rodeo_host *host, void **self);
/* Once boundary->times is final. `wall` says how to impose a slip wall, if this is one. */
void corrector_start(struct corrector *corrector, rodeo_boundary *boundary, enum wall wall,
                     int nodes);
/* Tells the user of a combination that is known to be unstable. */
void corrector_warn(const struct corrector *corrector, const char *risk);
/* Does the host ask this instance for the face's ghost states? */
bool corrector_serves(const struct corrector *corrector, int32_t face);
/* Makes a face's tables, all but its gain. `stencil` may be NULL. */
struct face_tables *corrector_add(struct corrector *corrector, const rodeo_site *site,
                                  const rodeo_stencil *stencil);

/* The callbacks of rodeo_boundary_ops. */
void corrector_ghost(const void *self, const rodeo_boundary_batch *batch,
                     double *const ghost[RODEO_VARS]);
int corrector_subcell_flux(const void *self, const rodeo_boundary_batch *batch,
                           double *const flux[RODEO_VARS]);
/* The `ability` of the descriptor. */
const void *corrector_ability(const char *name);
#define CORRECTOR_OPS(own_setup)                                                                   \
    {                                                                                              \
        .size = sizeof(rodeo_boundary_ops), .setup = (own_setup), .ghost = corrector_ghost,        \
        .subcell_flux = corrector_subcell_flux                                                     \
    }

#endif
