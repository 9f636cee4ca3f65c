#include "scheme/store.h"

#include <rodeo/gas.h>
#include <string.h>

struct store *store_create(int32_t cells, int divisions, double gamma) {
    struct store *store = allocate(1, sizeof *store);
    *store = (struct store){divisions, divisions * divisions, .gamma = gamma};
    NEW(store->held, cells);
    NEW(store->is_replaced, cells);
    return store;
}

struct held *held_new(const struct store *store) {
    return reallocate(NULL, 1, sizeof(struct held) + store->subcells * sizeof(double[4]));
}

void held_measure(const struct store *store, struct held *held) {
    const double gamma = store->gamma;
    const int subcells = store->subcells;
    double speed = 0, density = INFINITY, pressure = INFINITY;
#pragma omp simd reduction(max : speed) reduction(min : density, pressure)
    for (int s = 0; s < subcells; s++) {
        const double *u = held->state[s];
        const double volume = 1 / u[0], square = u[1] * u[1] + u[2] * u[2];
        const double p = RODEO_PRESSURE(gamma, u[3] - 0.5 * volume * square);
        const double wave = volume * sqrt(square) + sqrt(gamma * p * volume);
        speed = wave > speed ? wave : speed;
        density = u[0] < density ? u[0] : density;
        pressure = p < pressure ? p : pressure;
    }
    held->speed = speed;
    held->density = density;
    held->pressure = pressure;
}

/* Returns what the cell held before. */
static struct held *exchange(struct store *store, int32_t cell, struct held *held) {
    struct list *holders = &store->holders;
    struct held *old = store->held[cell];
    if (old) {
        const int32_t last = holders->item[--holders->count];
        holders->item[old->place] = last;
        store->held[last]->place = old->place;
    }
    if (held) {
        held->place = holders->count;
        list_add(holders, cell);
    }
    store->held[cell] = held;
    return old;
}

void store_put(struct store *store, int32_t cell, struct held *held) {
    if (!held && !store->held[cell])
        return;
    struct held *old = exchange(store, cell, held);
    if (store->is_replaced[cell]) {
        free(old);
        return;
    }
    store->is_replaced[cell] = true;
    GROW(store->replaced, store->replacements);
    store->replaced[store->replacements++] = (struct replaced){cell, old};
}

void store_mark(struct store *store) {
    for (int32_t i = 0; i < store->replacements; i++) {
        store->is_replaced[store->replaced[i].cell] = false;
        free(store->replaced[i].old);
    }
    free(store->replaced);
    store->replaced = NULL;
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
    free(store->holders.item);
    free(store->held);
    free(store->is_replaced);
    free(store);
}

void store_copy(struct store *store, int32_t cell, const double (*subcells)[4]) {
    struct held *held = NULL;
    if (subcells) {
        held = held_new(store);
        memcpy(held->state, subcells, store->subcells * sizeof *subcells);
        held_measure(store, held);
    }
    store_put(store, cell, held);
}
