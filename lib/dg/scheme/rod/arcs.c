/* Patches that follow the arcs of the true boundary or their chords, and the points on those. */
#include "dg/scheme/rod/rod.h"
#include "mesh/morph.h"

#include <float.h>

/* Of the secant method, on an arc that bends little. */
#define FOOT_STEPS 6

static int32_t face_node(const rodeo_mesh *mesh, int32_t face, int end) {
    return mesh->corner[mesh->face[face].cell][(mesh->face[face].edge + end) % 3];
}

static void arc_position(const rodeo_mesh *mesh, int32_t arc, double along, double position[2]) {
    rodeo_wall_point point;
    mesh->arc_point(mesh, arc, along, &point);
    position[0] = point.x;
    position[1] = point.y;
}

/* The end of a face's arc is read from the start of the next, so that no crack opens between them.
 * Across a periodic pair the next lies elsewhere. */
static void arc_end(const rodeo_mesh *mesh, int32_t face, int32_t arc, double position[2]) {
    const rodeo_face *own = &mesh->face[face];
    if (arc + 1 < own->first_arc + own->arcs)
        arc_position(mesh, arc + 1, 0, position);
    else if (own->next >= 0 && face_node(mesh, own->next, 0) == face_node(mesh, face, 1))
        arc_position(mesh, mesh->face[own->next].first_arc, 0, position);
    else
        arc_position(mesh, arc, 1, position);
}

/* Are the nodes on one line, to round-off? */
static bool is_straight(const rodeo_patch *patch) {
    const double *first = patch->node[0], *last = patch->node[patch->degree];
    double dx = last[0] - first[0], dy = last[1] - first[1], length = hypot(dx, dy);
    double noise = 16 * DBL_EPSILON * (fabs(first[0]) + fabs(first[1]) + length);
    for (int i = 1; i < patch->degree; i++) {
        double off = (patch->node[i][0] - first[0]) * dy - (patch->node[i][1] - first[1]) * dx;
        if (fabs(off) > noise * length)
            return false;
    }
    return true;
}

static void straighten(rodeo_patch *patch) {
    memmove(patch->node[1], patch->node[patch->degree], sizeof patch->node[1]);
    patch->degree = 1;
}

/* The fraction of the line from a to b at the foot of a point. */
static double foot(const double a[2], const double b[2], const double point[2]) {
    double dx = b[0] - a[0], dy = b[1] - a[1];
    return ((point[0] - a[0]) * dx + (point[1] - a[1]) * dy) / (dx * dx + dy * dy);
}

/* Each point where two arcs meet is tied to its foot on the face, which keeps the quadrature points
 * near the cell. An arc that lies beyond an end of the face, or runs backwards, becomes a fan. */
void trace_arcs(const struct scheme *scheme, int32_t face, struct patch_list *list) {
    const rodeo_mesh *mesh = scheme->mesh;
    const int degree = curve_degree_for(scheme->element.degree);
    const int32_t first = mesh->face[face].first_arc, last = first + mesh->face[face].arcs - 1;
    const double *a = mesh->node[face_node(mesh, face, 0)];
    const double *b = mesh->node[face_node(mesh, face, 1)];
    double from = 0;
    for (int32_t arc = first; arc <= last; arc++) {
        rodeo_patch patch = {face, mesh->arc_boundary[arc], from, .degree = degree};
        for (int i = 0; i < degree; i++)
            arc_position(mesh, arc, (1 - cos(M_PI * i / degree)) / 2, patch.node[i]);
        arc_end(mesh, face, arc, patch.node[degree]);
        /* On a morphed mesh no fan may open: along the axis, the thinnest one has a source. */
        const double to =
            mesh_is_morphed(mesh) ? mesh_first_foot(mesh, arc) : foot(a, b, patch.node[degree]);
        from = patch.to = arc == last ? 1 : fmin(fmax(to, from), 1);
        if (is_straight(&patch) && !mesh_arc_is_morphed(mesh, arc))
            straighten(&patch);
        APPEND(list->patch, list->count, patch);
    }
}

static void add_chords_of(const rodeo_boundary *boundary, int32_t arc, const rodeo_patch *curve,
                          int parts) {
    struct treatment *own = &((struct scheme *)boundary->internal)->treatments->of[boundary->index];
    rodeo_patch patch = {curve->face, curve->boundary, .to = curve->from, .degree = 1};
    memcpy(patch.node[1], curve->node[0], sizeof patch.node[1]);
    for (int k = 1; k <= parts; k++) {
        patch.from = patch.to;
        patch.to = curve->to - (curve->to - curve->from) * (parts - k) / parts;
        memcpy(patch.node[0], patch.node[1], sizeof patch.node[0]);
        memcpy(patch.node[1], curve->node[curve->degree], sizeof patch.node[1]);
        const struct chord chord = {arc, (k - 1.0) / parts, (double)k / parts, curve->degree == 1};
        if (k < parts)
            arc_position(boundary->mesh, arc, chord.to, patch.node[1]);
        APPEND(own->chord, own->chords, chord);
        boundary->add_patch(boundary, &patch);
    }
}

