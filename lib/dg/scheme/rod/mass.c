/* The constraint of mass, which docs/treatments.md derives. A sliver is closed but for its chord,
 * so what crosses the chord in a step must be what the sliver has gained, less its sources. The
 * cell gets the difference back, spread evenly. */
#include "dg/scheme/rod/rod.h"

/* Before a shift that would empty a subcell, all are drawn towards their mean by this many times
 * what that mean alone would need. */
#define CAUTION 4

/* A cell with slivers at a wall that keeps the mass. Integrals are over its triangle's area. */
struct keeper {
    int32_t cell;
    double moments[RODEO_MAX_MODES];
    struct quadrature slivers; /* if there are sources; the radius is in its weights */
    double *places;            /* of that, if some depend on the state */
};

static void prepare_sources(struct scheme *scheme, struct keeper *keeper) {
    struct quadrature *over = &keeper->slivers;
    slivers_quadrature(scheme, keeper->cell, true, false, over);
    OWN(scheme, free, over->x);
    for (int p = 0; scheme->rings && p < over->set.count; p++)
        over->set.weight[p] *= over->y[p];
    if (scheme->physics->sources)
        keeper->places = OWN(scheme, free, state_source_keep(scheme, over));
}

bool mass_create(struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    struct slivers *all = scheme->slivers;
    KEEP_GROWING(&scheme->arena, all->keeper);
    SCOPED bool *is_keeper = allocate(mesh->owned, sizeof *is_keeper);
    for (int32_t f = 0; f < mesh->faces; f++) {
        const rodeo_face *face = &mesh->face[f];
        bool keeps = false;
        for (int32_t arc = face->first_arc; arc < face->first_arc + face->arcs; arc++)
            keeps |= keeps_mass(scheme, face->boundary, mesh->arc_boundary[arc]);
        if (keeps && mesh->boundary[face->boundary].embedded && !has_patches(scheme, f))
            return bad_input(error,
                             "%s: the mass cannot be kept at the embedded wall \"%s\", since gas "
                             "passes from each face's gap to the next; use a treatment that fills "
                             "the gaps up to the chords, or a conformal mesh",
                             scheme_treatment(scheme, face->boundary)->key,
                             mesh->boundary[face->boundary].name);
        /* The books of one that moves are kept in moving/ledger.c. */
        if (!keeps || face->cell >= mesh->owned || is_keeper[face->cell] ||
            scheme_cell_moves(scheme, face->cell))
            continue;
        is_keeper[face->cell] = true;
        struct keeper keeper = {.cell = face->cell};
        slivers_integrate(scheme, face->cell, true, keeper.moments);
        if (scheme->source || scheme->physics->sources)
            prepare_sources(scheme, &keeper);
        APPEND(all->keeper, all->keepers, keeper);
    }
    return true;
}

static void add_outflow(const struct scheme *scheme, const struct quadrature *on,
                        const double (*flux)[VARS], double rate[VARS]) {
    for (int p = 0; p < on->set.count; p++)
        for (int v = 0; v < VARS; v++)
            rate[v] += on->set.weight[p] * (scheme->rings ? on->y[p] : 1) * flux[p][v];
}

static void add_wall_flux(const struct scheme *scheme, int32_t cell, double rate[VARS]) {
    const rodeo_mesh *mesh = scheme->mesh;
    int count = 0;
    for (const struct curve *curve = merging_curves(scheme, cell, &count); count-- > 0; curve++)
        if (keeps_mass(scheme, mesh->face[curve->patch->face].boundary, curve->patch->boundary))
            add_outflow(scheme, &curve->at, curve->flux, rate);
    for (int edge = 0; edge < 3; edge++) {
        const int32_t f = edge_face(mesh, cell, edge);
        if (f < 0 || has_patches(scheme, f) ||
            !keeps_mass(scheme, mesh->face[f].boundary, mesh->face[f].boundary))
            continue;
        const double from = edge_start(mesh, cell, edge)[1], to = edge_end(mesh, cell, edge)[1];
        double y[MAX_POINTS], weight[MAX_POINTS];
        for (int p = 0; p < scheme->element.points; p++) {
            y[p] = from + scheme->element.point[p] * (to - from);
            weight[p] = scheme->element.weight[p] * *geometry_of(scheme, cell, LIFT + edge);
        }
        add_outflow(scheme,
                    &(struct quadrature){{scheme->element.points, .weight = weight}, .y = y},
                    flux_record(scheme, scheme->interfaces.first_face_record + f), rate);
    }
}

static void add_sources(const struct scheme *scheme, const struct keeper *keeper,
                        double rate[VARS]) {
    const struct point_set *set = &keeper->slivers.set;
    const int level = level_of(scheme, keeper->cell);
    _Alignas(64) double integrals[RODEO_MAX_MODES][VARS] = {0};
    if (scheme->source && set->count > 0)
        source_integrate(scheme, &keeper->slivers, level, 1, integrals);
    for (int v = 0; v < VARS; v++)
        rate[v] += integrals[0][v];
    const size_t room = PADDED(set->count);
    for (int g = 0; keeper->places && g < scheme->element.times; g++) {
        SCOPED double *state = allocate(2 * VARS * room, sizeof *state);
        double *source = state + VARS * room;
        scheme->kernels->evaluate(kept_predictor(scheme, keeper->cell), set, 1,
                                  &scheme->element.time[g], (double *const[VARS])ROWS(state, room),
                                  0);
        sources_add(scheme->physics->sources, set->count, keeper->places,
                    time_at(scheme, level, scheme->element.time[g]),
                    (const double *const[VARS])ROWS(state, room),
                    (double *const[VARS])ROWS(source, room));
        for (int v = 0; v < VARS; v++)
            for (int p = 0; p < set->count; p++)
                rate[v] += scheme->element.time_weight[g] * set->weight[p] * source[v * room + p];
    }
}

