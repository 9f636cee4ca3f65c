/* The subcell states of troubled cells, and a journal that can take a failed step back. Main
 * thread, but for what only reads. */
#ifndef CORE_SCHEME_STORE_H
#define CORE_SCHEME_STORE_H

#include "base/list.h"

#include <stdbool.h>

/* A troubled cell's subcells. */
struct held {
    int32_t place;                   /* in the store's holders */
    double speed, density, pressure; /* the greatest, the least and the least */
    double state[][4];
};

struct store {
    int divisions, subcells;
    double gamma;
    struct held **held; /* by cell */
    struct list holders;
    bool *is_replaced; /* by cell: since the mark */
    struct replaced {
        int32_t cell;
        struct held *old;
    } * replaced;
    int32_t replacements;
};

struct store *store_create(int32_t cells, int divisions, double gamma);
void store_free(struct store *store);

/* Any thread: room for a cell's states, and their extremes once they are filled in. */
struct held *held_new(const struct store *store);
void held_measure(const struct store *store, struct held *held);
/* Takes ownership of `held`, which is NULL for a cell that is not troubled. */
void store_put(struct store *store, int32_t cell, struct held *held);
/* The same, with a copy of the states. */
void store_copy(struct store *store, int32_t cell, const double (*subcells)[4]);

/* Around the coarsest cluster's step: after a failure the subcells go back to the mark. */
void store_mark(struct store *store);
void store_go_back(struct store *store);

#endif
