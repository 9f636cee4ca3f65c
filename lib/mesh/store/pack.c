/* A mesh as bytes, with the curves and the uncut cells that it can adapt from. docs/restart.md
 * describes the format, which is frozen: a change needs a new version beside this one.
 *
 * The functions named pass_... write or read, as the codec says. Reading checks every index and
 * every number that later becomes one, and applies no rule of meshing. */
#include "mesh/adapt/refinement.h"
#include "mesh/motion/tracks.h"
#include "mesh/store/columns.h"
#include "mesh/view/private.h"

/* The second is for a mesh with bodies that move. */
enum { STILL_VERSION = 1, PACKING_VERSION };
#define ARC_BYTES 81

struct packing {
    struct codec codec;
    const struct mesh_spec *spec; /* when reading for a case; otherwise NULL */
    int32_t boundaries;
    int32_t *renumbered; /* with a spec: its number for each of the packed boundaries */
    struct walls *walls;
};

/* Returns whether the codec is still sound. */
static bool require(struct packing *packing, bool condition) {
    packing->codec.damaged |= !condition;
    return !packing->codec.damaged;
}

static bool is_index(int32_t index, int32_t count) { return index >= 0 && index < count; }

/* Along a closed loop of so many pieces, a position may run on for a few laps. */
static bool is_place(double place, int32_t pieces) { return fabs(place) <= 4.0 * pieces; }

static void take_boundary(struct packing *packing, int32_t *boundary) {
    if (require(packing, is_index(*boundary, packing->boundaries)) && packing->spec)
        *boundary = packing->renumbered[*boundary];
}

static void pass_arcs(struct packing *packing, struct arc *arc, int32_t count) {
    struct codec *codec = &packing->codec;
    const struct walls *walls = packing->walls;
    SCOPED struct {
        int32_t wall, curve; /* -1 and 0 for a straight line */
    } *on = allocate(count, sizeof *on);
    for (int32_t i = 0; i < count && !codec->reading; i++) {
        on[i].wall = -1;
        for (int32_t wall = 0; arc[i].curve && on[i].wall < 0; wall++) {
            const struct shape *shape = walls->wall[wall].shape;
            if (arc[i].curve >= shape->curve && arc[i].curve < shape->curve + shape->curves)
                on[i] = (__typeof__(*on)){wall, (int32_t)(arc[i].curve - shape->curve)};
        }
    }
    COLUMN(codec, on, count, .wall);
    COLUMN(codec, on, count, .curve);
    COLUMN(codec, arc, count, .from);
    COLUMN(codec, arc, count, .to);
    COLUMN(codec, arc, count, .within);
    COLUMN(codec, arc, count, .backward);
    COLUMN(codec, arc, count, .end[0]);
    COLUMN(codec, arc, count, .end[1]);
    COLUMN(codec, arc, count, .direction);
    for (int32_t i = 0; i < count && codec->reading; i++)
        if (on[i].wall != -1 && require(packing, is_index(on[i].wall, walls->count)) &&
            require(packing, is_index(on[i].curve, walls->wall[on[i].wall].shape->curves))) {
            const struct curve *curve = &walls->wall[on[i].wall].shape->curve[on[i].curve];
            arc[i].curve = curve;
            require(packing, curve->segments > 0 && is_place(arc[i].from, curve->segments) &&
                                 is_place(arc[i].to, curve->segments));
        }
}

static void pass_curve(struct packing *packing, struct curve *curve) {
    struct codec *codec = &packing->codec;
    VALUE(codec, curve->closed);
    VALUE(codec, curve->spline);
    codec_count(codec, &curve->segments, 52);
    ARRAY(codec, curve->segment, curve->segments);
    for (struct segment *one = curve->segment; one < curve->segment + curve->segments; one++) {
        codec_count(codec, &one->terms, 48);
        require(packing, one->terms > 0);
        ARRAY(codec, one->series, 3 * one->terms);
        COLUMN(codec, one->series, 3 * one->terms, );
    }
}

