/* The fluxes through the boundary: faces and patches' curves, in batches for their plugins. */
#include "dg/scheme/rod/rod.h"

/* One curve with all its time nodes fits in BATCH_POINTS. A vector may run on past the last. */
#define ROOM(points) (PADDED(points) + MAX_WIDTH)
/* The default steps are this share of the stable ones, so slightly faster data need no shorter. */
#define STEP_MARGIN 0.85

enum { X, Y, NX, NY, WALL_X, WALL_Y, WALL_NX, WALL_NY, DATA, ARRAYS = DATA + VARS };
/* What changes from step to step. */
enum { INSIDE, GHOST = VARS, FLUX = 2 * VARS, T = 3 * VARS, START, STEP, WORK_ARRAYS };

/* Segments with one treatment, one condition and one number of points. */
struct batch {
    int32_t treated, boundary; /* whose treatment, and whose condition */
    int32_t points, times, count, most;
    double time[MAX_TIMES], weight[MAX_TIMES];
    int32_t *face, *patch;
    struct segment *segment;
    double *array[ARRAYS];
    double *work;               /* if a plugin wants all in one batch; otherwise on the stack */
    struct fixed_points *walls; /* if the data depend on time */
};

struct faces {
    struct batch *batch;
    int32_t count;
};

static int32_t count_segments(const struct scheme *scheme, int32_t boundary) {
    int32_t segments = 0, patches = 0;
    for (int32_t f = 0; f < scheme->mesh->faces; f++)
        if (scheme->mesh->face[f].boundary == boundary)
            segments += scheme_patches(scheme, f, &patches) ? patches : 1;
    return segments;
}

/* A batch of the cluster being built that has room for such a segment. */
static struct batch *open_batch(struct scheme *scheme, int level, int32_t treated, int32_t boundary,
                                int points) {
    struct faces *all = scheme->faces;
    const struct treatment *treatment = &scheme->treatments->of[treated];
    const int times = treatment->instance ? treatment->services.times : scheme->element.times;
    const bool whole = treatment->services.one_batch ||
                       condition_wants_one_batch(scheme->physics->conditions, boundary);
    /* Only the latest few can be open, and set-up stays linear. */
    for (int32_t i = all->count - 1;
         i >= scheme->layout.cluster[level].batches.first && (whole || i > all->count - 16); i--) {
        struct batch *batch = &all->batch[i];
        if (batch->treated == treated && batch->boundary == boundary && batch->points == points &&
            batch->count < batch->most)
            return batch;
    }
    GROW(all->batch, all->count);
    struct batch *batch = &all->batch[all->count++];
    *batch =
        (struct batch){.treated = treated, .boundary = boundary, .points = points, .times = times};
    gauss_rule(times, batch->time, batch->weight);
    batch->most = whole ? count_segments(scheme, treated) : BATCH_POINTS / (points * times);
    const size_t room = ROOM((size_t)batch->most * points * times);
    NEW_OWNED(scheme, batch->face, batch->most);
    NEW_OWNED(scheme, batch->patch, batch->most);
    NEW_OWNED(scheme, batch->segment, batch->most);
    NEW_OWNED(scheme, batch->array[0], ARRAYS * room);
    for (int a = 1; a < ARRAYS; a++)
        batch->array[a] = batch->array[0] + a * room;
    if (whole)
        NEW_OWNED(scheme, batch->work, WORK_ARRAYS * room);
    return batch;
}

/* Sets point p of the batch's next segment, at all its time nodes. */
static void set_point(struct batch *batch, int p, rodeo_wall_point at, rodeo_wall_point wall) {
    const double value[DATA] = {at.x, at.y, at.nx, at.ny, wall.x, wall.y, wall.nx, wall.ny};
    for (int a = 0; a < DATA; a++)
        for (int g = 0; g < batch->times; g++)
            batch->array[a][(batch->count * batch->times + g) * batch->points + p] = value[a];
}

static void close_segment(struct batch *batch, int32_t face, int32_t patch,
                          struct segment segment) {
    batch->patch[batch->count] = patch;
    batch->face[batch->count] = face;
    batch->segment[batch->count++] = segment;
}

static void add_face(struct scheme *scheme, int level, int32_t f) {
    const rodeo_mesh *mesh = scheme->mesh;
    const rodeo_face *face = &mesh->face[f];
    struct batch *batch =
        open_batch(scheme, level, face->boundary, face->boundary, scheme->element.points);
    rodeo_site site;
    site_of_face(scheme, f, &site);
    for (int p = 0; p < scheme->element.points; p++)
        set_point(batch, p, site.point[p], site.wall[p]);
    const int32_t record = scheme->interfaces.first_face_record + f;
    struct segment segment = {.set = &scheme->element.edge[face->edge],
                              .flux = flux_record(scheme, record)};
    if (scheme->diffusion.kernels) {
        segment.jump = jump_record(scheme, record);
        segment.penalty = cell_penalty(scheme, face->cell, face->edge);
        segment.carried = scheme->diffusion.carried[f];
    }
    close_segment(batch, f, -1, segment);
}

