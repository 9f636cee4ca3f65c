/* Bytes that grow at the end. Start from zeros, and free `bytes`. */
#ifndef OUTPUT_BUFFER_H
#define OUTPUT_BUFFER_H

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

struct buffer {
    unsigned char *bytes;
    size_t length, room;
    bool failed; /* memory ran out, and some bytes are missing */
};

/* Room for `length` more bytes, which then count; NULL if memory has run out. */
static inline void *buffer_extend(struct buffer *buffer, size_t length) {
    if (!buffer->bytes || buffer->room - buffer->length < length) {
        const size_t room = buffer->length + buffer->length / 2 + length + 64;
        unsigned char *bytes = realloc(buffer->bytes, room);
        if (!bytes) {
            buffer->failed = true;
            return NULL;
        }
        buffer->bytes = bytes;
        buffer->room = room;
    }
    buffer->length += length;
    return buffer->bytes + buffer->length - length;
}

static inline void buffer_add(struct buffer *buffer, const void *bytes, size_t length) {
    void *end = bytes ? buffer_extend(buffer, length) : NULL;
    if (end)
        memcpy(end, bytes, length);
}

#endif
