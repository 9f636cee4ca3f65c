/* The bumps stand on knots, which divide the whole boundary into intervals. */
#include "mesh/morph/parts.h"

#include <string.h>

/* Of its cell's size, the least length of an interval that no corner cuts short. */
#define SPACING 1.5
/* Of a bump's length. It must be far above round-off on the tiny cells at a trailing edge. */
#define HEIGHT 2e-5
/* In radians. A fine polygon counts as smooth. */
#define CORNER_TURN 0.1

struct bumps {
    const struct morph *morph;
    struct knot {
        int colour; /* -1 if it has no bump */
        double length;
    } * knot;
    int32_t knots;
    struct interval { /* by arc */
        int32_t knot[2];
        double share[2]; /* of the way to the second, at the arc's ends */
        int32_t face;
        bool is_wall;
    } * on;
};

static bool is_corner(const struct bumps *bumps, int32_t before, int32_t after) {
    const struct morphed_arc *arc = bumps->morph->arc;
    return !bumps->on[before].is_wall || !bumps->on[after].is_wall ||
           norm(arc[after].station[0].tangent - arc[before].station[STATIONS - 1].tangent) >
               CORNER_TURN;
}

/* From the arc `first` up to `end`. */
static void close_interval(struct bumps *bumps, int32_t first, int32_t end, double length,
                           int32_t knot, int32_t next_knot) {
    const struct morphed_arc *all = bumps->morph->arc;
    double reached = 0;
    int32_t arc = first;
    do {
        struct interval *on = &bumps->on[arc];
        on->knot[0] = knot;
        on->knot[1] = next_knot;
        on->share[0] = length > 0 ? reached / length : 0;
        on->share[1] = length > 0 ? (reached += all[arc].length) / length : 0;
    } while ((arc = all[arc].next) != end);
    bumps->knot[knot].length += length / 2;
    bumps->knot[next_knot].length += length / 2;
}

/* Rounds of four colours, and as many of five as make the loop close. */
static void colour_loop(struct knot *knot, int32_t count) {
    const int32_t in_fives = BUMP_COLOURS * (count % (BUMP_COLOURS - 1));
    for (int32_t k = 0; k < count; k++)
        if (knot[k].colour == 0)
            knot[k].colour = k < in_fives ? k % BUMP_COLOURS : (k - in_fives) % (BUMP_COLOURS - 1);
}

/* It starts after the arc `last`. */
static void divide_loop(struct bumps *bumps, int32_t last) {
    const struct morph *morph = bumps->morph;
    const rodeo_mesh *mesh = &morph->whole->public;
    const int32_t start = morph->arc[last].next, first_knot = bumps->knots;
    APPEND(bumps->knot, bumps->knots, (struct knot){.colour = -is_corner(bumps, last, start)});
    double length = 0;
    for (int32_t arc = start, first = start;; arc = morph->arc[arc].next) {
        const int32_t next = morph->arc[arc].next, knot = bumps->knots - 1;
        const bool corner = is_corner(bumps, arc, next);
        length += morph->arc[arc].length;
        if (arc == last) {
            close_interval(bumps, first, next, length, knot, first_knot);
            break;
        }
        if (!corner &&
            (bumps->on[next].face == bumps->on[arc].face ||
             length < SPACING * mesh_cell_size(mesh, mesh->face[bumps->on[arc].face].cell)))
            continue;
        APPEND(bumps->knot, bumps->knots, (struct knot){.colour = -corner});
        close_interval(bumps, first, next, length, knot, knot + 1);
        first = next;
        length = 0;
    }
    colour_loop(bumps->knot + first_knot, bumps->knots - first_knot);
}

struct bumps *bumps_create(const struct morph *morph, bool axisymmetric) {
    const struct mesh *whole = morph->whole;
    struct bumps *bumps;
    NEW(bumps, 1)->morph = morph;
    NEW(bumps->on, whole->arcs);
    for (int32_t f = 0; f < whole->public.faces; f++)
        for (int32_t i = 0, arc = whole->public.face[f].first_arc; i < whole->public.face[f].arcs;
             i++, arc++) {
            const struct boundary_spec *own =
                &morph->spec->boundary[whole->public.arc_boundary[arc]];
            const bool on_axis =
                axisymmetric && morph->arc[arc].station[1].point[1] <= whole->tolerance;
            bumps->on[arc] = (struct interval){{-1, -1},
                                               .face = f,
                                               .is_wall = rodeo_is_wall(own->condition) &&
                                                          !own->symmetry && !on_axis};
        }
    /* A loop starts at a corner if it has one. */
    for (int32_t i = 0, arc = 0; i < 2 * whole->arcs; arc = ++i % whole->arcs)
        if (bumps->on[arc].knot[0] < 0 &&
            (i >= whole->arcs ? bumps->on[arc].face != bumps->on[morph->arc[arc].next].face
                              : is_corner(bumps, arc, morph->arc[arc].next)))
            divide_loop(bumps, arc);
    return bumps;
}

