/* A PNG with a palette is small, and cairo writes none. */
#include "compare/heatmap.h"

#include "base/memory.h"

#include <arpa/inet.h>
#include <math.h>
#include <zlib.h>

static void put_chunk(FILE *stream, const char *type, const void *bytes, size_t length) {
    const uint32_t size = htonl((uint32_t)length);
    const uint32_t sum = htonl(crc32(crc32(0, (const Bytef *)type, 4), bytes, (uInt)length));
    fwrite(&size, sizeof size, 1, stream);
    fputs(type, stream);
    fwrite(bytes, 1, length, stream);
    fwrite(&sum, sizeof sum, 1, stream);
}

static void put_head(FILE *stream, const struct grid *grid, enum palette palette) {
    const struct {
        uint32_t width, height;
        uint8_t depth, has_palette, methods[3];
    } head = {htonl(grid->count[0]), htonl(grid->count[1]), 8, 3, {0}};
    uint8_t colours[OUTSIDE + 1][3];
    for (int band = 0; band <= OUTSIDE; band++)
        for (int k = 0; k < 3; k++)
            colours[band][k] = band_colour(palette, band) >> (16 - 8 * k) & 255;
    fputs("\x89PNG\r\n\x1a\n", stream);
    put_chunk(stream, "IHDR", &head, 13);
    put_chunk(stream, "PLTE", colours, sizeof colours);
}

void write_heatmap(FILE *stream, const struct grid *grid, enum palette palette,
                   const double *fraction) {
    /* Each row starts with a zero, for no filter. */
    const size_t width = grid->count[0], size = (width + 1) * grid->count[1];
    uint8_t *pixel = allocate(size, 1);
    for (size_t p = 0; p < width * grid->count[1]; p++)
        pixel[p + p / width + 1] =
            isnan(fraction[p]) ? OUTSIDE : (uint8_t)fmin(fmax(fraction[p] * BANDS, 0), BANDS - 1);
    uLongf length = compressBound(size);
    Bytef *packed = allocate(length, 1);
    put_head(stream, grid, palette);
    if (compress(packed, &length, pixel, size) == Z_OK)
        put_chunk(stream, "IDAT", packed, length);
    put_chunk(stream, "IEND", "", 0);
    free(packed);
    free(pixel);
}
