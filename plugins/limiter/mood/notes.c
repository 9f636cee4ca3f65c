/* The arrays in which detection looks up cells and their surroundings. */
#include "mood.h"

static const int32_t *ring_at(const rodeo_mesh *mesh, int32_t cell, int corner) {
    return mesh->ring_first + mesh->vertex[mesh->corner[cell][corner]];
}

/* In an order that is the same on every rank. `listed_for` is by cell: 1 + the latest cell whose
 * list has it. Returns the length, which is at most 3 more than the three rings have together. */
static int list_near(const struct mood *mood, int32_t cell, int32_t *listed_for, int32_t *near) {
    const rodeo_mesh *mesh = mood->mesh;
    const int32_t *place = mood->limiter->place;
    int count = 0;
    listed_for[cell] = cell + 1;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t across = mesh->neighbour[cell][edge], other = across < 0 ? cell : across / 3;
        near[count++] = place[other];
        listed_for[other] = cell + 1;
    }
    for (int c = 0; c < 3; c++)
        for (int32_t i = ring_at(mesh, cell, c)[0], end = ring_at(mesh, cell, c)[1]; i < end; i++) {
            const int32_t other = mesh->ring[i];
            near[count] = place[other];
            count += listed_for[other] != cell + 1;
            listed_for[other] = cell + 1;
        }
    while (count % 4)
        near[count++] = place[cell];
    return count;
}

static void describe(const struct mood *mood, int32_t cell) {
    const rodeo_mesh *mesh = mood->mesh;
    const int32_t *place = mood->limiter->place;
    struct note *note = &mood->note[place[cell]];
    struct shape *shape = &mood->shape[place[cell]];
    *note = (struct note){.cell = cell, .has_wall = wall_of(mood, cell)};
    cell_axes(mesh, cell, shape->axis);
    for (int k = 0; k < 3; k++) {
        const int32_t across = mesh->neighbour[cell][k];
        const int32_t vertex = mesh->vertex[mesh->corner[cell][k]];
        shape->beyond[k] = place[across < 0 ? cell : across / 3];
        note->facing[k] = shape->facing[k] = across < 0 ? NO_EDGE : across % 3;
        shape->first_ring[k] = mesh->ring_first[vertex] + vertex;
    }
}

static void list_rings(struct mood *mood) {
    const rodeo_mesh *mesh = mood->mesh;
    int32_t *ring = mood->ring = mood->host->allocate(
        mood->host, (size_t)mesh->ring_first[mesh->vertices] + mesh->vertices, sizeof *ring);
    for (int32_t vertex = 0; vertex < mesh->vertices; vertex++) {
        for (int32_t i = mesh->ring_first[vertex]; i < mesh->ring_first[vertex + 1]; i++) {
            const int32_t *node = mesh->corner[mesh->ring[i]];
            const int corner = mesh->vertex[node[0]] == vertex   ? 0
                               : mesh->vertex[node[1]] == vertex ? 1
                                                                 : 2;
            *ring++ = 3 * mood->limiter->place[mesh->ring[i]] + corner;
        }
        *ring++ = -1;
    }
}

static void list_all_near(struct mood *mood, int32_t places) {
    const rodeo_mesh *mesh = mood->mesh;
    size_t room = 0;
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        for (int c = 0; c < 3; c++)
            room += 1 + ring_at(mesh, cell, c)[1] - ring_at(mesh, cell, c)[0];
    mood->near = mood->host->allocate(mood->host, room, sizeof *mood->near);
    int32_t *listed_for = mood->host->allocate(mood->host, mesh->cells, sizeof *listed_for);
    for (struct note *note = mood->note; note < mood->note + places; note++) {
        int32_t *near = mood->near + 4 * (size_t)note->first_near;
        const bool owned = note->cell >= 0 && note->cell < mesh->owned;
        note[1].first_near =
            note->first_near + (owned ? list_near(mood, note->cell, listed_for, near) / 4 : 0);
    }
}

void notes_create(struct mood *mood) {
    const rodeo_host *host = mood->host;
    const int32_t places = mood->limiter->blocks * mood->limiter->width;
    mood->findings = host->allocate(host, mood->limiter->blocks, sizeof *mood->findings);
    mood->note = host->allocate(host, places + 1, sizeof *mood->note);
    mood->shape = host->allocate(host, places, sizeof *mood->shape);
    mood->mean = host->allocate(host, places, sizeof *mood->mean);
    mood->shocks = host->allocate(host, places, sizeof *mood->shocks);
    mood->range = host->allocate(host, places, sizeof *mood->range);
    mood->corners = host->allocate(host, places, sizeof *mood->corners);
    for (int32_t place = 0; place < places; place++)
        mood->note[place].cell = -1;
    for (int32_t cell = 0; cell < mood->mesh->cells; cell++)
        describe(mood, cell);
    list_rings(mood);
    list_all_near(mood, places);
}
