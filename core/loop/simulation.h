/* One case from set-up to its last step. Every function is collective. */
#ifndef CORE_SIMULATION_H
#define CORE_SIMULATION_H

#include "stepping/solver.h"

struct simulation {
    struct solver *solver;
    struct outputs *outputs;
    struct {
        double setup, output;
    } seconds;
};

/* Builds the solver and the output plugins, and writes nothing. `spec` must outlive it. NULL on
 * failure. */
struct simulation *simulation_create(const struct case_spec *spec, struct error *error);
void simulation_free(struct simulation *simulation);

/* The event loop, after outputs_open. Sets the outcome; false if that is OUTCOME_FAILED. */
bool simulation_run(struct simulation *simulation, struct error *error);

#endif
