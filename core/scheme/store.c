#include "scheme/store.h"

#include "base/isa.h"

#include <rodeo/gas.h>
#include <rodeo/simd.h>
#include <string.h>

struct store *store_create(int32_t cells, struct blocks blocks, int divisions, double gamma) {
    struct store *store = allocate(1, sizeof *store);
    *store = (struct store){divisions, divisions * divisions, .gamma = gamma, .blocks = blocks,
                            .isa = isa_chosen()};
    NEW(store->held, cells);
    NEW(store->in_block, blocks.count);
    NEW(store->is_replaced, cells);
    return store;
}

struct held *held_take(struct store *store) {
    struct held *held = store->spare;
    if (!held)
        return allocate(1, held_bytes(store));
    store->spare = held->next;
    return held;
}

void held_give_back(struct store *store, struct held *held) {
    if (!held)
        return;
    held->next = store->spare;
    store->spare = held;
}

/* The square of a wave's speed takes one root, where the speed would take two. */
RODEO_INLINE void measure(double gamma, int subcells, struct held *held) {
    double square = 0, density = INFINITY, pressure = INFINITY;
#pragma omp simd reduction(max : square) reduction(min : density, pressure)
    for (int s = 0; s < subcells; s++) {
        const double *u = held->state[s];
        const double volume = 1 / u[0], motion = volume * (u[1] * u[1] + u[2] * u[2]);
        const double p = RODEO_PRESSURE(gamma, u[3] - 0.5 * motion);
        const double wave = volume * (motion + gamma * p + 2 * sqrt(motion * gamma * p));
        square = wave > square ? wave : square;
        density = u[0] < density ? u[0] : density;
        pressure = p < pressure ? p : pressure;
    }
    held->speed = sqrt(square);
    held->density = density;
    held->pressure = pressure;
}
RODEO_VARIANTS(measure, (double gamma, int subcells, struct held *held), (gamma, subcells, held));

void held_measure(const struct store *store, struct held *held) {
    measure_variants[store->isa](store->gamma, store->subcells, held);
}

/* Returns what the cell held before. */
static struct held *exchange(struct store *store, int32_t cell, struct held *held) {
    struct list *holders = &store->holders;
    struct held *old = store->held[cell];
    if (held) {
        held->place = old ? old->place : holders->count;
        if (!old)
            list_add(holders, cell);
    } else if (old) {
        const int32_t last = holders->item[--holders->count];
        holders->item[old->place] = last;
        store->held[last]->place = old->place;
    }
    if (!held != !old)
        store->in_block[store->blocks.slot_of[cell] / store->blocks.width] += held ? 1 : -1;
    store->held[cell] = held;
    return old;
}

void store_put(struct store *store, int32_t cell, struct held *held) {
    if (!held && !store->held[cell])
        return;
    struct held *old = exchange(store, cell, held);
    if (store->is_replaced[cell]) {
        held_give_back(store, old);
        return;
    }
    store->is_replaced[cell] = true;
    if (store->replacements == store->most_replacements)
        GROW(store->replaced, store->most_replacements++);
    store->replaced[store->replacements++] = (struct replaced){cell, old};
}

void store_mark(struct store *store) {
    for (int32_t i = 0; i < store->replacements; i++) {
        store->is_replaced[store->replaced[i].cell] = false;
        held_give_back(store, store->replaced[i].old);
    }
    store->replacements = 0;
}

void store_go_back(struct store *store) {
    for (int32_t i = 0; i < store->replacements; i++) {
        struct replaced *entry = &store->replaced[i];
        entry->old = exchange(store, entry->cell, entry->old);
    }
    store_mark(store);
}

void store_free(struct store *store) {
    if (!store)
        return;
    store_mark(store);
    for (int32_t i = 0; i < store->holders.count; i++)
        free(store->held[store->holders.item[i]]);
    while (store->spare)
        free(held_take(store));
    free(store->replaced);
    free(store->holders.item);
    free(store->held);
    free(store->in_block);
    free(store->is_replaced);
    free(store);
}

void store_copy(struct store *store, int32_t cell, const double (*subcells)[4]) {
    struct held *held = NULL;
    if (subcells) {
        held = held_take(store);
        memcpy(held->state, subcells, store->subcells * sizeof *subcells);
        held_measure(store, held);
    }
    store_put(store, cell, held);
}
