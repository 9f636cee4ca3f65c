/* The finite-volume step of troubled cells, on each rung of the ladder. In `begin` the lanes are
 * cells, and the spare ones repeat the first. */
#ifndef MOOD_STEP_H
#define MOOD_STEP_H

#include "fluxes.h"
#include "muscl.h"
#include "shocks.h"
#include "states.h"

#define MAX_INNER (3 * MAX_INVERTED)
#define MAX_SIDE_STATES (2 * MAX_INNER + MAX_OUTLINE)

struct cells {
    const rodeo_subcell_job *job[WIDTH];
    int count;
    unsigned walls; /* the lanes that have one */
    const double *previous[WIDTH];
    ALIGNED double room[WIDTH][SLOTS][4]; /* for those of cells that hold none */
    int32_t place[WIDTH];
    lanes edge[3][2];                       /* from each corner to the next */
    lanes w[MAX_SUBCELLS + MAX_OUTLINE][4]; /* primitive states, then those beyond the outline */
    lanes shock[MAX_SUBCELLS];
    lanes state[4][MAX_SIDE_STATES];
    struct strips strips[WIDTH];
};

RODEO_INLINE const double (*previous_of(const struct cells *c, int lane))[4] {
    return (const double(*)[4])c->previous[lane];
}

/* The states of a cell that was troubled in its last step, or NULL. */
RODEO_INLINE const double (*held_at(const struct mood *mood, uint32_t place))[4] {
    return mood->subcell_host->previous(mood->subcell_host, mood->note[place].cell);
}

static void take_cells(const struct mood *mood, struct cells *c) {
    EACH (lane, WIDTH)
        c->place[lane] = mood->limiter->place[c->job[lane]->cell];
    edges_of(mood, c->place, c->edge);
    c->walls = 0;
    for (int lane = 0; lane < c->count; lane++) {
        EACH (k, 3)
            __builtin_prefetch(&mood->shape[mood->shape[c->place[lane]].beyond[k]]);
        c->walls |= (unsigned)mood->note[c->place[lane]].has_wall << lane;
        c->previous[lane] = (const double *)held_at(mood, c->place[lane]);
        if (!c->previous[lane]) {
            expand_previous(mood, c->place[lane], c->room[lane]);
            c->previous[lane] = (const double *)c->room[lane];
        }
    }
    for (int lane = c->count; lane < WIDTH; lane++)
        c->previous[lane] = c->previous[0];
}

/* A cell's previous states along an edge, backwards, as the cell beyond counts them. */
RODEO_INLINE void edge_states(const struct mood *mood, int32_t place, int edge, double (*u)[4]) {
    const int n = mood->divisions, first = edge_column(mood, edge);
    const double(*held)[4] = held_at(mood, place);
    if (!held)
        expand_columns(mood, mood->note[place].cell, previous_modes(mood, place), WIDTH, first, n,
                       u);
    for (int part = 0; held && part < n; part++)
        ROW(u[part]) = ROW(held[mood->in_column[first + part]]);
}

/* Coordinate d of the way from an upright subcell's centre to the middle of its side k. */
RODEO_INLINE lanes reach_of(const lanes edge[3][2], int k, int d, int divisions) {
    return 1.0 / (6 * divisions) * (edge[(k + 2) % 3][d] - edge[(k + 1) % 3][d]);
}

/* Fills `w` beyond an edge, and gives the way there. Where nothing usable lies beyond, a subcell is
 * its own neighbour; on the boundary, at no distance. */
static void look_beyond(const struct mood *mood, struct cells *c, int edge, const lanes reach[2],
                        lanes across[2]) {
    const int n = mood->divisions;
    ALIGNED double rows[WIDTH][WHOLE_VECTORS(RODEO_MAX_DIVISIONS)][4], facing[WIDTH];
    static const double nothing[RODEO_MAX_DIVISIONS][4];
    const double *at[WIDTH];
    int32_t beyond[WIDTH];
    for (int lane = 0; lane < WIDTH; lane++) {
        const struct shape *shape = &mood->shape[c->place[lane]];
        const int k = lane < c->count ? shape->facing[edge] : NO_EDGE;
        beyond[lane] = shape->beyond[edge];
        facing[lane] = k;
        at[lane] = (const double *)(k == NO_EDGE ? nothing : rows[lane]);
        if (k != NO_EDGE)
            edge_states(mood, beyond[lane], k, rows[lane]);
    }
    lanes theirs[3][2];
    edges_of(mood, beyond, theirs);
    EACH (d, 2) {
        lanes back = reach[d];
        EACH (i, 3)
            back =
                pick(is_at_most(LANES(facing), splat(2 - i)), reach_of(theirs, 2 - i, d, n), back);
        across[d] = reach[d] - back;
    }
    for (int part = 0; part < n; part++) {
        lanes u[4], w[4];
        read_rows(at, 4 * part, u);
        primitives(mood->gamma, u, w);
        const mask usable = is_positive(w[0]) & is_positive(w[3]);
        EACH (v, 4)
            c->w[mood->subcells + edge * n + part][v] =
                pick(usable, w[v], c->w[mood->on_edge[edge][part]][v]);
    }
}

