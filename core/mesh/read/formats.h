/* The file formats, and the ways to their bytes. */
#ifndef CORE_MESH_READ_FORMATS_H
#define CORE_MESH_READ_FORMATS_H

#include "mesh/read/contents.h"

/* Also after gunzip. */
#define MESH_MAX_BYTES ((size_t)MESH_MAX_CELLS * 80)

/* Reads any format but .geo from memory, as raw_mesh_read does. `name` is for messages. */
bool raw_mesh_parse(const void *bytes, size_t length, const char *name, struct raw_mesh *raw,
                    struct error *error);

bool gmsh_read(struct scan *scan, struct contents *contents);
bool su2_read(struct scan *scan, struct contents *contents);

/* These give bytes that the caller frees, and their length; NULL on failure. */
bool gzip_is_packed(const void *bytes, size_t length);
char *gzip_unpack(const void *bytes, size_t *length, const char *name, struct error *error);
/* Runs the installed gmsh on a .geo file. */
char *geo_mesh(const char *path, size_t *length, struct error *error);

#endif
