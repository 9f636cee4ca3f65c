/* An animated PNG, whose frames are the pictures' own compressed pixels. They are read back from
 * the folder, so that the animation is whole across restarts and changes of the mesh. */
#include "png.h"

#include <arpa/inet.h>
#include <zlib.h>

/* In bytes. A chunk is its length, its type, its content and a checksum. */
enum { SIGNATURE = 8, CHUNK_HEAD = 8, CHUNK_FRAME = 12, HEADER_END = SIGNATURE + CHUNK_FRAME + 13 };

struct bytes {
    const unsigned char *at;
    size_t length;
};

struct film {
    FILE *stream;
    const struct figure *figure;
    int frame_rate;
    uint32_t frames, sequence; /* so far: the latter counts the chunks of the animation */
};

static uint32_t number_at(const unsigned char *bytes) {
    uint32_t number;
    memcpy(&number, bytes, sizeof number);
    return ntohl(number);
}

/* Its content is some numbers and then some bytes. */
static void put_chunk(FILE *stream, const char *type, const uint32_t *numbers, size_t count,
                      struct bytes rest) {
    const uint32_t length = htonl((uint32_t)(count * sizeof *numbers + rest.length));
    uLong sum = crc32(0, (const Bytef *)type, 4);
    fwrite(&length, sizeof length, 1, stream);
    fputs(type, stream);
    for (size_t i = 0; i < count; i++) {
        const uint32_t number = htonl(numbers[i]);
        sum = crc32(sum, (const Bytef *)&number, sizeof number);
        fwrite(&number, sizeof number, 1, stream);
    }
    if (rest.length > 0) {
        sum = crc32(sum, rest.at, (uInt)rest.length);
        fwrite(rest.at, 1, rest.length, stream);
    }
    fwrite(&(uint32_t){htonl((uint32_t)sum)}, sizeof(uint32_t), 1, stream);
}

/* Moves past the next chunk, and gives its type and content together. False if it is damaged. */
static bool take_chunk(struct bytes *rest, struct bytes *chunk) {
    if (rest->length < CHUNK_FRAME || number_at(rest->at) > rest->length - CHUNK_FRAME)
        return false;
    *chunk = (struct bytes){rest->at + 4, 4 + (size_t)number_at(rest->at)};
    rest->at += chunk->length + CHUNK_HEAD;
    rest->length -= chunk->length + CHUNK_HEAD;
    return crc32(0, chunk->at, (uInt)chunk->length) == number_at(chunk->at + chunk->length);
}

static bool is_whole(struct bytes picture) {
    if (picture.length < HEADER_END)
        return false;
    struct bytes rest = {picture.at + SIGNATURE, picture.length - SIGNATURE}, chunk;
    while (take_chunk(&rest, &chunk))
        if (memcmp(chunk.at, "IEND", 4) == 0)
            return true;
    return false;
}

/* Eight bits each of red, green and blue, in plain rows: as cairo writes an opaque picture. */
static const unsigned char pixel_format[] = {8, 2, 0, 0, 0};

static bool fits(const struct film *film, struct bytes picture) {
    const unsigned char *header = picture.at + SIGNATURE + CHUNK_HEAD;
    return number_at(header) == (uint32_t)film->figure->width &&
           number_at(header + 4) == (uint32_t)film->figure->height &&
           memcmp(header + 8, pixel_format, sizeof pixel_format) == 0;
}

static cairo_status_t give_bytes(void *source, unsigned char *bytes, unsigned length) {
    struct bytes *rest = source;
    if (length > rest->length)
        return CAIRO_STATUS_READ_ERROR;
    memcpy(bytes, rest->at, length);
    *rest = (struct bytes){rest->at + length, rest->length - length};
    return CAIRO_STATUS_SUCCESS;
}

