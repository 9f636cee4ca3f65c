/* The run's summary, as docs/results.md describes it. */
#include "loop/simulation.h"

#include "base/machine.h"
#include "base/memory.h"
#include "case/json.h"
#include "dg/bodies.h"
#include "dg/domain.h"
#include "host/plugin.h"
#include "host/variables.h"
#include "mesh/mesh.h"
#include "output/outputs.h"
#include "parallel/ranks.h"
#include "solve/report.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static void set_number(json_t *object, const char *key, double value) {
    json_object_set_new(object, key, json_from_number(value));
}

static void set_integer(json_t *object, const char *key, int64_t value) {
    json_object_set_new(object, key, json_integer(value));
}

static json_t *add_object(json_t *parent, const char *key) {
    json_t *object = json_object();
    json_object_set_new(parent, key, object);
    return object;
}

static void set_state(json_t *parent, const char *key, const double values[VARS]) {
    json_t *object = add_object(parent, key);
    for (int v = 0; v < VARS; v++)
        set_number(object, VARIABLE_NAME(v), values[v]);
}

const char *outcome_name(enum outcome outcome) {
    static const char *const names[] = {
        [OUTCOME_RUNNING] = "running",     [OUTCOME_FINISHED] = "finished",
        [OUTCOME_CONVERGED] = "converged", [OUTCOME_STEP_LIMIT] = "step-limit",
        [OUTCOME_FAILED] = "failed",       [OUTCOME_INTERRUPTED] = "interrupted",
        [OUTCOME_STALLED] = "stalled",     [OUTCOME_INACCURATE] = "inaccurate"};
    return names[outcome];
}

static void add_status(json_t *summary, const struct simulation *simulation) {
    const enum outcome outcome = simulation->outcome;
    json_object_set_new(summary, "status", json_string(outcome_name(outcome)));
    const bool stopped = outcome == OUTCOME_FAILED || outcome == OUTCOME_INTERRUPTED;
    if (stopped || outcome == OUTCOME_STALLED || outcome == OUTCOME_INACCURATE)
        json_object_set_new(summary, "message", json_from_text(simulation->cause.message));
    const char *checkpoint = stopped ? outputs_checkpoint(simulation->outputs) : NULL;
    if (checkpoint)
        json_object_set_new(summary, "checkpoint", json_from_text(checkpoint));
}

static void set_force(json_t *parent, const char *key, const double force[2]) {
    json_t *object = add_object(parent, key);
    set_number(object, "fx", force[0]);
    set_number(object, "fy", force[1]);
}

static void add_settling(json_t *summary, const struct simulation *simulation) {
    static const char *const rules[] = {
        [ENDING_RESIDUAL] = "residual", [ENDING_FORCES] = "forces", [ENDING_STALL] = "stall"};
    const struct settling_report report = solver_settling(simulation->solver);
    json_t *settling = json_pack("{ss?}", "rule", rules[report.ending]);
    json_object_set_new(summary, "settling", settling);
    set_number(settling, "drift", report.drift);
    set_number(settling, "swing", report.swing);
    set_number(settling, "tolerance", report.tolerance);
    if (simulation->outcome != OUTCOME_STALLED)
        return;
    set_integer(settling, "steps", report.trial_steps);
    set_force(settling, "mean", report.mean);
    set_force(settling, "spread", report.range);
}

static void add_audit(json_t *summary, const struct solver *solver) {
    const struct audit found = solver_audit(solver);
    json_t *balance = add_object(summary, "balance"), *audit = add_object(summary, "audit");
    set_number(balance, "mass", found.mass);
    set_number(balance, "energy", found.energy);
    if (!isnan(found.jump))
        set_number(audit, "pressure_jump", found.jump);
    if (!isnan(found.reversal))
        set_number(audit, "reverse_flow", found.reversal);
    if (!isnan(found.gain))
        set_number(audit, "total_pressure_gain", found.gain);
}

