/* A plain flap. Each side is cut at its point nearest to the hinge, and all that lies behind the
 * cuts is turned. Where a side opens, an arc round the hinge closes it smoothly. Where it overlaps
 * itself, both parts end at their crossing. */
#include "geometry/airfoil.h"

#define BISECTIONS 55
#define SAMPLES 32 /* in each segment */
/* In chords: a shorter arc, or overlap, is none. */
#define NO_LENGTH 1e-11

struct joint {
    const struct section *section;
    int side;
    bool opens;
    vec hinge, arm;     /* the latter leads from there to the cut */
    double turn;        /* counter-clockwise */
    double foot;        /* the curve's parameter at the cut */
    double fixed, flap; /* the parameters at which those two parts end */
};

static vec arm_at(const struct joint *joint, double t) {
    return curve_point(joint->section->curve, t) - joint->hinge;
}

static void find_foot(struct joint *joint) {
    const struct section *section = joint->section;
    const double from = section->nose_at, to = section->tail_at[joint->side];
    const int samples = SAMPLES * (int)ceil(fabs(to - from));
    const double step = (to - from) / samples;
    double best = from;
    for (int i = 1; i <= samples; i++)
        if (norm(arm_at(joint, from + i * step)) < norm(arm_at(joint, best)))
            best = from + i * step;
    double low = greater(best - fabs(step), lesser(from, to));
    double high = lesser(best + fabs(step), greater(from, to));
    for (int i = 0; i < BISECTIONS; i++) {
        const double t = (low + high) / 2;
        *(dot(arm_at(joint, t), curve_at(section->curve, t, t).velocity) < 0 ? &low : &high) = t;
    }
    /* A sliver of a segment would have no direction. */
    joint->fixed = joint->flap = joint->foot = fabs(low - round(low)) < 1e-9 ? round(low) : low;
    joint->arm = arm_at(joint, joint->foot);
}

/* Where the side is so far round the hinge from the foot, on its way to `end`; or that end. */
static double parameter_at(const struct joint *joint, double angle, double end) {
    double near = joint->foot, far = near + 1e-12 * (end - near);
    while (far != end && fabs(angle_between(joint->arm, arm_at(joint, far))) < angle) {
        near = far;
        far = fabs(far - joint->foot) < fabs(end - joint->foot) / 2 ? 2 * far - joint->foot : end;
    }
    for (int i = 0; i < BISECTIONS; i++) {
        const double t = (near + far) / 2;
        *(fabs(angle_between(joint->arm, arm_at(joint, t))) < angle ? &near : &far) = t;
    }
    return far;
}

/* The two points that meet are equally far from the hinge, and the flap's angle apart. */
static void find_crossing(struct joint *joint) {
    const struct section *section = joint->section;
    const double whole = fabs(joint->turn),
                 noise = 1e-15 * norm(fabs(joint->hinge[0]) + joint->arm);
    double low = 0, high = whole, excess = INFINITY;
    for (int i = 0; i < BISECTIONS && fabs(excess) > noise; i++) {
        const double ahead = (low + high) / 2;
        joint->fixed = parameter_at(joint, ahead, section->nose_at);
        joint->flap = parameter_at(joint, whole - ahead, section->tail_at[joint->side]);
        excess = norm(arm_at(joint, joint->fixed)) - norm(arm_at(joint, joint->flap));
        *(excess < 0 ? &low : &high) = ahead;
    }
}

/* False if the side has no room for it. */
static bool find_joint(struct joint *joint) {
    const struct section *section = joint->section;
    const double chord = norm(section->chord);
    find_foot(joint);
    const vec rearward =
        (joint->side ? 1.0 : -1.0) * curve_at(section->curve, joint->foot, joint->foot).velocity;
    if (fabs(joint->turn) * norm(joint->arm) > NO_LENGTH * chord) {
        joint->opens = joint->turn * cross(joint->arm, rearward) > 0;
        if (!joint->opens)
            find_crossing(joint);
    }
    const vec apart =
        arm_at(joint, joint->fixed) - turned(arm_at(joint, joint->flap), heading(joint->turn));
    return fabs(joint->fixed - section->nose_at) > 1e-6 &&
           fabs(joint->flap - section->tail_at[joint->side]) > 1e-6 &&
           (joint->opens || norm(apart) <= 2 * NO_LENGTH * chord);
}

/* From 0 to 1, in the curve's direction. */
static void arc_points(const void *context, size_t count, const double *s, double *x, double *y) {
    const struct joint *joint = context;
    for (size_t i = 0; i < count; i++) {
        const vec point =
            turned(joint->arm, heading(joint->turn * (joint->side ? s[i] : 1 - s[i])));
        x[i] = joint->hinge[0] + point[0];
        y[i] = joint->hinge[1] + point[1];
    }
}

static bool add_arc(struct curve *curve, const struct joint *joint, struct error *error) {
    return !joint->opens || curve_fit(curve, arc_points, joint, 0, 1, 0, error);
}

bool airfoil_turn_flap(struct curve *curve, const struct flap_spec *flap, struct error *error) {
    const struct section section = section_of(curve);
    const vec hinge = section.nose + turned(vec_of(flap->hinge), section.chord);
    struct joint joint[2];
    for (int side = 0; side < 2; side++) {
        joint[side] =
            (struct joint){&section, side, .hinge = hinge, .turn = -flap->angle * M_PI / 180};
        if (!find_joint(&joint[side]))
            return bad_input(error,
                             "the %s side has no room for this flap; move the hinge between the "
                             "sides, further from both ends, or lower the angle",
                             side == section.upper ? "upper" : "lower");
    }
    if (flap->angle == 0)
        return true;
    const struct rigid by = {hinge, heading(joint->turn), {0, 0}};
    struct curve bent = {.closed = true, .spline = curve->spline};
    const bool ok = curve_add_part(&bent, curve, section.tail_at[0], joint[0].flap, &by, error) &&
                    add_arc(&bent, &joint[0], error) &&
                    curve_add_part(&bent, curve, joint[0].fixed, joint[1].fixed, NULL, error) &&
                    add_arc(&bent, &joint[1], error) &&
                    curve_add_part(&bent, curve, joint[1].flap,
                                   section.tail_at[0] + curve->segments, &by, error);
    curve_free(ok ? curve : &bent);
    if (ok)
        *curve = bent;
    return ok;
}
