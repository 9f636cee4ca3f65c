#include "solve/steady/audit.h"

#include "base/context.h"
#include "dg/limiting.h"
#include "dg/loads.h"
#include "dg/residual.h"
#include "geometry/plane.h"
#include "mesh/mesh.h"
#include "parallel/ranks.h"
#include "solve/steady/settling.h"

/* The imbalance that a converged run may have, unless its own tolerance is looser. */
#define IMBALANCE 1e-4
/* A flow of this share of what sound would carry across the fluid is as good as none. */
#define LEAST_FLOW 1e-6
/* A run on probation must lower its residual by a factor in this range. */
#define LEAST_DEMAND 10
#define MOST_DEMAND 1e4
/* The greatest jump of the pressure, and gain of total pressure, that a coarse mesh explains. */
#define MOST_JUMP 0.1
#define MOST_GAIN 0.01
/* Of the stream's speed: the noise of the polynomials near a stagnation point. */
#define MOST_REVERSAL 0.003

/* Integrals over the boundary. */
struct passage {
    double mass, energy, heat;  /* of the fluxes' magnitudes */
    double flow[2], entropy[2]; /* the mass that enters and leaves, and that times s / R */
};

static void passage_terms(void *context, const rodeo_traction *point, double *terms) {
    const struct solver *solver = context;
    struct passage *own = (struct passage *)terms;
    const double *state = point->state, gamma = solver->problem->gamma;
    const vec momentum = vec_of(state + RHO_U), normal = {point->at.nx, point->at.ny};
    const bool wall = rodeo_is_wall(solver->mesh->boundary[point->boundary].condition);
    const double out = wall ? 0 : point->area * dot(momentum, normal);
    const double work = point->area * dot(momentum, vec_of(point->friction)) / state[RHO];
    own->mass = fabs(out);
    own->heat = wall ? point->area * fabs(point->heat) : 0;
    own->energy = fabs(out * (state[RHO_E] + point->pressure) / state[RHO] + work -
                       point->area * point->heat);
    own->flow[out > 0] = own->mass;
    if (out != 0)
        own->entropy[out > 0] =
            own->mass * (log(point->pressure) - gamma * log(state[RHO])) / (gamma - 1);
}

/* Most treatments let some gas through their faces, and more the faster it moves. */
static bool has_leaky_walls(const struct solver *solver) {
    const rodeo_mesh *mesh = solver->mesh;
    bool leaky = false;
    for (int32_t face = 0; face < mesh->faces; face++)
        leaky |= mesh->face[face].cell < mesh->owned && scheme_leaks(solver->scheme, face);
    return over_ranks(REDUCE_MAX, leaky) > 0;
}

/* Adds what the sources bring and take, and the least that counts as passing. */
static void add_inner_flows(const struct solver *solver, double passing[VARS]) {
    const struct mesh_facts *facts = mesh_facts(solver->mesh);
    const double width = norm(vec_of(facts->max) - vec_of(facts->min));
    const bool leaky = has_leaky_walls(solver);
    SCOPED double(*flow)[VARS] = allocate(solver->mesh->owned, sizeof *flow);
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++) {
        double mean[VARS], at[2], source[VARS];
        scheme_mean(solver->scheme, cell, false, mean);
        mesh_cell_center(solver->mesh, cell, at);
        physics_source_at(&solver->physics, at, mean, source);
        const double speed = LEAST_FLOW * sqrt(mean[RHO_E] / mean[RHO]) +
                             (leaky ? norm(vec_of(mean + RHO_U)) / mean[RHO] : 0);
        for (int v = 0; v < VARS; v++)
            flow[cell][v] = scheme_cell_measure(solver->scheme, cell) *
                            (fabs(source[v]) + 2 * mean[v] * speed / width);
    }
    double sum[VARS];
    ranks_sum_rows(flow, solver->mesh->owned, sum);
    for (int v = 0; v < VARS; v++)
        passing[v] += sum[v];
}

/* The greatest on an edge, where the gas is supersonic on this side. */
static double pressure_jump(const struct solver *solver, int32_t cell, int edge) {
    const double gamma = solver->problem->gamma;
    const int32_t across = solver->mesh->neighbour[cell][edge];
    if (across < 0)
        return 0;
    const int points = scheme_element(solver->scheme)->points;
    double own[MAX_POINTS][VARS], other[MAX_POINTS][VARS], most = 0;
    scheme_edge_states(solver->scheme, cell, edge, own);
    scheme_edge_states(solver->scheme, across / 3, across % 3, other);
    for (int p = 0; p < points; p++) {
        const rodeo_gas gas = rodeo_gas_of(gamma, own[p], 1, 0);
        const double beyond = rodeo_pressure(gamma, other[points - 1 - p]);
        if (hypot(gas.normal, gas.tangent) > rodeo_sound_speed(gamma, gas))
            most = fmax(most, 2 * fabs(beyond - gas.p) / (beyond + gas.p));
    }
    return most;
}

