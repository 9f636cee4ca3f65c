/* The finite-volume step of a troubled cell, on each rung of the ladder. */
#include "mood.h"

#include <string.h>

/* The sides of one direction inside a cell, or those between its strips. */
#define MAX_SIDES WHOLE_VECTORS(MAX_SUBCELLS / 2)

struct sides {
    ALIGNED double left[4][MAX_SIDES], right[4][MAX_SIDES], flux[4][MAX_SIDES];
    double nx[MAX_SIDES], ny[MAX_SIDES], shock[MAX_SIDES];
};

#define FOUR(rows, first)                                                                          \
    { (rows)[0] + (first), (rows)[1] + (first), (rows)[2] + (first), (rows)[3] + (first) }

static void give_traces(const struct mood *mood, const rodeo_subcell_job *job,
                        const double (*side)[4][SLOTS], const double *shock) {
    const int n = mood->divisions;
    for (int k = 0; k < 3; k++)
        for (int part = 0; part < n; part++) {
            const int s = mood->edge_slot[k][part];
            job->mark[k * n + part] = shock[s];
#pragma GCC unroll 4
            for (int v = 0; v < 4; v++)
                job->trace[k * n + part][v] = side[k][v][s];
        }
}

static void give_gap_traces(const struct mood *mood, const rodeo_subcell_job *job,
                            const double (*u)[SLOTS], int slots, double (*side)[4][SLOTS],
                            const double *shock) {
    const rodeo_gap *gap = mood->wall[job->cell]->gap;
    double(*outer)[4] = job->trace + 3 * mood->divisions;
    for (int i = 0; i < gap->outer; i++) {
        const int s = mood->slot_of[gap->segment[i].subcell];
        job->mark[3 * mood->divisions + i] = shock[s];
        for (int v = 0; v < 4; v++)
            outer[i][v] = u[v][s];
    }
    if (job->rung == MUSCL)
        ramps_apply(mood, job->cell, u, slots, side, outer);
}

/* Adds the fluxes through the inner sides parallel to edge k, each of which has an inverted
 * subcell on its right. */
static void cross_sides(const struct mood *mood, const rodeo_subcell_job *job, int k,
                        const double (*state)[SLOTS], const double *shock, double (*loss)[4]) {
    const double *a = mood->mesh->node[mood->mesh->corner[job->cell][k]];
    const double *b = mood->mesh->node[mood->mesh->corner[job->cell][(k + 1) % 3]];
    const double dx = b[0] - a[0], dy = b[1] - a[1], length = sqrt(dx * dx + dy * dy);
    const double nx = dy / length, ny = -dx / length, part = length / mood->divisions;
    const int first = mood->upright, count = mood->subcells - first;
    const int *left = mood->beyond[k] + first;
    struct sides sides;
    for (int i = 0; i < WHOLE_VECTORS(count); i++) {
        sides.nx[i] = nx;
        sides.ny[i] = ny;
        sides.shock[i] = i < count ? larger(shock[left[i]], shock[first + i]) : 0;
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
            sides.left[v][i] = state[v][left[i]];
    }
    const rodeo_flux_batch batch = {
        sizeof batch, WHOLE_VECTORS(count), FOUR(sides.left, 0), FOUR(state, first), sides.nx,
        sides.ny,     FOUR(sides.flux, 0)};
    mood_marked_flux(mood, job->rung, &batch, sides.shock);
    for (int i = 0; i < count; i++) {
        const double flux[4] = {sides.flux[0][i], sides.flux[1][i], sides.flux[2][i],
                                sides.flux[3][i]};
#pragma omp simd
        for (int v = 0; v < 4; v++) {
            /* NOLINTNEXTLINE(clang-analyzer-core.*): the batch holds at least `count` fluxes */
            loss[left[i]][v] += part * flux[v];
            loss[first + i][v] -= part * flux[v];
        }
    }
}

static void cross_strips(const struct mood *mood, const rodeo_subcell_job *job,
                         const double (*u)[SLOTS], const double *shock, double (*loss)[4]) {
    const rodeo_gap *gap = mood->wall[job->cell]->gap;
    const rodeo_segment *inner = gap->segment + gap->outer;
    const int count = gap->segments - gap->outer;
    struct sides sides = {0};
    for (int i = 0; i < count; i++) {
        const int left = mood->slot_of[inner[i].subcell], right = mood->slot_of[inner[i].other];
        sides.nx[i] = inner[i].nx;
        sides.ny[i] = inner[i].ny;
        sides.shock[i] = larger(shock[left], shock[right]);
        for (int v = 0; v < 4; v++) {
            sides.left[v][i] = u[v][left];
            sides.right[v][i] = u[v][right];
        }
    }
    if (job->rung == MUSCL)
        ramps_apply_between(mood, job->cell, u, (double *)sides.left, (double *)sides.right,
                            MAX_SIDES);
    const rodeo_flux_batch batch = {sizeof batch,         count,    FOUR(sides.left, 0),
                                    FOUR(sides.right, 0), sides.nx, sides.ny,
                                    FOUR(sides.flux, 0)};
    mood_marked_flux(mood, job->rung, &batch, sides.shock);
    for (int i = 0; i < count; i++)
        for (int v = 0; v < 4; v++) {
            loss[mood->slot_of[inner[i].subcell]][v] += inner[i].length * sides.flux[v][i];
            loss[mood->slot_of[inner[i].other]][v] -= inner[i].length * sides.flux[v][i];
        }
}

