#include "loop/simulation.h"

#include "base/context.h"
#include "base/memory.h"
#include "dg/transfer.h"
#include "host/plugin.h"
#include "host/variables.h"
#include "output/outputs.h"
#include "parallel/ranks.h"

struct simulation *simulation_create(struct case_spec *spec, struct error *error) {
    const double began = seconds_now();
    struct simulation *simulation = allocate(1, sizeof *simulation);
    simulation->spec = spec;
    plugins_bind(spec);
    if (ranks_agree(variables_bind(spec, error), error))
        simulation->solver = solver_create(&spec->problem, &spec->plan, error);
    if (simulation->solver) {
        case_settle(spec);
        simulation->outputs = outputs_create(spec, simulation->solver, error);
    }
    if (!simulation->outputs) {
        simulation_free(simulation);
        return NULL;
    }
    simulation->seconds.setup = seconds_now() - began;
    return simulation;
}

bool simulation_preview(struct case_spec *spec, const char *checkpoint, struct error *error) {
    struct instance *early = outputs_early_reader(spec);
    /* A plugin that reads only after its set-up needs a mesh for that, which is then discarded. */
    log_repeating(true);
    struct simulation *trial = early ? NULL : simulation_create(spec, error);
    log_repeating(false);
    struct instance *reader = trial ? outputs_reader(trial->outputs) : early;
    /* If no plugin reads checkpoints, outputs_open will say why. */
    const bool ok = reader ? snapshot_preview(reader, spec, checkpoint, error) : trial != NULL;
    instance_free(early);
    simulation_free(trial);
    return ok;
}

bool simulation_start(struct simulation *simulation, const char *folder, struct error *error) {
    const double began = seconds_now();
    struct solver *solver = simulation->solver;
    struct donors donors = {0}, *given = solver->plan->warm_start ? &donors : NULL;
    const bool ok = (!given || outputs_read_initial(simulation->outputs, folder, given, error)) &&
                    solver_start(solver, given, error);
    free(donors.bytes);
    simulation->seconds.setup += seconds_now() - began;
    return ok;
}

void simulation_free(struct simulation *simulation) {
    if (!simulation)
        return;
    outputs_free(simulation->outputs);
    solver_free(simulation->solver);
    free(simulation);
}
