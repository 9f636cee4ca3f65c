/* Where the scheme's step and its residual call the limiting. */
#ifndef DG_LIMITING_HOOKS_H
#define DG_LIMITING_HOOKS_H

#include "dg/limiting.h"

/* Call it before the substeps of the clusters below `levels` begin. The result is for the scheme's
 * phases, until those substeps end; it may be NULL. */
const struct watcher *limiting_watch(struct limiting *limiting, int levels);
/* Limits the candidates of a cluster's owned cells, which the scheme then accepts. Collective. */
void limiting_apply(struct limiting *limiting, int level);

/* Adds the artificial viscosity's part of dU/dt inside cells, if there is one, for these modes of a
 * block of owned cells. Both arrays are [mode][variable][lane]. `stressed` if the shock stress acts
 * too. It changes nothing else. Any thread. */
void limiting_add_rate(const struct limiting *limiting, bool stressed, int32_t block,
                       const double *modes, double *rate);

/* The shock stress's viscosity by vertex, as limiting_hold left it; NULL if there is no stress. */
const double *limiting_held_viscosity(const struct limiting *limiting);
/* If there is, that of another solution, whose halo is up to date. The caller frees it. Collective.
 */
double *limiting_find_viscosity(const struct limiting *limiting, const struct scheme *solution);

#endif
