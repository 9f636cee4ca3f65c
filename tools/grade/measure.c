/* The trials of one treatment. */
#include "base/memory.h"
#include "case/json.h"
#include "grade/cases.h"
#include "grade/grade.h"
#include "grade/growth.h"
#include "loop/handle.h"

#include <math.h>
#include <rodeo/gas.h>

#define COST_TRIES 5
#define COST_STEPS 10 /* so few that even an unstable treatment takes them */
/* The nose is sampled this often, late in the run, since a captured shock quivers. */
#define NOSE_SAMPLES 10

const char *const flow_names[FLOWS][2] = {{"dirichlet_conformal", "Dirichlet, conformal"},
                                          {"dirichlet_embedded", "Dirichlet, embedded"},
                                          {"wall_conformal", "wall, conformal"},
                                          {"wall_embedded", "wall, embedded"}};

char *trial_file(int trial) {
    if (trial < TRIAL_SHOCK)
        return format_text("survival-%d.json", trial - TRIAL_SURVIVAL + 1);
    if (trial >= TRIAL_ORDER && trial < TRIAL_GROWTH)
        return format_text("%s.json", flow_names[trial - TRIAL_ORDER][0]);
    if (trial >= TRIAL_GROWTH && trial < TRIAL_DRIFT)
        return format_text("growth-%d.json", trial - TRIAL_GROWTH + 1);
    return format_text("%s.json", trial == TRIAL_SHOCK   ? "shock"
                                  : trial == TRIAL_DRIFT ? "drift"
                                                         : "cost");
}

static char *smooth_flow(bool wall, bool embedded) {
    return format_text(
        "%s, 'degree': %d, %s, 'initial': 'exact', 'time': {'end': 0.5, "
        "'max_steps': 20000}, 'boundaries': {'%s': {%s, %s}}",
        embedded ? BOX_OF("10") : "'mesh': {'file': '" HEXAGON_NAME "', 'refine': 2}",
        GRADED_DEGREE, wall ? CIRCLING_GAS : DRIFTING_WAVE, embedded ? "rim" : "*",
        wall ? SLIP_WALL : GIVEN("dirichlet"), embedded ? EMBEDDED_ELLIPSE : ELLIPSE);
}

char *trial_case(int trial) {
    const int flow = trial - TRIAL_ORDER;
    SCOPED char *written =
        trial < TRIAL_SHOCK    ? closed_pulse(trial - TRIAL_SURVIVAL, LONG_TIME)
        : trial == TRIAL_SHOCK ? format_text("%s", bow_shock)
        : trial < TRIAL_GROWTH ? smooth_flow(flow / 2, flow % 2)
        : trial < TRIAL_DRIFT  ? still_vessel(trial - TRIAL_GROWTH, SLIP_WALL)
        : trial == TRIAL_DRIFT
            ? closed_pulse(0, DRIFT_TIME)
            : format_text(BOX_OF("42") ", 'degree': %d, 'time': {'end': 1}, 'initial': {'rho': 1, "
                                       "'u': 0, 'v': 0, 'p': 1}, 'boundaries': {'rim': {" SLIP_WALL
                                       ", " EMBEDDED_ELLIPSE "}}",
                          GRADED_DEGREE);
    return case_text_of(written);
}

/* Notes a failure in the result. */
static bool went_well(rodeo_status status, json_t *result) {
    if (status == RODEO_OK)
        return true;
    json_object_set_new(result, "status",
                        json_string(status == RODEO_BAD_INPUT ? "refused" : "failed"));
    json_object_set_new(result, "message", json_from_text(rodeo_error()));
    return false;
}

/* `extra` is one more setting, or NULL. NULL on failure. */
static rodeo_simulation *create(const struct task *task, const char *extra, json_t *result) {
    SCOPED char *file = trial_file(task->trial);
    SCOPED char *path = format_text("%s/%s", task->folder, file);
    const struct candidate *candidate = task->candidate;
    const char *settings[] = {candidate->setting[0], candidate->setting[1], NULL};
    settings[candidate->settings] = extra;
    rodeo_simulation *simulation = NULL;
    went_well(rodeo_create(&(rodeo_setup){.size = sizeof(rodeo_setup),
                                          .path = path,
                                          .settings = settings,
                                          .setting_count = candidate->settings + (extra != NULL),
                                          .threads = 1},
                           &simulation),
              result);
    return simulation;
}

