/* Which walls a sum is over. Those of a tunnel bear the mirror image of a body's lift, so a sum
 * over both is near zero, and looks no less certain. */
#include "forces.h"

/* A tunnel's wall runs along at least this share of the fluid's width or height. */
#define TUNNEL_SPAN 0.7

/* The share of the fluid's box that a boundary spans; below 0 if it does not touch the fluid, or is
 * the axis. */
static double span_of(const rodeo_host *host, const rodeo_output *output, int32_t boundary) {
    const rodeo_mesh *mesh = output->mesh;
    double most[4] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY}; /* x, y, -x and -y */
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        for (int32_t end = 0; face->cell < mesh->owned && end < 2 * face->arcs; end++) {
            rodeo_wall_point at;
            if (mesh->arc_boundary[face->first_arc + end / 2] != boundary)
                continue;
            mesh->arc_point(mesh, face->first_arc + end / 2, end % 2, &at);
            const double value[4] = {at.x, at.y, -at.x, -at.y};
            for (int i = 0; i < 4; i++)
                most[i] = fmax(most[i], value[i]);
        }
    output->reduce(output, RODEO_MAX, most, 4);
    if (host->axisymmetric && most[1] <= 1e-9 * output->max[1])
        return -1;
    return fmax((most[0] + most[2]) / (output->max[0] - output->min[0]),
                (most[1] + most[3]) / (output->max[1] - output->min[1]));
}

rodeo_load_query walls_present(const rodeo_host *host, const rodeo_output *output,
                               const rodeo_load_query *query) {
    rodeo_load_query present = *query;
    int32_t *list = host->allocate(host, query->boundaries, sizeof *list);
    const char *body = NULL, *tunnel = NULL;
    present.boundary = list;
    present.boundaries = 0;
    for (size_t i = 0; i < query->boundaries; i++) {
        const double span = span_of(host, output, query->boundary[i]);
        if (span < 0)
            continue;
        list[present.boundaries++] = query->boundary[i];
        *(span < TUNNEL_SPAN ? &body : &tunnel) = output->mesh->boundary[query->boundary[i]].name;
    }
    if (body && tunnel && host->count(host, "boundary") == 0)
        host->log(host, RODEO_WARNING,
                  "the sum over all walls mixes the body \"%s\" with \"%s\", which runs along the "
                  "flow's border as a tunnel's wall does; for the body's forces, give "
                  "\"boundary\": \"%s\"",
                  body, tunnel, body);
    return present;
}

void walls_describe(const rodeo_mesh *mesh, const rodeo_load_query *query, char *text,
                    size_t size) {
    snprintf(text, size, "on");
    for (size_t i = 0; i < query->boundaries; i++)
        snprintf(text + strlen(text), size - strlen(text), "%s %s", i ? "," : "",
                 mesh->boundary[query->boundary[i]].name);
    snprintf(text + strlen(text), size - strlen(text), "; cm is about (%g, %g)", query->center[0],
             query->center[1]);
}
