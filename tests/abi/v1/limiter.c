/* Flattens dense cells, as a plugin of ABI 1. Never change this folder. */
#include <rodeo/limiter.h>

struct settings {
    double above;
    int modes;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct settings *settings = *self = host->allocate(host, 1, sizeof *settings);
    settings->above = host->number(host, "above");
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_limiter *limiter) {
    ((struct settings *)self)->modes = RODEO_MODES(limiter->degree);
    return RODEO_OK;
}

static void limit(const void *self, const rodeo_limiter_batch *batch) {
    const struct settings *settings = self;
    for (int lane = 0; lane < RODEO_LANES; lane++) {
        batch->troubled[lane] = batch->cell[lane] >= 0 && batch->mean[0][lane] > settings->above;
        for (int i = 4; batch->troubled[lane] && i < 4 * settings->modes; i++)
            batch->modes[i / 4][i % 4][lane] = 0;
    }
}

static const rodeo_option options[] = {{.name = "above", .type = RODEO_NUMBER, .fallback = "2"},
                                       {0}};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_LIMITER,
    .name = "v1-limiter",
    .options = options,
    .create = create,
    .ops = &(rodeo_limiter_ops){sizeof(rodeo_limiter_ops), setup, limit, NULL}};
