/* A smooth artificial viscosity. As in Persson and Peraire (2006, AIAA paper 2006-112), the sensor
 * is the size of a cell's highest modes against its mean, here called its roughness. */
#include "guard.h"

#include <math.h>
#include <rodeo/gas.h>
#include <rodeo/simd.h>
#include <rodeo/viscous_limiter.h>
#include <stdbool.h>
#include <string.h>

/* The weight of the velocity's square, in units of the sound speed, against those of density and
 * pressure. At high Mach numbers it is the velocity's wiggles that empty the pressure. */
#define VELOCITY_WEIGHT 0.05
/* The viscosity grows with the square of the roughness. With less, a strong standing shock does not
 * come to rest (test_a_bow_shock_gives_the_pitot_pressure). */
#define GAIN 25
/* Beside the shock stress the threshold is this much higher, so that it lets a spread shock alone.
 */
#define GUARD_THRESHOLD 10
/* The shock stress's viscosity over rho h^2 |div u| / degree, in a weak shock. It is up to twice
 * that in a strong one, whose foot must stay physical. */
#define SHOCK_GAIN 2
/* A cell whose gas falls below this share of its mean gets a viscosity too. With a fifth of this
 * weight, Newton's method circles on some adapted meshes round a sphere at Mach 10. */
#define FLOOR 0.4
#define SHORTFALL_WEIGHT 0.02

static const rodeo_option options[] = {{.name = "strength",
                                        .type = RODEO_NUMBER,
                                        .fallback = "1",
                                        .help = "a factor on the viscosity",
                                        .max = 1e6},
                                       {.name = "threshold",
                                        .type = RODEO_NUMBER,
                                        .fallback = "0.03",
                                        .help = "the roughness below which a cell has no viscosity",
                                        .max = 1e6},
                                       {0}};

struct instance {
    const rodeo_host *host;
    double gain, shock_gain, threshold;
    int modes;
    double weight[RODEO_MAX_MODES]; /* of each mode's square */
    struct guard guard;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct instance *instance = *self = host->allocate(host, 1, sizeof *instance);
    instance->host = host;
    instance->gain = GAIN * host->number(host, "strength");
    instance->threshold = host->number(host, "threshold");
    return RODEO_OK;
}

/* The highest modes tell a shock from a steep smooth flow. But they may all be small by chance, so
 * the others count a little. With more than that, a vortex would be damped
 * (test_a_resolved_flow_is_left_alone). */
static rodeo_status setup(void *self, rodeo_limiter *limiter) {
    struct instance *instance = self;
    instance->modes = RODEO_MODES(limiter->degree);
    instance->shock_gain = SHOCK_GAIN * instance->gain / GAIN / fmax(limiter->degree, 1);
    for (int n = 1; n <= limiter->degree; n++)
        for (int i = RODEO_MODES(n - 1); i < RODEO_MODES(n); i++)
            instance->weight[i] = pow(limiter->degree * pow((double)n / limiter->degree, 4), 2);
    guard_create(&instance->guard, instance->host, limiter);
    return RODEO_OK;
}

/* The shock stress does not diffuse the density, which may dive towards a vacuum where a thin shock
 * runs into large cells. This is the sum over the lattice of the cubes of its shortfalls. */
RODEO_INLINE void find_shortfall(const struct instance *instance,
                                 const rodeo_viscosity_batch *batch, double *shortfall) {
    const struct samples *lattice = &instance->guard.inside;
    double per_floor[RODEO_LANES];
#pragma omp simd
    for (int l = 0; l < RODEO_LANES; l++)
        per_floor[l] = 1 / (FLOOR * batch->spectrum[0][0][l]);
    for (int p = 0; p < lattice->count; p++) {
        double rho[RODEO_LANES] = {0};
        for (int i = 0; i < instance->modes; i++) {
#pragma omp simd
            for (int l = 0; l < RODEO_LANES; l++)
                rho[l] += lattice->modes[i * lattice->count + p] * batch->spectrum[i][0][l];
        }
#pragma omp simd
        for (int l = 0; l < RODEO_LANES; l++) {
            const double lack = 1 - rho[l] * per_floor[l];
            shortfall[l] += lack > 0 ? lack * lack * lack : 0;
        }
    }
}

/* A stream that turns round a convex wall may empty the pressure there instead. */
static double wall_shortfall(const struct instance *instance, const rodeo_viscosity_batch *batch,
                             int lane, double mean_pressure) {
    const struct samples *wall = guard_wall(&instance->guard, batch->cell[lane]);
    double sum = 0;
    for (int p = 0; wall && p < wall->on_wall; p++) {
        double state[RODEO_VARS] = {0};
        for (int i = 0; i < instance->modes; i++)
            for (int v = 0; v < RODEO_VARS; v++)
                state[v] += wall->modes[i * wall->count + p] * batch->modes[i][v][lane];
        const double share = fmin(rodeo_pressure(instance->host->gamma, state) / mean_pressure,
                                  state[0] / batch->spectrum[0][0][lane]);
        const double lack = 1 - fmax(share, 0) / FLOOR;
        sum += lack > 0 ? lack * lack * lack : 0;
    }
    return sum;
}

