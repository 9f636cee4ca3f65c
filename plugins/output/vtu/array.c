#include "array.h"

#include <stdint.h>
#include <zlib.h>

#define BLOCK_BYTES 65536

static void pack_block(struct array *array) {
    z_stream zip = {.next_in = array->block.bytes, .avail_in = array->block.length};
    const size_t before = array->packed.length;
    /* The higher levels are several times slower and gain little on doubles. */
    const int status =
        deflateInit2(&zip, 1, Z_DEFLATED, MAX_WBITS, 8, array->varied ? Z_RLE : Z_DEFAULT_STRATEGY);
    zip.avail_out = deflateBound(&zip, array->block.length);
    zip.next_out = buffer_extend(&array->packed, zip.avail_out);
    if (status != Z_OK || !zip.next_out || deflate(&zip, Z_FINISH) != Z_STREAM_END)
        array->packed.failed = true;
    array->packed.length = before + zip.total_out;
    buffer_add(&array->sizes, &(uint64_t){zip.total_out}, sizeof(uint64_t));
    deflateEnd(&zip);
    array->block.length = 0;
}

void array_add(struct array *array, const void *bytes, size_t length) {
    for (size_t at = 0, part = 0; at < length; at += part) {
        part = BLOCK_BYTES - array->block.length;
        part = length - at < part ? length - at : part;
        buffer_add(&array->block, (const char *)bytes + at, part);
        if (array->block.length == BLOCK_BYTES)
            pack_block(array);
    }
}

static void write_base64(const struct buffer *buffer, FILE *stream) {
    static const char digit[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char text[4096];
    size_t used = 0;
    for (size_t at = 0; at < buffer->length; at += 3) {
        const size_t left = buffer->length - at;
        uint32_t bits = 0;
        for (size_t i = 0; i < 3; i++)
            bits = bits << 8 | (i < left ? buffer->bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            text[used++] = i <= left ? digit[bits >> (18 - 6 * i) & 63] : '=';
        if (used == sizeof text || left <= 3) {
            fwrite(text, 1, used, stream);
            used = 0;
        }
    }
}

bool array_write(struct array *array, FILE *stream) {
    const size_t last = array->block.length;
    if (last)
        pack_block(array);
    struct buffer header = {0};
    const uint64_t counts[] = {array->sizes.length / sizeof(uint64_t), BLOCK_BYTES, last};
    buffer_add(&header, counts, sizeof counts);
    buffer_add(&header, array->sizes.bytes, array->sizes.length);

    fprintf(stream,
            "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%d\" format=\"binary\">\n",
            array->type, array->name, array->components);
    /* VTK decodes the header apart from the blocks. */
    write_base64(&header, stream);
    write_base64(&array->packed, stream);
    fputs("\n</DataArray>\n", stream);

    bool ok = true;
    struct buffer *all[] = {&header, &array->block, &array->packed, &array->sizes, NULL};
    for (struct buffer **buffer = all; *buffer; buffer++) {
        ok = ok && !(*buffer)->failed;
        free((*buffer)->bytes);
        **buffer = (struct buffer){0};
    }
    return ok;
}