/* A new reference to the summary. */
static json_t *summary_of(rodeo_simulation *simulation) {
    const char *text = NULL;
    return rodeo_summary(simulation, &text) == RODEO_OK ? json_loads(text, 0, NULL) : NULL;
}

static bool run_to(rodeo_simulation *simulation, double time, json_t *result) {
    rodeo_facts facts = {.size = sizeof facts};
    if (!went_well(rodeo_run_to(simulation, time), result))
        return false;
    rodeo_get_facts(simulation, &facts);
    if (facts.time >= time)
        return true;
    json_object_set_new(result, "status", json_string("failed"));
    json_object_set_new(
        result, "message",
        json_sprintf("its steps are so short that %lld of them reach only the time %g",
                     (long long)facts.steps, facts.time));
    return false;
}

/* Runs a case to a time, and adds its summary to the result's list. */
static bool add_run(const struct task *task, const char *extra, double time, json_t *result) {
    rodeo_simulation *simulation = create(task, extra, result);
    if (!simulation)
        return false;
    const bool ok = run_to(simulation, time, result);
    json_array_append_new(json_object_get(result, "runs"), summary_of(simulation));
    rodeo_free(simulation);
    return ok;
}

static void measure_order(const struct task *task, json_t *result) {
    const bool embedded = (task->trial - TRIAL_ORDER) % 2;
    for (int m = 0; m < MESHES; m++) {
        SCOPED char *mesh = embedded ? format_text("mesh.box.cells=[%d,%d]", 10 << m, 10 << m)
                                     : format_text("mesh.refine=%d", 2 + m);
        if (!add_run(task, mesh, 0.5, result))
            return;
    }
}

static bool find_growth(rodeo_simulation *handle, void *rate, struct error *error) {
    return growth_rate(handle->simulation->solver, rate, error);
}

static void measure_growth(rodeo_simulation *simulation, json_t *result) {
    double rate = NAN;
    if (went_well(handle_call(simulation, find_growth, &rate), result))
        json_object_set_new(result, "rate", json_real(rate));
}

static void measure_shock(rodeo_simulation *simulation, json_t *result) {
    double mean = 0, state[1][VARS];
    for (int i = 1; i <= NOSE_SAMPLES; i++) {
        if (!run_to(simulation, 2 + (double)i / NOSE_SAMPLES, result) ||
            !went_well(rodeo_sample(simulation, 1, &(double){-0.5001}, &(double){1e-4}, state),
                       result))
            return;
        mean += rodeo_pressure(1.4, *state) / NOSE_SAMPLES;
    }
    json_object_set_new(result, "nose_pressure_error", json_real(mean / PITOT_PRESSURE - 1));
}

static void measure_cost(const struct task *task, json_t *result) {
    for (int i = 0; i < COST_TRIES; i++) {
        rodeo_simulation *simulation = create(task, NULL, result);
        const bool ok = simulation && went_well(rodeo_step(simulation, COST_STEPS), result);
        if (ok)
            json_array_append_new(json_object_get(result, "runs"), summary_of(simulation));
        rodeo_free(simulation);
        if (!ok)
            return;
    }
}

static json_t *new_result(void) { return json_pack("{ss s[]}", "status", "finished", "runs"); }

void trial_prepare(const void *task, struct returned *returned) {
    rodeo_free(create(task, NULL, returned->json = new_result()));
}

void trial_measure(const void *given, struct returned *returned) {
    const struct task *task = given;
    json_t *result = returned->json = new_result();
    const int trial = task->trial;
    if (trial < TRIAL_SHOCK || trial == TRIAL_DRIFT) {
        add_run(task, NULL, trial == TRIAL_DRIFT ? DRIFT_TIME : LONG_TIME, result);
    } else if (trial >= TRIAL_ORDER && trial < TRIAL_GROWTH) {
        measure_order(task, result);
    } else if (trial == TRIAL_COST) {
        measure_cost(task, result);
    } else {
        rodeo_simulation *simulation = create(task, NULL, result);
        if (simulation)
            (trial == TRIAL_SHOCK ? measure_shock : measure_growth)(simulation, result);
        rodeo_free(simulation);
    }
}