static void add_curve(struct scheme *scheme, int level, const rodeo_patch *patch) {
    const struct curve *curve = merging_curve(scheme, patch);
    const struct quadrature *on = &curve->at;
    if (on->set.count == 0 || curve->moves)
        return;
    const int32_t treated = scheme->mesh->face[patch->face].boundary;
    struct batch *batch = open_batch(scheme, level, treated, patch->boundary, on->set.count);
    rodeo_site site;
    const bool is_chord = site_of_chord(scheme, patch, &site);
    for (int p = 0; p < on->set.count; p++) {
        const rodeo_wall_point at = {on->x[p], on->y[p], on->nx[p], on->ny[p], 0};
        set_point(batch, p, at, is_chord ? site.wall[p] : at);
    }
    struct segment segment = {.set = &on->set, .flux = curve->flux, .jump = curve->jump};
    if (scheme->diffusion.kernels)
        segment.penalty = cell_penalty(scheme, scheme->mesh->face[patch->face].cell, PATCH_SIDE);
    if (scheme->diffusion.kernels && is_chord)
        segment.carried = friction_of_chord(scheme, &site);
    const struct treatments *all = scheme->treatments;
    close_segment(batch, patch->face, (int32_t)(patch - all->patch) - all->of[treated].first_patch,
                  segment);
}

static void find_data(const struct scheme *scheme, const struct batch *batch, size_t count,
                      const double *t) {
    fixed_points_visit(batch->walls);
    condition_data(scheme->physics->conditions, batch->boundary, count, batch->array[WALL_X],
                   batch->array[WALL_Y], t, (double *const[VARS])BY_VARIABLE(batch->array + DATA));
    fixed_points_visit(NULL);
}

/* Keeps the data at time 0, and their speeds. */
static void load_data(struct scheme *scheme, struct batch *batch) {
    const struct conditions *conditions = scheme->physics->conditions;
    const int points = batch->times * batch->points;
    const size_t count = (size_t)batch->count * points;
    if (scheme->mesh->boundary[batch->boundary].unsteady)
        *OWN(scheme, fixed_points_free, NEW(batch->walls, 1)) = (struct fixed_points){
            .count = count, .x = batch->array[WALL_X], .y = batch->array[WALL_Y]};
    find_data(scheme, batch, count, NULL);
    for (int i = 0; i < batch->count * points; i++) {
        double data[VARS], *speed = &batch->segment[i / points].speed;
        for (int v = 0; v < VARS; v++)
            data[v] = batch->array[DATA + v][i];
        *speed = fmax(*speed, condition_speed(conditions, batch->boundary, data));
    }
}

void faces_raise_speeds(const struct scheme *scheme, int level) {
    const struct range range = scheme->layout.cluster[level].batches;
    for (int32_t b = range.first; b < range.end; b++) {
        const struct batch *batch = &scheme->faces->batch[b];
        for (int32_t i = 0; i < batch->count && batch->segment[i].speed > 0; i++)
            raise_speed(scheme, scheme->mesh->face[batch->face[i]].cell,
                        STEP_MARGIN * batch->segment[i].speed);
    }
}

void faces_create(struct scheme *scheme) {
    const rodeo_mesh *mesh = scheme->mesh;
    struct faces *all = NEW_OWNED(scheme, scheme->faces, 1);
    KEEP_GROWING(&scheme->arena, all->batch);
    for (int level = 0; level < scheme->layout.levels; level++) {
        scheme->layout.cluster[level].batches.first = all->count;
        for (int32_t f = 0; f < mesh->faces; f++) {
            if (mesh->face[f].cell >= mesh->owned || level_of(scheme, mesh->face[f].cell) != level)
                continue;
            int32_t count = 0;
            const rodeo_patch *patch = scheme_patches(scheme, f, &count);
            if (count == 0)
                add_face(scheme, level, f);
            for (int32_t i = 0; i < count; i++)
                add_curve(scheme, level, patch + i);
        }
        scheme->layout.cluster[level].batches.end = all->count;
    }
    /* The data's speeds must not depend on an earlier load, or a restart would differ. */
    conditions_tell_load(scheme->physics->conditions, &(rodeo_load){.size = sizeof(rodeo_load)});
    for (int32_t i = 0; i < all->count; i++)
        load_data(scheme, &all->batch[i]);
}

static void predict_segments(const struct scheme *scheme, const struct batch *batch, int level,
                             double *const *work) {
    for (int32_t i = 0, at = 0; i < batch->count; i++) {
        const int32_t cell = scheme->mesh->face[batch->face[i]].cell;
        scheme->kernels->evaluate(kept_predictor(scheme, cell), batch->segment[i].set, batch->times,
                                  batch->time, work + INSIDE, at);
        work[START][i] = scheme->layout.cluster[level].substep.start;
        work[STEP][i] = scheme_cell_step(scheme, cell);
        for (int g = 0; g < batch->times; g++) {
            const double t = time_at(scheme, level, batch->time[g]);
            for (int p = 0; p < batch->points; p++)
                work[T][at++] = t;
        }
    }
}

