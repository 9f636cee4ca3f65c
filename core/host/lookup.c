/* From the names in a case to loaded plugins, and to the factories by which libraries know them. */
#include "case/defaults.h"
#include "host/module.h"
#include "host/options.h"
#include "host/plugin.h"
#include "host/readers.h"

#include <rodeo/boundary.h>

/* The plugin's descriptor, if it can be found and loaded and is of the kind. */
static const rodeo_plugin *load(const struct case_spec *spec, const struct plugin_spec *wanted,
                                rodeo_kind kind, struct error *error) {
    struct search *search = search_plugins(spec->plugin_path, spec->plugin_paths);
    const struct plugin_file *file = search_find(search, wanted->name, error);
    const rodeo_plugin *plugin = file ? module_load(file->path, error) : NULL;
    plugin = plugin ? module_of_kind(plugin, kind) : NULL;
    /* Only a plugin of the same kind hides one: a user's output named "outflow" leaves the
     * condition alone. */
    for (size_t i = 0; plugin && plugin->kind != kind && i < search->files; i++) {
        struct error ignored;
        const rodeo_plugin *other = search->file[i].hidden_by == file->path
                                        ? module_load(search->file[i].path, &ignored)
                                        : NULL;
        other = other ? module_of_kind(other, kind) : NULL;
        plugin = other && other->kind == kind ? other : plugin;
    }
    if (plugin && plugin->kind != kind) {
        error_set(error, RODEO_BAD_INPUT,
                  "%s is of the kind \"%s\", but this key needs the kind \"%s\"; `rodeo plugins` "
                  "lists the plugins of each kind",
                  file->path, kind_name(plugin->kind), kind_name(kind));
        plugin = NULL;
    }
    search_free(search);
    if (!plugin)
        error_prefix(error, "%s%s", wanted->key, kind == RODEO_CONDITION ? ".condition" : "");
    return plugin;
}

const rodeo_plugin *plugin_look_up(const struct case_spec *spec, const struct plugin_spec *wanted,
                                   rodeo_kind kind, struct error *error) {
    const rodeo_plugin *plugin = load(spec, wanted, kind, error);
    if (!plugin || options_resolve(spec, plugin->options, wanted, error))
        return plugin;
    error_append(error, "\n  `rodeo plugins %s` describes the options.", plugin->name);
    return NULL;
}

static bool find_merging(const struct case_spec *spec, const struct plugin_spec *treatment,
                         bool *merges, struct error *error) {
    const rodeo_merging_ops *ops =
        treatment->idle ? NULL : descriptor_ability(treatment->loaded, RODEO_MERGING_ABILITY);
    *merges = ops != NULL;
    if (!ops || !RODEO_HAS(ops, rodeo_merging_ops, merges) || !ops->merges)
        return true;
    struct instance *instance = plugin_create(spec, treatment, RODEO_BOUNDARY, error);
    const bool made = instance != NULL;
    *merges = made && ops->merges(instance->self);
    instance_free(instance);
    return made;
}

bool plugins_check(const struct case_spec *spec, struct error *error) {
    for (size_t i = 0; i < spec->named_count; i++) {
        struct plugin_spec *used = spec->named[i];
        if (used->name && !(used->loaded = plugin_look_up(spec, used, used->kind, error)))
            return false;
    }
    for (int32_t i = 0; i < spec->problem.mesh.boundaries; i++)
        if (!find_merging(spec, &spec->condition[i].treatment,
                          &spec->problem.mesh.boundary[i].trimmed, error))
            return false;
    return true;
}

json_t *plugin_versions(const struct case_spec *spec) {
    json_t *versions = json_object();
    for (size_t i = 0; i < spec->named_count; i++) {
        const struct plugin_spec *used = spec->named[i];
        /* A shape yields to a user's plugin of its name. */
        if (used->loaded && !used->idle &&
            !(used->kind == RODEO_SHAPE && json_object_get(versions, used->name)))
            json_object_set_new(versions, used->name, json_string(used->loaded->version));
    }
    return versions;
}

static struct instance *create(const void *context, struct error *error) {
    const struct plugin_spec *plugin = context;
    return plugin_create(plugin->owner, plugin, plugin->kind, error);
}

static struct factory factory_of(const struct plugin_spec *plugin) {
    return (struct factory){plugin->name, plugin->key, create, plugin};
}

static bool read_file(const void *spec, struct raw_mesh *raw, struct error *error) {
    return raw_mesh_read(spec, raw, error);
}

void plugins_bind(struct case_spec *spec) {
    struct problem *problem = &spec->problem;
    struct plan *plan = &spec->plan;
    if (problem->flux.create)
        return;
    problem->mesh.read = read_file;
    problem->mesh.context = spec;
    problem->flux = factory_of(&spec->flux);
    problem->limiter = factory_of(&spec->limiter);
    KEEP(&spec->arena, problem->condition, problem->mesh.boundaries);
    KEEP(&spec->arena, problem->treatment, problem->mesh.boundaries);
    KEEP(&spec->arena, problem->motion, problem->mesh.boundaries);
    for (int32_t b = 0; b < problem->mesh.boundaries; b++) {
        problem->motion[b] = factory_of(&spec->condition[b].motion);
        problem->condition[b] = factory_of(&spec->condition[b].plugin);
        problem->treatment[b] = factory_of(&spec->condition[b].treatment);
        if (problem->mesh.boundary[b].shape)
            problem->mesh.boundary[b].shape->factory = factory_of(&spec->condition[b].shape);
    }
    KEEP(&spec->arena, problem->source_term, problem->source_terms = spec->sources);
    for (size_t i = 0; i < spec->sources; i++)
        problem->source_term[i] = factory_of(&spec->source_plugin[i]);
    plan->coarse_flux = factory_of(&spec->coarse_flux);
    plan->guard = factory_of(&spec->guard);
    plan->march_limiter = MARCH_LIMITER;
    plan->smooth_limiter = SMOOTH_LIMITER;
    KEEP(&spec->arena, plan->output, plan->outputs = spec->outputs);
    for (size_t i = 0; i < spec->outputs; i++)
        plan->output[i] = factory_of(&spec->output[i].plugin);
}
