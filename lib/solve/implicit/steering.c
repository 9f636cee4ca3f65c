/* The bordered system of a given lift. With the stream turned by a from where the scheme has it,
 *
 *     R(U) + a effect = 0,    miss - cause . (U - origin) = 0.
 *
 * The angle has a pseudo-time too: in a short step the far field does not reach the body, and no
 * turn would do. */
#include "solve/implicit/parts.h"
#include "solve/implicit/system.h"

#include <math.h>
#include <string.h>

/* The angle's time scale, in explicit steps: about that of the flow round the body. */
#define DELAY 300

static double product_of(const struct system *system, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < system->length; i++)
        sum += a[i] * b[i];
    return over_ranks(REDUCE_SUM, sum);
}

void system_steer(struct system *system, struct steering *steering) {
    system->steering = NULL;
    system->unknowns = system->length + (steering ? VARS : 0);
    if (!steering)
        return;
    /* A miss counts as the residual of the turn that a flat plate would need. */
    const struct norms turned = system_norms(system, steering->effect, NULL, INFINITY);
    steering->norms =
        (struct norms){turned.residual / steering->slope, turned.defect / steering->slope};
    system->weight[system->length] =
        steering->norms.defect * sqrt(over_ranks(REDUCE_SUM, system->cells) / ranks_count());
    system->steering = steering;
}

double steering_shift(const struct steering *steering, double cfl) {
    return steering->slope * DELAY / cfl;
}

void steering_add(const struct system *system, const double *state, double *rate) {
    const struct steering *steering = system->steering;
    double gained = 0;
    for (size_t i = 0; i < system->length; i++) {
        rate[i] += state[system->length] * steering->effect[i];
        gained += steering->cause[i] * (state[i] - steering->origin[i]);
    }
    memset(rate + system->length, 0, VARS * sizeof *rate);
    rate[system->length] = steering->miss - over_ranks(REDUCE_SUM, gained);
}

void steering_factor(const struct system *system) {
    struct steering *steering = system->steering;
    factors_solve(system->factors, false, steering->effect, steering->response);
    steering->gain = product_of(system, steering->cause, steering->response);
}

void steering_solve(const struct system *system, double cfl, const double *in, double *out) {
    const struct steering *steering = system->steering;
    const double turn = (in[system->length] - product_of(system, steering->cause, out)) /
                        (steering->gain + steering_shift(steering, cfl));
    for (size_t i = 0; i < system->length; i++)
        out[i] += turn * steering->response[i];
    memset(out + system->length, 0, VARS * sizeof *out);
    out[system->length] = turn;
}
