/* The a posteriori subcell limiter (MOOD): its options and its set-up. */
#include "mood.h"

#include <string.h>

/* Up to here, the last rung keeps every subcell physical. */
#define POSITIVE_CFL 0.5

static const rodeo_option options[] = {
    {.name = "absolute",
     .type = RODEO_NUMBER,
     .fallback = "1e-4",
     .help = "density and pressure may leave their old local range by this share of their value",
     .max = 0.5},
    {.name = "relative",
     .type = RODEO_NUMBER,
     .fallback = "1e-3",
     .help = "or by this share of that range, if that is more; downwards, of their value at most",
     .max = 1},
    {.name = "floor",
     .type = RODEO_NUMBER,
     .fallback = "0.9",
     .help = "they must stay above this share of their least old value nearby",
     .min = 1e-12,
     .max = 1},
    {.name = "smoothness",
     .type = RODEO_NUMBER,
     .fallback = "0.05",
     .help = "new extrema pass where jumps between cells are below this share of the range",
     .max = 1},
    {.name = "shock",
     .type = RODEO_NUMBER,
     .fallback = "0.05",
     .help = "a cell stays troubled while the pressure jumps by this share between two subcells",
     .max = 1e6},
    {.name = "steepening",
     .type = RODEO_NUMBER,
     .fallback = "1.15",
     .help = "at a contact, a subcell's slope of density may be so many times the fitted one",
     .min = 1,
     .max = 2},
    {0}};

static const struct variant *variant_for(rodeo_isa isa) {
#ifdef __x86_64__
    if (isa != RODEO_PORTABLE)
        return isa == RODEO_AVX2 ? &variant_avx2 : &variant_avx512;
#endif
    (void)isa;
    return &variant_portable;
}

static rodeo_status create(const rodeo_host *host, void **self) {
    struct mood *mood = *self = host->allocate(host, 1, sizeof *mood);
    mood->host = host;
    mood->variant = variant_for(host->isa);
    mood->gamma = host->gamma;
    mood->absolute = host->number(host, "absolute");
    mood->relative = host->number(host, "relative");
    mood->floor = host->number(host, "floor");
    mood->smoothness = host->number(host, "smoothness");
    mood->shock = host->number(host, "shock");
    mood->steepening = host->number(host, "steepening");
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_limiter *limiter) {
    struct mood *mood = self;
    mood->limiter = limiter;
    mood->mesh = limiter->mesh;
    limiter->cfl = smaller(limiter->cfl, POSITIVE_CFL);
    return RODEO_OK;
}

static rodeo_status setup_subcells(void *self, rodeo_subcell_host *subcell_host) {
    struct mood *mood = self;
    const rodeo_host *host = mood->host;
    const int32_t cells = mood->mesh->cells;
    mood->subcell_host = subcell_host;
    mood->modes = RODEO_MODES(mood->limiter->degree);
    mood->divisions = subcell_host->divisions = 2 * mood->limiter->degree + 1;
    subcell_host->rungs = LAX_FRIEDRICHS;
    grid_create(mood);
    mood->wall = host->allocate(host, cells, sizeof(const struct wall *));
    mood->walls = host->allocate(host, cells / 64 + 1, sizeof *mood->walls);
    for (int32_t cell = 0; cell < cells; cell++) {
        const rodeo_gap *gap = subcell_host->gap(subcell_host, cell);
        if (!gap)
            continue;
        mood->wall[cell] = wall_create(mood, cell, gap);
        mood->walls[cell / 64] |= (uint64_t)1 << cell % 64;
    }
    notes_create(mood);
    return RODEO_OK;
}

static const struct variant *variant_of(const void *self) {
    return ((const struct mood *)self)->variant;
}

static void survey(void *self, const rodeo_limiter_batch *batch) {
    variant_of(self)->survey(self, batch);
}

static void limit(const void *self, const rodeo_limiter_batch *batch) {
    variant_of(self)->limit(self, batch);
}

static void begin_many(const void *self, const rodeo_subcell_job *const *job, int32_t count) {
    variant_of(self)->begin(self, job, count);
}

static void begin(const void *self, const rodeo_subcell_job *job) { begin_many(self, &job, 1); }

static void marked_flux(const void *self, int32_t rung, const rodeo_flux_batch *batch,
                        const double *shock) {
    variant_of(self)->flux(self, rung, batch, shock);
}

static void flux(const void *self, int32_t rung, const rodeo_flux_batch *batch) {
    marked_flux(self, rung, batch, NULL);
}

static int finish(const void *self, const rodeo_subcell_job *job, double (*subcells)[RODEO_VARS],
                  double (*modes)[RODEO_VARS]) {
    return variant_of(self)->finish(self, job, subcells, modes);
}

static const rodeo_limiter_ops ops = {
    .size = sizeof ops, .setup = setup, .limit = limit, .survey_means = survey};

static const rodeo_subcell_ops subcell_ops = {.size = sizeof subcell_ops,
                                              .setup = setup_subcells,
                                              .start = mood_start,
                                              .begin = begin,
                                              .flux = flux,
                                              .finish = finish,
                                              .marked_flux = marked_flux,
                                              .begin_many = begin_many};

static const void *ability(const char *name) {
    return strcmp(name, RODEO_SUBCELL_ABILITY) == 0 ? &subcell_ops : NULL;
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_LIMITER,
    .name = "mood",
    .version = PACKAGE_VERSION,
    .summary = "Redoes the step of each troubled cell with finite volumes on its subcells",
    .options = options,
    .create = create,
    .ops = &ops,
    .ability = ability,
};
