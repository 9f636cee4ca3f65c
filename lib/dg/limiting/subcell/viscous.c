/* Viscous stress and heat conduction on subcells, by finite volumes from the states before the
 * step. The plugin need not know: it gets them in the fluxes on the outline, and as a source
 * within.
 *
 * A subcell's slopes come from its own cell alone, so that a halo cell has the same as its owner.
 */
#include "dg/element.h"
#include "dg/limiting/subcell/task.h"

#include <string.h>

/* A subcell whose strips have taken all but this share of its area can hold no source. */
#define LEAST_AREA 1e-3

struct grid {
    int n;
    struct frame frame;
    double x[MAX_SUBCELLS], y[MAX_SUBCELLS];
    double state[VARS][MAX_SUBCELLS];
    double gas[MAX_SUBCELLS][GRADED];
};

/* The upright subcells beyond an inverted one's sides, which are parallel to the cell's edges. */
static void around_inverted(int n, int i, int j, int beyond[3]) {
    beyond[0] = rodeo_subcell(n, i, j + 1, 0);
    beyond[1] = rodeo_subcell(n, i, j, 0);
    beyond[2] = rodeo_subcell(n, i + 1, j, 0);
}

/* As (i, j), of n divisions. */
#define EACH_INVERTED(n)                                                                           \
    for (int j = 0; j < (n)-1; j++)                                                                \
        for (int i = 0; i + j < (n)-1; i++)

/* An inverted subcell takes the slopes of the plane through its three neighbours. An upright one
 * takes the mean of the slopes of the inverted ones beside it. */
static void find_slopes(struct grid *grid) {
    const int n = grid->n;
    int count[MAX_SUBCELLS] = {0};
    EACH_INVERTED(n) {
        int beyond[3];
        around_inverted(n, i, j, beyond);
        double *own = grid->gas[rodeo_subcell(n, i, j, 1)];
        for (int f = 0; f < 3; f++) {
            const double by_xi = n * (grid->gas[beyond[2]][f] - grid->gas[beyond[1]][f]);
            const double by_eta = n * (grid->gas[beyond[0]][f] - grid->gas[beyond[1]][f]);
            for (int d = 0; d < 2; d++)
                own[U_X + 2 * f + d] =
                    by_xi * grid->frame.gradient[0][d] + by_eta * grid->frame.gradient[1][d];
        }
        for (int k = 0; k < 3; k++) {
            count[beyond[k]]++;
            for (int f = U_X; f < GRADED; f++)
                grid->gas[beyond[k]][f] += own[f];
        }
    }
    for (int s = 0; s < n * n; s++)
        for (int f = U_X; count[s] > 1 && f < GRADED; f++)
            grid->gas[s][f] /= count[s];
}

/* The last rung must keep the gas physical. So it goes by the differences across sides alone: the
 * slopes along them may draw heat from gas that is far colder than all round it. */
static bool has_slopes(const struct subcell_limiter *limiter, const struct job *job) {
    return job->view.rung == 1 || job->view.rung < limiter->view.rungs;
}

static void fill_grid(const struct subcell_limiter *limiter, const struct job *job,
                      struct grid *grid) {
    const int32_t cell = job->view.cell;
    grid->n = limiter->divisions;
    grid->frame = cell_frame(limiter->mesh, cell);
    sample_subcells(limiter, cell, grid->x, grid->y, (double *[])BY_VARIABLE(grid->state));
    memset(grid->gas, 0, limiter->subcells * sizeof *grid->gas);
    for (int s = 0; s < limiter->subcells; s++) {
        const double state[VARS] = {grid->state[RHO][s], grid->state[RHO_U][s],
                                    grid->state[RHO_V][s], grid->state[RHO_E][s]};
        GAS_OF_STATE(grid->gas[s], state);
        if (limiter->shared->problem->axisymmetric)
            grid->gas[s][HOOP] = grid->gas[s][GAS_V] / grid->y[s];
    }
    if (has_slopes(limiter, job))
        find_slopes(grid);
}

/* The viscous flux from one subcell to another that lies `apart` from it, and at least `least`
 * beyond the side between them. Their difference corrects the mean of their slopes along the
 * normal. */
