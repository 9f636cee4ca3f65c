/* A VTK data array, compressed as it is filled. Start from zeros, with the first four set. */
#ifndef VTU_ARRAY_H
#define VTU_ARRAY_H

#include "../buffer.h"

#include <stdio.h>

struct array {
    const char *name, *type;
    int components;
    bool varied;          /* its values seldom repeat, so that a search for matches is wasted */
    struct buffer block;  /* what is not compressed yet */
    struct buffer packed; /* the blocks that are */
    struct buffer sizes;  /* of those, as uint64_t */
};

void array_add(struct array *array, const void *bytes, size_t length);
/* Writes the DataArray element and empties the array. False if memory ran out. */
bool array_write(struct array *array, FILE *stream);

#endif