/* What to add to the mean after this change of the modes. Subcells have passed nothing to the wall.
 * In a viscous flow, the true wall's flux of energy is not known. */
static void find_shift(const struct scheme *scheme, const struct keeper *keeper,
                       const double (*change)[VARS], double shift[VARS]) {
    static const double one[RODEO_MAX_MODES][VARS] = {{1}};
    const int32_t cell = keeper->cell;
    const double *merged = scheme_merged_moments(scheme, cell);
    double rate[VARS] = {0}, gain[VARS];
    const double measure =
        keeper->moments[0] + (scheme->rings ? scheme_ring_totals(scheme, cell, one, gain)
                              : merged      ? merged[0]
                                            : 1);
    if (!scheme_subcells(scheme, cell)) {
        add_wall_flux(scheme, cell, rate);
        add_sources(scheme, keeper, rate);
    }
    modes_sum(scheme->element.modes, change, keeper->moments, gain);
    for (int v = 0; v < VARS; v++)
        shift[v] = v == RHO || (v == RHO_E && !scheme->diffusion.kernels)
                       ? (scheme_cell_step(scheme, cell) * rate[v] - gain[v]) / measure
                       : 0;
}

/* Sets each of `count` rows to `kept` times itself, and adds a constant to the first `shifted`. */
static void blend(double (*rows)[VARS], int count, int shifted, double kept,
                  const double constant[VARS]) {
    for (int i = 0; i < count; i++)
        for (int v = 0; v < VARS; v++)
            rows[i][v] = kept * rows[i][v] + (i < shifted ? constant[v] : 0);
}

/* A physical state plus a share of another is physical. Returns the share of themselves that the
 * subcells keep, and makes the shift that constant. */
static double spare_subcells(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                             double shift[VARS]) {
    static const double one[RODEO_MAX_MODES][VARS] = {{1}};
    const double(*subcells)[VARS] = scheme_subcells(scheme, cell), gamma = scheme->model.gamma;
    bool bears = true;
    for (int s = 0; s < scheme->store->subcells; s++) {
        double harmed[VARS];
        for (int v = 0; v < VARS; v++)
            harmed[v] = subcells[s][v] + CAUTION * shift[v];
        bears &= rodeo_is_physical(gamma, harmed);
    }
    if (bears)
        return 1;
    double mean[VARS], measure[VARS];
    scheme_totals_of(scheme, cell, modes, mean);
    scheme_totals_of(scheme, cell, one, measure);
    for (int v = 0; v < VARS; v++)
        mean[v] /= measure[RHO];
    const double internal = RODEO_INTERNAL_ENERGY(gamma, rodeo_pressure(gamma, mean));
    const double needed = fabs(shift[RHO_E]) + fabs(shift[RHO]) / mean[RHO] * mean[RHO_E];
    const double drawn = clamp(CAUTION * needed / internal, 0, 1);
    for (int v = 0; v < VARS; v++)
        shift[v] += drawn * mean[v];
    return 1 - drawn;
}

static void keep_in_cell(const struct scheme *scheme, const struct keeper *keeper) {
    const int32_t cell = keeper->cell;
    double modes[RODEO_MAX_MODES][VARS], change[RODEO_MAX_MODES][VARS], shift[VARS], kept = 1;
    candidate_start(scheme, cell, change);
    scheme_get_candidate(scheme, cell, modes);
    for (int i = 0; i < scheme->element.modes; i++)
        for (int v = 0; v < VARS; v++)
            change[i][v] = modes[i][v] - change[i][v];
    find_shift(scheme, keeper, change, shift);
    if (scheme_subcells(scheme, cell)) {
        struct subcell_states *states = scheme->store->of_cell[cell];
        kept = spare_subcells(scheme, cell, modes, shift);
        blend(states->state, scheme->store->subcells, scheme->store->subcells, kept, shift);
        store_measure(scheme->store, states);
    }
    blend(modes, scheme->element.modes, 1, kept, shift);
    scheme_set_candidate(scheme, cell, modes);
}

void mass_keep(const struct scheme *scheme, int level) {
    const struct slivers *all = scheme->slivers;
    if (all->keepers == 0)
        return;
#pragma omp parallel for num_threads(TEAM(scheme, all->keepers))
    for (int32_t i = 0; i < all->keepers; i++)
        if (level_of(scheme, all->keeper[i].cell) == level)
            keep_in_cell(scheme, &all->keeper[i]);
}

void mass_keep_in_rates(const struct scheme *scheme, double *rate) {
    for (int32_t i = 0; i < scheme->slivers->keepers; i++) {
        const struct keeper *keeper = &scheme->slivers->keeper[i];
        double(*modes)[VARS] = (double(*)[VARS])rate + (size_t)keeper->cell * scheme->element.modes;
        double shift[VARS];
        find_shift(scheme, keeper, modes, shift);
        blend(modes, 1, 1, 1, shift);
    }
}
