/* ROD-ADER-DG: reconstruction for off-site data in space and time, once for each face and step.
 * Ciallella, Clain, Gaburro and Ricchiuto (2024, Comput. Math. Appl. 175; arXiv 2312.07170).
 */
#include "rod/rod.h"

static rodeo_status setup(void *self, rodeo_boundary *boundary) {
    return rod_setup(self, boundary, true);
}

static const rodeo_option options[] = {
    {.name = "norm",
     .type = RODEO_TEXT,
     .fallback = "l2",
     .choices = "l2|taylor",
     .help = "Minimise the integral of the squared change, or its Taylor coefficients"},
    ROD_WALL_OPTION,
    ROD_STENCIL_OPTION,
    ROD_CONSTRAINTS_OPTION("[]"),
    {0},
};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "rod-ader-dg",
    .version = "1.0.0",
    .summary = "Reconstruction for off-site data, once per step in space and time",
    .options = options,
    .create = corrector_create,
    .ops = &(const rodeo_boundary_ops)CORRECTOR_OPS(setup),
    .ability = corrector_ability,
};
