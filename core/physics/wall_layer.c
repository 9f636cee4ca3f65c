#include "physics/wall_layer.h"

#include "base/log.h"
#include "base/memory.h"
#include "mesh/edges.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "physics/initial.h"

#include <rodeo/gas.h>

/* The layer is some five times L / sqrt(Re) thick. Cells of this many times that for each of their
 * degree + 1 points give the cylinders of docs/viscosity.md their published drag. */
#define SIZE_PER_POINT 0.35
/* At this many times that size, the whole layer near the nose lies within one cell. */
#define TOO_COARSE 3

static double needed_size(const struct case_spec *spec, double mass_flux, double length) {
    return SIZE_PER_POINT * (spec->degree + 1) * sqrt(length * spec->viscosity.mu / mass_flux);
}

static double stream_mass_flux(const struct case_spec *spec) {
    const rodeo_free_stream *stream = spec->free_stream;
    return stream ? stream->rho * hypot(stream->u, stream->v) : 0;
}

void wall_layer_set_sizes(struct case_spec *spec) {
    for (int32_t b = 0; b < spec->mesh.boundaries; b++) {
        struct boundary_spec *boundary = &spec->mesh.boundary[b];
        if (boundary->condition == RODEO_NO_SLIP_WALL && boundary->shape &&
            stream_mass_flux(spec) > 0)
            boundary->layer_size =
                needed_size(spec, stream_mass_flux(spec), spec->free_stream->length);
        if (spec->mesh.near_auto && boundary->size == 0)
            boundary->size = boundary->layer_size;
    }
}

static double initial_mass_flux(const struct case_spec *spec, const rodeo_mesh *mesh) {
    double most = 0;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        double state[4];
        initial_at_center(spec, mesh, cell, state);
        most = fmax(most, hypot(state[1], state[2]));
    }
    ranks_reduce(REDUCE_MAX, &most, 1);
    return most;
}

void wall_layer_doubt(const struct case_spec *spec, const rodeo_mesh *mesh) {
    if (spec->viscosity.mu == 0 || spec->adapt.by_goal)
        return;
    struct {
        double length, area; /* of its faces, and of their cells */
    } *wall = allocate(mesh->boundaries, sizeof *wall);
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        if (face->cell >= mesh->owned)
            continue;
        wall[face->boundary].length += edge_length(mesh, face->cell, face->edge);
        wall[face->boundary].area += mesh_cell_area(mesh, face->cell);
    }
    ranks_reduce(REDUCE_SUM, (double *)wall, 2 * (size_t)mesh->boundaries);
    const bool streams = stream_mass_flux(spec) > 0;
    const double mass_flux = streams ? stream_mass_flux(spec) : initial_mass_flux(spec, mesh);
    for (int32_t b = 0; b < mesh->boundaries; b++) {
        const double needed =
            needed_size(spec, mass_flux, streams ? spec->free_stream->length : wall[b].length / 2);
        const double thickness = 2 * wall[b].area / wall[b].length;
        if (mesh->boundary[b].condition == RODEO_NO_SLIP_WALL && thickness > TOO_COARSE * needed)
            log_warning(
                "boundaries.%s: its cells are %.2g thick, but its viscous layer needs about "
                "%.2g, so the friction will be wrong; %s %.2g there, or raise the degree",
                mesh->boundary[b].name, thickness, needed,
                mesh->boundary[b].shaped ? "give it the \"size\"" : "make mesh.size", needed);
    }
    free(wall);
}
