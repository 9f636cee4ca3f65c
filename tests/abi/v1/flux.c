/* Rusanov's flux, as a plugin of ABI 1. Never change this folder. */
#include <math.h>
#include <rodeo/flux.h>

static void flux(const void *self, const rodeo_flux_batch *batch) {
    const double gamma = ((const rodeo_host *)self)->gamma;
    for (size_t i = 0; i < batch->count; i++) {
        double sum[4] = {0}, speed = 0;
        for (int side = 0; side < 2; side++) {
            const double *const *q = side ? batch->right : batch->left;
            const double un = (q[1][i] * batch->nx[i] + q[2][i] * batch->ny[i]) / q[0][i];
            const double p =
                (gamma - 1) * (q[3][i] - (q[1][i] * q[1][i] + q[2][i] * q[2][i]) / q[0][i] / 2);
            const double direction[4] = {0, batch->nx[i], batch->ny[i], un};
            for (int v = 0; v < 4; v++)
                sum[v] += q[v][i] * un + p * direction[v];
            speed = fmax(speed, fabs(un) + sqrt(gamma * p / q[0][i]));
        }
        for (int v = 0; v < 4; v++)
            batch->flux[v][i] = (sum[v] + speed * (batch->left[v][i] - batch->right[v][i])) / 2;
    }
}

const rodeo_plugin rodeo_plugin_entry = {RODEO_PLUGIN_HEAD, .kind = RODEO_FLUX, .name = "v1-flux",
                                         .ops = &(rodeo_flux_ops){sizeof(rodeo_flux_ops), flux}};