/* The spans are stored too, since the edges on a shape know their places by counting spans. */
static void pass_loop(struct packing *packing, struct outline *outline, int32_t index) {
    struct codec *codec = &packing->codec;
    struct loop loop = codec->reading ? (struct loop){0} : outline->loop[index];
    VALUE(codec, loop.closed);
    codec_count(codec, &loop.spans, ARC_BYTES);
    SCOPED struct arc *arc = allocate(loop.spans, sizeof *arc);
    for (int32_t i = 0; i < loop.spans && !codec->reading; i++)
        arc[i] = outline->span[loop.first + i].arc;
    pass_arcs(packing, arc, loop.spans);
    if (codec->reading && require(packing, loop.spans > 0)) {
        outline_add_loop(outline, loop.closed);
        for (int32_t i = 0; i < loop.spans; i++)
            outline_add_span(outline, arc[i], 0);
    }
}

static void pass_wall(struct packing *packing, struct wall *wall) {
    struct codec *codec = &packing->codec;
    struct shape *shape = wall->shape;
    VALUE(codec, wall->boundary);
    VALUE(codec, wall->embedded);
    VALUE(codec, wall->backward);
    codec_count(codec, &shape->curves, 6);
    ARRAY(codec, shape->curve, shape->curves);
    for (int32_t i = 0; i < shape->curves; i++)
        pass_curve(packing, &shape->curve[i]);
    int32_t loops = shape->outline.loops;
    codec_count(codec, &loops, ARC_BYTES);
    for (int32_t i = 0; i < loops; i++)
        pass_loop(packing, &shape->outline, i);
    if (!codec->reading)
        return;
    take_boundary(packing, &wall->boundary);
    if (require(packing, loops > 0))
        outline_index(&shape->outline);
}

static void pass_walls(struct packing *packing) {
    struct codec *codec = &packing->codec;
    struct walls *walls = packing->walls;
    codec_count(codec, &walls->count, ARC_BYTES);
    ARRAY(codec, walls->wall, walls->count);
    for (int32_t i = 0; i < walls->count; i++)
        ARRAY(codec, walls->wall[i].shape, 1);
    for (int32_t i = 0; i < walls->count; i++)
        pass_wall(packing, &walls->wall[i]);
    for (int32_t b = 0; packing->spec && b < packing->boundaries; b++)
        require(packing, !packing->spec->boundary[b].shape ==
                             !walls_outline(walls, &(struct draft_face){.boundary = b}));
}

static void check_cells(struct packing *packing, const struct draft *draft) {
    const int32_t sides = 3 * draft->cells;
    SCOPED bool *taken = allocate(draft->faces, sizeof *taken);
    int32_t open_sides = 0;
    for (int32_t side = 0; side < sides; side++) {
        const int32_t other = draft->neighbour[side];
        require(packing, is_index(draft->corner[side], draft->nodes));
        if (other >= 0) {
            require(packing, other < sides && other != side && draft->neighbour[other] == side);
        } else if (require(packing, other >= -draft->faces && !taken[-1 - other])) {
            taken[-1 - other] = true;
            open_sides++;
        }
    }
    for (int32_t cell = 0; cell < draft->cells && !packing->codec.damaged; cell++)
        require(packing, draft_cell_area(draft, cell) > 0);
    require(packing, open_sides == draft->faces);
}

static void take_face(struct packing *packing, struct draft_face *face) {
    face->group = -1;
    if (face->boundary == FACE_UNCLAIMED)
        return;
    take_boundary(packing, &face->boundary);
    const struct outline *outline = walls_outline(packing->walls, face);
    if (outline && require(packing, is_index(face->loop, outline->loops)))
        require(packing, is_place(face->from, outline->loop[face->loop].spans) &&
                             is_place(face->to, outline->loop[face->loop].spans));
}

static void pass_draft(struct packing *packing, struct draft *draft) {
    struct codec *codec = &packing->codec;
    codec_count(codec, &draft->nodes, 16);
    ARRAY(codec, draft->node, draft->nodes);
    COLUMN(codec, draft->node, draft->nodes, [0]);
    COLUMN(codec, draft->node, draft->nodes, [1]);
    codec_count(codec, &draft->cells, 24);
    int32_t *const by_side[] = {ARRAY(codec, draft->corner, 3 * draft->cells),
                                ARRAY(codec, draft->neighbour, 3 * draft->cells)};
    for (int i = 0; i < 6 && draft->cells > 0; i++)
        codec_column(codec, COLUMN_INTEGER, by_side[i / 3] + i % 3, sizeof(int32_t[3]),
                     draft->cells);
    codec_count(codec, &draft->faces, 25);
    ARRAY(codec, draft->face, draft->faces);
    COLUMN(codec, draft->face, draft->faces, .boundary);
    COLUMN(codec, draft->face, draft->faces, .loop);
    COLUMN(codec, draft->face, draft->faces, .backward);
    COLUMN(codec, draft->face, draft->faces, .from);
    COLUMN(codec, draft->face, draft->faces, .to);
    if (!codec->reading)
        return;
    check_cells(packing, draft);
    for (int32_t i = 0; i < draft->faces && !codec->damaged; i++)
        take_face(packing, &draft->face[i]);
}

