/* From a path to a raw mesh: a file's content, not its name, tells its format. */
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "mesh/read/formats.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool is_text(char c) {
    return c == '\t' || c == '\n' || c == '\r' || (unsigned char)c >= ' ';
}

static bool not_a_mesh(const char *name, struct error *error) {
    return bad_input(error,
                     "%s is not a mesh that rodeo reads; give a Gmsh (.msh, .geo) or SU2 "
                     "(.su2) file",
                     name);
}

static bool read_format(struct scan *scan, struct contents *contents) {
    /* Comments may come first in either format. */
    for (struct scan ahead = *scan; scan_skip_blank(&ahead);) {
        const struct word line = scan_line(&ahead);
        if (line.text[0] == '$')
            return gmsh_read(scan, contents);
        if (word_is((struct word){line.text, line.length < 5 ? line.length : 5}, "NDIME"))
            return su2_read(scan, contents);
    }
    if (!scan_skip_blank(scan))
        return bad_input(scan->error, "%s is empty; save the mesh again", scan->name);
    return not_a_mesh(scan->name, scan->error);
}

static bool parse_plain(const char *bytes, size_t length, const char *name, struct raw_mesh *raw,
                        struct error *error) {
    struct scan scan = {name, bytes, bytes, bytes + length, .line = 1, .error = error};
    struct contents contents = {.file = name, .error = error};
    const bool ok = read_format(&scan, &contents) && contents_finish(&contents, raw);
    raw->higher_order = contents.higher_order;
    contents_release(&contents);
    return ok;
}

bool raw_mesh_parse(const void *bytes, size_t length, const char *name, struct raw_mesh *raw,
                    struct error *error) {
    char *made = NULL;
    if (gzip_is_packed(bytes, length))
        bytes = made = gzip_unpack(bytes, &length, name, error);
    if (bytes && text_needs_decoding(bytes, length)) {
        char *text = text_decode_loosely(bytes, length, name, error);
        free(made);
        bytes = made = text;
        length = text ? strlen(text) : 0;
    }
    const bool ok = bytes && parse_plain(bytes, length, name, raw, error);
    free(made);
    return ok;
}

/* Turns away devices, pipes and foreign binary files before gigabytes of them are read. */
static bool check_file(const char *path, struct error *error) {
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return bad_input(error, "%s is %s; give the path of a mesh file", path,
                         S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
    FILE *file = fopen(path, "rbe");
    if (!file)
        return true; /* the attempt to read it says why */
    char head[12];
    const size_t length = fread(head, 1, sizeof head, file);
    fclose(file);
    if (gzip_is_packed(head, length) || text_needs_decoding(head, length) ||
        (size_t)status.st_size > MESH_MAX_BYTES)
        return true;
    for (size_t i = 0; i < length; i++)
        if (!is_text(head[i]))
            return not_a_mesh(path, error);
    return true;
}

static bool is_geo(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".geo") == 0 || strcmp(dot, ".geo_unrolled") == 0);
}

bool raw_mesh_read(const char *path, struct raw_mesh *raw, struct error *error) {
    if (!check_file(path, error))
        return false;
    size_t length = 0;
    char *bytes = is_geo(path) ? geo_mesh(path, &length, error)
                               : text_read_bytes(path, MESH_MAX_BYTES, &length, error);
    const bool ok = bytes && raw_mesh_parse(bytes, length, path, raw, error);
    free(bytes);
    if (ok && raw->higher_order)
        log_note("%s has higher-order cells, of which only the corners are used; give a curved "
                 "boundary its \"shape\"",
                 path);
    return ok;
}

void raw_mesh_free(struct raw_mesh *raw) {
    for (int32_t g = 0; g < raw->groups; g++)
        free(raw->group[g].name);
    free(raw->group);
    free(raw->edge);
    free(raw->corner);
    free(raw->node);
    *raw = (struct raw_mesh){0};
}
