/* The Rusanov (local Lax-Friedrichs) flux. */
#include "pointwise.h"

RODEO_INLINE double wave_speed(struct side s, double gamma) {
    return fabs(s.un) + sqrt(gamma * s.p * s.volume);
}

RODEO_INLINE struct four point_flux(struct side left, struct side right, double nx, double ny,
                                    double gamma) {
    const double a = wave_speed(left, gamma), b = wave_speed(right, gamma);
    const double half_speed = 0.25 * (a + b + fabs(a - b)); /* of the larger; NaN if either is */
    const struct four sum =
        combine(1, physical_flux(left, nx, ny), 1, physical_flux(right, nx, ny));
    return combine(0.5, sum, half_speed, combine(1, left.state, -1, right.state));
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_FLUX,
    .name = "rusanov",
    .version = PACKAGE_VERSION,
    .summary = "Local Lax-Friedrichs flux: the cheapest and the most dissipative",
    .ops = &pointwise_ops,
};
