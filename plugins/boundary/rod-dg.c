/* ROD-DG: reconstruction for off-site data in space, at each of degree + 1 time nodes. From
 * Ciallella, Clain, Gaburro and Ricchiuto (2024, Comput. Math. Appl. 175; arXiv 2312.07170). */
#include "rod/rod.h"

static rodeo_status setup(void *self, rodeo_boundary *boundary) {
    return rod_setup(self, boundary, false);
}

static const rodeo_option options[] = {
    {.name = "norm",
     .type = RODEO_TEXT,
     .fallback = "l2",
     .choices = "l2|distance",
     .help = "Minimise the integral of the squared change, or weight it towards the face"},
    ROD_WALL_OPTION,
    ROD_STENCIL_OPTION,
    ROD_CONSTRAINTS_OPTION("[]"),
    {0},
};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "rod-dg",
    .version = "1.0.0",
    .summary = "Reconstruction for off-site data, in space at each time node",
    .options = options,
    .create = corrector_create,
    .ops = &(const rodeo_boundary_ops)CORRECTOR_OPS(setup),
    .ability = corrector_ability,
};