static void add_solution(json_t *summary, const struct simulation *simulation) {
    const struct solver *solver = simulation->solver;
    const bool steady = solver->plan->time.steady;
    double values[VARS];
    if (solver->problem->exact) {
        scheme_errors(solver->scheme, steady ? 0 : solver->clock.time, values);
        set_state(summary, "errors", values);
    }
    json_t *totals = add_object(summary, "totals");
    scheme_totals(solver->scheme, values);
    set_state(totals, "initial", solver->seen.initial_totals);
    set_state(totals, "final", values);

    json_t *minimum = add_object(summary, "minimum");
    scheme_minimum(solver->scheme, values);
    set_number(minimum, "rho", fmin(values[0], solver->seen.minimum[0]));
    set_number(minimum, "p", fmin(values[1], solver->seen.minimum[1]));
    json_t *troubled = add_object(summary, "troubled");
    set_integer(troubled, "last", solver->seen.troubled_last);
    set_integer(troubled, "most", solver->seen.troubled_most);
    set_integer(troubled, "replaced_ghosts", solver->seen.replaced_ghosts);
    if (steady) {
        json_t *residual = add_object(summary, "residual");
        set_number(residual, "last", solver->seen.residual);
        set_number(residual, "greatest", solver->seen.greatest_residual);
        set_number(residual, "drop", solver->seen.residual / solver->seen.greatest_residual);
        add_settling(summary, simulation);
        add_audit(summary, solver);
    }
}

static void add_adaptation(json_t *summary, const struct solver *solver) {
    json_t *adapt = add_object(summary, "adapt");
    const struct adaptation_report report = solver_adaptation(solver);
    const struct goal_spec *goal = &solver->plan->goal;
    set_integer(adapt, "cycles", report.cycles);
    set_integer(adapt, "most_cells", report.most_cells);
    set_integer(adapt, "rationed", report.rationed);
    set_integer(adapt, "refused", report.refused);
    if (goal->count == 0)
        return;
    json_t *values = add_object(adapt, "goal"), *errors = add_object(adapt, "estimate");
    for (int i = 0; i < goal->count; i++) {
        set_number(values, goal->name[i], report.value[i]);
        set_number(errors, goal->name[i], report.error[i]);
    }
}

static void add_gradient(json_t *summary, const struct simulation *simulation) {
    const struct gradient_report report = solver_gradient(simulation->solver);
    json_t *all = report.figures > 0 ? add_object(summary, "gradient") : NULL, *value = NULL;
    for (int i = 0; i < report.figures; i++) {
        json_t *own = add_object(all, report.name[i]);
        const double *slope = report.slope[i];
        const char *key = NULL;
        json_object_foreach(simulation->spec->variables, key, value) {
            json_object_set_new(own, key, variable_shaped(value, &slope));
        }
    }
}

static void add_bodies(json_t *summary, const struct solver *solver) {
    const struct bodies *bodies = solver->physics.bodies;
    set_integer(summary, "cuts", solver->seen.cuts);
    json_t *all = add_object(summary, "bodies");
    for (int32_t b = 0; b < bodies->boundaries; b++) {
        if (!body_moves(bodies, b))
            continue;
        const rodeo_body_report body = body_report(&bodies->of[b]);
        json_t *own = add_object(all, bodies->of[b].view.name);
        for (int i = 0; i < 2 * RODEO_AXES; i++)
            set_number(own, (const char *[]){"x", "y", "angle", "u", "v", "omega"}[i],
                       (i < RODEO_AXES ? body.position : body.velocity)[i % RODEO_AXES] *
                           (i % RODEO_AXES == RODEO_ANGLE ? 180 / M_PI : 1));
        set_number(own, "work", body.work);
        set_number(own, "impulse_x", body.impulse[0]);
        set_number(own, "impulse_y", body.impulse[1]);
    }
}

