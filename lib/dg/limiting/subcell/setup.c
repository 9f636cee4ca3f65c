/* The life of a limiter with subcells: its services, its set-up, and the start of a run. */
#include "dg/limiting/subcell/state.h"

static const double (*previous_subcells(const rodeo_subcell_host *view, int32_t cell))[VARS] {
    const struct store *store = ((const struct subcell_limiter *)view->internal)->store;
    return store && store->of_cell[cell] ? store->of_cell[cell]->state : NULL;
}

/* The first call comes from the plugin's set-up, or from ours just after it. */
static const rodeo_gap *cell_gap(const rodeo_subcell_host *view, int32_t cell) {
    struct subcell_limiter *limiter = view->internal;
    if (!limiter->gap) {
        if (view->divisions < 1 || view->divisions > RODEO_MAX_DIVISIONS)
            return NULL;
        limiter->divisions = view->divisions;
        limiter->subcells = view->divisions * view->divisions;
        gaps_create(limiter);
    }
    return limiter->gap[cell] ? &limiter->gap[cell]->view : NULL;
}

static void case_flux(const rodeo_subcell_host *view, const rodeo_flux_batch *batch) {
    const struct subcell_limiter *limiter = view->internal;
    scheme_flux(limiter->scheme, batch);
}

static void initial_state(const rodeo_subcell_host *view, size_t count, const double *x,
                          const double *y, double *const state[VARS]) {
    const struct problem *problem = ((struct subcell_limiter *)view->internal)->shared->problem;
    state_evaluate(problem->initial, problem->gamma, count, x, y, NULL, state);
}

bool subcell_create(struct limiting *shared, const struct physics *physics, struct error *error) {
    const rodeo_subcell_ops *ops = instance_ability(shared->plugin, RODEO_SUBCELL_ABILITY);
    if (!ops)
        return true;
    struct subcell_limiter *limiter = KEEP(&shared->arena, shared->subcell, 1);
    rodeo_subcell_host *view = &limiter->view;
    *limiter = (struct subcell_limiter){
        .shared = shared,
        .mesh = shared->mesh,
        .scheme = shared->scheme,
        .element = shared->element,
        .physics = physics,
        .has_state_sources = physics->sources || shared->problem->axisymmetric,
        .transport = transport_of(shared->problem),
        .ops = ops,
        .view = {sizeof *view, limiter, .previous = previous_subcells, .gap = cell_gap,
                 .flux = case_flux, .initial = initial_state},
        .interfaces = scheme_interface_table(shared->scheme)};
    if (!instance_check(shared->plugin, ops->setup(shared->plugin->self, view), error))
        return false;
    if (view->divisions == 0 && !limiter->gap)
        return true;
    cell_gap(view, 0);
    if (view->divisions != limiter->divisions || view->rungs < 1)
        return bad_input(error,
                         "limiter: \"%s\" asks for %d divisions and %d rungs; its set-up must "
                         "choose, once, from 0 to %d divisions and at least 1 rung",
                         shared->plugin->plugin->name, view->divisions, view->rungs,
                         RODEO_MAX_DIVISIONS);
    limiter->store = scheme_add_store(limiter->scheme, limiter->divisions);
    shared->examination.store = limiter->store;
    neighbours_create(limiter);
    flux_tables_create(limiter);
    rounds_create(limiter);
    return true;
}

void subcell_inherit(const struct subcell_limiter *limiter) {
    for (int32_t cell = 0; cell < limiter->mesh->owned; cell++) {
        if (!limiter->store->of_cell[cell] || !needs_balance(limiter, cell))
            continue;
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get(limiter->scheme, cell, modes);
        ring_follow_subcells(limiter, cell, limiter->store->of_cell[cell]->state, modes);
        scheme_set(limiter->scheme, cell, modes);
    }
}

void subcell_start(const struct subcell_limiter *limiter) {
    const int32_t cells = limiter->mesh->owned;
#pragma omp parallel for schedule(dynamic, 64) num_threads(TEAM(limiter->shared, cells))
    for (int32_t cell = 0; cell < cells; cell++) {
        double modes[RODEO_MAX_MODES][VARS], subcells[MAX_SUBCELLS][VARS];
        scheme_get(limiter->scheme, cell, modes);
        if (!limiter->ops->start(limiter->shared->plugin->self, cell, subcells, modes))
            continue;
        if (needs_balance(limiter, cell))
            ring_follow_subcells(limiter, cell, subcells, modes);
        scheme_set(limiter->scheme, cell, modes);
#pragma omp critical(subcell_start)
        store_copy(limiter->store, cell, subcells);
    }
}
