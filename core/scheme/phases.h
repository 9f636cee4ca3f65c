/* The phases of a step, which stepping/step.c puts in order. Every function is collective. */
#ifndef CORE_SCHEME_PHASES_H
#define CORE_SCHEME_PHASES_H

#include "scheme/link.h"
#include "scheme/scheme.h"

/* Notes the solution, so that the step can be taken back. */
void scheme_begin_step(struct scheme *scheme);
/* Starts the given strides of the clusters below `levels`: predicts, and finds all their fluxes. */
void scheme_find_fluxes(struct scheme *scheme, int levels, const struct stride *stride);
/* Completes a cluster's candidates, once the finer clusters have caught up with it. */
void scheme_correct(struct scheme *scheme, int level);
/* Accepts them, and starts to send them to the ranks that copy them. */
void scheme_commit(struct scheme *scheme, int level);
/* Chooses the next step. If a cell is not physical, it goes back and returns false. */
bool scheme_end_step(struct scheme *scheme, struct error *error);

#endif
