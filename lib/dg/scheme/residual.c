/* The residual comes from the phases of a step, so that no physics is written twice. With
 * model.rate_only they keep the predictor constant in time, take all data at one instant, and start
 * the candidate from zero. The weak form's integrals over a unit of time are then dU/dt.
 *
 * The phases run on a shallow copy of the scheme, with a solution of its own. The two share only
 * what every step fills before it reads it: traces, predictors and flux records. */
#include "dg/residual.h"

#include "dg/limiting/hooks.h"
#include "dg/scheme/parts.h"

struct residual {
    struct solution solution;
    double *step;
};

/* A cell's modes in an array of the owned cells. */
#define MODES_IN(scheme, array, cell)                                                              \
    ((double(*)[VARS])(array) + (size_t)(cell) * (scheme)->element.modes)

const rodeo_mesh *scheme_mesh(const struct scheme *scheme) { return scheme->mesh; }

void scheme_get_state(const struct scheme *scheme, double *state) {
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++)
        scheme_get(scheme, cell, MODES_IN(scheme, state, cell));
}

/* Copies such an array to the accepted solution, or else the candidate to it. */
static void copy_owned_cells(const struct scheme *scheme, bool inwards, double *array) {
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned / 8))
    for (int32_t block = 0; block < scheme->layout.blocks; block++) {
        const int32_t first = block * scheme->layout.width;
        double *of_lane[MAX_WIDTH] = {0};
        for (int lane = 0; lane < scheme->layout.width; lane++)
            of_lane[lane] = holds_owned_cell(scheme, first + lane)
                                ? *MODES_IN(scheme, array, scheme->layout.cell_at[first + lane])
                                : NULL;
        scheme->kernels->transpose(inwards, of_lane, scheme_block(scheme, block, inwards));
    }
}

void scheme_put_state(struct scheme *scheme, const double *state) {
    halo_finish(scheme->domain->halo);
    copy_owned_cells(scheme, true, (double *)state);
    scheme_solution_changed(scheme);
}

static struct scheme copy_for_residual(struct scheme *scheme) {
    const size_t blocks = scheme->layout.blocks;
    if (!scheme->residual) {
        struct residual *own = NEW_OWNED(scheme, scheme->residual, 1);
        for (int i = 0; i < 2; i++)
            NEW_OWNED(scheme, own->solution.array[i], blocks * block_values(scheme));
        NEW_OWNED(scheme, own->solution.changed, blocks);
        NEW_OWNED(scheme, own->step, blocks * scheme->layout.width);
        own->solution.predictors = scheme->solution.predictors;
    }
    struct scheme copy = *scheme;
    copy.solution = scheme->residual->solution;
    copy.timing.step = scheme->residual->step;
    copy.store = NULL;
    copy.model.rate_only = true;
    copy.element.times = 1;
    copy.element.time_weight[0] = 1;
    copy.model.steady = false; /* every cell integrates over the same unit of time */
    return copy;
}

static void add_artificial_viscosity(const struct scheme *scheme, const struct limiting *limiting,
                                     bool stressed, int level) {
    const struct range blocks = scheme->layout.cluster[level].blocks;
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned / 2))
    for (int32_t block = blocks.first; block < blocks.end; block++)
        limiting_add_rate(limiting, stressed, block, scheme_block(scheme, block, true),
                          scheme_block(scheme, block, false));
}

static void find_rate(struct scheme *scheme, const struct limiting *limiting, bool stressed,
                      double time) {
    struct substep unit[MAX_LEVELS];
    for (int level = 0; level < MAX_LEVELS; level++)
        unit[level] = (struct substep){.start = time, .step = 1};
    share_cells(scheme, -1);
    scheme_find_fluxes(scheme, scheme->layout.levels, unit, NULL);
    for (int level = 0; level < scheme->layout.levels; level++) {
        scheme_correct(scheme, level, NULL);
        if (limiting)
            add_artificial_viscosity(scheme, limiting, stressed, level);
        rings_balance(scheme, level);
        pass_fluxes_up(scheme, level);
    }
}

void scheme_residual(struct scheme *scheme, const struct limiting *limiting, int options,
                     double time, const double *state, double *rate) {
    halo_finish(scheme->domain->halo);
    struct scheme copy = copy_for_residual(scheme);
    if (state)
        copy_owned_cells(&copy, true, (double *)state);
    const rodeo_load load = conditions_load(scheme->physics->conditions);
    if (options & RESIDUAL_FOLLOW)
        scheme_update_far_field(&copy);
    const double *held =
        limiting && options & RESIDUAL_SHOCK_STRESS ? limiting_held_viscosity(limiting) : NULL;
    find_rate(&copy, limiting, held != NULL, scheme->model.steady ? 0 : time);
    if (options & RESIDUAL_FOLLOW)
        conditions_tell_load(scheme->physics->conditions, &load);
    if (options & RESIDUAL_COUNT_GHOSTS)
        scheme->replaced_ghosts = copy.replaced_ghosts;
    scheme->boundary_seconds = copy.boundary_seconds;
    copy_owned_cells(&copy, false, rate);
    SCOPED double *own =
        held && options & RESIDUAL_FOLLOW ? limiting_find_viscosity(limiting, &copy) : NULL;
    if (held)
        shock_stress_add(scheme, &copy, own ? own : held, rate);
    mass_keep_in_rates(&copy, rate);
}

