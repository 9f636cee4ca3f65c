#include "loop/simulation.h"

#include "base/log.h"
#include "base/memory.h"
#include "output/outputs.h"

struct simulation *simulation_create(struct case_spec *spec, struct error *error) {
    const double began = seconds_now();
    struct simulation *simulation = allocate(1, sizeof *simulation);
    simulation->solver = solver_create(spec, error);
    if (simulation->solver)
        simulation->outputs = outputs_create(simulation->solver, error);
    if (!simulation->outputs) {
        simulation_free(simulation);
        return NULL;
    }
    simulation->seconds.setup = seconds_now() - began;
    return simulation;
}

void simulation_free(struct simulation *simulation) {
    if (!simulation)
        return;
    outputs_free(simulation->outputs);
    solver_free(simulation->solver);
    free(simulation);
}
