/* The option "constraints" of all ROD plugins. The host enforces them. */
#ifndef BOUNDARY_CONSTRAINTS_H
#define BOUNDARY_CONSTRAINTS_H

#include <rodeo/boundary.h>
#include <stdio.h>
#include <string.h>

#define ROD_CONSTRAINTS_OPTION(default_list)                                                       \
    {                                                                                              \
        .name = "constraints", .type = RODEO_TEXT, .fallback = (default_list),                     \
        .choices = "mass|positivity|entropy", .flags = RODEO_LIST,                                 \
        .help = "What to enforce besides the condition"                                            \
    }

static inline uint32_t constraints_chosen(const rodeo_host *host) {
    uint32_t chosen = 0;
    for (size_t i = 0; i < host->count(host, "constraints"); i++) {
        char path[40];
        snprintf(path, sizeof path, "constraints.%zu", i);
        const char *name = host->text(host, path);
        chosen |= strcmp(name, "mass") == 0         ? RODEO_KEEP_MASS
                  : strcmp(name, "positivity") == 0 ? RODEO_KEEP_POSITIVITY
                                                    : RODEO_KEEP_ENTROPY;
    }
    return chosen;
}

#endif
