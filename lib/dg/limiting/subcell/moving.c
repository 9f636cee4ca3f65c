/* Troubled cells whose gaps move. The plugin keeps the gap that it was set up with, which is a
 * fraction of a cell off. The fluxes are those through the true outline; the plugin gets them less
 * what the gas at each segment would give by the mere difference of the two outlines. ring_balance
 * then restores the true totals. */
#include "dg/limiting/subcell/task.h"

void moving_begin(const struct subcell_limiter *limiter, struct job *job) {
    const struct gap *gap = gap_of(limiter, job->view.cell);
    for (int i = 0; i < gap->view.outer; i++) {
        const rodeo_segment now = gap_segment_now(limiter, gap, i);
        job->moved[i] = (struct moved_segment){now, {0, 0}};
        if (gap->anchor[i].on_curve)
            job->moved[i].velocity =
                scheme_wall_velocity(limiter->scheme, gap->anchor[i].patch, (vec){now.x, now.y});
    }
    for (const struct neighbour *end = gap->end; end < gap->end + gap->ends; end++) {
        struct moved_segment *side = &job->moved[end->segment[end->side] - 3 * limiter->divisions];
        side->velocity = (end->side ? -1 : 1) * scheme_side_speed(limiter->scheme, end->interface) *
                         (vec){side->now.nx, side->now.ny};
    }
}

void moving_hide(const struct subcell_limiter *limiter, struct job *job, double sense) {
    const struct gap *gap = gap_of(limiter, job->view.cell);
    for (int i = 0, at = 3 * limiter->divisions; i < gap->view.outer; i++, at++) {
        const rodeo_segment *now = &job->moved[i].now, *then = &gap->segment[i];
        const double *state = job->view.trace[at];
        const vec normal = now->length * (vec){now->nx, now->ny};
        const vec change = normal - then->length * (vec){then->nx, then->ny};
        const double carried = dot((vec){state[RHO_U], state[RHO_V]}, change) / state[RHO];
        const double p = rodeo_pressure(limiter->shared->problem->gamma, state);
        const double pushed[VARS] = {0, XY(p * change), p * carried};
        for (int v = 0; v < VARS; v++)
            job->outflow[at][v] -=
                sense * ((carried - dot(job->moved[i].velocity, normal)) * state[v] + pushed[v]);
    }
}

void moving_finish(const struct subcell_limiter *limiter, const struct job *job) {
    const struct gap *gap = gap_of(limiter, job->view.cell);
    scheme_forget_gifts(limiter->scheme, job->view.cell);
    for (int i = 0; i < gap->view.outer; i++)
        if (gap->anchor[i].on_curve)
            scheme_book_gift(limiter->scheme, gap->anchor[i].patch,
                             (vec){job->moved[i].now.x, job->moved[i].now.y},
                             job->outflow[3 * limiter->divisions + i]);
}
