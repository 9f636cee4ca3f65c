/* Carries a mesh along with its shapes.
 *
 * Only the curves are compared, so any shape plugin serves. Each corner goes to its new place. Any
 * other point of the boundary goes onto the new curve, and slides along that to where it strains
 * the cells least. The nodes follow by inverse distance weighting (Luke, Collins and Blades, 2012,
 * J. Comput. Phys. 231). So the cells round a corner move with it; the scheme's error there depends
 * on where in its cell the corner lies, and would otherwise swamp the derivative. */
#include "mesh/morph/parts.h"

#include <string.h>

/* In radians: the least turn of a corner, and the least angle at which two walls cross. */
#define LEAST_TURN 1e-3
/* Of a shape's size: a corner is no further from its new place. */
#define CORNER_REACH 1e-3
/* The least cosine between a wall's directions before and after. */
#define SAME_WAY 0.99

struct change {
    const struct morph *morph;
    struct shape **shape; /* by boundary */
    bool *differs;        /* likewise */
    vec shift, stretch;   /* of the box, whose points move by shift + stretch * point */
    struct corner {
        vec at, moved;
        int32_t boundary[2], arc; /* the latter starts there */
    } * corner;
    int32_t corners;
};

static vec with_box(const struct change *change, vec point) {
    return change->shift + change->stretch * point;
}

static bool runs_along(const void *tangent, const struct foot *foot) {
    return dot(foot->at.tangent, *(const vec *)tangent) > SAME_WAY;
}

/* How far a shape lies to the left of a point. The other side of a thin body or of a corner may be
 * nearer, but runs another way. */
static double offset_of(const struct morph *morph, const struct shape *shape, int32_t arc,
                        vec point, vec tangent, double *distance) {
    const vec own = morph->whole->arc[arc].backward ? -tangent : tangent;
    const struct foot foot = outline_nearest(&shape->outline, point, runs_along, &own);
    *distance = foot.distance;
    return foot.span ? cross(foot.at.tangent, foot.at.point - point) / dot(foot.at.tangent, tangent)
                     : 0;
}

void morph_find_stations(struct morph *morph) {
    const struct mesh *whole = morph->whole;
    for (int32_t i = 0; i < STATIONS * whole->arcs; i++) {
        const struct shape *shape = morph->shape[whole->public.arc_boundary[i / STATIONS]];
        struct station *station = &morph->arc[i / STATIONS].station[i % STATIONS];
        double least = INFINITY, distance;
        for (int period = 0; shape && period < whole->periods.count; period++) {
            const vec shift = whole->periods.shift[period];
            const double offset = offset_of(morph, shape, i / STATIONS, station->point + shift,
                                            station->tangent, &distance);
            if (distance < least - whole->tolerance) {
                least = distance;
                station->shift = shift;
                station->offset = offset;
            }
        }
    }
}

/* How far to its left a station has yet to go, once it has moved so. */
static double left_to_go(const struct change *change, int32_t arc, int index, vec moved) {
    const struct station *station = &change->morph->arc[arc].station[index];
    const int32_t boundary = change->morph->whole->public.arc_boundary[arc];
    if (!change->shape[boundary])
        return cross(station->tangent, with_box(change, station->point) - moved);
    moved += change->stretch * station->shift;
    if (!change->differs[boundary] && moved[0] == 0 && moved[1] == 0)
        return 0;
    return offset_of(change->morph, change->shape[boundary], arc,
                     station->point + station->shift + moved, station->tangent, &(double){0}) -
           station->offset;
}

/* NaN if it has none within that reach. */
static vec nearest_corner(const struct shape *shape, vec point, double reach) {
    const struct outline *outline = &shape->outline;
    vec found = {NAN, NAN};
    for (const struct span *span = outline->span; span < outline->span + outline->spans; span++) {
        const struct loop *loop = &outline->loop[span->loop];
        const struct span *before =
            span > outline->span + loop->first ? span - 1 : span + loop->spans - 1;
        const double distance = norm(span->arc.end[0] - point);
        if (distance < reach && norm(arc_at(&span->arc, 0).tangent -
                                     arc_at(&before->arc, 1).tangent) > LEAST_TURN / 2) {
            reach = distance;
            found = span->arc.end[0];
        }
    }
    return found;
}

