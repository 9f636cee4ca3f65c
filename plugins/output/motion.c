/* The paths of the bodies that move, and what the gas does to them. */
#include "body.h"

#include <rodeo/follow.h>
#include <string.h>

struct motion {
    const rodeo_host *host;
    const rodeo_output *output;
    rodeo_file **series; /* by boundary; NULL if it stays */
};

static rodeo_status create(const rodeo_host *host, void **self) {
    struct motion *motion = *self = host->allocate(host, 1, sizeof *motion);
    motion->host = host;
    return RODEO_OK;
}

static rodeo_status setup(void *self, rodeo_output *output) {
    struct motion *motion = self;
    const rodeo_host *host = motion->host;
    const rodeo_mesh *mesh = output->mesh;
    const int32_t bodies = count_bodies(output);
    if (bodies == 0)
        host->log(host, RODEO_WARNING,
                  "no body moves, so it writes nothing; give an embedded boundary a \"motion\"");
    motion->output = output;
    motion->series = host->allocate(host, mesh->boundaries, sizeof(rodeo_file *));
    for (int32_t b = 0; b < mesh->boundaries; b++) {
        rodeo_body_report body;
        char name[256] = "motion.csv";
        if (!find_body(output, b, &body))
            continue;
        if (bodies > 1)
            snprintf(name, sizeof name, "motion-%.200s.csv", mesh->boundary[b].name);
        for (char *slash = name; (slash = strchr(slash, '/'));)
            *slash = '_';
        motion->series[b] =
            output->series(output, name, "x,y,angle,u,v,omega,work,impulse_x,impulse_y");
    }
    output->every_steps = 10;
    return RODEO_OK;
}

static rodeo_status write_rows(void *self, const rodeo_frame *frame) {
    (void)frame;
    const struct motion *motion = self;
    for (int32_t b = 0; b < motion->output->mesh->boundaries; b++) {
        rodeo_body_report body;
        if (!find_body(motion->output, b, &body))
            continue;
        const double *at = body.position, *velocity = body.velocity;
        motion->output->row(motion->series[b],
                            (double[]){at[RODEO_X], at[RODEO_Y], at[RODEO_ANGLE] * (180 / M_PI),
                                       velocity[RODEO_X], velocity[RODEO_Y],
                                       velocity[RODEO_ANGLE] * (180 / M_PI), body.work,
                                       body.impulse[0], body.impulse[1]});
    }
    return RODEO_OK;
}

/* It keeps nothing of the mesh. */
static rodeo_status follow(void *self) {
    (void)self;
    return RODEO_OK;
}

static const void *ability(const char *name) {
    static const rodeo_follow_ops follows = {.size = sizeof follows, .follow = follow};
    return strcmp(name, RODEO_FOLLOW_ABILITY) == 0 ? &follows : NULL;
}

static const rodeo_output_ops ops = {.size = sizeof ops, .setup = setup, .write = write_rows};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_OUTPUT,
    .name = "motion",
    .version = PACKAGE_VERSION,
    .summary = "The moving bodies' paths, with the gas's work and impulse, in motion.csv",
    .create = create,
    .ops = &ops,
    .ability = ability,
};
