/* The fluxes between subcells: the case's, but for two safeguards. */
#include "mood.h"

struct side {
    double state[4], flux[4], un, sound;
};

static struct side side_at(const struct mood *mood, const double *const state[4],
                           const rodeo_flux_batch *batch, size_t i) {
    const double nx = batch->nx[i], ny = batch->ny[i];
    struct side side = {.state = {state[0][i], state[1][i], state[2][i], state[3][i]}};
    const double *u = side.state, p = pressure(mood, u);
    side.un = (u[1] * nx + u[2] * ny) / u[0];
    side.sound = sqrt(mood->gamma * p / u[0]);
    const double push[4] = {0, nx, ny, side.un};
    for (int v = 0; v < 4; v++)
        side.flux[v] = side.un * u[v] + p * push[v];
    return side;
}

/* With `even`, the two speeds are equal and opposite: the Lax-Friedrichs flux. */
static void two_wave_flux(const struct mood *mood, const rodeo_flux_batch *batch, size_t i,
                          bool even) {
    const struct side left = side_at(mood, batch->left, batch, i);
    const struct side right = side_at(mood, batch->right, batch, i);
    double back = larger(0, larger(left.sound - left.un, right.sound - right.un));
    double forth = larger(0, larger(left.sound + left.un, right.sound + right.un));
    if (even)
        back = forth = larger(back, forth);
    for (int v = 0; v < 4; v++)
        batch->flux[v][i] = (forth * left.flux[v] + back * right.flux[v] -
                             back * forth * (right.state[v] - left.state[v])) /
                            (back + forth);
}

/* The case's flux need not keep states physical, so the last rung has its own. */
void mood_flux(const void *self, int32_t rung, const rodeo_flux_batch *batch) {
    const struct mood *mood = self;
    const enum rung scheme = scheme_on(mood, rung);
    if (scheme == MUSCL || (scheme == FIRST_ORDER && !mood->keeps_contacts))
        mood->subcell_host->flux(mood->subcell_host, batch);
    else
        for (size_t i = 0; i < batch->count; i++)
            two_wave_flux(mood, batch, i, scheme == LAX_FRIEDRICHS);
}

/* Shows the case's flux a contact at rest; one of two waves lets some 0.6 through. */
bool flux_keeps_contacts(const struct mood *mood) {
    const double none = 0, one = 1, two = 2, energy = RODEO_INTERNAL_ENERGY(mood->gamma, 1);
    double flux[4];
    mood_flux(mood, MUSCL,
              &(rodeo_flux_batch){sizeof(rodeo_flux_batch),
                                  1,
                                  {&two, &none, &none, &energy},
                                  {&one, &none, &none, &energy},
                                  &one,
                                  &none,
                                  {flux, flux + 1, flux + 2, flux + 3}});
    return fabs(flux[0]) < 0.2;
}