/* Velocity and pressure are linearised about the mean, so their modes need no quadrature. */
RODEO_INLINE void find_viscosity(const struct instance *instance,
                                 const rodeo_viscosity_batch *batch) {
    const double gamma = instance->host->gamma;
    const bool stressed =
        RODEO_HAS(batch, rodeo_viscosity_batch, with_shock_stress) && batch->with_shock_stress;
    const double threshold = instance->threshold * (stressed ? GUARD_THRESHOLD : 1);
    const double(*mean)[RODEO_LANES] = batch->spectrum[0];
    double u[RODEO_LANES], v[RODEO_LANES], p[RODEO_LANES];
    double density[RODEO_LANES] = {0}, momentum[RODEO_LANES] = {0}, pressure[RODEO_LANES] = {0};
#pragma omp simd
    for (int l = 0; l < RODEO_LANES; l++) {
        u[l] = mean[1][l] / mean[0][l];
        v[l] = mean[2][l] / mean[0][l];
        p[l] = RODEO_PRESSURE(gamma, mean[3][l] - 0.5 * (u[l] * mean[1][l] + v[l] * mean[2][l]));
    }
    for (int i = 1; i < instance->modes; i++) {
        const double(*mode)[RODEO_LANES] = batch->spectrum[i], weight = instance->weight[i];
#pragma omp simd
        for (int l = 0; l < RODEO_LANES; l++) {
            const double x = mode[1][l] - u[l] * mode[0][l], y = mode[2][l] - v[l] * mode[0][l];
            const double kinetic = 0.5 * (u[l] * (mode[1][l] + x) + v[l] * (mode[2][l] + y));
            const double change = RODEO_PRESSURE(gamma, mode[3][l] - kinetic);
            density[l] += weight * mode[0][l] * mode[0][l];
            momentum[l] += weight * (x * x + y * y);
            pressure[l] += weight * change * change;
        }
    }
    double shortfall[RODEO_LANES] = {0};
    if (stressed)
        find_shortfall(instance, batch, shortfall);
    for (int l = 0; stressed && l < RODEO_LANES; l++)
        shortfall[l] += wall_shortfall(instance, batch, l, p[l]);
#pragma omp simd
    for (int l = 0; l < RODEO_LANES; l++) {
        const double rho = mean[0][l];
        const double roughness = sqrt(density[l] / (rho * rho) + pressure[l] / (p[l] * p[l]) +
                                      VELOCITY_WEIGHT * momentum[l] / (gamma * p[l] * rho));
        const double excess = roughness - threshold;
        const double speed = sqrt(u[l] * u[l] + v[l] * v[l] + gamma * p[l] / rho);
        const double of_roughness = excess > 0 ? excess * excess * excess / roughness : 0;
        batch->viscosity[l] = instance->gain * speed * batch->width[l] *
                              (of_roughness + SHORTFALL_WEIGHT * shortfall[l]);
    }
}

RODEO_VARIANTS(find_viscosity,
               (const struct instance *instance, const rodeo_viscosity_batch *batch),
               (instance, batch));

static void viscosity(const void *self, const rodeo_viscosity_batch *batch) {
    const struct instance *instance = self;
    find_viscosity_variants[instance->host->isa](instance, batch);
}

/* The change of velocity across a cell is held against the speed of sound. */
static double shock_viscosity(const void *self, const rodeo_compression *at) {
    const struct instance *instance = self;
    const double gamma = instance->host->gamma, change = at->spacing * at->rate;
    const double sound = rodeo_sound_speed(gamma, rodeo_gas_of(gamma, at->state, 1, 0));
    const double least = instance->threshold * sound, excess = fmax(change - least, 0);
    const double onset = excess * excess / (excess * excess + least * least);
    return instance->shock_gain * (1 + change / (change + sound)) * onset * at->state[0] *
           at->spacing * change;
}

static void limit(const void *self, const rodeo_limiter_batch *batch) {
    const struct instance *instance = self;
    guard_limit(&instance->guard, batch);
}

static const rodeo_limiter_ops ops = {.size = sizeof ops, .setup = setup, .limit = limit};
static const rodeo_viscosity_ops viscosity_ops = {
    .size = sizeof viscosity_ops, .viscosity = viscosity, .shock_viscosity = shock_viscosity};

static const void *ability(const char *name) {
    return strcmp(name, RODEO_VISCOSITY_ABILITY) == 0 ? &viscosity_ops : NULL;
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_LIMITER,
    .name = "artificial-viscosity",
    .version = PACKAGE_VERSION,
    .summary = "Diffuses rough cells, smoothly enough for Newton's method",
    .options = options,
    .create = create,
    .ops = &ops,
    .ability = ability,
};
