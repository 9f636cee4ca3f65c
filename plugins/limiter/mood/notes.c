/* The arrays in which detection looks up cells and their surroundings. */
#include "mood.h"

static const int32_t *ring_at(const rodeo_mesh *mesh, int32_t cell, int corner) {
    return mesh->ring_first + mesh->vertex[mesh->corner[cell][corner]];
}

/* In an order that is the same on every rank. `listed_for` is by cell: 1 + the latest cell whose
 * list has it. Returns the length, which is at most 3 more than the three rings have together. */
static int list_near(const struct mood *mood, struct note *note, int32_t *listed_for,
                     int32_t *near) {
    const rodeo_mesh *mesh = mood->mesh;
    const int32_t cell = note->cell, *place = mood->limiter->place;
    int count = 0;
    listed_for[cell] = cell + 1;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t across = mesh->neighbour[cell][edge], other = across < 0 ? cell : across / 3;
        note->facing[edge] = across < 0 ? 3 : across % 3;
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

void notes_create(struct mood *mood) {
    const rodeo_host *host = mood->host;
    const rodeo_mesh *mesh = mood->mesh;
    const int32_t places = mood->limiter->places;
    mood->note = host->allocate(host, places + 1, sizeof *mood->note);
    mood->mean = host->allocate(host, places, sizeof *mood->mean);
    mood->findings = host->allocate(host, places, sizeof *mood->findings);
    mood->range = host->allocate(host, places, sizeof *mood->range);
    mood->corners = host->allocate(host, places, sizeof *mood->corners);
    for (int32_t place = 0; place < places; place++)
        mood->note[place].cell = -1;
    size_t room = 0;
    for (int32_t cell = 0; cell < mesh->cells; cell++) {
        mood->note[mood->limiter->place[cell]] =
            (struct note){.cell = cell, .has_wall = wall_of(mood, cell)};
        for (int c = 0; cell < mesh->owned && c < 3; c++)
            room += 1 + ring_at(mesh, cell, c)[1] - ring_at(mesh, cell, c)[0];
    }
    mood->near = host->allocate(host, room, sizeof *mood->near);
    int32_t *listed_for = host->allocate(host, mesh->cells, sizeof *listed_for);
    for (struct note *note = mood->note; note < mood->note + places; note++) {
        note[1].first_near = note->first_near;
        if (note->cell >= 0 && note->cell < mesh->owned)
            note[1].first_near +=
                list_near(mood, note, listed_for, mood->near + 4 * (size_t)note->first_near) / 4;
    }
}
