/* Any bytes are either refused with a message or give cells in order. Mutations seldom survive a
 * checksum, so each input is also taken as the plain contents of sections, and packed. */
#include "fuzz.h"

#include "../../plugins/output/checkpoint/format.h"

#include <zlib.h>

static void put(const rodeo_restore *restore, int32_t id, const double (*modes)[4],
                const double (*subcells)[4]) {
    int32_t *next = restore->internal;
    PROMISE(id == (*next)++);
    volatile double last = modes[RODEO_MODES(restore->degree) - 1][3];
    if (subcells)
        last = subcells[restore->divisions * restore->divisions - 1][3];
    (void)last;
}

static void read_file(const void *bytes, size_t length, int degree, int divisions) {
    struct reader reader = {.stream = fmemopen((void *)bytes, length, "r")};
    int32_t next = 0;
    const rodeo_restore restore = {sizeof restore, &next, degree, divisions, put};
    const bool ok = read_snapshot(&reader) && read_solution(&reader, &restore);
    PROMISE(ok == !reader.problem[0]);
    for (size_t i = 0; i < reader.snapshot.numbers; i++)
        PROMISE(strlen(reader.snapshot.number[i].name) <= LARGEST_SECTION);
    reader_free(&reader);
}

#define LONGEST 1023

static unsigned char *put_word(unsigned char *at, uint32_t word) {
    for (int i = 0; i < 4; i++)
        *at++ = word >> 8 * i;
    return at;
}

/* As one stored block: to set up deflate would take most of the fuzzer's time. */
static void store_section(FILE *stream, uint8_t kind, const uint8_t *content, uint32_t length) {
    static const char names[][NAME_BYTES] = {"numbers", "state", "cells", "end", "later"};
    unsigned char section[HEAD_BYTES + LONGEST + 15];
    unsigned char *at = mempcpy(section, names[kind % 5], NAME_BYTES);
    at = put_word(put_word(put_word(at, kind >> 7), length), length + 11);
    at = put_word(mempcpy(at, (unsigned char[]){0x78, 1, 1}, 3), length | ~length << 16);
    at = put_word(mempcpy(at, content, length), __builtin_bswap32(adler32(1, content, length)));
    at = put_word(at, crc32(0, section, at - section));
    fwrite(section, 1, at - section, stream);
}

/* Each section is a byte for its name and flags, two for its length, and its content. */
static void write_sections(FILE *stream, const uint8_t *bytes, size_t length) {
    fwrite(FORMAT_MAGIC "\1\0\0\0", 1, MAGIC_BYTES + 4, stream);
    for (size_t at = 0, size = 0; at + 3 <= length; at += 3 + size) {
        size = (bytes[at + 1] + 256 * bytes[at + 2]) & LONGEST;
        size = size < length - at - 3 ? size : length - at - 3;
        store_section(stream, bytes[at], bytes + at + 3, size);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length) {
    if (length < 2)
        return 0;
    read_file(bytes, length, 1, 3); /* as the fixture has */
    char *file = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&file, &size);
    write_sections(stream, bytes + 2, length - 2);
    fclose(stream);
    read_file(file, size, bytes[0] % (RODEO_MAX_DEGREE + 1), bytes[1] % (RODEO_MAX_DIVISIONS + 1));
    free(file);
    return 0;
}
