/* Finds the links between cells, and routes traces to them and their fluxes back. */
#include "mesh/mesh.h"
#include "scheme/parts.h"

#include <math.h>
#include <string.h>

int32_t scheme_link(const struct scheme *scheme, int32_t cell, int edge) {
    const int32_t record = *record_slot(scheme, cell, edge);
    if (record < scheme->links.count)
        return record;
    return record < scheme->links.first_face_record
               ? scheme->links.coarser_link[record - scheme->links.count]
               : -1;
}

struct link_table scheme_link_table(const struct scheme *scheme) {
    const struct links *links = &scheme->links;
    return (struct link_table){
        links->count, links->link, {links->normal[0], links->normal[1]}, links->side_link};
}

double (*scheme_flux_record(const struct scheme *scheme, int32_t record))[4] {
    return flux_record(scheme, record);
}

static void edge_ends(const rodeo_mesh *mesh, int32_t cell, int edge, double ends[2][2]) {
    for (int i = 0; i < 2; i++)
        memcpy(ends[i], mesh->node[mesh->corner[cell][(edge + i) % 3]], sizeof ends[i]);
}

void scheme_link_ends(const struct scheme *scheme, int32_t link, int side, double ends[2][2]) {
    const struct link *l = &scheme->links.link[link];
    const rodeo_mesh *mesh = scheme->mesh;
    double own[2][2];
    if (l->edge[0] != PATCH_SIDE) {
        edge_ends(mesh, l->cell[side], l->edge[side], own);
        memcpy(ends[0], own[side], sizeof own[0]);
        memcpy(ends[1], own[!side], sizeof own[0]);
        return;
    }
    patch_side(scheme, l->face, ends);
    if (side == 0)
        return;
    edge_ends(mesh, l->cell[1], mesh->face[mesh->face[l->face].next].edge, own);
    for (int d = 0; d < 2; d++) {
        ends[0][d] += own[0][d] - ends[1][d];
        ends[1][d] = own[0][d];
    }
}

static double length_of(double ends[2][2]) {
    return hypot(ends[1][0] - ends[0][0], ends[1][1] - ends[0][1]);
}

/* Both sides use side 0's length, so that what one loses the other gains. */
static double signed_length(const struct scheme *scheme, int32_t link, int side) {
    double ends[2][2];
    scheme_link_ends(scheme, link, 0, ends);
    return side ? -length_of(ends) : length_of(ends);
}

void link_quadrature(const struct scheme *scheme, int32_t link, int side, struct quadrature *out) {
    const double length = signed_length(scheme, link, side);
    double ends[2][2];
    scheme_link_ends(scheme, link, side, ends);
    quadrature_init(out, scheme->element.points, scheme->element.modes);
    for (int p = 0; p < scheme->element.points; p++) {
        out->x[p] = ends[0][0] + scheme->element.point[p] * (ends[1][0] - ends[0][0]);
        out->y[p] = ends[0][1] + scheme->element.point[p] * (ends[1][1] - ends[0][1]);
        out->set.weight[p] = scheme->element.weight[p] * length;
    }
    quadrature_finish(scheme, scheme->links.link[link].cell[side], out);
}

static int link_level(const struct scheme *scheme, const struct link *link) {
    const int a = level_of(scheme, link->cell[0]), b = level_of(scheme, link->cell[1]);
    return a < b ? a : b;
}

static void append(struct scheme *scheme, struct link link) {
    GROW(scheme->links.link, scheme->links.count);
    link.record[0] = link.record[1] = scheme->links.count;
    scheme->links.link[scheme->links.count++] = link;
}

static struct range close_range(struct scheme *scheme, int32_t first) {
    while (scheme->links.count % scheme->layout.width)
        append(scheme, (struct link){.cell = {-1, -1}});
    return (struct range){first, scheme->links.count};
}

static bool is_needed(const struct scheme *scheme, const struct link *link, int level) {
    const int32_t owned = scheme->mesh->owned;
    return (link->cell[0] < owned || link->cell[1] < owned) && link_level(scheme, link) == level;
}

/* Adds the links of a level whose side 0 is in some blocks: those inside a tile, or the seams. Side
 * 0 is the cell with the lower id, on every rank. */
static void add_edges(struct scheme *scheme, struct range blocks, const int32_t *tile_of, int level,
                      bool seams) {
    const rodeo_mesh *mesh = scheme->mesh;
    for (int32_t slot = blocks.first * scheme->layout.width;
         slot < blocks.end * scheme->layout.width; slot++)
        for (int edge = 0, cell = scheme->layout.cell_at[slot]; cell >= 0 && edge < 3; edge++) {
            const int32_t across = mesh->neighbour[cell][edge], other = across / 3;
            if (across < 0 || 3 * mesh->id[cell] + edge > 3 * mesh->id[other] + across % 3)
                continue;
            const struct link link = {
                .cell = {cell, other}, .face = -1, .edge = {edge, across % 3}};
            if ((tile_of[cell] != tile_of[other]) == seams && is_needed(scheme, &link, level))
                append(scheme, link);
        }
}

