/* What a checkpoint holds besides the solution, and whether it fits a case. The names here are part
 * of the checkpoint format: add to them, and change none. */
#include "base/context.h"
#include "case/json.h"
#include "output/state.h"
#include "solve/archive.h"

#include <inttypes.h>
#include <math.h>
#include <rodeo/subcell_limiter.h>
#include <string.h>

static uint64_t mix(uint64_t hash, double value) {
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    hash = (hash ^ bits) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

/* Tells one run's checkpoint from another's, in 48 bits. The cells' shares are summed in halves
 * that stay exact, so the number of ranks does not matter. */
static double digest_of(const struct solver *solver) {
    const uint64_t half = 1U << 24;
    const int modes = RODEO_MODES(scheme_degree(solver->scheme));
    double sum[2] = {0, 0};
    for (int32_t cell = 0; cell < solver->mesh->owned; cell++) {
        double value[RODEO_MAX_MODES][VARS];
        scheme_get(solver->scheme, cell, value);
        uint64_t hash = mix(mix(1, solver->clock.time), solver->mesh->id[cell]);
        for (int i = 0; i < modes; i++)
            for (int v = 0; v < VARS; v++)
                hash = mix(hash, value[i][v]);
        sum[0] += (double)(hash % half);
        sum[1] += (double)(hash / half % half);
    }
    ranks_reduce(REDUCE_SUM, sum, 2);
    return (double)((uint64_t)sum[0] % half * half + (uint64_t)sum[1] % half);
}

static void spell_digest(double digest, char text[16]) {
    snprintf(text, 16, "%012" PRIx64, (uint64_t)digest);
}

void add_number(struct snapshot *snapshot, const char *first, const char *second, double value) {
    APPEND(snapshot->number, snapshot->view.numbers,
           (rodeo_named_number){ADOPT(&snapshot->arena, free, format_text("%s%s", first, second)),
                                value});
    snapshot->view.number = snapshot->number;
}

void add_state(struct snapshot *snapshot, const char *name, void *bytes, size_t length) {
    APPEND(snapshot->state, snapshot->view.states,
           (rodeo_named_bytes){ADOPT(&snapshot->arena, free, format_text("%s", name)),
                               ADOPT(&snapshot->arena, free, bytes), length});
    snapshot->view.state = snapshot->state;
}

void add_json(struct snapshot *snapshot, const char *name, const json_t *json) {
    char *text = json_to_text(json);
    add_state(snapshot, name, text, strlen(text));
}

static bool add_writer(struct snapshot *snapshot, struct writer *writer, struct error *error) {
    add_number(snapshot, "frames.", writer->label, (double)writer->frames);
    add_number(snapshot, "last_step.", writer->label, (double)writer->last_step);
    add_number(snapshot, "last_time.", writer->label, writer->last_time);
    if (!writer->state)
        return true;
    if (!writer_follow(writer, error))
        return false;
    struct parcel state = {0};
    const bool ok = writer_save(writer, &state, error);
    add_state(snapshot, writer->label, state.bytes, state.length);
    return ok;
}

bool snapshot_take(const struct outputs *outputs, struct snapshot *snapshot, struct error *error) {
    const struct solver *solver = outputs->solver;
    const double digest = digest_of(solver);
    spell_digest(digest, snapshot->digest);
    KEEP_GROWING(&snapshot->arena, snapshot->number);
    KEEP_GROWING(&snapshot->arena, snapshot->state);
    snapshot->view.size = sizeof snapshot->view;
    mesh_record_add(snapshot, outputs);
    totals_record_add(snapshot, solver);
    add_number(snapshot, "case.", "degree", solver->problem->degree);
    add_number(snapshot, "case.", "gamma", solver->problem->gamma);
    add_number(snapshot, "case.", "steady", solver->plan->time.steady);
    add_number(snapshot, "solution.", "degree", scheme_degree(solver->scheme));
    add_number(snapshot, "solution.", "divisions", scheme_divisions(solver->scheme));
    add_number(snapshot, "solution.", "digest", digest);
    progress_record_add(snapshot, outputs);
    json_auto_t *resolved = case_resolved(outputs->spec);
    add_json(snapshot, CASE_STATE, resolved);
    EACH_WRITER (writer, outputs) {
        if (!writer->checkpoint && !add_writer(snapshot, writer, error))
            return false;
    }
    return true;
}

double number_in(const rodeo_snapshot *snapshot, const char *first, const char *second) {
    const size_t length = strlen(first);
    for (size_t i = 0; i < snapshot->numbers; i++) {
        const char *name = snapshot->number[i].name;
        if (strncmp(name, first, length) == 0 && strcmp(name + length, second) == 0)
            return snapshot->number[i].value;
    }
    return NAN;
}

const rodeo_named_bytes *state_in(const rodeo_snapshot *snapshot, const char *name) {
    for (size_t i = 0; i < snapshot->states; i++)
        if (strcmp(snapshot->state[i].name, name) == 0)
            return &snapshot->state[i];
    return NULL;
}

const rodeo_named_bytes *numbered_state_in(const rodeo_snapshot *snapshot, const char *name,
                                           int number) {
    char whole[64];
    snprintf(whole, sizeof whole, "%s.%d", name, number);
    return state_in(snapshot, whole);
}

json_t *json_in(const rodeo_snapshot *snapshot, const char *name) {
    const rodeo_named_bytes *state = state_in(snapshot, name);
    return state ? json_loadb(state->bytes, state->length, 0, NULL) : NULL;
}

static bool fits_case(const rodeo_snapshot *snapshot, const struct case_spec *spec,
                      struct error *error) {
    const double degree = number_in(snapshot, "case.", "degree");
    const double gamma = number_in(snapshot, "case.", "gamma");
    const bool steady = spec->plan.time.steady;
    if (degree != spec->problem.degree)
        return bad_input(error, "it is for degree %g, but the case has degree %d", degree,
                         spec->problem.degree);
    if (gamma != spec->problem.gamma)
        return bad_input(error, "it is for gamma %.15g, but the case has %.15g", gamma,
                         spec->problem.gamma);
    if (number_in(snapshot, "case.", "steady") != steady)
        return bad_input(error, "it is from a run %s time.steady", steady ? "without" : "with");
    return true;
}

static bool damaged(const char *name, struct error *error) {
    return bad_input(error, "it is damaged: its \"%s\" is missing or impossible", name);
}

bool snapshot_solution(const rodeo_snapshot *snapshot, rodeo_restore *restore,
                       struct error *error) {
    const double degree = number_in(snapshot, "solution.", "degree");
    const double divisions = number_in(snapshot, "solution.", "divisions");
    if (!is_count(degree, RODEO_MAX_DEGREE) || !is_count(divisions, RODEO_MAX_DIVISIONS))
        return damaged("solution", error);
    restore->degree = (int32_t)degree;
    restore->divisions = (int32_t)divisions;
    return true;
}

static bool read_numbers(const rodeo_snapshot *snapshot, const struct outputs *outputs,
                         rodeo_restore *restore, char digest[16], struct error *error) {
    const struct case_spec *spec = outputs->spec;
    const struct solver *solver = outputs->solver;
    if (!mesh_record_fits(snapshot, solver, error) || !fits_case(snapshot, spec, error)) {
        error_append(error, "; " RESTART_REMEDY);
        return false;
    }
    const bool steady = spec->plan.time.steady;
    const double hash = number_in(snapshot, "solution.", "digest");
    if (!snapshot_solution(snapshot, restore, error) || restore->degree > spec->problem.degree ||
        (!steady && restore->degree != spec->problem.degree) || !is_count(hash, LARGEST_COUNT))
        return damaged("solution", error);
    spell_digest(hash, digest);
    if (!progress_record_load(snapshot, outputs, error))
        return false;
    if (!steady && solver->clock.time > spec->plan.time.end)
        return bad_input(error, "it is at time %.15g, after the case's end, %.15g; raise time.end",
                         solver->clock.time, spec->plan.time.end);
    return true;
}

struct destination {
    struct solver *solver;
    int32_t next; /* of the owned cells, which are in the order of their ids */
    bool lost_subcells;
};

static void put_cell(const rodeo_restore *restore, int32_t id, const double (*modes)[VARS],
                     const double (*subcells)[VARS]) {
    struct destination *to = restore->internal;
    const struct solver *solver = to->solver;
    if (subcells && scheme_divisions(solver->scheme) != restore->divisions) {
        to->lost_subcells = true;
        subcells = NULL;
    }
    if (to->next < solver->mesh->owned && solver->mesh->id[to->next] == id)
        scheme_put(solver->scheme, to->next++, modes, subcells);
}

static bool read_solution(struct writer *reader, rodeo_restore *restore, struct error *error) {
    struct destination *to = restore->internal;
    struct solver *solver = to->solver;
    if (restore->degree != scheme_degree(solver->scheme) &&
        !solver_set_degree(solver, restore->degree, error))
        return false;
    if (!files_commit(reader, reader->checkpoint->read_solution(reader->instance->self, restore),
                      error) ||
        !ranks_agree(to->next == solver->mesh->owned || damaged("solution", error), error))
        return false;
    solver_solution_restored(solver);
    if (to->lost_subcells)
        log_warning("the checkpoint has subcells that this case's limiter lacks; those cells go "
                    "on from their polynomials");
    return true;
}

static bool restore_writer(const rodeo_snapshot *snapshot, struct writer *writer,
                           struct error *error) {
    const struct clock *clock = &writer->outputs->solver->clock;
    const double frames = number_in(snapshot, "frames.", writer->label);
    const double last_step = number_in(snapshot, "last_step.", writer->label);
    const double last_time = number_in(snapshot, "last_time.", writer->label);
    if (writer->checkpoint)
        writer->last_step = clock->steps;
    if (writer->checkpoint || isnan(frames))
        return true;
    if (!is_count(frames, LARGEST_COUNT) || !is_count(last_step + 1, (double)clock->steps + 1) ||
        (frames == 0) != (last_step < 0) || !(last_time <= clock->time))
        return damaged(writer->label, error);
    writer->frames = (int64_t)frames;
    writer->last_step = (int64_t)last_step;
    writer->last_time = last_time;
    writer->restored = true;
    const rodeo_named_bytes *state = state_in(snapshot, writer->label);
    if (!writer->state || !state)
        return true;
    return files_commit(
        writer, writer->state->load(writer->instance->self, state->bytes, state->length), error);
}

static bool restore_with(struct writer *reader, const rodeo_snapshot *snapshot, char digest[16],
                         struct error *error) {
    struct outputs *outputs = reader->outputs;
    struct destination to = {.solver = outputs->solver};
    rodeo_restore restore = {.size = sizeof restore, .internal = &to, .put = put_cell};
    outputs->mesh_request = mesh_record_request(snapshot, outputs->spec);
    if (!mesh_record_restore(snapshot, to.solver, error))
        return false;
    report_changes(outputs->spec, snapshot);
    if (!ranks_agree(read_numbers(snapshot, outputs, &restore, digest, error), error) ||
        !read_solution(reader, &restore, error))
        return false;
    EACH_WRITER (writer, outputs) {
        if ((writer != reader && !writer_follow(writer, error)) ||
            !restore_writer(snapshot, writer, error))
            return false;
    }
    return true;
}

struct writer *snapshot_open(struct outputs *outputs, const char *path,
                             const rodeo_snapshot **snapshot, struct error *error) {
    EACH_WRITER (writer, outputs) {
        if (!writer->checkpoint)
            continue;
        const rodeo_status status =
            writer->checkpoint->read_snapshot(writer->instance->self, path, snapshot);
        return files_commit(writer, status, error) ? writer : NULL;
    }
    *error = outputs->no_checkpoints;
    return NULL;
}

bool snapshot_preview(struct instance *reader, struct case_spec *spec, const char *path,
                      struct error *error) {
    const rodeo_checkpoint_ops *ops = instance_ability(reader, RODEO_CHECKPOINT_ABILITY);
    const rodeo_snapshot *snapshot = NULL;
    const rodeo_status status = ops->read_snapshot(reader->self, path, &snapshot);
    if (ranks_agree(instance_check(reader, status, error), error) &&
        mesh_record_adopt(snapshot, spec, error))
        return true;
    error_prefix(error, "cannot restart from %s", path);
    return false;
}

bool snapshot_restore(struct outputs *outputs, const char *path, char digest[16],
                      struct error *error) {
    const rodeo_snapshot *snapshot = NULL;
    struct writer *reader = snapshot_open(outputs, path, &snapshot, error);
    if (reader && restore_with(reader, snapshot, digest, error))
        return true;
    error_prefix(error, "cannot restart from %s", path);
    return false;
}
