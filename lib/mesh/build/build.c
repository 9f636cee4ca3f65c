/* From a case's geometry to its mesh, step by step. */
#include "mesh/adapt/refinement.h"
#include "mesh/motion/tracks.h"
#include "mesh/view/private.h"

#include <string.h>

static int32_t find_root(int32_t *parent, int32_t node) {
    while (parent[node] != node)
        node = parent[node] = parent[parent[node]];
    return node;
}

/* Nodes that periodic edges join become one vertex. */
static void number_vertices(rodeo_mesh *mesh, const struct draft *draft) {
    int32_t *vertex = allocate(draft->nodes, sizeof *vertex);
    for (int32_t node = 0; node < draft->nodes; node++)
        vertex[node] = node;
    for (int32_t side = 0; side < 3 * draft->cells; side++) {
        if (!side_is_periodic(draft, side))
            continue;
        const int32_t a = find_root(vertex, draft->corner[side]);
        const int32_t b = find_root(vertex, draft->corner[side_after(draft->neighbour[side])]);
        vertex[a > b ? a : b] = a > b ? b : a;
    }
    /* A parent comes before its children, so it has its number by the time they ask. */
    for (int32_t node = 0; node < draft->nodes; node++)
        vertex[node] = vertex[node] == node ? mesh->vertices++ : vertex[vertex[node]];
    mesh->vertex = vertex;
}

static void describe_boundaries(rodeo_mesh *mesh, const struct mesh_spec *spec) {
    rodeo_boundary_info *info = allocate(spec->boundaries, sizeof *info);
    for (int32_t i = 0; i < spec->boundaries; i++) {
        const struct boundary_spec *entry = &spec->boundary[i];
        info[i] = (rodeo_boundary_info){entry->name, entry->condition, entry->shape != NULL,
                                        entry->embedded, entry->unsteady};
    }
    mesh->boundaries = spec->boundaries;
    mesh->boundary = info;
}

/* FNV-1a on words, with a fold so that high bits reach low ones. */
static uint64_t mix(uint64_t hash, double value) {
    uint64_t bits = 0;
    value += 0.0; /* -0 becomes 0 */
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) * 0x100000001b3U;
    return hash ^ hash >> 32;
}

uint64_t fingerprint_with(uint64_t hash, vec point) { return mix(mix(hash, point[0]), point[1]); }

static void gather_facts(struct mesh *mesh) {
    const rodeo_mesh *public = &mesh->public;
    struct box box = box_empty();
    long double area = 0;
    uint64_t hash = FINGERPRINT_SEED;
    for (int32_t cell = 0; cell < public->cells; cell++) {
        area += mesh_cell_area(public, cell);
        for (int corner = 0; corner < 3; corner++) {
            const vec point = mesh_corner(public, cell, corner);
            box = box_with(box, point);
            hash = fingerprint_with(hash, point);
        }
    }
    for (int32_t arc = 0; arc < mesh->arcs; arc++)
        for (int i = 0; i < 4; i++)
            box = box_with(box, arc_over_chord(&mesh->arc[arc], i / 4.0).point);
    mesh->facts = (struct mesh_facts){.cells = public->cells,
                                      .area = (double)area,
                                      .h = sqrt((double)area / public->cells),
                                      .min = {XY(box.low)},
                                      .max = {XY(box.high)},
                                      .fingerprint = hash};
}

void mesh_take_cells(struct mesh *mesh, struct draft *draft) {
    rodeo_mesh *public = &mesh->public;
    number_vertices(public, draft);
    public->nodes = draft->nodes;
    public->cells = public->owned = draft->cells;
    public->node = reallocate(draft->node, draft->nodes, sizeof *public->node);
    public->corner = reallocate(draft->corner, draft->cells, sizeof *public->corner);
    public->neighbour = reallocate(draft->neighbour, draft->cells, sizeof *public->neighbour);
    mesh->forest->cells = draft->cells;
    mesh->forest->leaf = draft->leaf;
    draft->node = NULL;
    draft->corner = draft->neighbour = draft->leaf = NULL;
    int32_t *id = allocate(draft->cells, sizeof *id);
    for (int32_t cell = 0; cell < draft->cells; cell++)
        id[cell] = cell;
    public->id = id;
    mesh->periods = draft->periods;
    mesh->tolerance = draft->tolerance;
    mesh_make_rings(public, NULL);
    describe_boundaries(public, draft->spec);
    gather_facts(mesh);
    mesh_lay_tracks(mesh);
}

