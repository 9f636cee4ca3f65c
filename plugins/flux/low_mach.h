/* The advice of a flux that damps shear as strongly as sound. In a slow flow that is far too much:
 * it acts as a false viscosity, which gives a cylinder lift and keeps a run from converging. */
#ifndef FLUX_LOW_MACH_H
#define FLUX_LOW_MACH_H

#include <rodeo/flux.h>
#include <string.h>

#define LOW_MACH 0.15

static int advise_at_low_mach(const void *self, const rodeo_flow_facts *flow) {
    const rodeo_host *host = self;
    /* In sound, and in gas that is about to burst, the pressure varies by the Mach number or more.
     * In a slow flow it varies by the square. */
    if (!(flow->mach < LOW_MACH && flow->pressure_range < flow->mach / 2))
        return 0;
    host->log(host, RODEO_WARNING,
              "the flow is slow, Mach %.2g at most, where this flux smears it, makes false forces "
              "and converges badly; set \"flux\" to \"hllc\" or \"roe\"",
              flow->mach);
    return 1;
}

static const void *low_mach_ability(const char *name) {
    static const rodeo_advice_ops advice = {.size = sizeof advice, .advise = advise_at_low_mach};
    return strcmp(name, RODEO_ADVICE_ABILITY) == 0 ? &advice : NULL;
}

#endif
