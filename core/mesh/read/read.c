#include "base/memory.h"
#include "base/text.h"
#include "mesh/read/formats.h"

bool raw_mesh_read(const char *path, struct raw_mesh *raw, struct error *error) {
    size_t length = 0;
    char *bytes = text_read_bytes(path, (size_t)4 << 30, &length, error);
    if (!bytes)
        return false;
    struct scan scan = {path, bytes, bytes, bytes + length, .line = 1, .error = error};
    struct draft draft = {.file = path, .error = error};
    const bool ok = gmsh_read(&scan, &draft) && draft_finish(&draft, raw);
    draft_free(&draft);
    free(bytes);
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
