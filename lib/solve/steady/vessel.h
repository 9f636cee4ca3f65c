/* What a closed vessel conserves. Its steady equations hold for any value of these invariants, and
 * steps of each cell's own length do not keep them; so the solvers hold them at the values that the
 * run began with. Functions are collective. */
#ifndef SOLVE_STEADY_VESSEL_H
#define SOLVE_STEADY_VESSEL_H

#include "dg/physics.h"
#include "dg/scheme.h"
#include "solve/archive.h"
#include "solve/invariants.h"

/* vessel.c */

/* Starts anew, from whatever solution comes next. */
void vessel_forget(struct vessel *vessel);
/* Unless that is done: finds the invariants, and takes the means that it lacks from the solution.
 */
void vessel_survey(struct vessel *vessel, const struct problem *problem,
                   const struct physics *physics, const struct scheme *scheme);
void vessel_persist(struct vessel *vessel, struct archive *archive);
/* Whether only walls and periodic pairs touch the fluid. */
bool is_closed(const struct scheme *scheme);

/* constraints.c: the invariants as linear constraints C U = means on the vectors U of
 * dg/residual.h, with directions S that change one each: C S = 1. */
struct constraints {
    int count;
    size_t size, length; /* of a cell's part of a vector, and of a whole one */
    const struct invariant *invariant[INVARIANTS];
    double *row[INVARIANTS], *direction[INVARIANTS];
};

/* `vessel` may be NULL, for none. The directions need constraints_aim. */
struct constraints constraints_create(struct arena *arena, const struct vessel *vessel,
                                      const struct scheme *scheme);
/* Takes the directions from the scheme's solution. */
void constraints_aim(const struct constraints *constraints, const struct scheme *scheme);
/* The products of a vector with `row` or `direction`; and the sum of those, times some amounts,
 * added to a vector. */
void constraints_measure(const struct constraints *constraints, double *const *with,
                         const double *vector, double amount[INVARIANTS]);
void constraints_add(const struct constraints *constraints, double *const *along,
                     const double amount[INVARIANTS], double *vector);
/* Replaces `amount` by the x with which the sum of x[j] along[j] has those products with `with`. */
void constraints_resolve(const struct constraints *constraints, double *const *with,
                         double *const *along, double amount[INVARIANTS]);
/* Brings the scheme's solution, with its subcells, back to the means. */
void constraints_restore(const struct constraints *constraints, struct scheme *scheme);

#endif