static void flux_between(const struct transport *transport, const double own[GRADED],
                         const double other[GRADED], const double apart[2], double least, double nx,
                         double ny, double flux[3]) {
    const double distance = fmax(apart[0] * nx + apart[1] * ny, least);
    double gas[GRADED], tensor[TENSOR];
    for (int f = 0; f < GRADED; f++)
        gas[f] = (own[f] + other[f]) / 2;
    for (int f = 0; f < 3; f++) {
        double *slope = gas + U_X + 2 * f;
        const double missing =
            (other[f] - own[f] - slope[0] * apart[0] - slope[1] * apart[1]) / distance;
        slope[0] += missing * nx;
        slope[1] += missing * ny;
    }
    const double mu = viscosity_at(transport, gas[GAS_E]);
    VISCOUS_TENSOR(tensor, transport, -mu, gas);
    ADD_WORK(tensor, gas[GAS_U], gas[GAS_V]);
    TENSOR_ALONG(flux, tensor, nx, ny);
}

static void exchange(const struct subcell_limiter *limiter, struct job *job,
                     const struct grid *grid, const rodeo_segment *side) {
    const int a = side->subcell, b = side->other;
    double flux[3];
    flux_between(&limiter->transport, grid->gas[a], grid->gas[b],
                 (double[]){grid->x[b] - grid->x[a], grid->y[b] - grid->y[a]}, 2 * job->depth,
                 side->nx, side->ny, flux);
    for (int k = 0; k < 3; k++) {
        job->viscous_rate[a][RHO_U + k] -= side->length * flux[k];
        job->viscous_rate[b][RHO_U + k] += side->length * flux[k];
    }
}

/* A subcell with next to no area hands its rate to the largest. */
static void divide_by_areas(const struct subcell_limiter *limiter, struct job *job) {
    const struct gap *gap = limiter->gap[job->view.cell];
    const double plain = 1.0 / limiter->subcells,
                 area = mesh_cell_area(limiter->mesh, job->view.cell);
    double share[MAX_SUBCELLS];
    int largest = 0;
    for (int s = 0; s < limiter->subcells; s++) {
        share[s] = plain + (gap ? gap->moments[s][0] : 0);
        largest = share[s] > share[largest] ? s : largest;
    }
    for (int s = 0; s < limiter->subcells; s++)
        for (int v = RHO_U; fabs(share[s]) < LEAST_AREA * plain && v < VARS; v++) {
            job->viscous_rate[largest][v] += job->viscous_rate[s][v];
            job->viscous_rate[s][v] = 0;
            share[s] = v == RHO_E ? plain : share[s];
        }
    for (int s = 0; s < limiter->subcells; s++)
        for (int v = RHO_U; v < VARS; v++)
            job->viscous_rate[s][v] /= share[s] * area;
}

static void diffuse_within(const struct subcell_limiter *limiter, struct job *job,
                           const struct grid *grid) {
    const rodeo_mesh *mesh = limiter->mesh;
    const struct gap *gap = limiter->gap[job->view.cell];
    memset(job->viscous_rate, 0, limiter->subcells * sizeof *job->viscous_rate);
    for (int k = 0; k < 3; k++) {
        const double *a = edge_start(mesh, job->view.cell, k),
                     *b = edge_end(mesh, job->view.cell, k);
        const double length = edge_length(mesh, job->view.cell, k);
        rodeo_segment side = {
            .nx = (b[1] - a[1]) / length, .ny = (a[0] - b[0]) / length, .length = length / grid->n};
        EACH_INVERTED(grid->n) {
            int beyond[3];
            around_inverted(grid->n, i, j, beyond);
            side.subcell = beyond[k];
            side.other = rodeo_subcell(grid->n, i, j, 1);
            exchange(limiter, job, grid, &side);
        }
    }
    for (int i = gap ? gap->view.outer : 0; gap && i < gap->view.segments; i++)
        exchange(limiter, job, grid, &gap->segment[i]);
    divide_by_areas(limiter, job);
}

