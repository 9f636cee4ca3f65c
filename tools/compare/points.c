/* What a mesh says of where to sample: a quadrature for norms, and a frame for pictures. */
#include "base/memory.h"
#include "compare/samples.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"

#include <math.h>
#include <rodeo/subcell_limiter.h>

/* A coarse mesh's cells are divided to give about this many points, since a run may adapt it, and
 * a shock is finer than its cells. */
#define FEWEST_POINTS 30000
/* The room on each side of the bodies, in x and y, over their size. */
static const double margin[2] = {1, 0.75};

struct rule {
    int points, divisions;
    double *xi, *eta, *weight;
};

/* From 0 to 1, with no pattern. */
static double scrambled(uint64_t number) {
    for (int round = 0; round < 3; round++)
        number = (number ^ number >> 32) * 0x9e3779b97f4a7c15U + 1;
    return ldexp((double)(number >> 11), -53);
}

static int by_number(const void *a, const void *b) {
    const double p = ((const double *)a)[3], q = ((const double *)b)[3];
    return (p > q) - (p < q);
}

static void place_point(const rodeo_mesh *mesh, int32_t cell, const struct rule *rule, int k,
                        double point[2]) {
    double xi, eta;
    rodeo_subcell_point(rule->divisions, k / rule->points, rule->xi[k % rule->points],
                        rule->eta[k % rule->points], &xi, &eta);
    const int32_t *corner = mesh->corner[cell];
    for (int d = 0; d < 2; d++)
        point[d] = (1 - xi - eta) * mesh->node[corner[0]][d] + xi * mesh->node[corner[1]][d] +
                   eta * mesh->node[corner[2]][d];
}

/* If there are too many, each is kept by a chance and weighs that much more. Half of the chances go
 * by cells, for what happens at a body, and half by area, for the large cells far from it. */
static double (*own_points(const rodeo_facts *facts, const struct rule *rule, double most,
                           size_t *count))[4] {
    const rodeo_mesh *mesh = facts->mesh;
    const int parts = rule->divisions * rule->divisions, each = parts * rule->points;
    const double all = (double)facts->cells * each;
    double(*point)[4] = NULL;
    for (int32_t cell = 0; cell < mesh->owned; cell++)
        for (int k = 0; k < each; k++) {
            const double weight =
                mesh_cell_area(mesh, cell) * rule->weight[k % rule->points] / parts;
            const double share = (1 / all + weight / mesh_facts(mesh)->area) / 2;
            const double chance = all <= most ? 1 : fmin(most * share, 1);
            const uint64_t number = (uint64_t)mesh->id[cell] * each + k;
            if (scrambled(number) >= chance)
                continue;
            GROW(point, *count);
            place_point(mesh, cell, rule, k, point[*count]);
            point[*count][2] = weight / chance;
            point[(*count)++][3] = (double)number;
        }
    return point;
}

double (*quadrature_of(const rodeo_facts *facts, double most, size_t *count))[4] {
    const int exact = 2 * facts->case_degree + 2;
    struct rule rule = {.points = facts->basis->triangle_rule(exact, NULL, NULL, NULL)};
    rule.divisions = (int)fmax(sqrt(fmin(FEWEST_POINTS, most) / rule.points / facts->cells), 1);
    NEW(rule.xi, 3 * rule.points);
    rule.eta = rule.xi + rule.points;
    rule.weight = rule.eta + rule.points;
    facts->basis->triangle_rule(exact, rule.xi, rule.eta, rule.weight);
    size_t own = 0, bytes = 0;
    double(*mine)[4] = own_points(facts, &rule, most, &own);
    double(*point)[4] = ranks_gather(mine, own * sizeof *mine, &bytes);
    free(mine);
    free(rule.xi);
    ranks_broadcast(&bytes, sizeof bytes, 0);
    point = point ? point : allocate(bytes, 1);
    ranks_broadcast(point, bytes, 0);
    *count = bytes / sizeof *point;
    qsort(point, *count, sizeof *point, by_number);
    return point;
}

/* For each boundary: the least x and y, and the least -x and -y. Collective. */
static double (*boundary_boxes(const rodeo_mesh *mesh))[4] {
    double(*box)[4] = allocate(mesh->boundaries, sizeof *box);
    for (int32_t i = 0; i < 4 * mesh->boundaries; i++)
        box[i / 4][i % 4] = INFINITY;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        for (int32_t i = 0; face->cell < mesh->owned && i < face->arcs; i++)
            for (int end = 0; end < 2; end++) {
                rodeo_wall_point wall;
                mesh->arc_point(mesh, face->first_arc + i, end, &wall);
                const double side[4] = {wall.x, wall.y, -wall.x, -wall.y};
                double *least = box[mesh->arc_boundary[face->first_arc + i]];
                for (int k = 0; k < 4; k++)
                    least[k] = fmin(least[k], side[k]);
            }
    ranks_reduce(REDUCE_MIN, (double *)box, 4 * (size_t)mesh->boundaries);
    return box;
}

/* A body is a wall that spans the fluid neither in x nor in y, as a channel's or a vessel's do. */
static void box_of_bodies(const rodeo_facts *facts, double min[2], double max[2]) {
    const rodeo_mesh *mesh = facts->mesh;
    double(*box)[4] = boundary_boxes(mesh);
    min[0] = min[1] = INFINITY;
    max[0] = max[1] = -INFINITY;
    for (int32_t b = 0; b < mesh->boundaries; b++) {
        bool body = rodeo_is_wall(mesh->boundary[b].condition);
        for (int d = 0; d < 2; d++)
            body &= -box[b][2 + d] - box[b][d] < 0.9 * (facts->max[d] - facts->min[d]);
        for (int d = 0; body && d < 2; d++) {
            min[d] = fmin(min[d], box[b][d]);
            max[d] = fmax(max[d], -box[b][2 + d]);
        }
    }
    free(box);
}

bool frame_bodies(const rodeo_facts *facts, double min[2], double max[2]) {
    box_of_bodies(facts, min, max);
    const double size = fmax(max[0] - min[0], max[1] - min[1]);
    double share = size > 0 ? 1 : NAN;
    for (int d = 0; d < 2; d++) {
        min[d] = fmax(min[d] - margin[d] * size, facts->min[d]);
        max[d] = fmin(max[d] + margin[d] * size, facts->max[d]);
        share *= (max[d] - min[d]) / (facts->max[d] - facts->min[d]);
    }
    /* To leave out less than this would lose more of the flow than it gains for the body. */
    const bool framed = share < 0.25;
    for (int d = 0; !framed && d < 2; d++) {
        min[d] = facts->min[d];
        max[d] = facts->max[d];
    }
    return framed;
}
