/* The MUSCL-Hancock reconstruction (van Leer, 1984, SIAM J. Sci. Stat. Comput. 5), in density,
 * velocity and pressure: least-squares slopes from a subcell's three neighbours, the limiter of
 * Barth and Jespersen (1989, AIAA paper 89-0366), and a Taylor step in time.
 *
 * The lanes are cells. An inverted subcell is an upright one turned half round, so it uses the same
 * geometry, in which its gradients come out reversed. */
#ifndef MOOD_MUSCL_H
#define MOOD_MUSCL_H

#include "lanes.h"

/* A subcell begins to count as in a shock at half this relative jump of pressure to a neighbour,
 * and is wholly in one at it. The carbuncle and standing-shock tests show what it guards. */
#define SHOCK_JUMP 0.25
/* The most that the density falls to a side, as a share. Were it to fall all the way to a much
 * lighter neighbour's, that would get the heat of a shear layer but none of its mass. */
#define DENSITY_FALL 0.5
/* A contact has at least this relative range of density among a subcell's neighbours, and sound
 * explains at most this share of it. */
#define CONTACT_JUMP 0.02
#define CONTACT_SOUND 0.25
/* It is also this much steeper than its cell as a whole, or a smooth slope would turn to stairs. */
#define CONTACT_SHARPNESS 1.35
#define CONTACT_MACH 0.7 /* from which it is steepened in full */

struct stencil {
    lanes dx[3], dy[3]; /* to the centre beyond each side; 0 if there is none */
    lanes x[3], y[3];   /* the gradient is the sum over sides of these times the rise */
};

struct geometry {
    lanes reach[3][2];         /* from a subcell's centre to the middles of its sides */
    lanes skew[3];             /* the part of that along the side, in halves of its length */
    struct stencil stencil[8]; /* by a subcell's `rim` */
};

RODEO_INLINE void least_squares(struct stencil *st) {
    lanes xx = {0}, xy = {0}, yy = {0};
    EACH (k, 3) {
        xx += st->dx[k] * st->dx[k];
        xy += st->dx[k] * st->dy[k];
        yy += st->dy[k] * st->dy[k];
    }
    const lanes determinant = xx * yy - xy * xy;
    const lanes scale =
        pick(is_less(1e-12 * (xx + yy) * (xx + yy), determinant), 1 / determinant, splat(0));
    EACH (k, 3) {
        st->x[k] = scale * (yy * st->dx[k] - xy * st->dy[k]);
        st->y[k] = scale * (xx * st->dy[k] - xy * st->dx[k]);
    }
}

/* From `reach`, and the way from a subcell's centre to that beyond each edge of the cell. */
static void complete_geometry(struct geometry *g, const lanes across[3][2]) {
    EACH (k, 3) {
        /* The middles of the other two sides are half of side k apart, along it. */
        const lanes x = g->reach[(k + 1) % 3][0] - g->reach[(k + 2) % 3][0];
        const lanes y = g->reach[(k + 1) % 3][1] - g->reach[(k + 2) % 3][1];
        g->skew[k] = (g->reach[k][0] * x + g->reach[k][1] * y) / (x * x + y * y);
    }
    for (int rim = 0; rim < 8; rim++) {
        EACH (k, 3) {
            g->stencil[rim].dx[k] = rim >> k & 1 ? across[k][0] : 2 * g->reach[k][0];
            g->stencil[rim].dy[k] = rim >> k & 1 ? across[k][1] : 2 * g->reach[k][1];
        }
        least_squares(&g->stencil[rim]);
    }
}

/* One subcell and its surroundings. */
struct surroundings {
    const struct geometry *geometry;
    const struct stencil *stencil;
    double sign; /* -1 if it is inverted */
    lanes lead;  /* times the sign */
    const lanes *own, *beyond[3];
    lanes even_range; /* the density's relative range here, were that alike all over the cell */
};

/* How far a subcell is in a shock, from 0 to 1. */
struct shock {
    lanes any, standing;
};

/* Only a compression counts. It is standing if it is slower than the sound behind it, which a
 * front that runs into gas at rest never is. */
