/* The core does not link cairo, and a picture with a palette needs only zlib. */
#include "compare/heatmap.h"

#include "base/memory.h"

#include <arpa/inet.h>
#include <math.h>
#include <zlib.h>

/* Few enough bands for their edges to serve as contours; odd, so that zero has its own. */
enum { BANDS = 25, OUTSIDE = BANDS, STOPS = 7 };

/* As in the png plugin's pictures. */
static const uint32_t ramps[][STOPS] = {
    [SPECTRUM] = {0x2c2070, 0x2f4f9e, 0x277fae, 0x2aa79b, 0x6cc66f, 0xc3dc55, 0xfdef7c},
    [DIVERGING] = {0x1f3f8f, 0x4a84c4, 0xa5c8e4, 0xf7f7f5, 0xf2b596, 0xd9644a, 0x961c28},
};

uint32_t palette_colour(enum palette palette, double fraction) {
    const int stop = (int)fmin(fraction * (STOPS - 1), STOPS - 2);
    const double part = fraction * (STOPS - 1) - stop;
    const uint32_t *ramp = ramps[palette] + stop;
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8)
        colour |= (uint32_t)lround((1 - part) * (ramp[0] >> shift & 255) +
                                   part * (ramp[1] >> shift & 255))
                  << shift;
    return colour;
}

static uint32_t band_colour(enum palette palette, int band) {
    return band == OUTSIDE ? 0xbbbbbb : palette_colour(palette, band / (BANDS - 1.0));
}

void put_palette(FILE *stream, enum palette palette) {
    fputs("linear-gradient(to right", stream);
    for (int band = 0; band < BANDS; band++)
        fprintf(stream, ", #%06x 0 %g%%", band_colour(palette, band), 100.0 * (band + 1) / BANDS);
    fputc(')', stream);
}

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
