/* The contract of rodeo/viscous_limiter.h, tested on made-up cells. */
#include "dg/limiting.h"
#include "validate/trial.h"

#include <math.h>
#include <rodeo/viscous_limiter.h>

#define DEGREE 2
#define MODES RODEO_MODES(DEGREE)
#define LEAST_AMPLITUDE 1e-6
#define MOST_AMPLITUDE 0.2
#define UNITS_TOLERANCE 1e-9
/* With 8 times the samples, second differences fall 64 times where a function is smooth, and at
 * most 16 times at a kink. */
#define SAMPLES 16384
#define FINER 8
#define LEAST_FALL 32

/* The scales of density, speed and length, and the angle by which velocities are turned. */
struct units {
    double density, speed, length, angle;
};
static const struct units plain = {1, 1, 1, 0};

/* One of a plugin's viscosities, as a length squared over a time. */
struct law {
    const struct instance *plugin;
    double (*of)(const struct instance *plugin, double amplitude, struct units units, int lane,
                 bool others);
};

/* Of a cell whose wiggles have this size, alone in a batch but for the `others`, if they are there.
 */
static double viscosity_of(const struct instance *plugin, double amplitude, struct units units,
                           int lane, bool others) {
    _Alignas(64) double modes[MODES][VARS][RODEO_LANES];
    double width[RODEO_LANES], viscosity[RODEO_LANES] = {0};
    int32_t cell[RODEO_LANES];
    const double c = units.speed * cos(units.angle), s = units.speed * sin(units.angle);
    for (int l = 0; l < RODEO_LANES; l++) {
        cell[l] = l == lane || others ? l : -1;
        width[l] = units.length;
    }
    for (int i = 0; i < MODES; i++) {
        double q[VARS] = {1, 0.8, 0.3, 2.5};
        for (int v = 0; i > 0 && v < VARS; v++)
            q[v] *= amplitude * sin(1 + 7 * i + v * (i + 1));
        const double scaled[VARS] = {q[0], c * q[1] - s * q[2], s * q[1] + c * q[2],
                                     units.speed * units.speed * q[3]};
        for (int k = 0; k < VARS * RODEO_LANES; k++)
            modes[i][k % VARS][k / VARS] =
                units.density * scaled[k % VARS] * (k / VARS == lane ? 1 : i + 2);
    }
    const rodeo_viscosity_ops *ops = instance_ability(plugin, RODEO_VISCOSITY_ABILITY);
    ops->viscosity(plugin->self, &(rodeo_viscosity_batch){sizeof(rodeo_viscosity_batch), cell,
                                                          width, modes, modes, viscosity, 0});
    return viscosity[lane] < 0 ? 0 : viscosity[lane];
}

/* Of a vertex whose velocity changes across a cell by about ten times this share of the speed of
 * sound. */
static double shock_viscosity_of(const struct instance *plugin, double amplitude,
                                 struct units units, int lane, bool others) {
    (void)lane, (void)others;
    const double rho = units.density, momentum = rho * units.speed;
    const rodeo_compression at = {.size = sizeof at,
                                  .state = {rho, momentum * cos(units.angle),
                                            momentum * sin(units.angle),
                                            2.5 * momentum * units.speed},
                                  .rate = 10 * amplitude * units.speed / units.length,
                                  .spacing = units.length};
    const rodeo_viscosity_ops *ops = instance_ability(plugin, RODEO_VISCOSITY_ABILITY);
    const double viscosity = ops->shock_viscosity(plugin->self, &at) / rho;
    return viscosity < 0 ? 0 : viscosity;
}

static double amplitude_at(int sample, int samples) {
    return LEAST_AMPLITUDE * pow(MOST_AMPLITUDE / LEAST_AMPLITUDE, (double)sample / samples);
}

/* The greatest second difference as the wiggles grow, and the size at which it is found. NaN
 * if a viscosity is not finite. */
