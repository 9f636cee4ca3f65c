#include "boundaries.h"

#include <rodeo/boundaries.h>
#include <string.h>

static rodeo_status refuse_name(const rodeo_host *host, const rodeo_mesh *mesh, const char *name,
                                bool walls) {
    char known[1024] = "";
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (mesh->boundary[b].condition != RODEO_PERIODIC)
            snprintf(known + strlen(known), sizeof known - strlen(known), "%s\"%s\"",
                     known[0] ? ", " : "; choose from ", mesh->boundary[b].name);
    if (!name)
        return host->fail(host, RODEO_BAD_INPUT,
                          "boundary: the case has no %s to take by default%s",
                          walls ? "slip wall" : "open boundary", known);
    return host->fail(host, RODEO_BAD_INPUT,
                      "boundary: \"%s\" is not in the case's \"boundaries\", or is periodic%s",
                      name, known);
}

static const char *boundary_option(const rodeo_host *host, size_t index) {
    char path[32];
    snprintf(path, sizeof path, "boundary.%zu", index);
    return host->text(host, path);
}

bool boundary_is_chosen(const rodeo_host *host, const rodeo_boundary_info *boundary, bool walls) {
    const size_t names = host->count(host, "boundary");
    for (size_t i = 0; i < names; i++)
        if (strcmp(boundary_option(host, i), boundary->name) == 0)
            return true;
    const rodeo_boundaries_service *service = host->service(host, RODEO_BOUNDARIES_SERVICE);
    return names == 0 && boundary->condition != RODEO_PERIODIC &&
           rodeo_is_wall(boundary->condition) == walls &&
           !(service && service->is_symmetry(host, boundary->name));
}

bool face_is_chosen(const rodeo_mesh *mesh, const rodeo_load_query *query, const rodeo_face *face) {
    bool chosen = false;
    for (size_t i = 0; i < query->boundaries; i++) {
        chosen |= face->boundary == query->boundary[i];
        for (int32_t arc = face->first_arc; arc < face->first_arc + face->arcs; arc++)
            chosen |= mesh->arc_boundary[arc] == query->boundary[i];
    }
    return chosen;
}

rodeo_status boundaries_choose(const rodeo_host *host, const rodeo_output *output, bool walls,
                               rodeo_load_query *query) {
    const rodeo_mesh *mesh = output->mesh;
    for (size_t i = 0; i < host->count(host, "boundary"); i++) {
        const char *name = boundary_option(host, i);
        int32_t b = 0;
        while (b < mesh->boundaries && strcmp(mesh->boundary[b].name, name) != 0)
            b++;
        if (b == mesh->boundaries || mesh->boundary[b].condition == RODEO_PERIODIC)
            return refuse_name(host, mesh, name, walls);
    }
    int32_t *list = host->allocate(host, mesh->boundaries, sizeof *list);
    query->boundary = list;
    query->boundaries = 0;
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (boundary_is_chosen(host, &mesh->boundary[b], walls))
            list[query->boundaries++] = b;
    if (query->boundaries == 0)
        return refuse_name(host, mesh, NULL, walls);
    double faces = 0;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        faces += face->cell < mesh->owned && face_is_chosen(mesh, query, face);
    output->reduce(output, RODEO_SUM, &faces, 1);
    return faces > 0 ? RODEO_OK
                     : host->fail(host, RODEO_BAD_INPUT,
                                  "boundary: it does not touch the fluid; name one that does");
}