/* A shape's own corner is looked up, since a cusp's sides do not tell how far it moves along them.
 * Any other lies where two walls cross. */
static vec corner_displacement(const struct change *change, int32_t before, int32_t after) {
    const struct morph *morph = change->morph;
    const int32_t *of = morph->whole->public.arc_boundary;
    const struct station *end = &morph->arc[before].station[STATIONS - 1];
    const struct station *start = &morph->arc[after].station[0];
    const struct shape *shape = morph->shape[of[after]];
    if (!shape && !morph->shape[of[before]])
        return with_box(change, start->point);
    if (shape && of[before] == of[after]) {
        const double reach = CORNER_REACH * box_diagonal(outline_box(&shape->outline));
        const vec old = nearest_corner(shape, start->point + start->shift, CORNER_REACH * reach);
        const vec moved = nearest_corner(change->shape[of[after]], old, reach) - old;
        if (isfinite(moved[0]))
            return moved - change->stretch * start->shift;
    }
    const double left[2] = {left_to_go(change, before, STATIONS - 1, (vec){0, 0}),
                            left_to_go(change, after, 0, (vec){0, 0})};
    const double sine = cross(end->tangent, start->tangent);
    return fabs(sine) < LEAST_TURN ? left[shape != NULL] * left_of((shape ? start : end)->tangent)
                                   : (left[0] * start->tangent - left[1] * end->tangent) / sine;
}

static void find_corners(struct change *change) {
    const struct morph *morph = change->morph;
    const int32_t *of = morph->whole->public.arc_boundary;
    for (int32_t before = 0; before < morph->whole->arcs; before++) {
        const int32_t after = morph->arc[before].next;
        const struct station *start = &morph->arc[after].station[0];
        if (of[before] != of[after] ||
            norm(start->tangent - morph->arc[before].station[STATIONS - 1].tangent) > LEAST_TURN)
            APPEND(change->corner, change->corners,
                   (struct corner){start->point,
                                   corner_displacement(change, before, after),
                                   {of[before], of[after]},
                                   after});
    }
}

/* Its square. It is never 0, and the same from both sides of a periodic pair. */
static double distance_between(const struct mesh *whole, vec a, vec b) {
    const vec offset =
        whole->periods.count > 1 ? a - b - periods_nearest(&whole->periods, a - b) : a - b;
    return dot(offset, offset) + 1e-12 * whole->tolerance * whole->tolerance;
}

/* The search for the new curve must start near the right place, on the scale of the tiny arcs at a
 * corner. */
static vec station_displacement(const struct change *change, int32_t arc, int index) {
    const struct morph *morph = change->morph;
    const struct station *station = &morph->arc[arc].station[index];
    const int32_t boundary = morph->whole->public.arc_boundary[arc];
    vec moved = {0, 0};
    double sum = 0;
    for (int32_t i = 0; morph->shape[boundary] && i < change->corners; i++) {
        const struct corner *corner = &change->corner[i];
        if (corner->boundary[0] != boundary && corner->boundary[1] != boundary)
            continue;
        const double weight = 1 / distance_between(morph->whole, station->point, corner->at);
        moved += weight * corner->moved;
        sum += weight;
    }
    moved = sum > 0                  ? moved / sum
            : morph->shape[boundary] ? moved
                                     : with_box(change, station->point);
    return moved + left_to_go(change, arc, index, moved) * left_of(station->tangent);
}

static void join_arcs(const struct change *change, displacement *moved) {
    const struct morph *morph = change->morph;
    for (int32_t arc = 0; arc < morph->whole->arcs; arc++) {
        const struct morphed_arc *own = &morph->arc[arc];
        const vec period =
            own->station[STATIONS - 1].point - morph->arc[own->next].station[0].point;
        moved[arc][STATIONS - 1] = moved[own->next][0] + change->stretch * period;
    }
}