/* getrusage may report the peak of the process that started us. */
static double peak_bytes(void) {
    double kilobytes = 0;
    char line[256];
    FILE *status = fopen("/proc/self/status", "r");
    while (status && fgets(line, sizeof line, status))
        if (strncmp(line, "VmHWM:", 6) == 0)
            kilobytes = strtod(line + 6, NULL);
    if (status)
        fclose(status);
    return 1024 * kilobytes;
}

json_t *summary_memory(const struct simulation *simulation) {
    double bytes[2] = {peak_bytes(), simulation->solver->facts.bytes};
    ranks_reduce(REDUCE_MAX, bytes, 2);
    return json_pack("{sIsI}", "peak", (json_int_t)bytes[0], "scheme", (json_int_t)bytes[1]);
}

static void add_cost(json_t *summary, const struct simulation *simulation) {
    double times[] = {simulation->seconds.setup,
                      simulation->solver->seconds.stepping,
                      simulation->solver->seconds.boundary,
                      simulation->solver->seconds.limiter,
                      simulation->seconds.output,
                      simulation->solver->seconds.adaptation,
                      simulation->solver->seconds.cutting,
                      simulation->solver->seconds.gradient};
    const char *const names[LENGTH(times)] = {"setup",  "stepping",   "boundary", "limiter",
                                              "output", "adaptation", "cutting",  "gradient"};
    ranks_reduce(REDUCE_MAX, times, LENGTH(times));
    json_t *seconds = add_object(summary, "seconds");
    for (size_t i = 0; i < LENGTH(times); i++)
        set_number(seconds, names[i], round(times[i] * 1e9) / 1e9);
    if (!simulation->solver->plan->adapt.on)
        json_object_del(seconds, "adaptation");
    if (!simulation->solver->plan->gradient.on)
        json_object_del(seconds, "gradient");
    if (!simulation->solver->physics.bodies)
        json_object_del(seconds, "cutting");

    const struct scheme_facts facts = simulation->solver->facts;
    set_number(summary, "cfl", facts.cfl);
    set_integer(summary, "clusters", facts.clusters);
    set_integer(summary, "threads", omp_get_max_threads());
    set_integer(summary, "ranks", ranks_count());
    json_object_set_new(summary, "isa", json_string(isa_name(isa_chosen())));
    json_object_set_new(summary, "memory", summary_memory(simulation));
    if (ranks_count() > 1) {
        const struct halo_traffic traffic = halo_traffic(simulation->solver->domain->halo);
        double sent[2] = {traffic.bytes, traffic.messages};
        ranks_reduce(REDUCE_SUM, sent, 2);
        json_t *halo = add_object(summary, "halo");
        set_integer(halo, "bytes", (int64_t)sent[0]);
        set_integer(halo, "messages", (int64_t)sent[1]);
    }
}

json_t *summary_case(const struct simulation *simulation) {
    json_t *resolved = case_resolved(simulation->spec);
    json_object_set_new(resolved, "versions",
                        json_pack("{ssso}", "rodeo", PACKAGE_VERSION, "plugins",
                                  plugin_versions(simulation->spec)));
    return resolved;
}

json_t *summary_make(const struct simulation *simulation) {
    const struct mesh_facts *mesh = mesh_facts(simulation->solver->mesh);
    json_t *summary = json_object();
    add_status(summary, simulation);
    set_number(summary, "time", simulation->solver->clock.time);
    set_integer(summary, "steps", simulation->solver->clock.steps);
    set_integer(summary, "cells", mesh->cells);
    set_integer(summary, "degree", scheme_degree(simulation->solver->scheme));
    set_number(summary, "h", mesh->h);
    set_number(summary, "area", mesh->area);
    add_solution(summary, simulation);
    if (simulation->solver->plan->adapt.on)
        add_adaptation(summary, simulation->solver);
    if (simulation->solver->physics.bodies)
        add_bodies(summary, simulation->solver);
    add_gradient(summary, simulation);
    add_cost(summary, simulation);
    outputs_add_figures(simulation->outputs, simulation->outcome, summary);
    json_object_set_new(summary, "case", summary_case(simulation));
    return summary;
}