/* The change of a plain subcell's state for each unit of outflow. */
static double drain(const struct mood *mood, const rodeo_subcell_job *job) {
    double axis[2][2];
    return -job->step * mood->subcells / cell_axes(mood->mesh, job->cell, axis);
}

/* `partial` is by slot: the subcell's content, in plain subcells' areas. A group's is its members'
 * sum, and its leader starts with all of it. */
void mood_begin(const void *self, const rodeo_subcell_job *job) {
    const struct mood *mood = self;
    const struct wall *wall = mood->wall[job->cell];
    ALIGNED double u[4][SLOTS], side[3][4][SLOTS], shock[SLOTS] = {0}, loss[SLOTS][4];
    struct range range;
    previous_states(mood, job->cell, u, &range);
    const int slots = job->partial ? mood->slots : mood->edge_slots;
    if (job->rung == MUSCL)
        reconstruct(mood, job->cell, u, job->lead, slots, side, shock);
    else
        for (int k = 0; k < 3; k++)
            memcpy(side[k], u, sizeof u);
    if (wall)
        give_gap_traces(mood, job, u, slots, side, shock);
    give_traces(mood, job, side, shock);
    if (!job->partial)
        return;
    memset(loss, 0, mood->subcells * sizeof *loss);
    for (int k = 0; k < 3; k++)
        cross_sides(mood, job, k, side[k], shock, loss);
    if (wall)
        cross_strips(mood, job, u, shock, loss);
    const double scale = drain(mood, job);
    for (int s = 0; s < mood->subcells; s++) {
        const double area = !wall ? 1 : wall->group[s] == s ? wall->volume[s] : 0;
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
            job->partial[s][v] = area * u[v][s] + scale * loss[s][v];
    }
}

RODEO_INLINE void add_scaled(double sum[4], double scale, const double term[4]) {
#pragma omp simd
    for (int v = 0; v < 4; v++)
        sum[v] += scale * term[v];
}

/* From the subcells' contents to their groups' states. */
static void share_in_groups(const struct mood *mood, const struct wall *wall,
                            double (*content)[4]) {
    for (int s = 0; s < mood->subcells; s++)
        if (wall->group[s] != s)
            add_scaled(content[wall->group[s]], 1, content[s]);
    for (int s = 0; s < mood->subcells; s++)
        for (int v = 0; wall->group[s] == s && v < 4; v++)
            content[s][v] /= wall->volume[s];
    for (int s = 0; s < mood->subcells; s++)
        if (wall->group[s] != s)
            memcpy(content[s], content[wall->group[s]], sizeof *content);
}

int mood_finish(const void *self, const rodeo_subcell_job *job, double (*subcells)[4],
                double (*modes)[4]) {
    const struct mood *mood = self;
    const struct wall *wall = mood->wall[job->cell];
    const int n = mood->divisions;
    const double scale = drain(mood, job);
    ALIGNED double content[SLOTS][4], u[4][SLOTS];
    memcpy(content, job->partial, mood->subcells * sizeof *content);
    for (int k = 0; k < 3; k++)
        for (int part = 0; part < n; part++)
            add_scaled(content[mood->edge_slot[k][part]], scale, job->outflow[k * n + part]);
    for (int i = 0; wall && i < wall->gap->outer; i++)
        add_scaled(content[mood->slot_of[wall->gap->segment[i].subcell]], scale,
                   job->outflow[3 * n + i]);
    for (int s = 0; job->source && s < mood->subcells; s++) {
        const int subcell = mood->subcell_at[s];
        const double area = 1 + (wall ? mood->subcells * wall->gap->moments[subcell][0] : 0);
        add_scaled(content[s], job->step * area, job->source[subcell]);
    }
    if (wall)
        share_in_groups(mood, wall, content);
    for (int s = 0; s < mood->slots; s++)
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
            u[v][s] = content[s < mood->subcells ? s : 0][v];
    struct range range;
    if (!subcell_range(mood, u, &range) &&
        !(job->rung == LAX_FRIEDRICHS && flatten(mood, job->cell, u)))
        return 0;
    give_states(mood, job->cell, u, subcells, modes);
    return 1;
}
