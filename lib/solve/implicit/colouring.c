/* Colours the cells so that no stencil holds a colour twice. Each colour costs as many residuals as
 * a cell has unknowns, so a few less are worth having. The method is a tabu search over partial
 * colourings (Bloechliger and Zufferey, 2008, Comput. Oper. Res. 35): a cell takes the colour that
 * fewest of its rivals have, and those must choose again. If that goes on too long, there is one
 * colour more. */
#include "solve/implicit/parts.h"

#include <string.h>

/* Choices for each cell and number of colours. So many cost about as much as ten residuals. */
#define PATIENCE 3
/* A cell shuns the colour that it has just lost, as much as if so many rivals had it. */
#define TABU 2

struct search {
    const int32_t *first, *rival; /* by id, and one more: the cells that share a stencil with it */
    int32_t *colour, *lost;
    uint32_t chance;
};

static int choose_colour(struct search *search, int32_t id, int colours) {
    int rivals[colours];
    memset(rivals, 0, sizeof rivals);
    for (int32_t i = search->first[id]; i < search->first[id + 1]; i++)
        if (search->colour[search->rival[i]] >= 0)
            rivals[search->colour[search->rival[i]]]++;
    int best = 0;
    if (search->lost[id] >= 0) {
        search->chance = search->chance * 1664525 + 1013904223;
        rivals[search->lost[id]] += TABU;
        rivals[(search->chance >> 8) % colours] -= search->chance >> 30 == 0;
        best = (int)((search->chance >> 16) % colours);
    }
    for (int i = 0, from = best; i < colours; i++)
        best = rivals[(from + i) % colours] < rivals[best] ? (from + i) % colours : best;
    return best;
}

static void search_colours(struct jacobian *jacobian, const int32_t *first, const int32_t *rival) {
    const int32_t total = jacobian->total;
    SCOPED int32_t *queue = allocate(2 * (size_t)total, sizeof *queue);
    struct search search = {first, rival, jacobian->colour, queue + total, 0};
    for (int32_t id = 0; id < total; id++)
        search.colour[queue[id] = id] = search.lost[id] = -1;
    for (int64_t next = 0, end = total; next < end; next++) {
        jacobian->colours += next > 0 && next % (PATIENCE * (int64_t)total) == 0;
        const int32_t id = queue[next % total];
        const int colour = choose_colour(&search, id, jacobian->colours);
        for (int32_t i = first[id]; i < first[id + 1]; i++)
            if (search.colour[rival[i]] == colour) {
                search.colour[queue[end++ % total] = rival[i]] = -1;
                search.lost[rival[i]] = colour;
            }
        search.colour[id] = colour;
    }
}

/* `stencils` holds for each cell a count and so many ids. */
static void colour_all(struct jacobian *jacobian, const int32_t *stencils, size_t length) {
    SCOPED int32_t *first = allocate(jacobian->total + 2, sizeof *first);
    for (size_t at = 0; at < length; at += stencils[at] + 1) {
        jacobian->colours = stencils[at] > jacobian->colours ? stencils[at] : jacobian->colours;
        for (int32_t i = 1; i <= stencils[at]; i++)
            first[stencils[at + i] + 2] += stencils[at] - 1;
    }
    for (int32_t id = 0; id < jacobian->total; id++)
        first[id + 2] += first[id + 1];
    SCOPED int32_t *rival = allocate(first[jacobian->total + 1], sizeof *rival);
    for (size_t at = 0; at < length; at += stencils[at] + 1)
        for (int32_t i = 1; i <= stencils[at]; i++)
            for (int32_t j = 1; j <= stencils[at]; j++)
                if (i != j)
                    rival[first[stencils[at + i] + 1]++] = stencils[at + j];
    search_colours(jacobian, first, rival);
}

void jacobian_colour(struct jacobian *jacobian) {
    struct list own = {0};
    for (int32_t cell = 0; cell < jacobian->mesh->owned; cell++) {
        list_add(&own, jacobian->first[cell + 1] - jacobian->first[cell]);
        for (int32_t block = jacobian->first[cell]; block < jacobian->first[cell + 1]; block++)
            list_add(&own, jacobian->mesh->id[jacobian->block[block].cell]);
    }
    size_t bytes = 0;
    SCOPED int32_t *all = ranks_gather(own.item, own.count * sizeof *own.item, &bytes);
    free(own.item);
    if (all)
        colour_all(jacobian, all, bytes / sizeof *all);
    ranks_broadcast(&jacobian->colours, sizeof jacobian->colours, 0);
    ranks_broadcast(jacobian->colour, jacobian->total * sizeof *jacobian->colour, 0);
}