#define FROM(rows, at)                                                                             \
    { (rows)[0] + (at), (rows)[1] + (at), (rows)[2] + (at), (rows)[3] + (at) }

/* Up to `most` of a batch's segments, as plugins see them. */
static rodeo_boundary_batch view_of(const struct batch *batch, double *const *work, int32_t first,
                                    int32_t most) {
    const int32_t faces = batch->count - first < most ? batch->count - first : most;
    const size_t each = (size_t)batch->times * batch->points, at = first * each;
    double *const *array = batch->array;
    return (rodeo_boundary_batch){.size = sizeof(rodeo_boundary_batch),
                                  .count = faces * each,
                                  .faces = faces,
                                  .times = batch->times,
                                  .points = batch->points,
                                  .boundary = batch->boundary,
                                  .face = batch->face + first,
                                  .start = work[START] + first,
                                  .step = work[STEP] + first,
                                  .x = array[X] + at,
                                  .y = array[Y] + at,
                                  .t = work[T] + at,
                                  .nx = array[NX] + at,
                                  .ny = array[NY] + at,
                                  .wall_x = array[WALL_X] + at,
                                  .wall_y = array[WALL_Y] + at,
                                  .wall_nx = array[WALL_NX] + at,
                                  .wall_ny = array[WALL_NY] + at,
                                  .inside = FROM(work + INSIDE, at),
                                  .data = FROM(array + DATA, at),
                                  .patch = batch->patch + first};
}

/* Returns the number of them that it replaced. */
static int find_ghosts(const struct scheme *scheme, const struct batch *batch,
                       const rodeo_boundary_batch *all, double *const *work) {
    propose_ghosts(scheme, batch->treated, all, work + GHOST);
    const int32_t each = batch->times * batch->points;
    int replaced = 0;
    for (int32_t first = 0; first < batch->count; first += BATCH_POINTS / each) {
        const rodeo_boundary_batch part = view_of(batch, work, first, BATCH_POINTS / each);
        replaced += settle_ghosts(scheme, batch->treated, &part,
                                  (double *const[VARS])FROM(work + GHOST, first * each));
    }
    return replaced;
}

static int batch_fluxes(const struct scheme *scheme, const struct batch *batch, int level) {
    _Alignas(64) double stack[WORK_ARRAYS * ROOM(BATCH_POINTS)];
    double *work[WORK_ARRAYS];
    for (int a = 0; a < WORK_ARRAYS; a++)
        work[a] = (batch->work ? batch->work : stack) + a * (batch->array[1] - batch->array[0]);
    const rodeo_boundary_batch all = view_of(batch, work, 0, batch->count);
    predict_segments(scheme, batch, level, work);
    if (scheme->mesh->boundary[batch->boundary].unsteady)
        find_data(scheme, batch, all.count, work[T]);
    const int replaced = find_ghosts(scheme, batch, &all, work);
    /* Whole vectors only: a plugin's scalar remainder loop might round differently. */
    for (size_t i = all.count; i < PADDED(all.count); i++)
        for (int v = 0; v < VARS; v++)
            work[INSIDE + v][i] = work[GHOST + v][i] = work[INSIDE + v][0];
    scheme_flux(scheme, &(rodeo_flux_batch){sizeof(rodeo_flux_batch), PADDED(all.count),
                                            BY_VARIABLE(work + INSIDE), BY_VARIABLE(work + GHOST),
                                            all.nx, all.ny, BY_VARIABLE(work + FLUX)});
    amend_flux(scheme, batch->treated, &all, work + FLUX);
    for (int32_t i = 0; i < batch->count; i++)
        scheme->kernels->average((const double *const *)work + FLUX,
                                 (size_t)i * batch->times * batch->points, batch->points,
                                 batch->times, batch->weight, batch->segment[i].flux);
    for (int32_t i = 0; scheme->diffusion.kernels && i < batch->count; i++)
        friction_add(scheme, &all, i, batch->time, batch->weight, &batch->segment[i]);
    return replaced;
}

void faces_fluxes(struct scheme *scheme, int level) {
    const struct range range = scheme->layout.cluster[level].batches;
    const struct batch *batch = scheme->faces->batch;
    int64_t replaced = 0;
    scheme->treatments->phase = FINDING_FLUXES;
#pragma omp parallel for num_threads(TEAM(scheme, 40 * (range.end - range.first))) reduction(+ : replaced)
    for (int32_t i = range.first; i < range.end; i++)
        replaced += batch[i].work ? 0 : batch_fluxes(scheme, batch + i, level);
    for (int32_t i = range.first; i < range.end; i++)
        replaced += batch[i].work ? batch_fluxes(scheme, batch + i, level) : 0;
    scheme->treatments->phase = IDLE;
    scheme->replaced_ghosts += replaced;
}