static void add_patch_sides(struct scheme *scheme, int level) {
    const rodeo_mesh *mesh = scheme->mesh;
    for (int32_t f = 0; f < mesh->faces; f++) {
        double ends[2][2];
        if (!patch_side(scheme, f, ends))
            continue;
        const rodeo_face *face = &mesh->face[f], *next = &mesh->face[face->next];
        const struct link link = {{face->cell, next->cell}, {0}, f, {PATCH_SIDE, PATCH_SIDE}};
        const bool within_cell = face->cell == next->cell && (face->edge + 1) % 3 == next->edge;
        if (!within_cell && is_needed(scheme, &link, level)) {
            scheme->links.side_link[f] = scheme->links.count;
            append(scheme, link);
        }
    }
}

static void find_links(struct scheme *scheme, const int32_t *tile_of) {
    for (struct tile *tile = scheme->layout.tile; tile < scheme->layout.tile + scheme->layout.tiles;
         tile++) {
        const int32_t first = scheme->links.count;
        add_edges(scheme, tile->blocks, tile_of, tile->level, false);
        tile->links = close_range(scheme, first);
    }
    scheme->links.first_seam = scheme->links.count;
    for (int level = 0; level < scheme->layout.levels; level++) {
        const int32_t first = scheme->links.count;
        for (const struct tile *tile = scheme->layout.tile;
             tile < scheme->layout.tile + scheme->layout.tiles; tile++)
            if (tile->level >= level)
                add_edges(scheme, (struct range){tile->first_border, tile->blocks.end}, tile_of,
                          level, true);
        add_patch_sides(scheme, level);
        scheme->layout.cluster[level].seams = close_range(scheme, first);
    }
}

static void add_late_trace(struct scheme *scheme, int32_t link, int side) {
    struct quadrature at;
    link_quadrature(scheme, link, side, &at);
    const int points = scheme->element.points;
    double *modes = allocate((size_t)scheme->element.modes * points, sizeof *modes);
    for (int i = 0; i < scheme->element.modes; i++)
        for (int p = 0; p < points; p++)
            modes[i * points + (side ? points - 1 - p : p)] = at.set.modes[i * PADDED(points) + p];
    quadrature_free(&at);
    GROW(scheme->links.late, scheme->links.late_count);
    scheme->links.late[scheme->links.late_count++] = (struct late_trace){link, side, modes};
}

/* Gives coarser sides their own records, and lists the traces that no tile writes. */
static void find_late_traces(struct scheme *scheme) {
    int32_t coarser = 0;
    for (int level = 0; level < scheme->layout.levels; level++) {
        struct cluster *cluster = &scheme->layout.cluster[level];
        cluster->late.first = scheme->links.late_count;
        for (int32_t l = cluster->seams.first; l < cluster->seams.end; l++)
            for (int side = 0; side < 2 && scheme->links.link[l].cell[0] >= 0; side++) {
                struct link *link = &scheme->links.link[l];
                if (level_of(scheme, link->cell[side]) > level) {
                    GROW(scheme->links.coarser_link, coarser);
                    scheme->links.coarser_link[coarser] = l;
                    link->record[side] = scheme->links.count + coarser++;
                }
                if (link->record[side] != l || link->edge[side] == PATCH_SIDE)
                    add_late_trace(scheme, l, side);
            }
        cluster->late.end = scheme->links.late_count;
    }
    scheme->links.first_face_record = scheme->links.count + coarser;
    scheme->links.zero_record = scheme->links.first_face_record + scheme->mesh->faces;
}

static void connect(struct scheme *scheme, int32_t cell, int edge, int32_t record, double length) {
    *record_slot(scheme, cell, edge) = record;
    scheme->layout.geometry[lane_offset(scheme, cell, GEOMETRY_FIELDS) +
                            (LIFT + edge) * scheme->layout.width] =
        length / mesh_cell_area(scheme->mesh, cell);
}

static int32_t tile_record(const struct scheme *scheme, const struct tile *tile, int32_t cell,
                           int edge) {
    return 3 * (scheme->layout.slot_of[cell] - tile->blocks.first * scheme->layout.width) + edge;
}

static void connect_link(struct scheme *scheme, const int32_t *tile_of, int32_t l) {
    const struct link *link = &scheme->links.link[l];
    double ends[2][2];
    scheme_link_ends(scheme, l, 0, ends);
    const double length = length_of(ends);
    scheme->links.normal[0][l] = (ends[1][1] - ends[0][1]) / length;
    scheme->links.normal[1][l] = (ends[0][0] - ends[1][0]) / length;
    for (int side = 0; side < 2; side++) {
        const int32_t cell = link->cell[side];
        scheme->links.trace_of[l][side] =
            l >= scheme->links.first_seam
                ? 2 * (l - scheme->links.first_seam) + side
                : tile_record(scheme, &scheme->layout.tile[tile_of[cell]], cell, link->edge[side]);
        if (link->edge[side] != PATCH_SIDE)
            connect(scheme, cell, link->edge[side], link->record[side], side ? -length : length);
    }
}

