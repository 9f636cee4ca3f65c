/* An optional ability of output plugins: to sum up the solution in a few numbers, such as lift and
 * drag. They go into the summary under the plugin's name, into the closing lines of a run, and into
 * the tables of `rodeo compare`. */
#ifndef RODEO_FIGURES_H
#define RODEO_FIGURES_H

#include <rodeo/output.h>

/* rodeo_plugin.ability gives a rodeo_figures_ops for this name. */
#define RODEO_FIGURES_ABILITY "figures"

typedef struct rodeo_figures {
    size_t size;
    void *internal; /* the host's own */
    /* `group` is NULL, or gathers figures under a name such as a boundary's. Both names are copied.
     * Give NaN for a figure that has no value now. */
    void (*add)(const struct rodeo_figures *figures, const char *group, const char *name,
                double value);
    /* Not in the first hosts. */
    /* A share of the plugin's own figure of that name, in one of several parts of some kind. It
     * goes into the summary as KIND.PART.NAME, and into the closing lines if there is a second
     * part. */
    void (*add_part)(const struct rodeo_figures *figures, const char *kind, const char *part,
                     const char *name, double value);
    /* A short clause for the closing lines on what the figures are of. It is copied. */
    void (*describe)(const struct rodeo_figures *figures, const char *text);
} rodeo_figures;

typedef struct rodeo_figures_ops {
    size_t size;
    /* Adds the figures of the present solution: the same names in every call and on every rank, and
     * the most telling first, since a narrow table shows only those. It comes on the main thread of
     * every rank, between any two steps after `setup`. It may use the solution, the measures and
     * the collective services as `write` does, but no files, and it must not change what later
     * calls give. */
    void (*report)(void *self, const rodeo_frame *frame, const rodeo_figures *figures);
} rodeo_figures_ops;

#endif
