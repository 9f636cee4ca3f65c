#include "mesh/motion/tracks.h"

#include <string.h>

enum { TERMS = 9 }; /* of a track's polynomial */
/* The most that the wall may turn within a joint's room, to either side, in radians. */
#define ROOM_TURN 0.45
/* A coefficient below this share of the coordinates is round-off, and would spoil what lies beyond
 * the ends. */
#define NOISE 4e-16

/* The whole mesh's arcs as closed chains. Joint i is the start of arc i. */
struct chain {
    const struct mesh *mesh;
    struct link {
        int32_t neighbour[2]; /* before and after */
        int32_t joint, track; /* or -1 */
        bool smooth;          /* at its start, and on one boundary */
        double length, turn, width;
        double slide; /* the furthest that its joint may */
    } * link;
    struct tracks *tracks;
};

static const struct wall *body_of(const struct mesh *mesh, int32_t boundary) {
    for (int32_t i = 0; i < mesh->walls->count; i++)
        if (mesh->walls->wall[i].boundary == boundary && mesh->walls->wall[i].moves)
            return &mesh->walls->wall[i];
    return NULL;
}

vec mesh_body_center(const rodeo_mesh *mesh, int32_t boundary, struct pose pose, vec near) {
    const struct wall *wall = body_of(mesh_of(mesh), boundary);
    const vec center = wall->center + (pose.shift - wall_pose(wall).shift);
    return center + periods_laps(&mesh_of(mesh)->periods, near - center);
}

static bool is_on_body(const struct chain *chain, int32_t arc) {
    return body_of(chain->mesh, chain->mesh->public.arc_boundary[arc]);
}

static void link_arcs(struct chain *chain) {
    const struct mesh *mesh = chain->mesh;
    const rodeo_mesh *public = &mesh->public;
    for (const rodeo_face *face = public->face; face < public->face + public->faces; face++)
        for (int32_t i = 0, arc = face->first_arc; i < face->arcs; i++, arc++) {
            const int32_t next = i + 1 < face->arcs ? arc + 1 : public->face[face->next].first_arc;
            const vec corner[3] = {mesh_corner(public, face->cell, 0),
                                   mesh_corner(public, face->cell, 1),
                                   mesh_corner(public, face->cell, 2)};
            struct link *link = &chain->link[arc];
            link->neighbour[1] = next;
            link->length = norm(arc_chord(&mesh->arc[arc]));
            link->width = width_of(corner);
            const struct arc_point start = arc_at(&mesh->arc[arc], 0),
                                   end = arc_at(&mesh->arc[arc], 1);
            link->turn = greater(fabs(angle_between(start.tangent, end.tangent)),
                                 link->length * (fabs(start.curvature) + fabs(end.curvature)) / 2);
            chain->link[next].neighbour[0] = arc;
            chain->link[next].smooth =
                public->arc_boundary[arc] == public->arc_boundary[next] &&
                norm(end.tangent - arc_at(&mesh->arc[next], 0).tangent) < CORNER_ANGLE;
        }
}

/* How far the wall runs on smoothly from the start of an arc, backwards (0) or forwards (1), up to
 * `most`. `stop` gets the arc at whose start it has ended, or -1. */
static double room_from(const struct chain *chain, int32_t arc, int way, double most,
                        int32_t *stop) {
    double room = 0, turn = 0;
    *stop = -1;
    for (int32_t steps = 0; chain->link[arc].smooth && steps < chain->mesh->arcs; steps++) {
        const struct link *ahead = &chain->link[way ? arc : chain->link[arc].neighbour[0]];
        if (turn + ahead->turn > ROOM_TURN)
            return lesser(most, room + ahead->length * (ROOM_TURN - turn) / ahead->turn);
        room += ahead->length;
        turn += ahead->turn;
        if (room >= most)
            return most;
        arc = chain->link[arc].neighbour[way];
    }
    *stop = arc;
    return room;
}

static bool is_contact(const struct chain *chain, int32_t arc) {
    const int32_t before = chain->link[arc].neighbour[0], *of = chain->mesh->public.arc_boundary;
    return of[before] != of[arc] && (is_on_body(chain, before) || is_on_body(chain, arc));
}

/* The most that the body may take a point from the middle of its sweep. */
static double reach_at(const struct chain *chain, int32_t arc) {
    const struct mesh *mesh = chain->mesh;
    const int32_t boundary = mesh->public.arc_boundary[arc];
    const struct wall *wall = body_of(mesh, boundary);
    const vec point = mesh->arc[arc].end[0];
    struct rigid by = wall_motion(wall, wall->sweep[1]);
    by.center = mesh_body_center(&mesh->public, boundary, wall_pose(wall), point);
    return norm(rigid_displacement(&by, point)) + SWEEP_SLACK * chain->link[arc].width;
}

