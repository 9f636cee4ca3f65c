/* Finds the cells whose patches move, and keeps them in their places between steps. */
#include "base/machine.h"
#include "dg/scheme/moving/parts.h"

static void choose_instants(struct scheme *scheme) {
    struct moving *moving = scheme->moving;
    const struct element *element = &scheme->element;
    moving->instants = element->times + 2;
    memcpy(moving->tau + 1, element->time, element->times * sizeof *element->time);
    moving->tau[element->times + 1] = 1;
    for (int k = 0; k < moving->instants; k++) {
        struct instant *at = &moving->at[k];
        at->velocity = NEW_OWNED(scheme, at->pose, 2 * (size_t)scheme->mesh->boundaries) +
                       scheme->mesh->boundaries;
        at->placement = OWN(scheme, placement_free, placement_create(scheme->mesh));
        struct element *instant = &NEW_OWNED(scheme, at->scheme, 1)->element;
        *at->scheme = *scheme;
        instant->times = 1;
        instant->time[0] = moving->tau[k];
        instant->time_weight[0] = 1;
        for (int g = 0; g < element->times; g++)
            lagrange(moving->instants, moving->tau, k, element->time[g], &moving->slope[g][k]);
    }
}

/* add_curves gives one patch to each arc, and add_chords some. */
static bool find_arcs(struct scheme *scheme, int32_t face, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    const rodeo_face *own = &mesh->face[face];
    const struct treatments *all = scheme->treatments;
    const struct treatment *treatment = &all->of[own->boundary];
    int32_t count = 0, moving_arc = -1;
    for (int32_t arc = own->first_arc; arc < own->first_arc + own->arcs; arc++)
        moving_arc = mesh_arc_moves(mesh, arc) ? arc : moving_arc;
    const rodeo_patch *patch = scheme_patches(scheme, face, &count);
    const struct factory *plugin = &scheme->problem->treatment[own->boundary];
    if (moving_arc >= 0 && !(treatment->instance && count > 0 &&
                             instance_ability(treatment->instance, RODEO_MOVING_ABILITY) &&
                             (treatment->has_curves || treatment->chords > 0)))
        return bad_input(error,
                         "%s: the treatment \"%s\" cannot serve \"%s\", which %s: it needs the "
                         "ability \"" RODEO_MOVING_ABILITY "\", and the patches of add_curves or "
                         "add_chords; use the default treatment, or see rodeo/boundary.h",
                         plugin->key, plugin->name, mesh->boundary[own->boundary].name,
                         body_moves(scheme->moving->bodies, own->boundary)
                             ? "moves"
                             : "meets a wall that moves");
    for (int32_t i = 0; i < count; i++, patch++) {
        const struct chord chord =
            treatment->chords ? treatment->chord[patch - all->patch - treatment->first_patch]
                              : (struct chord){own->first_arc + i, 0, 1, true};
        struct moving_patch *on = moving_patch_of(scheme, patch);
        *on = (struct moving_patch){moving_arc >= 0 && mesh_arc_moves(mesh, chord.arc) ? chord.arc
                                                                                       : -1,
                                    chord.from, chord.to, .is_chord = !chord.is_straight};
        if (!body_moves(scheme->moving->bodies, patch->boundary))
            continue;
        const struct pose pose = mesh_poses(mesh)[patch->boundary];
        on->center =
            mesh_body_center(mesh, patch->boundary, pose, vec_of(patch->node[0])) - pose.shift;
    }
    return true;
}

static double data_speed(const struct scheme *scheme, const rodeo_patch *patch) {
    double data[VARS];
    condition_data(scheme->physics->conditions, patch->boundary, 1, &patch->node[0][0],
                   &patch->node[0][1], NULL, (double *const[VARS])ROWS(data, 1));
    return condition_speed(scheme->physics->conditions, patch->boundary, data);
}

static bool side_moves(const struct scheme *scheme, const struct curve *side) {
    const int32_t face = scheme->interfaces.interface[side->interface].face;
    int32_t before = 0, after = 0;
    const rodeo_patch *last = scheme_patches(scheme, face, &before);
    const rodeo_patch *first = scheme_patches(scheme, scheme->mesh->face[face].next, &after);
    return moving_patch_of(scheme, last + before - 1)->arc >= 0 &&
           moving_patch_of(scheme, first)->arc >= 0;
}

static void add_mover(struct scheme *scheme, struct merged *merged) {
    struct moving *moving = scheme->moving;
    const int32_t cell = merged->cell;
    bool moves = false;
    for (struct curve *piece = merged->outline; piece < merged->outline + merged->pieces; piece++)
        moves |= piece->moves = piece->patch ? moving_patch_of(scheme, piece->patch)->arc >= 0
                                             : side_moves(scheme, piece);
    if (!moves)
        return;
    struct mover *mover = merged->mover = &moving->mover[moving->count++];
    moving->owned += cell < scheme->mesh->owned;
    *mover = (struct mover){merged, cell_frame(scheme->mesh, cell),
                            1 / mesh_cell_area(scheme->mesh, cell), .first_patch = -1};
    cell_metric(scheme, cell, mover->metric);
    NEW_OWNED(scheme, mover->mass, (size_t)scheme->element.modes * scheme->element.modes);
    for (struct curve *curve = merged->outline; curve < merged->outline + merged->curves; curve++) {
        const rodeo_patch *patch = curve->patch;
        const int32_t number = (int32_t)(patch - scheme->treatments->patch);
        if (!curve->moves)
            continue;
        quadrature_init(&curve->at, rule_of(moving, patch)->points, scheme->element.modes);
        OWN(scheme, free, curve->at.x);
        mover->data_speed = fmax(mover->data_speed, data_speed(scheme, patch));
        moving->one_thread |=
            condition_wants_one_batch(scheme->physics->conditions, patch->boundary) ||
            scheme->treatments->of[scheme->mesh->face[patch->face].boundary].services.one_batch;
        if (!body_moves(moving->bodies, patch->boundary) || cell >= scheme->mesh->owned)
            continue;
        list_add(&moving->patches_on[patch->boundary], number);
        mover->first_patch = mover->first_patch < 0 ? number : mover->first_patch;
    }
}