static bool fit_faces(struct mesh *mesh, struct draft *draft, const struct outline *fluid,
                      struct error *error) {
    if (!draft_cover(draft, fluid, error))
        return false;
    draft_trim(draft, mesh->walls, fluid);
    mesh_make_faces(mesh, draft, fluid);
    return mesh_check_reach(mesh, draft, error);
}

/* Gives a new draft all its cells, those in embedded bodies too. NULL on failure. */
static struct walls *lay_out(struct draft *draft, struct error *error) {
    if (!draft_start(draft, error) || !draft_label(draft, error))
        return NULL;
    struct walls *walls = walls_create(draft, error);
    if (!walls || !draft_conform(draft, walls, error) || !draft_grade(draft, walls, error) ||
        !draft_refine(draft, walls, error)) {
        walls_release(walls);
        return NULL;
    }
    draft_join_layers(draft, walls);
    return walls;
}

static bool cut(struct mesh *mesh, struct draft *draft, struct outline *fluid,
                struct error *error) {
    if (!draft_embed(draft, mesh->walls, fluid, error))
        return false;
    if (fit_faces(mesh, draft, fluid, error))
        return true;
    explain_wedge(fluid, error);
    return false;
}

rodeo_mesh *mesh_cut(struct forest *forest, bool first, struct error *error) {
    struct mesh *mesh = mesh_create();
    mesh->walls = walls_share(forest_walls(forest));
    mesh->forest = forest;
    forest->users++;
    SCOPED_BY(draft_free) struct draft draft = forest_copy_uncut(forest);
    draft.raw = forest->base->roots.raw;
    forest->base->roots.raw = (struct raw_mesh){0};
    SCOPED_BY(outline_free) struct outline fluid = {0};
    const bool good = cut(mesh, &draft, &fluid, error);
    if (good && first)
        warn_of_coarse_features(&draft, &fluid);
    if (good)
        mesh_take_cells(mesh, &draft);
    if (good)
        return &mesh->public;
    mesh_free(&mesh->public);
    return NULL;
}

/* Where they are at time 0. */
static bool place_bodies(struct forest *forest, struct error *error) {
    struct forest_base *base = forest->base;
    const struct mesh_spec *spec = base->roots.spec;
    if (spec->bodies == 0)
        return true;
    SCOPED struct pose *first = allocate(spec->boundaries, sizeof *first);
    if (!walls_set_up_bodies(base->walls, spec, first, error))
        return false;
    forest->moved = walls_moved(base->walls, &base->roots, &(struct sweep){first, first, 1});
    return true;
}

rodeo_mesh *mesh_build(const struct mesh_spec *spec, const struct raw_mesh *raw,
                       struct mesh_budget budget, const struct forest_limits *limits,
                       struct error *error) {
    struct forest *roots = forest_start(
        (struct draft){.spec = spec, .raw = raw ? *raw : (struct raw_mesh){0}, .budget = budget});
    const bool laid =
        (roots->base->walls = lay_out(&roots->base->roots, error)) && place_bodies(roots, error);
    struct forest *floor = laid && limits ? forest_set_floor(roots, *limits) : NULL;
    rodeo_mesh *mesh = laid ? mesh_cut(floor ? floor : roots, true, error) : NULL;
    forest_free(floor);
    forest_free(roots);
    if (!mesh || !limits || forest_has_room(mesh, *limits, error))
        return mesh;
    mesh_free(mesh);
    return NULL;
}
