/* The MUSCL-Hancock reconstruction, in density, velocity and pressure: least-squares slopes from a
 * subcell's three neighbours, Barth and Jespersen's limiter, and a Taylor step in time. */
#include "mood.h"

#include <float.h>

/* A subcell begins to count as in a shock at half this relative jump of pressure to a neighbour,
 * and is wholly in one at it. The carbuncle and standing-shock tests show what it guards. */
#define SHOCK_JUMP 0.25
/* The most that the density falls to a side, as a share. Were it to fall all the way to a much
 * lighter neighbour's, that would get the heat of a shear layer but none of its mass. */
#define DENSITY_FALL 0.5

struct stencil {
    /* Primitive states by slot, and from SLOTS on, those beyond the outline. */
    ALIGNED double w[4][SLOTS + WHOLE_VECTORS(3 * RODEO_MAX_DIVISIONS)];
    ALIGNED double rise[3][4][SLOTS];          /* to the neighbour beyond each side */
    ALIGNED double dx[3][SLOTS], dy[3][SLOTS]; /* to its centre; 0 if there is none */
    double reach[3][2];                        /* from an upright subcell's centre to its sides */
    double skew[3]; /* the part of that along the side, in halves of its length */
};

/* From the centre of a cell's subcell on an edge to the middle of its side there. */
static void edge_reach(const struct mood *mood, int32_t cell, int edge, double reach[2]) {
    const int32_t *corner = mood->mesh->corner[cell];
    const double *a = mood->mesh->node[corner[edge]], *b = mood->mesh->node[corner[(edge + 1) % 3]];
    const double *apex = mood->mesh->node[corner[(edge + 2) % 3]];
    for (int d = 0; d < 2; d++)
        reach[d] = ((a[d] - apex[d]) + (b[d] - apex[d])) / (6 * mood->divisions);
}

/* The middles of the other two sides are half of side k apart, along it. */
RODEO_INLINE double skew_of(const double reach[3][2], int k) {
    const double x = reach[(k + 1) % 3][0] - reach[(k + 2) % 3][0];
    const double y = reach[(k + 1) % 3][1] - reach[(k + 2) % 3][1];
    return (reach[k][0] * x + reach[k][1] * y) / (x * x + y * y);
}

/* A cell's previous states along an edge, backwards, as the cell beyond counts them. */
RODEO_INLINE void edge_states(const struct mood *mood, int32_t cell, int edge, double (*u)[4]) {
    const int n = mood->divisions;
    const double(*held)[4] = mood->subcell_host->previous(mood->subcell_host, cell);
    const double *mean = transfer_of(mood, cell)->mean;
    double modes[RODEO_MAX_MODES][4];
    if (!held)
        mood->limiter->previous(mood->limiter, cell, modes);
    for (int part = 0; part < n; part++) {
        const int s = mood->edge_slot[edge][n - 1 - part];
        const double *base = held ? held[mood->subcell_at[s]] : modes[0];
        double sum[4] = {base[0], base[1], base[2], base[3]};
        for (int m = 1; !held && m < mood->modes; m++) {
#pragma omp simd
            for (int v = 0; v < 4; v++)
                sum[v] += mean[m * mood->slots + s] * modes[m][v];
        }
#pragma omp simd
        for (int v = 0; v < 4; v++)
            u[part][v] = sum[v];
    }
}

/* Where nothing usable lies beyond, the subcell is its own neighbour, at no distance. */
RODEO_INLINE void look_beyond(const struct mood *mood, int32_t cell, int edge, struct stencil *st) {
    const int32_t beyond = mood->mesh->neighbour[cell][edge];
    double u[RODEO_MAX_DIVISIONS][4], reach[2] = {0};
    if (beyond >= 0) {
        edge_states(mood, beyond / 3, beyond % 3, u);
        edge_reach(mood, beyond / 3, beyond % 3, reach);
    }
    for (int part = 0; part < mood->divisions; part++) {
        const int s = mood->edge_slot[edge][part], ghost = mood->beyond[edge][s];
        double w[4] = {0};
        if (beyond >= 0) {
            const double volume = 1 / u[part][0];
            w[0] = u[part][0];
            w[1] = volume * u[part][1];
            w[2] = volume * u[part][2];
            w[3] = RODEO_PRESSURE(mood->gamma,
                                  u[part][3] - 0.5 * (w[1] * u[part][1] + w[2] * u[part][2]));
        }
        const bool usable = w[0] > 0 && w[3] > 0;
#pragma GCC unroll 4
        for (int v = 0; v < 4; v++)
            st->w[v][ghost] = usable ? w[v] : st->w[v][s];
        st->dx[edge][s] = usable ? st->reach[edge][0] - reach[0] : 0;
        st->dy[edge][s] = usable ? st->reach[edge][1] - reach[1] : 0;
    }
}

