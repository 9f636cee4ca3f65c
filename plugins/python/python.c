/* A treatment or a condition that is written in Python. This file passes each callback on, and
 * rodeo_plugin/ turns its structures into numpy's arrays. */
#include "interpreter.h"

#include <math.h>
#include <rodeo/condition.h>
#include <rodeo/rod.h>
#include <stdatomic.h>
#include <string.h>

/* rodeo_plugin/abi.py has the same, up to `call`. */
struct script {
    const rodeo_host *host;
    void (*polynomials)(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                        const rodeo_stencil *const *stencil, double (*modes)[RODEO_VARS]);
    int merges, has_flux, has_speed; /* for Python to set */
    python_call *call;
    atomic_int has_failed;
};

/* After one exception the run is lost, and more would only repeat it. */
static rodeo_status call(const void *self, const char *method, const void *first,
                         const void *second) {
    struct script *script = (struct script *)self;
    if (script->has_failed)
        return RODEO_FAILED;
    char reason[1600];
    const rodeo_status status = script->call(self, method, first, second, reason, sizeof reason);
    if (status == RODEO_OK)
        return RODEO_OK;
    script->has_failed = 1;
    return script->host->fail(script->host, status, "%s", reason);
}

static void call_to_fill(const void *self, const char *method, const void *batch, size_t count,
                         double *const out[RODEO_VARS]) {
    if (call(self, method, batch, out) != RODEO_OK)
        for (size_t i = 0; i < RODEO_VARS * count; i++)
            out[i / count][i % count] = NAN;
}

/* Of a whole batch, since a loop in Python would be slow. `stencil` is by face, or NULL. */
static void polynomials(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                        const rodeo_stencil *const *stencil, double (*modes)[RODEO_VARS]) {
    for (int32_t i = 0; i < batch->faces;
         i++, modes += batch->times * RODEO_MODES(boundary->degree))
        boundary->rod->polynomials(boundary, batch, i, stencil ? stencil[i] : NULL, modes);
}

static rodeo_status create(const rodeo_host *host, void **self, const char *class) {
    python_call *entry = interpreter_start(host);
    if (!entry)
        return RODEO_BAD_INPUT;
    struct script *script = *self = host->allocate(host, 1, sizeof *script);
    *script = (struct script){.host = host, .polynomials = polynomials, .call = entry};
    return call(script, "create", class, NULL);
}

static void destroy(void *self) {
    if (interpreter_is_running())
        ((struct script *)self)->call(self, "destroy", NULL, NULL, (char[1]){0}, 1);
}

static const rodeo_option options[] = {
    {"file", RODEO_PATH, .help = "The script", .flags = RODEO_REQUIRED},
    {"*", RODEO_OTHER_OPTIONS, .help = "They go to the __init__ of the script's class"},
    {0},
};

/* The treatment */

static rodeo_status create_treatment(const rodeo_host *host, void **self) {
    return create(host, self, "Treatment");
}

static rodeo_status setup_treatment(void *self, rodeo_boundary *boundary) {
    boundary->one_batch = 1;
    return call(self, "setup", boundary, NULL);
}

static void treat(const void *self, const rodeo_boundary_batch *batch,
                  double *const ghost[RODEO_VARS]) {
    call_to_fill(self, "ghost", batch, batch->count, ghost);
}

static void flux(const void *self, const rodeo_boundary_batch *batch,
                 double *const out[RODEO_VARS]) {
    if (((const struct script *)self)->has_flux)
        call_to_fill(self, "flux", batch, batch->count, out);
}

static int merges(const void *self) { return ((const struct script *)self)->merges; }

static const void *ability(const char *name) {
    static const rodeo_merging_ops merging = {sizeof merging, merges};
    static const rodeo_viscous_ops viscous = {.size = sizeof viscous};
    if (strcmp(name, RODEO_VISCOUS_ABILITY) == 0)
        return &viscous;
    return strcmp(name, RODEO_MERGING_ABILITY) == 0 ? &merging : NULL;
}

static const rodeo_boundary_ops treatment_ops = {
    .size = sizeof treatment_ops, .setup = setup_treatment, .ghost = treat, .flux = flux};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "python",
    .version = "1.0.0",
    .summary = "A treatment from a script, in numpy",
    .options = options,
    .create = create_treatment,
    .destroy = destroy,
    .ops = &treatment_ops,
    .ability = ability,
};

/* The condition */

static rodeo_status create_condition(const rodeo_host *host, void **self) {
    return create(host, self, "Condition");
}

static rodeo_status setup_condition(void *self, rodeo_condition_site *site) {
    site->one_batch = 1;
    return call(self, "setup", site, NULL);
}

static void data(const void *self, size_t count, const double *x, const double *y, const double *t,
                 double *const out[RODEO_VARS]) {
    const struct {
        size_t count;
        const double *x, *y, *t;
    } places = {count, x, y, t};
    call_to_fill(self, "data", &places, count, out);
}

static void ghost(const void *self, const rodeo_condition_batch *batch,
                  double *const out[RODEO_VARS]) {
    call_to_fill(self, "ghost", batch, batch->count, out);
}

static double speed(const void *self, const double given[RODEO_VARS]) {
    double found = 0;
    if (((const struct script *)self)->has_speed)
        call(self, "speed", given, &found);
    return found;
}

static void viscous(const void *self, const rodeo_condition_batch *batch,
                    rodeo_viscous_rule *rule) {
    memset(rule, 0, batch->count * sizeof *rule);
    call(self, "viscous", batch, rule);
}

static const rodeo_condition_ops condition_ops = {.size = sizeof condition_ops,
                                                  .setup = setup_condition,
                                                  .data = data,
                                                  .ghost = ghost,
                                                  .speed = speed,
                                                  .viscous = viscous};

const rodeo_plugin rodeo_plugin_twin = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_CONDITION,
    .name = "python",
    .version = "1.0.0",
    .summary = "A condition from a script, in numpy",
    .options = options,
    .create = create_condition,
    .destroy = destroy,
    .ops = &condition_ops,
};
