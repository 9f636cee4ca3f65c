/* Tabulates, once, what a corrector needs of each face. */
#include "corrector.h"

#include <string.h>

rodeo_status corrector_create(const rodeo_host *host, void **self) {
    struct corrector *corrector = host->allocate(host, 1, sizeof *corrector);
    corrector->host = host;
    *self = corrector;
    return RODEO_OK;
}

void corrector_start(struct corrector *corrector, rodeo_boundary *boundary, enum wall wall,
                     int nodes) {
    const rodeo_host *host = corrector->host;
    const rodeo_boundary_info *info = &boundary->mesh->boundary[boundary->index];
    double weight[MAX_POINTS];
    corrector->boundary = boundary;
    /* The mixed wall's conditions on the slopes do not hold in a viscous layer. */
    corrector->wall = !rodeo_is_wall(info->condition) ? NOT_A_WALL
                      : host->viscous                 ? WALL_NORMAL
                                                      : wall;
    corrector->unsteady = info->unsteady;
    corrector->points = boundary->degree + 1;
    corrector->nodes = nodes;
    boundary->basis->gauss(nodes, corrector->node, weight);
    boundary->basis->gauss(boundary->times, corrector->time, weight);
    corrector->tables =
        host->allocate(host, (size_t)boundary->mesh->faces, sizeof(struct face_tables *));
}

void corrector_warn(const struct corrector *corrector, const char *risk) {
    const rodeo_boundary *boundary = corrector->boundary;
    corrector->host->log(corrector->host, RODEO_WARNING,
                         "on boundary \"%s\" this treatment is unstable: %s; use \"treatment\": "
                         "\"rod-chord\" or \"extended\"",
                         boundary->mesh->boundary[boundary->index].name, risk);
}

bool corrector_serves(const struct corrector *corrector, int32_t face) {
    const rodeo_mesh *mesh = corrector->boundary->mesh;
    return mesh->face[face].boundary == corrector->boundary->index &&
           mesh->face[face].cell < mesh->owned;
}

/* A face's tables are one piece of memory, which a step reads from end to end. */
static struct face_tables *allocate_tables(const struct corrector *corrector) {
    const rodeo_host *host = corrector->host;
    int row = padded(corrector->points), table = RODEO_MODES(corrector->boundary->degree) * row;
    bool mixed = corrector->wall == WALL_MIXED;
    bool has_data = corrector->wall == NOT_A_WALL && !corrector->unsteady;
    struct face_tables tables = {0};
    const struct {
        double **table;
        int length;
    } parts[] = {{&tables.at_wall, table},
                 {&tables.slope, mixed * table},
                 {&tables.at_face, corrector->fitted * table},
                 {&tables.nx, row},
                 {&tables.ny, row},
                 {&tables.curvature, row},
                 {&tables.data[0], has_data * row},
                 {&tables.data[1], has_data * row},
                 {&tables.data[2], has_data * row},
                 {&tables.data[3], has_data * row}};
    size_t count = sizeof parts / sizeof *parts;
    size_t head = (size_t)padded(sizeof tables / sizeof(double) + 1), total = head;
    for (size_t i = 0; i < count; i++)
        total += (size_t)parts[i].length;
    double *memory = host->allocate(host, total, sizeof(double)), *next = memory + head;
    for (size_t i = 0; i < count; i++) {
        *parts[i].table = parts[i].length ? next : NULL;
        next += parts[i].length;
    }
    return memcpy(memory, &tables, sizeof tables);
}

static void tabulate_point(const struct corrector *corrector, struct face_tables *tables,
                           const rodeo_site *site, int p) {
    const rodeo_boundary *boundary = corrector->boundary;
    const rodeo_wall_point *wall = &site->wall[p];
    const int modes = RODEO_MODES(boundary->degree), row = padded(corrector->points);
    double value[RODEO_MAX_MODES], dx[RODEO_MAX_MODES], dy[RODEO_MAX_MODES];
    boundary->basis->modes(boundary->mesh, site->cell, boundary->degree, wall->x, wall->y, value,
                           dx, dy);
    for (int i = 0; i < modes; i++) {
        tables->at_wall[i * row + p] = value[i];
        if (tables->slope)
            tables->slope[i * row + p] = dx[i] * wall->nx + dy[i] * wall->ny;
        if (tables->at_face)
            tables->at_face[i * row + p] = site->at_point[p * modes + i];
    }
    tables->nx[p] = wall->nx;
    tables->ny[p] = wall->ny;
    tables->curvature[p] = wall->curvature;
    if (tables->data[0]) {
        double *const data[RODEO_VARS] = {tables->data[0] + p, tables->data[1] + p,
                                          tables->data[2] + p, tables->data[3] + p};
        boundary->data(boundary, boundary->index, 1, &wall->x, &wall->y, &(double){0}, data);
    }
}

struct face_tables *corrector_add(struct corrector *corrector, const rodeo_site *site,
                                  const rodeo_stencil *stencil) {
    struct face_tables *tables = corrector->tables[site->face] = allocate_tables(corrector);
    tables->stencil = stencil;
    if (corrector->host->viscous)
        tables->carry = corrector->host->allocate(corrector->host, 1, sizeof *tables->carry);
    for (int p = 0; p < corrector->points; p++)
        tabulate_point(corrector, tables, site, p);
    return tables;
}

static rodeo_status give_carry(void *self, int32_t face, rodeo_carry *carry) {
    *carry = *((const struct corrector *)self)->tables[face]->carry;
    return RODEO_OK;
}

const void *corrector_ability(const char *name) {
    static const rodeo_viscous_ops viscous = {sizeof viscous, give_carry};
    return strcmp(name, RODEO_VISCOUS_ABILITY) == 0 ? &viscous : NULL;
}
