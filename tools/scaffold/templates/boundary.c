/* ROD on chords, with a reconstruction for each point. See writing-treatments.md in the manual. */
#include <rodeo/rod.h>
#include <string.h>

struct instance {
    const rodeo_host *host;
    const rodeo_boundary *boundary;
    rodeo_site *site;                 /* by chord */
    double (*gain)[RODEO_MAX_POINTS]; /* from a mismatch on the wall to a change on the chord */
};

static rodeo_status create(const rodeo_host *host, void **self) {
    *self = host->allocate(host, 1, sizeof(struct instance)); /* the host frees it */
    ((struct instance *)*self)->host = host;
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_boundary *b) {
    struct instance *s = self;
    const int n = RODEO_MODES(b->degree);
    const int32_t chords = b->rod->add_chords(b, (int)s->host->number(s->host, "chords"));
    s->boundary = b;
    s->site = s->host->allocate(s->host, chords, sizeof *s->site);
    s->gain = s->host->allocate(s->host, chords, sizeof *s->gain);
    for (int32_t k = 0; k < chords; k++) {
        b->rod->chord_site(b, k, &s->site[k]);
        for (int p = 0; p <= b->degree; p++) {
            double change[RODEO_MAX_MODES];
            b->rod->least_change(n, 1, s->site[k].at_wall + p * n, NULL, NULL, change);
            rodeo_multiply(1, n, 1, s->site[k].at_point + p * n, change, &s->gain[k][p]);
        }
    }
    b->constraints = RODEO_KEEP_MASS;
    b->classical_when_troubled = 1; /* it imposes nothing but the case's condition */
    return RODEO_OK;
}

/* Many threads call this at once, so it only reads the instance. */
static void ghost(const void *self, const rodeo_boundary_batch *batch, double *const out[4]) {
    const struct instance *s = self;
    const rodeo_boundary *b = s->boundary;
    const int n = RODEO_MODES(b->degree), points = batch->points, each = batch->times * points;
    double modes[RODEO_MAX_POINTS * RODEO_MAX_MODES][4], u[4], wanted[4];
    for (size_t at = 0; at < batch->count; at++) {
        const int i = (int)at / each, g = (int)at % each / points, p = (int)at % points;
        const int32_t k = batch->patch[i];
        if (g == 0 && p == 0)
            b->rod->polynomials(b, batch, i, NULL, modes);
        rodeo_multiply(1, n, 4, s->site[k].at_wall + p * n, (double *)(modes + g * n), u);
        const double *const *d = batch->data;
        b->classical(b, batch->boundary, 1, (const double *[]){u, u + 1, u + 2, u + 3},
                     (const double *[]){d[0] + at, d[1] + at, d[2] + at, d[3] + at},
                     batch->wall_nx + at, batch->wall_ny + at,
                     (double *[]){wanted, wanted + 1, wanted + 2, wanted + 3});
        for (int v = 0; v < 4; v++)
            out[v][at] = batch->inside[v][at] + s->gain[k][p] * (wanted[v] - u[v]);
    }
}

static const void *ability(const char *name) {
    static const rodeo_merging_ops merging = {.size = sizeof merging};
    return strcmp(name, RODEO_MERGING_ABILITY) == 0 ? &merging : NULL;
}

static const rodeo_option options[] = {
    {"chords", RODEO_INTEGER, "8", "For each arc", .min = 1, .max = RODEO_MAX_CHORDS}, {0}};
static const rodeo_boundary_ops ops = {.size = sizeof ops, .setup = setup, .ghost = ghost};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "plugin-name",
    .version = "0.1.0",
    .summary = "Corrects each cell's polynomial to meet the condition on the true boundary",
    .options = options,
    .create = create,
    .ops = &ops,
    .ability = ability,
};
