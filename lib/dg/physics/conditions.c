/* The host's side of rodeo/condition.h: one instance for each boundary. */
#include "dg/physics/parts.h"
#include "parallel/ranks.h"

#include <string.h>

/* An arc's area is measured along this many chords and along half as many, and Richardson's
 * extrapolation combines the two. Arcs bend little, so that is good to about 1e-8. */
#define CHORDS 8
/* Each arc's area is rounded to this share of the mesh's size, so that their sum is exact and does
 * not depend on the ranks. */
#define QUANTUM 0x1p-40

struct conditions {
    const struct problem *problem;
    const char *follower; /* the key of the first condition that follows the load, or NULL */
    rodeo_load load;      /* the latest that they were told */
    struct condition {
        struct instance *instance; /* NULL if it is periodic */
        const rodeo_condition_ops *ops;
        rodeo_condition_site site;
    } * of;
};

static bool set_up(struct physics *physics, struct problem *problem, int32_t index,
                   struct error *error) {
    struct boundary_spec *boundary = &problem->mesh.boundary[index];
    struct condition *one = &physics->conditions->of[index];
    one->instance = physics_add(physics, &problem->condition[index], error);
    if (!one->instance)
        return false;
    one->ops = one->instance->plugin->ops;
    one->site = (rodeo_condition_site){
        .size = sizeof one->site, .name = boundary->name, .like = RODEO_OTHER_CONDITION};
    if (one->ops->setup &&
        !instance_check(one->instance, one->ops->setup(one->instance->self, &one->site), error))
        return false;
    if (one->site.like < RODEO_DIRICHLET || one->site.like > RODEO_NO_SLIP_WALL ||
        one->site.like == RODEO_PERIODIC)
        return bad_input(error, "%s: plugin \"%s\" is faulty: no condition can be `like` %d",
                         problem->condition[index].key, one->instance->plugin->name,
                         (int)one->site.like);
    if (problem->viscosity.mu > 0 && !one->ops->viscous)
        return bad_input(error,
                         "%s: the condition \"%s\" says nothing of friction and heat, so it cannot "
                         "serve a viscous flow; choose another, or give it the callback `viscous`",
                         problem->condition[index].key, one->instance->plugin->name);
    one->site.follows_load = one->site.follows_load && one->ops->follow;
    if (one->site.follows_load && !physics->conditions->follower)
        physics->conditions->follower = problem->condition[index].key;
    boundary->condition = one->site.like;
    boundary->symmetry = one->site.symmetry && one->site.like == RODEO_SLIP_WALL;
    boundary->unsteady = one->site.unsteady || one->site.follows_load || one->instance->uses_time;
    return true;
}

bool conditions_create(struct physics *physics, struct problem *problem, struct error *error) {
    *KEEP(&physics->arena, physics->conditions, 1) =
        (struct conditions){problem, .load.size = sizeof(rodeo_load)};
    KEEP(&physics->arena, physics->conditions->of, problem->mesh.boundaries);
    for (int32_t b = 0; b < problem->mesh.boundaries; b++)
        if (!problem->mesh.boundary[b].partner && !set_up(physics, problem, b, error))
            return false;
    return true;
}

static double area_by_chords(const rodeo_mesh *mesh, int32_t arc, int chords, bool axisymmetric) {
    double area = 0;
    rodeo_wall_point from, to;
    mesh->arc_point(mesh, arc, 0, &from);
    for (int i = 1; i <= chords; i++, from = to) {
        mesh->arc_point(mesh, arc, (double)i / chords, &to);
        area += hypot(to.x - from.x, to.y - from.y) * (axisymmetric ? M_PI * (from.y + to.y) : 1);
    }
    return area;
}

static void measure_areas(struct conditions *all, const rodeo_mesh *mesh) {
    const bool axisymmetric = all->problem->axisymmetric;
    const struct mesh_facts *facts = mesh_facts(mesh);
    const double size = (facts->max[0] - facts->min[0] + facts->max[1] - facts->min[1]) *
                        (axisymmetric ? facts->max[1] : 1);
    SCOPED double *quanta = allocate(mesh->boundaries, sizeof *quanta);
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        for (int32_t i = 0; face->cell < mesh->owned && i < face->arcs; i++) {
            const int32_t arc = face->first_arc + i;
            const double fine = area_by_chords(mesh, arc, CHORDS, axisymmetric);
            const double coarse = area_by_chords(mesh, arc, CHORDS / 2, axisymmetric);
            quanta[mesh->arc_boundary[arc]] += round((4 * fine - coarse) / 3 / (QUANTUM * size));
        }
    ranks_reduce(REDUCE_SUM, quanta, mesh->boundaries);
    for (int32_t b = 0; b < mesh->boundaries; b++)
        all->of[b].site.area = quanta[b] * QUANTUM * size;
}

