/* What passes between the gas and the bodies in a step.
 *
 * A body takes the very impulse that the gas has lost through its curves. The errors of the moving
 * geometry also lose or make a little gas, and a free body takes a little more or less energy than
 * the gas has lost. That is owed to the cells at the walls. They share it by how much the flow
 * varies in each, so a uniform flow is left alone. */
#include "dg/scheme/moving/parts.h"

/* Of the time in which the gas would stop a body, the most that a step may take. A step that uses
 * the force of the one before is stable up to 1. */
#define STOPPING_SHARE 0.5
/* As for the data of any boundary. */
#define STEP_MARGIN 0.85

static double size_of(const struct scheme *scheme, const struct mover *mover) {
    return (scheme->rings ? 2 * M_PI : 1) / mover->per_area;
}

void scheme_forget_gifts(const struct scheme *scheme, int32_t cell) {
    const struct merged *merged = merged_of(scheme, cell);
    for (int i = 0; i < merged->curves; i++)
        memset(moving_patch_of(scheme, merged->outline[i].patch)->gift, 0, sizeof(double[GIFT]));
    memset(merged->mover->lost, 0, sizeof merged->mover->lost);
}

void scheme_book_gift(const struct scheme *scheme, const rodeo_patch *patch, vec at,
                      const double outflow[VARS]) {
    const struct moving *moving = scheme->moving;
    struct moving_patch *own = moving_patch_of(scheme, patch);
    const int32_t cell = scheme->mesh->face[patch->face].cell;
    const double weight = scheme_cell_step(scheme, cell) * ring_weight(scheme, at[1]) *
                          merged_of(scheme, cell)->mover->per_area;
    const vec force = {outflow[RHO_U], outflow[RHO_V]};
    const vec arm = at - own->center - moving->at[moving->instants - 1].pose[patch->boundary].shift;
    const double gift[GIFT] = {XY(force), cross(arm, force),
                               dot(force, scheme_wall_velocity(scheme, patch, at))};
    for (int k = 0; k < GIFT; k++)
        own->gift[k] += weight * gift[k];
}

/* What its slivers have gained is not lost. The mass that is owed comes back with the cell's own
 * momentum and energy, and the rest of those has gone to the body. */
static void close_books(const struct scheme *scheme, struct mover *mover,
                        const double (*modes)[VARS], double owed[VARS]) {
    const double *slivers = covered_moments(scheme, mover->merged->cell);
    double lost[VARS], in_slivers[VARS] = {0};
    if (slivers)
        modes_sum(scheme->element.modes, modes, slivers, in_slivers);
    for (int v = 0; v < VARS; v++) {
        lost[v] = mover->lost[v] - (in_slivers[v] - mover->in_slivers[v]);
        owed[v] = mover->first_patch < 0 ? lost[v] : lost[RHO] * modes[0][v] / modes[0][RHO];
    }
    if (mover->first_patch < 0)
        return;
    const rodeo_patch *patch = &scheme->treatments->patch[mover->first_patch];
    struct moving_patch *own = moving_patch_of(scheme, patch);
    const struct instant *end = &scheme->moving->at[scheme->moving->instants - 1];
    const vec force = {lost[RHO_U] - owed[RHO_U], lost[RHO_V] - owed[RHO_V]};
    const vec arm = vec_of(patch->node[0]) - own->center - end->pose[patch->boundary].shift;
    const double gift[GIFT] = {XY(force), cross(arm, force), lost[RHO_E] - owed[RHO_E]};
    for (int k = 0; k < GIFT; k++)
        own->gift[k] += gift[k];
}

/* For each variable, the cell's variation times its unit. */
static void find_shares(const struct scheme *scheme, int32_t cell, const double (*modes)[VARS],
                        double share[VARS]) {
    double before[RODEO_MAX_MODES][VARS], varies = -UNIFORM;
    scheme_get(scheme, cell, before);
    const double momentum = sqrt(before[0][RHO] * before[0][RHO_E]);
    const double scale[VARS] = {before[0][RHO], momentum, momentum, before[0][RHO_E]};
    for (int i = 0; i < scheme->element.modes && i < RODEO_MODES(1); i++)
        for (int v = 0; v < VARS; v++)
            varies += fabs(modes[i][v] - (i ? 0 : before[0][v])) / scale[v];
    scheme_units(scheme, cell, modes[0], share);
    for (int v = 0; v < VARS; v++)
        share[v] = share[v] > 0 && varies > 0 ? share[v] * fmin(varies, 1) : 0;
}

static void advance_bodies(const struct scheme *scheme) {
    const struct moving *moving = scheme->moving;
    const struct substep *substep = &scheme->layout.cluster[0].substep;
    for (int32_t b = 0; b < scheme->mesh->boundaries; b++) {
        if (!body_moves(moving->bodies, b))
            continue;
        const struct list *patches = &moving->patches_on[b];
        SCOPED double(*gift)[GIFT] = allocate(patches->count, sizeof *gift);
        for (int32_t i = 0; i < patches->count; i++) {
            const rodeo_patch *patch = &scheme->treatments->patch[patches->item[i]];
            const double size =
                size_of(scheme, merged_of(scheme, scheme->mesh->face[patch->face].cell)->mover);
            for (int k = 0; k < GIFT; k++)
                gift[i][k] = size * moving_patch_of(scheme, patch)->gift[k];
        }
        double sum[GIFT];
        ranks_sum_columns(*gift, patches->count, GIFT, sum);
        if (scheme->rings)
            sum[RODEO_Y] = sum[RODEO_ANGLE] = 0;
        moving->bodies->owed[RHO_E] +=
            sum[WORK] - body_advance(moving->bodies, b, substep->start, substep->step,
                                     moving->at[moving->instants - 1].pose[b], sum, sum[WORK]);
    }
    bodies_find_velocities(moving->bodies, substep->start + substep->step,
                           ldexp(scheme->timing.time_step, 1 - scheme->layout.levels));
}

