/* Finds the invariants of a closed vessel from its walls and its sources.
 *
 * It keeps its mass unless a source of mass depends on the state. With no wall at a given
 * temperature, it keeps its energy: in the frame of walls that move as one rigid body, and with the
 * potential of a uniform gravity. Where other motions or given heat add to that energy, it is held
 * all the same. There is no steady state then, which the audit will tell. */
#include "solve/steady/vessel.h"

#include "base/blas.h"
#include "dg/loads.h"
#include "dg/residual.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "solve/implicit/system.h"

#include <lapacke.h>
#include <string.h>

/* Of a mean square: this much is round-off, or the error of a spline round a circle. */
#define NEGLIGIBLE 1e-10
/* The share by which a state is changed, to see what the sources depend on. */
#define PROBE 1e-3

/* A rigid motion is a velocity and a spin about the fluid's middle, times the fluid's size. */
enum { ALONG_X, ALONG_Y, SPIN, MOTIONS };

/* The normal equations of the rigid motion that fits the walls' velocities best, as integrals. */
struct walls {
    double area, isothermal;
    double resistance[MOTIONS][MOTIONS], drive[MOTIONS], squares;
};

struct survey {
    const struct physics *physics;
    const rodeo_mesh *mesh;
    vec middle;
    double size;
};

/* The wall gives the gas this speed in this direction. */
static void add_equation(const struct survey *survey, const rodeo_traction *point, vec direction,
                         double speed, struct walls *sum) {
    const vec arm = ((vec){point->at.x, point->at.y} - survey->middle) / survey->size;
    const double of[MOTIONS] = {direction[0], direction[1], cross(arm, direction)};
    for (int i = 0; i < MOTIONS; i++) {
        for (int j = 0; j < MOTIONS; j++)
            sum->resistance[i][j] += point->area * of[i] * of[j];
        sum->drive[i] += point->area * of[i] * speed;
    }
    sum->squares += point->area * speed * speed;
}

static void wall_terms(void *context, const rodeo_traction *point, double *terms) {
    const struct survey *survey = context;
    const rodeo_condition condition = survey->mesh->boundary[point->boundary].condition;
    struct walls *own = (struct walls *)terms;
    const vec normal = {point->at.nx, point->at.ny}, tangent = {-normal[1], normal[0]};
    own->area = point->area;
    add_equation(survey, point, normal, 0, own);
    if (condition != RODEO_NO_SLIP_WALL)
        return;
    double data[VARS];
    condition_data(survey->physics->conditions, point->boundary, 1, &point->at.x, &point->at.y,
                   NULL, (double *const[VARS]){data, data + 1, data + 2, data + 3});
    own->isothermal = data[2] > 0;
    add_equation(survey, point, tangent, dot(vec_of(data), tangent), own);
}

static void open_area(void *mesh, const rodeo_traction *point, double *term) {
    if (!rodeo_is_wall(((const rodeo_mesh *)mesh)->boundary[point->boundary].condition))
        *term = point->area;
}

bool is_closed(const struct scheme *scheme) {
    double area;
    boundary_integrate(scheme, &(rodeo_load_query){.without_friction = true}, open_area,
                       (void *)scheme_mesh(scheme), 1, &area);
    return area == 0;
}

/* How the sources at the cells' centres depend on the state. */
struct dependence {
    bool mass, energy; /* those do, the latter other than by a uniform gravity */
    vec gravity;
};

/* The change of each source for a change of one variable, over that. */
static void source_slopes(const struct survey *survey, const struct scheme *scheme, int32_t cell,
                          double slope[VARS][VARS]) {
    double mean[VARS], scale[VARS], at[2], before[VARS];
    scheme_mean(scheme, cell, false, mean);
    state_scale(mean, scale);
    mesh_cell_center(survey->mesh, cell, at);
    physics_source_at(survey->physics, at, mean, before);
    for (int by = 0; by < VARS; by++) {
        double moved[VARS], after[VARS];
        memcpy(moved, mean, sizeof moved);
        moved[by] += PROBE * scale[by];
        physics_source_at(survey->physics, at, moved, after);
        for (int v = 0; v < VARS; v++)
            slope[v][by] = (after[v] - before[v]) / (PROBE * scale[by]);
    }
}

static struct dependence find_dependence(const struct survey *survey, const struct scheme *scheme) {
    if (!survey->physics->sources)
        return (struct dependence){0};
    /* The greatest slopes of the sources of mass and of energy, and the least with their signs
     * reversed. */
    enum { OF_MASS, OF_ENERGY };
    double most[2][2][VARS];
    for (int i = 0; i < 4 * VARS; i++)
        ((double *)most)[i] = -INFINITY;
    for (int32_t cell = 0; cell < survey->mesh->owned; cell++) {
        double slope[VARS][VARS];
        source_slopes(survey, scheme, cell, slope);
        for (int i = 0; i < 4 * VARS; i++) {
            const double value = slope[i < 2 * VARS ? RHO : RHO_E][i % VARS];
            ((double *)most)[i] = fmax(((double *)most)[i], i / VARS % 2 ? -value : value);
        }
    }
    ranks_reduce(REDUCE_MAX, most[0][0], 4 * (size_t)VARS);
    struct dependence found = {.gravity = vec_of(most[OF_ENERGY][0] + RHO_U)};
    for (int by = 0; by < VARS; by++) {
        const double high = most[OF_ENERGY][0][by], low = -most[OF_ENERGY][1][by];
        found.mass |= most[OF_MASS][0][by] != 0 || most[OF_MASS][1][by] != 0;
        found.energy |= by == RHO || by == RHO_E
                            ? high != 0 || low != 0
                            : high - low > sqrt(NEGLIGIBLE) * norm(found.gravity);
    }
    return found;
}

