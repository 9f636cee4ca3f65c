#include "base/memory.h"
#include "mesh/read/formats.h"

#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

/* Meshes shrink to a tenth at most, so a file that grows a hundredfold is refused as it begins to
 * and not when it has filled the memory. Small files are let through. */
enum { GREATEST_RATIO = 100, ALWAYS_ALLOWED = 16 << 20, CHUNK = 1 << 20 };

bool gzip_is_packed(const void *bytes, size_t length) {
    return length >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0;
}

struct unpacking {
    z_stream stream;
    const unsigned char *start, *end;
    char *out;
    size_t length, room;
};

static int unpack_chunk(struct unpacking *job) {
    z_stream *stream = &job->stream;
    if (job->room - job->length < CHUNK) {
        job->room += job->room / 2 + CHUNK;
        job->out = reallocate(job->out, job->room, 1);
    }
    stream->avail_in = job->end - stream->next_in < CHUNK ? job->end - stream->next_in : CHUNK;
    stream->next_out = (unsigned char *)job->out + job->length;
    stream->avail_out = CHUNK;
    const int status = inflate(stream, Z_NO_FLUSH);
    job->length += CHUNK - stream->avail_out;
    /* Parallel compressors write several members, one after another. */
    if (status == Z_STREAM_END && gzip_is_packed(stream->next_in, job->end - stream->next_in))
        return inflateReset(stream);
    return status;
}

static bool unpack(struct unpacking *job, const char *name, struct error *error) {
    int status = inflateInit2(&job->stream, MAX_WBITS + 16);
    while (status == Z_OK) {
        status = unpack_chunk(job);
        const size_t used = job->stream.next_in - job->start;
        if (job->length > MESH_MAX_BYTES)
            return bad_input(error, "%s unpacks to more than the limit of %.4g MiB for a mesh",
                             name, (double)MESH_MAX_BYTES / (1 << 20));
        if (job->length > ALWAYS_ALLOWED + GREATEST_RATIO * used)
            return bad_input(error,
                             "%s unpacks to more than the limit of %d times its size; if it is a "
                             "mesh, gunzip it first",
                             name, GREATEST_RATIO);
    }
    if (status != Z_STREAM_END)
        return bad_input(error, "%s, byte %td: the gzip data are %s; copy the file again", name,
                         job->stream.next_in - job->start,
                         status == Z_BUF_ERROR ? "truncated" : "damaged");
    return true;
}

char *gzip_unpack(const void *bytes, size_t *length, const char *name, struct error *error) {
    struct unpacking job = {.stream.next_in = bytes, .start = bytes};
    job.end = job.start + *length;
    const bool ok = unpack(&job, name, error);
    inflateEnd(&job.stream);
    *length = job.length;
    if (ok)
        return reallocate(job.out, job.length, 1);
    free(job.out);
    return NULL;
}
