/* A subcell limiter that uses only the headers of ABI 1. A cell is its own single subcell, so where
 * the density is above 1.01 it takes a first-order step. Without "picky" every rung passes; with
 * it, odd cells need the second, where the flux is the same. */
#include <rodeo/subcell_limiter.h>
#include <string.h>

struct limiter {
    const rodeo_limiter *host;
    const rodeo_subcell_host *subcells;
    int picky;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct limiter *limiter = *self = host->allocate(host, 1, sizeof *limiter);
    limiter->picky = host->number(host, "picky") != 0;
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_limiter *host) {
    ((struct limiter *)self)->host = host;
    return RODEO_OK;
}

static void limit(const void *self, const rodeo_limiter_batch *batch) {
    (void)self;
    for (int lane = 0; lane < RODEO_LANES; lane++)
        batch->troubled[lane] = batch->cell[lane] >= 0 && batch->mean[0][lane] > 1.01;
}

static rodeo_status setup_subcells(void *self, rodeo_subcell_host *subcells) {
    ((struct limiter *)self)->subcells = subcells;
    subcells->divisions = 1;
    subcells->rungs = 2;
    return RODEO_OK;
}

static int start(const void *self, int32_t cell, double (*subcells)[4], double (*modes)[4]) {
    (void)self, (void)cell, (void)subcells, (void)modes;
    return 0;
}

static void begin(const void *self, const rodeo_subcell_job *job) {
    const struct limiter *limiter = self;
    double modes[RODEO_MAX_MODES][4];
    limiter->host->previous(limiter->host, job->cell, modes);
    for (int edge = 0; edge < 3; edge++)
        memcpy(job->trace[edge], modes[0], sizeof modes[0]);
    if (job->partial)
        memcpy(job->partial[0], modes[0], sizeof modes[0]);
}

static void flux(const void *self, int32_t rung, const rodeo_flux_batch *batch) {
    const struct limiter *limiter = self;
    (void)rung;
    limiter->subcells->flux(limiter->subcells, batch);
}

static int finish(const void *self, const rodeo_subcell_job *job, double (*subcells)[4],
                  double (*modes)[4]) {
    const struct limiter *limiter = self;
    const rodeo_mesh *mesh = limiter->host->mesh;
    if (limiter->picky && job->rung == 1 && mesh->id[job->cell] % 2)
        return 0;
    const int32_t *corner = mesh->corner[job->cell];
    const double *a = mesh->node[corner[0]], *b = mesh->node[corner[1]], *c = mesh->node[corner[2]];
    const double area = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
    memset(modes, 0, RODEO_MODES(limiter->host->degree) * sizeof *modes);
    for (int v = 0; v < 4; v++) {
        const double outflow = job->outflow[0][v] + job->outflow[1][v] + job->outflow[2][v];
        modes[0][v] = subcells[0][v] = job->partial[0][v] - job->step / area * outflow;
    }
    return 1;
}

static const void *ability(const char *name) {
    static const rodeo_subcell_ops ops = {.size = sizeof ops,
                                          .setup = setup_subcells,
                                          .start = start,
                                          .begin = begin,
                                          .flux = flux,
                                          .finish = finish};
    return strcmp(name, RODEO_SUBCELL_ABILITY) == 0 ? &ops : NULL;
}

static const rodeo_option options[] = {
    {.name = "picky", .type = RODEO_BOOLEAN, .fallback = "false"}, {0}};
static const rodeo_limiter_ops ops = {.size = sizeof ops, .setup = setup, .limit = limit};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD, .kind = RODEO_LIMITER, .name = "subcells", .options = options,
    .create = create,  .ops = &ops,           .ability = ability};
