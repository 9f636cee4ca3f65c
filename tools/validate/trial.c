#include "validate/trial.h"

#include "base/memory.h"
#include "output/folder.h"
#include "output/outputs.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

static const char *const key_of_kind[] = {"flux",      "treatment",   "limiter",
                                          "output.0",  "mesh.reader", NULL,
                                          "sources.0", NULL,          "boundaries.rim.motion"};

static json_t *required_options(const rodeo_option *declared);

/* A value that suits the built-in cases, whose one boundary is "rim". */
static json_t *sample_value(const rodeo_option *option) {
    const bool free_range = option->min == 0 && option->max == 0;
    switch (option->type) {
    case RODEO_BOOLEAN:
        return json_true();
    case RODEO_INTEGER:
    case RODEO_NUMBER:
    case RODEO_EXPRESSION:
        return json_real(free_range ? 1 : fmin(fmax(1, option->min), option->max));
    case RODEO_TEXT:
        return option->choices ? json_stringn(option->choices, strcspn(option->choices, "|"))
                               : json_string("rim");
    case RODEO_STATE:
        return json_pack("{sisisisi}", "rho", 1, "u", 0, "v", 0, "p", 1);
    case RODEO_POINT:
        return json_pack("[ff]", 0.125, 0.25);
    case RODEO_PATH:
        return NULL; /* it has to be set */
    default:
        return required_options(option->members);
    }
}

/* A place without a default counts as required too: it may be one of several ways to give one. */
static json_t *required_options(const rodeo_option *declared) {
    json_t *options = json_object();
    for (const rodeo_option *option = declared; option && option->name; option++)
        if (option->flags & RODEO_REQUIRED || (option->type == RODEO_POINT && !option->fallback))
            json_object_set_new(options, option->name, sample_value(option));
    return options;
}

static void add_subject(json_t *root, const struct subject *subject) {
    json_t *use = required_options(subject->plugin->options);
    json_t *first = json_object_iter_value(json_object_iter(json_object_get(root, "boundaries")));
    json_object_set_new(root, "plugin_path", json_pack("[s]", subject->folder));
    if (subject->plugin->kind == RODEO_SHAPE) {
        json_object_set_new(first, "shape", json_pack("{so}", subject->plugin->name, use));
        return;
    }
    json_object_set_new(use, "plugin", json_string(subject->plugin->name));
    if (subject->plugin->kind == RODEO_OUTPUT) {
        json_object_set_new(use, "every_steps", json_integer(2));
        json_object_set_new(root, "output", json_pack("[o]", use));
    } else if (subject->plugin->kind == RODEO_SOURCE) {
        json_object_set_new(root, "sources", json_pack("[o]", use));
    } else if (subject->plugin->kind == RODEO_CONDITION) {
        const rodeo_condition_ops *ops = subject->plugin->ops;
        json_object_set_new(root, "free_stream", json_pack("{sisi}", "mach", 0, "rho", 1));
        if (RODEO_HAS(ops, rodeo_condition_ops, viscous) && ops->viscous && !subject->inviscid)
            json_object_set_new(root, "viscosity", json_pack("{sf}", "mu", 1e-3));
        json_object_set_new(first, "condition", use);
    } else if (subject->plugin->kind == RODEO_MOTION) {
        json_object_set_new(first, "motion", use);
    } else if (subject->plugin->kind == RODEO_READER) {
        /* Any file that exists will do, since the checks put their sample in its place. */
        json_object_set_new(root, "mesh", json_pack("{ss so}", "file", "case.json", "reader", use));
    } else {
        json_object_set_new(root, key_of_kind[subject->plugin->kind - RODEO_FLUX], use);
    }
}

/* The whole case file, which the caller frees. */
static char *compose(const struct subject *subject, const char *text) {
    char *quoted = case_text_of(text);
    json_t *root = json_loads(quoted, 0, NULL);
    if (subject->plugin)
        add_subject(root, subject);
    char *composed = json_dumps(root, JSON_INDENT(1));
    json_decref(root);
    free(quoted);
    return composed;
}

bool trial_write(const struct subject *subject, const char *name, const char *text,
                 struct error *error) {
    char *path = format_text("%s/%s", subject->scratch, name);
    FILE *file = fopen(path, "w");
    const bool put = file && fputs(text, file) >= 0;
    const bool ok = (file && fclose(file) == 0 && put) ||
                    failure(error, "cannot write %s: %s", path, strerror(errno));
    free(path);
    return ok;
}

static bool read_case(struct trial *trial, const struct subject *subject, const char *text,
                      struct error *error) {
    const struct validation *validation = subject->validation;
    *trial = (struct trial){0};
    char *composed = compose(subject, text), *path = format_text("%s/case.json", subject->scratch);
    const char *key = subject->plugin ? key_of_kind[subject->plugin->kind - RODEO_FLUX] : "";
    if (!key) /* a condition takes the place of the first boundary's */
        key = strstr(text, "'rim'") ? "boundaries.rim.condition" : "boundaries.*.condition";
    char **settings;
    NEW(settings, validation->setting_count);
    for (size_t i = 0; i < validation->setting_count; i++)
        settings[i] = subject->plugin && subject->plugin->kind == RODEO_SHAPE
                          ? format_text("boundaries.rim.shape.%s.%s", subject->plugin->name,
                                        validation->settings[i])
                          : format_text("%s.%s", key, validation->settings[i]);
    if (trial_write(subject, "case.json", composed, error))
        trial->spec =
            case_read(path, (const char *const *)settings, validation->setting_count, error);
    for (size_t i = 0; i < validation->setting_count; i++)
        free(settings[i]);
    free(settings);
    free(composed);
    free(path);
    return trial->spec != NULL;
}