/* The greatest, with its place. A limiter answers for the shocks itself, and degree 0 has nothing
 * but jumps. */
static double greatest_jump(const struct solver *solver, double at[2]) {
    if (solver->limiting || scheme_degree(solver->scheme) == 0)
        return NAN;
    scheme_update_halo(solver->scheme);
    double most = 0;
    at[0] = at[1] = -INFINITY;
    for (int32_t side = 0; side < 3 * solver->mesh->owned; side++) {
        const double jump = pressure_jump(solver, side / 3, side % 3);
        if (jump > most) {
            most = jump;
            mesh_cell_center(solver->mesh, side / 3, at);
        }
    }
    const double everywhere = over_ranks(REDUCE_MAX, most);
    if (most < everywhere)
        at[0] = at[1] = -INFINITY;
    ranks_reduce(REDUCE_MAX, at, 2);
    return everywhere;
}

/* How far along the stream the bodies begin; NaN if anything but the stream drives the gas. */
static double foremost_wall(const struct solver *solver, vec along) {
    const rodeo_mesh *mesh = solver->mesh;
    double first = INFINITY;
    bool driven = solver->physics.sources || solver->physics.plain_source;
    for (const rodeo_face *face = mesh->face; face < mesh->face + mesh->faces; face++)
        for (int32_t arc = face->first_arc; arc < face->first_arc + face->arcs; arc++) {
            const struct boundary_spec *own =
                &solver->problem->mesh.boundary[mesh->arc_boundary[arc]];
            const bool wall = rodeo_is_wall(own->condition);
            rodeo_wall_point at;
            mesh->arc_point(mesh, arc, 0.5, &at);
            const double facing = dot((vec){at.nx, at.ny}, along);
            driven |= !wall && facing > 0 && own->condition != RODEO_FAR_FIELD &&
                      own->condition != RODEO_OUTFLOW;
            if (wall && facing > 0.5)
                first = fmin(first, dot((vec){at.x, at.y}, along));
        }
    first = over_ranks(REDUCE_MIN, first);
    return over_ranks(REDUCE_MAX, driven) > 0 || isinf(first) ? NAN : first;
}

/* A spread bow shock whose thickness varies leaves streaks of total pressure. One part in a
 * thousand is enough to turn the slow gas before the nose back, and no force shows that. */
static double greatest_reversal(const struct solver *solver) {
    const rodeo_free_stream *stream = solver->problem->free_stream;
    if (!stream || !(stream->mach > 1) || !solver->limiting ||
        !limiting_is_smooth(solver->limiting))
        return NAN;
    const vec velocity = {stream->u, stream->v}, along = velocity / norm(velocity);
    const double nose = foremost_wall(solver, along);
    const struct element *element = scheme_element(solver->scheme);
    double most = 0, state[MAX_POINTS][VARS];
    for (int32_t side = 0; side < 3 * solver->mesh->owned; side++) {
        const double from = dot(vec_of(edge_start(solver->mesh, side / 3, side % 3)), along);
        const double to = dot(vec_of(edge_end(solver->mesh, side / 3, side % 3)), along);
        scheme_edge_states(solver->scheme, side / 3, side % 3, state);
        for (int p = 0; p < element->points; p++)
            if (from + element->point[p] * (to - from) < nose)
                most = fmax(most, -dot(vec_of(state[p] + RHO_U), along) / state[p][RHO]);
    }
    return isnan(nose) ? NAN : over_ranks(REDUCE_MAX, most) / norm(velocity);
}

bool audit_finds_reversal(const struct solver *solver) {
    return greatest_reversal(solver) > MOST_REVERSAL;
}

/* Of the greater of what enters and what leaves; `passing` is their sum. */
static double share_of(double net, double passing) {
    return net / fmax((passing + fabs(net)) / 2, fabs(net));
}

