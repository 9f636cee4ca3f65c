/* A far field by Riemann invariants (Jameson and Baker, AIAA paper 83-1929). The outgoing one comes
 * from inside and the incoming one from afar; entropy and tangential velocity come from upstream.
 * The point vortex is that of Thomas and Salas (AIAA Journal 24, 1986). */
#include "given.h"

#include <rodeo/free_stream.h>
#include <stdbool.h>
#include <string.h>

/* A stream leaves only if it crosses the boundary at more than this angle. Round-off must not
 * decide that, nor the vortex of a lift that tends to zero. */
#define GRAZING 1e-3

struct far_field {
    struct given given; /* first, for the callbacks of given.h */
    rodeo_load load;    /* zero without "vortex" */
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct far_field *far = *self = host->allocate(host, 1, sizeof *far);
    far->given = given_option(host);
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_condition_site *site) {
    const rodeo_host *host = ((const struct given *)self)->host;
    site->like = RODEO_FAR_FIELD;
    site->follows_load = host->number(host, "vortex") != 0;
    return RODEO_OK;
}

static void follow(void *self, const rodeo_load *load) { ((struct far_field *)self)->load = *load; }

/* The stream at a point, with the Prandtl-Glauert flow of a vortex that carries the lift. A doublet
 * moves the vortex from the walls' centre to where the lift acts. Entropy and total enthalpy stay
 * the stream's. Nothing runs ahead of a body in a supersonic stream, so that stays as it is. */
static rodeo_gas with_vortex(double gamma, rodeo_gas stream, const rodeo_load *load, double px,
                             double py) {
    const double speed = hypot(stream.normal, stream.tangent);
    const double c = rodeo_sound_speed(gamma, stream), beta2 = 1 - speed * speed / (c * c);
    if (!(speed > 0 && beta2 > 0))
        return stream;
    const double ex = stream.normal / speed, ey = stream.tangent / speed;
    const double dx = px - load->center[0], dy = py - load->center[1];
    const double x = dx * ex + dy * ey, y = dy * ex - dx * ey, r2 = x * x + beta2 * y * y;
    const double lift = load->force[1] * ex - load->force[0] * ey;
    const double scale = sqrt(beta2) / (2 * M_PI * stream.rho * speed * r2);
    const double along = speed + scale * (lift * y + load->moment * 2 * x * y / r2);
    const double across = -scale * (lift * x + load->moment * (x * x - beta2 * y * y) / r2);
    const double heat =
        1 + (gamma - 1) / 2 * (speed * speed - along * along - across * across) / (c * c);
    const double density = pow(heat, 1 / (gamma - 1));
    return (rodeo_gas){stream.rho * density, along * ex - across * ey, along * ey + across * ex,
                       stream.p * density * heat};
}

static void data(const void *self, size_t count, const double *x, const double *y, const double *t,
                 double *const out[RODEO_VARS]) {
    const struct far_field *far = self;
    const double gamma = far->given.host->gamma;
    given_data(self, count, x, y, t, out);
    for (size_t i = 0; i < count && (far->load.force[0] != 0 || far->load.force[1] != 0); i++) {
        const rodeo_gas stream = rodeo_gas_at(gamma, (const double *const *)out, i, 1, 0);
        rodeo_gas_put(gamma, with_vortex(gamma, stream, &far->load, x[i], y[i]), 1, 0, out, i);
    }
}

static rodeo_gas far_field(double gamma, rodeo_gas inside, rodeo_gas far) {
    const double c_inside = rodeo_sound_speed(gamma, inside), c_far = rodeo_sound_speed(gamma, far);
    if (far.normal <= -c_far)
        return far;
    if (inside.normal >= c_inside)
        return inside;
    const double k = (gamma - 1) / 2;
    const double outgoing = inside.normal + c_inside / k, incoming = far.normal - c_far / k;
    const double normal = (outgoing + incoming) / 2, c = k * (outgoing - incoming) / 2;
    /* With a sudden switch, a stream along the boundary may have no steady state, which shows in
     * test_a_stream_along_the_far_field_converges. */
    const double band = GRAZING * fabs(far.tangent);
    const rodeo_gas upstream = normal > band ? inside : far;
    double rho = upstream.rho * pow(c / (normal > band ? c_inside : c_far), 1 / k);
    double tangent = upstream.tangent;
    if (normal > 0 && normal <= band) {
        rho += normal / band * (inside.rho * pow(c / c_inside, 1 / k) - rho);
        tangent += normal / band * (inside.tangent - tangent);
    }
    return (rodeo_gas){rho, normal, tangent, rho * c * c / gamma};
}

