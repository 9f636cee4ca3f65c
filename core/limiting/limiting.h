/* What the scheme asks of the host's side of the limiter. Main thread, unless noted. */
#ifndef CORE_LIMITING_H
#define CORE_LIMITING_H

#include "scheme/state.h"

/* The last part of the scheme's set-up; it may lower scheme->cfl. NULL on failure. */
struct limiting *limiting_create(struct scheme *scheme, struct error *error);
void limiting_free(struct limiting *limiting);

/* The owned cells' accepted modes have been set: from the case's "initial", or from a lower degree
 * if `inherited`. Takes over the cells that need it. Copies are brought up to date afterwards. */
void limiting_start(struct limiting *limiting, bool inherited);

/* Limits the candidates of a cluster's owned cells, which the scheme then accepts. Copies are up to
 * date, and no halo exchange is under way. Collective. */
void limiting_apply(struct limiting *limiting, int level);
/* Calls scheme_raise_speed for the cluster's owned troubled cells, from their subcells alone. */
void limiting_raise_speeds(const struct limiting *limiting, int level);

/* Around the coarsest cluster's step: after a failure the subcells go back to the mark. */
void limiting_mark(struct limiting *limiting);
void limiting_go_back(struct limiting *limiting);

/* As scheme_divisions and scheme_subcells (any thread). The scheme fills the copies' subcells, and
 * a checkpoint's, through limiting_put: NULL for a cell that is not troubled. */
int limiting_divisions(const struct limiting *limiting);
const double (*limiting_subcells(const struct limiting *limiting, int32_t cell))[4];
void limiting_put(struct limiting *limiting, int32_t cell, const double (*subcells)[4]);

/* The number of owned troubled cells; lowers `minimum` to their least density and pressure. */
int64_t limiting_census(const struct limiting *limiting, double minimum[2]);

#endif