/* A joint slides through half of its room at most, so that none passes another. */
static void plan_joint(const struct chain *chain, int32_t arc) {
    struct link *link = &chain->link[arc];
    struct joint *joint = &chain->tracks->joint[link->joint];
    const struct link *before = &chain->link[link->neighbour[0]];
    *joint = (struct joint){is_contact(chain, arc)   ? CONTACT
                            : is_on_body(chain, arc) ? SLIDING
                                                     : FIXED,
                            {before->track, link->track},
                            arc_at(&chain->mesh->arc[arc], 0).tangent,
                            .contact = -1};
    if (joint->kind != SLIDING)
        return;
    const double reach = reach_at(chain, arc);
    int32_t stop[2];
    const double room[2] = {room_from(chain, arc, 0, 2 * reach, &stop[0]),
                            room_from(chain, arc, 1, 2 * reach, &stop[1])};
    const int nearer = room[1] < room[0];
    joint->share = room[nearer] / (2 * reach);
    link->slide = room[nearer] / 2;
    if (stop[nearer] >= 0 && is_contact(chain, stop[nearer])) {
        joint->contact = chain->link[stop[nearer]].joint;
        link->slide = reach;
    }
}

/* The point of the wall at a length from the start of an arc, which may lie on its neighbours; less
 * that start. */
static vec offset_along(const struct chain *chain, int32_t arc, double length) {
    const struct arc *all = chain->mesh->arc;
    vec offset = {0, 0};
    while (length < 0 && chain->link[arc].smooth) {
        arc = chain->link[arc].neighbour[0];
        length += chain->link[arc].length;
        offset -= arc_chord(&all[arc]);
    }
    while (length > chain->link[arc].length && chain->link[chain->link[arc].neighbour[1]].smooth) {
        length -= chain->link[arc].length;
        offset += arc_chord(&all[arc]);
        arc = chain->link[arc].neighbour[1];
    }
    const double along = length > 0 ? lesser(length / chain->link[arc].length, 1) : 0;
    return offset + (arc_over_chord(&all[arc], along).point - all[arc].end[0]);
}

/* The Chebyshev series of the polynomial through heights y at any places x from -1 to 1. */
static void interpolate(const double x[TERMS], double y[TERMS], double series[TERMS]) {
    for (int span = 1; span < TERMS; span++)
        for (int i = TERMS - 1; i >= span; i--)
            y[i] = (y[i] - y[i - 1]) / (x[i] - x[i - span]);
    memset(series, 0, TERMS * sizeof *series);
    for (int i = TERMS - 1; i >= 0; i--) { /* Horner's scheme on Newton's form */
        double product[TERMS + 1] = {y[i], series[0]};
        for (int k = 0; k < TERMS; k++)
            product[k] -= x[i] * series[k];
        for (int k = 1; k < TERMS; k++) {
            product[k - 1] += series[k] / 2;
            product[k + 1] += series[k] / 2;
        }
        memcpy(series, product, TERMS * sizeof *series);
    }
}

static void fit_track(const struct chain *chain, int32_t arc, struct track *track) {
    const struct link *link = &chain->link[arc];
    const int32_t next = link->neighbour[1];
    const double wanted = greater(link->slide, chain->link[next].slide);
    int32_t stop;
    const double from = -room_from(chain, arc, 0, wanted, &stop);
    const double to = link->length + room_from(chain, next, 1, wanted, &stop);
    const struct arc *own = &chain->mesh->arc[arc];
    const bool is_point = to - from <= 1e3 * chain->mesh->tolerance;
    const vec start = offset_along(chain, arc, from);
    const vec chord =
        is_point ? link->width * arc_at(own, 0).tangent : offset_along(chain, arc, to) - start;
    track->origin = own->end[0] + start;
    track->axis = chord / dot(chord, chord);
    double x[TERMS], y[TERMS], height[TERMS] = {0};
    for (int i = 0; !is_point && i < TERMS; i++) {
        const double share = (1 - cos(M_PI * i / (TERMS - 1))) / 2;
        const vec point = offset_along(chain, arc, from + share * (to - from)) - start;
        x[i] = 2 * dot(track->axis, point) - 1;
        y[i] = cross(track->axis, point);
    }
    if (!is_point)
        interpolate(x, y, height);
    int terms = TERMS;
    while (terms > 2 &&
           fabs(height[terms - 1]) * norm(chord) <= NOISE * (norm(track->origin) + norm(chord)))
        terms--;
    vec series[TERMS];
    for (int k = 0; k < TERMS; k++)
        series[k] = (k < 2 ? 0.5 : 0) * chord + height[k] * left_of(chord);
    series[0] += track->origin;
    curve_add_series(&track->curve, series, terms);
}

