/* Allocation that ends the program with a message when memory runs out. Release with free(). */
#ifndef CORE_MEMORY_H
#define CORE_MEMORY_H

#include <rodeo/host.h>
#include <stdlib.h>

#define RETURNS_MEMORY __attribute__((returns_nonnull, warn_unused_result))

/* Zeroed, and on a 64-byte boundary. */
RETURNS_MEMORY void *allocate(size_t count, size_t size);
/* As realloc: new bytes are not zeroed, and the alignment is malloc's. */
RETURNS_MEMORY void *reallocate(void *old, size_t count, size_t size);
RETURNS_MEMORY char *format_text(const char *format, ...) RODEO_PRINTF(1);

/* Points `array` at `count` zeroed elements. */
#define NEW(array, count) ((array) = allocate((size_t)(count), sizeof(__typeof__(*(array)))))
/* Makes room for element number `count` in an array that has only ever grown through GROW, one
 * element at a time, from NULL. */
#define GROW(array, count)                                                                         \
    ((array) = grow_array(array, (size_t)(count), sizeof(__typeof__(*(array)))))
RETURNS_MEMORY void *grow_array(void *array, size_t count, size_t size);

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#endif
