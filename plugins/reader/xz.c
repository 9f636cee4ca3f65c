/* Unpacks a mesh that xz has compressed, for the reader of its format. */
#include "unpack.h"

#include <lzma.h>
#include <string.h>

/* Structured meshes shrink to a fiftieth. xz's strongest preset needs 65 MiB to unpack. */
enum { GREATEST_RATIO = 500, MOST_MEMORY = 1 << 28 };

static bool unpack(lzma_stream *stream, struct unpacked *out) {
    lzma_ret status = lzma_stream_decoder(stream, MOST_MEMORY, LZMA_CONCATENATED);
    while (status == LZMA_OK) {
        stream->next_out = unpacked_room(out, stream->total_in);
        if (!stream->next_out)
            return false;
        stream->avail_out = CHUNK;
        status = lzma_code(stream, LZMA_FINISH);
        out->length += CHUNK - stream->avail_out;
    }
    if (status == LZMA_STREAM_END)
        return true;
    out->reading->byte = (int64_t)stream->total_in;
    out->reading->refuse(out->reading, "the xz data %s",
                         status == LZMA_BUF_ERROR ? "are truncated; copy the file again"
                         : status == LZMA_OPTIONS_ERROR
                             ? "use options that this liblzma lacks; unpack the file first"
                         : status == LZMA_MEMLIMIT_ERROR || status == LZMA_MEM_ERROR
                             ? "need too much memory; unpack the file first"
                             : "are damaged; copy the file again");
    return false;
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    (void)self;
    lzma_stream stream = LZMA_STREAM_INIT;
    stream.next_in = (const uint8_t *)reading->file->bytes;
    stream.avail_in = reading->file->length;
    struct unpacked out = {.reading = reading, .greatest_ratio = GREATEST_RATIO};
    const bool whole = unpack(&stream, &out);
    lzma_end(&stream);
    return unpacked_end(&out, whole);
}

static rodeo_claim claim(const rodeo_mesh_file *file) {
    static const char magic[] = "\3757zXZ"; /* with its zero */
    return file->length >= sizeof magic && memcmp(file->bytes, magic, sizeof magic) == 0
               ? RODEO_MY_PACKING
               : RODEO_NOT_MINE;
}

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_READER,
    .name = "xz",
    .version = PACKAGE_VERSION,
    .summary = "Unpacks an xz-compressed mesh of any format",
    .ops = &ops,
};
