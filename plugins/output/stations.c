#include "stations.h"

#define MAX_POINTS (RODEO_MAX_DEGREE + 3)
#define MAX_NODES (MAX_POINTS + 2)

/* An arc's tangent is that of the polynomial through its ends and its Gauss points. The rule
 * integrates that exactly, so a uniform pressure gives a closed body no force, to round-off. */
struct rule {
    int points;
    double node[MAX_NODES]; /* 0, the Gauss points, 1 */
    double weight[MAX_POINTS];
    double slope[MAX_POINTS][MAX_NODES]; /* of each node's Lagrange polynomial at each point */
};

static void make_rule(const rodeo_output *output, struct rule *rule) {
    *rule = (struct rule){.points = output->degree + 3};
    const int nodes = rule->points + 2;
    output->basis->gauss(rule->points, rule->node + 1, rule->weight);
    rule->node[nodes - 1] = 1;
    double product[MAX_NODES] = {0};
    for (int i = 0; i < nodes; i++) {
        product[i] = 1;
        for (int j = 0; j < nodes; j++)
            product[i] *= i == j ? 1 : rule->node[i] - rule->node[j];
    }
    /* A node's own slope stays 0: it multiplies the node's offset from itself. */
    for (int i = 1; i < nodes - 1; i++)
        for (int j = 0; j < nodes; j++)
            if (j != i)
                rule->slope[i - 1][j] = product[i] / product[j] / (rule->node[i] - rule->node[j]);
}

static void place_on_arc(const rodeo_mesh *mesh, const struct rule *rule, int32_t arc,
                         struct station *station, struct buffer *stations) {
    const int nodes = rule->points + 2;
    rodeo_wall_point wall[MAX_NODES] = {0};
    for (int j = 0; j < nodes; j++)
        mesh->arc_point(mesh, arc, rule->node[j], &wall[j]);
    if (wall[0].x == wall[nodes - 1].x && wall[0].y == wall[nodes - 1].y)
        return;
    station->boundary = mesh->arc_boundary[arc];
    for (int p = 0; p < rule->points; p++, station->place++) {
        const rodeo_wall_point *here = &wall[p + 1];
        station->at[0] = here->x;
        station->at[1] = here->y;
        station->normal[0] = station->normal[1] = 0;
        for (int j = 0; j < nodes; j++) {
            station->normal[0] += rule->weight[p] * rule->slope[p][j] * (wall[j].y - here->y);
            station->normal[1] -= rule->weight[p] * rule->slope[p][j] * (wall[j].x - here->x);
        }
        buffer_add(stations, station, sizeof *station);
    }
}

static int64_t shared_number(const rodeo_mesh *mesh, const rodeo_face *face) {
    return 3 * (int64_t)mesh->id[face->cell] + face->edge;
}

static void place(const rodeo_output *output, const bool *chosen, struct buffer *stations) {
    const rodeo_mesh *mesh = output->mesh;
    struct rule rule;
    make_rule(output, &rule);
    for (int32_t f = 0; f < mesh->faces; f++) {
        const rodeo_face *face = &mesh->face[f];
        if (face->cell >= mesh->owned)
            continue;
        struct station station = {.cell = face->cell,
                                  .own_face = f,
                                  .face = shared_number(mesh, face),
                                  .next = shared_number(mesh, &mesh->face[face->next])};
        bool counts = chosen[face->boundary];
        for (int32_t arc = face->first_arc; arc < face->first_arc + face->arcs; arc++)
            if (chosen[mesh->arc_boundary[arc]]) {
                place_on_arc(mesh, &rule, arc, &station, stations);
                counts = true;
            }
        /* A face with no length of wall still links its neighbours, by a station of no weight. */
        if (counts && station.place == 0) {
            station.boundary = -1;
            cell_point(mesh, face->cell, (double[]){1 / 3.0, 1 / 3.0}, station.at);
            buffer_add(stations, &station, sizeof station);
        }
    }
}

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

const char *boundary_option(const rodeo_host *host, size_t index) {
    char path[32];
    snprintf(path, sizeof path, "boundary.%zu", index);
    return host->text(host, path);
}

static rodeo_status choose(const rodeo_host *host, const rodeo_mesh *mesh, bool walls,
                           bool *chosen) {
    const size_t names = host->count(host, "boundary");
    bool any = names > 0;
    for (int32_t b = 0; b < mesh->boundaries && names == 0; b++)
        any |= chosen[b] =
            mesh->boundary[b].condition != RODEO_PERIODIC && is_wall(&mesh->boundary[b]) == walls;
    for (size_t i = 0; i < names; i++) {
        const char *name = boundary_option(host, i);
        int32_t b = 0;
        while (b < mesh->boundaries && strcmp(mesh->boundary[b].name, name) != 0)
            b++;
        if (b == mesh->boundaries || mesh->boundary[b].condition == RODEO_PERIODIC)
            return refuse_name(host, mesh, name, walls);
        chosen[b] = true;
    }
    return any ? RODEO_OK : refuse_name(host, mesh, NULL, walls);
}

rodeo_status stations_choose(const rodeo_host *host, const rodeo_output *output, bool walls,
                             bool *chosen, struct buffer *stations) {
    const rodeo_status status = choose(host, output->mesh, walls, chosen);
    if (status != RODEO_OK)
        return status;
    place(output, chosen, stations);
    double bytes = (double)stations->length;
    output->reduce(output, RODEO_SUM, &bytes, 1);
    if (stations->failed)
        return host->fail(host, RODEO_FAILED, "out of memory");
    return bytes > 0 ? RODEO_OK
                     : host->fail(host, RODEO_BAD_INPUT,
                                  "boundary: it does not touch the fluid; name one that does");
}
