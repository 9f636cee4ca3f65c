/* The arcs as polynomials, and the copies that have them. */
#include "mesh/morph/parts.h"

#include "mesh/adapt/refinement.h"

#include <string.h>

/* A face's points are projected onto the arcs of so many faces to each side. */
#define NEAR_FACES 3

/* From values at the Chebyshev points of an interval, in rising order. */
static void add_series(const vec *value, int terms, vec *series) {
    const int n = terms - 1;
    for (int k = 0; k <= n; k++)
        for (int j = 0; j <= n; j++)
            series[k] +=
                (j % n ? 2.0 : 1) / (k % n ? n : 2 * n) * cos(M_PI * k * (n - j) / n) * value[j];
}

static void fit_arc(struct morph *morph, int32_t index) {
    const struct mesh *whole = morph->whole;
    const struct arc *arc = &whole->arc[index];
    struct morphed_arc *own = &morph->arc[index];
    own->length = norm(arc_chord(arc));
    own->is_line =
        !morph->shape[whole->public.arc_boundary[index]] || own->length <= whole->tolerance;
    for (int i = 0; i < STATIONS; i++) {
        const struct arc_point at = arc_over_chord(arc, station_along(i));
        own->station[i] = (struct station){at.point, .tangent = at.tangent};
    }
    vec value[ARC_TERMS];
    for (int j = 0; j < ARC_TERMS && !own->is_line; j++)
        value[j] =
            arc_over_chord(arc, (1 - cos(M_PI * j / (ARC_TERMS - 1))) / 2).point - arc->end[0];
    if (!own->is_line)
        add_series(value, ARC_TERMS, own->series);
}

struct morph *morph_create(const rodeo_mesh *whole, const struct mesh_spec *spec,
                           const int32_t *owner, int32_t part, struct error *error) {
    struct morph *morph;
    *NEW(morph, 1) = (struct morph){
        .whole = mesh_of(whole), spec, owner, part, mesh_of(whole)->forest->base->roots.box};
    arena_add(&morph->arena, free, morph);
    if (!owner)
        morph->owner = ADOPT(&morph->arena, free, allocate(whole->cells, sizeof *owner));
    KEEP(&morph->arena, morph->shape, spec->boundaries);
    for (int32_t b = 0; b < spec->boundaries; b++) {
        const struct shape_spec *shape = spec->boundary[b].shape;
        if (shape && !(morph->shape[b] = ADOPT(&morph->arena, shape_free,
                                               shape_create(shape, morph->box, error)))) {
            morph_free(morph);
            return NULL;
        }
    }
    KEEP(&morph->arena, morph->arc, morph->whole->arcs);
    for (const rodeo_face *face = whole->face; face < whole->face + whole->faces; face++)
        for (int32_t i = 0, arc = face->first_arc; i < face->arcs; i++, arc++) {
            fit_arc(morph, arc);
            morph->arc[arc].next = i + 1 < face->arcs ? arc + 1 : whole->face[face->next].first_arc;
        }
    morph_find_stations(morph);
    return morph;
}

void morph_free(struct morph *morph) {
    if (morph)
        arena_free(&morph->arena);
}

static void project(const rodeo_mesh *mesh, int32_t index, double x, double y,
                    rodeo_wall_point *out) {
    const vec point = {x, y};
    const int32_t boundary = mesh->face[index].boundary;
    const vec along = mesh_face_end(mesh, index, 1) - mesh_face_end(mesh, index, 0);
    struct arc_point best = arc_at(&mesh_of(mesh)->arc[mesh->face[index].first_arc], 0);
    for (int i = 0; i < NEAR_FACES && mesh->face[index].previous >= 0; i++)
        index = mesh->face[index].previous;
    for (int i = 0; i <= 2 * NEAR_FACES && index >= 0; i++, index = mesh->face[index].next)
        for (int32_t k = 0, arc = mesh->face[index].first_arc; k < mesh->face[index].arcs;
             k++, arc++) {
            const struct arc *own = &mesh_of(mesh)->arc[arc];
            const struct arc_point at = arc_at(own, arc_nearest(own, point));
            if (mesh->arc_boundary[arc] == boundary &&
                norm(at.point - point) < norm(best.point - point) &&
                (mesh->boundary[boundary].embedded || dot(at.tangent, along) > 0))
                best = at;
        }
    *out = wall_point(best);
}

static void move_arc(const struct morphed_arc *from, const vec *moved, struct arc *arc,
                     struct curve *curve) {
    const vec start = arc->end[0], ends[2] = {start + moved[0], arc->end[1] + moved[STATIONS - 1]};
    if (from->is_line) {
        *arc = arc_line(ends[0], ends[1]);
        if (from->length <= norm(moved[STATIONS - 1] - moved[0]))
            arc->direction = from->station[0].tangent;
        return;
    }
    vec series[ARC_TERMS];
    memcpy(series, from->series, sizeof series);
    add_series(moved, STATIONS, series);
    series[0] += start;
    curve_add_series(curve, series, ARC_TERMS);
    *arc = (struct arc){curve, 0, 1, 0.5, .end = {ends[0], ends[1]}};
}

struct mesh *morph_copy(const struct morph *morph, const displacement *moved) {
    static const displacement none;
    struct mesh *copy =
        (struct mesh *)mesh_extract(&morph->whole->public, morph->owner, morph->part);
    rodeo_mesh *mesh = &copy->public;
    mesh->project = project;
    NEW(copy->morphed, copy->arcs);
    NEW(copy->first_foot, copy->arcs);
    for (int32_t f = 0; f < mesh->faces; f++) {
        const rodeo_face *face = &mesh->face[f];
        const vec start = mesh_face_end(mesh, f, 0), along = mesh_face_end(mesh, f, 1) - start;
        for (int32_t own = face->first_arc, arc = face_in_whole(morph, mesh, face)->first_arc;
             own < face->first_arc + face->arcs; own++, arc++) {
            copy->first_foot[own] = dot(copy->arc[own].end[1] - start, along) / dot(along, along);
            move_arc(&morph->arc[arc], moved ? moved[arc] : none, &copy->arc[own],
                     &copy->morphed[own]);
        }
    }
    return copy;
}

rodeo_mesh *morph_still(const struct morph *morph) { return &morph_copy(morph, NULL)->public; }

bool mesh_is_morphed(const rodeo_mesh *mesh) { return mesh_of(mesh)->morphed; }

bool mesh_arc_is_morphed(const rodeo_mesh *mesh, int32_t arc) {
    return mesh_of(mesh)->morphed && mesh_of(mesh)->arc[arc].curve;
}

double mesh_first_foot(const rodeo_mesh *mesh, int32_t arc) {
    return mesh_of(mesh)->first_foot[arc];
}
