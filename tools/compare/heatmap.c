/* The core does not link cairo, and a picture with a palette needs only zlib. */
#include "compare/heatmap.h"

#include "base/memory.h"

#include <arpa/inet.h>
#include <math.h>
#include <zlib.h>

enum { STEPS = 127, OUTSIDE = 2 * STEPS + 1 };

static void put_chunk(FILE *stream, const char *type, const void *bytes, size_t length) {
    const uint32_t size = htonl((uint32_t)length);
    const uint32_t sum = htonl(crc32(crc32(0, (const Bytef *)type, 4), bytes, (uInt)length));
    fwrite(&size, sizeof size, 1, stream);
    fputs(type, stream);
    fwrite(bytes, 1, length, stream);
    fwrite(&sum, sizeof sum, 1, stream);
}

static void put_head(FILE *stream, const struct grid *grid) {
    static const int ends[2][3] = {{0x21, 0x66, 0xac}, {0xb2, 0x18, 0x2b}}, middle = 0xf7;
    const struct {
        uint32_t width, height;
        uint8_t depth, has_palette, methods[3];
    } head = {htonl(grid->count[0]), htonl(grid->count[1]), 8, 3, {0}};
    uint8_t palette[OUTSIDE + 1][3];
    for (int k = 0; k < 3; k++) {
        for (int i = -STEPS; i <= STEPS; i++)
            palette[STEPS + i][k] = middle + (ends[i > 0][k] - middle) * abs(i) / STEPS;
        palette[OUTSIDE][k] = 0xbb;
    }
    fputs("\x89PNG\r\n\x1a\n", stream);
    put_chunk(stream, "IHDR", &head, 13);
    put_chunk(stream, "PLTE", palette, sizeof palette);
}

void write_heatmap(FILE *stream, const struct grid *grid, const struct run *a, const struct run *b,
                   double scale) {
    /* Each row starts with a zero, for no filter. */
    const size_t width = grid->count[0], size = (width + 1) * grid->count[1];
    uint8_t *pixel = allocate(size, 1);
    for (size_t p = 0; p < width * grid->count[1]; p++) {
        const double part = (a->sample[p][0] - b->sample[p][0]) / scale;
        pixel[p + p / width + 1] = isnan(part) ? OUTSIDE : STEPS + lround(STEPS * part);
    }
    uLongf length = compressBound(size);
    Bytef *packed = allocate(length, 1);
    put_head(stream, grid);
    if (compress(packed, &length, pixel, size) == Z_OK)
        put_chunk(stream, "IDAT", packed, length);
    put_chunk(stream, "IEND", "", 0);
    free(packed);
    free(pixel);
}
