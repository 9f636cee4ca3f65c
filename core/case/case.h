/* A case file, read and checked. */
#ifndef CASE_CASE_H
#define CASE_CASE_H

#include "base/memory.h"
#include "solve/plan.h"

#include <jansson.h>
#include <rodeo/run.h>

struct plugin_spec {
    char *name;                /* lower case; NULL for "none" */
    char *key;                 /* its path in the case, for messages */
    json_t *options;           /* an object, without "plugin", "every" and "every_steps" */
    json_t *lone;              /* a value that stands for the first option; or NULL */
    json_t *entry;             /* where the resolved case holds it */
    const char *const *beside; /* keys of the case's own that stand among its options; or NULL */
    const struct case_spec *owner;
    rodeo_kind kind;
    bool idle;                  /* a treatment that no shape has */
    const rodeo_plugin *loaded; /* set by plugins_check */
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
    struct plugin_spec shape;  /* without a name if it has none */
    struct plugin_spec motion; /* likewise */
};

struct case_spec {
    struct arena arena; /* for all that the case holds */
    char *path;
    json_t *resolved;   /* with settings applied and defaults filled in */
    char *typed;        /* the values of the settings, a line each */
    json_t *opened;     /* for each absolute path that an option has, the path as it was found */
    json_t *mesh_names; /* of the groups of edges in the mesh's file, once that is read */
    bool restarting;    /* the files of its mesh and its plugins may be gone */
    char **plugin_path;
    size_t plugin_paths;
    /* What the libraries get. plugins_bind fills in the factories, from the entries below. */
    struct problem problem;
    struct plan plan;

    struct definitions *definitions;
    json_t *variables;                /* the values of the gradient's, by key; see variables_bind */
    char *initial_checkpoint;         /* or NULL */
    bool keeps_mesh;                  /* of that checkpoint, if it can */
    struct plugin_spec reader;        /* of the mesh's file; without a name, the file chooses */
    struct condition_spec *condition; /* problem.mesh.boundaries of them */
    struct plugin_spec flux, coarse_flux, limiter, guard;
    struct plugin_spec treatment; /* of each boundary that names none */
    struct plugin_spec *source_plugin;
    size_t sources;
    struct output_spec *output;
    size_t outputs;
    struct plugin_spec **named; /* those above that the case spells, in the order of reading */
    size_t named_count;
};

/* Reads a case and applies `settings`, each "KEY=VALUE". NULL on failure. */
struct case_spec *case_read(const char *path, const char *const *settings, size_t count,
                            struct error *error);
/* The same, with the text and the settings of a run, which may be a restart. */
struct case_spec *case_read_run(const char *path, const rodeo_setup *setup, struct error *error);
/* Reads a changed copy of a case's document, which it keeps. */
struct case_spec *case_of_document(const struct case_spec *like, json_t *document,
                                   struct error *error);
/* Gives the problem, and all instances that are made from now on, a stream at another angle. The
 * resolved case stays as it is. */
void case_turn_stream(struct case_spec *spec, double angle);
void case_free(struct case_spec *spec);

/* A copy of the resolved case, with the options of its plugins as they stand. It is a case itself,
 * and valid in any folder. */
json_t *case_resolved(const struct case_spec *spec);

/* Enters in the resolved case what the solver has chosen. */
void case_settle(struct case_spec *spec);

/* A number or an expression in these variables, read with the case's definitions. NULL on failure.
 */
struct expression *case_expression(const struct case_spec *spec, json_t *value, const char *key,
                                   unsigned variables, struct error *error);

#endif
