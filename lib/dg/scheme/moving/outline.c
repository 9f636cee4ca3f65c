/* The fluxes through the moving pieces of a cell's outline. Each is the case's own flux in a frame
 * that moves along, and so any flux plugin serves. */
#include "dg/scheme/moving/parts.h"

/* NOLINTBEGIN(clang-analyzer-core.*): it forgets that all loops here are over the same points */
#define ROOM (PADDED(MOST_TIMES * MAX_CURVE_POINTS) + MAX_WIDTH)

/* A piece's points at all Gauss times, in a batch's order. */
struct points {
    int each, count;
    _Alignas(64) double x[ROOM], y[ROOM], nx[ROOM], ny[ROOM];
    double u[ROOM], v[ROOM]; /* of the frame */
    double speed[ROOM];      /* of the piece along its normal */
    double state[2][VARS][ROOM], flux[VARS][ROOM];
};

static void take_points(struct points *all, int g, const struct quadrature *on) {
    const size_t at = (size_t)g * all->each, bytes = all->each * sizeof(double);
    memcpy(all->x + at, on->x, bytes);
    memcpy(all->y + at, on->y, bytes);
    memcpy(all->nx + at, on->nx, bytes);
    memcpy(all->ny + at, on->ny, bytes);
}

/* Whole vectors only: a plugin's scalar remainder loop might round differently. */
static void apply_flux(const struct scheme *scheme, struct points *all) {
    for (int i = all->count; i < PADDED(all->count); i++) {
        all->nx[i] = all->nx[0];
        all->ny[i] = all->ny[0];
        for (int v = 0; v < VARS; v++)
            all->state[0][v][i] = all->state[1][v][i] = all->state[0][v][0];
    }
    scheme_flux(scheme, &(rodeo_flux_batch){sizeof(rodeo_flux_batch), PADDED(all->count),
                                            BY_VARIABLE(all->state[0]), BY_VARIABLE(all->state[1]),
                                            all->nx, all->ny, BY_VARIABLE(all->flux)});
}

/* The step is that of the state less the cell's mean, so that a uniform flow stays so, whatever the
 * errors of the geometry. */
static void add_flux(const struct scheme *scheme, const struct quadrature *on, const double *speed,
                     double (*flux)[VARS], struct mover_step *work) {
    for (int p = 0; p < on->set.count; p++) {
        work->swept += on->set.weight[p] * ring_weight(scheme, on->y[p]) * speed[p];
        for (int v = 0; v < VARS; v++)
            flux[p][v] += work->mean[v] * speed[p];
    }
    scheme->kernels->integrate(&on->set, flux, -work->step, work->sum);
}

/* Where the condition holds: on the curve itself, or on the arc above a chord. */
struct wall {
    _Alignas(64) double x[ROOM], y[ROOM], nx[ROOM], ny[ROOM], t[ROOM];
    double state[VARS][ROOM], data[VARS][ROOM];
    struct carried carried[MOST_TIMES];
    _Alignas(64) double room[MOST_TIMES][(6 + RODEO_MAX_MODES) * MAX_WIDTH];
};

static vec body_arm(const struct moving *moving, const rodeo_patch *patch,
                    const struct moving_patch *on, int g, vec point) {
    return point - on->center - moving->at[g + 1].pose[patch->boundary].shift;
}

static vec body_velocity(const struct moving *moving, const rodeo_patch *patch,
                         const struct moving_patch *on, int g, vec point) {
    const struct pose velocity = moving->at[g + 1].velocity[patch->boundary];
    return velocity.shift + velocity.angle * left_of(body_arm(moving, patch, on, g, point));
}

/* The frame is that of the body at the wall. */
static void find_wall(const struct scheme *scheme, const struct mover_step *work,
                      const rodeo_patch *patch, int g, struct points *all, struct wall *wall) {
    const struct moving *moving = scheme->moving;
    const struct moving_patch *on = moving_patch_of(scheme, patch);
    for (int p = 0, i = g * all->each; p < all->each; p++, i++) {
        vec at = {all->x[i], all->y[i]}, tangent = {-all->ny[i], all->nx[i]};
        if (on->is_chord) {
            const double along = on->from + scheme->element.point[p] * (on->to - on->from);
            placement_points(moving->at[g + 1].placement, on->arc, 1, &along, &at);
            tangent = placement_tangent(moving->at[g + 1].placement, on->arc, along);
        }
        const vec velocity = body_velocity(moving, patch, on, g, at);
        wall->x[i] = at[0];
        wall->y[i] = at[1];
        wall->nx[i] = tangent[1];
        wall->ny[i] = -tangent[0];
        wall->t[i] = time_at(scheme, 0, moving->tau[g + 1]);
        all->u[i] = velocity[0];
        all->v[i] = velocity[1];
    }
    if (!on->is_chord)
        return;
    struct quadrature *above = &wall->carried[g].wall;
    above->x = wall->room[g];
    quadrature_lay_out(above, all->each);
    memset(&wall->carried[g].gain, 0, sizeof wall->carried[g].gain);
    for (int p = 0; p < MAX_WIDTH; p++) {
        const int i = g * all->each + (p < all->each ? p : 0);
        above->x[p] = wall->x[i];
        above->y[p] = wall->y[i];
        if (p >= all->each)
            continue;
        wall->carried[g].gain.value[p][p] = 1;
        wall->carried[g].gain.flux[p][p] = all->nx[i] * wall->nx[i] + all->ny[i] * wall->ny[i];
    }
    above->set.over_radius = NULL;
    basis_at_points(scheme->moving->isa, scheme->element.degree, &work->mover->frame, MAX_WIDTH,
                    above->x, above->y, above->set.modes);
    scheme->kernels->evaluate(work->terms, &above->set, 1, &moving->tau[g + 1],
                              (double *const[VARS])BY_VARIABLE(wall->state), (size_t)g * all->each);
}

