/* Unpacks a gzipped mesh for the reader of its format. */
#include "unpack.h"

#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

/* Meshes shrink to a tenth at most. */
enum { GREATEST_RATIO = 100 };

static bool is_packed(const void *bytes, size_t length) {
    return length >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0;
}

static bool unpack(z_stream *stream, struct unpacked *out) {
    rodeo_reading *reading = out->reading;
    const unsigned char *start = stream->next_in, *end = start + reading->file->length;
    int status = inflateInit2(stream, MAX_WBITS + 16);
    while (status == Z_OK) {
        stream->next_out = unpacked_room(out, stream->next_in - start);
        if (!stream->next_out)
            return false;
        stream->avail_in = end - stream->next_in < CHUNK ? end - stream->next_in : CHUNK;
        stream->avail_out = CHUNK;
        status = inflate(stream, Z_NO_FLUSH);
        out->length += CHUNK - stream->avail_out;
        /* Parallel compressors write several members, one after another. */
        if (status == Z_STREAM_END && is_packed(stream->next_in, end - stream->next_in))
            status = inflateReset(stream);
    }
    if (status == Z_STREAM_END)
        return true;
    reading->byte = stream->next_in - start;
    reading->refuse(reading, "the gzip data are %s; copy the file again",
                    status == Z_BUF_ERROR ? "truncated" : "damaged");
    return false;
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    (void)self;
    z_stream stream = {.next_in = (const unsigned char *)reading->file->bytes};
    struct unpacked out = {.reading = reading, .greatest_ratio = GREATEST_RATIO};
    const bool whole = unpack(&stream, &out);
    inflateEnd(&stream);
    return unpacked_end(&out, whole);
}

static rodeo_claim claim(const rodeo_mesh_file *file) {
    return is_packed(file->bytes, file->length) ? RODEO_MY_PACKING : RODEO_NOT_MINE;
}

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_READER,
    .name = "gzip",
    .version = PACKAGE_VERSION,
    .summary = "Unpacks a gzipped mesh of any format",
    .ops = &ops,
};
