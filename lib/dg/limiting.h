/* Shock capturing: the host's side of a limiter plugin. step_advance applies it. Main thread. */
#ifndef DG_LIMITING_H
#define DG_LIMITING_H

#include "dg/scheme.h"

struct limiting;

/* It may lower the scheme's CFL number. Free it before the scheme. NULL on failure. */
struct limiting *limiting_create(const struct problem *problem, const struct domain *domain,
                                 const struct physics *physics, struct scheme *scheme,
                                 struct error *error);
void limiting_free(struct limiting *limiting);
const struct instance *limiting_plugin(const struct limiting *limiting);
/* Whether it is a term of the equations, with a derivative: an artificial viscosity. */
bool limiting_is_smooth(const struct limiting *limiting);
/* Warns of a treatment that troubled cells would bypass. Collective. */
void limiting_warn_of_treatments(const struct limiting *limiting);

/* Limits the solution that a run starts from: the problem's `initial`, or another solution if
 * `inherited`. Call scheme_solution_changed afterwards. Collective. */
void limiting_start(struct limiting *limiting, bool inherited);

/* The cells that a limiter without subcells changed in their last step. Collective. */
int64_t limiting_changed_cells(const struct limiting *limiting);
/* Whether an owned cell is one of them. */
bool limiting_has_changed(const struct limiting *limiting, int32_t cell);
/* For the steady equations, whose solution no step has made: takes the viscosities from the
 * scheme's, and the changed cells become those that have one. Collective. */
void limiting_hold(struct limiting *limiting);
/* How the residual depends on the solution through those viscosities, after that and a residual of
 * the same solution. NULL if it does not; `limiting` may be NULL too. Both are collective. */
struct arena;
struct viscous_coupling *viscous_coupling_create(struct arena *arena,
                                                 const struct limiting *limiting);
void viscous_coupling_add_transposed(const struct viscous_coupling *coupling, double factor,
                                     const double *in, double *out);
/* The time spent since the last call. */
double limiting_take_seconds(struct limiting *limiting);

#endif