/* From a point of a batch on. */
#define FROM(rows, at)                                                                             \
    { (rows)[0] + (at), (rows)[1] + (at), (rows)[2] + (at), (rows)[3] + (at) }

static rodeo_boundary_batch batch_of(const struct scheme *scheme, const rodeo_patch *patch,
                                     const struct points *all, const struct wall *wall,
                                     const int32_t *number, int g, int times) {
    const struct substep *substep = &scheme->layout.cluster[0].substep;
    const int at = g * all->each;
    const bool is_chord = moving_patch_of(scheme, patch)->is_chord;
    return (rodeo_boundary_batch){.size = sizeof(rodeo_boundary_batch),
                                  .count = (size_t)times * all->each,
                                  .faces = 1,
                                  .times = times,
                                  .points = all->each,
                                  .boundary = patch->boundary,
                                  .face = &patch->face,
                                  .start = &substep->start,
                                  .step = &substep->step,
                                  .x = all->x + at,
                                  .y = all->y + at,
                                  .t = wall->t + at,
                                  .nx = all->nx + at,
                                  .ny = all->ny + at,
                                  .wall_x = wall->x + at,
                                  .wall_y = wall->y + at,
                                  .wall_nx = wall->nx + at,
                                  .wall_ny = wall->ny + at,
                                  .inside = FROM(all->state[0], at),
                                  .data = FROM(wall->data, at),
                                  .patch = number,
                                  .frame_u = all->u + at,
                                  .frame_v = all->v + at,
                                  .at_wall = FROM(is_chord ? wall->state : all->state[0], at)};
}

/* What passes between the curve and the wall itself is no gift, but an error; or it goes to a
 * sliver. Mass that a treatment lets through a chord takes its momentum and energy along. */
static void book(const struct scheme *scheme, const rodeo_patch *patch, int g,
                 const struct quadrature *on, const struct points *all,
                 const double (*friction)[VARS], const double (*leak)[VARS],
                 struct mover_step *work) {
    struct moving_patch *own = moving_patch_of(scheme, patch);
    for (int p = 0, i = g * all->each; p < all->each; p++, i++) {
        const double weight = on->set.weight[p] * ring_weight(scheme, on->y[p]);
        const vec rubbing = {friction[p][RHO_U], friction[p][RHO_V]};
        const vec force = (vec){all->flux[RHO_U][i], all->flux[RHO_V][i]} + rubbing;
        const vec arm = body_arm(scheme->moving, patch, own, g, (vec){on->x[p], on->y[p]});
        const double gift[GIFT] = {XY(force), cross(arm, force),
                                   all->flux[RHO_E][i] + dot(rubbing, (vec){all->u[i], all->v[i]})};
        for (int k = 0; k < GIFT; k++)
            own->gift[k] += work->step * weight * gift[k];
        for (int v = 0; v < VARS; v++) {
            work->mover->rate[v] -= weight * (all->flux[v][i] + friction[p][v] + leak[p][v]);
            work->mover->lost[v] += work->step * weight * leak[p][v];
        }
        if (body_moves(scheme->moving->bodies, patch->boundary))
            work->mover->lost[RHO] += work->step * weight * all->flux[RHO][i];
    }
}