void bumps_free(struct bumps *bumps) {
    if (!bumps)
        return;
    free(bumps->knot);
    free(bumps->on);
    free(bumps);
}

int32_t bumps_count(const struct bumps *bumps) { return bumps->knots; }

static double share_at(const struct interval *on, int end, double along) {
    const double share = on->share[0] + along * (on->share[1] - on->share[0]);
    return end ? share : 1 - share;
}

/* Breadth first, from the cells that have one. */
static void spread(const rodeo_mesh *mesh, int32_t *nearest) {
    struct list queue = {0};
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        if (nearest[cell] >= 0)
            list_add(&queue, cell);
    for (int32_t i = 0; i < 3 * queue.count; i++) {
        const int32_t cell = queue.item[i / 3], across = mesh->neighbour[cell][i % 3];
        if (across >= 0 && nearest[across / 3] < 0) {
            nearest[across / 3] = nearest[cell];
            list_add(&queue, across / 3);
        }
    }
    free(queue.item);
}

rodeo_mesh *bumps_raise(const struct bumps *bumps, int colour, int32_t *nearest) {
    const struct morph *morph = bumps->morph;
    const rodeo_mesh *whole = &morph->whole->public;
    SCOPED displacement *moved = allocate(morph->whole->arcs, sizeof *moved);
    memset(nearest, -1, whole->cells * sizeof *nearest);
    bool any = false;
    for (int32_t i = 0; i < 2 * morph->whole->arcs; i++) {
        const struct interval *on = &bumps->on[i / 2];
        const struct knot *knot = &bumps->knot[on->knot[i % 2]];
        if (knot->colour != colour)
            continue;
        any = true;
        nearest[whole->face[on->face].cell] = on->knot[i % 2];
        for (int s = 0; s < STATIONS - 1; s++)
            moved[i / 2][s] += HEIGHT * knot->length * share_at(on, i % 2, station_along(s)) *
                               left_of(morph->arc[i / 2].station[s].tangent);
    }
    if (!any)
        return NULL;
    for (int32_t arc = 0; arc < morph->whole->arcs; arc++)
        moved[arc][STATIONS - 1] = moved[morph->arc[arc].next][0];
    spread(whole, nearest);
    /* The cells stay, but for the nodes that lie on a wall. */
    struct mesh *copy = morph_copy(morph, moved);
    const rodeo_mesh *mesh = &copy->public;
    SCOPED vec *of_vertex = allocate(mesh->vertices, sizeof *of_vertex);
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        const int32_t first = face_in_whole(morph, mesh, face)->first_arc;
        for (int end = 0; end < 2 && !mesh->boundary[face->boundary].embedded; end++)
            of_vertex[mesh->vertex[mesh->corner[face->cell][(face->edge + end) % 3]]] =
                end ? moved[first + face->arcs - 1][STATIONS - 1] : moved[first][0];
    }
    for (int32_t node = 0; node < mesh->nodes; node++)
        move_node(copy, node, of_vertex[mesh->vertex[node]]);
    return &copy->public;
}

double bumps_density(const struct bumps *bumps, const double *change, const rodeo_mesh *part,
                     int32_t face, int32_t arc, double along) {
    const struct interval *on =
        &bumps->on[face_in_whole(bumps->morph, part, &part->face[face])->first_arc + arc -
                   part->face[face].first_arc];
    double sum = 0, weight = 0;
    for (int end = 0; end < 2; end++) {
        const struct knot *knot = &bumps->knot[on->knot[end]];
        const double share = share_at(on, end, along) + 1e-9; /* next to a corner it is level */
        if (knot->colour < 0)
            continue;
        sum += share * change[on->knot[end]] / (HEIGHT * knot->length * knot->length);
        weight += share;
    }
    return weight > 0 ? sum / weight : NAN;
}