RODEO_INLINE struct shock shock_at(const struct surroundings *at, double gamma) {
    const lanes r = at->own[0], u = at->own[1], v = at->own[2], p = at->own[3], zero = {0};
    lanes jump = zero, slow_jump = zero, spread = zero;
    EACH (k, 3) {
        jump = greater(jump, size_of(at->beyond[k][3] - p));
        spread += (at->beyond[k][1] - u) * at->stencil->dx[k];
        spread += (at->beyond[k][2] - v) * at->stencil->dy[k];
    }
    const mask shocked = is_less(at->sign * spread, zero) & is_less(SHOCK_JUMP / 2 * p, jump);
    if (!bits(shocked))
        return (struct shock){zero, zero};
    const lanes scale = 2 / SHOCK_JUMP / p;
    EACH (k, 3) {
        const lanes *there = at->beyond[k];
        const lanes dr = there[0] - r, du = there[1] - u, dv = there[2] - v;
        /* A front's speed is the jump of momentum, along that of velocity, over that of density. */
        const lanes square = du * du + dv * dv, along = there[0] * square + dr * (u * du + v * dv);
        const mask slow = is_less(pick(is_less(p, there[3]), there[0], r) * along * along,
                                  greater(there[3], p) * (gamma * dr * dr * square));
        slow_jump = greater(slow_jump, pick(slow, size_of(there[3] - p), zero));
    }
    return (struct shock){pick(shocked, between(scale * jump - 1, zero, splat(1)), zero),
                          pick(shocked, between(scale * slow_jump - 1, zero, splat(1)), zero)};
}

/* A variable's gradient, its changes at the sides, and how far it may go up and down there. */
struct slope {
    lanes x, y, side[3];
    lanes above, below, share; /* the share of the gradient that keeps it so */
};

/* The sides stay in the neighbours' range. The density's also do once the flow has carried them for
 * `lead`, or the dense side of a contact would drain the light one. */
RODEO_INLINE struct slope whole_slope(const struct surroundings *at, int v) {
    const struct stencil *st = at->stencil;
    const lanes(*reach)[2] = at->geometry->reach, zero = {0};
    lanes rise[3];
    EACH (k, 3)
        rise[k] = at->beyond[k][v] - at->own[v];
    struct slope d = {.x = st->x[0] * rise[0] + st->x[1] * rise[1] + st->x[2] * rise[2],
                      .y = st->y[0] * rise[0] + st->y[1] * rise[1] + st->y[2] * rise[2],
                      .above = greater(greatest_of(rise), zero),
                      .below = lesser(least_of(rise), zero)};
    EACH (k, 2)
        d.side[k] = d.x * reach[k][0] + d.y * reach[k][1];
    d.side[2] = -d.side[0] - d.side[1];
    lanes up = greatest_of(d.side), down = least_of(d.side);
    if (v == 0) {
        const lanes taken = at->lead * (d.x * at->own[1] + d.y * at->own[2]);
        up -= lesser(taken, zero);
        down -= greater(taken, zero);
        d.below = greater(d.below, -DENSITY_FALL * at->own[0]);
    }
    const mask tighter_above = is_less(d.below * up, d.above * down);
    d.share = pick(tighter_above, d.above, d.below) / pick(tighter_above, up, down);
    return d;
}

/* A shock sharpens itself, but a contact only spreads. So there the density's slope may be steeper
 * than the fit, as far as the limiter allows: artificial compression (Harten, 1978, Math. Comp.
 * 32).
 */
RODEO_INLINE mask is_contact(const struct surroundings *at, double gamma, const struct slope *d) {
    const lanes of_density = d[0].above - d[0].below, of_pressure = d[3].above - d[3].below;
    return is_less(greater(splat(CONTACT_JUMP), CONTACT_SHARPNESS * at->even_range) * at->own[0],
                   of_density) &
           is_less(at->own[0] * of_pressure, CONTACT_SOUND * gamma * at->own[3] * of_density);
}

