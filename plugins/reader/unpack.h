/* What the readers of compressed files share: room for the result, within bounds. */
#ifndef PLUGINS_READER_UNPACK_H
#define PLUGINS_READER_UNPACK_H

#include <rodeo/reader.h>
#include <stdlib.h>

/* A file that swells far more than meshes do is refused as it begins to, and not when it has
 * filled the memory. Small files are let through. */
enum { ALWAYS_ALLOWED = 16 << 20, CHUNK = 1 << 20 };

struct unpacked {
    rodeo_reading *reading;
    int greatest_ratio;
    char *bytes;
    size_t length, room;
};

/* Room for CHUNK more bytes, after `used` bytes of the file. NULL if the file has been refused. */
static inline unsigned char *unpacked_room(struct unpacked *out, size_t used) {
    rodeo_reading *reading = out->reading;
    if (out->length > reading->most_bytes) {
        reading->refuse(reading, "it unpacks to more than the limit of %.4g MiB for a mesh",
                        (double)reading->most_bytes / (1 << 20));
        return NULL;
    }
    if (out->length > ALWAYS_ALLOWED + out->greatest_ratio * used) {
        reading->refuse(reading,
                        "it unpacks to more than the limit of %d times its size; if it is a mesh, "
                        "unpack it first",
                        out->greatest_ratio);
        return NULL;
    }
    if (out->room - out->length <= CHUNK) {
        out->room += out->room / 2 + CHUNK + 1;
        char *more = realloc(out->bytes, out->room);
        if (!more) {
            reading->refuse(reading, "there is no memory to unpack it; use a smaller mesh");
            return NULL;
        }
        out->bytes = more;
    }
    return (unsigned char *)out->bytes + out->length;
}

/* Has the bytes read if they are `whole`, and frees them. */
static inline rodeo_status unpacked_end(struct unpacked *out, bool whole) {
    whole = whole && out->bytes;
    if (whole)
        out->bytes[out->length] = '\0';
    const bool ok = whole && out->reading->pass_on(out->reading, out->bytes, out->length, NULL);
    free(out->bytes);
    return ok ? RODEO_OK : RODEO_BAD_INPUT;
}

#endif
