/* A displacement along a wall changes nothing but the cells, and with them the scheme's error. So
 * it is chosen to make the whole displacement D as even as it can be: the integral of |dD/ds|^2 is
 * least. That leaves a shift or a change of scale exactly as it is. The equations are tridiagonal.
 */
#include "mesh/morph/parts.h"

/* A loop without a corner has no end to start the elimination from; but in one lap it forgets all
 * but 1/500 of where it began. */
#define LAPS 3

/* From one station to the next. */
struct link {
    vec *moved;        /* of the first */
    vec tangent, jump; /* there; and the change of the displacement */
    double stiffness;
    bool is_fixed;
    double slide, pull; /* its slide is the first, plus the second times that of the next */
};

static void solve_loop(struct link *link, int32_t count) {
    for (int32_t k = 0; k < LAPS * count; k++) {
        struct link *own = &link[k % count];
        const struct link *before = &link[(k + count - 1) % count], *after = &link[(k + 1) % count];
        if (own->is_fixed)
            continue;
        const double back = before->stiffness * dot(own->tangent, before->tangent);
        const double diagonal = before->stiffness + own->stiffness - back * before->pull;
        own->slide =
            (dot(own->tangent, own->stiffness * own->jump - before->stiffness * before->jump) +
             back * before->slide) /
            diagonal;
        own->pull = own->stiffness * dot(own->tangent, after->tangent) / diagonal;
    }
    double slide = 0;
    for (int32_t k = LAPS * count - 1; k >= 0; k--) {
        slide = link[k % count].slide + link[k % count].pull * slide;
        if (k < count)
            *link[k].moved += slide * link[k].tangent;
    }
}

void morph_slide(const struct morph *morph, const bool *is_corner, displacement *moved) {
    const struct mesh *whole = morph->whole;
    SCOPED struct link *link = allocate((size_t)(STATIONS - 1) * whole->arcs, sizeof *link);
    SCOPED bool *done = allocate(whole->arcs, sizeof *done);
    for (int32_t first = 0; first < whole->arcs; first++) {
        int32_t count = 0;
        for (int32_t arc = first; !done[arc]; arc = morph->arc[arc].next) {
            done[arc] = true;
            for (int i = 0; i < STATIONS - 1; i++) {
                const double length =
                    morph->arc[arc].length * (station_along(i + 1) - station_along(i));
                link[count++] = (struct link){&moved[arc][i], morph->arc[arc].station[i].tangent,
                                              moved[arc][i + 1] - moved[arc][i],
                                              1 / (length + whole->tolerance),
                                              .is_fixed = i == 0 && is_corner[arc]};
            }
        }
        solve_loop(link, count);
    }
}