/* In a standing shock the slope goes to zero. Slopes keep a front so thin that it snaps to the
 * nearest sides of subcells; a curved one becomes a staircase, and each stair sheds vorticity. But
 * in any shock, each side gets back the part of the slope that runs along it. Two subcells' centres
 * are offset along their shared side. If that side is at right angles to the front, one centre lies
 * deeper in the shock, and without this slope the flux would see a jump that is not there. It would
 * drive gas along the front, and where a wall stops that stream, a vortex would grow. */
RODEO_INLINE void limit_slope(const struct surroundings *at, struct shock shock, bool shocked,
                              lanes steepest, struct slope *d) {
    const lanes whole[3] = {d->side[0], d->side[1], d->side[2]};
    d->share = (1 - shock.standing) * lesser(size_of(d->share), steepest); /* that for 0 / 0 */
    EACH (k, 3)
        d->side[k] *= d->share;
    if (shocked) {
        /* Held to the lesser room, the gas ahead of a shock stays flat, and so undisturbed. */
        const lanes restored = shock.any * greater(1 - d->share, splat(0)),
                    even_room = lesser(d->above, -d->below);
        EACH (k, 3) {
            const lanes along = at->geometry->skew[k] * (whole[(k + 1) % 3] - whole[(k + 2) % 3]);
            d->side[k] += restored * between(along, -even_room, even_room);
        }
    }
    EACH (k, 3)
        d->side[k] = between(d->side[k], d->below, d->above);
    d->x *= d->share;
    d->y *= d->share;
}

/* The states at the middles of the sides, `lead` later. Returns how far the subcell is in a shock.
 * What is skipped where no lane is in one would have added exactly 0. */
RODEO_INLINE lanes reconstruct(const struct surroundings *at, double gamma, double heat,
                               double steepening, lanes side[3][RODEO_VARS]) {
    const lanes r = at->own[0], u = at->own[1], v = at->own[2], p = at->own[3], per_rho = 1 / r;
    struct slope d[RODEO_VARS];
    EACH (q, RODEO_VARS)
        d[q] = whole_slope(at, q);
    const struct shock shock = shock_at(at, gamma); /* while the slopes' divisions run */
    const bool shocked = bits(is_positive(shock.any));
    /* It fades in slow gas. A flux that damps at the speed of sound would there sharpen at that
     * speed, and turn the hot core of a blast into false contacts. */
    const lanes fast =
        lesser((u * u + v * v) * r * (1 / CONTACT_MACH / CONTACT_MACH / gamma) / p, splat(1));
    const lanes steepest = pick(is_contact(at, gamma, d), 1 + (steepening - 1) * fast, splat(1));
    EACH (q, RODEO_VARS)
        limit_slope(at, shock, shocked, q == 0 ? steepest : splat(1), &d[q]);
    const lanes spread = d[1].x + d[2].y;
    const lanes pushed[RODEO_VARS] = {r * spread, per_rho * d[3].x, per_rho * d[3].y,
                                      gamma * p * spread};
    lanes later[RODEO_VARS];
    EACH (q, RODEO_VARS)
        later[q] = at->own[q] - at->lead * (pushed[q] + u * d[q].x + v * d[q].y);
    /* A subcell stays flat if any of its sides would not be physical. */
    const mask sloped =
        is_positive(lesser(later[0] + least_of(d[0].side), later[3] + least_of(d[3].side)));
    if (__builtin_expect(bits(sloped) != ALL_LANES, 0)) {
        EACH (q, RODEO_VARS) {
            later[q] = pick(sloped, later[q], at->own[q]);
            EACH (k, 3)
                d[q].side[k] = pick(sloped, d[q].side[k], splat(0));
        }
    }
    EACH (k, 3) {
        lanes w[RODEO_VARS];
        EACH (q, RODEO_VARS)
            w[q] = later[q] + d[q].side[k];
        side[k][0] = w[0];
        side[k][1] = w[0] * w[1];
        side[k][2] = w[0] * w[2];
        side[k][3] = heat * w[3] + 0.5 * (side[k][1] * w[1] + side[k][2] * w[2]);
    }
    return shock.any;
}

#endif