/* The subcells that are flat in some lanes see only themselves there. */
static void hide_neighbours(const struct mood *mood, const struct cells *c, int s, struct site *at,
                            lanes room[3][4]) {
    lanes flat = {0};
    for (unsigned left = c->walls; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        flat[lane] = wall_of(mood, c->job[lane]->cell)->flat[s];
    }
    EACH (k, 3) {
        EACH (v, 4)
            room[k][v] = pick(is_positive(flat), at->own[v], at->beyond[k][v]);
        at->beyond[k] = room[k];
    }
}

/* Unless `whole`, only of the subcells on the outline. */
static void sloped_sides(const struct mood *mood, struct cells *c, bool whole) {
    const double gamma = mood->gamma, heat = RODEO_INTERNAL_ENERGY(gamma, 1);
    for (int s = 0; s < mood->subcells; s++) {
        lanes u[4];
        read_rows(c->previous, 4 * s, u);
        primitives(gamma, u, c->w[s]);
    }
    struct geometry geometry;
    lanes across[3][2], lead = {0};
    for (int k = 0; k < 3; k++) {
        EACH (d, 2)
            geometry.reach[k][d] = reach_of(c->edge, k, d, mood->divisions);
        look_beyond(mood, c, k, geometry.reach[k], across[k]);
    }
    complete_geometry(&geometry, across);
    EACH (lane, WIDTH)
        lead[lane] = c->job[lane]->lead;
    for (int s = 0; s < mood->subcells; s++) {
        const struct subcell *subcell = &mood->subcell[s];
        if (!whole && !subcell->rim)
            continue;
        const double sign = subcell->inverted ? -1 : 1;
        struct site at = {&geometry, &geometry.stencil[subcell->rim], sign, sign * lead, c->w[s],
                          {NULL}};
        lanes side[3][4], room[3][4];
        EACH (k, 3)
            at.beyond[k] = c->w[subcell->beyond[k]];
        if (c->walls)
            hide_neighbours(mood, c, s, &at, room);
        c->shock[s] = reconstruct(&at, gamma, heat, side);
        EACH (k, 3)
            EACH (v, 4)
                c->state[v][subcell->state[k]] = side[k][v];
    }
}

static void flat_sides(const struct mood *mood, struct cells *c) {
    for (int s = 0; s < mood->subcells; s++) {
        lanes u[4];
        read_rows(c->previous, 4 * s, u);
        c->shock[s] = splat(0);
        EACH (k, 3)
            EACH (v, 4)
                c->state[v][mood->subcell[s].state[k]] = u[v];
    }
}

static void give_traces(const struct mood *mood, struct cells *c) {
    const int n = mood->divisions;
    ALIGNED double spare[MAX_OUTLINE][4];
    double *at[WIDTH];
    EACH (lane, WIDTH)
        at[lane] = (double *)(lane < c->count ? c->job[lane]->trace : spare);
    for (int i = 0; i < 3 * n; i++) {
        const int state = 2 * mood->inner + i;
        write_rows((lanes[]){c->state[0][state], c->state[1][state], c->state[2][state],
                             c->state[3][state]},
                   at, 4 * i);
    }
    for (int lane = 0; lane < c->count; lane++) {
        double *mark = c->job[lane]->mark;
        for (int part = 0; part < n; part++)
            EACH (k, 3)
                mark[k * n + part] = c->shock[mood->on_edge[k][part]][lane];
    }
}

/* The change of a plain subcell's state for each unit of outflow. */
RODEO_INLINE double drain_of(const struct mood *mood, const rodeo_subcell_job *job) {
    const double(*axis)[2] = mood->shape[mood->limiter->place[job->cell]].axis;
    return -2 * job->step * mood->subcells / (axis[0][0] * axis[1][1] - axis[0][1] * axis[1][0]);
}

