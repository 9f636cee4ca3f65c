/* The fluid between the cells, with their patches, and the true boundary. That is a whole gap where
 * a treatment adds no patches, and nothing where those follow the arcs. The totals count it by
 * continuing each cell's polynomial. */
#include "dg/scheme/rod/rod.h"

/* Of a cell's area: a sliver that is smaller in every moment is round-off. */
#define NO_AREA 1e-13

bool keeps_mass(const struct scheme *scheme, int32_t treated, int32_t boundary) {
    return scheme->treatments->of[treated].services.constraints & RODEO_KEEP_MASS &&
           rodeo_is_wall(scheme->mesh->boundary[boundary].condition);
}

static bool may_have_slivers(const struct scheme *scheme, int32_t face) {
    const struct treatment *treatment = &scheme->treatments->of[scheme->mesh->face[face].boundary];
    return treatment->instance && !treatment->has_curves;
}

static void append_patches(const struct scheme *scheme, const rodeo_patch *patch, int32_t count,
                           bool kept_only, struct patch_list *list) {
    for (; count > 0; count--, patch++)
        if (!kept_only ||
            keeps_mass(scheme, scheme->mesh->face[patch->face].boundary, patch->boundary))
            APPEND(list->patch, list->count, *patch);
}

void slivers_quadrature(const struct scheme *scheme, int32_t cell, bool kept_only, bool exact,
                        struct quadrature *out) {
    struct patch_list arcs = {0}, whole = {0}, less = {0};
    for (int edge = 0; edge < 3; edge++) {
        const int32_t face = edge_face(scheme->mesh, cell, edge);
        if (face < 0 || !may_have_slivers(scheme, face))
            continue;
        int32_t count = 0;
        const rodeo_patch *patch = scheme_patches(scheme, face, &count);
        append_patches(scheme, patch, count, kept_only, &less);
        trace_arcs(scheme, face, &arcs);
    }
    append_patches(scheme, arcs.patch, arcs.count, kept_only, &whole);
    difference_quadrature(scheme, cell, whole, less, exact, out);
    free(arcs.patch);
    free(whole.patch);
    free(less.patch);
}

void slivers_integrate(const struct scheme *scheme, int32_t cell, bool kept_only, double *moments) {
    SCOPED_QUADRATURE over;
    slivers_quadrature(scheme, cell, kept_only, true, &over);
    for (int i = 0; i < scheme->element.modes; i++) {
        moments[i] = 0;
        for (int p = 0; p < over.set.count; p++)
            moments[i] += over.set.weight[p] * (scheme->rings ? over.y[p] : 1) *
                          over.set.modes[i * PADDED(over.set.count) + p];
    }
}

static void measure(struct scheme *scheme, int32_t cell, struct sliver *sliver) {
    double moments[RODEO_MAX_MODES], most = 0, center[2];
    slivers_integrate(scheme, cell, false, moments);
    mesh_cell_center(scheme->mesh, cell, center);
    for (int i = 0; i < scheme->element.modes; i++)
        most = fmax(most, fabs(moments[i]));
    if (most > NO_AREA * (scheme->rings ? center[1] : 1) || scheme_cell_moves(scheme, cell))
        memcpy(NEW_OWNED(scheme, sliver->moments, scheme->element.modes), moments,
               scheme->element.modes * sizeof *moments);
    sliver->covered = true;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t face = edge_face(scheme->mesh, cell, edge);
        sliver->covered &= face < 0 || scheme_covers(scheme, face);
    }
}

bool slivers_create(struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    struct slivers *all = NEW_OWNED(scheme, scheme->slivers, 1);
    for (int32_t face = 0; face < mesh->faces; face++) {
        const int32_t cell = mesh->face[face].cell;
        if (cell >= mesh->owned || !may_have_slivers(scheme, face))
            continue;
        if (!all->of_cell)
            NEW_OWNED(scheme, all->of_cell, mesh->owned);
        if (!all->of_cell[cell].moments)
            measure(scheme, cell, &all->of_cell[cell]);
    }
    return mass_create(scheme, error);
}

const double *sliver_moments(const struct scheme *scheme, int32_t cell) {
    return scheme->slivers->of_cell ? scheme->slivers->of_cell[cell].moments : NULL;
}

const double *covered_moments(const struct scheme *scheme, int32_t cell) {
    const double *moments = sliver_moments(scheme, cell);
    return moments && scheme->slivers->of_cell[cell].covered ? moments : NULL;
}

void covered_quadrature(const struct scheme *scheme, int32_t cell, struct quadrature *out) {
    if (covered_moments(scheme, cell))
        slivers_quadrature(scheme, cell, false, true, out);
    else
        quadrature_init(out, 0, scheme->element.modes);
}

bool scheme_covers(const struct scheme *scheme, int32_t face) {
    const int32_t boundary = scheme->mesh->face[face].boundary;
    return !scheme_treatment(scheme, boundary) || has_patches(scheme, face) ||
           keeps_mass(scheme, boundary, boundary);
}

bool scheme_leaks(const struct scheme *scheme, int32_t face) {
    const rodeo_face *own = &scheme->mesh->face[face];
    return !keeps_mass(scheme, own->boundary, own->boundary) &&
           (!scheme_covers(scheme, face) || sliver_moments(scheme, own->cell));
}
