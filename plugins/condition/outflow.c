/* Gas leaves, into a given pressure unless it is faster than sound. The datum is that, or 0. */
#include <rodeo/condition.h>
#include <rodeo/gas.h>

/* Gas that crosses a boundary more slowly than this only grazes it. */
#define GRAZING_MACH 0.05
/* Gas that flows back at this Mach number is half the cell's mean. */
#define BACKFLOW_MACH 0.01

struct outflow {
    const rodeo_host *host;
    const rodeo_expression *p; /* or NULL */
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct outflow *outflow = *self = host->allocate(host, 1, sizeof *outflow);
    *outflow = (struct outflow){host, host->expression(host, "p")};
    if (host->number(host, "p") == 0)
        return host->fail(host, RODEO_BAD_INPUT,
                          "p: must be positive; leave it out to impose none");
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_condition_site *site) {
    (void)self;
    site->like = RODEO_OUTFLOW;
    return RODEO_OK;
}

static void data(const void *self, size_t count, const double *x, const double *y, const double *t,
                 double *const out[RODEO_VARS]) {
    const struct outflow *outflow = self;
    if (outflow->p)
        outflow->host->evaluate(outflow->p, count, x, y, t, out);
}

static rodeo_gas leaving(double gamma, rodeo_gas inside, double p) {
    const double c = rodeo_sound_speed(gamma, inside);
    if (p == 0 || inside.normal >= c)
        return inside;
    rodeo_gas ghost = {inside.rho * pow(p / inside.p, 1 / gamma), 0, inside.tangent, p};
    ghost.normal = inside.normal + 2 * (c - rodeo_sound_speed(gamma, ghost)) / (gamma - 1);
    return ghost;
}

static void ghost(const void *self, const rodeo_condition_batch *batch,
                  double *const out[RODEO_VARS]) {
    const double gamma = ((const struct outflow *)self)->host->gamma;
    for (size_t i = 0; i < batch->count; i++) {
        const double nx = batch->nx[i], ny = batch->ny[i];
        const rodeo_gas inside = rodeo_gas_at(gamma, batch->inside, i, nx, ny);
        rodeo_gas_put(gamma, leaving(gamma, inside, batch->data[0][i]), nx, ny, out, i);
    }
}

/* Where waves enter that the given pressure does not determine, the ghost state has to guess them.
 * Taking them from the cell's own polynomial at the boundary would feed it back into itself, and it
 * would grow without bound. So they come from the cell's mean: without a pressure all of the state,
 * and with one the entropy and the velocity along the boundary of gas that flows back. Those set in
 * with the square of its speed, so that a mere error in that does not cost the order. */
static void amend(const void *self, const rodeo_condition_batch *batch,
                  const double *const mean[RODEO_VARS], double *const out[RODEO_VARS]) {
    const double gamma = ((const struct outflow *)self)->host->gamma;
    for (size_t i = 0; i < batch->count; i++) {
        const double nx = batch->nx[i], ny = batch->ny[i], p = batch->data[0][i];
        const rodeo_gas trace = rodeo_gas_at(gamma, batch->inside, i, nx, ny);
        const double mach = trace.normal / rodeo_sound_speed(gamma, trace);
        if (mach >= (p > 0 ? 0 : 1))
            continue;
        rodeo_gas ghost = leaving(gamma, rodeo_gas_at(gamma, mean, i, nx, ny), p);
        if (p > 0 && mach < 0) {
            const rodeo_gas own = leaving(gamma, trace, p);
            const double share = mach * mach / (mach * mach + BACKFLOW_MACH * BACKFLOW_MACH);
            ghost = (rodeo_gas){own.rho + share * (ghost.rho - own.rho), own.normal,
                                own.tangent + share * (ghost.tangent - own.tangent), p};
        }
        rodeo_gas_put(gamma, ghost, nx, ny, out, i);
    }
}

static const char *doubt(const void *self, const double state[RODEO_VARS], double nx, double ny) {
    const double gamma = ((const struct outflow *)self)->host->gamma;
    const rodeo_gas gas = rodeo_gas_of(gamma, state, nx, ny);
    if (gas.normal < -GRAZING_MACH * rodeo_sound_speed(gamma, gas))
        return "gas enters, and \"outflow\" cannot say what comes in; use \"far-field\", "
               "\"inflow\" or \"dirichlet\" there";
    return NULL;
}

static void viscous(const void *self, const rodeo_condition_batch *batch,
                    rodeo_viscous_rule *rule) {
    (void)self;
    for (size_t i = 0; i < batch->count; i++)
        rule[i] = (rodeo_viscous_rule){.hold = {RODEO_NO_SLOPE, RODEO_NO_SLOPE, RODEO_NO_SLOPE}};
}

static const rodeo_option options[] = {
    {"p", RODEO_EXPRESSION, .help = "The pressure outside; without it nothing is imposed",
     .max = INFINITY},
    {0},
};

static const rodeo_condition_ops ops = {.size = sizeof ops,
                                        .setup = setup,
                                        .data = data,
                                        .ghost = ghost,
                                        .amend = amend,
                                        .doubt = doubt,
                                        .viscous = viscous};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_CONDITION,
    .name = "outflow",
    .version = PACKAGE_VERSION,
    .summary = "Gas leaves, into a given pressure or faster than sound",
    .options = options,
    .create = create,
    .ops = &ops,
};
