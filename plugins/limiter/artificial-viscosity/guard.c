/* The positivity-preserving scaling limiter of Zhang and Shu (2010, J. Comput. Phys. 229): a
 * polynomial that falls too low is drawn towards its mean. */
#include "guard.h"

#include <rodeo/gas.h>
#include <rodeo/simd.h>
#include <stdbool.h>

/* The least share of their means that density and pressure keep. The next step's predictor moves on
 * from there and must stay physical too (test_strong_waves_stay_physical). */
#define FLOOR 0.2
/* A state's reflection in the mean, at this share of its distance, must keep the floor too. That
 * caps it at 2.6 times the mean. Beside a higher peak the polynomial can dive between the points
 * that are sampled, and its waves outrun the time step (the same test). */
#define REFLECTION 0.5

static void samples_create(const struct guard *guard, struct samples *samples, int count) {
    samples->count = count;
    samples->modes =
        guard->host->allocate(guard->host, (size_t)count * guard->modes, sizeof(double));
}

static void samples_put(const struct guard *guard, struct samples *samples, int point,
                        const double *value) {
    double square = 0;
    for (int i = 0; i < guard->modes; i++) {
        samples->modes[i * samples->count + point] = value[i];
        square += i ? value[i] * value[i] : 0;
    }
    samples->reach = fmax(samples->reach, sqrt(square));
}

/* A lattice with this many steps along an edge or an arc. */
static int steps_for(int degree) { return 2 * degree + 1; }

static void sample_triangle(struct guard *guard, const rodeo_limiter *limiter) {
    const int n = steps_for(limiter->degree);
    samples_create(guard, &guard->inside, (n + 1) * (n + 2) / 2);
    for (int i = 0, point = 0; i <= n; i++)
        for (int j = 0; i + j <= n; j++) {
            double value[RODEO_MAX_MODES];
            limiter->basis->reference_modes(limiter->degree, (double)i / n, (double)j / n, value);
            samples_put(guard, &guard->inside, point++, value);
        }
}

/* Point k of a face: along each of its arcs, and then along the two sides that join them to it. */
static void point_of_face(const rodeo_mesh *mesh, const rodeo_face *face, int n, int k,
                          double at[2]) {
    const int arc = k / (n + 1), end = arc - face->arcs;
    const double along = (double)(k % (n + 1)) / n, inward = end < 0 ? 0 : along;
    rodeo_wall_point wall;
    if (end < 0)
        mesh->arc_point(mesh, face->first_arc + arc, along, &wall);
    else
        mesh->arc_point(mesh, face->first_arc + end * (face->arcs - 1), end, &wall);
    const double *node = mesh->node[mesh->corner[face->cell][(face->edge + (end > 0)) % 3]];
    at[0] = wall.x + inward * (node[0] - wall.x);
    at[1] = wall.y + inward * (node[1] - wall.y);
}

/* Puts the points of a cell's arcs, or of the sides of its gaps, into `samples` from `first` on, if
 * that is there. Returns where they end. */
static int sample_gaps(const struct guard *guard, int32_t cell, bool sides, int first,
                       struct samples *samples) {
    const rodeo_limiter *limiter = guard->limiter;
    const rodeo_mesh *mesh = limiter->mesh;
    const int n = steps_for(limiter->degree);
    for (int edge = 0; edge < 3; edge++) {
        const int32_t across = mesh->neighbour[cell][edge];
        const rodeo_face *face = across < 0 ? &mesh->face[-1 - across] : NULL;
        if (!face || !mesh->boundary[face->boundary].shaped || face->arcs == 0)
            continue;
        const int from = sides * face->arcs * (n + 1), count = (sides ? 2 : face->arcs) * (n + 1);
        for (int k = 0; samples && k < count; k++) {
            double value[RODEO_MAX_MODES], at[2];
            point_of_face(mesh, face, n, from + k, at);
            limiter->basis->modes(mesh, cell, limiter->degree, at[0], at[1], value, NULL, NULL);
            samples_put(guard, samples, first + k, value);
        }
        first += count;
    }
    return first;
}

const struct samples *guard_wall(const struct guard *guard, int32_t cell) {
    struct samples *wall = cell < 0 ? NULL : guard->wall[cell];
    if (!wall)
        return NULL;
    const int64_t placing = guard->limiter->placing(guard->limiter);
    if (wall->placing != placing) {
        *wall = (struct samples){wall->count, .modes = wall->modes, .placing = placing};
        wall->on_wall = sample_gaps(guard, cell, false, 0, wall);
        sample_gaps(guard, cell, true, wall->on_wall, wall);
    }
    return wall;
}

void guard_create(struct guard *guard, const rodeo_host *host, const rodeo_limiter *limiter) {
    guard->host = host;
    guard->limiter = limiter;
    guard->modes = RODEO_MODES(limiter->degree);
    sample_triangle(guard, limiter);
    guard->wall = host->allocate(host, limiter->mesh->owned, sizeof(struct samples *));
    for (int32_t cell = 0; cell < limiter->mesh->owned; cell++) {
        const int on_wall = sample_gaps(guard, cell, false, 0, NULL);
        if (on_wall == 0)
            continue;
        struct samples *wall = guard->wall[cell] = host->allocate(host, 1, sizeof *wall);
        samples_create(guard, wall, sample_gaps(guard, cell, true, on_wall, NULL));
        wall->placing = -1;
    }
}