static double sharpest_bend(struct law law, int samples, double *where) {
    double before = 0, here = 0, most = 0;
    for (int i = 0; i <= samples; i++) {
        const double next = law.of(law.plugin, amplitude_at(i, samples), plain, 0, false);
        if (!isfinite(next)) {
            *where = amplitude_at(i, samples);
            return NAN;
        }
        if (i > 1 && fabs(before - 2 * here + next) > most) {
            most = fabs(before - 2 * here + next);
            *where = amplitude_at(i - 1, samples);
        }
        before = here;
        here = next;
    }
    return most;
}

static bool is_smooth(struct law law, struct error *finding) {
    double where = 0;
    const double coarse = sharpest_bend(law, SAMPLES, &where);
    const double fine = sharpest_bend(law, FINER * SAMPLES, &where);
    if (isnan(fine))
        return failure(finding, "it is not finite where wiggles are %.2g of the mean", where);
    if (coarse == 0)
        return failure(finding, "it is 0 even for wiggles of %g of the mean", MOST_AMPLITUDE);
    if (!(LEAST_FALL * fine <= coarse))
        return failure(finding, "it has a jump or a kink where wiggles are %.2g of the mean",
                       where);
    return passed(finding, "no jump or kink as wiggles grow from %g to %g of the mean",
                  LEAST_AMPLITUDE, MOST_AMPLITUDE);
}

static bool has_no_units(struct law law, struct error *finding) {
    const struct units other = {1e-3, 340, 25, 1};
    double worst = 0;
    const double scale = law.of(law.plugin, MOST_AMPLITUDE, plain, 0, false);
    for (int i = 0; i <= 100; i++) {
        const double amplitude = amplitude_at(i, 100);
        const double alone = law.of(law.plugin, amplitude, plain, 0, false);
        if (law.of(law.plugin, amplitude, plain, i % RODEO_LANES, true) != alone && isfinite(alone))
            return failure(finding, "a cell's viscosity depends on its lane, or on other lanes");
        const double scaled = law.of(law.plugin, amplitude, other, 0, false);
        const double difference = fabs(scaled / (other.speed * other.length) - alone);
        if (!isfinite(difference))
            return failure(finding, "it is not finite where wiggles are %.2g of the mean",
                           amplitude);
        worst = fmax(worst, difference / scale);
    }
    error_set(finding, RODEO_FAILED, "it differs by %.0e in other units, with the flow turned",
              worst);
    return worst <= UNITS_TOLERANCE;
}

static bool with_instance(const struct subject *subject, bool (*check)(struct law, struct error *),
                          struct error *finding) {
    struct trial trial;
    const char *text = BOX_OF("4") ", " PULSE ", 'degree': 2, 'time': {'end': 1}, "
                                   "'boundaries': {'*': {'condition': 'slip-wall'}}";
    bool ok = trial_start(&trial, subject, text, finding);
    const struct instance *plugin = ok ? limiting_plugin(trial.simulation->solver->limiting) : NULL;
    ok = ok && check((struct law){plugin, viscosity_of}, finding);
    const rodeo_viscosity_ops *ops = ok ? instance_ability(plugin, RODEO_VISCOSITY_ABILITY) : NULL;
    if (ops && RODEO_HAS(ops, rodeo_viscosity_ops, shock_viscosity) && ops->shock_viscosity &&
        !check((struct law){plugin, shock_viscosity_of}, finding)) {
        error_prefix(finding, "shock_viscosity");
        ok = false;
    }
    trial_end(&trial);
    return ok;
}

static bool smoothness(const struct subject *subject, struct error *finding) {
    return with_instance(subject, is_smooth, finding);
}

static bool invariance(const struct subject *subject, struct error *finding) {
    return with_instance(subject, has_no_units, finding);
}

const struct check viscosity_checks[] = {
    {"smooth viscosity", smoothness},
    {"viscosity units", invariance},
    {0},
};
