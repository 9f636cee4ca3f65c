/* Allocation that never returns NULL: when memory runs out, the call of context.h is abandoned.
 * Release with free(). */
#ifndef BASE_MEMORY_H
#define BASE_MEMORY_H

#include <rodeo/host.h>
#include <stdbool.h>
#include <stdlib.h>

#define RETURNS_MEMORY __attribute__((returns_nonnull, warn_unused_result))

/* Zeroed, and on a 64-byte boundary. */
RETURNS_MEMORY void *allocate(size_t count, size_t size);
/* As realloc: new bytes are not zeroed, and the alignment is malloc's. */
RETURNS_MEMORY void *reallocate(void *old, size_t count, size_t size);
RETURNS_MEMORY char *format_text(const char *format, ...) RODEO_PRINTF(1);

/* Sets some memory aside for the next step to fall back on. False if there is none left. */
bool memory_has_reserve(void);
#define LESS_MEMORY "use a smaller mesh, a lower degree or more machines"

/* Points `array` at `count` zeroed elements. */
#define NEW(array, count) ((array) = allocate((size_t)(count), sizeof(__typeof__(*(array)))))
/* Makes room for element number `count` in an array that has only ever grown through GROW, one
 * element at a time, from NULL. */
#define GROW(array, count)                                                                         \
    ((array) = grow_array(array, (size_t)(count), sizeof(__typeof__(*(array)))))
/* Adds an element to such an array, and counts it. */
#define APPEND(array, count, ...)                                                                  \
    do {                                                                                           \
        __typeof__(*(array)) appended_ = __VA_ARGS__;                                              \
        GROW(array, count);                                                                        \
        (array)[(count)++] = appended_;                                                            \
    } while (0)
RETURNS_MEMORY void *grow_array(void *array, size_t count, size_t size);

/* Memory has one of two lifetimes, so that hardly any code needs to free it by hand.
 *
 * The first is that of a local variable, as in `SCOPED double *rate = allocate(...)`: it is freed
 * on every way out of its block. Initialise it where it is declared, and never return it. */
#define SCOPED __attribute__((cleanup(free_pointed_to)))
static inline void free_pointed_to(void *variable) { free(*(void **)variable); }

/* The second is that of an arena, which an object such as a scheme holds for all its parts. It
 * starts zeroed, and arena_free releases what it was given, the latest first. One thread at a time.
 */
struct arena {
    struct arena_item *latest;
};
void arena_free(struct arena *arena);
/* Returns `thing`, for which arena_free will call `release` unless it is NULL. */
void *arena_add(struct arena *arena, void (*release)(void *), void *thing);

/* As NEW, in an arena. */
#define KEEP(arena, array, count)                                                                  \
    ((array) = arena_add(arena, free, allocate((size_t)(count), sizeof(__typeof__(*(array))))))
/* The value of `thing`, which the arena will pass to `release`, such as instance_free. */
#define ADOPT(arena, release, thing)                                                               \
    ((__typeof__(thing))arena_add(arena, (void (*)(void *))(release), (void *)(thing)))
/* For an array that will grow or be replaced: the arena frees what the variable then points to. The
 * variable must stay where it is until then. */
#define KEEP_GROWING(arena, array) arena_add(arena, free_pointed_to, (void *)&(array))
/* A local arena. */
#define SCOPED_ARENA(name) __attribute__((cleanup(arena_free))) struct arena name = {0}

/* Room for one large array after another. Fresh memory costs more than a pass over it, since the
 * system clears each page when it is first written. It starts zeroed. */
struct pages {
    void *first;
    size_t bytes;
};
/* What they held before is lost. Pages that are never written take no memory. */
void *pages_reuse(struct pages *pages, size_t count, size_t size);
void pages_free(struct pages *pages);

/* A local structure whose address is passed to `release`, such as outline_free. */
#define SCOPED_BY(release) __attribute__((cleanup(release)))

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* A list of indices that keeps its room when it is emptied. Free `item` when done. */
struct list {
    int32_t *item;
    int32_t count, capacity;
};

static inline void list_add(struct list *list, int32_t item) {
    if (list->count == list->capacity) {
        list->capacity = 2 * list->capacity + 64;
        list->item = reallocate(list->item, list->capacity, sizeof item);
    }
    list->item[list->count++] = item;
}

#endif
