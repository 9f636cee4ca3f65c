/* Sets up the scheme's parts in order, and takes them down. */
#include "base/machine.h"
#include "dg/scheme/parts.h"

#include <omp.h>

/* By degree; docs/method.md gives the measured limits that they stay under. */
double default_cfl(int degree) {
    return (const double[]){0.45, 0.62, 0.57, 0.54, 0.46, 0.42}[degree];
}

static bool create_parts(struct scheme *scheme, struct error *error) {
    scheme->flux = OWN(scheme, instance_free, instance_create(&scheme->problem->flux, error));
    if (!scheme->flux || !treatments_create(scheme, error))
        return false;
    SCOPED int32_t *tile_of = layout_create(scheme);
    treatments_shorten_steps(scheme);
    interfaces_create(scheme, tile_of);
    state_source_create(scheme);
    source_create(scheme);
    if (!merging_create(scheme, error) || !moving_create(scheme, error))
        return false;
    rings_create(scheme);
    diffusion_create(scheme);
    if (!slivers_create(scheme, error) || !friction_create(scheme, error))
        return false;
    faces_create(scheme);
    loads_create(scheme);
    if (scheme->moving)
        moving_start(scheme);
    return scheme_plugins_go_on(scheme, error) && physics_is_sound(scheme->physics, error);
}

struct scheme *scheme_create(const struct problem *problem, const struct domain *domain,
                             const struct physics *physics, int degree, struct error *error) {
    const struct kernels *kernels = kernels_for(degree, isa_chosen());
    struct scheme *scheme = allocate(1, sizeof *scheme);
    *scheme = (struct scheme){
        .problem = problem,
        .domain = domain,
        .physics = physics,
        .mesh = domain->mesh,
        .threads = omp_get_max_threads(),
        .model = {.gamma = problem->gamma,
                  .transport = transport_of(problem),
                  .steady = problem->stepping == STEPPING_STEADY,
                  .picard = problem->predictor == PREDICTOR_PICARD},
        .layout = {.width = kernels->width, .levels = domain->levels, .level = domain->level},
        .timing = {.cfl = problem->cfl > 0 ? problem->cfl : default_cfl(degree)},
        .diffusion = {.kernels = problem->viscosity.mu > 0
                                     ? viscous_kernels_for(degree, isa_chosen())
                                     : NULL},
        .kernels = kernels};
    NEW_OWNED(scheme, scheme->layout.keeps_predictor, scheme->mesh->cells);
    element_create(scheme, degree);
    if (ranks_agree(create_parts(scheme, error), error))
        return scheme;
    scheme_free(scheme);
    return NULL;
}

void scheme_free(struct scheme *scheme) {
    if (!scheme)
        return;
    halo_finish(scheme->domain->halo);
    arena_free(&scheme->arena);
    free(scheme);
}

int scheme_degree(const struct scheme *scheme) { return scheme->element.degree; }

double scheme_time_step(const struct scheme *scheme) { return scheme->timing.time_step; }

struct scheme_facts scheme_facts(const struct scheme *scheme) {
    return (struct scheme_facts){scheme->timing.cfl, scheme->layout.levels, (double)scheme->bytes,
                                 scheme->threads};
}

double scheme_take_seconds(struct scheme *scheme) {
    const double seconds = scheme->boundary_seconds;
    scheme->boundary_seconds = 0;
    return seconds;
}

int64_t scheme_take_replaced_ghosts(struct scheme *scheme) {
    const double count = (double)scheme->replaced_ghosts;
    scheme->replaced_ghosts = 0;
    return (int64_t)(scheme->checks_ghosts ? over_ranks(REDUCE_SUM, count) : count);
}

const struct element *scheme_element(const struct scheme *scheme) { return &scheme->element; }

void scheme_lower_cfl(struct scheme *scheme, double cfl) {
    if (scheme->problem->cfl == 0 && cfl > 0 && cfl < scheme->timing.cfl)
        scheme->timing.cfl = cfl;
}

void scheme_flux(const struct scheme *scheme, const rodeo_flux_batch *batch) {
    ((const rodeo_flux_ops *)scheme->flux->plugin->ops)->flux(scheme->flux->self, batch);
}
