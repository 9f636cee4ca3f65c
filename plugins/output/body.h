/* Points that ride on a body that moves. */
#ifndef OUTPUT_BODY_H
#define OUTPUT_BODY_H

#include <math.h>
#include <rodeo/output.h>
#include <stdbool.h>

/* False if the boundary stays where it is. */
static inline bool find_body(const rodeo_output *output, int32_t boundary,
                             rodeo_body_report *body) {
    body->size = sizeof *body;
    return RODEO_HAS(output, rodeo_output, body) && output->body(output, boundary, body);
}

static inline int32_t count_bodies(const rodeo_output *output) {
    int32_t count = 0;
    rodeo_body_report body;
    for (int32_t b = 0; b < output->mesh->boundaries; b++)
        count += find_body(output, b, &body);
    return count;
}

/* From beside the shape as given, to beside the body as it is now. */
static inline void ride_on(const rodeo_body_report *body, const double given[2], double now[2]) {
    const double x = given[0] - body->center[0], y = given[1] - body->center[1];
    const double cosine = cos(body->position[RODEO_ANGLE]), sine = sin(body->position[RODEO_ANGLE]);
    now[0] = body->center[0] + body->position[RODEO_X] + cosine * x - sine * y;
    now[1] = body->center[1] + body->position[RODEO_Y] + sine * x + cosine * y;
}

#endif
