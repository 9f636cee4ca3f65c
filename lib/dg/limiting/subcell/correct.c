/* The end of a round, when all its fluxes are on record. The untroubled neighbours of troubled
 * cells take the changes of those fluxes, and are examined again. */
#include "dg/limiting/subcell/state.h"

/* Untroubled cells, each with the troubled one that corrects it, and its place among that one's
 * neighbours. */
struct corrections {
    int count;
    int32_t cell[TASK_CELLS * MAX_NEIGHBOURS];
    struct troubled_cell *troubled[TASK_CELLS * MAX_NEIGHBOURS];
    unsigned char place[TASK_CELLS * MAX_NEIGHBOURS];
};

/* An untroubled cell's neighbour, if it is troubled and has just changed the flux between them. */
static const struct troubled_cell *changer(const struct subcell_limiter *limiter,
                                           const struct neighbour *neighbour) {
    const struct troubled_cell *troubled = troubled_at(&limiter->rounds, neighbour->cell);
    const bool was_due = troubled && troubled->round == limiter->rounds.round;
    return was_due && troubled->flux_changed >> neighbour->opposite & 1 ? troubled : NULL;
}

/* A cell whose fluxes several troubled ones have changed is left to the first of them. */
static void add_neighbours(const struct subcell_limiter *limiter, struct troubled_cell *troubled,
                           struct corrections *list) {
    const struct neighbour *neighbour = neighbours_of(limiter, troubled->cell);
    for (unsigned left = troubled->flux_changed; left; left &= left - 1) {
        const int p = __builtin_ctz(left);
        const struct neighbour *theirs = neighbours_of(limiter, neighbour[p].cell);
        prefetch(&limiter->interfaces.interface[neighbour[p].interface], sizeof(struct interface));
        int first = 0;
        while (first < neighbour[p].opposite && !changer(limiter, &theirs[first]))
            first++;
        if (first < neighbour[p].opposite)
            continue;
        list->cell[list->count] = neighbour[p].cell;
        list->troubled[list->count] = troubled;
        list->place[list->count++] = p;
    }
}

static void correct(const struct subcell_limiter *limiter, int32_t cell, double (*modes)[VARS]) {
    scheme_get_candidate(limiter->scheme, cell, modes);
    for (int32_t p = limiter->first_neighbour[cell]; p < limiter->first_neighbour[cell + 1]; p++) {
        const struct neighbour *neighbour = &limiter->neighbour[p];
        const struct troubled_cell *troubled = changer(limiter, neighbour);
        if (troubled)
            scheme_add_flux(limiter->scheme, neighbour->interface, neighbour->side,
                            change_at(limiter, troubled, neighbour->opposite), modes);
    }
    scheme_set_candidate(limiter->scheme, cell, modes);
}

void correct_neighbours(const struct subcell_limiter *limiter, const int32_t *due, int count) {
    struct corrections list;
    list.count = 0;
    for (int i = 0; i < count; i++) {
        const struct troubled_cell *troubled = &limiter->rounds.troubled[due[i]];
        const struct neighbour *neighbour = neighbours_of(limiter, troubled->cell);
        for (unsigned left = troubled->flux_changed; left; left &= left - 1)
            prefetch(neighbours_of(limiter, neighbour[__builtin_ctz(left)].cell),
                     4 * sizeof *neighbour);
    }
    for (int i = 0; i < count; i++) {
        struct troubled_cell *troubled = &limiter->rounds.troubled[due[i]];
        if (needs_balance(limiter, troubled->cell) && troubled->active && !troubled->fails) {
            double modes[RODEO_MAX_MODES][VARS];
            scheme_get_candidate(limiter->scheme, troubled->cell, modes);
            troubled->fails = !ring_balance(limiter, troubled, modes);
            set_result(limiter, troubled, modes);
        }
        add_neighbours(limiter, troubled, &list);
    }
    for (int first = 0; first < list.count; first += RODEO_LANES) {
        const int lanes = list.count - first < RODEO_LANES ? list.count - first : RODEO_LANES;
        _Alignas(64) double modes[RODEO_LANES][RODEO_MAX_MODES][VARS];
        for (int i = first; i < first + lanes; i++) {
            if (i + 1 < list.count)
                prefetch_candidate(limiter->shared, list.cell[i + 1], list.cell[i]);
            correct(limiter, list.cell[i], modes[i - first]);
        }
        const unsigned flags = examine_cells(limiter->shared, lanes, list.cell + first, modes);
        for (int i = 0; i < lanes; i++)
            list.troubled[first + i]->newly_troubled |= (flags >> i & 1) << list.place[first + i];
    }
}
