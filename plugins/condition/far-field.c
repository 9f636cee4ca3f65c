/* The outgoing Riemann invariant comes from inside and the incoming one from afar; entropy and
 * tangential velocity come from upstream. */
#include "given.h"

/* Round-off must not decide whether a stream along the boundary leaves. */
#define GRAZING 1e-9

static rodeo_status setup(void *self, rodeo_condition_site *site) {
    (void)self;
    site->like = RODEO_FAR_FIELD;
    return RODEO_OK;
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
    const rodeo_gas upstream = normal > 0 ? inside : far;
    const double rho = upstream.rho * pow(c / (normal > 0 ? c_inside : c_far), 1 / k);
    return (rodeo_gas){rho, normal, upstream.tangent, rho * c * c / gamma};
}

static void ghost(const void *self, const rodeo_condition_batch *batch, double *const out[4]) {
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

static const rodeo_option options[] = {
    {"state", RODEO_STATE, "free_stream", .help = "The state far away"},
    {0},
};

static const rodeo_condition_ops ops = {.size = sizeof ops,
                                        .setup = setup,
                                        .data = given_data,
                                        .ghost = ghost,
                                        .speed = given_speed,
                                        .viscous = viscous};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_CONDITION,
    .name = "far-field",
    .version = PACKAGE_VERSION,
    .summary = "An open boundary that lets waves out and a given stream in",
    .options = options,
    .create = given_create,
    .ops = &ops,
};