static const struct plugin_spec *use_of(const struct case_spec *spec, rodeo_kind kind) {
    switch (kind) {
    case RODEO_FLUX:
        return &spec->flux;
    case RODEO_BOUNDARY:
        return &spec->condition[0].treatment;
    case RODEO_LIMITER:
        return &spec->limiter;
    case RODEO_CONDITION:
        return &spec->condition[0].plugin;
    case RODEO_SOURCE:
        return &spec->source_plugin[0];
    case RODEO_SHAPE:
        return &spec->condition[0].shape;
    case RODEO_MOTION:
        return &spec->condition[0].motion;
    case RODEO_READER:
        return &spec->reader;
    default:
        return &spec->output[0].plugin;
    }
}

bool trial_instantiate(struct trial *trial, const struct subject *subject, double gamma,
                       struct error *error) {
    const char *text = BOX_OF("8") ", 'degree': 1, 'time': {'end': 1}, " PULSE ", 'boundaries': "
                                   "{'rim': {'condition': 'slip-wall', " EMBEDDED_ELLIPSE "}}";
    if (!read_case(trial, subject, text, error))
        return false;
    const rodeo_kind kind = subject->plugin->kind;
    trial->spec->problem.gamma = gamma;
    trial->instance = plugin_create(trial->spec, use_of(trial->spec, kind), kind, error);
    return trial->instance != NULL;
}

bool trial_start(struct trial *trial, const struct subject *subject, const char *text,
                 struct error *error) {
    static int trials;
    if (!read_case(trial, subject, text, error))
        return false;
    trial->simulation = simulation_create(trial->spec, error);
    trial->results = format_text("%s/%d-%d.out", subject->scratch, (int)getpid(), trials++);
    return trial->simulation != NULL;
}

bool trial_open(struct trial *trial, struct error *error) {
    return outputs_open(trial->simulation->outputs, trial->results, NULL, error);
}

bool trial_advance(const struct trial *trial, struct error *error) {
    struct simulation *simulation = trial->simulation;
    simulation_advance(simulation, (struct reach){INT64_MAX, INFINITY});
    if (simulation->outcome != OUTCOME_FAILED)
        return true;
    *error = simulation->cause;
    return false;
}

bool trial_run(struct trial *trial, const struct subject *subject, const char *text,
               struct error *error) {
    return trial_start(trial, subject, text, error) && trial_open(trial, error) &&
           trial_advance(trial, error);
}

void trial_end(struct trial *trial) {
    instance_free(trial->instance);
    simulation_free(trial->simulation);
    if (trial->spec)
        case_free(trial->spec);
    free(trial->results);
}

static void add_file(const char *folder, const char *name, struct written *written) {
    char *path = format_text("%s/%s", folder, name);
    FILE *file = fopen(path, "rb");
    free(path);
    if (!file)
        return;
    unsigned char buffer[4096];
    for (size_t got; (got = fread(buffer, 1, sizeof buffer, file)) > 0; written->bytes += got)
        written->checksum = crc32_z(written->checksum, buffer, got);
    written->files++;
    fclose(file);
}

struct written written_in(const char *folder) {
    struct written written = {0};
    struct dirent **entry = NULL;
    const int entries = scandir(folder, &entry, NULL, versionsort);
    for (int i = 0; i < entries; i++) {
        if (entry[i]->d_name[0] != '.' && strcmp(entry[i]->d_name, MANIFEST_NAME) != 0)
            add_file(folder, entry[i]->d_name, &written);
        free(entry[i]);
    }
    free(entry);
    return written;
}

static unsigned long result_checksum(const struct trial *trial) {
    const struct scheme *scheme = trial->simulation->solver->scheme;
    unsigned long checksum = written_in(trial->results).checksum;
    for (int32_t cell = 0; cell < trial->simulation->solver->mesh->owned; cell++) {
        double modes[RODEO_MAX_MODES][VARS];
        scheme_get(scheme, cell, modes);
        checksum = crc32_z(checksum, (const unsigned char *)modes,
                           RODEO_MODES(scheme_degree(scheme)) * sizeof *modes);
    }
    return checksum;
}

bool check_threads(const struct subject *subject, const char *text, struct error *finding) {
    unsigned long checksum[2];
    for (int i = 0; i < 2; i++) {
        struct trial trial;
        omp_set_num_threads(1 + i);
        const bool ok = trial_run(&trial, subject, text, finding);
        checksum[i] = ok ? result_checksum(&trial) : 0;
        trial_end(&trial);
        if (!ok) {
            error_prefix(finding, i ? "on 2 threads" : "on 1 thread");
            return false;
        }
    }
    if (checksum[0] != checksum[1])
        return failure(finding, "1 and 2 threads give different results; look for globals, and "
                                "for writes to the instance from threaded callbacks");
    return passed(finding, "1 and 2 threads give the same bits");
}
