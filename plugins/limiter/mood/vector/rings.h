/* In an axisymmetric flow a subcell is a ring, and the flux through each side counts by its radius.
 * The host's source of the axis stands for that only where the fluxes are those of the subcell's
 * own state. In a shock they are not, and a jet would run along the axis. So this adds the rest.
 * Cells with strips are left to the host's balance of the whole cell. */
#ifndef MOOD_RINGS_H
#define MOOD_RINGS_H

#include "cells.h"

struct ring {
    double radius[MAX_SUBCELLS];
    double rise[3]; /* from an upright subcell's centre to the middle of each side */
};

static bool is_ring(const struct mood *mood, int32_t cell) {
    return mood->host->axisymmetric && !wall_of(mood, cell);
}

static void find_ring(const struct mood *mood, int32_t cell, struct ring *ring) {
    double y[3];
    for (int k = 0; k < 3; k++)
        y[k] = mood->mesh->node[mood->mesh->corner[cell][k]][1];
    for (int k = 0; k < 3; k++)
        ring->rise[k] = (y[0] + y[1] + y[2] - 3 * y[(k + 2) % 3]) / (6 * mood->divisions);
    for (int s = 0; s < mood->subcells; s++) {
        double xi, eta;
        rodeo_subcell_point(mood->divisions, s, 1.0 / 3, 1.0 / 3, &xi, &eta);
        ring->radius[s] = y[0] + xi * (y[1] - y[0]) + eta * (y[2] - y[0]);
    }
}

/* For one lane of cross_inner_sides, whose `flux` has rows of `stride`. */
static void ring_cross(const struct mood *mood, const rodeo_subcell_job *job,
                       const double (*u)[RODEO_VARS], int lane, const lanes scale[3],
                       const lanes *flux, int stride) {
    struct ring ring;
    find_ring(mood, job->cell, &ring);
    for (int s = 0; s < mood->subcells; s++) {
        const double p = rodeo_pressure(mood->gamma, u[s]), outward = u[s][2] / u[s][0];
        const double own[RODEO_VARS] = {u[s][2], u[s][1] * outward, u[s][2] * outward + p,
                                        (u[s][3] + p) * outward};
        for (int v = 0; v < RODEO_VARS; v++) {
            double sum = job->step * own[v];
            for (int k = 0; k < 3; k++)
                sum += ring.rise[k] * scale[k][lane] *
                       flux[v * stride + mood->subcell[s].side[k]][lane];
            job->partial[s][v] += sum / ring.radius[s];
        }
    }
}

static void ring_finish(const struct mood *mood, const rodeo_subcell_job *job, double drain,
                        double (*u)[RODEO_VARS]) {
    struct ring ring;
    find_ring(mood, job->cell, &ring);
    for (int i = 0, n = mood->divisions; i < 3 * n; i++) {
        const int s = mood->on_edge[i / n][i % n];
        for (int v = 0; v < RODEO_VARS; v++)
            u[s][v] += drain * job->outflow[i][v] * ring.rise[i / n] / ring.radius[s];
    }
}

#endif
