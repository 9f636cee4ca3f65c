/* The finite-volume step of troubled cells, on each rung of the ladder. In `begin` the lanes are
 * cells. */
#ifndef MOOD_STEP_H
#define MOOD_STEP_H

#include "cells.h"
#include "fluxes.h"
#include "muscl.h"
#include "rings.h"

#define MAX_INNER (3 * MAX_INVERTED)
#define MAX_SIDE_STATES (2 * MAX_INNER + MAX_OUTLINE)

/* The subcells of the cells in the lanes. */
struct subcells {
    const double *previous[WIDTH];
    lanes shock[MAX_SUBCELLS];
    lanes state[RODEO_VARS][MAX_SIDE_STATES];
};

/* The subcells that are flat in some lanes see only themselves there. */
static void hide_neighbours(const struct mood *mood, const struct cells *c, int s,
                            struct surroundings *at, lanes room[3][RODEO_VARS]) {
    lanes flat = {0};
    for (unsigned left = c->walls; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        flat[lane] = wall_of(mood, c->job[lane]->cell)->flat[s];
    }
    EACH (k, 3) {
        EACH (v, RODEO_VARS)
            room[k][v] = pick(is_positive(flat), at->own[v], at->beyond[k][v]);
        at->beyond[k] = room[k];
    }
}

/* About that of its logarithm. */
RODEO_INLINE lanes range_of_density(int count, const lanes (*w)[RODEO_VARS]) {
    lanes low = w[0][0], high = low;
    for (int s = 1; s < count; s++) {
        low = lesser(low, w[s][0]);
        high = greater(high, w[s][0]);
    }
    return (high - low) / root(high * low);
}

/* Unless the jobs have `partial`, only of the subcells on the wanted edges. This takes long enough
 * for the data of the `next` cells to come from memory meanwhile. */
static void sloped_sides(const struct mood *mood, const struct cells *c, const struct cells *next,
                         struct subcells *sub) {
    const double gamma = mood->gamma, heat = RODEO_INTERNAL_ENERGY(gamma, 1);
    lanes w[MAX_SUBCELLS + MAX_OUTLINE][RODEO_VARS], across[3][2], lead = {0};
    for (int s = 0; s < mood->subcells; s++) {
        lanes u[RODEO_VARS];
        read_rows(sub->previous, RODEO_VARS * s, u);
        primitives(gamma, u, w[s]);
    }
    look_beyond(mood, c, w);
    const lanes range = range_of_density(mood->subcells + 3 * mood->divisions, w);
    struct geometry geometry;
    reaches_of(mood, c->place, geometry.reach);
    ways_across(mood, c, geometry.reach, across);
    complete_geometry(&geometry, across);
    EACH (lane, WIDTH)
        lead[lane] = c->job[lane]->lead;
    for (int s = 0, fetched = 0; s < mood->subcells; s++) {
        const struct subcell *subcell = &mood->subcell[s];
        if (!c->job[0]->partial && !(subcell->rim & c->edges))
            continue;
        if (fetched < next->count)
            fetch_lane(mood, next, fetched++);
        const double sign = subcell->inverted ? -1 : 1;
        struct surroundings at = {
            &geometry,
            &geometry.stencil[subcell->rim],
            sign,
            sign * lead,
            w[s],
            {w[subcell->beyond[0]], w[subcell->beyond[1]], w[subcell->beyond[2]]},
            range * (1.0 / mood->divisions)};
        lanes side[3][RODEO_VARS], room[3][RODEO_VARS];
        if (c->walls)
            hide_neighbours(mood, c, s, &at, room);
        sub->shock[s] = reconstruct(&at, gamma, heat, mood->steepening, side);
        EACH (k, 3)
            EACH (v, RODEO_VARS)
                sub->state[v][subcell->state[k]] = side[k][v];
    }
}

static void flat_sides(const struct mood *mood, struct subcells *sub) {
    for (int s = 0; s < mood->subcells; s++) {
        lanes u[RODEO_VARS];
        read_rows(sub->previous, RODEO_VARS * s, u);
        sub->shock[s] = splat(0);
        EACH (k, 3)
            EACH (v, RODEO_VARS)
                sub->state[v][mood->subcell[s].state[k]] = u[v];
    }
}

static void give_traces(const struct mood *mood, const struct cells *c,
                        const struct subcells *sub) {
    const int n = mood->divisions;
    ALIGNED double spare[MAX_OUTLINE][RODEO_VARS];
    double *at[WIDTH], *mark[WIDTH];
    EACH (lane, WIDTH) {
        at[lane] = (double *)(lane < c->count ? c->job[lane]->trace : spare);
        mark[lane] = lane < c->count ? c->job[lane]->mark : (double *)spare;
    }
    for (int k = 0; k < 3; k++)
        for (int part = 0; c->edges >> k & 1 && part < n; part++) {
            const int i = k * n + part, state = 2 * mood->inner + i;
            write_rows((lanes[]){sub->state[0][state], sub->state[1][state], sub->state[2][state],
                                 sub->state[3][state]},
                       at, RODEO_VARS * i);
            const double *shock = (const double *)&sub->shock[mood->on_edge[k][part]];
            EACH (lane, WIDTH)
                mark[lane][i] = shock[lane];
        }
}

/* The change of a plain subcell's state for each unit of outflow. */
RODEO_INLINE double drain_of(const struct mood *mood, const rodeo_subcell_job *job) {
    const double(*axis)[2] = mood->shape[mood->limiter->place[job->cell]].axis;
    return -2 * job->step * mood->subcells / (axis[0][0] * axis[1][1] - axis[0][1] * axis[1][0]);
}

