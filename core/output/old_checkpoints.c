/* Checkpoints from before they held their meshes. A restart builds the mesh again, by the rules of
 * the release that wrote them. Those of the second release hold the outlines of their cells, for a
 * start on another mesh. docs/restart.md describes both. */
#include "output/state.h"

#include <endian.h>
#include <string.h>

#define CELLS_PER_STATE 65536
#define NUMBER_BYTES 8
#define TRIANGLE_BYTES (6 * NUMBER_BYTES)

/* The first release recorded no rules. It dropped no stiff cells, mended no point files, and let a
 * script's settings and the user's option files change gmsh's mesh. */
void old_rules_adopt(const rodeo_snapshot *snapshot, struct mesh_spec *spec) {
    const double edition = number_in(snapshot, "mesh.", "edition");
    spec->for_old_checkpoint = true;
    spec->first_reading = isnan(edition) || number_in(snapshot, "mesh.", "first_reading") == 1;
    for (struct boundary_spec *own = spec->boundary; own < spec->boundary + spec->boundaries;
         own++) {
        own->trimmed &= !isnan(edition);
        if (!own->shape)
            continue;
        own->shape->edition = edition >= 1;
        if (!own->shape->trailing_edge_given) /* neither release closed one */
            own->shape->trailing_edge = TRAILING_EDGE_OPEN;
    }
}

static double take_number(struct old_cells *cells) {
    uint64_t bits = 0;
    double value = 0;
    memcpy(&bits, cells->at, sizeof bits);
    cells->at += NUMBER_BYTES;
    bits = le64toh(bits);
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool take_triangle(struct old_cells *cells, vec corner[3]) {
    bool finite = true;
    for (int i = 0; i < 6; i++) {
        corner[i / 2][i % 2] = take_number(cells);
        finite &= fabs(corner[i / 2][i % 2]) < 1e150;
    }
    return finite;
}

bool old_cells_next(struct old_cells *cells, struct donor *cell, struct gap_triangle **gap) {
    if (cell->id % CELLS_PER_STATE == 0) {
        const rodeo_named_bytes *state =
            numbered_state_in(cells->snapshot, OLD_CELLS_STATE, cell->id / CELLS_PER_STATE);
        if (!state)
            return false;
        cells->at = state->bytes;
        cells->end = cells->at + state->length;
    }
    const double room = (double)(cells->end - cells->at - NUMBER_BYTES) / TRIANGLE_BYTES - 1;
    const double count = room >= 0 ? take_number(cells) : -1;
    if (!(count >= 0 && count <= room))
        return false;
    NEW(*gap, cell->gap_triangles = (int32_t)count);
    bool sound = take_triangle(cells, cell->corner) &&
                 cross(cell->corner[1] - cell->corner[0], cell->corner[2] - cell->corner[0]) > 0;
    for (int32_t i = 0; sound && i < cell->gap_triangles; i++)
        sound = take_triangle(cells, (*gap)[i].corner);
    return sound;
}
