/* Distances between poses, by how far the walls move in their cells. The poses are near each other,
 * so a turn counts to first order. */
#include "mesh/motion/tracks.h"

struct sweep mesh_sweep(const rodeo_mesh *mesh) {
    const struct tracks *all = mesh_of(mesh)->tracks;
    return all ? (struct sweep){all->from, all->to, mesh_of(mesh)->walls->levels}
               : (struct sweep){0};
}

static vec way_of(const struct gauge *gauge, const struct pose *from, const struct pose *to) {
    const int32_t b = gauge->boundary;
    return gauge->per_width *
           (to[b].shift - from[b].shift + (to[b].angle - from[b].angle) * left_of(gauge->arm));
}

double mesh_travel(const rodeo_mesh *mesh, const struct pose *from, const struct pose *to) {
    const struct tracks *all = mesh_of(mesh)->tracks;
    double most = 0;
    for (const struct gauge *gauge = all->gauge; gauge < all->gauge + all->gauges; gauge++) {
        const vec way = way_of(gauge, from, to);
        most = isfinite(dot(way, way)) ? greater(most, dot(way, way)) : INFINITY;
    }
    return sqrt(most);
}

/* Each body is held against the pose of the sweep that is nearest by least squares. */
double mesh_stray(const rodeo_mesh *mesh, struct sweep sweep, const struct pose *pose,
                  int32_t *boundary) {
    const struct tracks *all = mesh_of(mesh)->tracks;
    const struct gauge *const end = all->gauge + all->gauges;
    SCOPED double(*sum)[2] = allocate(all->boundaries, sizeof *sum);
    for (const struct gauge *gauge = all->gauge; gauge < end; gauge++) {
        const vec whole = way_of(gauge, sweep.from, sweep.to);
        sum[gauge->boundary][0] += dot(whole, way_of(gauge, sweep.from, pose));
        sum[gauge->boundary][1] += dot(whole, whole);
    }
    double most = -1;
    for (const struct gauge *gauge = all->gauge; gauge < end; gauge++) {
        const double *own = sum[gauge->boundary];
        const vec off =
            way_of(gauge, sweep.from, pose) -
            (own[1] > 0 ? clamp(own[0] / own[1], 0, 1) : 0) * way_of(gauge, sweep.from, sweep.to);
        const double square = isfinite(dot(off, off)) ? dot(off, off) : INFINITY;
        if (square > most && boundary)
            *boundary = gauge->boundary;
        most = greater(most, square);
    }
    return sqrt(most);
}