/* Returns the greatest, over the size of its shape or of the box. */
static double move_arcs(const struct change *change, displacement *moved) {
    const struct morph *morph = change->morph;
    SCOPED bool *is_corner = allocate(morph->whole->arcs, sizeof *is_corner);
    for (int32_t i = 0; i < STATIONS * morph->whole->arcs; i++)
        if (i % STATIONS < STATIONS - 1)
            moved[i / STATIONS][i % STATIONS] =
                station_displacement(change, i / STATIONS, i % STATIONS);
    for (const struct corner *corner = change->corner; corner < change->corner + change->corners;
         corner++) {
        moved[corner->arc][0] = corner->moved;
        is_corner[corner->arc] = true;
    }
    join_arcs(change, moved);
    morph_slide(morph, is_corner, moved);
    join_arcs(change, moved);
    double most = 0;
    for (int32_t arc = 0; arc < morph->whole->arcs; arc++) {
        const struct shape *shape = morph->shape[morph->whole->public.arc_boundary[arc]];
        const double size = lesser(box_diagonal(morph->box),
                                   shape ? box_diagonal(outline_box(&shape->outline)) : INFINITY);
        for (int i = 0; i < STATIONS; i++)
            most = greater(most, norm(moved[arc][i]) / size);
    }
    return most;
}

static void move_nodes(const struct change *change, const displacement *moved, struct mesh *copy) {
    const struct morph *morph = change->morph;
    const int32_t arcs = morph->whole->arcs;
    SCOPED struct joint {
        vec at, moved;
        double length;
    } *joint = allocate(arcs, sizeof *joint);
    for (int32_t arc = 0; arc < arcs; arc++) {
        const int32_t next = morph->arc[arc].next;
        const vec at = morph->arc[next].station[0].point;
        joint[arc] = (struct joint){at, moved[next][0] - with_box(change, at),
                                    morph->arc[arc].length + morph->arc[next].length};
    }
#pragma omp parallel for
    for (int32_t node = 0; node < copy->public.nodes; node++) {
        const vec at = vec_of(copy->public.node[node]);
        vec mean = {0, 0};
        double sum = 0;
        for (const struct joint *one = joint; one < joint + arcs; one++) {
            const double square = distance_between(morph->whole, at, one->at);
            const double weight = one->length / (square * square);
            mean += weight * one->moved;
            sum += weight;
        }
        move_node(copy, node, with_box(change, at) + mean / sum);
    }
}

static bool shapes_differ(const struct shape *a, const struct shape *b) {
    bool differ = a->curves != b->curves;
    for (int32_t c = 0; !differ && c < a->curves; c++) {
        differ = a->curve[c].segments != b->curve[c].segments;
        for (int32_t i = 0; !differ && i < a->curve[c].segments; i++) {
            const struct segment *one = &a->curve[c].segment[i], *other = &b->curve[c].segment[i];
            differ = one->terms != other->terms;
            for (int k = 0; !differ && k < one->terms; k++)
                differ = norm(one->series[k] - other->series[k]) != 0;
        }
    }
    return differ;
}

rodeo_mesh *morph_follow(const struct morph *morph, const struct mesh_spec *spec, double *distance,
                         struct error *error) {
    struct change change = {.morph = morph};
    SCOPED_ARENA(arena);
    const struct mesh_spec *old = morph->spec;
    if (!old->file) {
        const vec low = vec_of(spec->min) - vec_of(old->min),
                  high = vec_of(spec->max) - vec_of(old->max);
        change.stretch = (high - low) / (vec_of(old->max) - vec_of(old->min));
        change.shift = low - change.stretch * vec_of(old->min);
    }
    bool differs = norm(change.shift) + norm(change.stretch) > 0;
    KEEP(&arena, change.shape, spec->boundaries);
    KEEP(&arena, change.differs, spec->boundaries);
    for (int32_t b = 0; b < spec->boundaries; b++) {
        if (!morph->shape[b])
            continue;
        change.shape[b] = shape_create(spec->boundary[b].shape, morph->box, error);
        if (!ADOPT(&arena, shape_free, change.shape[b]))
            return NULL;
        differs |= change.differs[b] = shapes_differ(morph->shape[b], change.shape[b]);
    }
    *distance = 0;
    if (!differs)
        return morph_still(morph);
    KEEP_GROWING(&arena, change.corner);
    find_corners(&change);
    displacement *moved = KEEP(&arena, moved, morph->whole->arcs);
    *distance = move_arcs(&change, moved);
    struct mesh *copy = morph_copy(morph, moved);
    move_nodes(&change, moved, copy);
    return &copy->public;
}
