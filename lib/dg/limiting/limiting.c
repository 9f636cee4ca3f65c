/* Sets a limiter plugin up, and hands its work to examine.c, viscosity.c or subcell/. */
#include "base/context.h"
#include "dg/limiting/state.h"
#include "mesh/motion.h"
#include "parallel/ranks.h"

#include <omp.h>

static void previous_modes(const rodeo_limiter *view, int32_t cell, double (*modes)[VARS]) {
    const struct limiting *limiting = view->internal;
    scheme_get(limiting->scheme, cell, modes);
}

static int64_t placing(const rodeo_limiter *view) { return mesh_placings(view->mesh); }

static const double *previous_block(const rodeo_limiter *view, int32_t block) {
    return scheme_block(((const struct limiting *)view->internal)->scheme, block, true);
}

static bool set_up(struct limiting *limiting, const struct physics *physics, struct error *error) {
    limiting->plugin = instance_create(&limiting->problem->limiter, error);
    if (!limiting->plugin)
        return false;
    const rodeo_limiter_ops *ops = limiting->examination.ops = limiting->plugin->plugin->ops;
    /* An error estimate works above the problem's degree, where a sensor would find nothing. */
    const int degree = (int)fmin(limiting->element->degree, limiting->problem->degree);
    limiting->view = (rodeo_limiter){.size = sizeof limiting->view,
                                     .placing = placing,
                                     .internal = limiting,
                                     .degree = degree,
                                     .mesh = limiting->mesh,
                                     .basis = &scheme_basis,
                                     .cfl = scheme_facts(limiting->scheme).cfl,
                                     .previous = previous_modes,
                                     .previous_block = previous_block,
                                     .width = limiting->blocks.width,
                                     .blocks = limiting->blocks.count,
                                     .place = limiting->blocks.slot_of};
    if (!instance_check(limiting->plugin, ops->setup(limiting->plugin->self, &limiting->view),
                        error))
        return false;
    scheme_lower_cfl(limiting->scheme, limiting->view.cfl);
    if (!viscosity_create(limiting, error) || !subcell_create(limiting, physics, error))
        return false;
    examine_prepare(limiting);
    return true;
}

struct limiting *limiting_create(const struct problem *problem, const struct domain *domain,
                                 const struct physics *physics, struct scheme *scheme,
                                 struct error *error) {
    struct limiting *limiting = allocate(1, sizeof *limiting);
    *limiting = (struct limiting){.problem = problem,
                                  .domain = domain,
                                  .mesh = domain->mesh,
                                  .threads = omp_get_max_threads(),
                                  .scheme = scheme,
                                  .element = scheme_element(scheme),
                                  .blocks = scheme_blocks(scheme)};
    if (ranks_agree(set_up(limiting, physics, error), error))
        return limiting;
    limiting_free(limiting);
    return NULL;
}

void limiting_free(struct limiting *limiting) {
    if (!limiting)
        return;
    instance_free(limiting->plugin); /* first, since it may use our services to the end */
    arena_free(&limiting->arena);
    free(limiting);
}

const struct instance *limiting_plugin(const struct limiting *limiting) { return limiting->plugin; }

void limiting_start(struct limiting *limiting, bool inherited) {
    if (!limiting->subcell) {
        scheme_update_halo(limiting->scheme); /* the plugin may look at neighbours */
        for (int level = 0; level < limiting->domain->levels; level++)
            examine_level(limiting, level, true);
    } else if (limiting->examination.store) {
        (inherited ? subcell_inherit : subcell_start)(limiting->subcell);
    }
}

void limiting_apply(struct limiting *limiting, int level) {
    if (limiting->subcell && !limiting->examination.store)
        return; /* the plugin has asked for no subcells, as at degree 0 */
    const double began = seconds_now();
    halo_finish(limiting->domain->halo);
    if (limiting->viscosity)
        viscosity_apply(limiting, level);
    if (!limiting->subcell)
        rings_balance(limiting->scheme, level);
    examine_level(limiting, level, false);
    if (limiting->subcell)
        subcell_apply(limiting->subcell, level);
    limiting->seconds += seconds_now() - began;
}

static bool treatments_allow_troubled(const struct limiting *limiting, struct error *warning) {
    for (int32_t b = 0; b < limiting->mesh->boundaries; b++)
        if (!scheme_treatment_allows_troubled(limiting->scheme, b))
            return bad_input(warning,
                             "boundaries.%s: troubled cells do not call the `ghost` of treatment "
                             "\"%s\", and impose the plain \"%s\" condition instead. If it imposes "
                             "anything else, write that as a condition plugin, or give it "
                             "`subcell_flux`; if not, have it set `classical_when_troubled`",
                             limiting->mesh->boundary[b].name, limiting->problem->treatment[b].name,
                             limiting->problem->condition[b].name);
    return true;
}

void limiting_warn_of_treatments(const struct limiting *limiting) {
    struct error warning;
    if (scheme_divisions(limiting->scheme) &&
        !ranks_agree(treatments_allow_troubled(limiting, &warning), &warning))
        log_warning("%s", warning.message);
}

int64_t limiting_changed_cells(const struct limiting *limiting) {
    if (limiting->subcell)
        return 0;
    double count = 0;
    for (int32_t block = 0; block < limiting->blocks.count; block++)
        count += __builtin_popcount(limiting->examination.troubled[block] |
                                    limiting->examination.viscous[block]);
    return (int64_t)over_ranks(REDUCE_SUM, count);
}

bool limiting_has_changed(const struct limiting *limiting, int32_t cell) {
    const int32_t slot = limiting->blocks.slot_of[cell], block = slot / limiting->blocks.width;
    return (limiting->examination.troubled[block] | limiting->examination.viscous[block]) >>
               slot % limiting->blocks.width &
           1;
}

double limiting_take_seconds(struct limiting *limiting) {
    const double seconds = limiting->seconds;
    limiting->seconds = 0;
    return seconds;
}