static void ghost(const void *self, const rodeo_condition_batch *batch,
                  double *const out[RODEO_VARS]) {
    const double gamma = ((const struct given *)self)->host->gamma;
    for (size_t i = 0; i < batch->count; i++) {
        const double nx = batch->nx[i], ny = batch->ny[i];
        const rodeo_gas inside = rodeo_gas_at(gamma, batch->inside, i, nx, ny);
        const rodeo_gas far = rodeo_gas_at(gamma, batch->data, i, nx, ny);
        rodeo_gas_put(gamma, far_field(gamma, inside, far), nx, ny, out, i);
    }
}

/* A wake must be free to leave. */
static void viscous(const void *self, const rodeo_condition_batch *batch,
                    rodeo_viscous_rule *rule) {
    for (size_t i = 0; i < batch->count; i++) {
        rule[i] = given_rule(self, batch, i);
        if (rule[i].given[RODEO_ACROSS] > GRAZING * fabs(rule[i].given[RODEO_ALONG]))
            rule[i] =
                (rodeo_viscous_rule){.hold = {RODEO_NO_SLOPE, RODEO_NO_SLOPE, RODEO_NO_SLOPE}};
    }
}

/* The shares of the lift and drag are as measured in docs/plugins/far-field.md. */
static int review(const void *self, const rodeo_goal_result *result) {
    const rodeo_host *host = ((const struct given *)self)->host;
    const rodeo_free_stream *stream = host->service(host, RODEO_FREE_STREAM_SERVICE);
    const bool lift = strcmp(result->figure, "cl") == 0;
    if (!stream || stream->mach >= 1 ||
        !(lift || (host->viscous && strcmp(result->figure, "cd") == 0)))
        return 0;
    /* Beside a wall, the body's image cancels its vortex. */
    const bool lacks_vortex =
        host->number(host, "vortex") == 0 &&
        (!RODEO_HAS(result, rodeo_goal_result, free_bodies) || result->free_bodies);
    const double chords = fmin(result->max[0] - result->min[0], result->max[1] - result->min[1]) /
                          (2 * stream->length);
    const double of_lift = lacks_vortex ? 0.4 / chords : 0.04 / (chords * chords);
    const double loss = fabs(result->value) * (lift ? of_lift : 0.4 * fabs(result->value) / chords);
    if (!(loss > result->tolerance))
        return 0;
    host->log(host, RODEO_WARNING,
              "the estimate leaves out the far field, which at %.3g chords changes %s by about "
              "%.1g%s; %s",
              chords, result->figure, loss,
              lift ? ""
                   : ". A viscous flow meets it in a thin layer, which makes cd creep as the mesh "
                     "is refined, by more than the estimate can tell",
              lift && lacks_vortex ? "give it \"vortex\": true" : "move it further away");
    return 1;
}

static const rodeo_option options[] = {
    {"state", RODEO_STATE, "free_stream", .help = "The state far away"},
    {"vortex", RODEO_BOOLEAN, "false", .help = "Adds the flow that the walls' lift induces"},
    {0},
};

static const rodeo_condition_ops ops = {.size = sizeof ops,
                                        .setup = setup,
                                        .data = data,
                                        .ghost = ghost,
                                        .speed = given_speed,
                                        .viscous = viscous,
                                        .follow = follow,
                                        .review = review};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_CONDITION,
    .name = "far-field",
    .version = PACKAGE_VERSION,
    .summary = "An open boundary that lets waves out and a given stream in",
    .options = options,
    .create = create,
    .ops = &ops,
};