void add_curve_terms(const struct scheme *scheme, const struct curve *curve,
                     struct mover_step *work) {
    const struct moving *moving = scheme->moving;
    const rodeo_patch *patch = curve->patch;
    const struct curve_rule *rule = rule_of(moving, patch);
    const int times = scheme->element.times;
    struct points all;
    struct wall wall;
    all.each = rule->points;
    all.count = times * all.each;
    const vec(*node)[NODES] = work->node;
    _Alignas(64) double room[MOST_TIMES][(6 + RODEO_MAX_MODES) * CURVE_ROOM];
    struct quadrature on[MOST_TIMES];
    double leak[MOST_TIMES][CURVE_ROOM][VARS];
    for (int g = 0; g < times; g++) {
        on[g].x = room[g];
        place_curve(scheme, work->mover, patch, node[g + 1], scheme->element.time_weight[g],
                    &on[g]);
        take_points(&all, g, &on[g]);
        scheme->kernels->evaluate(work->terms, &on[g].set, 1, &moving->tau[g + 1],
                                  (double *const[VARS])BY_VARIABLE(all.state[0]),
                                  (size_t)g * all.each);
        find_wall(scheme, work, patch, g, &all, &wall);
        vec of_node[NODES], velocity[CURVE_ROOM];
        for (int i = 0; i < rule->nodes; i++)
            of_node[i] = velocity_at(moving, g, &node[0][i], NODES);
        interpolate_nodes(rule, of_node, velocity, NULL);
        for (int p = 0, i = g * all.each; p < all.each; p++, i++) {
            all.speed[i] = velocity[p][0] * all.nx[i] + velocity[p][1] * all.ny[i];
            const double lag = all.u[i] * all.nx[i] + all.v[i] * all.ny[i] - all.speed[i];
            for (int v = 0; v < VARS; v++)
                leak[g][p][v] = lag * all.state[0][v][i];
        }
    }
    boost_all(all.count, -1, all.u, all.v, (double *const[VARS])BY_VARIABLE(all.state[0]));
    if (moving_patch_of(scheme, patch)->is_chord)
        boost_all(all.count, -1, all.u, all.v, (double *const[VARS])BY_VARIABLE(wall.state));
    condition_data(scheme->physics->conditions, patch->boundary, all.count, wall.x, wall.y, wall.t,
                   (double *const[VARS])BY_VARIABLE(wall.data));

    const int32_t treated = scheme->mesh->face[patch->face].boundary;
    const int32_t number =
        (int32_t)(patch - scheme->treatments->patch) - scheme->treatments->of[treated].first_patch;
    const rodeo_boundary_batch batch = batch_of(scheme, patch, &all, &wall, &number, 0, times);
    propose_ghosts(scheme, treated, &batch, (double *const[VARS])BY_VARIABLE(all.state[1]));
    work->replaced +=
        settle_ghosts(scheme, treated, &batch, (double *const[VARS])BY_VARIABLE(all.state[1]));
    apply_flux(scheme, &all);
    amend_flux(scheme, treated, &batch, (double *const[VARS])BY_VARIABLE(all.flux));
    boost_all(all.count, 1, all.u, all.v, (double *const[VARS])BY_VARIABLE(all.flux));

    for (int g = 0; g < times; g++) {
        _Alignas(64) double flux[CURVE_ROOM][VARS], jump[CURVE_ROOM][VARS];
        memset(flux, 0, all.each * sizeof *flux);
        if (scheme->diffusion.kernels) {
            const rodeo_boundary_batch now = batch_of(scheme, patch, &all, &wall, &number, g, 1);
            const int32_t cell = work->mover->merged->cell;
            friction_add(
                scheme, &now, 0, &moving->tau[g + 1], &(double){1},
                &(struct segment){
                    &on[g].set, flux, jump, cell_penalty(scheme, cell, PATCH_SIDE),
                    .carried = moving_patch_of(scheme, patch)->is_chord ? &wall.carried[g] : NULL});
            diffusion_lift(scheme, cell, &(struct curve){on[g], .jump = jump}, work->sum);
        }
        book(scheme, patch, g, &on[g], &all, flux, leak[g], work);
        for (int p = 0; p < all.each; p++)
            for (int v = 0; v < VARS; v++)
                flux[p][v] += all.flux[v][g * all.each + p] + leak[g][p][v];
        add_flux(scheme, &on[g], all.speed + g * all.each, flux, work);
    }
}

/* Adds the viscous part at all Gauss times, each of which takes the place of one interface. */
static void add_diffusion(const struct scheme *scheme, int32_t index,
                          const struct quadrature on[][2], double (*flux)[VARS],
                          double (*jump)[VARS]) {
    const struct interface *interface = &scheme->interfaces.interface[index];
    const int points = scheme->element.points, times = scheme->element.times;
    const int width = scheme->layout.width, lanes = (times + width - 1) / width * width;
    _Alignas(64) double trace[MOST_TIMES * 2 * MAX_POINTS][VISCOUS_VALUES];
    _Alignas(64) double normal[2][MAX_WIDTH], penalty[MAX_WIDTH];
    int32_t trace_of[MAX_WIDTH][2];
    for (int lane = 0; lane < lanes; lane++) {
        const int g = lane < times ? lane : 0;
        normal[0][lane] = on[g][0].nx[0];
        normal[1][lane] = on[g][0].ny[0];
        penalty[lane] = scheme->diffusion.penalty[index];
        for (int side = 0; side < 2; side++) {
            trace_of[lane][side] = 2 * g + side;
            if (lane < times)
                diffusion_trace(scheme->moving->at[g + 1].scheme, interface->cell[side], side,
                                &on[g][side], &scheme->moving->tau[g + 1],
                                trace + (2 * g + side) * points);
        }
    }
    memset(flux + times * points, 0, (size_t)(lanes - times) * points * sizeof *flux);
    scheme->diffusion.kernels->fluxes(
        scheme,
        &(struct viscous_interfaces){trace_of, {normal[0], normal[1]}, penalty, *flux, *jump},
        (struct range){0, lanes}, *trace);
}