/* Without `parts`, up to the arcs themselves. */
static int32_t add_arcs(const rodeo_boundary *boundary, const char *service, int parts) {
    struct scheme *scheme = boundary->internal;
    struct treatment *own = &scheme->treatments->of[boundary->index];
    if (!treatment_is_setting_up(boundary, service))
        return 0;
    if (scheme->treatments->patches > own->first_patch) {
        treatment_misuse(boundary, "add_chords and add_curves must add all of its patches");
        return 0;
    }
    for (int32_t face = 0; face < scheme->mesh->faces; face++) {
        if (scheme->mesh->face[face].boundary != boundary->index)
            continue;
        struct patch_list list = {0};
        trace_arcs(scheme, face, &list);
        for (int32_t i = 0; i < list.count; i++)
            if (parts == 0)
                boundary->add_patch(boundary, &list.patch[i]);
            else
                add_chords_of(boundary, scheme->mesh->face[face].first_arc + i, &list.patch[i],
                              list.patch[i].degree == 1 ? 1 : parts);
        free(list.patch);
    }
    OWN(scheme, free, own->chord);
    own->has_curves = parts == 0;
    return scheme->treatments->patches - own->first_patch;
}

int32_t rod_add_curves(const rodeo_boundary *boundary) {
    return add_arcs(boundary, "add_curves", 0);
}

int32_t rod_add_chords(const rodeo_boundary *boundary, int parts) {
    if (parts >= 1 && parts <= RODEO_MAX_CHORDS)
        return add_arcs(boundary, "add_chords", parts);
    treatment_misuse(boundary, "add_chords takes from 1 to RODEO_MAX_CHORDS parts");
    return 0;
}

static void place_points(const struct scheme *scheme, int32_t face, const double a[2],
                         const double b[2], rodeo_site *site) {
    const rodeo_face *own = &scheme->mesh->face[face];
    const double dx = b[0] - a[0], dy = b[1] - a[1], length = hypot(dx, dy);
    *site = (rodeo_site){.face = face, .cell = own->cell, .boundary = own->boundary};
    for (int p = 0; p < scheme->element.points; p++) {
        const double s = scheme->element.point[p];
        site->weight[p] = scheme->element.weight[p];
        site->point[p] = site->wall[p] =
            (rodeo_wall_point){a[0] + s * dx, a[1] + s * dy, length > 0 ? dy / length : 1,
                               length > 0 ? -dx / length : 0, 0};
    }
}

void site_of_face(const struct scheme *scheme, int32_t face, rodeo_site *site) {
    const rodeo_mesh *mesh = scheme->mesh;
    place_points(scheme, face, mesh->node[face_node(mesh, face, 0)],
                 mesh->node[face_node(mesh, face, 1)], site);
    for (int p = 0; p < scheme->element.points && mesh->boundary[site->boundary].shaped; p++)
        mesh->project(mesh, face, site->point[p].x, site->point[p].y, &site->wall[p]);
}

/* The point of an arc whose foot is at a fraction of its chord. The nearest point of the whole
 * shape might lie round a corner. */
static rodeo_wall_point above(const rodeo_mesh *mesh, const struct chord *own,
                              const rodeo_patch *chord, double fraction) {
    rodeo_wall_point at;
    double along = own->from + fraction * (own->to - own->from);
    double before = fraction < 0.5 ? own->from : own->to, foot_before = fraction >= 0.5;
    for (int step = 0; step < FOOT_STEPS; step++) {
        mesh->arc_point(mesh, own->arc, along, &at);
        const double found = foot(chord->node[0], chord->node[1], (double[]){at.x, at.y});
        const double slope = (found - foot_before) / (along - before);
        if (fabs(found - fraction) < 1e-6 || !(slope > 0))
            break;
        before = along;
        foot_before = found;
        along = clamp(along + (fraction - found) / slope, 0, 1);
    }
    return at;
}

bool site_of_chord(const struct scheme *scheme, const rodeo_patch *patch, rodeo_site *site) {
    const struct treatments *all = scheme->treatments;
    const struct treatment *own = &all->of[scheme->mesh->face[patch->face].boundary];
    const ptrdiff_t number = patch - all->patch - own->first_patch;
    if (number >= own->chords)
        return false;
    place_points(scheme, patch->face, patch->node[0], patch->node[1], site);
    site->boundary = patch->boundary;
    for (int p = 0; p < scheme->element.points && !own->chord[number].is_straight; p++)
        site->wall[p] = above(scheme->mesh, own->chord + number, patch, scheme->element.point[p]);
    return !own->chord[number].is_straight;
}

static void add_modes(const struct scheme *scheme, rodeo_site *site) {
    const int degree = scheme->element.degree, n = scheme->element.modes;
    for (int p = 0; p < scheme->element.points; p++) {
        basis_modes(scheme->mesh, site->cell, degree, site->point[p].x, site->point[p].y,
                    site->at_point + p * n, NULL, NULL);
        basis_modes(scheme->mesh, site->cell, degree, site->wall[p].x, site->wall[p].y,
                    site->at_wall + p * n, NULL, NULL);
    }
}

void rod_face_site(const rodeo_boundary *boundary, int32_t face, rodeo_site *site) {
    const rodeo_mesh *mesh = boundary->mesh;
    *site = (rodeo_site){0};
    if (face < 0 || face >= mesh->faces || mesh->face[face].boundary != boundary->index) {
        treatment_misuse(boundary, "face_site was given a face of another boundary");
        return;
    }
    site_of_face(boundary->internal, face, site);
    add_modes(boundary->internal, site);
}

void rod_chord_site(const rodeo_boundary *boundary, int32_t patch, rodeo_site *site) {
    const struct scheme *scheme = boundary->internal;
    const struct treatment *own = &scheme->treatments->of[boundary->index];
    *site = (rodeo_site){0};
    if (patch < 0 || patch >= own->chords) {
        treatment_misuse(boundary, "chord_site was given a patch that add_chords has not added");
        return;
    }
    site_of_chord(scheme, scheme->treatments->patch + own->first_patch + patch, site);
    add_modes(scheme, site);
}
