/* ROD on chords. Each boundary cell grows up to chords of the true boundary, and reconstruction for
 * off-site data bridges the slivers that are left. docs/plugins/rod-chord.md has the reasons. */
#include "rod/constraints.h"

#include <math.h>
#include <rodeo/rod.h>
#include <rodeo/simd.h>
#include <rodeo/viscous.h>
#include <stdbool.h>

enum { P = RODEO_MAX_POINTS, N = RODEO_MAX_MODES, VARS = RODEO_VARS };
typedef double row __attribute__((vector_size(VARS * sizeof(double)), aligned(8), may_alias));

struct instance {
    const rodeo_host *host;
    const rodeo_boundary *boundary;
    int points, modes;
    /* By patch: the modes at its wall points, and then the gain, which turns the mismatches there
     * into changes at its own points. */
    double *tables;
};

static double *tables_of(const struct instance *self, int32_t patch) {
    return self->tables + (size_t)patch * self->points * (self->modes + self->points);
}

static bool is_wall(const struct instance *self, int32_t boundary) {
    return rodeo_is_wall(self->boundary->mesh->boundary[boundary].condition);
}

/* A wall constrains the momentum along the normals, whose two polynomials are the unknowns. Other
 * conditions constrain each variable alone. */
static int fill_rows(const struct instance *self, bool wall, const double *modes,
                     const rodeo_wall_point *at, const double *basis, double *rows) {
    const int n = self->modes, unknowns = wall ? 2 * n : n;
    for (int p = 0; p < self->points; p++) {
        double *own = rows + p * unknowns;
        rodeo_multiply(n, n, 1, basis, modes + p * n, own);
        for (int i = 0; wall && i < n; i++) {
            own[n + i] = own[i] * at[p].ny;
            own[i] *= at[p].nx;
        }
    }
    return unknowns;
}

/* The slack leaves a part of the mismatch. That is added at the chord as it is, so that a chord
 * which lies on the boundary has the classical ghost state. */
static bool tabulate(const struct instance *self, const rodeo_site *site, const double *basis,
                     double *tables) {
    const int points = self->points;
    const bool wall = is_wall(self, site->boundary);
    double on_chord[P * 2 * N], on_arc[P * 2 * N], change[2 * N * P], slack[P],
        reach[2][P * P] = {0};
    const int unknowns = fill_rows(self, wall, site->at_point, site->point, basis, on_chord);
    fill_rows(self, wall, site->at_wall, site->wall, basis, on_arc);
    for (int p = 0; p < points; p++)
        slack[p] = self->host->number(self->host, "slack") / site->weight[p];
    for (int k = 0; k < 2; k++) {
        if (!self->boundary->rod->least_change(unknowns, points, k ? on_chord : on_arc, NULL, slack,
                                               change))
            return false;
        rodeo_multiply(points, unknowns, points, on_chord, change, reach[k]);
    }
    memcpy(tables, site->at_wall, (size_t)points * self->modes * sizeof *tables);
    for (int i = 0; i < points * points; i++)
        tables[points * self->modes + i] = reach[0][i] - reach[1][i] + (i % (points + 1) == 0);
    return true;
}

static rodeo_status create(const rodeo_host *host, void **self) {
    *self = host->allocate(host, 1, sizeof(struct instance));
    ((struct instance *)*self)->host = host;
    return RODEO_OK;
}

static rodeo_status setup(void *instance, rodeo_boundary *boundary) {
    struct instance *self = instance;
    const rodeo_host *host = self->host;
    *self = (struct instance){host, boundary, boundary->degree + 1, RODEO_MODES(boundary->degree),
                              NULL};
    boundary->classical_when_troubled = 1;
    boundary->constraints = constraints_chosen(host);
    const int32_t chords = boundary->rod->add_chords(boundary, (int)host->number(host, "chords"));
    self->tables = host->allocate(host, (size_t)chords * self->points,
                                  (self->modes + self->points) * sizeof(double));
    const rodeo_stencil *cell = NULL;
    for (int32_t patch = 0; patch < chords; patch++) {
        rodeo_site site;
        boundary->rod->chord_site(boundary, patch, &site);
        if (site.cell >= boundary->mesh->owned)
            continue;
        if (!cell || cell->member[0] != site.cell)
            cell = boundary->rod->stencil(boundary, site.cell, 0, NULL, NULL);
        if (!cell || !tabulate(self, &site, cell->basis, tables_of(self, patch)))
            return host->fail(host, RODEO_BAD_INPUT,
                              "the shape cuts too deep into the cell at (%g, %g); make the mesh "
                              "finer there, or lower the degree",
                              site.point[0].x, site.point[0].y);
    }
    return RODEO_OK;
}

/* The gas inside, with only its momentum across the chord changed. To change more is unstable. */
RODEO_INLINE void wall_ghosts(int points, const rodeo_boundary_batch *batch, size_t first,
                              const row *on_arc, const double *gain, double *const ghost[VARS]) {
    double mismatch[P];
    for (int p = 0; p < points; p++)
        mismatch[p] = -2 * (on_arc[p][RODEO_RHO_U] * batch->wall_nx[first + p] +
                            on_arc[p][RODEO_RHO_V] * batch->wall_ny[first + p]);
    for (size_t at = first; at < first + points; at++, gain += points) {
        const double rho = batch->inside[RODEO_RHO][at], nx = batch->nx[at], ny = batch->ny[at];
        const double mx = batch->inside[RODEO_RHO_U][at], my = batch->inside[RODEO_RHO_V][at];
        double change = 0;
        rodeo_multiply(1, points, 1, gain, mismatch, &change);
        ghost[RODEO_RHO][at] = rho;
        ghost[RODEO_RHO_U][at] = mx + change * nx;
        ghost[RODEO_RHO_V][at] = my + change * ny;
        ghost[RODEO_RHO_E][at] =
            batch->inside[RODEO_RHO_E][at] + change * (mx * nx + my * ny + change / 2) / rho;
    }
}

