#include "simulation.h"

#include "base/log.h"
#include "base/memory.h"
#include "output/outputs.h"
#include "parallel/domain.h"
#include "scheme/multigrid.h"

static bool set_up_steady(struct simulation *simulation, struct error *error) {
    const struct case_spec *spec = simulation->spec;
    if (spec->time.multigrid && spec->degree > 0) {
        simulation->multigrid = multigrid_create(spec, simulation->domain, error);
        if (!simulation->multigrid)
            return false;
        simulation->facts.bytes += multigrid_bytes(simulation->multigrid);
    }
    return spec->time.start_degree == spec->degree ||
           simulation_set_degree(simulation, spec->time.start_degree, error);
}

static bool set_up(struct simulation *simulation, struct error *error) {
    const struct case_spec *spec = simulation->spec;
    simulation->domain = domain_create(spec, error);
    if (!simulation->domain)
        return false;
    simulation->mesh = simulation->domain->mesh;

    /* The case's own degree comes first, so that what it refuses is refused before any work. */
    simulation->scheme = scheme_create(spec, simulation->domain, spec->degree, error);
    if (!simulation->scheme)
        return false;
    simulation->facts = scheme_facts(simulation->scheme);
    if (spec->time.stepping == STEPPING_STEADY && !set_up_steady(simulation, error))
        return false;
    if (!scheme_start(simulation->scheme, error))
        return false;

    struct clock *clock = &simulation->clock;
    scheme_totals(simulation->scheme, clock->initial_totals);
    scheme_minimum(simulation->scheme, clock->minimum);
    clock->troubled_last = clock->troubled_most = scheme_troubled(simulation->scheme);
    simulation->outputs = outputs_create(simulation, error);
    return simulation->outputs != NULL;
}

struct simulation *simulation_create(const struct case_spec *spec, struct error *error) {
    const double began = seconds_now();
    struct simulation *simulation = allocate(1, sizeof *simulation);
    simulation->spec = spec;
    if (!set_up(simulation, error)) {
        simulation_free(simulation);
        return NULL;
    }
    simulation->seconds.setup = seconds_now() - began;
    return simulation;
}

void simulation_free(struct simulation *simulation) {
    if (!simulation)
        return;
    if (simulation->outputs)
        outputs_free(simulation->outputs);
    scheme_free(simulation->scheme);
    multigrid_free(simulation->multigrid);
    domain_free(simulation->domain);
    free(simulation);
}

bool simulation_set_degree(struct simulation *simulation, int degree, struct error *error) {
    halo_finish(simulation->domain->halo);
    struct scheme *scheme = scheme_create(simulation->spec, simulation->domain, degree, error);
    if (!scheme)
        return false;
    if (degree > scheme_degree(simulation->scheme))
        scheme_inherit(scheme, simulation->scheme);
    scheme_free(simulation->scheme);
    simulation->scheme = scheme;
    return true;
}
