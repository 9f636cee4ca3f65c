/* A wall without friction or heat flux. The build makes "symmetry" of it too. */
#include "mirror.h"

#include <string.h>

#ifndef NAME
#define NAME "slip-wall"
#endif

static rodeo_status setup(void *self, rodeo_condition_site *site) {
    (void)self;
    site->like = RODEO_SLIP_WALL;
    if (RODEO_HAS(site, rodeo_condition_site, symmetry))
        site->symmetry = strcmp(NAME, "symmetry") == 0;
    return RODEO_OK;
}

static void viscous(const void *self, const rodeo_condition_batch *batch,
                    rodeo_viscous_rule *rule) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++)
        rule[i] =
            (rodeo_viscous_rule){.hold = {RODEO_GIVEN_VALUE, RODEO_GIVEN_FLUX, RODEO_GIVEN_FLUX}};
}

static const rodeo_condition_ops ops = {
    .size = sizeof ops, .setup = setup, .ghost = mirror, .viscous = viscous};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_CONDITION,
    .name = NAME,
    .version = PACKAGE_VERSION,
    .summary = "A wall without friction, or a plane of symmetry",
    .ops = &ops,
};
