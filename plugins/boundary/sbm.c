/* The shifted boundary method (SBM) of Main and Scovazzi (2018, J. Comput. Phys. 372), with the
 * cell's polynomial U in place of a Taylor series. At a point of the face, and its projection on
 * the true boundary: ghost = U(point) + boundary state - U(projection). */
#include "rod/corrector.h"

static void add_face(struct corrector *corrector, int32_t face) {
    rodeo_site site;
    corrector->boundary->rod->face_site(corrector->boundary, face, &site);
    const struct face_tables *tables = corrector_add(corrector, &site, NULL);
    for (int p = 0; tables->carry && p < corrector->points; p++) {
        tables->carry->value[p][p] = 1;
        tables->carry->flux[p][p] =
            site.point[p].nx * tables->nx[p] + site.point[p].ny * tables->ny[p];
    }
}

static rodeo_status setup(void *self, rodeo_boundary *boundary) {
    struct corrector *corrector = self;
    const rodeo_boundary_info *info = &boundary->mesh->boundary[boundary->index];
    corrector_start(corrector, boundary, WALL_NORMAL, boundary->times);
    for (int32_t face = 0; face < boundary->mesh->faces; face++)
        if (corrector_serves(corrector, face))
            add_face(corrector, face);
    if (info->embedded && boundary->degree > 0)
        corrector_warn(corrector, "when embedded it blows up above degree 0");
    else if (corrector->wall != NOT_A_WALL && boundary->degree >= 3)
        corrector_warn(corrector, "as a wall, from degree 3 it may blow up in a long run");
    return RODEO_OK;
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "sbm",
    .version = "1.0.0",
    .summary = "Shifted boundary: moves the mismatch on the true boundary to the mesh face",
    .create = corrector_create,
    .ops = &(const rodeo_boundary_ops)CORRECTOR_OPS(setup),
    .ability = corrector_ability,
};
