/* Sets the conditions and sources up, and checks them against the mesh. */
#include "dg/physics/parts.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

struct instance *physics_add(struct physics *physics, const struct factory *factory,
                             struct error *error) {
    struct instance *instance =
        ADOPT(&physics->arena, instance_free, instance_create(factory, error));
    return physics->instance[physics->instances++] = instance;
}

bool physics_create(struct physics *physics, struct problem *problem, struct error *error) {
    KEEP(&physics->arena, physics->instance,
         problem->mesh.boundaries + problem->mesh.bodies + problem->source_terms);
    KEEP(&physics->arena, physics->source_fault, 1);
    if (!conditions_create(physics, problem, error) || !bodies_create(physics, problem, error))
        return false;
    boundary_layer_set_sizes(problem);
    return sources_create(physics, problem, error);
}

/* The radius is y, so nothing may lie below the axis or repeat along y. */
static bool suits_the_axis(const rodeo_mesh *mesh, struct error *error) {
    const struct mesh_facts *facts = mesh_facts(mesh);
    const double tolerance = axis_tolerance(mesh);
    if (facts->min[1] < -tolerance)
        return bad_input(error,
                         "axisymmetric: the fluid reaches down to y = %g, but y is the radius; "
                         "mesh only the half with y >= 0",
                         facts->min[1]);
    for (int32_t side = 0; side < 3 * mesh->owned; side++) {
        const int32_t across = mesh->neighbour[side / 3][side % 3];
        if (across >= 0 && fabs(edge_start(mesh, side / 3, side % 3)[1] -
                                edge_end(mesh, across / 3, across % 3)[1]) > 1e3 * tolerance)
            return bad_input(error, "axisymmetric: a periodic pair joins different radii; only a "
                                    "pair along x can be periodic");
    }
    return true;
}

bool physics_place(struct physics *physics, const struct problem *problem, const rodeo_mesh *mesh,
                   struct error *error) {
    boundary_layer_warn(problem, mesh);
    return conditions_place(physics->conditions, mesh, error) &&
           (!problem->axisymmetric || ranks_agree(suits_the_axis(mesh, error), error));
}

void physics_free(struct physics *physics) { arena_free(&physics->arena); }

bool physics_is_sound(const struct physics *physics, struct error *error) {
    if (physics->source_fault->status != RODEO_OK) {
        *error = *physics->source_fault;
        return false;
    }
    for (size_t i = 0; i < physics->instances; i++)
        if (!instance_is_sound(physics->instance[i], error))
            return false;
    return true;
}