/* Leaves in `partial` each subcell's state after the fluxes through the inner sides. */
static void cross_inner_sides(const struct mood *mood, const struct cells *c) {
    const int inner = mood->inner;
    lanes nx[MAX_INNER], ny[MAX_INNER], shock[MAX_INNER], flux[4][MAX_INNER + 1];
    lanes drain = {0}, scale[3];
    EACH (lane, WIDTH)
        drain[lane] = -c->job[lane]->step;
    drain *= 2 * mood->divisions / (c->edge[0][0] * c->edge[1][1] - c->edge[0][1] * c->edge[1][0]);
    for (int k = 0; k < 3; k++) {
        const lanes *edge = c->edge[k], length = root(edge[0] * edge[0] + edge[1] * edge[1]);
        const lanes x = edge[1] / length, y = -edge[0] / length;
        scale[k] = drain * length;
        for (int i = 0, side = k * mood->inverted; i < mood->inverted; i++, side++) {
            const int s = mood->inverted_at[i];
            nx[side] = x;
            ny[side] = y;
            shock[side] = greater(c->shock[s], c->shock[mood->subcell[s].beyond[k]]);
        }
    }
    rodeo_flux_batch batch = {.size = sizeof batch,
                              .count = inner * WIDTH,
                              .nx = (const double *)nx,
                              .ny = (const double *)ny};
    EACH (v, 4) {
        batch.left[v] = (const double *)c->state[v];
        batch.right[v] = (const double *)(c->state[v] + inner);
        batch.flux[v] = (double *)flux[v];
        flux[v][inner] = splat(0);
    }
    subcell_flux(mood, c->job[0]->rung, &batch, (const double *)shock);

    ALIGNED double spare[MAX_SUBCELLS][4];
    double *at[WIDTH];
    EACH (lane, WIDTH)
        at[lane] = (double *)(lane < c->count ? c->job[lane]->partial : spare);
    for (int s = 0; s < mood->subcells; s++) {
        const short *side = mood->subcell[s].side;
        const double sign = mood->subcell[s].inverted ? -1 : 1;
        lanes u[4];
        read_rows(c->previous, 4 * s, u);
        EACH (v, 4)
            u[v] += sign * (scale[0] * flux[v][side[0]] + scale[1] * flux[v][side[1]] +
                            scale[2] * flux[v][side[2]]);
        write_rows(u, at, 4 * s);
    }
}

static void begin_lanes(const struct mood *mood, struct cells *c) {
    const bool whole = c->job[0]->partial;
    take_cells(mood, c);
    if (c->job[0]->rung == MUSCL)
        sloped_sides(mood, c, whole);
    else
        flat_sides(mood, c);
    for (int lane = 0; c->walls >> lane; lane++) {
        const struct states sides = {(double *)c->state + lane, WIDTH, MAX_SIDE_STATES * WIDTH};
        if (c->walls >> lane & 1)
            strips_begin(mood, c->job[lane], previous_of(c, lane), sides, &c->strips[lane]);
    }
    give_traces(mood, c);
    if (!whole)
        return;
    cross_inner_sides(mood, c);
    for (int lane = 0; c->walls >> lane; lane++)
        if (c->walls >> lane & 1)
            strips_cross(mood, c->job[lane], previous_of(c, lane), drain_of(mood, c->job[lane]),
                         &c->strips[lane]);
}

static void begin(const struct mood *mood, const rodeo_subcell_job *const *job, int count) {
    struct cells cells;
    for (int first = 0; first < count; first += WIDTH) {
        cells.count = count - first < WIDTH ? count - first : WIDTH;
        EACH (lane, WIDTH)
            cells.job[lane] = job[lane < cells.count ? first + lane : first];
        begin_lanes(mood, &cells);
    }
}

static bool finish(const struct mood *mood, const rodeo_subcell_job *job, double (*u)[4],
                   double (*modes)[4]) {
    const int n = mood->divisions, subcells = mood->subcells;
    const double drain = drain_of(mood, job);
    const double(*partial)[4] = job->partial, (*outflow)[4] = job->outflow;
    for (int s = 0; s < subcells; s++)
        ROW(u[s]) = ROW(partial[s]);
    EACH (k, 3)
        for (int part = 0; part < n; part++)
            ROW(u[mood->on_edge[k][part]]) += drain * ROW(outflow[k * n + part]);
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