/* Both of a side's cells find its flux, to the same bits. The record has it as if the side had been
 * all along where it is at the end. */
void add_side_terms(const struct scheme *scheme, const struct curve *side,
                    struct mover_step *work) {
    const struct moving *moving = scheme->moving;
    const struct interface *interface = &scheme->interfaces.interface[side->interface];
    const int times = scheme->element.times, points = scheme->element.points;
    vec ends[2][MOST_INSTANTS][2];
    for (int k = 0; k < moving->instants; k++)
        for (int s = 0; s < 2; s++)
            find_side(scheme, interface, s, k, ends[s][k]);
    struct points all;
    all.each = points;
    all.count = times * points;
    _Alignas(64) double room[MOST_TIMES][2][(6 + RODEO_MAX_MODES) * MAX_WIDTH];
    struct quadrature on[MOST_TIMES][2];
    for (int g = 0; g < times; g++) {
        for (int s = 0; s < 2; s++) {
            const int32_t cell = interface->cell[s];
            on[g][s].x = room[g][s];
            place_line(scheme, merged_of(scheme, cell)->mover, ends[s][g + 1][0], ends[s][g + 1][1],
                       (s ? -1 : 1) * scheme->element.time_weight[g], &on[g][s]);
            scheme->kernels->evaluate(
                kept_predictor(scheme, cell), &on[g][s].set, 1, &moving->tau[g + 1],
                (double *const[VARS])BY_VARIABLE(all.state[s]), (size_t)g * points);
        }
        take_points(&all, g, &on[g][0]);
        const vec normal = {on[g][0].nx[0], on[g][0].ny[0]};
        const double speed = dot(velocity_at(moving, g, &ends[0][0][0], 2), normal);
        for (int p = 0, i = g * points; p < points; p++, i++) {
            all.speed[i] = (1 - scheme->element.point[p]) * speed;
            all.u[i] = all.speed[i] * normal[0];
            all.v[i] = all.speed[i] * normal[1];
        }
    }
    for (int s = 0; s < 2; s++)
        boost_all(all.count, -1, all.u, all.v, (double *const[VARS])BY_VARIABLE(all.state[s]));
    apply_flux(scheme, &all);
    boost_all(all.count, 1, all.u, all.v, (double *const[VARS])BY_VARIABLE(all.flux));
    _Alignas(64) double flux[MAX_WIDTH * MAX_POINTS][VARS], jump[MAX_WIDTH * MAX_POINTS][VARS];
    for (int i = 0; i < all.count; i++)
        for (int v = 0; v < VARS; v++)
            flux[i][v] = all.flux[v][i];
    if (scheme->diffusion.kernels)
        add_diffusion(scheme, side->interface, on, flux, jump);

    const vec *last = ends[0][moving->instants - 1];
    const bool records = side->side == 0 || interface->cell[0] >= scheme->mesh->owned;
    for (int p = 0; records && p < points; p++) {
        const double y = last[0][1] + scheme->element.point[p] * (last[1][1] - last[0][1]);
        const double per_weight = 1 / (norm(last[1] - last[0]) * ring_weight(scheme, y));
        memset(side->flux[p], 0, sizeof side->flux[p]);
        for (int g = 0; g < times; g++) {
            const double weight = scheme->element.time_weight[g] * per_weight *
                                  norm(ends[0][g + 1][1] - ends[0][g + 1][0]) *
                                  ring_weight(scheme, on[g][0].y[p]);
            for (int v = 0; v < VARS; v++)
                side->flux[p][v] += weight * flux[g * points + p][v];
        }
    }
    for (int g = 0; g < times; g++) {
        const struct quadrature *own = &on[g][side->side];
        if (scheme->diffusion.kernels)
            diffusion_lift(scheme, work->mover->merged->cell,
                           &(struct curve){*own, .jump = jump + g * points, .side = side->side},
                           work->sum);
        add_flux(scheme, own, all.speed + g * points, flux + g * points, work);
    }
}
/* NOLINTEND(clang-analyzer-core.*) */
