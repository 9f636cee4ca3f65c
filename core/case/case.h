/* A case file, read and checked. */
#ifndef CORE_CASE_H
#define CORE_CASE_H

#include "case/mesh_spec.h"
#include "expression/expression.h"

#include <jansson.h>
#include <rodeo/free_stream.h>

struct plugin_spec {
    char *name;                /* lower case; NULL for "none" */
    char *key;                 /* its path in the case, for messages */
    json_t *options;           /* an object, without "plugin", "every" and "every_steps" */
    json_t *entry;             /* where the resolved case holds it */
    const char *const *beside; /* keys of the case's own that stand among its options; or NULL */
};

struct output_spec {
    struct plugin_spec plugin;
    double every;        /* 0 if not given */
    int64_t every_steps; /* 0 if not given */
};

/* What a boundary means to the flow. Its geometry is the mesh_spec's entry of the same index. */
struct condition_spec {
    struct plugin_spec plugin; /* without a name if it is periodic */
    struct plugin_spec treatment;
};

enum predictor { PREDICTOR_SERIES, PREDICTOR_PICARD };
enum stepping { STEPPING_GLOBAL, STEPPING_LOCAL, STEPPING_STEADY };

struct time_spec {
    enum stepping stepping;
    double end;        /* unused when steady */
    double cfl;        /* 0 for the degree's default */
    int64_t max_steps; /* INT64_MAX if not given */
    /* When steady: */
    double tolerance;       /* of the residual over its first value */
    double force_tolerance; /* of the wall force's swing over its size; NaN if not given */
    int64_t force_window;   /* the steps over which that swing is taken */
    bool multigrid;
    bool newton;
    int start_degree; /* the first of the rising degrees; the default waits for case_settle */
};

struct viscosity_spec {
    double mu; /* 0 if the flow is inviscid */
    double prandtl;
    double reference,
        offset; /* Sutherland's temperature of that mu, or 0 if it is constant; his S */
};

struct adapt_spec {
    bool on;
    bool by_goal; /* an estimate of the error steers it, and not the flow's features */
    int levels;
    int32_t max_cells;
    int64_t every_steps;          /* 0 if the run chooses */
    struct expression *indicator; /* or NULL */
};

#define MAX_GOALS 8

/* The figures whose errors a steady run adapts its mesh to. */
struct goal_spec {
    int count;
    const char *name[MAX_GOALS + 1]; /* the resolved case owns them; NULL after the last */
    double tolerance[MAX_GOALS];
};

struct case_spec {
    char *path;
    json_t *resolved; /* with settings applied and defaults filled in */
    char **plugin_path;
    size_t plugin_paths;
    double gamma, gas_constant;
    struct viscosity_spec viscosity;
    bool axisymmetric;
    int degree;
    enum predictor predictor;
    struct mesh_spec mesh;
    struct plugin_spec reader;        /* of the mesh's file; without a name, the file chooses */
    struct condition_spec *condition; /* mesh.boundaries of them */
    struct plugin_spec flux, limiter;
    struct plugin_spec treatment; /* of each boundary that names none */
    struct definitions *definitions;
    rodeo_free_stream *free_stream; /* or NULL */
    struct expression *exact;       /* (rho, u, v, p), or NULL */
    struct expression *initial;     /* (rho, u, v, p) */
    struct expression *source;      /* four, or NULL */
    struct plugin_spec *source_plugin;
    size_t sources;
    char *initial_checkpoint; /* or NULL; with it, `initial` is only a typical state */
    struct adapt_spec adapt;
    struct time_spec time;
    struct goal_spec goal;
    struct output_spec *output;
    size_t outputs;
};

/* Reads a case and applies `settings`, each "KEY=VALUE". NULL on failure. */
struct case_spec *case_read(const char *path, const char *const *settings, size_t count,
                            struct error *error);
/* The same, with `text` for the file's content unless that is NULL. */
struct case_spec *case_read_text(const char *path, const char *text, const char *const *settings,
                                 size_t count, struct error *error);
void case_free(struct case_spec *spec);

/* A copy of the resolved case, with the options of its plugins as they stand. It is a case itself,
 * and valid in any folder. */
json_t *case_resolved(const struct case_spec *spec);

/* Fills in the defaults that depend on what the boundaries' conditions are like. */
void case_settle(struct case_spec *spec);

/* A plugin's option at `key`, read with the case's definitions: a number or an expression in these
 * variables, or a state. NULL on failure. */
struct expression *case_expression(const struct case_spec *spec, json_t *value, const char *key,
                                   unsigned variables, struct error *error);
struct expression *case_state(const struct case_spec *spec, json_t *value, const char *key,
                              struct error *error);

/* As the case file spells it. */
const char *shape_kind_name(enum shape_kind kind);

#endif