RODEO_INLINE void fill_stencil(const struct mood *mood, int32_t cell, const double (*u)[SLOTS],
                               int slots, struct stencil *st) {
    const double factor = RODEO_PRESSURE(mood->gamma, 1);
    const int all = WHOLE_VECTORS(mood->slots);
#pragma omp simd
    for (int s = 0; s < all; s++) {
        const double volume = 1 / u[0][s], vx = volume * u[1][s], vy = volume * u[2][s];
        st->w[0][s] = u[0][s];
        st->w[1][s] = vx;
        st->w[2][s] = vy;
        st->w[3][s] = factor * (u[3][s] - 0.5 * (vx * u[1][s] + vy * u[2][s]));
    }
    for (int k = 0; k < 3; k++) {
        edge_reach(mood, cell, k, st->reach[k]);
        const double x = 2 * st->reach[k][0], y = 2 * st->reach[k][1];
#pragma omp simd
        for (int s = 0; s < slots; s++) {
            st->dx[k][s] = mood->sign[s] * x;
            st->dy[k][s] = mood->sign[s] * y;
        }
        look_beyond(mood, cell, k, st);
#pragma omp simd
        for (int s = 0; s < slots; s++) {
            const int other = mood->beyond[k][s];
#pragma GCC unroll 4
            for (int v = 0; v < 4; v++)
                st->rise[k][v][s] = st->w[v][other] - st->w[v][s];
        }
    }
    for (int k = 0; k < 3; k++)
        st->skew[k] = skew_of(st->reach, k);
    for (int s = 0; mood->wall[cell] && s < slots; s++)
        for (int k = 0; mood->wall[cell]->flat[s] && k < 3; k++)
            st->dx[k][s] = st->dy[k][s] = 0;
}

/* The gradient is the sum over sides of (x, y) times the rise. */
struct weights {
    double x[3], y[3];
};

RODEO_INLINE struct weights least_squares(const struct stencil *st, int s) {
    double xx = 0, xy = 0, yy = 0;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        xx += st->dx[k][s] * st->dx[k][s];
        xy += st->dx[k][s] * st->dy[k][s];
        yy += st->dy[k][s] * st->dy[k][s];
    }
    const double determinant = xx * yy - xy * xy;
    const double scale = determinant > 1e-12 * (xx + yy) * (xx + yy) ? 1 / determinant : 0;
    struct weights weights;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        weights.x[k] = scale * (yy * st->dx[k][s] - xy * st->dy[k][s]);
        weights.y[k] = scale * (xx * st->dy[k][s] - xy * st->dx[k][s]);
    }
    return weights;
}

/* How far a subcell is in a shock, from 0 to 1. */
struct shock {
    double any, standing;
};

RODEO_INLINE double share_of_shock(double jump, double p) {
    return clamp(2 * jump / (SHOCK_JUMP * p) - 1, 0, 1);
}

/* Only a compression counts. It is standing if it is slower than the sound behind it, which a
 * front that runs into gas at rest never is. */
RODEO_INLINE struct shock shock_at(const struct stencil *st, double gamma, int s) {
    const double r = st->w[0][s], u = st->w[1][s], v = st->w[2][s], p = st->w[3][s];
    double jump = 0, slow_jump = 0, spread = 0;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        const double dr = st->rise[k][0][s], du = st->rise[k][1][s], dv = st->rise[k][2][s];
        /* A front's speed is the jump of momentum, along that of velocity, over that of density. */
        const double square = du * du + dv * dv, along = (r + dr) * square + dr * (u * du + v * dv);
        const double dp = st->rise[k][3][s], unit = gamma * dr * dr * square;
        const bool slow = (dp > 0 ? r + dr : r) * along * along < (p + larger(dp, 0)) * unit;
        jump = larger(jump, fabs(dp));
        slow_jump = larger(slow_jump, slow ? fabs(dp) : 0);
        spread += du * st->dx[k][s] + dv * st->dy[k][s];
    }
    const double compressed = spread < 0 ? 1 : 0;
    return (struct shock){share_of_shock(compressed * jump, p),
                          share_of_shock(compressed * slow_jump, p)};
}

/* A limited gradient, and the changes at the sides. */
struct slope {
    double x, y, side[3];
};

/* The sides stay in the neighbours' range. The density's also do once the flow has carried them for
 * `lead`, or the dense side of a contact would drain the light one. In a standing shock the slope
 * fades, since it would lock the front to the subcells' sides, and its steps would shed vortices.
 *
 * But a shock keeps its slope along each side. Two subcells' centres seldom face each other, so
 * without it a side at right angles to the front would see a part of the front's jump. The flux
 * would then drive gas along the front, and where a wall stops that stream, a vortex would grow. */