static void pass_forest(struct packing *packing, struct forest *forest) {
    struct codec *codec = &packing->codec;
    struct draft *roots = &forest->base->roots;
    VALUE(codec, roots->box.low);
    VALUE(codec, roots->box.high);
    codec_count(codec, &roots->periods.count, 16);
    if (require(packing, is_index(roots->periods.count - 1, MAX_PERIODS)))
        COLUMN(codec, roots->periods.shift, roots->periods.count, );
    pass_draft(packing, roots);
    pass_draft(packing, &forest->leaves);
    ARRAY(codec, forest->depth, forest->leaves.cells);
    COLUMN(codec, forest->depth, forest->leaves.cells, );
    if (!codec->reading || !require(packing, roots->cells > 0))
        return;
    draft_set_tolerance(roots);
    struct draft *leaves = &forest->leaves;
    leaves->spec = roots->spec;
    leaves->box = roots->box;
    leaves->periods = roots->periods;
    leaves->tolerance = roots->tolerance;
    require(packing,
            leaves->cells == 0 ||
                depth_list_fills((struct depth_list){leaves->cells, forest->depth}, roots->cells));
}

/* When reading, `cut` gets the cells that are in the fluid. */
static void pass_kept_cells(struct packing *packing, const struct forest *forest,
                            struct draft *cut) {
    const int32_t cells = forest_uncut(forest)->cells;
    SCOPED bool *keep = allocate(cells, sizeof *keep);
    for (int32_t id = 0; id < forest->cells; id++)
        keep[forest->leaf[id]] = true;
    COLUMN(&packing->codec, keep, cells, );
    if (packing->codec.reading && !packing->codec.damaged) {
        *cut = forest_copy_uncut(forest);
        draft_compact(cut, keep);
        require(packing, cut->cells > 0);
    }
}

/* When reading, the faces are there already, and lack only their boundaries and arcs. */
static void pass_faces(struct packing *packing, struct mesh *mesh) {
    struct codec *codec = &packing->codec;
    rodeo_face *face = (rodeo_face *)mesh->public.face;
    int32_t *arc_boundary = (int32_t *)mesh->public.arc_boundary;
    COLUMN(codec, face, mesh->public.faces, .boundary);
    COLUMN(codec, face, mesh->public.faces, .arcs);
    codec_count(codec, &mesh->arcs, ARC_BYTES);
    mesh->public.arc_boundary = ARRAY(codec, arc_boundary, mesh->arcs);
    COLUMN(codec, arc_boundary, mesh->arcs, );
    pass_arcs(packing, mesh->tracks ? mesh->tracks->cut_arc : ARRAY(codec, mesh->arc, mesh->arcs),
              mesh->arcs);
    if (!codec->reading)
        return;
    int32_t used = 0;
    for (int32_t i = 0; i < mesh->public.faces; i++) {
        take_boundary(packing, &face[i].boundary);
        face[i].first_arc = used;
        if (require(packing, face[i].arcs > 0 && face[i].arcs <= mesh->arcs - used))
            used += face[i].arcs;
    }
    for (int32_t i = 0; i < mesh->arcs; i++)
        take_boundary(packing, &arc_boundary[i]);
    require(packing, used == mesh->arcs);
}

static void pass_pose(struct codec *codec, struct pose *pose) {
    VALUE(codec, pose->shift);
    VALUE(codec, pose->angle);
}

/* The walls so far are those of the sweep. `now` is by boundary. */
static void pass_motion(struct packing *packing, struct pose *now) {
    struct codec *codec = &packing->codec;
    struct walls *moved = packing->walls;
    VALUE(codec, moved->levels);
    require(packing, moved->levels > 0);
    for (struct wall *wall = moved->wall; wall < moved->wall + moved->count; wall++) {
        VALUE(codec, wall->moves);
        VALUE(codec, wall->center);
        pass_pose(codec, &wall->sweep[0]);
        pass_pose(codec, &wall->sweep[1]);
        if (!codec->damaged)
            pass_pose(codec, &now[wall->boundary]);
    }
    packing->walls = moved->given;
    pass_walls(packing);
    for (int i = 0; i < 2 && packing->spec && !codec->damaged; i++) {
        struct walls *walls = i ? moved->given : moved;
        for (struct wall *wall = walls->wall; wall < walls->wall + walls->count; wall++) {
            const bool moves = packing->spec->boundary[wall->boundary].moves;
            require(packing, i || wall->moves == moves);
            wall->moves = moves;
        }
    }
}