/* Leaves in `partial` each subcell's state after the fluxes through the inner sides. */
static void cross_inner_sides(const struct mood *mood, const struct cells *c,
                              const struct subcells *sub) {
    const int inner = mood->inner;
    lanes nx[MAX_INNER], ny[MAX_INNER], shock[MAX_INNER], flux[RODEO_VARS][MAX_INNER + 1];
    lanes drain = {0}, scale[3], edges[3][2];
    edges_of(mood, c->place, edges);
    EACH (lane, WIDTH)
        drain[lane] = -c->job[lane]->step;
    drain *= 2 * mood->divisions / (edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0]);
    for (int k = 0; k < 3; k++) {
        const lanes *edge = edges[k], length = root(edge[0] * edge[0] + edge[1] * edge[1]);
        const lanes x = edge[1] / length, y = -edge[0] / length;
        scale[k] = drain * length;
        for (int i = 0, side = k * mood->inverted; i < mood->inverted; i++, side++) {
            const int s = mood->inverted_at[i];
            nx[side] = x;
            ny[side] = y;
            shock[side] = greater(sub->shock[s], sub->shock[mood->subcell[s].beyond[k]]);
        }
    }
    rodeo_flux_batch batch = {.size = sizeof batch,
                              .count = inner * WIDTH,
                              .nx = (const double *)nx,
                              .ny = (const double *)ny};
    EACH (v, RODEO_VARS) {
        batch.left[v] = (const double *)sub->state[v];
        batch.right[v] = (const double *)(sub->state[v] + inner);
        batch.flux[v] = (double *)flux[v];
        flux[v][inner] = splat(0);
    }
    subcell_flux(mood, c->job[0]->rung, &batch, (const double *)shock);

    ALIGNED double spare[MAX_SUBCELLS][RODEO_VARS];
    double *at[WIDTH];
    EACH (lane, WIDTH)
        at[lane] = (double *)(lane < c->count ? c->job[lane]->partial : spare);
    for (int s = 0; s < mood->subcells; s++) {
        const short *side = mood->subcell[s].side;
        const double sign = mood->subcell[s].inverted ? -1 : 1;
        lanes u[RODEO_VARS];
        read_rows(sub->previous, RODEO_VARS * s, u);
        EACH (v, RODEO_VARS)
            u[v] += sign * (scale[0] * flux[v][side[0]] + scale[1] * flux[v][side[1]] +
                            scale[2] * flux[v][side[2]]);
        write_rows(u, at, RODEO_VARS * s);
    }
    for (int lane = 0; mood->host->axisymmetric && lane < c->count; lane++)
        if (is_ring(mood, c->job[lane]->cell))
            ring_cross(mood, c->job[lane], (const void *)sub->previous[lane], lane, scale, flux[0],
                       MAX_INNER + 1);
}

static void begin_lanes(const struct mood *mood, const struct cells *c, const struct cells *next) {
    ALIGNED double room[WIDTH][SLOTS][RODEO_VARS];
    struct subcells sub;
    struct strips strips[WIDTH];
    own_states(mood, c, room, sub.previous);
    if (c->job[0]->rung == MUSCL)
        sloped_sides(mood, c, next, &sub);
    else
        flat_sides(mood, &sub);
    for (unsigned left = c->walls; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        const struct states sides = {(double *)sub.state + lane, WIDTH, MAX_SIDE_STATES * WIDTH};
        strips_begin(mood, c->job[lane], (const void *)sub.previous[lane], sides, &strips[lane]);
    }
    give_traces(mood, c, &sub);
    if (!c->job[0]->partial)
        return;
    cross_inner_sides(mood, c, &sub);
    for (unsigned left = c->walls; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        strips_cross(mood, c->job[lane], (const void *)sub.previous[lane],
                     drain_of(mood, c->job[lane]), &strips[lane]);
    }
}

static void begin(const struct mood *mood, const rodeo_subcell_job *const *job, int count) {
    struct cells cells[2], *now = cells, *next = cells + 1;
    locate(mood, job, count, now);
    for (int lane = 0; lane < now->count; lane++)
        fetch_lane(mood, now, lane);
    for (int done = WIDTH; now->count; done += WIDTH) {
        next->count = 0;
        if (done < count)
            locate(mood, job + done, count - done, next);
        begin_lanes(mood, now, next);
        struct cells *const spent = now;
        now = next;
        next = spent;
    }
}

static bool finish(const struct mood *mood, const rodeo_subcell_job *job, double (*u)[RODEO_VARS],
                   double (*modes)[RODEO_VARS]) {
    const int n = mood->divisions, subcells = mood->subcells;
    const double drain = drain_of(mood, job);
    const double(*partial)[RODEO_VARS] = job->partial, (*outflow)[RODEO_VARS] = job->outflow;
    for (int s = 0; s < subcells; s++)
        ROW(u[s]) = ROW(partial[s]);
    EACH (k, 3)
        for (int part = 0; part < n; part++)
            ROW(u[mood->on_edge[k][part]]) += drain * ROW(outflow[k * n + part]);
    if (is_ring(mood, job->cell))
        ring_finish(mood, job, drain, u);
    for (int s = 0; job->source && s < subcells; s++)
        ROW(u[s]) += job->step * ROW(job->source[s]);
    if (wall_of(mood, job->cell))
        strips_finish(mood, job, drain, u);
    if (!are_physical(mood, u) && !(job->rung == LAX_FRIEDRICHS && flatten(mood, job->cell, u)))
        return false;
    fit(mood, job->cell, u, modes);
    return true;
}

#endif
