/* Any bytes are either refused with a message or give cells in order. Mutations seldom survive a
 * checksum, so each input is also taken as the plain contents of sections, and packed. */
#include "fuzz.h"

#include "../../plugins/output/checkpoint/format.h"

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

/* Each section is a byte for its name and flags, two for its length, and its content. */
static void write_sections(FILE *stream, const uint8_t *bytes, size_t length) {
    static const char *const names[] = {"numbers", "state", "cells", "end", "later"};
    write_magic(stream);
    for (size_t at = 0; at + 3 <= length;) {
        const size_t wanted = bytes[at + 1] + 256 * (bytes[at + 2] % 4), left = length - at - 3;
        const struct buffer content = {(unsigned char *)bytes + at + 3,
                                       .length = wanted < left ? wanted : left};
        PROMISE(write_section(stream, names[bytes[at] % 5], bytes[at] >> 7, &content));
        at += 3 + content.length;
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