struct packed_mesh mesh_pack(const rodeo_mesh *whole) {
    struct mesh *mesh = (struct mesh *)whole;
    struct packing packing = {.boundaries = whole->boundaries, .walls = mesh->walls};
    VALUE(&packing.codec, (int32_t){mesh->walls->given ? PACKING_VERSION : STILL_VERSION});
    VALUE(&packing.codec, packing.boundaries);
    pass_walls(&packing);
    pass_forest(&packing, mesh->forest);
    pass_kept_cells(&packing, mesh->forest, NULL);
    pass_faces(&packing, mesh);
    if (mesh->walls->given)
        pass_motion(&packing, mesh->tracks->present);
    return (struct packed_mesh){packing.codec.bytes, packing.codec.at};
}

static void read_mesh(struct packing *packing, struct mesh *mesh) {
    const struct mesh_spec *spec = packing->spec;
    VALUE(&packing->codec, packing->boundaries);
    if (!require(packing, !spec || packing->boundaries == spec->boundaries))
        return;
    NEW(packing->renumbered, spec ? spec->boundaries : 0);
    for (int32_t b = 0; spec && b < spec->boundaries; b++)
        packing->renumbered[spec->boundary[b].packed_as] = b;
    pass_walls(packing);
    pass_forest(packing, mesh->forest);
    SCOPED_BY(draft_free) struct draft cut = {0};
    pass_kept_cells(packing, mesh->forest, &cut);
    if (!packing->codec.damaged)
        mesh_chain_faces(mesh, &cut);
    pass_faces(packing, mesh);
    const bool moves = mesh->walls->given && !packing->codec.damaged &&
                       require(packing, packing->boundaries <= MESH_MAX_BOUNDARIES);
    SCOPED struct pose *now = allocate(moves ? packing->boundaries : 0, sizeof *now);
    if (moves)
        pass_motion(packing, now);
    mesh->walls->boundaries = packing->boundaries;
    if (require(packing, packing->codec.at == packing->codec.length))
        mesh_take_cells(mesh, &cut);
    if (mesh->tracks)
        mesh_place(&mesh->public, now);
    free(packing->renumbered);
}

rodeo_mesh *mesh_unpack(struct packed_mesh packed, const struct mesh_spec *spec,
                        struct error *error) {
    static const struct mesh_spec no_spec;
    struct mesh *mesh = mesh_create();
    mesh->forest = forest_start((struct draft){.spec = spec ? spec : &no_spec});
    NEW(mesh->walls, 1)->users = 1;
    struct packing packing = {
        .codec = {true, false, packed.bytes, 0, packed.length}, .spec = spec, .walls = mesh->walls};
    int32_t version = 0;
    VALUE(&packing.codec, version);
    if (version == PACKING_VERSION) {
        NEW(mesh->walls->given, 1)->users = 1;
        mesh->forest->moved = walls_share(mesh->walls);
    }
    struct walls *given = mesh->walls->given ? mesh->walls->given : mesh->walls;
    mesh->forest->base->walls = walls_share(given);
    if (require(&packing, version == PACKING_VERSION || version == STILL_VERSION) &&
        require(&packing, !spec || (spec->bodies > 0) == (version == PACKING_VERSION)))
        read_mesh(&packing, mesh);
    SCOPED struct pose *first = allocate(spec ? spec->boundaries : 0, sizeof *first);
    if (!packing.codec.damaged && (!spec || walls_set_up_bodies(given, spec, first, error)))
        return &mesh->public;
    mesh_free(&mesh->public);
    if (!packing.codec.damaged)
        return NULL;
    if (version > PACKING_VERSION)
        error_set(error, RODEO_BAD_INPUT,
                  "the stored mesh has format version %d, and this rodeo reads %d; use a newer one",
                  version, PACKING_VERSION);
    else
        error_set(error, RODEO_BAD_INPUT, "the stored mesh is damaged; use another copy");
    return NULL;
}