static void connect_faces(struct scheme *scheme) {
    for (int32_t f = 0; f < scheme->mesh->faces; f++) {
        const rodeo_face *face = &scheme->mesh->face[f];
        int32_t patches = 0;
        scheme_patches(scheme, f, &patches);
        double ends[2][2];
        edge_ends(scheme->mesh, face->cell, face->edge, ends);
        if (patches == 0)
            connect(scheme, face->cell, face->edge, scheme->links.first_face_record + f,
                    length_of(ends));
    }
}

static void find_exports(struct scheme *scheme) {
    int32_t count = 0;
    for (struct tile *tile = scheme->layout.tile; tile < scheme->layout.tile + scheme->layout.tiles;
         tile++) {
        tile->exports.first = count;
        for (int32_t slot = tile->first_border * scheme->layout.width;
             slot < tile->blocks.end * scheme->layout.width; slot++)
            for (int edge = 0, cell = scheme->layout.cell_at[slot]; cell >= 0 && edge < 3; edge++) {
                const int32_t l = *record_slot(scheme, cell, edge);
                if (l < scheme->links.first_seam || l >= scheme->links.count)
                    continue;
                const int side =
                    scheme->links.link[l].cell[1] == cell && scheme->links.link[l].edge[1] == edge;
                GROW(scheme->links.export, count);
                scheme->links.export[count++] = (struct export){
                    tile_record(scheme, tile, cell, edge), scheme->links.trace_of[l][side]};
            }
        tile->exports.end = count;
    }
}

void links_create(struct scheme *scheme, const int32_t *tile_of) {
    const size_t faces = scheme->mesh->faces,
                 edges = (size_t)scheme->layout.blocks * scheme->layout.width * 3;
    memset(NEW(scheme->links.side_link, faces), -1, faces * sizeof *scheme->links.side_link);
    find_links(scheme, tile_of);
    find_late_traces(scheme);

    NEW(scheme->links.normal[0], scheme->links.count);
    NEW(scheme->links.normal[1], scheme->links.count);
    NEW(scheme->links.trace_of, scheme->links.count);
    NEW(scheme->links.record_of, edges);
    for (size_t i = 0; i < edges; i++)
        scheme->links.record_of[i] = scheme->links.zero_record;
    for (int32_t l = 0; l < scheme->links.count; l++)
        if (scheme->links.link[l].cell[0] >= 0)
            connect_link(scheme, tile_of, l);
    connect_faces(scheme);
    find_exports(scheme);
    NEW(scheme->links.fluxes, (size_t)(scheme->links.zero_record + 1) * scheme->element.points * 4);
    NEW(scheme->links.seam_traces,
        2 * trace_values(scheme) * (scheme->links.count - scheme->links.first_seam));
}

void links_free(struct scheme *scheme) {
    for (int32_t i = 0; i < scheme->links.late_count; i++)
        free(scheme->links.late[i].modes);
    void *const arrays[] = {
        scheme->links.link,     scheme->links.normal[0],   scheme->links.normal[1],
        scheme->links.trace_of, scheme->links.record_of,   scheme->links.side_link,
        scheme->links.fluxes,   scheme->links.seam_traces, scheme->links.export,
        scheme->links.late,     scheme->links.coarser_link};
    for (size_t i = 0; i < LENGTH(arrays); i++)
        free(arrays[i]);
}

void scheme_add_flux(const struct scheme *scheme, int32_t link, int side, const double (*flux)[4],
                     double (*modes)[4]) {
    const int32_t cell = scheme->links.link[link].cell[side];
    const int edge = scheme->links.link[link].edge[side];
    const double step = scheme_cell_step(scheme, cell);
    double change[RODEO_MAX_MODES][4];
    memset(change, 0, scheme->element.modes * sizeof *change);
    if (edge == PATCH_SIDE) {
        struct quadrature at;
        link_quadrature(scheme, link, side, &at);
        scheme->kernels->integrate(&at.set, flux, -step, change);
        quadrature_free(&at);
    } else {
        double own_order[MAX_POINTS][4];
        for (int p = 0; p < scheme->element.points; p++)
            memcpy(own_order[side ? scheme->element.points - 1 - p : p], flux[p], sizeof flux[p]);
        const double lift = geometry_of(scheme, cell, LIFT + edge);
        scheme->kernels->integrate(&scheme->element.edge[edge], own_order, -step * lift, change);
    }
    merging_solve(scheme, cell, change);
    for (int i = 0; i < scheme->element.modes; i++)
#pragma omp simd
        for (int v = 0; v < 4; v++)
            modes[i][v] += change[i][v];
}
