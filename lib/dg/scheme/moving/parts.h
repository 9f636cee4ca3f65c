/* Merged cells whose patches move: an arbitrary Lagrangian-Eulerian step, with the same modes and
 * with the patches as they are at each Gauss time. docs/motion.md has the equations.
 *
 * Their triangles stay, so the kernels treat those like any other. Between steps the scheme's
 * patches and matrices are those of the present poses. These cells all take the shortest step. */
#ifndef DG_SCHEME_MOVING_PARTS_H
#define DG_SCHEME_MOVING_PARTS_H

#include "dg/bodies.h"
#include "dg/scheme/rod/rod.h"
#include "mesh/motion.h"

#define MOST_TIMES FLUX_TIMES(RODEO_MAX_DEGREE)
/* Of a step: its start, its Gauss times and its end. */
#define MOST_INSTANTS (MOST_TIMES + 2)
#define NODES (RODEO_MAX_CURVE_DEGREE + 1)
#define GAP_POINTS PADDED(MAX_CURVE_POINTS *MAX_POINTS)
#define CURVE_ROOM PADDED(MAX_CURVE_POINTS)

/* Gauss's rule along a curve of one degree, with the Lagrange polynomials of its nodes. */
struct curve_rule {
    int points, nodes;
    double node[NODES];
    double along[CURVE_ROOM], weight[CURVE_ROOM];
    double value[NODES][CURVE_ROOM], slope[NODES][CURVE_ROOM];
};

/* What the gas has given a body through one curve, in a step: the impulse, and then these. */
enum { WORK = RODEO_AXES, GIFT };

/* Where a patch's curve lies on the mesh's arcs. */
struct moving_patch {
    int32_t arc; /* -1 if it stays */
    double from, to;
    bool is_chord; /* of an arc that bends */
    vec center;    /* of its body, without a shift */
    double gift[GIFT];
};

struct mover {
    struct merged *merged;
    struct frame frame;
    double per_area, metric[METRIC];
    double *mass;        /* its matrix */
    int32_t first_patch; /* the first that lies on a body, or -1 */
    double data_speed;   /* the fastest of its moving curves' data at time 0 */
    double first_measure;
    /* Of the step under way. Totals and measures are over the triangle's area, and have the radius
     * for a weight in an axisymmetric flow. */
    double totals[VARS], measure; /* at its start */
    double rate[VARS];            /* at which the moving curves add to the totals */
    double lost[VARS];            /* by the errors of the geometry, and not to a body */
    double in_slivers[VARS];      /* at its start */
};

struct moving {
    struct bodies *bodies;
    struct mover *mover; /* the owned ones first */
    int32_t count, owned;
    struct moving_patch *patch; /* like the scheme's */
    struct list *patches_on;    /* by boundary: the owned cells' */
    struct curve_rule rule[2];  /* for lines, and for curves */
    rodeo_isa isa;
    bool one_thread; /* a plugin wants its calls so */

    int instants;
    double tau[MOST_INSTANTS];
    double slope[MOST_TIMES][MOST_INSTANTS]; /* from values at the instants to their slopes */
    struct instant {
        struct pose *pose, *velocity; /* by boundary; the latter only at Gauss times */
        struct placement *placement;
        struct scheme *scheme; /* a copy whose quadrature in time is this one instant */
    } at[MOST_INSTANTS];
    double per_step; /* 0 if the step is too short to tell a velocity by */
};

/* Room for a quadrature, on the stack. */
#define QUADRATURE_ROOM(name, points)                                                              \
    _Alignas(64) double name##_room[(6 + RODEO_MAX_MODES) * (points)];                             \
    struct quadrature name = {.x = name##_room}

/* moving.c */
double mover_measure(const struct scheme *scheme, const struct mover *mover);

/* geometry.c */
void curve_rule_init(struct curve_rule *rule, int degree, int curve_degree);
static inline const struct curve_rule *rule_of(const struct moving *moving,
                                               const rodeo_patch *patch) {
    return &moving->rule[patch->degree > 1];
}
static inline struct moving_patch *moving_patch_of(const struct scheme *scheme,
                                                   const rodeo_patch *patch) {
    return &scheme->moving->patch[patch - scheme->treatments->patch];
}
/* A patch's nodes at an instant. */
void find_nodes(const struct scheme *scheme, const rodeo_patch *patch, int instant, vec *node);
/* A curve's points by its rule, and their slopes along it; `slope` may be NULL. */
void interpolate_nodes(const struct curve_rule *rule, const vec *node, vec *point, vec *slope);
/* Quadratures, with their weights times `share`: over a patch with these nodes, on its curve, and
 * on a line. The last is as interface_quadrature's, if `share` is negative for side 1. */
void place_gap(const struct scheme *scheme, const struct mover *mover, const rodeo_patch *patch,
               const vec *node, double share, struct quadrature *out);
void place_curve(const struct scheme *scheme, const struct mover *mover, const rodeo_patch *patch,
                 const vec *node, double share, struct quadrature *out);
void place_line(const struct scheme *scheme, const struct mover *mover, vec from, vec to,
                double share, struct quadrature *out);
/* The ends of a side at an instant, as interface_ends has them for one of its two cells. */
void find_side(const struct scheme *scheme, const struct interface *interface, int side,
               int instant, vec ends[2]);
/* Gives a cell the patches, quadratures and matrices of the last instant. */
void mover_settle(const struct scheme *scheme, struct mover *mover);

/* outline.c: these add a step's integrals over a moving piece of a cell's outline. */
struct mover_step {
    struct mover *mover;
    const double (*terms)[VARS];
    double step, mean[VARS];
    _Alignas(64) double sum[RODEO_MAX_MODES][VARS];
    vec node[MOST_INSTANTS][NODES]; /* of the patch at hand */
    double swept;                   /* the rate at which the outline adds to its measure */
    int replaced;                   /* ghost states */
};
void add_curve_terms(const struct scheme *scheme, const struct curve *curve,
                     struct mover_step *work);
void add_side_terms(const struct scheme *scheme, const struct curve *side, struct mover_step *work);

/* The velocity of a point at a Gauss time, from its places at all instants, `stride` apart. */
static inline vec velocity_at(const struct moving *moving, int g, const vec *place, int stride) {
    vec sum = {0, 0};
    for (int k = 1; k < moving->instants; k++)
        sum += moving->slope[g][k] * (place[k * stride] - place[0]);
    return moving->per_step * sum;
}

/* The weight of a point in a cell's totals. */
static inline double ring_weight(const struct scheme *scheme, double y) {
    return scheme->rings ? y : 1;
}

#endif
