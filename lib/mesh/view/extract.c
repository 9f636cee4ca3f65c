/* One rank's part of a mesh. */
#include "mesh/motion/tracks.h"
#include "mesh/view/private.h"

#include <string.h>

/* The part's numbers for the whole's cells, nodes, vertices and faces; -1 where it lacks one. */
struct numbers {
    int32_t *cell, *node, *vertex, *face;
};

/* Replaces marks by consecutive numbers, and the rest by -1. Returns their count. */
static int32_t number_marked(int32_t *mark, int32_t length) {
    int32_t count = 0;
    for (int32_t i = 0; i < length; i++)
        mark[i] = mark[i] ? count++ : -1;
    return count;
}

static void choose_cells(rodeo_mesh *part, const rodeo_mesh *whole, const int32_t *owner,
                         int32_t rank, int32_t *number) {
    SCOPED bool *touched = allocate(whole->vertices, sizeof *touched);
    for (int32_t cell = 0; cell < whole->cells; cell++) {
        number[cell] = owner[cell] == rank ? part->cells++ : -1;
        for (int corner = 0; corner < 3 && owner[cell] == rank; corner++)
            touched[whole->vertex[whole->corner[cell][corner]]] = true;
    }
    part->owned = part->cells;
    for (int32_t cell = 0; cell < whole->cells; cell++)
        for (int corner = 0; corner < 3 && number[cell] < 0; corner++)
            if (touched[whole->vertex[whole->corner[cell][corner]]])
                number[cell] = part->cells++;
}

static void copy_nodes(rodeo_mesh *part, const rodeo_mesh *whole, const struct numbers *numbers) {
    for (int32_t cell = 0; cell < whole->cells; cell++)
        for (int corner = 0; corner < 3 && numbers->cell[cell] >= 0; corner++) {
            const int32_t node = whole->corner[cell][corner];
            numbers->node[node] = numbers->vertex[whole->vertex[node]] = 1;
        }
    part->nodes = number_marked(numbers->node, whole->nodes);
    part->vertices = number_marked(numbers->vertex, whole->vertices);
    double(*node)[2] = allocate(part->nodes, sizeof *node);
    int32_t *vertex = allocate(part->nodes, sizeof *vertex);
    for (int32_t i = 0; i < whole->nodes; i++)
        if (numbers->node[i] >= 0) {
            memcpy(node[numbers->node[i]], whole->node[i], sizeof *node);
            vertex[numbers->node[i]] = numbers->vertex[whole->vertex[i]];
        }
    part->node = (const double(*)[2])node;
    part->vertex = vertex;
}

static void copy_faces(struct mesh *part, const rodeo_mesh *whole, const struct numbers *numbers) {
    int32_t arcs = 0;
    for (int32_t i = 0; i < whole->faces; i++) {
        numbers->face[i] = numbers->cell[whole->face[i].cell] >= 0;
        arcs += numbers->face[i] * whole->face[i].arcs;
    }
    part->public.faces = number_marked(numbers->face, whole->faces);
    rodeo_face *faces = allocate(part->public.faces, sizeof *faces);
    int32_t *arc_boundary = allocate(arcs, sizeof *arc_boundary);
    NEW(part->arc, arcs);
    if (mesh_of(whole)->tracks)
        NEW(part->track_of, arcs);
    for (int32_t i = 0; i < whole->faces; i++) {
        if (numbers->face[i] < 0)
            continue;
        rodeo_face face = whole->face[i];
        memcpy(part->arc + part->arcs, mesh_of(whole)->arc + face.first_arc,
               face.arcs * sizeof *part->arc);
        memcpy(arc_boundary + part->arcs, whole->arc_boundary + face.first_arc,
               face.arcs * sizeof *arc_boundary);
        if (part->track_of)
            memcpy(part->track_of + part->arcs, mesh_of(whole)->track_of + face.first_arc,
                   face.arcs * sizeof *part->track_of);
        face.cell = numbers->cell[face.cell];
        face.previous = numbers->face[face.previous];
        face.next = numbers->face[face.next];
        face.first_arc = part->arcs;
        part->arcs += face.arcs;
        faces[numbers->face[i]] = face;
    }
    part->public.face = faces;
    part->public.arc_boundary = arc_boundary;
}

static int32_t renumber_neighbour(int32_t other, const struct numbers *numbers) {
    if (other < 0)
        return -1 - numbers->face[-1 - other];
    return numbers->cell[other / 3] < 0 ? RODEO_ABSENT : 3 * numbers->cell[other / 3] + other % 3;
}

static void copy_cells(rodeo_mesh *part, const rodeo_mesh *whole, const struct numbers *numbers) {
    int32_t *corner = allocate(3 * part->cells, sizeof *corner),
            *neighbour = allocate(3 * part->cells, sizeof *neighbour);
    int32_t *id = allocate(part->cells, sizeof *id);
    SCOPED int32_t *by_id = allocate(part->cells, sizeof *by_id);
    for (int32_t i = 0, count = 0; i < whole->cells; i++) {
        const int32_t cell = numbers->cell[i];
        if (cell < 0)
            continue;
        id[cell] = whole->id[i];
        by_id[count++] = cell;
        for (int edge = 0; edge < 3; edge++) {
            corner[3 * cell + edge] = numbers->node[whole->corner[i][edge]];
            neighbour[3 * cell + edge] = renumber_neighbour(whole->neighbour[i][edge], numbers);
        }
    }
    part->corner = (const int32_t(*)[3])corner;
    part->neighbour = (const int32_t(*)[3])neighbour;
    part->id = id;
    mesh_make_rings(part, by_id);
}

rodeo_mesh *mesh_extract(const rodeo_mesh *whole, const int32_t *owner, int32_t part) {
    struct mesh *mesh = mesh_create();
    mesh->facts = mesh_of(whole)->facts;
    mesh->periods = mesh_of(whole)->periods;
    mesh->walls = walls_share(mesh_of(whole)->walls);
    mesh->tolerance = mesh_of(whole)->tolerance;
    rodeo_boundary_info *boundary = allocate(whole->boundaries, sizeof *boundary);
    mesh->public.boundary = memcpy(boundary, whole->boundary, whole->boundaries * sizeof *boundary);
    mesh->public.boundaries = whole->boundaries;

    SCOPED_ARENA(arena);
    struct numbers numbers;
    KEEP(&arena, numbers.cell, whole->cells);
    KEEP(&arena, numbers.node, whole->nodes);
    KEEP(&arena, numbers.vertex, whole->vertices);
    KEEP(&arena, numbers.face, whole->faces);
    choose_cells(&mesh->public, whole, owner, part, numbers.cell);
    copy_nodes(&mesh->public, whole, &numbers);
    copy_faces(mesh, whole, &numbers);
    copy_cells(&mesh->public, whole, &numbers);
    mesh_share_tracks(mesh, mesh_of(whole));
    return &mesh->public;
}
