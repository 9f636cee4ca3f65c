/* How the rates depend on the solution by way of the shock stress's viscosity. That is a product of
 * three: the rates' slopes by the viscosity, the smoothing, and the raw viscosity's slopes. */
#include "dg/limiting/state.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

struct viscous_coupling {
    const struct limiting *limiting;
    size_t size; /* of a cell's part of a vector */
    double *raw; /* [owned cell][corner][size], of the viscosity at that corner */
    struct stress_slope *stress;
    int32_t count;
};

struct viscous_coupling *viscous_coupling_create(struct arena *arena,
                                                 const struct limiting *limiting) {
    const double *held = limiting ? limiting_held_viscosity(limiting) : NULL;
    if (!held || limiting_changed_cells(limiting) == 0)
        return NULL;
    struct viscous_coupling *coupling = KEEP(arena, coupling, 1);
    *coupling =
        (struct viscous_coupling){limiting, .size = VARS * (size_t)limiting->element->modes};
    KEEP(arena, coupling->raw, 3 * coupling->size * limiting->mesh->owned);
    compression_slopes(limiting, instance_ability(limiting->plugin, RODEO_VISCOSITY_ABILITY),
                       coupling->raw);
    coupling->stress = shock_stress_slopes(arena, limiting->scheme, held, &coupling->count);
    return coupling;
}

static double ring_size(const rodeo_mesh *mesh, int32_t vertex) {
    return mesh->ring_first[vertex + 1] - mesh->ring_first[vertex];
}

void viscous_coupling_add_transposed(const struct viscous_coupling *coupling, double factor,
                                     const double *in, double *out) {
    const rodeo_mesh *mesh = coupling->limiting->mesh;
    const size_t size = coupling->size, corners = 3 * (size_t)mesh_facts(mesh)->cells;
    SCOPED double *by_corner = allocate(corners + mesh->vertices, sizeof *by_corner);
    double *by_vertex = by_corner + corners;
    for (const struct stress_slope *slope = coupling->stress;
         slope < coupling->stress + coupling->count; slope++)
        for (size_t i = 0; i < size; i++)
            by_corner[3 * mesh->id[slope->holder] + slope->corner] +=
                slope->rate[i] * in[slope->cell * size + i];
    ranks_reduce(REDUCE_SUM, by_corner, corners);
    /* The smoothing is symmetric if each vertex is weighted by its number of cells. */
    for (int32_t i = 0; i < 3 * mesh->cells; i++) {
        const int32_t vertex = mesh->vertex[mesh->corner[i / 3][i % 3]];
        by_vertex[vertex] += by_corner[3 * mesh->id[i / 3] + i % 3] / ring_size(mesh, vertex);
    }
    compression_smooth(coupling->limiting, by_vertex);
    for (int32_t k = 0; k < 3 * mesh->owned; k++) {
        const int32_t vertex = mesh->vertex[mesh->corner[k / 3][k % 3]];
        const double amount = factor * ring_size(mesh, vertex) * by_vertex[vertex];
        for (size_t i = 0; amount != 0 && i < size; i++)
            out[k / 3 * size + i] += amount * coupling->raw[k * size + i];
    }
}