void scheme_nudge(const struct scheme *scheme, int32_t cell, int index, double value) {
    double *modes =
        scheme->residual->solution.array[scheme->layout.cluster[level_of(scheme, cell)].current];
    modes[lane_offset(scheme, cell, VARS * (size_t)scheme->element.modes) +
          index * scheme->layout.width] = value;
}

static void add_once(struct list *cells, int32_t first, int32_t cell) {
    for (int32_t i = first; i < cells->count; i++)
        if (cells->item[i] == cell)
            return;
    list_add(cells, cell);
}

static void add_across_side(const struct scheme *scheme, int32_t face, struct list *cells,
                            int32_t first) {
    const int32_t interface = face >= 0 ? scheme->interfaces.side_interface[face] : -1;
    for (int side = 0; interface >= 0 && side < 2; side++)
        add_once(cells, first, scheme->interfaces.interface[interface].cell[side]);
}

/* A treatment says which cells it needs, but not for which face; so take all that share a vertex.
 */
static void add_needed(const struct scheme *scheme, int32_t cell, struct list *cells,
                       int32_t first) {
    const rodeo_mesh *mesh = scheme->mesh;
    for (int corner = 0; corner < 3; corner++) {
        const int32_t vertex = mesh->vertex[mesh->corner[cell][corner]];
        for (int32_t i = mesh->ring_first[vertex]; i < mesh->ring_first[vertex + 1]; i++)
            if (treatment_needs(scheme, mesh->ring[i]))
                add_once(cells, first, mesh->ring[i]);
    }
}

void scheme_stencil(const struct scheme *scheme, int32_t cell, struct list *cells) {
    const rodeo_mesh *mesh = scheme->mesh;
    const int32_t first = cells->count;
    list_add(cells, cell);
    for (int edge = 0; edge < 3; edge++) {
        const int32_t face = edge_face(mesh, cell, edge);
        if (face < 0) {
            add_once(cells, first, mesh->neighbour[cell][edge] / 3);
            continue;
        }
        add_across_side(scheme, face, cells, first);
        add_across_side(scheme, mesh->face[face].previous, cells, first);
        if (scheme_treatment(scheme, mesh->face[face].boundary))
            add_needed(scheme, cell, cells, first);
    }
}

/* The pressure is concave in the state, so it stays above the straight line between its ends. */
static double share_at(double gamma, const double state[VARS], const double change[VARS],
                       double kept) {
    const double loss = (1 - kept) * state[RHO];
    const double share = -change[RHO] > loss ? loss / -change[RHO] : 1;
    double end[VARS];
    for (int v = 0; v < VARS; v++)
        end[v] = state[v] + share * change[v];
    const double before = rodeo_pressure(gamma, state), after = rodeo_pressure(gamma, end);
    if (!(state[RHO] > 0 && before > 0))
        return 1; /* nothing to keep; the flux will tell whether it minds */
    return after < kept * before ? share * (1 - kept) * before / (before - after) : share;
}

static double share_on(const struct scheme *scheme, const struct point_set *set,
                       const double (*state)[VARS], const double (*change)[VARS], double kept) {
    double share = 1;
    for (int p = 0; p < set->count; p++) {
        double here[VARS], moved[VARS];
        state_at_point(scheme, set, p, state, here);
        state_at_point(scheme, set, p, change, moved);
        share = fmin(share, share_at(scheme->model.gamma, here, moved, kept));
    }
    return share;
}

static double share_of_cell(const struct scheme *scheme, int32_t cell, const struct cell_rule *rule,
                            const double (*state)[VARS], const double (*change)[VARS],
                            double kept) {
    double share = 1, here[VARS], moved[VARS];
    for (int p = 0; p < rule->count; p++) {
        modes_sum(rule->modes, state, rule->mode[p], here);
        modes_sum(rule->modes, change, rule->mode[p], moved);
        share = fmin(share, share_at(scheme->model.gamma, here, moved, kept));
    }
    for (int edge = 0; edge < 3; edge++) {
        const int32_t face = edge_face(scheme->mesh, cell, edge);
        if (face < 0 || !has_patches(scheme, face))
            share = fmin(share, share_on(scheme, &scheme->element.edge[edge], state, change, kept));
    }
    int count;
    const struct curve *curve = merging_curves(scheme, cell, &count);
    for (int i = 0; i < count; i++)
        share = fmin(share, share_on(scheme, &curve[i].at.set, state, change, kept));
    return share;
}

void scheme_safe_shares(const struct scheme *scheme, const double *state, const double *change,
                        double kept, double *share) {
    struct cell_rule rule;
    cell_rule_init(&rule, scheme->element.degree, 2 * scheme->element.degree);
#pragma omp parallel for num_threads(TEAM(scheme, scheme->mesh->owned))
    for (int32_t cell = 0; cell < scheme->mesh->owned; cell++)
        share[cell] = share_of_cell(scheme, cell, &rule, MODES_IN(scheme, state, cell),
                                    MODES_IN(scheme, change, cell), kept);
}
