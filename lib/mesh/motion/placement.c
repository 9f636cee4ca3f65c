/* The arcs on their tracks, at any poses. */
#include "mesh/motion/tracks.h"

#include <rodeo/boundary.h>
#include <string.h>

/* Walls that cross at a smaller sine than this only graze, and their contact rides. */
#define GRAZING 0.05
#define CONTACT_STEPS 8

struct placement {
    const struct mesh *mesh;
    struct rigid *motion; /* by boundary, without the centre */
    vec *shift;           /* by joint */
    struct placed {
        struct rigid by;
        double parameter[2];
        vec end[2], missed[2]; /* the latter by the track */
    } * placed;                /* by track */
};

struct placement *placement_create(const rodeo_mesh *mesh) {
    const struct tracks *all = mesh_of(mesh)->tracks;
    struct placement *placement = allocate(1, sizeof *placement);
    placement->mesh = mesh_of(mesh);
    NEW(placement->motion, all->boundaries);
    NEW(placement->shift, all->joints);
    NEW(placement->placed, all->count);
    return placement;
}

void placement_free(struct placement *placement) {
    if (!placement)
        return;
    free(placement->motion);
    free(placement->shift);
    free(placement->placed);
    free(placement);
}

static double parameter_of(const struct track *track, vec point) {
    return dot(point - track->origin, track->axis);
}

/* Of a track in its place: the point opposite to one, and the tangent. */
static struct jet opposite(const struct placement *placement, int32_t index, vec point) {
    const struct track *track = &placement->mesh->tracks->track[index];
    const struct rigid *by = &placement->placed[index].by, back = rigid_inverse(*by);
    const struct jet jet =
        curve_at(&track->curve, parameter_of(track, rigid_apply(&back, point)), 0.5);
    return (struct jet){rigid_apply(by, jet.point), turned(jet.velocity, by->turn), {0, 0}};
}

/* By Newton's method. Across a periodic pair the two tracks lie apart. */
static vec contact_shift(const struct placement *placement, const struct joint *joint) {
    const struct track *track = placement->mesh->tracks->track;
    const vec end[2] = {track[joint->track[0]].end[1], track[joint->track[1]].end[0]};
    const int body = track[joint->track[1]].moves;
    const vec ridden = rigid_displacement(&placement->placed[joint->track[body]].by, end[body]);
    vec shift = ridden;
    for (int step = 0; step < CONTACT_STEPS; step++) {
        double miss[2];
        vec tangent[2];
        for (int i = 0; i < 2; i++) {
            const struct jet jet = opposite(placement, joint->track[i], end[i] + shift);
            tangent[i] = unit(jet.velocity);
            miss[i] = cross(tangent[i], jet.point - end[i] - shift);
        }
        const double sine = cross(tangent[0], tangent[1]);
        if (fabs(sine) < GRAZING)
            return ridden;
        shift += (miss[0] * tangent[1] - miss[1] * tangent[0]) / sine;
    }
    return shift;
}

/* How far a point that has moved by `shift` has slid on a track's body, as that sees it. */
static vec slip(const struct placement *placement, int32_t track, vec point, vec shift) {
    const struct rigid back = rigid_inverse(placement->placed[track].by);
    return shift + rigid_displacement(&back, point + shift);
}

static vec sliding_shift(const struct placement *placement, const struct joint *joint) {
    const struct tracks *all = placement->mesh->tracks;
    const int32_t index = joint->track[1];
    const struct track *track = &all->track[index];
    vec wanted = joint->share * slip(placement, index, track->end[0], (vec){0, 0});
    if (joint->contact >= 0) {
        const struct joint *contact = &all->joint[joint->contact];
        const int side = all->track[contact->track[1]].boundary == track->boundary;
        wanted += (1 - joint->share) * slip(placement, contact->track[side],
                                            all->track[contact->track[side]].end[!side],
                                            placement->shift[joint->contact]);
    }
    const double start = parameter_of(track, track->end[0]);
    const double slid = start + dot(wanted, joint->tangent) * dot(joint->tangent, track->axis);
    vec point[2];
    segment_points(track->curve.segment, 2, (const double[]){start, slid}, point);
    const vec along = point[1] - point[0];
    return along + rigid_displacement(&placement->placed[index].by, track->end[0] + along);
}

