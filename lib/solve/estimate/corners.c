#include "solve/estimate/corners.h"

#include "base/memory.h"
#include "dg/residual.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

/* In radians. The knots of a spline or a fine polygon turn less. A turn that is this near to pi is
 * a cusp whatever its sign, which round-off decides. */
#define LEAST_KINK 0.1
/* A supersonic stream feels far smaller ones. It does not turn round a sharper one than the second:
 * there it parts, or joins. */
#define LEAST_FAN 0.01
#define MOST_FAN 1.6
/* From a cell's centre, in its longest edges. A cut leaves the first cells a little way off. */
#define REACH 1.2

static bool is_corner(const rodeo_mesh *mesh, int32_t before, int32_t after, double least,
                      struct corner *corner) {
    const rodeo_condition one = mesh->boundary[mesh->arc_boundary[before]].condition;
    const rodeo_condition other = mesh->boundary[mesh->arc_boundary[after]].condition;
    rodeo_wall_point end, start;
    mesh->arc_point(mesh, before, 1, &end);
    mesh->arc_point(mesh, after, 0, &start);
    const double turn = angle_between((vec){start.nx, start.ny}, (vec){end.nx, end.ny});
    *corner = (struct corner){{start.x, start.y}, fabs(turn)};
    return rodeo_is_wall(one) && rodeo_is_wall(other) &&
           (one != other || turn > least || turn < least - M_PI);
}

static struct corners find_kinks(const rodeo_mesh *mesh, double least) {
    struct corners own = {0};
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        for (int32_t i = 0; face->cell < mesh->owned && i < face->arcs; i++) {
            const int32_t arc = face->first_arc + i;
            struct corner corner;
            if (!is_corner(mesh, arc,
                           i + 1 < face->arcs ? arc + 1 : mesh->face[face->next].first_arc, least,
                           &corner))
                continue;
            APPEND(own.of, own.count, corner);
        }
    size_t bytes = 0;
    struct corner *all = ranks_gather(own.of, own.count * sizeof *own.of, &bytes);
    free(own.of);
    ranks_broadcast(&bytes, sizeof bytes, 0);
    all = reallocate(all, bytes + 1, 1);
    ranks_broadcast(all, bytes, 0);
    return (struct corners){all, (int32_t)(bytes / sizeof *all)};
}

struct corners corners_find(const rodeo_mesh *mesh) {
    return find_kinks(mesh, LEAST_KINK);
}

/* From a cell's centre to a corner, in the cell's reaches. */
static vec way_to(const struct corner *corner, const rodeo_mesh *mesh, int32_t cell) {
    vec center = {0, 0};
    double longest = 0;
    for (int i = 0; i < 3; i++) {
        const vec node = vec_of(edge_start(mesh, cell, i));
        center += node / 3;
        longest = greater(longest, norm(vec_of(edge_end(mesh, cell, i)) - node));
    }
    return (vec_of(corner->at) - center) / (REACH * longest);
}

int32_t corners_near(const struct corners *corners, const rodeo_mesh *mesh, int32_t cell) {
    int32_t nearest = -1;
    double least = 1;
    for (int32_t i = 0; i < corners->count; i++) {
        const double distance = norm(way_to(&corners->of[i], mesh, cell));
        if (distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

void corners_doubt_fans(const struct scheme *scheme, double gamma, double *doubt) {
    const rodeo_mesh *mesh = scheme_mesh(scheme);
    const struct corners corners = find_kinks(mesh, LEAST_FAN);
    const int degree = scheme_degree(scheme);
    for (int32_t cell = 0; cell < mesh->owned; cell++) {
        double mean[VARS], turn = 0;
        scheme_mean(scheme, cell, false, mean);
        const rodeo_gas gas = rodeo_gas_of(gamma, mean, 1, 0);
        const double mach = hypot(gas.normal, gas.tangent) / rodeo_sound_speed(gamma, gas);
        for (int32_t i = 0; mach > 1 && i < corners.count; i++) {
            const vec way = way_to(&corners.of[i], mesh, cell);
            const bool behind = dot(way, vec_of(mean + RHO_U)) < 0;
            if (corners.of[i].kink < MOST_FAN && (behind || norm(way) < 1))
                turn = greater(turn, corners.of[i].kink / greater(norm(way), 1));
        }
        /* The pressure falls by about this share across the cell, which may lose as much total
         * pressure there as a weak shock of that strength does, at one of its points. */
        const double strength = gamma * mach * turn;
        const double loss = (gamma + 1) / (12 * gamma * gamma) * pow(strength, 3);
        doubt[cell] = loss * gas.p / (gamma - 1) / degree;
    }
    free(corners.of);
}
