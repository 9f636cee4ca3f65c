/* The contract of motions. */
#include "base/memory.h"
#include "dg/bodies.h"
#include "validate/trial.h"

#include <string.h>

#define BODY                                                                                       \
    "'boundaries': {'rim': {'condition': 'slip-wall', 'embedded': true, 'shape': {'ellipse': "     \
    "{'radii': [0.3, 0.2]}}}, '*': {'condition': 'slip-wall'}}"
#define SAMPLES 1000
#define STEP 1e-5

struct bench {
    const rodeo_motion_ops *ops;
    const void *self;
    const rodeo_body *body;
    rodeo_motion_state state; /* two steps after the start, with a kick in the first */
};

/* Returns the energy that the body has taken. */
static double take_step(const struct bench *bench, rodeo_motion_state *state, double time,
                        const double impulse[RODEO_AXES]) {
    double position[RODEO_AXES] = {0};
    bench->ops->place(bench->self, state, time, STEP, position);
    const double energy =
        bench->ops->advance ? bench->ops->advance(bench->self, state, time, STEP, position, impulse)
                            : 0;
    memcpy(state->position, position, sizeof position);
    return energy;
}

static bool on_bench(const struct subject *subject, struct error *finding,
                     bool (*test)(const struct bench *bench, struct error *finding)) {
    struct trial trial;
    bool ok =
        trial_start(&trial, subject,
                    BOX_OF("16") ", 'degree': 1, 'time': {'end': 1}, " PULSE ", " BODY, finding);
    if (ok) {
        const struct body *body = &trial.simulation->solver->physics.bodies->of[0];
        struct bench bench = {body->instance->plugin->ops, body->instance->self, &body->view,
                              body->now.motion};
        take_step(&bench, &bench.state, 0, (const double[]){0.03, 0.02, 0.001});
        take_step(&bench, &bench.state, STEP, (const double[RODEO_AXES]){0});
        ok = test(&bench, finding);
    }
    trial_end(&trial);
    return ok;
}

/* Between the places at two times from the bench's. */
static double distance(const struct bench *bench, double from, double to) {
    double place[2][RODEO_AXES] = {{0}}, sum = 0;
    for (int i = 0; i < 2; i++)
        bench->ops->place(bench->self, &bench->state, 2 * STEP, i ? to : from, place[i]);
    for (int axis = 0; axis < RODEO_AXES; axis++)
        sum += fabs(place[1][axis] - place[0][axis]);
    return sum;
}

/* A jump survives the bisection of the interval with the longest way. */
static bool test_path(const struct bench *bench, struct error *finding) {
    double now[RODEO_AXES] = {0}, longest = 0, from = 0, span = 1.0 / SAMPLES;
    bench->ops->place(bench->self, &bench->state, 2 * STEP, 0, now);
    for (int axis = 0; axis < RODEO_AXES; axis++)
        if (!(fabs(now[axis] - bench->state.position[axis]) <= 1e-12 * (1 + fabs(now[axis]))))
            return failure(finding, "with no time elapsed, it is not where the last step ended");
    for (int i = 0; i < SAMPLES; i++) {
        const double way = distance(bench, i * span, (i + 1) * span);
        if (!isfinite(way))
            return failure(finding, "its position is not finite near time %g", i * span);
        from = way > longest ? i * span : from;
        longest = fmax(longest, way);
    }
    for (int i = 0; i < 20; i++) {
        span /= 2;
        if (distance(bench, from + span, from + 2 * span) > distance(bench, from, from + span))
            from += span;
    }
    return distance(bench, from, from + span) <= 0.01 * longest + 1e-12
               ? passed(finding, "finite and continuous up to time 1")
               : failure(finding, "it jumps at time %.4g", from + 2 * STEP);
}

static bool test_memory(const struct bench *bench, struct error *finding) {
    rodeo_motion_state state[3] = {bench->state, bench->state, bench->state};
    for (int i = 0; i < 3; i++)
        take_step(bench, &state[i], 2 * STEP, (const double[]){i == 1 ? 0.1 : 1e-4, 1e-4, 1e-5});
    const double *first = state[0].position, *again = state[2].position;
    for (size_t i = 0; i < RODEO_AXES; i++)
        if (first[i] != again[i] || state[0].velocity[i] != state[2].velocity[i])
            return failure(finding, "a step that is taken again ends otherwise; keep all that "
                                    "changes in the state");
    return passed(finding, "a step can be taken back");
}

static bool test_coupling(const struct bench *bench, struct error *finding) {
    if (!bench->ops->advance)
        return passed(finding, "the gas does not move it");
    rodeo_motion_state left = bench->state;
    const double idle = take_step(bench, &left, 2 * STEP, (const double[RODEO_AXES]){0});
    for (int axis = 0; axis < RODEO_AXES; axis++) {
        rodeo_motion_state pushed = bench->state;
        double impulse[RODEO_AXES] = {0};
        impulse[axis] = STEP;
        const double energy = take_step(bench, &pushed, 2 * STEP, impulse) - idle;
        const double gain = pushed.velocity[axis] - left.velocity[axis];
        const double speed = (pushed.velocity[axis] + left.velocity[axis]) / 2;
        if (!(fabs(gain) <= 1.01 * STEP * bench->body->mobility[axis] + 1e-14))
            return failure(finding, "its mobility in axis %d is %g, but `setup` says %g", axis,
                           gain / STEP, bench->body->mobility[axis]);
        if (!(fabs(energy / STEP - speed) <= 0.01 * fabs(speed) + fabs(gain) + 1e-9))
            return failure(finding, "in axis %d an impulse does the work %g, but it returns %g",
                           axis, STEP * speed, energy);
    }
    return passed(finding, "its mobility and its energy agree with its velocity");
}

static bool path(const struct subject *subject, struct error *finding) {
    return on_bench(subject, finding, test_path);
}

static bool memory(const struct subject *subject, struct error *finding) {
    return on_bench(subject, finding, test_memory);
}

static bool coupling(const struct subject *subject, struct error *finding) {
    return on_bench(subject, finding, test_coupling);
}

static bool threads(const struct subject *subject, struct error *finding) {
    return check_threads(subject,
                         BOX_OF("32") ", 'degree': 2, 'limiter': 'mood', 'time': {'end': 1, "
                                      "'max_steps': 20}, " PULSE ", " BODY,
                         finding);
}

const struct check motion_checks[] = {
    {"path", path}, {"memory", memory}, {"coupling", coupling}, {"threads", threads}, {0},
};