static void place_ends(const struct track *track, const vec *shift, struct placed *placed) {
    const struct rigid back = rigid_inverse(placed->by);
    vec point[2];
    for (int end = 0; end < 2; end++) {
        placed->end[end] = track->end[end] + shift[track->joint[end]];
        placed->parameter[end] = parameter_of(track, rigid_apply(&back, placed->end[end]));
    }
    segment_points(track->curve.segment, 2, placed->parameter, point);
    for (int end = 0; end < 2; end++)
        placed->missed[end] = placed->end[end] - rigid_apply(&placed->by, point[end]);
}

void placement_set(struct placement *placement, const struct pose *pose) {
    const struct tracks *all = placement->mesh->tracks;
    for (int32_t b = 0; b < all->boundaries; b++)
        placement->motion[b] = rigid_between((vec){0, 0}, all->middle[b], pose[b]);
    for (int32_t i = 0; i < all->count; i++) {
        placement->placed[i].by = placement->motion[all->track[i].boundary];
        placement->placed[i].by.center = all->track[i].center;
    }
    for (int32_t i = 0; i < all->joints; i++)
        if (all->joint[i].kind == CONTACT)
            placement->shift[i] = contact_shift(placement, &all->joint[i]);
    for (int32_t i = 0; i < all->joints; i++)
        if (all->joint[i].kind == SLIDING)
            placement->shift[i] = sliding_shift(placement, &all->joint[i]);
    for (int32_t i = 0; i < all->count; i++)
        place_ends(&all->track[i], placement->shift, &placement->placed[i]);
}

void placement_points(const struct placement *placement, int32_t arc, int count,
                      const double *along, vec *point) {
    const int32_t index = placement->mesh->track_of[arc];
    const struct placed *placed = &placement->placed[index];
    const double *range = placed->parameter;
    const int first = along[0] == 0, end = count - (along[count - 1] == 1);
    double parameter[RODEO_MAX_CURVE_DEGREE + 1] = {0};
    for (int i = 0; i < count; i++)
        parameter[i] = range[0] + along[i] * (range[1] - range[0]);
    segment_points(placement->mesh->tracks->track[index].curve.segment, end - first,
                   parameter + first, point + first);
    for (int i = 0; i < count; i++)
        point[i] = i < first || i >= end
                       ? placed->end[i >= end]
                       : rigid_apply(&placed->by, point[i]) +
                             ((1 - along[i]) * placed->missed[0] + along[i] * placed->missed[1]);
}

vec placement_tangent(const struct placement *placement, int32_t arc, double along) {
    const int32_t index = placement->mesh->track_of[arc];
    const struct placed *placed = &placement->placed[index];
    const double *range = placed->parameter;
    const struct jet jet = curve_at(&placement->mesh->tracks->track[index].curve,
                                    range[0] + along * (range[1] - range[0]), 0.5);
    return unit(turned(jet.velocity, placed->by.turn));
}

bool mesh_arc_moves(const rodeo_mesh *mesh, int32_t arc) {
    return mesh_of(mesh)->tracks && mesh_of(mesh)->track_of[arc] >= 0;
}

void mesh_place(const rodeo_mesh *public, const struct pose *pose) {
    struct mesh *mesh = (struct mesh *)public;
    struct tracks *all = mesh->tracks;
    pose = pose ? pose : all->middle;
    bool moved = !mesh->placement;
    for (int32_t b = 0; b < all->boundaries; b++)
        moved |= norm(pose[b].shift - all->present[b].shift) > 0 ||
                 pose[b].angle != all->present[b].angle;
    if (!moved)
        return;
    if (!mesh->placement) {
        mesh->placement = placement_create(public);
        NEW(mesh->present, all->count);
    }
    memmove(all->present, pose, all->boundaries * sizeof *pose);
    all->placings++;
    placement_set(mesh->placement, pose);
    for (int32_t arc = 0; arc < mesh->arcs; arc++) {
        const int32_t i = mesh->track_of[arc];
        if (i < 0)
            continue;
        const struct placed *placed = &mesh->placement->placed[i];
        const double *range = placed->parameter;
        curve_copy_moved(&all->track[i].curve, &placed->by, &mesh->present[i]);
        mesh->arc[arc] =
            (struct arc){all->track[i].curve.segment->terms > 2 ? &mesh->present[i] : NULL,
                         range[0],
                         range[1],
                         0.5,
                         false,
                         {placed->end[0], placed->end[1]},
                         unit(turned(all->track[i].axis, placed->by.turn))};
    }
    box_tree_free(&mesh->gap_tree);
}

const struct pose *mesh_poses(const rodeo_mesh *mesh) { return mesh_of(mesh)->tracks->present; }

int64_t mesh_placings(const rodeo_mesh *mesh) {
    return mesh_of(mesh)->tracks ? mesh_of(mesh)->tracks->placings : 0;
}