static void add_spread(const struct subcell_limiter *limiter, struct job *job,
                       const struct grid *grid) {
    for (int s = 0; s < limiter->subcells; s++) {
        const double *gas = grid->gas[s], mu = viscosity_at(&limiter->transport, gas[GAS_E]);
        double tensor[TENSOR], rate[3];
        VISCOUS_TENSOR(tensor, &limiter->transport, mu, gas);
        ADD_WORK(tensor, gas[GAS_U], gas[GAS_V]);
        TENSOR_SPREAD(rate, tensor);
        for (int k = 0; k < 3; k++)
            job->viscous_rate[s][RHO_U + k] += rate[k] / grid->y[s];
    }
}

void viscous_begin(const struct subcell_limiter *limiter, struct job *job) {
    struct grid grid;
    fill_grid(limiter, job, &grid);
    for (int i = 0; i < job->segments; i++) {
        struct outer_subcell *outer = &job->outer[i];
        const rodeo_segment side = outline_segment(limiter, job->view.cell, i);
        memcpy(outer->gas, grid.gas[side.subcell], sizeof outer->gas);
        outer->offset[0] = grid.x[side.subcell] - side.x;
        outer->offset[1] = grid.y[side.subcell] - side.y;
    }
    job->depth = scheme_subcell_depth(limiter->scheme, job->view.cell);
    if (job->whole)
        diffuse_within(limiter, job, &grid);
    if (job->whole && limiter->shared->problem->axisymmetric)
        add_spread(limiter, job, &grid);
}

void viscous_flux_between(const struct subcell_limiter *limiter, const struct flux_request *request,
                          int part, double nx, double ny, double flux[VARS]) {
    struct job *const *job = request->job;
    const struct outer_subcell *own = &job[0]->outer[request->segment[0] + part];
    const struct outer_subcell *other = &job[1]->outer[request->segment[1] - part];
    double viscous[3], gas[2][GRADED] = {{0}};
    const int known = has_slopes(limiter, job[0]) && has_slopes(limiter, job[1]) ? GRADED : U_X;
    memcpy(gas[0], own->gas, known * sizeof(double));
    memcpy(gas[1], other->gas, known * sizeof(double));
    flux_between(&limiter->transport, gas[0], gas[1],
                 (double[]){other->offset[0] - own->offset[0], other->offset[1] - own->offset[1]},
                 job[0]->depth + job[1]->depth, nx, ny, viscous);
    for (int k = 0; k < 3; k++)
        flux[RHO_U + k] += viscous[k];
}

/* The slope towards the wall is left out: the penalty on the mismatch there takes its place. */
void viscous_flux_at_wall(const struct subcell_limiter *limiter, const struct job *job, int segment,
                          const rodeo_boundary_batch *batch, size_t i, double flux[VARS]) {
    const struct outer_subcell *outer = &job->outer[segment];
    const rodeo_wall_point wall = {batch->wall_x[i], batch->wall_y[i], batch->wall_nx[i],
                                   batch->wall_ny[i], 0};
    const double center[2] = {batch->x[i] + outer->offset[0], batch->y[i] + outer->offset[1]};
    double gas[GRADED], friction[FRICTION];
    memcpy(gas, outer->gas, sizeof gas);
    for (double *slope = gas + U_X; slope < gas + GRADED; slope += 2) {
        const double across = slope[0] * wall.nx + slope[1] * wall.ny;
        slope[0] -= across * wall.nx;
        slope[1] -= across * wall.ny;
    }
    const vec velocity = batch->frame_u ? (vec){batch->frame_u[i], batch->frame_v[i]} : (vec){0, 0};
    const double seen[VARS] = {batch->inside[RHO][i], batch->inside[RHO_U][i],
                               batch->inside[RHO_V][i], batch->inside[RHO_E][i]};
    scheme_friction_at(limiter->scheme, batch->boundary, &wall, velocity, batch->t[i], seen, gas,
                       scheme_wall_penalty(limiter->scheme, job->view.cell, center, &wall),
                       friction);
    /* A face at a slant to the true wall is longer than the wall that it stands for. */
    const double share = fmax(batch->nx[i] * wall.nx + batch->ny[i] * wall.ny, 0);
    flux[RHO_U] -= share * friction[FORCE_X];
    flux[RHO_V] -= share * friction[FORCE_Y];
    flux[RHO_E] -= share * friction[ENERGY_IN];
}
