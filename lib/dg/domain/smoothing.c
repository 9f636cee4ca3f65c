/* Means between cells and their vertices, which smooth a field when they take turns. */
#include "dg/domain.h"

#include "base/memory.h"

#include <string.h>

static size_t pack_value(void *values, int32_t cell, void *record) {
    memcpy(record, (double *)values + cell, sizeof(double));
    return sizeof(double);
}

static void unpack_value(void *values, int32_t cell, const void *record, size_t length) {
    memcpy((double *)values + cell, record, length);
}

void domain_means_at_vertices(const struct domain *domain, const double *of_cell,
                              double *at_vertex) {
    const rodeo_mesh *mesh = domain->mesh;
    SCOPED double *all = allocate(mesh->cells, sizeof *all);
    memcpy(all, of_cell, mesh->owned * sizeof *all);
    halo_finish(domain->halo);
    halo_start(domain->halo, &(struct halo_records){all, sizeof *all, pack_value, unpack_value});
    halo_finish(domain->halo);
    for (int32_t vertex = 0; vertex < mesh->vertices; vertex++) {
        const int32_t first = mesh->ring_first[vertex], end = mesh->ring_first[vertex + 1];
        at_vertex[vertex] = 0;
        for (int32_t i = first; i < end; i++)
            at_vertex[vertex] += all[mesh->ring[i]] / (end - first);
    }
}

void domain_means_in_cells(const struct domain *domain, const double *at_vertex, double *of_cell) {
    const rodeo_mesh *mesh = domain->mesh;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        of_cell[cell] = 0;
        for (int corner = 0; corner < 3; corner++)
            of_cell[cell] += at_vertex[mesh->vertex[mesh->corner[cell][corner]]] / 3;
    }
}
