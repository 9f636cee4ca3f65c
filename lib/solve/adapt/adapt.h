/* When the mesh adapts. A march in time does so now and then, to follow its fronts. A steady run
 * does so whenever it has settled: to the flow's features, or to the estimated error of a goal.
 * Functions are collective. */
#ifndef SOLVE_ADAPT_ADAPT_H
#define SOLVE_ADAPT_ADAPT_H

#include "mesh/forest.h"
#include "solve/archive.h"
#include "solve/report.h"

struct adaptation {
    int64_t cycles, most_cells, rationed, refused; /* as in its report */
    int64_t last_step, last_troubled; /* the clock and the troubled cells at the latest */
    double due;                       /* the time until which the mesh's margins last */
    struct goals *goals;              /* or NULL */
};

/* Every solver has one, even if its mesh stays as it is. Free it even after a failure. */
bool adapt_create(struct solver *solver, struct error *error);
void adapt_free(struct adaptation *adaptation);
void adapt_persist(struct adaptation *adaptation, struct archive *archive);

/* Resolves the state that a new run starts from: these donors, or else the initial state. */
bool adapt_start(struct solver *solver, struct donors *donors, struct error *error);

/* Adapts a march in time if its next step would let a front leave its margin of fine cells. */
bool adapt_before_step(struct solver *solver, struct error *error);
/* The time that the next step must not pass for that; INFINITY if there is none. */
double adapt_next_time(const struct solver *solver);

/* For a steady run that has converged or stalled. Returns OUTCOME_RUNNING if it has a new mesh to
 * go on with, and otherwise how it ends. `reason` explains a failure or a missed goal. */
enum outcome adapt_settled(struct solver *solver, enum outcome settled, struct error *reason);

/* goals.c: solve, estimate, mark and refine, until some figures are within their tolerances. */

/* Once the solver has a scheme. NULL on failure. */
struct goals *goals_create(const struct solver *solver, struct error *error);
/* Takes the figures anew from the outputs, whose stream has turned. */
bool goals_find_figures(struct goals *goals, const struct solver *solver, struct error *error);
void goals_free(struct goals *goals);
void goals_persist(struct goals *goals, struct archive *archive);

/* As adapt_settled, for a run that has converged. */
enum outcome goals_review(struct solver *solver, struct error *reason);

/* The same for one that has stalled on a refined mesh. */
enum outcome goals_give_up(const struct solver *solver, struct error *reason);

/* Turns the progress on the present mesh into that of the whole run. Not collective. */
void goals_progress(const struct solver *solver, struct progress *progress);
/* Fills in the figures and their errors. */
void goals_describe(const struct solver *solver, struct adaptation_report *report);

/* remesh.c: replaces the domain, the scheme and all that holds them; outputs follow by themselves.
 */

/* Follows the owned cells' marks as far as the limits allow, and carries the solution over unless
 * it is to be set anew. The adaptation counts a new mesh in `cycles`, and one that the limit on
 * cells has held back in `rationed`. If the new cells cannot follow the walls, the old ones stay.
 */
bool solver_adapt_to(struct solver *solver, const struct mark *mark, bool carry,
                     struct error *error);
/* The same for so many more bisections of each owned cell, or fewer. */
bool solver_remesh(struct solver *solver, const int8_t *change, struct error *error);
/* The same for rings of cells round some points, which all ranks give alike. */
bool solver_focus(struct solver *solver, const struct focus *focus, int32_t count,
                  struct error *error);

/* The same for bodies on another sweep. False if the cells cannot follow them there. */
bool solver_cut_anew(struct solver *solver, const struct sweep *sweep, bool carry,
                     struct error *error);

/* indicator.c: refinement marks, the depth that each owned cell should have in the next mesh. */

/* Both raise each cell's error, a pure number, to what they find: the jumps of the solution to its
 * neighbours, or its distance from the initial state at the finest cells' spacing. */
void indicate_jumps(const struct solver *solver, float *error);
void indicate_initial(const struct solver *solver, float *error);

/* Sets the depths from the errors, with at most so many more bisections. The reach becomes 1 for a
 * cell whose depth others must have before the flow brings its feature to them, and 0 otherwise. */
void mark_by_errors(const struct solver *solver, const float *error, int most, struct mark *mark);
/* The same from the plan's indicator, for the time from now until `later`. */
bool mark_by_expression(const struct solver *solver, double later, struct mark *mark,
                        struct error *error);

#endif