RODEO_INLINE struct slope limited_slope(const struct stencil *st, const struct weights *weights,
                                        struct shock shock, double sign, double lead, int v,
                                        int s) {
    const double a = st->rise[0][v][s], b = st->rise[1][v][s], c = st->rise[2][v][s];
    const double x = weights->x[0] * a + weights->x[1] * b + weights->x[2] * c;
    const double y = weights->y[0] * a + weights->y[1] * b + weights->y[2] * c;
    const double first = sign * (x * st->reach[0][0] + y * st->reach[0][1]);
    const double second = sign * (x * st->reach[1][0] + y * st->reach[1][1]);
    const double third = -first - second;
    const double carried = v == 0 ? -lead * (x * st->w[1][s] + y * st->w[2][s]) : 0;
    const double most_fall = v == 0 ? DENSITY_FALL * st->w[0][s] : INFINITY;
    const double up = larger(larger(first, second), larger(third, DBL_MIN)) + larger(carried, 0);
    const double down =
        -smaller(smaller(first, second), smaller(third, -DBL_MIN)) - smaller(carried, 0);
    const double above = larger(larger(a, b), larger(c, 0));
    const double below = smaller(-smaller(smaller(a, b), smaller(c, 0)), most_fall);
    const bool tighter_above = above * down < below * up;
    const double room = tighter_above ? above : below, need = tighter_above ? up : down;
    const double share = (1 - shock.standing) * smaller(room, need) / need;
    const double whole[3] = {first, second, third}, restored = shock.any * (1 - share);
    /* Held to the lesser room, the gas ahead of a shock stays flat, and so undisturbed. */
    const double even_room = smaller(above, below);
    struct slope slope = {share * x, share * y, {0}};
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        const double along = st->skew[k] * (whole[(k + 1) % 3] - whole[(k + 2) % 3]);
        const double change = share * whole[k] + restored * clamp(along, -even_room, even_room);
        slope.side[k] = clamp(change, -below, above);
    }
    return slope;
}

RODEO_INLINE void sides_at(const struct stencil *st, double sign, double gamma, double lead, int s,
                           double (*side)[4][SLOTS], double *in_shock) {
    const struct weights weights = least_squares(st, s);
    const struct shock shock = shock_at(st, gamma, s);
    const struct slope dr = limited_slope(st, &weights, shock, sign, lead, 0, s);
    const struct slope du = limited_slope(st, &weights, shock, sign, lead, 1, s);
    const struct slope dv = limited_slope(st, &weights, shock, sign, lead, 2, s);
    const struct slope dp = limited_slope(st, &weights, shock, sign, lead, 3, s);
    const double r = st->w[0][s], u = st->w[1][s], v = st->w[2][s], p = st->w[3][s];
    const double spread = du.x + dv.y, volume = 1 / r;
    const double r_t = -lead * (u * dr.x + v * dr.y + r * spread);
    const double u_t = -lead * (u * du.x + v * du.y + volume * dp.x);
    const double v_t = -lead * (u * dv.x + v * dv.y + volume * dp.y);
    const double p_t = -lead * (u * dp.x + v * dp.y + gamma * p * spread);
    /* A subcell stays flat if any of its sides would not be physical. */
    const double least_r = r + r_t + smaller(smaller(dr.side[0], dr.side[1]), dr.side[2]);
    const double least_p = p + p_t + smaller(smaller(dp.side[0], dp.side[1]), dp.side[2]);
    const double keep = smaller(least_r, least_p) > 0 ? 1 : 0;
    const double heat = RODEO_INTERNAL_ENERGY(gamma, 1);
    in_shock[s] = shock.any;
#pragma GCC unroll 3
    for (int k = 0; k < 3; k++) {
        const double rho = r + keep * (r_t + dr.side[k]);
        const double vx = u + keep * (u_t + du.side[k]), vy = v + keep * (v_t + dv.side[k]);
        side[k][0][s] = rho;
        side[k][1][s] = rho * vx;
        side[k][2][s] = rho * vy;
        side[k][3][s] = heat * (p + keep * (p_t + dp.side[k])) + 0.5 * rho * (vx * vx + vy * vy);
    }
}

RODEO_INLINE void hancock(const struct mood *mood, int32_t cell, const double (*u)[SLOTS],
                          double lead, int slots, double (*side)[4][SLOTS], double *shock) {
    struct stencil stencil;
    const double gamma = mood->gamma;
    slots = WHOLE_VECTORS(slots);
    fill_stencil(mood, cell, u, slots, &stencil);
#pragma omp simd
    for (int s = 0; s < slots; s++)
        sides_at(&stencil, mood->sign[s], gamma, lead, s, side, shock);
}
RODEO_VARIANTS(hancock,
               (const struct mood *mood, int32_t cell, const double (*u)[SLOTS], double lead,
                int slots, double (*side)[4][SLOTS], double *shock),
               (mood, cell, u, lead, slots, side, shock));

void reconstruct(const struct mood *mood, int32_t cell, const double (*u)[SLOTS], double lead,
                 int slots, double (*side)[4][SLOTS], double *shock) {
    hancock_variants[mood->host->isa](mood, cell, u, lead, slots, side, shock);
}