struct audit solver_audit(const struct solver *solver) {
    struct passage passage;
    boundary_integrate(solver->scheme, &(rodeo_load_query){0}, passage_terms, (void *)solver,
                       sizeof passage / sizeof(double), (double *)&passage);
    double net[VARS], passing[VARS] = {[RHO] = passage.mass, [RHO_E] = passage.energy};
    scheme_net_rates(solver->scheme, net);
    add_inner_flows(solver, passing);
    struct audit audit = {.mass = share_of(net[RHO], passing[RHO]),
                          .energy = share_of(net[RHO_E], passing[RHO_E]),
                          .reversal = greatest_reversal(solver),
                          .gain = NAN};
    audit.jump = greatest_jump(solver, audit.jump_at);
    /* The second law, where nothing but the stream takes entropy away. */
    const bool adiabatic = !solver->physics.sources && !solver->physics.plain_source &&
                           passage.heat <= IMBALANCE * passage.energy;
    if (adiabatic && 2 * fmin(passage.flow[0], passage.flow[1]) > passing[RHO] / 2)
        audit.gain =
            expm1(passage.entropy[0] / passage.flow[0] - passage.entropy[1] / passage.flow[1]);
    return audit;
}

static void explain_imbalance(const struct solver *solver, const struct audit *audit,
                              struct error *reason) {
    const bool energy = fabs(audit->energy) > fabs(audit->mass);
    const double share = energy ? audit->energy : audit->mass;
    const char *name = energy ? "energy" : "mass";
    error_set(reason, RODEO_OK, "the %s does not balance: %.3g%% of what %s does not %s. ", name,
              100 * fabs(share), share > 0 ? "enters" : "leaves", share > 0 ? "leave" : "enter");
    if (solver->vessel.invariant[energy ? VESSEL_ENERGY : VESSEL_MASS].held)
        error_append(
            reason,
            "So this closed vessel has no steady state, and the result is that with its %s "
            "held as it began. %s, or run it in time",
            name, energy ? "Give a wall a temperature" : "Balance its sources");
    else
        error_append(reason,
                     "The flow may have no steady state; try a finer mesh, or run it in time");
}

enum outcome audit_balance(struct solver *solver, enum outcome settled, struct error *reason) {
    const struct audit audit = solver_audit(solver);
    const struct probation before = solver->probation;
    const double imbalance = fmax(fabs(audit.mass), fabs(audit.energy));
    const bool by_residual = solver_settling(solver).ending == ENDING_RESIDUAL;
    const double allowed = fmax(fmax(IMBALANCE, solver->plan->time.tolerance),
                                by_residual ? 0 : force_tolerance(solver));
    solver->probation = (struct probation){0};
    /* A stalled run has said that it is not steady, and may swing about its balance. */
    if (imbalance <= allowed ||
        (settled == OUTCOME_STALLED && !solver->vessel.invariant[VESSEL_MASS].held))
        return settled;
    if (settled == OUTCOME_CONVERGED &&
        (before.imbalance == 0 || imbalance < before.imbalance / 2)) {
        const double demand = fmin(fmax(2 * imbalance / allowed, LEAST_DEMAND), MOST_DEMAND);
        solver->probation = (struct probation){
            imbalance, solver->seen.residual / solver->seen.greatest_residual / demand};
        return OUTCOME_RUNNING;
    }
    explain_imbalance(solver, &audit, reason);
    return OUTCOME_INACCURATE;
}

bool audit_state(const struct solver *solver, struct error *reason) {
    const struct audit audit = solver_audit(solver);
    if (audit.jump > MOST_JUMP)
        error_set(reason, RODEO_OK,
                  "the pressure jumps by %.0f%% between cells at (%g, %g), as in a shock, and "
                  "there is no limiter. Set \"limiter\": \"%s\"; or, if the flow should be smooth, "
                  "use a finer mesh or a better \"initial\"",
                  100 * audit.jump, audit.jump_at[0], audit.jump_at[1],
                  solver->plan->smooth_limiter);
    else if (audit.gain > MOST_GAIN)
        error_set(reason, RODEO_OK,
                  "the gas leaves with %.2g%% more total pressure than it came with, which no "
                  "adiabatic flow does; use a finer mesh or a higher degree",
                  100 * audit.gain);
    else if (audit.reversal > MOST_REVERSAL)
        error_set(reason, RODEO_OK,
                  "ahead of the body, gas runs upstream at %.2g%% of the stream's speed, as it may "
                  "where a bow shock leaves streaks; %s",
                  100 * audit.reversal,
                  solver->plan->time.newton ? "use a finer or more even mesh there"
                                            : "set time.steady.method to \"newton\"");
    else
        return true;
    return false;
}