bool moving_create(struct scheme *scheme, struct error *error) {
    const rodeo_mesh *mesh = scheme->mesh;
    if (!scheme->physics->bodies)
        return true;
    struct moving *moving = NEW_OWNED(scheme, scheme->moving, 1);
    moving->bodies = scheme->physics->bodies;
    moving->isa = isa_chosen();
    const int degree = scheme->element.degree;
    curve_rule_init(&moving->rule[0], degree, 1);
    curve_rule_init(&moving->rule[1], degree, curve_degree_for(degree));
    NEW_OWNED(scheme, moving->patch, scheme->treatments->patches);
    NEW_OWNED(scheme, moving->mover, scheme->treatments->patches);
    NEW_OWNED(scheme, moving->patches_on, mesh->boundaries);
    for (int32_t b = 0; b < mesh->boundaries; b++)
        KEEP_GROWING(&scheme->arena, moving->patches_on[b].item);
    for (int32_t face = 0; face < mesh->faces; face++)
        if (!find_arcs(scheme, face, error))
            return false;
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        if (merged_of(scheme, cell))
            add_mover(scheme, merged_of(scheme, cell));
    return true;
}

double mover_measure(const struct scheme *scheme, const struct mover *mover) {
    static const double one[RODEO_MAX_MODES][VARS] = {{1}};
    double totals[VARS];
    return scheme_ring_totals(scheme, mover->merged->cell, one, totals);
}

static void settle_all(const struct scheme *scheme, const struct pose *pose) {
    const struct moving *moving = scheme->moving;
    placement_set(moving->at[moving->instants - 1].placement, pose);
#pragma omp parallel for num_threads(TEAM(scheme, 8 * moving->count))
    for (int32_t i = 0; i < moving->count; i++)
        mover_settle(scheme, &moving->mover[i]);
}

void moving_start(struct scheme *scheme) {
    struct moving *moving = scheme->moving;
    choose_instants(scheme);
    settle_all(scheme, mesh_poses(scheme->mesh));
    for (int32_t i = 0; i < moving->owned; i++)
        moving->mover[i].first_measure = mover_measure(scheme, &moving->mover[i]);
}

void scheme_follow_bodies(const struct scheme *scheme) {
    if (!scheme->moving)
        return;
    settle_all(scheme, scheme->moving->bodies->pose);
    moving_end_step(scheme);
}

void moving_end_step(const struct scheme *scheme) {
    mesh_place(scheme->mesh, scheme->moving->bodies->pose);
    loads_forget(scheme);
}

static struct mover *mover_of(const struct scheme *scheme, int32_t cell) {
    return scheme->moving && merged_of(scheme, cell) ? merged_of(scheme, cell)->mover : NULL;
}

bool scheme_cell_moves(const struct scheme *scheme, int32_t cell) { return mover_of(scheme, cell); }

double scheme_cell_swelling(const struct scheme *scheme, int32_t cell) {
    const struct mover *mover = mover_of(scheme, cell);
    return mover ? mover_measure(scheme, mover) / mover->first_measure : 1;
}

bool moving_ring_terms(const struct scheme *scheme, int32_t cell, double totals[VARS],
                       double rate[VARS]) {
    const struct mover *mover = mover_of(scheme, cell);
    if (mover) {
        memcpy(totals, mover->totals, sizeof mover->totals);
        memcpy(rate, mover->rate, sizeof mover->rate);
    }
    return mover;
}

double scheme_side_speed(const struct scheme *scheme, int32_t index) {
    const struct moving *moving = scheme->moving;
    vec start[2], end[2];
    find_side(scheme, &scheme->interfaces.interface[index], 0, 0, start);
    find_side(scheme, &scheme->interfaces.interface[index], 0, moving->instants - 1, end);
    return moving->per_step * 0.5 * cross(end[0] - start[0], unit(end[1] - end[0]));
}

vec scheme_wall_velocity(const struct scheme *scheme, const rodeo_patch *patch, vec point) {
    const struct moving *moving = scheme->moving;
    const struct pose from = moving->at[0].pose[patch->boundary];
    const struct pose to = moving->at[moving->instants - 1].pose[patch->boundary];
    const vec arm = point - moving_patch_of(scheme, patch)->center - to.shift;
    return moving->per_step * (to.shift - from.shift + (to.angle - from.angle) * left_of(arm));
}