static void pay(const struct scheme *scheme, int32_t cell, const double change[VARS]) {
    double modes[RODEO_MAX_MODES][VARS];
    scheme_get_candidate(scheme, cell, modes);
    struct subcell_states *states = scheme->store ? scheme->store->of_cell[cell] : NULL;
    for (int v = 0; v < VARS; v++) {
        modes[0][v] += change[v];
        for (int s = 0; states && s < scheme->store->subcells; s++)
            states->state[s][v] += change[v];
    }
    if (states)
        store_measure(scheme->store, states);
    scheme_set_candidate(scheme, cell, modes);
}

/* A radial momentum is not conserved. */
void scheme_owe(const struct scheme *scheme, const double totals[VARS]) {
    for (int v = 0; scheme->moving && v < VARS; v++)
        scheme->moving->bodies->owed[v] += scheme->rings && v == RHO_V ? 0 : totals[v];
}

void moving_commit(const struct scheme *scheme) {
    const struct moving *moving = scheme->moving;
    double *owed = moving->bodies->owed, sum[2][VARS], taken[VARS];
    SCOPED double(*row)[2][VARS] = allocate(moving->owned, sizeof *row); /* owed, and room */
    SCOPED double(*share)[VARS] = allocate(moving->owned, sizeof *share);
    for (int32_t i = 0; i < moving->owned; i++) {
        struct mover *mover = &moving->mover[i];
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get_candidate(scheme, mover->merged->cell, modes);
        close_books(scheme, mover, modes, row[i][0]);
        find_shares(scheme, mover->merged->cell, modes, share[i]);
        const double measure = scheme_cell_measure(scheme, mover->merged->cell);
        for (int v = 0; v < VARS; v++) {
            row[i][0][v] *= size_of(scheme, mover);
            row[i][1][v] = measure * share[i][v];
        }
    }
    ranks_sum_columns(**row, moving->owned, 2 * (size_t)VARS, *sum);
    advance_bodies(scheme);
    scheme_owe(scheme, sum[0]);
    for (int v = 0; v < VARS; v++)
        taken[v] = take_owed(&owed[v], sum[1][v]);
    for (int32_t i = 0; i < moving->owned; i++) {
        for (int v = 0; v < VARS; v++)
            share[i][v] *= taken[v];
        pay(scheme, moving->mover[i].merged->cell, share[i]);
    }
}

/* The rate at which a cell's gas would stop a body. Its resistance is at most the density times the
 * speed that the cell's own step allows for. */
static double stopping_rate(const struct scheme *scheme, int32_t number) {
    const rodeo_patch *patch = &scheme->treatments->patch[number];
    const struct bodies *bodies = scheme->moving->bodies;
    const double *mobility = bodies->of[patch->boundary].view.mobility;
    const int32_t cell = scheme->mesh->face[patch->face].cell;
    const vec from = vec_of(patch->node[0]), to = vec_of(patch->node[patch->degree]);
    const vec arm =
        from - scheme->moving->patch[number].center - bodies->pose[patch->boundary].shift;
    double mean[VARS];
    scheme_mean(scheme, cell, false, mean);
    const double speed =
        mesh_cell_size(scheme->mesh, cell) / scheme->timing.crossing[scheme->layout.slot_of[cell]];
    return mean[RHO] * speed * norm(to - from) * (scheme->rings ? M_PI * (from[1] + to[1]) : 1) *
           (fmax(mobility[RODEO_X], mobility[RODEO_Y]) + dot(arm, arm) * mobility[RODEO_ANGLE]);
}

void moving_raise_speeds(const struct scheme *scheme) {
    const struct moving *moving = scheme->moving;
    for (const struct mover *mover = moving->mover; mover < moving->mover + moving->owned;
         mover++) {
        const int32_t cell = mover->merged->cell;
        double speed = STEP_MARGIN * mover->data_speed, mean[VARS];
        if (mover->first_patch >= 0) {
            const rodeo_patch *patch = &scheme->treatments->patch[mover->first_patch];
            scheme_mean(scheme, cell, false, mean);
            speed =
                fmax(speed, norm(wall_velocity(moving->bodies, scheme->mesh, patch->boundary,
                                               vec_of(patch->node[0]))) +
                                rodeo_sound_speed(scheme->model.gamma,
                                                  rodeo_gas_of(scheme->model.gamma, mean, 1, 0)));
        }
        if (speed > 0)
            raise_speed(scheme, cell, speed);
    }
}

double moving_longest_step(const struct scheme *scheme) {
    const struct moving *moving = scheme->moving;
    double longest = INFINITY;
    for (int32_t b = 0; b < scheme->mesh->boundaries; b++) {
        const struct body *body = &moving->bodies->of[b];
        if (body->instance)
            longest = fmin(longest, body->view.longest_step);
        if (!body_is_free(body))
            continue;
        const struct list *patches = &moving->patches_on[b];
        SCOPED double *rate = allocate(patches->count, sizeof *rate);
        for (int32_t i = 0; i < patches->count; i++)
            rate[i] = stopping_rate(scheme, patches->item[i]);
        double sum;
        ranks_sum_columns(rate, patches->count, 1, &sum);
        longest = sum > 0 ? fmin(longest, STOPPING_SHARE / sum) : longest;
    }
    return longest;
}