/* Clears most cells by a bound from the norms of their modes. Seen from the mean flow, the bound is
 * as tight at any Mach number. */
RODEO_INLINE void find_safe(const struct guard *guard, const rodeo_limiter_batch *batch,
                            const double *reach, double *margin) {
    const double(*first)[RODEO_LANES] = batch->modes[0], (*mean)[RODEO_LANES] = batch->mean;
    double u[RODEO_LANES], v[RODEO_LANES];
    double density[RODEO_LANES] = {0}, momentum[RODEO_LANES] = {0}, energy[RODEO_LANES] = {0};
#pragma omp simd
    for (int l = 0; l < RODEO_LANES; l++) {
        u[l] = first[1][l] / first[0][l];
        v[l] = first[2][l] / first[0][l];
    }
    for (int i = 1; i < guard->modes; i++) {
        const double(*mode)[RODEO_LANES] = batch->modes[i];
#pragma omp simd
        for (int l = 0; l < RODEO_LANES; l++) {
            const double x = mode[1][l] - u[l] * mode[0][l], y = mode[2][l] - v[l] * mode[0][l];
            const double e = mode[3][l] - 0.5 * (u[l] * (mode[1][l] + x) + v[l] * (mode[2][l] + y));
            density[l] += mode[0][l] * mode[0][l];
            momentum[l] += x * x + y * y;
            energy[l] += e * e;
        }
    }
#pragma omp simd
    for (int l = 0; l < RODEO_LANES; l++) {
        const double rho = first[0][l] - reach[l] * sqrt(density[l]);
        const double internal = first[3][l] - 0.5 * (u[l] * first[1][l] + v[l] * first[2][l]) -
                                reach[l] * (sqrt(energy[l]) + 0.5 * reach[l] * momentum[l] / rho);
        const double of_mean =
            mean[3][l] - 0.5 * (mean[1][l] * mean[1][l] + mean[2][l] * mean[2][l]) / mean[0][l];
        margin[l] = rho > FLOOR * mean[0][l] ? internal - FLOOR * of_mean : -1;
    }
}

RODEO_VARIANTS(find_safe,
               (const struct guard *guard, const rodeo_limiter_batch *batch, const double *reach,
                double *margin),
               (guard, batch, reach, margin));

/* The share of the way from the mean to a state over which both stay above their floors. The
 * pressure is concave, so its chord is a safe guide. */
static double safe_share(double gamma, const double mean[RODEO_VARS],
                         const double state[RODEO_VARS]) {
    const double fall = mean[0] - state[0], room = (1 - FLOOR) * mean[0];
    const double share = fall <= room ? 1 : room / fall;
    double drawn[RODEO_VARS];
    for (int v = 0; v < RODEO_VARS; v++)
        drawn[v] = mean[v] + share * (state[v] - mean[v]);
    const double p = rodeo_pressure(gamma, mean), drop = p - rodeo_pressure(gamma, drawn);
    return drop <= (1 - FLOOR) * p ? share : share * (1 - FLOOR) * p / drop;
}

static double least_share(const struct guard *guard, const struct samples *samples,
                          const double (*modes)[RODEO_VARS], const double mean[RODEO_VARS]) {
    double least = 1;
    for (int p = 0; samples && p < samples->count; p++) {
        double state[RODEO_VARS] = {0};
        for (int i = 0; i < guard->modes; i++)
            for (int v = 0; v < RODEO_VARS; v++)
                state[v] += samples->modes[i * samples->count + p] * modes[i][v];
        for (int side = 0; side < 2; side++) {
            const double share = safe_share(guard->host->gamma, mean, state);
            if (!(share >= least))
                least = share > 0 ? share : 0;
            for (int v = 0; v < RODEO_VARS; v++)
                state[v] = mean[v] - REFLECTION * (state[v] - mean[v]);
        }
    }
    return least;
}

static bool scale_to_mean(const struct guard *guard, const rodeo_limiter_batch *batch, int lane) {
    double modes[RODEO_MAX_MODES][RODEO_VARS], mean[RODEO_VARS];
    for (int v = 0; v < RODEO_VARS; v++) {
        mean[v] = batch->mean[v][lane];
        for (int i = 0; i < guard->modes; i++)
            modes[i][v] = batch->modes[i][v][lane];
    }
    const double share =
        fmin(least_share(guard, &guard->inside, modes, mean),
             least_share(guard, guard_wall(guard, batch->cell[lane]), modes, mean));
    if (share == 1)
        return false;
    for (int v = 0; v < RODEO_VARS; v++)
        for (int i = 0; i < guard->modes; i++) {
            const double flat = i ? 0 : mean[v];
            batch->modes[i][v][lane] = share > 0 ? flat + share * (modes[i][v] - flat) : flat;
        }
    return true;
}

void guard_limit(const struct guard *guard, const rodeo_limiter_batch *batch) {
    double reach[RODEO_LANES], margin[RODEO_LANES];
    for (int lane = 0; lane < RODEO_LANES; lane++) {
        const struct samples *wall = guard_wall(guard, batch->cell[lane]);
        reach[lane] = wall && wall->reach > guard->inside.reach ? wall->reach : guard->inside.reach;
    }
    find_safe_variants[guard->host->isa](guard, batch, reach, margin);
    for (int lane = 0; lane < RODEO_LANES; lane++)
        if (batch->cell[lane] >= 0 && !(margin[lane] > 0))
            batch->troubled[lane] = scale_to_mean(guard, batch, lane);
}
