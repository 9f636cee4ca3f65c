/* What to tell a user whose run has blown up. The last good solution, and the place where the step
 * failed, show which causes are likely; only their remedies are named. */
#include "dg/step.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "solve/run/integrator.h"
#include "solve/run/parts.h"

#include <inttypes.h>
#include <rodeo/gas.h>

/* A cell may hold a shock or a contact if its mean is this fast, or that of a neighbour has so many
 * times its pressure or density. */
#define SHOCK_MACH 0.9
#define PRESSURE_STEP 1.2
#define DENSITY_STEP 1.5
/* An instability makes a few such cells too, but not within the first steps. */
#define FEW_CELLS 12
#define FIRST_STEPS 20

static bool is_steep(const struct solver *solver, int32_t cell) {
    const double gamma = solver->problem->gamma;
    double mean[VARS];
    scheme_mean(solver->scheme, cell, false, mean);
    const rodeo_gas gas = rodeo_gas_of(gamma, mean, 1, 0);
    bool steep = hypot(gas.normal, gas.tangent) > SHOCK_MACH * rodeo_sound_speed(gamma, gas);
    for (int edge = 0; edge < 3; edge++) {
        const int32_t across = solver->mesh->neighbour[cell][edge];
        if (across < 0)
            continue;
        scheme_mean(solver->scheme, across / 3, false, mean);
        steep |= rodeo_pressure(gamma, mean) > PRESSURE_STEP * gas.p ||
                 mean[RHO] > DENSITY_STEP * gas.rho;
    }
    return steep;
}

static bool may_have_shocks(const struct solver *solver) {
    scheme_update_halo(solver->scheme);
    double steep = 0;
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++)
        steep += is_steep(solver, cell);
    return over_ranks(REDUCE_SUM, steep) > (stage_age(solver) < FIRST_STEPS ? 0 : FEW_CELLS);
}

/* A boundary that the failed cell touches, and whose treatment only chooses ghost states; or -1. */
static int32_t boundary_of_ghosts(const struct solver *solver) {
    const rodeo_mesh *mesh = solver->mesh;
    const int32_t cell = scheme_failed_cell(solver->scheme);
    int32_t found = -1;
    for (const rodeo_face *face = mesh->face; cell >= 0 && face < mesh->face + mesh->faces;
         face++) {
        if (!mesh->boundary[face->boundary].shaped ||
            scheme_merged_moments(solver->scheme, face->cell))
            continue;
        for (int i = 0; i < 9; i++)
            if (mesh->vertex[mesh->corner[cell][i / 3]] ==
                mesh->vertex[mesh->corner[face->cell][i % 3]])
                found = face->boundary;
    }
    return (int32_t)over_ranks(REDUCE_MAX, found);
}

static void advise(const struct solver *solver, struct error *error) {
    const struct problem *problem = solver->problem;
    const double usual = default_cfl(scheme_degree(solver->scheme));
    if (problem->cfl > usual) {
        error_append(error, "time.cfl is above its default of %.2g, so try a lower one", usual);
        return;
    }
    const int32_t boundary = boundary_of_ghosts(solver);
    const bool limited = solver->limiting && !problem->guarded;
    const bool shocks = !limited && scheme_degree(solver->scheme) > 0 && may_have_shocks(solver);
    if (shocks)
        error_append(error, "the flow has shocks or steep fronts, so try \"limiter\": \"%s\"",
                     solver->plan->march_limiter);
    if (boundary >= 0)
        error_append(error,
                     "%sit is at \"%s\", whose treatment \"%s\" may be unstable there, so try the "
                     "default one",
                     shocks ? ". And " : "", solver->mesh->boundary[boundary].name,
                     problem->treatment[boundary].name);
    if (shocks || boundary >= 0)
        return;
    error_append(error,
                 "the mesh may not resolve the flow there, so try a finer one or a lower degree");
    if (solver->physics.sources)
        error_append(error, "; or a lower time.cfl, if a source acts faster now than at the start");
}

bool blow_up(const struct solver *solver, struct error *error) {
    struct error cause = *error, doubt;
    if (!ranks_agree(scheme_plugins_go_on(solver->scheme, &cause), &cause))
        return failure(error, PLUGIN_FAILED " in step %" PRId64 ": %s", solver->clock.steps + 1,
                       cause.message);
    if (!ranks_agree(physics_is_sound(&solver->physics, &cause), &cause))
        return failure(error, BLEW_UP " in step %" PRId64 ": %s", solver->clock.steps + 1,
                       cause.message);
    error_set(error, RODEO_FAILED, BLEW_UP " in step %" PRId64 ", at time %g: %s; ",
              solver->clock.steps + 1, solver->clock.time, cause.message);
    advise(solver, error);
    if (!scheme_suits_boundaries(solver->scheme, &doubt))
        error_append(error, ". But see first to %s", doubt.message);
    return false;
}
