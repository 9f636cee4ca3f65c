/* The one slope of a subcell with a strip at a slip wall: that of the velocity towards the wall.
 *
 * A strip can be as deep as a cell. Were its state flat, the wall would have to stop its whole
 * mean velocity u, and the strip's pressure would fall short of the wall's by density times u times
 * the speed of sound: by a tenth at a stagnation point. */
#include "mood.h"

/* Walls whose normals cancel by more than this form a corner, which has no one direction. */
#define LEAST_ALIGNMENT 0.8

struct place {
    double x, y;
};

static struct place in_cell(const struct mood *mood, int32_t cell, double xi, double eta) {
    const double *origin = mood->mesh->node[mood->mesh->corner[cell][0]];
    double axis[2][2];
    cell_axes(mood->mesh, cell, axis);
    return (struct place){origin[0] + xi * axis[0][0] + eta * axis[1][0],
                          origin[1] + xi * axis[0][1] + eta * axis[1][1]};
}

/* Of a slot's group: the linear modes take their means there. */
static struct place centre_of(const struct mood *mood, int32_t cell, const struct wall *wall,
                              int slot) {
    const double(*corner)[RODEO_MAX_MODES] = mood->corner_modes;
    const double a = wall->transfer.mean[mood->slots + slot] - corner[0][1];
    const double b = wall->transfer.mean[2 * mood->slots + slot] - corner[0][2];
    const double a_xi = corner[1][1] - corner[0][1], a_eta = corner[2][1] - corner[0][1];
    const double b_xi = corner[1][2] - corner[0][2], b_eta = corner[2][2] - corner[0][2];
    const double determinant = a_xi * b_eta - a_eta * b_xi;
    return in_cell(mood, cell, (a * b_eta - b * a_eta) / determinant,
                   (b * a_xi - a * b_xi) / determinant);
}

static struct place side_middle(const struct mood *mood, int32_t cell, int slot, int k) {
    static const double middle[3][2] = {{0.5, 0}, {0.5, 0.5}, {0, 0.5}};
    double xi, eta;
    rodeo_subcell_point(mood->divisions, mood->subcell_at[slot], middle[k][0], middle[k][1], &xi,
                        &eta);
    return in_cell(mood, cell, xi, eta);
}

/* How much further from the wall a point is than the group's centre. */
static double beyond_centre(const struct ramp *ramp, struct place at) {
    return (ramp->x - at.x) * ramp->nx + (ramp->y - at.y) * ramp->ny;
}

/* False if the group has no slip wall in one direction. */
static bool face_wall(const struct mood *mood, const struct wall *wall, struct ramp *ramp) {
    double length = 0, nx = 0, ny = 0;
    struct place sum = {0};
    for (const rodeo_segment *at = wall->gap->segment; at < wall->gap->segment + wall->gap->outer;
         at++) {
        if (at->boundary < 0 || wall->group[mood->slot_of[at->subcell]] != ramp->leader ||
            mood->mesh->boundary[at->boundary].condition != RODEO_SLIP_WALL)
            continue;
        length += at->length;
        nx += at->length * at->nx;
        ny += at->length * at->ny;
        sum = (struct place){sum.x + at->length * at->x, sum.y + at->length * at->y};
    }
    const double size = hypot(nx, ny);
    if (!(size > LEAST_ALIGNMENT * length))
        return false;
    ramp->nx = nx / size;
    ramp->ny = ny / size;
    ramp->to_wall = -beyond_centre(ramp, (struct place){sum.x / length, sum.y / length});
    return ramp->to_wall > 0;
}

/* Finds the group's neighbour that lies furthest from the wall; false if none lies behind it. */
static bool look_inward(const struct mood *mood, int32_t cell, const struct wall *wall,
                        struct ramp *ramp) {
    for (int s = 0; s < mood->subcells; s++)
        for (int k = 0; wall->group[s] == ramp->leader && k < 3; k++) {
            const int other = mood->beyond[k][s];
            if (other >= SLOTS)
                continue;
            const double distance = beyond_centre(ramp, centre_of(mood, cell, wall, other));
            if (distance > ramp->to_inner) {
                ramp->inner = other;
                ramp->to_inner = distance;
            }
        }
    return ramp->to_inner > 0.25 * ramp->to_wall;
}

void ramps_create(const struct mood *mood, int32_t cell, struct wall *wall) {
    struct ramp found[3 * RODEO_MAX_DIVISIONS];
    for (int s = 0; mood->modes > 1 && s < mood->subcells; s++) {
        if (wall->group[s] != s || !wall->flat[s])
            continue;
        const struct place centre = centre_of(mood, cell, wall, s);
        struct ramp ramp = {.leader = s, .x = centre.x, .y = centre.y};
        if (face_wall(mood, wall, &ramp) && look_inward(mood, cell, wall, &ramp))
            found[wall->ramps++] = ramp;
    }
    wall->ramp = mood->host->allocate(mood->host, wall->ramps, sizeof *wall->ramp);
    for (int i = 0; i < wall->ramps; i++)
        wall->ramp[i] = found[i];
}

/* The lesser of the slopes from the wall, where the velocity is 0, and to the inner neighbour. */
static double slope_of(const struct ramp *ramp, const double (*u)[SLOTS]) {
    const int a = ramp->leader, b = ramp->inner;
    const double own = (u[1][a] * ramp->nx + u[2][a] * ramp->ny) / u[0][a];
    const double inner = (u[1][b] * ramp->nx + u[2][b] * ramp->ny) / u[0][b];
    const double outer_slope = own / ramp->to_wall, inner_slope = (inner - own) / ramp->to_inner;
    return outer_slope > 0 ? larger(0, smaller(outer_slope, inner_slope))
                           : smaller(0, larger(outer_slope, inner_slope));
}

/* Changes the velocity of a state whose values are `stride` apart, and not its pressure. */
static void tilt(const struct ramp *ramp, double slope, struct place at, double *state,
                 size_t stride) {
    const double reach = larger(-ramp->to_wall, smaller(beyond_centre(ramp, at), ramp->to_inner));
    const double gain = slope * reach, push = state[0] * gain;
    state[3 * stride] +=
        gain * (state[stride] * ramp->nx + state[2 * stride] * ramp->ny + push / 2);
    state[stride] += push * ramp->nx;
    state[2 * stride] += push * ramp->ny;
}

void ramps_apply(const struct mood *mood, int32_t cell, const double (*u)[SLOTS], int slots,
                 double (*side)[4][SLOTS], double (*outer)[4]) {
    const struct wall *wall = mood->wall[cell];
    for (const struct ramp *ramp = wall->ramp; ramp < wall->ramp + wall->ramps; ramp++) {
        const double slope = slope_of(ramp, u);
        for (int s = 0; s < slots && s < mood->subcells; s++)
            for (int k = 0; wall->group[s] == ramp->leader && k < 3; k++)
                tilt(ramp, slope, side_middle(mood, cell, s, k), (double *)side[k] + s, SLOTS);
        for (int i = 0; i < wall->gap->outer; i++) {
            const rodeo_segment *at = &wall->gap->segment[i];
            if (wall->group[mood->slot_of[at->subcell]] == ramp->leader)
                tilt(ramp, slope, (struct place){at->x, at->y}, outer[i], 1);
        }
    }
}