static cairo_status_t take_bytes(void *buffer, const unsigned char *bytes, unsigned length) {
    buffer_add(buffer, bytes, length);
    return ((struct buffer *)buffer)->failed ? CAIRO_STATUS_NO_MEMORY : CAIRO_STATUS_SUCCESS;
}

/* For a picture from before a restart that changed the width or the window. */
static bool resize(const struct film *film, struct bytes picture, struct buffer *resized) {
    const int width = film->figure->width, height = film->figure->height;
    cairo_surface_t *old = cairo_image_surface_create_from_png_stream(give_bytes, &picture);
    cairo_surface_t *page = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *cairo = cairo_create(page);
    const double factor = fmin(width / fmax(cairo_image_surface_get_width(old), 1),
                               height / fmax(cairo_image_surface_get_height(old), 1));
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_scale(cairo, factor, factor);
    cairo_set_source_surface(cairo, old, 0, 0);
    cairo_paint(cairo);
    const bool ok =
        cairo_surface_write_to_png_stream(page, take_bytes, resized) == CAIRO_STATUS_SUCCESS;
    cairo_destroy(cairo);
    cairo_surface_destroy(page);
    cairo_surface_destroy(old);
    return ok;
}

static void put_frame(struct film *film, struct bytes picture) {
    const uint32_t delay = 1U << 16 | (uint32_t)film->frame_rate; /* a fraction of a second */
    const uint32_t control[] = {
        film->sequence++, film->figure->width, film->figure->height, 0, 0, delay};
    put_chunk(film->stream, "fcTL", control, 6, (struct bytes){(const unsigned char[2]){0}, 2});
    struct bytes rest = {picture.at + SIGNATURE, picture.length - SIGNATURE}, chunk;
    while (take_chunk(&rest, &chunk)) {
        const struct bytes pixels = {chunk.at + 4, chunk.length - 4};
        if (memcmp(chunk.at, "IDAT", 4) != 0)
            continue;
        if (film->frames == 0)
            put_chunk(film->stream, "IDAT", NULL, 0, pixels);
        else
            put_chunk(film->stream, "fdAT", &(uint32_t){film->sequence++}, 1, pixels);
    }
    film->frames++;
}

static bool add_frame(struct film *film, struct bytes picture) {
    struct buffer resized = {0};
    const bool same = fits(film, picture), ok = same || resize(film, picture, &resized);
    if (ok)
        put_frame(film, same ? picture : (struct bytes){resized.bytes, resized.length});
    free(resized.bytes);
    return ok;
}

/* Empty if the folder lacks the frame, or it is damaged. */
static struct bytes read_picture(const rodeo_output *output, rodeo_file *pictures, int64_t frame) {
    struct bytes picture = {0};
    picture.at = output->read(pictures, frame, &picture.length);
    return picture.at && is_whole(picture) ? picture : (struct bytes){0};
}

bool animation_write(const rodeo_output *output, const struct figure *figure, rodeo_file *pictures,
                     int64_t frames, int frame_rate, rodeo_file *animation) {
    uint32_t found = 0;
    for (int64_t frame = 0; frame < frames; frame++)
        found += read_picture(output, pictures, frame).at != NULL;
    if (found == 0)
        return true;
    struct film film = {output->open(animation), figure, frame_rate, 0, 0};
    fputs("\x89PNG\r\n\x1a\n", film.stream);
    put_chunk(film.stream, "IHDR", (const uint32_t[]){figure->width, figure->height}, 2,
              (struct bytes){pixel_format, sizeof pixel_format});
    put_chunk(film.stream, "acTL", (const uint32_t[]){found, 0}, 2, (struct bytes){0});
    for (int64_t frame = 0; frame < frames && film.frames < found; frame++) {
        const struct bytes picture = read_picture(output, pictures, frame);
        if (picture.at && !add_frame(&film, picture))
            return false;
    }
    put_chunk(film.stream, "IEND", NULL, 0, (struct bytes){0});
    return film.frames == found;
}
