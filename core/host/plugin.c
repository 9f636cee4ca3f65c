#include "host/plugin.h"

#include "base/context.h"
#include "base/machine.h"
#include "base/text.h"
#include "expression/data.h"
#include "host/module.h"
#include "host/options.h"

#include <float.h>
#include <math.h>
#include <rodeo/boundaries.h>
#include <rodeo/text.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* An instance, and what the host keeps for it. */
struct hosted {
    struct instance instance;
    rodeo_host host;
    const struct context *context; /* for messages from other threads */
    const struct case_spec *spec;
    bool created;
    json_t *options;
    struct arena arena; /* for all of this */
};

static const json_t *option_at(const rodeo_host *host, const char *path) {
    return options_at(((const struct hosted *)host->internal)->options, path);
}

static size_t host_count(const rodeo_host *host, const char *path) {
    const json_t *value = option_at(host, path);
    return json_is_array(value) ? json_array_size(value) : value != NULL;
}

static double host_number(const rodeo_host *host, const char *path) {
    const json_t *value = option_at(host, path);
    if (json_is_boolean(value))
        return json_is_true(value);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

static const char *host_text(const rodeo_host *host, const char *path) {
    return json_string_value(option_at(host, path));
}

RODEO_PRINTF(3)
static void host_log(const rodeo_host *host, rodeo_level level, const char *format, ...) {
    const struct hosted *hosted = host->internal;
    char line[sizeof hosted->instance.failure.message];
    const int used = snprintf(line, sizeof line, "%.200s: ", hosted->instance.plugin->name);
    va_list arguments;
    va_start(arguments, format);
    format_plainly(line + used, sizeof line - used, format, arguments);
    va_end(arguments);
    log_to(hosted->context, level == RODEO_NOTE ? RODEO_NOTE : RODEO_WARNING, line);
}

RODEO_PRINTF(3)
static rodeo_status host_fail(const rodeo_host *host, rodeo_status status, const char *format,
                              ...) {
    struct error *first = &((struct hosted *)host->internal)->instance.failure;
    va_list arguments;
    va_start(arguments, format);
#pragma omp critical(host_fail)
    if (first->status == RODEO_OK) {
        first->status = status;
        format_plainly(first->message, sizeof first->message, format, arguments);
    }
    va_end(arguments);
    return status;
}

static void *host_allocate(const rodeo_host *host, size_t count, size_t size) {
    return ADOPT(&((struct hosted *)host->internal)->arena, free, allocate(count, size));
}

static char *read_text(const rodeo_host *host, const char *path, size_t limit) {
    struct hosted *hosted = host->internal;
    struct error *error = &hosted->instance.failure;
    size_t length = 0;
    SCOPED void *bytes = text_read_bytes(path, limit, &length, error);
    return ADOPT(&hosted->arena, free,
                 bytes ? text_decode_loosely(bytes, length, path, error) : NULL);
}

static int is_symmetry(const rodeo_host *host, const char *name) {
    const struct mesh_spec *mesh = &((const struct hosted *)host->internal)->spec->problem.mesh;
    bool plane = false, body = false;
    for (const struct boundary_spec *own = mesh->boundary; own < mesh->boundary + mesh->boundaries;
         own++) {
        plane |= own->symmetry && strcmp(own->name, name) == 0;
        body |= !own->symmetry && rodeo_is_wall(own->condition);
    }
    return plane && body;
}

static const void *host_service(const rodeo_host *host, const char *name) {
    static const rodeo_text_service text = {sizeof text, read_text, text_to_number};
    static const rodeo_boundaries_service boundaries = {sizeof boundaries, is_symmetry};
    const struct hosted *hosted = host->internal;
    if (strcmp(name, RODEO_TEXT_SERVICE) == 0)
        return &text;
    if (strcmp(name, RODEO_BOUNDARIES_SERVICE) == 0)
        return &boundaries;
    return strcmp(name, RODEO_FREE_STREAM_SERVICE) == 0 ? hosted->spec->problem.free_stream : NULL;
}

static const rodeo_expression *host_expression(const rodeo_host *host, const char *path) {
    struct hosted *hosted = host->internal;
    const rodeo_option *option = option_declared(hosted->instance.plugin->options, path);
    json_t *value = (json_t *)option_at(host, path);
    struct arena *arena = &hosted->arena;
    struct expression *compiled =
        option && value ? option_compile(hosted->spec, option, value) : NULL;
    if (!compiled)
        return NULL;
    rodeo_expression *expression = KEEP(arena, expression, 1);
    const bool unbounded = option_allows(option, -DBL_MAX) && option_allows(option, DBL_MAX);
    *expression = (rodeo_expression){
        .compiled = ADOPT(arena, expression_free, compiled),
        .is_state = option->type == RODEO_STATE,
        .min = unbounded ? -DBL_MAX : fmax(option->min, -DBL_MAX),
        .max = unbounded ? DBL_MAX : fmin(option->max, DBL_MAX),
        .range = ADOPT(arena, free, option_describe_range(option, "a finite number")),
        .key = ADOPT(arena, free, format_text("%s.%s", hosted->instance.key, path)),
        .gamma = host->gamma,
        .fault = &hosted->instance.fault};
    hosted->instance.uses_time |= expression_uses_time(compiled);
    return expression;
}

static void destroy(struct instance *instance) {
    struct hosted *hosted = instance->host->internal;
    if (instance->plugin->destroy && (hosted->created || instance->self))
        instance->plugin->destroy(instance->self);
    arena_free(&hosted->arena);
}

static struct instance *instantiate(const struct case_spec *spec, const rodeo_plugin *descriptor,
                                    const struct plugin_spec *plugin, struct error *error) {
    struct hosted *hosted = allocate(1, sizeof *hosted);
    struct arena *arena = &hosted->arena;
    arena_add(arena, free, hosted);
    hosted->context = context_current();
    /* A copy, since another instance may resolve the same options again. */
    hosted->options =
        ADOPT(arena, json_decref, options_for_plugin(spec, descriptor->options, plugin->options));
    hosted->spec = spec;
    hosted->host = (rodeo_host){
        .size = sizeof(rodeo_host),
        .internal = hosted,
        .gamma = spec->problem.gamma,
        .isa = isa_chosen(),
        .count = host_count,
        .number = host_number,
        .text = host_text,
        .log = host_log,
        .fail = host_fail,
        .allocate = host_allocate,
        .service = host_service,
        .axisymmetric = spec->problem.axisymmetric,
        .expression = host_expression,
        .evaluate = option_evaluate,
        .gas_constant = spec->problem.gas_constant,
        .viscous = spec->problem.viscosity.mu > 0,
    };
    struct instance *instance = &hosted->instance;
    *instance = (struct instance){.plugin = descriptor,
                                  .host = &hosted->host,
                                  .key = ADOPT(arena, free, format_text("%s", plugin->key)),
                                  .ability = descriptor_ability,
                                  .destroy = destroy};
    if (!descriptor->create)
        instance->self = &hosted->host;
    else if (!instance_check(instance, descriptor->create(&hosted->host, &instance->self), error)) {
        instance_free(instance);
        return NULL;
    }
    hosted->created = true;
    return instance;
}

struct instance *plugin_create(const struct case_spec *spec, const struct plugin_spec *plugin,
                               rodeo_kind kind, struct error *error) {
    const rodeo_plugin *descriptor =
        plugin->loaded ? plugin->loaded : plugin_look_up(spec, plugin, kind, error);
    return descriptor ? instantiate(spec, descriptor, plugin, error) : NULL;
}

struct instance *plugin_create_with_defaults(const struct case_spec *spec,
                                             const rodeo_plugin *plugin, const char *key,
                                             struct error *error) {
    json_auto_t *options = json_object();
    const struct plugin_spec use = {.key = (char *)key, .options = options};
    if (options_resolve(spec, plugin->options, &use, error))
        return instantiate(spec, plugin, &use, error);
    error_append(error, "\n  Set \"%s\" to {\"plugin\": \"%s\", ...}.", key, plugin->name);
    return NULL;
}
