/* Reads ROD's options and sets up each face. */
#include "rod.h"

#include <math.h>
#include <string.h>

/* Of the curvature times a cell's depth; the paper's meshes have less. */
#define MOST_BEND 0.2

static bool option_is(const rodeo_host *host, const char *option, const char *value) {
    return strcmp(host->text(host, option), value) == 0;
}

static void warn_if_unstable(const struct rod *rod) {
    const struct corrector *corrector = rod->corrector;
    const int degree = corrector->boundary->degree;
    const bool embedded = corrector->boundary->mesh->boundary[corrector->boundary->index].embedded;
    const bool wall = corrector->wall != NOT_A_WALL;
    if (embedded && wall && degree >= 1)
        corrector_warn(corrector, "as an embedded wall it often blows up");
    else if (wall && rod->norm == NORM_TAYLOR && degree >= 2)
        corrector_warn(corrector, "under the taylor norm a wall may blow up in a long run");
    else if (embedded && !corrector->fitted && degree >= 3)
        corrector_warn(corrector, "when embedded, from degree 3 its error may grow without bound");
}

/* The paper's samples count by w^2 and not by their areas, with w = 1 / (1 + (delta D)^2). D is the
 * distance from the face. delta is 5 times that of the cell's centre, in the paper's lengths, whose
 * unit is about the boundary's radius of curvature. */
struct falloff {
    double middle[2], delta;
};

static struct falloff falloff_of(const rodeo_mesh *mesh, const rodeo_site *site) {
    const int32_t *corner = mesh->corner[site->cell], edge = mesh->face[site->face].edge;
    const double *a = mesh->node[corner[edge]], *b = mesh->node[corner[(edge + 1) % 3]];
    const double *apex = mesh->node[corner[(edge + 2) % 3]];
    const double x = (a[0] + b[0]) / 2, y = (a[1] + b[1]) / 2;
    rodeo_wall_point wall;
    mesh->project(mesh, site->face, x, y, &wall);
    const double reach = hypot(apex[0] - x, apex[1] - y) / 3;
    const double bend = fmin(fabs(wall.curvature) * reach, MOST_BEND);
    return (struct falloff){{x, y}, 5 * bend * bend / reach};
}

static double distance_weight(const void *context, double x, double y, double area) {
    (void)area;
    const struct falloff *from = context;
    return pow(1 + pow(from->delta * hypot(x - from->middle[0], y - from->middle[1]), 2), -2);
}

/* How much more strongly a face answers the cell's polynomial than with the classical ghost state.
 * The Taylor norm adds nearly the whole mismatch, which an embedded wall's distance magnifies. */
static double stiffness_of(const struct corrector *corrector, const rodeo_site *site,
                           const double *gain) {
    const int modes = RODEO_MODES(corrector->boundary->degree), points = corrector->points;
    double own = 0, classical = 0;
    for (int p = 0; p < points; p++)
        for (int q = 0; q < points; q++) {
            double across, along;
            rodeo_multiply(1, modes, 1, site->at_wall + p * modes, site->at_point + q * modes,
                           &across);
            rodeo_multiply(1, modes, 1, site->at_point + p * modes, site->at_point + q * modes,
                           &along);
            own +=
                site->weight[p] * site->weight[q] * pow(gain[p * padded(points) + p] * across, 2);
            classical += site->weight[p] * site->weight[q] * along * along;
        }
    return sqrt(own / classical);
}

static bool add_face(const struct rod *rod, const rodeo_site *site) {
    struct corrector *corrector = rod->corrector;
    const rodeo_boundary *boundary = corrector->boundary;
    const struct falloff falloff = falloff_of(boundary->mesh, site);
    const rodeo_stencil *stencil =
        boundary->rod->stencil(boundary, site->cell, corrector->fitted,
                               rod->norm == NORM_DISTANCE ? distance_weight : NULL, &falloff);
    if (!stencil)
        return false;
    struct face_tables *tables = corrector_add(corrector, site, corrector->fitted ? stencil : NULL);
    const double **gain = tables->gain;
    gain[0] = gain[1] = gain[2] = gain[3] = gain_create(rod, site, stencil->basis, DIRICHLET);
    if (corrector->wall == WALL_MIXED) {
        gain[1] = gain[2] = gain_create(rod, site, stencil->basis, NEUMANN);
        gain[3] = gain_create(rod, site, stencil->basis, ROBIN);
    }
    if (gain[0] && rod->norm == NORM_TAYLOR)
        boundary->shorten_step(boundary, site->cell,
                               fmax(stiffness_of(corrector, site, gain[0]), 1));
    return gain[0] && gain[1] && gain[3] &&
           (!tables->carry || gain_carry(rod, site, stencil->basis, tables->carry));
}

rodeo_status rod_setup(struct corrector *corrector, rodeo_boundary *boundary, bool space_time) {
    const rodeo_host *host = corrector->host;
    struct rod rod = {.corrector = corrector, .norm = NORM_L2};
    if (!option_is(host, "norm", "l2"))
        rod.norm = option_is(host, "norm", "taylor") ? NORM_TAYLOR : NORM_DISTANCE;
    corrector->fitted = option_is(host, "stencil", "neighbours");
    boundary->constraints = constraints_chosen(host);

    /* A space-time polynomial needs ghost states only at the host's few time nodes, unless its
     * constraints need the data at all of their own. */
    int points = boundary->degree + 1;
    if (!space_time || boundary->mesh->boundary[boundary->index].unsteady)
        boundary->times = points;
    const int nodes = rod.norm == NORM_TAYLOR ? boundary->times : points;
    rod.space_time = space_time && rod.norm != NORM_TAYLOR;
    corrector_start(corrector, boundary,
                    option_is(host, "wall", "mixed") ? WALL_MIXED : WALL_NORMAL, nodes);
    corrector->blocks = rod.space_time ? 1 : nodes;
    corrector->inputs = nodes * points / corrector->blocks;
    corrector->outputs = boundary->times * points / corrector->blocks;
    warn_if_unstable(&rod);

    for (int32_t face = 0; face < boundary->mesh->faces; face++) {
        if (!corrector_serves(corrector, face))
            continue;
        rodeo_site site;
        boundary->rod->face_site(boundary, face, &site);
        if (!add_face(&rod, &site))
            return host->fail(host, RODEO_BAD_INPUT,
                              "the reconstruction is singular near (%g, %g); mend the distorted "
                              "cells there, or lower the degree",
                              site.point[0].x, site.point[0].y);
    }
    return RODEO_OK;
}
