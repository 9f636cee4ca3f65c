/* Motion plugins: where a rigid body is at each time.
 *
 * An embedded boundary with the key "motion" gets an instance. The host keeps the body's state, so
 * that it can take a step back and write checkpoints; an instance keeps nothing that changes. Every
 * rank makes the same calls, on its main thread. */
#ifndef RODEO_MOTION_H
#define RODEO_MOTION_H

#include <rodeo/host.h>

/* A body's three coordinates. They count from the shape as given: the shift of its centre, and the
 * angle about that, counter-clockwise and in radians. */
enum { RODEO_X, RODEO_Y, RODEO_ANGLE, RODEO_AXES };

/* What the shape measures. An open one has no area, and the centroid of its length. */
typedef struct rodeo_body {
    size_t size;
    const char *name;
    /* The body's area, or its volume if the flow is axisymmetric; 0 if it has the fluid inside. */
    double volume;
    double centroid[2];
    double second_moment; /* of that area about the centroid */

    /* For `setup` to set. */
    double center[2]; /* the centroid on entry */
    /* By axis: the velocity that a unit of impulse from the gas adds. The host shortens its steps
     * for a body so light that it would outrun them. */
    double mobility[RODEO_AXES];
    double longest_step; /* that the plugin's own equations bear; infinite on entry */
} rodeo_body;

typedef struct rodeo_motion_state {
    double position[RODEO_AXES], velocity[RODEO_AXES];
    double own[8]; /* the plugin's */
} rodeo_motion_state;

typedef struct rodeo_motion_ops {
    size_t size;
    /* Optional. Once, after `create`. `start` is the state at time 0, and zero on entry. The host
     * then takes its position from `place`. */
    rodeo_status (*setup)(void *self, rodeo_body *body, rodeo_motion_state *start);
    /* The position at time + elapsed, of a body that has this state at `time`. The gas meets the
     * wall just there during a step. The host also looks far ahead with it, to plan the mesh, and
     * for that a guess will do. It must be continuous. */
    void (*place)(const void *self, const rodeo_motion_state *state, double time, double elapsed,
                  double position[RODEO_AXES]);
    /* Optional, for a body that the gas moves. Completes a step: on entry `state` is that at
     * `time`, and `position` is where `place` has put the body. It updates the state but for its
     * position, given the gas's impulse, of which the angular part is about the centre. It returns
     * the energy that the body has taken from the gas; the host sees to it that the gas loses just
     * that. Without it, the host finds the velocity from `place`, whose `elapsed` may then be
     * negative. */
    double (*advance)(const void *self, rodeo_motion_state *state, double time, double step,
                      const double position[RODEO_AXES], const double impulse[RODEO_AXES]);
} rodeo_motion_ops;

/* A body as outputs see it. */
typedef struct rodeo_body_report {
    size_t size;
    double center[2]; /* as given, before any shift */
    double position[RODEO_AXES], velocity[RODEO_AXES];
    double work, impulse[2]; /* of the gas on the body, since the start */
} rodeo_body_report;

#endif
