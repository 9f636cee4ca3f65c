/* What the library's own files may do to a solver. Every function is collective. */
#ifndef SOLVE_RUN_PARTS_H
#define SOLVE_RUN_PARTS_H

#include "solve/archive.h"
#include "solve/solver.h"

/* Gives a solver with a new domain a scheme with no solution, a limiting and an integration; and
 * frees those and the domain, even after a failure. `solved` is for the integrator's `begin`. */
bool solver_equip(struct solver *solver, int degree, bool solved, struct error *error);
void solver_unequip(struct solver *solver);

/* Makes the plan's guard the limiter of a solver that has none. */
bool solver_take_guard(struct solver *solver, struct error *error);

/* Sets the solution at time 0: from donors, or else from the problem's initial state. */
bool solver_set_initial(struct solver *solver, struct donors *donors, struct error *error);

/* Enters the troubled cells and the least values of the present solution in the statistics. */
void solver_note_extremes(struct solver *solver);

/* motion.c. All of these do nothing unless bodies move. */
/* Cuts the mesh for the bodies' first sweep, and sets the initial solution on it. */
bool motion_start(struct solver *solver, struct donors *donors, struct error *error);
/* Cuts it anew if the next step, which ends at `stop` at the latest, would leave the sweep. */
bool motion_before_step(struct solver *solver, double stop, struct error *error);
/* Shortens a step that would still do so. False if none is short enough. */
bool motion_limit_step(const struct solver *solver, double *step, struct error *error);
/* Whether a step has left it after all, as one of many substeps with a free body may. */
bool motion_has_strayed(const struct solver *solver);
void motion_persist(struct solver *solver, struct archive *archive);

/* model.c */
/* Once it has a scheme. */
void solver_warn_of_model(const struct solver *solver);
/* On one boundary, or with -1 on any wall. */
bool has_sharp_edge(const rodeo_mesh *mesh, int32_t boundary);

/* scales.c: once it has a solution. */
void solver_warn_of_scales(const struct solver *solver);

/* blow_up.c: turns the error of a failed step into the run's, with advice. Always false. */
bool blow_up(const struct solver *solver, struct error *error);

/* advice.c: shows the present flow to the flux, which may warn once. */
void solver_seek_advice(struct solver *solver);

#endif
