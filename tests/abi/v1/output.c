/* The time and the total mass, as a plugin of ABI 1. Never change this folder. */
#include <rodeo/output.h>

struct sink {
    const rodeo_output *output;
    rodeo_file *file;
};

static rodeo_status create(const rodeo_host *host, void **self) {
    *self = host->allocate(host, 1, sizeof(struct sink));
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_output *output) {
    *(struct sink *)self = (struct sink){output, output->file(output, "mass.txt", 0)};
    return RODEO_OK;
}

static rodeo_status write_mass(void *self, const rodeo_frame *frame) {
    const struct sink *sink = self;
    double totals[4];
    sink->output->totals(sink->output, totals);
    fprintf(sink->output->open(sink->file), "%.17g %.17g\n", frame->time, totals[0]);
    return RODEO_OK;
}

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD, .kind = RODEO_OUTPUT, .name = "v1-output", .create = create,
    .ops = &(rodeo_output_ops){sizeof(rodeo_output_ops), setup, write_mass, NULL}};
