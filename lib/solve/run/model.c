/* Warns at set-up where the equations cannot give what the case surely asks for. */
#include "base/context.h"
#include "dg/loads.h"
#include "geometry/plane.h"
#include "parallel/ranks.h"
#include "solve/run/parts.h"

#include <string.h>

/* Of a wall's length. Behind a bluff body the wake is turbulent long before, and on a plate the
 * layer turns a little later. */
#define TURBULENT_REYNOLDS 1e5
/* Of the angle between the normals on the two sides of a sharp edge. */
#define SHARP_COSINE 0.7
/* Of a body's size: moments below this are those of a symmetric one. */
#define ASYMMETRY 1e-3

static bool turns_sharply(const rodeo_mesh *mesh, int32_t arc, int32_t next) {
    rodeo_wall_point before, after;
    mesh->arc_point(mesh, arc, 1, &before);
    mesh->arc_point(mesh, next, 0, &after);
    return before.nx * after.nx + before.ny * after.ny < SHARP_COSINE;
}

bool has_sharp_edge(const rodeo_mesh *mesh, int32_t boundary) {
    bool sharp = false;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++) {
        if (face->cell >= mesh->owned ||
            (boundary < 0 ? !rodeo_is_wall(mesh->boundary[face->boundary].condition)
                          : face->boundary != boundary))
            continue;
        const int32_t last = face->first_arc + face->arcs - 1;
        for (int32_t arc = face->first_arc; arc <= last; arc++)
            sharp |=
                turns_sharply(mesh, arc, arc < last ? arc + 1 : mesh->face[face->next].first_arc);
    }
    return over_ranks(REDUCE_MAX, sharp) > 0;
}

static void warn_of_turbulence(const struct problem *problem) {
    const rodeo_free_stream *stream = problem->free_stream;
    const double reynolds =
        stream->rho * hypot(stream->u, stream->v) * stream->length / problem->viscosity.mu;
    for (int32_t b = 0; b < problem->mesh.boundaries && reynolds >= TURBULENT_REYNOLDS; b++)
        if (problem->mesh.boundary[b].condition == RODEO_NO_SLIP_WALL) {
            log_warning("at a Reynolds number of %.3g the real flow along \"%s\" is turbulent, at "
                        "least in part, and rodeo has no model of turbulence. It will seek a "
                        "laminar flow, which is slow to find and has another drag. For the lift of "
                        "an attached flow, an inviscid run is nearer the truth",
                        reynolds, problem->mesh.boundary[b].name);
            return;
        }
}

/* About a body's centroid, along the stream and across it, in units of its size. */
struct stream_frame {
    vec origin, along;
};

static void odd_moments(void *context, const rodeo_traction *point, double *term) {
    const struct stream_frame *frame = context;
    const vec offset = (vec){point->at.x, point->at.y} - frame->origin;
    const double x = dot(offset, frame->along), y = cross(frame->along, offset);
    term[0] = point->length * x * y;
    term[1] = point->length * y * y * y;
    term[2] = point->length * x * x * y;
}

static bool asks_for_lift(const struct goal_spec *goal) {
    for (int i = 0; i < goal->count; i++)
        if (!strcmp(goal->name[i], "cl") || !strcmp(goal->name[i], "fy") ||
            !strcmp(goal->name[i], "cm"))
            return true;
    return false;
}

/* One that is symmetric about the stream has no lift, which the run may well find. */
static void warn_of_round_body(const struct solver *solver, int32_t boundary) {
    const rodeo_free_stream *stream = solver->problem->free_stream;
    const rodeo_load_query query = {.boundary = &boundary, .boundaries = 1};
    const rodeo_wall_load wall = wall_load(solver->scheme, &query, 0);
    if (!(norm(vec_of(wall.normal)) < 1e-9 * wall.area) || has_sharp_edge(solver->mesh, boundary))
        return;
    struct stream_frame frame = {vec_of(wall.centroid),
                                 unit((vec){stream->u, stream->v}) * 2 * M_PI / wall.area};
    double odd[3];
    wall_integrate(solver->scheme, &query, 0, odd_moments, &frame, LENGTH(odd), odd);
    if (asks_for_lift(&solver->plan->goal) ||
        fabs(odd[0]) + fabs(odd[1]) + fabs(odd[2]) > ASYMMETRY * wall.area)
        log_warning("boundaries.%s: the body has no sharp edge, so in an inviscid flow nothing but "
                    "the scheme's errors sets its lift, and no mesh makes that right. Give it a "
                    "sharp trailing edge, or the flow a Reynolds number",
                    solver->mesh->boundary[boundary].name);
}

void solver_warn_of_model(const struct solver *solver) {
    const struct problem *problem = solver->problem;
    if (!problem->free_stream)
        return;
    if (problem->viscosity.mu > 0) {
        warn_of_turbulence(problem);
        return;
    }
    const double mach = problem->free_stream->mach;
    for (int32_t b = 0; b < solver->mesh->boundaries; b++) {
        const struct boundary_spec *boundary = &problem->mesh.boundary[b];
        if (solver_is_steady(solver) && mach > 0 && mach < 1 && !problem->axisymmetric &&
            rodeo_is_wall(boundary->condition) && !boundary->fluid_inside &&
            (boundary->shape || problem->mesh.file))
            warn_of_round_body(solver, b);
    }
}
