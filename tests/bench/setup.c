/* The time and the peak memory that building a mesh takes, from 100,000 to 1,000,000 cells. */
#include "base/machine.h"
#include "base/memory.h"
#include "host/plugin.h"
#include "mesh/mesh.h"

#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { SPLINE_POINTS = 2000 };
enum layout { PLAIN, REFINED, SPLINE, GRADED, LAYOUTS };
static const char *const titles[LAYOUTS] = {"box", "box, refined twice", "embedded spline",
                                            "graded to the spline"};

static void write_spline(FILE *file) {
    for (int i = 0; i < SPLINE_POINTS; i++) {
        const double angle = 2 * M_PI * i / SPLINE_POINTS, radius = 0.5 + 0.1 * sin(5 * angle);
        fprintf(file, "%.17g %.17g\n", radius * cos(angle), radius * sin(angle));
    }
}

static double peak_bytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024.0 * (double)usage.ru_maxrss;
}

/* From a case that lasts as long as the process. */
static struct shape_spec *spline_through(const char *path) {
    char *text = format_text(
        "{\"mesh\": {\"box\": {\"min\": [0, 0], \"max\": [1, 1], \"cells\": 1}}, \"degree\": 1, "
        "\"free_stream\": {\"mach\": 0.5}, \"time\": {\"end\": 1}, \"boundaries\": {\"*\": "
        "{\"condition\": \"slip-wall\", \"shape\": {\"points\": \"%s\"}}}}",
        path);
    struct error error;
    struct case_spec *spec = case_read_run("case.json", &(rodeo_setup){.text = text}, &error);
    free(text);
    plugins_bind(spec);
    return spec->problem.mesh.boundary[0].shape;
}

static int measure(enum layout layout, double cells, char *spline) {
    struct shape_spec *shape = spline_through(spline);
    struct boundary_spec boundary[] = {
        {.name = "*", .condition = RODEO_SLIP_WALL},
        {.name = "body", .condition = RODEO_SLIP_WALL, .shape = shape, .embedded = true}};
    const int64_t side = layout == GRADED ? 16 : lround(sqrt(cells / (layout == REFINED ? 32 : 2)));
    const struct mesh_spec spec = {.min = {-2, -2},
                                   .max = {2, 2},
                                   .cells = {side, side},
                                   .refine = layout == REFINED ? 2 : 0,
                                   .near_size = layout == GRADED ? 60 / cells : 0,
                                   .near_growth = 0.25,
                                   .boundary = boundary,
                                   .boundaries = layout >= SPLINE ? 2 : 1};
    struct error error;
    const double before = peak_bytes();
    const clock_t start = clock();
    rodeo_mesh *mesh = mesh_build(
        &spec, NULL, (struct mesh_budget){.ranks = 1, .memory = machine_memory(1)}, NULL, &error);
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    if (!mesh) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("| %s | %d | %.3f | %.2f | %.0f |\n", titles[layout], mesh->cells, seconds,
           1e6 * seconds / mesh->cells, (peak_bytes() - before) / mesh->cells);
    mesh_free(mesh);
    return 0;
}

/* In a process of its own, which has its own peak. */
static bool measure_apart(enum layout layout, double cells, char *spline) {
    fflush(stdout);
    const pid_t child = fork();
    if (child == 0)
        exit(measure(layout, cells, spline));
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(void) {
    char spline[] = "/tmp/rodeo-spline-XXXXXX";
    FILE *file = fdopen(mkstemp(spline), "w");
    if (!file) {
        perror(spline);
        return 1;
    }
    write_spline(file);
    fclose(file);
    puts("| Mesh | Cells | CPU s | µs per cell | Peak bytes per cell |\n|---|---|---|---|---|");
    const double sizes[] = {1e5, 3e5, 1e6};
    bool good = true;
    for (enum layout layout = PLAIN; layout < LAYOUTS; layout++)
        for (size_t i = 0; good && i < LENGTH(sizes); i++)
            good = measure_apart(layout, sizes[i], spline);
    unlink(spline);
    return !good;
}
