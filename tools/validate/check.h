/* One check of a plugin. Each runs in a process of its own. */
#ifndef TOOLS_VALIDATE_CHECK_H
#define TOOLS_VALIDATE_CHECK_H

#include "validate/validate.h"

struct subject {
    const struct validation *validation;
    const rodeo_plugin *plugin; /* NULL for a run to compare with */
    const char *folder;         /* that holds the plugin */
    const char *scratch;        /* a folder for the checks' files */
    bool inviscid;              /* a script's condition may lack what its plugin has */
};

struct check {
    const char *name; /* NULL ends an array */
    /* Leaves what it measured in the finding's message, whether the plugin passes or not. */
    bool (*run)(const struct subject *subject, struct error *finding);
};

/* Like `failure`, but true. */
#define passed(finding, ...) (error_set(finding, RODEO_OK, __VA_ARGS__), true)

extern const struct check flux_checks[], boundary_checks[], limiter_checks[], output_checks[],
    reader_checks[], pointwise_checks[], shape_checks[], motion_checks[], viscosity_checks[];

#endif