static void lay_track(const struct chain *chain, int32_t arc) {
    const struct mesh *mesh = chain->mesh;
    const struct link *link = &chain->link[arc];
    struct tracks *all = chain->tracks;
    struct track *track = &all->track[link->track];
    const int32_t boundary = mesh->public.arc_boundary[arc];
    *track = (struct track){
        boundary, is_on_body(chain, arc), .end = {mesh->arc[arc].end[0], mesh->arc[arc].end[1]},
        .joint = {link->joint, chain->link[link->neighbour[1]].joint}, .width = link->width};
    fit_track(chain, arc, track);
    if (!track->moves)
        return;
    track->center = mesh_body_center(&mesh->public, boundary, all->middle[boundary], track->end[0]);
    for (int end = 0; end < 1 + !chain->link[link->neighbour[1]].smooth; end++)
        APPEND(all->gauge, all->gauges,
               (struct gauge){boundary, track->end[end] - track->center, 1 / link->width});
}

/* A body that the fluid does not touch may be about to come in. */
static void gauge_hidden_body(const struct mesh *mesh, const struct wall *wall) {
    struct tracks *all = mesh->tracks;
    for (int32_t i = 0; i < all->gauges; i++)
        if (all->gauge[i].boundary == wall->boundary)
            return;
    const struct box box = outline_box(&wall->shape->outline);
    for (int i = 0; i < 2; i++)
        APPEND(all->gauge, all->gauges,
               (struct gauge){wall->boundary, (i ? box.high : box.low) - wall->center,
                              1 / mesh->facts.h});
}

static struct tracks *tracks_create(const struct mesh *mesh) {
    const struct walls *walls = mesh->walls;
    struct tracks *all = allocate(1, sizeof *all);
    *all = (struct tracks){.users = 1, .boundaries = walls->boundaries};
    all->cut_arc =
        memcpy(allocate(mesh->arcs, sizeof *mesh->arc), mesh->arc, mesh->arcs * sizeof *mesh->arc);
    all->to = NEW(all->from, 4 * (size_t)all->boundaries) + all->boundaries;
    all->middle = all->to + all->boundaries;
    all->present = all->middle + all->boundaries;
    for (const struct wall *wall = walls->wall; wall < walls->wall + walls->count; wall++) {
        all->from[wall->boundary] = wall->sweep[0];
        all->to[wall->boundary] = wall->sweep[1];
        all->present[wall->boundary] = all->middle[wall->boundary] = wall_pose(wall);
    }
    return all;
}

void mesh_lay_tracks(struct mesh *mesh) {
    if (!mesh->walls->given)
        return;
    SCOPED struct link *link = allocate(mesh->arcs, sizeof *link);
    struct tracks *all = mesh->tracks = tracks_create(mesh);
    struct chain chain = {mesh, link, all};
    link_arcs(&chain);
    NEW(mesh->track_of, mesh->arcs);
    for (int32_t arc = 0; arc < mesh->arcs; arc++) {
        const bool moves = is_on_body(&chain, arc) || is_contact(&chain, arc) ||
                           is_contact(&chain, link[arc].neighbour[1]);
        mesh->track_of[arc] = link[arc].track = moves ? all->count++ : -1;
    }
    for (int32_t arc = 0; arc < mesh->arcs; arc++)
        link[arc].joint =
            link[arc].track >= 0 || link[link[arc].neighbour[0]].track >= 0 ? all->joints++ : -1;
    NEW(all->track, all->count);
    NEW(all->joint, all->joints);
    for (int32_t arc = 0; arc < mesh->arcs; arc++)
        if (link[arc].joint >= 0)
            plan_joint(&chain, arc);
    for (int32_t arc = 0; arc < mesh->arcs; arc++)
        if (link[arc].track >= 0)
            lay_track(&chain, arc);
    for (int32_t i = 0; i < mesh->walls->count; i++)
        if (mesh->walls->wall[i].moves)
            gauge_hidden_body(mesh, &mesh->walls->wall[i]);
}

void mesh_share_tracks(struct mesh *part, const struct mesh *whole) {
    part->tracks = whole->tracks;
    if (!part->tracks)
        return;
    part->tracks->users++;
    if (whole->placement) /* or the arcs would lie on the whole's curves */
        mesh_place(&part->public, part->tracks->present);
}

void mesh_release_tracks(struct mesh *mesh) {
    struct tracks *all = mesh->tracks;
    for (int32_t i = 0; mesh->present && i < all->count; i++)
        curve_free(&mesh->present[i]);
    free(mesh->present);
    free(mesh->track_of);
    placement_free(mesh->placement);
    if (!all || --all->users > 0)
        return;
    for (int32_t i = 0; i < all->count; i++)
        curve_free(&all->track[i].curve);
    void *const arrays[] = {all->track, all->joint, all->cut_arc, all->from, all->gauge, all};
    for (size_t i = 0; i < LENGTH(arrays); i++)
        free(arrays[i]);
}