/* The mismatch is the way from the gas on the arc to the condition's ghost state there. */
static void open_ghosts(const rodeo_boundary *boundary, const rodeo_boundary_batch *batch,
                        size_t first, const row *on_arc, const double *gain,
                        double *const ghost[VARS]) {
    const int points = batch->points;
    double state[VARS][P], wanted[VARS][P], change[P];
    const double *inside[VARS], *data[VARS];
    for (int v = 0; v < VARS; v++) {
        for (int p = 0; p < points; p++)
            state[v][p] = on_arc[p][v];
        inside[v] = state[v];
        data[v] = batch->data[v] + first;
    }
    boundary->classical(boundary, batch->boundary, points, inside, data, batch->wall_nx + first,
                        batch->wall_ny + first,
                        (double *const[VARS]){wanted[0], wanted[1], wanted[2], wanted[3]});
    for (int v = 0; v < VARS; v++) {
        for (int p = 0; p < points; p++)
            wanted[v][p] -= state[v][p];
        rodeo_multiply(points, points, 1, gain, wanted[v], change);
        for (int p = 0; p < points; p++)
            ghost[v][first + p] = batch->inside[v][first + p] + change[p];
    }
}

RODEO_INLINE void fill_ghosts(int degree, const struct instance *self,
                              const rodeo_boundary_batch *batch, double *const out[VARS]) {
    const rodeo_boundary *boundary = self->boundary;
    const int points = degree + 1, n = RODEO_MODES(degree);
    const bool moves = RODEO_HAS(batch, rodeo_boundary_batch, at_wall) && batch->at_wall[0];
    row modes[P * N], on_arc[P];
    for (int32_t i = 0; i < batch->faces; i++) {
        if (!moves && (i == 0 || batch->face[i] != batch->face[i - 1]))
            boundary->rod->polynomials(boundary, batch, i, NULL, (double(*)[VARS])modes);
        const double *at_wall = tables_of(self, batch->patch[i]), *gain = at_wall + points * n;
        for (int g = 0; g < batch->times; g++) {
            const size_t first = ((size_t)i * batch->times + g) * points;
            for (int p = 0; p < points; p++) {
                row sum = {0};
                for (int m = 0; !moves && m < n; m++)
                    sum += at_wall[p * n + m] * modes[g * n + m];
                for (int v = 0; moves && v < VARS; v++)
                    sum[v] = batch->at_wall[v][first + p];
                on_arc[p] = sum;
            }
            if (is_wall(self, batch->boundary))
                wall_ghosts(points, batch, first, on_arc, gain, out);
            else
                open_ghosts(boundary, batch, first, on_arc, gain, out);
        }
    }
}

/* A constant degree unrolls the loops. */
RODEO_INLINE void at_degree(const struct instance *self, const rodeo_boundary_batch *batch,
                            double *const *out) {
#pragma GCC unroll 6
    for (int degree = 0; degree <= RODEO_MAX_DEGREE; degree++)
        if (degree == self->boundary->degree)
            fill_ghosts(degree, self, batch, out);
}
RODEO_VARIANTS(at_degree,
               (const struct instance *self, const rodeo_boundary_batch *batch, double *const *out),
               (self, batch, out));

static void ghost(const void *self, const rodeo_boundary_batch *batch, double *const out[VARS]) {
    at_degree_variants[((const struct instance *)self)->host->isa](self, batch, out);
}

static const void *ability(const char *name) {
    static const rodeo_merging_ops merging = {.size = sizeof merging};
    static const rodeo_viscous_ops viscous = {.size = sizeof viscous};
    static const rodeo_moving_ops moving = {.size = sizeof moving};
    if (strcmp(name, RODEO_MOVING_ABILITY) == 0)
        return &moving;
    if (strcmp(name, RODEO_VISCOUS_ABILITY) == 0)
        return &viscous;
    return strcmp(name, RODEO_MERGING_ABILITY) == 0 ? &merging : NULL;
}

static const rodeo_option options[] = {
    {.name = "chords",
     .type = RODEO_INTEGER,
     .fallback = "8",
     .min = 1,
     .max = RODEO_MAX_CHORDS,
     .help = "For each arc; with fewer, sound may grow slowly"},
    {.name = "slack",
     .type = RODEO_NUMBER,
     .fallback = "10",
     .max = INFINITY,
     .help = "How softly the reconstruction meets the condition; 0 is exactly"},
    ROD_CONSTRAINTS_OPTION("[\"mass\"]"),
    {0},
};

static const rodeo_boundary_ops ops = {.size = sizeof ops, .setup = setup, .ghost = ghost};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_BOUNDARY,
    .name = "rod-chord",
    .version = "1.0.0",
    .summary = "Reconstruction for off-site data on chords: stable on embedded boundaries",
    .options = options,
    .create = create,
    .ops = &ops,
    .ability = ability,
};
