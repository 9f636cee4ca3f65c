/* A steady run's running averages, as a checkpoint holds them: four little-endian doubles for each
 * cell, in the order of the ids. */
#include "mesh/mesh.h"
#include "output/state.h"

#include <endian.h>
#include <math.h>
#include <string.h>

struct average {
    int64_t id;
    uint64_t bits[4];
};

void *averages_pack(const struct simulation *simulation, size_t *length) {
    const rodeo_mesh *mesh = simulation->mesh;
    struct average *own = allocate(mesh->owned, sizeof *own);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        double value[4];
        scheme_get_average(simulation->scheme, cell, value);
        own[cell].id = mesh->id[cell];
        memcpy(own[cell].bits, value, sizeof value);
    }
    size_t gathered = 0;
    struct average *all = ranks_gather(own, mesh->owned * sizeof *own, &gathered);
    const size_t cells = all ? gathered / sizeof *all : 0;
    uint64_t(*packed)[4] = allocate(cells, sizeof *packed);
    for (size_t i = 0; i < cells; i++)
        for (int v = 0; v < 4; v++)
            packed[all[i].id][v] = htole64(all[i].bits[v]);
    free(own);
    free(all);
    *length = cells * sizeof *packed;
    return packed;
}

bool averages_unpack(const struct simulation *simulation, const rodeo_named_bytes *packed) {
    const rodeo_mesh *mesh = simulation->mesh;
    uint64_t bits[4];
    if (!packed || packed->length != mesh_facts(mesh)->cells * sizeof bits)
        return false;
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        double value[4];
        memcpy(bits, (const char *)packed->bytes + mesh->id[cell] * sizeof bits, sizeof bits);
        for (int v = 0; v < 4; v++)
            bits[v] = le64toh(bits[v]);
        memcpy(value, bits, sizeof value);
        if (!isfinite(value[0] + value[1] + value[2] + value[3]))
            return false;
        scheme_put_average(simulation->scheme, cell, value);
    }
    return true;
}
