/* Ghost states: the states outside the boundary, which give its flux with those inside. A
 * treatment proposes them, or else the condition; this file has the last word on them. */
#include "dg/scheme/rod/rod.h"

/* A ghost state has strayed if its density or pressure differs from that of the gas inside by more
 * than this factor. ROD can make such a state when it continues a shock to an embedded wall, and
 * the flux from it would make the next one worse (test_other_treatments_bear_a_shock). */
#define STRAY 1.5
/* Of the pressure, across a cell. */
#define LEAST_PUSH 1e-6

static rodeo_condition_batch for_condition(const rodeo_boundary_batch *batch, const double *nx,
                                           const double *ny) {
    return (rodeo_condition_batch){
        sizeof(rodeo_condition_batch), batch->count, BY_VARIABLE(batch->inside),
        BY_VARIABLE(batch->data),      nx,           ny};
}

static void amend_ghosts(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                         double *const ghost[VARS]) {
    const struct conditions *conditions = scheme->physics->conditions;
    if (condition_amends(conditions, batch->boundary)) {
        double mean[VARS][BATCH_POINTS], modes[RODEO_MAX_MODES][VARS];
        for (int32_t i = 0, at = 0; i < batch->faces; i++) {
            scheme_get(scheme, scheme->mesh->face[batch->face[i]].cell, modes);
            for (int p = 0; p < batch->times * batch->points; p++, at++)
                for (int v = 0; v < VARS; v++)
                    mean[v][at] = modes[0][v];
        }
        const rodeo_condition_batch points = for_condition(batch, batch->wall_nx, batch->wall_ny);
        condition_amend(conditions, batch->boundary, &points,
                        (const double *const[VARS])BY_VARIABLE(mean), ghost);
    }
    if (scheme->rings)
        rings_mirror(scheme, batch, ghost);
}

void scheme_classical_ghosts(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                             double *const ghost[VARS]) {
    const rodeo_condition_batch points = for_condition(batch, batch->nx, batch->ny);
    condition_ghost(scheme->physics->conditions, batch->boundary, &points, ghost);
    amend_ghosts(scheme, batch, ghost);
}

void scheme_distrust_treatments(struct scheme *scheme) { scheme->checks_ghosts = true; }

static bool is_near(double a, double b) { return a < STRAY * b && b < STRAY * a; }

static int replace_stray_ghosts(const struct scheme *scheme, const rodeo_boundary_batch *batch,
                                double *const ghost[VARS]) {
    const double gamma = scheme->problem->gamma;
    double classical[VARS][BATCH_POINTS];
    bool found = false;
    int replaced = 0;
    for (size_t i = 0; i < batch->count; i++) {
        const rodeo_gas inside = rodeo_gas_at(gamma, batch->inside, i, 1, 0);
        const rodeo_gas outside = rodeo_gas_at(gamma, (const double *const *)ghost, i, 1, 0);
        if (is_near(inside.rho, outside.rho) && is_near(inside.p, outside.p))
            continue;
        if (!found)
            scheme_classical_ghosts(scheme, batch, (double *const[VARS])BY_VARIABLE(classical));
        found = true;
        /* A jump that the condition itself makes, as at an inflow, is not the treatment's. */
        bool differs = false;
        for (int v = 0; v < VARS; v++) {
            differs |= ghost[v][i] != classical[v][i];
            ghost[v][i] = classical[v][i];
        }
        replaced += differs;
    }
    return replaced;
}

static const rodeo_boundary_ops *ops_of(const struct instance *plugin) {
    static const rodeo_boundary_ops none;
    return plugin ? plugin->plugin->ops : &none;
}

void propose_ghosts(const struct scheme *scheme, int32_t treated, const rodeo_boundary_batch *batch,
                    double *const ghost[VARS]) {
    const struct instance *plugin = scheme_treatment(scheme, treated);
    const rodeo_condition_batch points = for_condition(batch, batch->nx, batch->ny);
    if (plugin && ops_of(plugin)->ghost)
        ops_of(plugin)->ghost(plugin->self, batch, ghost);
    else
        condition_ghost(scheme->physics->conditions, batch->boundary, &points, ghost);
}

int settle_ghosts(const struct scheme *scheme, int32_t treated, const rodeo_boundary_batch *batch,
                  double *const ghost[VARS]) {
    const struct treatment *treatment = &scheme->treatments->of[treated];
    if (treatment->instance)
        constrain_ghosts(&treatment->services, batch, ghost);
    amend_ghosts(scheme, batch, ghost);
    return treatment->instance && scheme->checks_ghosts &&
                   scheme_treatment_allows_troubled(scheme, treated)
               ? replace_stray_ghosts(scheme, batch, ghost)
               : 0;
}

void amend_flux(const struct scheme *scheme, int32_t treated, const rodeo_boundary_batch *batch,
                double *const flux[VARS]) {
    const struct instance *plugin = scheme_treatment(scheme, treated);
    if (plugin && ops_of(plugin)->flux)
        ops_of(plugin)->flux(plugin->self, batch, flux);
}

/* An outflow without a pressure holds nothing against a force on the gas, unless that leaves faster
 * than sound. */
static const char *unheld_weight(const struct scheme *scheme, int32_t boundary,
                                 const double mean[VARS], const rodeo_wall_point *at) {
    if (scheme->mesh->boundary[boundary].condition != RODEO_OUTFLOW)
        return NULL;
    double data[VARS], source[VARS];
    condition_data(scheme->physics->conditions, boundary, 1, &at->x, &at->y, &(double){0},
                   (double *const[VARS])ROWS(data, 1));
    physics_source_at(scheme->physics, (double[]){at->x, at->y}, mean, source);
    const rodeo_gas gas = rodeo_gas_of(scheme->model.gamma, mean, at->nx, at->ny);
    const double push = hypot(source[RHO_U], source[RHO_V]) * mesh_facts(scheme->mesh)->h;
    return data[0] == 0 && push > LEAST_PUSH * gas.p &&
                   gas.normal < rodeo_sound_speed(scheme->model.gamma, gas)
               ? "a source pushes the gas, and an outflow without a pressure holds nothing against "
                 "that; give it \"p\""
               : NULL;
}

/* False, with the place, at the first of this rank's faces whose condition warns of its state. */
static bool suits_conditions(const struct scheme *scheme, struct error *warning) {
    const rodeo_mesh *mesh = scheme->mesh;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        if (face->cell >= mesh->owned)
            continue;
        const int32_t boundary = mesh->arc_boundary[face->first_arc];
        rodeo_wall_point at;
        double modes[RODEO_MAX_MODES][VARS];
        mesh->arc_point(mesh, face->first_arc, 0.5, &at);
        scheme_get(scheme, face->cell, modes);
        const char *reason =
            condition_warning(scheme->physics->conditions, boundary, modes[0], at.nx, at.ny);
        if (!reason)
            reason = unheld_weight(scheme, boundary, modes[0], &at);
        if (!reason)
            continue;
        const int finding = (int)strcspn(reason, ",;");
        return bad_input(warning, "boundaries.%s: %.*s at (%g, %g)%s",
                         mesh->boundary[boundary].name, finding, reason, at.x, at.y,
                         reason + finding);
    }
    return true;
}

bool scheme_suits_boundaries(const struct scheme *scheme, struct error *warning) {
    return ranks_agree(suits_conditions(scheme, warning), warning);
}
