/* The flux on the boundary of a troubled cell. */
#include "dg/bodies.h"
#include "dg/limiting/subcell/task.h"
#include "geometry/plane.h"

#include <string.h>

/* For up to BATCH_POINTS segments of the outline from `first` on, which share a boundary. Those of
 * a face lie off the true wall, and those of a gap on it. */
static void batch_flux(const struct subcell_limiter *limiter, struct job *job, int32_t face,
                       int first, const rodeo_segment *segment, int count) {
    const rodeo_mesh *mesh = limiter->mesh;
    const bool on_face = first < 3 * limiter->divisions;
    struct points points;
    double x[BATCH_POINTS], y[BATCH_POINTS], t[BATCH_POINTS], data[VARS][BATCH_POINTS];
    double wall[4][BATCH_POINTS]; /* the true boundary's x, y, nx and ny */
    points.count = count;
    double u[BATCH_POINTS], w[BATCH_POINTS]; /* the walls' velocities */
    const struct moved_segment *moved =
        job->moved && !on_face ? job->moved + first - 3 * limiter->divisions : NULL;
    for (int i = 0; moved && i < count; i++) {
        u[i] = moved[i].velocity[0];
        w[i] = moved[i].velocity[1];
    }
    for (int i = 0; i < count; i++) {
        for (int v = 0; v < VARS; v++)
            points.left[v][i] = job->view.trace[first + i][v];
        rodeo_wall_point at = {segment[i].x, segment[i].y, segment[i].nx, segment[i].ny, 0};
        x[i] = at.x;
        y[i] = at.y;
        points.nx[i] = at.nx;
        points.ny[i] = at.ny;
        if (on_face && mesh->boundary[segment->boundary].shaped)
            mesh->project(mesh, face, x[i], y[i], &at);
        t[i] = limiter->rounds.time;
        wall[0][i] = at.x;
        wall[1][i] = at.y;
        wall[2][i] = at.nx;
        wall[3][i] = at.ny;
    }
    if (moved)
        boost_all(count, -1, u, w, (double *[])BY_VARIABLE(points.left));
    condition_data(limiter->physics->conditions, segment->boundary, count, wall[0], wall[1], t,
                   (double *[])BY_VARIABLE(data));
    const double start = scheme_substep(limiter->scheme, level_of(limiter, job->view.cell)).start;
    const double step = scheme_cell_step(limiter->scheme, job->view.cell);
    const rodeo_boundary_batch batch = {.size = sizeof batch,
                                        .count = count,
                                        .faces = 1,
                                        .times = 1,
                                        .points = count,
                                        .boundary = segment->boundary,
                                        .face = &face,
                                        .start = &start,
                                        .step = &step,
                                        .x = x,
                                        .y = y,
                                        .t = t,
                                        .nx = points.nx,
                                        .ny = points.ny,
                                        .wall_x = wall[0],
                                        .wall_y = wall[1],
                                        .wall_nx = wall[2],
                                        .wall_ny = wall[3],
                                        .inside = BY_VARIABLE(points.left),
                                        .data = BY_VARIABLE(data),
                                        .patch = &(int32_t){-1},
                                        .frame_u = moved ? u : NULL,
                                        .frame_v = moved ? w : NULL};
    /* A treatment's flux need not keep states physical, which the last rung must. */
    const struct instance *treatment = scheme_treatment(limiter->scheme, batch.boundary);
    const rodeo_boundary_ops *ops = on_face && treatment ? treatment->plugin->ops : NULL;
    if (!ops || !ops->subcell_flux ||
        (job->view.rung == limiter->view.rungs && job->view.rung > 1) ||
        !ops->subcell_flux(treatment->self, &batch, (double *[])BY_VARIABLE(points.flux))) {
        scheme_classical_ghosts(limiter->scheme, &batch, (double *[])BY_VARIABLE(points.right));
        const rodeo_flux_batch sides = points_batch(&points);
        limiter->ops->flux(limiter->shared->plugin->self, job->view.rung, &sides);
    }
    if (moved)
        boost_all(count, 1, u, w, (double *[])BY_VARIABLE(points.flux));
    for (int i = 0; i < count; i++) {
        double flux[VARS] = {points.flux[RHO][i], points.flux[RHO_U][i], points.flux[RHO_V][i],
                             points.flux[RHO_E][i]};
        if (job->outer)
            viscous_flux_at_wall(limiter, job, first + i, &batch, i, flux);
        for (int v = 0; v < VARS; v++)
            job->outflow[first + i][v] = segment[i].length * flux[v];
    }
}

static void face_flux(const struct subcell_limiter *limiter, struct job *job, int32_t index) {
    const rodeo_face *face = &limiter->mesh->face[index];
    const int n = limiter->divisions;
    const vec along = vec_of(edge_end(limiter->mesh, face->cell, face->edge)) -
                      vec_of(edge_start(limiter->mesh, face->cell, face->edge));
    const double length = norm(along);
    rodeo_segment part[RODEO_MAX_DIVISIONS] = {0};
    for (int k = 0; k < n; k++) {
        part[k] = outline_segment(limiter, face->cell, face->edge * n + k);
        part[k].boundary = face->boundary;
        part[k].nx = along[1] / length;
        part[k].ny = -along[0] / length;
        part[k].length = length / n;
    }
    batch_flux(limiter, job, index, face->edge * n, part, n);
}

void boundary_fluxes(const struct subcell_limiter *limiter, struct job *job) {
    const struct gap *gap = gap_of(limiter, job->view.cell);
    const int n = limiter->divisions;
    for (int edge = 0; edge < 3; edge++) {
        const int32_t face = edge_face(limiter->mesh, job->view.cell, edge);
        if (gap && gap->view.covered[edge])
            memset(job->outflow + edge * n, 0, n * sizeof *job->outflow);
        else if (face >= 0)
            face_flux(limiter, job, face);
    }
    for (int i = 0, end = 1; gap && i < gap->view.outer; i = end++) {
        const rodeo_segment *at = gap->segment;
        while (end < gap->view.outer && end - i < BATCH_POINTS &&
               at[end].boundary == at[i].boundary)
            end++;
        rodeo_segment now[BATCH_POINTS];
        for (int k = i; job->moved && k < end; k++)
            now[k - i] = job->moved[k].now;
        if (at[i].boundary >= 0)
            batch_flux(limiter, job, gap->anchor[i].patch->face, 3 * n + i,
                       job->moved ? now : at + i, end - i);
    }
}