/* The longest shift across a periodic pair, and the most that gravity lowers the gas by one. */
static void find_periods(const rodeo_mesh *mesh, vec gravity, double most[2]) {
    most[0] = most[1] = 0;
    for (int32_t side = 0; side < 3 * mesh->owned; side++) {
        const int32_t across = mesh->neighbour[side / 3][side % 3];
        if (across < 0)
            continue;
        const vec shift = vec_of(edge_start(mesh, side / 3, side % 3)) -
                          vec_of(edge_end(mesh, across / 3, across % 3));
        most[0] = fmax(most[0], norm(shift));
        most[1] = fmax(most[1], fabs(dot(shift, gravity)));
    }
    ranks_reduce(REDUCE_MAX, most, 2);
}

/* Adds the momentum along a rigid motion to an invariant. */
static void add_momentum(const struct survey *survey, const double motion[MOTIONS], double factor,
                         struct invariant *invariant) {
    const double spin = factor * motion[SPIN] / survey->size;
    invariant->weight[RHO_U][0] += factor * motion[ALONG_X] + spin * survey->middle[1];
    invariant->weight[RHO_U][2] -= spin;
    invariant->weight[RHO_V][0] += factor * motion[ALONG_Y] - spin * survey->middle[0];
    invariant->weight[RHO_V][1] += spin;
}

/* The eigenvectors of the resistance are the free motions, or else parts of the walls' own. */
static void add_motions(const struct survey *survey, struct walls *walls, bool has_sources,
                        struct vessel *vessel) {
    double resistance[MOTIONS], drive[MOTIONS] = {0}, misfit = walls->squares;
    blas_enter();
    LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'U', MOTIONS, walls->resistance[0], MOTIONS, resistance);
    blas_leave();
    for (int i = 0; i < MOTIONS; i++) {
        const double *motion = walls->resistance[i];
        struct invariant *momentum = &vessel->invariant[VESSEL_MOMENTA + i];
        const bool is_free = resistance[i] <= NEGLIGIBLE * walls->area;
        momentum->held = is_free && !has_sources;
        add_momentum(survey, motion, 1, momentum);
        for (int j = 0; j < MOTIONS && !is_free; j++)
            drive[i] += motion[j] * walls->drive[j] / resistance[i];
        misfit -= drive[i] * drive[i] * resistance[i];
    }
    for (int i = 0; i < MOTIONS && misfit <= NEGLIGIBLE * walls->squares; i++)
        add_momentum(survey, walls->resistance[i], -drive[i], &vessel->invariant[VESSEL_ENERGY]);
}

static void find_invariants(struct vessel *vessel, const struct problem *problem,
                            const struct physics *physics, const struct scheme *scheme) {
    const struct mesh_facts *facts = mesh_facts(scheme_mesh(scheme));
    const vec low = vec_of(facts->min), high = vec_of(facts->max);
    struct survey survey = {physics, scheme_mesh(scheme), (low + high) / 2, norm(high - low)};
    struct walls walls;
    boundary_integrate(scheme, &(rodeo_load_query){.without_friction = true}, wall_terms, &survey,
                       sizeof walls / sizeof(double), (double *)&walls);
    const struct dependence sources = find_dependence(&survey, scheme);
    if (sources.mass)
        return;
    double periods[2];
    find_periods(survey.mesh, sources.gravity, periods);
    const bool falls = periods[1] > sqrt(NEGLIGIBLE) * periods[0] * norm(sources.gravity);
    vessel->invariant[VESSEL_MASS].held = true;
    vessel->invariant[VESSEL_MASS].weight[RHO][0] = 1;
    struct invariant *energy = &vessel->invariant[VESSEL_ENERGY];
    energy->held = walls.isothermal == 0 && !sources.energy && !falls;
    energy->weight[RHO_E][0] = 1;
    memcpy(
        energy->weight[RHO],
        (double[]){dot(sources.gravity, survey.middle), -sources.gravity[0], -sources.gravity[1]},
        sizeof *energy->weight);
    walls.area = fmax(walls.area, facts->area / survey.size); /* there may be no wall */
    if (periods[0] > 0 || problem->axisymmetric)
        walls.resistance[SPIN][SPIN] += walls.area;
    if (problem->axisymmetric)
        walls.resistance[ALONG_Y][ALONG_Y] += walls.area;
    add_motions(&survey, &walls, physics->sources || physics->plain_source, vessel);
}

void vessel_forget(struct vessel *vessel) {
    *vessel = (struct vessel){0};
    for (int i = 0; i < INVARIANTS; i++)
        vessel->invariant[i].mean = NAN;
}

void vessel_survey(struct vessel *vessel, const struct problem *problem,
                   const struct physics *physics, const struct scheme *scheme) {
    if (vessel->surveyed)
        return;
    vessel->surveyed = true;
    if (is_closed(scheme))
        find_invariants(vessel, problem, physics, scheme);
    SCOPED_ARENA(arena);
    const struct constraints constraints = constraints_create(&arena, vessel, scheme);
    double *state, mean[INVARIANTS];
    scheme_get_state(scheme, KEEP(&arena, state, constraints.length));
    constraints_measure(&constraints, constraints.row, state, mean);
    for (int i = 0, k = 0; i < INVARIANTS; i++) {
        struct invariant *invariant = &vessel->invariant[i];
        const double present = invariant->held ? mean[k++] : NAN;
        if (!invariant->held || isnan(invariant->mean))
            invariant->mean = present;
    }
}

void vessel_persist(struct vessel *vessel, struct archive *archive) {
    for (int i = 0; i < INVARIANTS; i++)
        if (archive->load || isfinite(vessel->invariant[i].mean))
            archive_list(archive, "vessel", i, &vessel->invariant[i].mean, 1);
}
