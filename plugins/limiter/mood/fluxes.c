/* The fluxes between subcells: the case's, which gives way to one of two waves in a shock. There a
 * flux that keeps contacts sharp would grow a carbuncle, and one that damps all waves alike would
 * drive gas along the front. */
#include "mood.h"

struct side {
    double state[4], flux[4], un, sound;
};

RODEO_INLINE struct side side_at(double gamma, const double *const state[4], double nx, double ny,
                                 size_t i) {
    const double rho = state[0][i], x = state[1][i], y = state[2][i], energy = state[3][i];
    const double volume = 1 / rho, un = volume * (x * nx + y * ny);
    const double p = RODEO_PRESSURE(gamma, energy - 0.5 * volume * (x * x + y * y));
    return (struct side){{rho, x, y, energy},
                         {un * rho, un * x + p * nx, un * y + p * ny, un * (energy + p)},
                         un,
                         sqrt(gamma * p * volume)};
}

/* Puts `share` of the two-wave flux into a point's flux. With `even` at 1, the two speeds are equal
 * and opposite: the Lax-Friedrichs flux. */
RODEO_INLINE void mix_at(const rodeo_flux_batch *batch, double gamma, double even, double share,
                         size_t i) {
    const struct side left = side_at(gamma, batch->left, batch->nx[i], batch->ny[i], i);
    const struct side right = side_at(gamma, batch->right, batch->nx[i], batch->ny[i], i);
    const double slow = larger(left.sound - left.un, right.sound - right.un);
    const double fast = larger(left.sound + left.un, right.sound + right.un);
    const double back = larger(slow, even * larger(fast, 0));
    const double forth = larger(fast, even * larger(slow, 0));
    const double scale = 1 / (back + forth);
#pragma GCC unroll 4
    for (int v = 0; v < 4; v++) {
        const double own = batch->flux[v][i];
        const double two_waves = scale * (forth * left.flux[v] + back * right.flux[v] -
                                          back * forth * (right.state[v] - left.state[v]));
        batch->flux[v][i] = share >= 1  ? two_waves
                            : share > 0 ? own + share * (two_waves - own)
                                        : own;
    }
}

RODEO_INLINE void mix(const rodeo_flux_batch *batch, double gamma, double even,
                      const double *share) {
    const rodeo_flux_batch copy = *batch;
    if (share) {
#pragma omp simd
        for (size_t i = 0; i < copy.count; i++)
            mix_at(&copy, gamma, even, share[i], i);
    } else {
#pragma omp simd
        for (size_t i = 0; i < copy.count; i++)
            mix_at(&copy, gamma, even, 1, i);
    }
}
RODEO_VARIANTS(mix, (const rodeo_flux_batch *batch, double gamma, double even, const double *share),
               (batch, gamma, even, share));

/* The case's flux need not keep states physical, so the later rungs do without it. */
void mood_marked_flux(const void *self, int32_t rung, const rodeo_flux_batch *batch,
                      const double *shock) {
    const struct mood *mood = self;
    bool any = false;
    for (size_t i = 0; shock && i < batch->count; i++)
        any |= shock[i] > 0;
    if (rung == MUSCL)
        mood->subcell_host->flux(mood->subcell_host, batch);
    if (rung > MUSCL || any)
        mix_variants[mood->host->isa](batch, mood->gamma, rung == LAX_FRIEDRICHS,
                                      rung == MUSCL ? shock : NULL);
}

void mood_flux(const void *self, int32_t rung, const rodeo_flux_batch *batch) {
    mood_marked_flux(self, rung, batch, NULL);
}