bool conditions_follow_load(const struct conditions *all) { return all->follower != NULL; }

/* Why the load on this rank's walls is not that of bodies alone in a plane stream; or NULL. */
static const char *why_no_lift(const struct problem *problem, const rodeo_mesh *mesh) {
    if (problem->axisymmetric)
        return "an axisymmetric flow has no lift";
    for (int32_t b = 0; b < mesh->boundaries; b++)
        if (mesh->boundary[b].condition == RODEO_PERIODIC)
            return "a periodic pair makes a row of bodies";
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        if (face->cell < mesh->owned &&
            rodeo_is_wall(mesh->boundary[face->boundary].condition) !=
                rodeo_is_wall(mesh->boundary[mesh->face[face->next].boundary].condition))
            return "a wall or a plane of symmetry meets an open boundary";
    return NULL;
}

bool has_free_bodies(const struct problem *problem, const rodeo_mesh *mesh) {
    return over_ranks(REDUCE_MIN, !why_no_lift(problem, mesh)) > 0;
}

bool conditions_place(struct conditions *all, const rodeo_mesh *mesh, struct error *error) {
    measure_areas(all, mesh);
    const char *reason = all->follower ? why_no_lift(all->problem, mesh) : NULL;
    return ranks_agree(!reason || bad_input(error,
                                            "%s: it follows the lift of closed bodies in an open "
                                            "stream, but %s; on a far field, leave out \"vortex\"",
                                            all->follower, reason),
                       error);
}

rodeo_load conditions_load(const struct conditions *all) { return all->load; }

void conditions_tell_load(struct conditions *all, const rodeo_load *load) {
    all->load = *load;
    for (int32_t b = 0; b < all->problem->mesh.boundaries; b++)
        if (all->of[b].site.follows_load)
            all->of[b].ops->follow(all->of[b].instance->self, load);
}

const struct instance *condition_instance(const struct conditions *all, int32_t boundary) {
    return all->of[boundary].instance;
}

double condition_number(const struct conditions *all, int32_t boundary, const char *path) {
    const struct instance *instance = all->of[boundary].instance;
    return instance ? instance->host->number(instance->host, path) : NAN;
}

void condition_data(const struct conditions *all, int32_t boundary, size_t count, const double *x,
                    const double *y, const double *t, double *const data[VARS]) {
    const struct condition *one = &all->of[boundary];
    for (int v = 0; v < VARS; v++)
        memset(data[v], 0, count * sizeof(double));
    if (!one->instance || !one->ops->data)
        return;
    SCOPED double *zeros = t ? NULL : allocate(count, sizeof *zeros);
    one->ops->data(one->instance->self, count, x, y, t ? t : zeros, data);
    for (size_t i = 0; i < count; i++)
        if (!is_finite_at(data, i))
            instance_note_not_finite(one->instance, x[i], y[i], t ? t[i] : 0);
}

void condition_ghost(const struct conditions *all, int32_t boundary,
                     const rodeo_condition_batch *batch, double *const ghost[VARS]) {
    all->of[boundary].ops->ghost(all->of[boundary].instance->self, batch, ghost);
}

double condition_speed(const struct conditions *all, int32_t boundary, const double data[VARS]) {
    const struct condition *one = &all->of[boundary];
    return one->ops->speed ? one->ops->speed(one->instance->self, data) : 0;
}

const char *condition_warning(const struct conditions *all, int32_t boundary,
                              const double state[VARS], double nx, double ny) {
    const struct condition *one = &all->of[boundary];
    return one->instance && one->ops->doubt ? one->ops->doubt(one->instance->self, state, nx, ny)
                                            : NULL;
}

void condition_viscous(const struct conditions *all, int32_t boundary,
                       const rodeo_condition_batch *batch, rodeo_viscous_rule *rule) {
    all->of[boundary].ops->viscous(all->of[boundary].instance->self, batch, rule);
}

bool condition_wants_one_batch(const struct conditions *all, int32_t boundary) {
    return all->of[boundary].site.one_batch;
}

bool condition_amends(const struct conditions *all, int32_t boundary) {
    return all->of[boundary].ops->amend != NULL;
}

void condition_amend(const struct conditions *all, int32_t boundary,
                     const rodeo_condition_batch *batch, const double *const mean[VARS],
                     double *const ghost[VARS]) {
    all->of[boundary].ops->amend(all->of[boundary].instance->self, batch, mean, ghost);
}
