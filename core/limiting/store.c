/* The subcell states of troubled cells, and a journal that can take a failed step back. */
#include "limiting/state.h"

#include <math.h>
#include <string.h>

struct held *held_new(const struct limiting *limiting) {
    return reallocate(NULL, 1, sizeof(struct held) + limiting->subcells * sizeof(double[4]));
}

void held_measure(const struct limiting *limiting, struct held *held) {
    const double gamma = limiting->scheme->spec->gamma;
    const int subcells = limiting->subcells;
    double speed = 0, density = INFINITY, pressure = INFINITY;
#pragma omp simd reduction(max : speed) reduction(min : density, pressure)
    for (int s = 0; s < subcells; s++) {
        const double *u = held->state[s];
        const double volume = 1 / u[0], square = u[1] * u[1] + u[2] * u[2];
        const double p = (gamma - 1) * (u[3] - 0.5 * volume * square);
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
static struct held *exchange(struct limiting *limiting, int32_t cell, struct held *held) {
    struct list *holders = &limiting->holders;
    struct held *old = limiting->held[cell];
    if (old) {
        const int32_t last = holders->item[--holders->count];
        holders->item[old->place] = last;
        limiting->held[last]->place = old->place;
    }
    if (held) {
        held->place = holders->count;
        list_add(holders, cell);
    }
    limiting->held[cell] = held;
    return old;
}

void store_put(struct limiting *limiting, int32_t cell, struct held *held) {
    if (!held && !limiting->held[cell])
        return;
    struct held *old = exchange(limiting, cell, held);
    if (limiting->is_replaced[cell]) {
        free(old);
        return;
    }
    limiting->is_replaced[cell] = true;
    GROW(limiting->replaced, limiting->replacements);
    limiting->replaced[limiting->replacements++] = (struct replaced){cell, old};
}

void limiting_mark(struct limiting *limiting) {
    for (int32_t i = 0; i < limiting->replacements; i++) {
        limiting->is_replaced[limiting->replaced[i].cell] = false;
        free(limiting->replaced[i].old);
    }
    free(limiting->replaced);
    limiting->replaced = NULL;
    limiting->replacements = 0;
}

void limiting_go_back(struct limiting *limiting) {
    for (int32_t i = 0; i < limiting->replacements; i++) {
        struct replaced *entry = &limiting->replaced[i];
        entry->old = exchange(limiting, entry->cell, entry->old);
    }
    limiting_mark(limiting);
}

void store_free(struct limiting *limiting) {
    limiting_mark(limiting);
    for (int32_t i = 0; i < limiting->holders.count; i++)
        free(limiting->held[limiting->holders.item[i]]);
    free(limiting->holders.item);
    free(limiting->held);
    free(limiting->is_replaced);
}

const double (*limiting_subcells(const struct limiting *limiting, int32_t cell))[4] {
    return limiting->held && limiting->held[cell] ? limiting->held[cell]->state : NULL;
}

void limiting_put(struct limiting *limiting, int32_t cell, const double (*subcells)[4]) {
    if (!limiting->held)
        return;
    struct held *held = NULL;
    if (subcells) {
        held = held_new(limiting);
        memcpy(held->state, subcells, limiting->subcells * sizeof *subcells);
        held_measure(limiting, held);
    }
    store_put(limiting, cell, held);
}

void limiting_raise_speeds(const struct limiting *limiting, int level) {
    const struct scheme *scheme = limiting->scheme;
    for (int32_t i = 0; i < limiting->holders.count; i++) {
        const int32_t cell = limiting->holders.item[i];
        if (cell < scheme->mesh->owned && level_of(scheme, cell) == level)
            scheme_raise_speed(scheme, cell, limiting->held[cell]->speed);
    }
}

int64_t limiting_census(const struct limiting *limiting, double minimum[2]) {
    int64_t count = 0;
    for (int level = 0; level < MAX_LEVELS; level++)
        count += limiting->count[level];
    for (int32_t i = 0; i < limiting->holders.count; i++) {
        const int32_t cell = limiting->holders.item[i];
        if (cell >= limiting->scheme->mesh->owned)
            continue;
        minimum[0] = fmin(minimum[0], limiting->held[cell]->density);
        minimum[1] = fmin(minimum[1], limiting->held[cell]->pressure);
        count++;
    }
    return count;
}
