/* The errors of a steady solution's figures, by the dual-weighted residual one degree higher, and
 * the refinement that lowers them. */
#ifndef SOLVE_ESTIMATE_ESTIMATE_H
#define SOLVE_ESTIMATE_ESTIMATE_H

#include "dg/limiting.h"
#include "mesh/forest.h"
#include "solve/plan.h"
#include "solve/steady/vessel.h"
#include "solve/system_memory.h"

/* A figure, such as the lift: the traction on the boundary, weighted as rodeo/goal.h says. */
struct figure_rule;

/* By the first of the case's outputs that has a figure of this name. `name` must outlive it. NULL
 * on failure. */
struct figure_rule *figure_find(const struct problem *problem, const struct plan *plan,
                                const rodeo_mesh *mesh, const char *name, struct error *error);
void figure_free(struct figure_rule *figure);
const char *figure_name(const struct figure_rule *figure);

/* Its value for a scheme's solution. Adds its derivatives by the owned cells' modes to `gradient`,
 * a vector of dg/residual.h, unless that is NULL. Collective. */
double figure_measure(const struct figure_rule *figure, const struct scheme *scheme,
                      double *gradient);

/* Adds to `part` what each owned cell's faces give it in a scheme that is much like `about`, to
 * first order. Collective. */
void figure_parts(const struct figure_rule *figure, const struct scheme *about,
                  const struct scheme *scheme, double *part);

struct estimate {
    double value;
    double correction; /* what the next degree would add, to first order */
    double error;      /* the estimate itself; never NaN, but infinite if it cannot be had */
    double *part;      /* of the estimate, by owned cell, without what cancels between cells */
};

/* What a turn of the stream by a degree would add at the present solution: to the residual, and to
 * each of the goal's figures and then the lift. */
struct turning {
    double *rate;
    double figure[MAX_GOALS + 1];
};

/* The error that some cells make, from the sum of their parts and that of the parts' squares. */
double error_of_parts(double sum, double squares);

/* The memory that an estimate for this scheme takes on the fullest rank, with the viscous_share of
 * implicit/system.h. Collective. */
double estimate_bytes(const struct scheme *scheme, double viscous_share);

/* Estimates `count` figures of the scheme's solution. The caller frees each `part`, even after a
 * failure, which is for lack of memory, because a plugin refuses the degree, or a stop. Collective.
 *
 * `turning` is NULL unless the stream is turned to keep the lift as it is given. The lift then
 * follows the other figures, whose errors are those at that lift. */
bool estimate_errors(const struct problem *problem, const struct domain *domain,
                     const struct physics *physics, const struct vessel *vessel,
                     const struct scheme *scheme, struct figure_rule *const *figure, int count,
                     const struct turning *turning, struct estimate *estimate,
                     struct system_memory *memory, struct error *error);

/* Where to refine, and how far, so that the errors fall to their tolerances at the least cost. */
struct marking {
    int8_t *change;      /* by owned cell: its bisections */
    struct focus *focus; /* the corners that need finer cells; the same on all ranks */
    int32_t foci;
};

/* From one estimate for each of the case's goals, and with `room` for so many more cells.
 * `limiting` may be NULL. The caller frees both arrays. Collective. */
struct marking marks_choose(const struct problem *problem, const struct goal_spec *goal,
                            const struct domain *domain, const struct scheme *scheme,
                            const struct limiting *limiting, const struct estimate *estimate,
                            double room);

#endif
