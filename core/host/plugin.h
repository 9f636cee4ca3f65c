/* Plugin instances. */
#ifndef CORE_HOST_PLUGIN_H
#define CORE_HOST_PLUGIN_H

#include "case/case.h"

struct instance {
    const rodeo_plugin *plugin; /* it and its ops have every member; absent ones are NULL */
    void *self;
    const rodeo_host *host;
};

/* Finds and loads the plugin, checks its kind and options, writes their defaults into
 * plugin->options, and creates an instance. Main thread. NULL on failure. */
struct instance *instance_create(const struct case_spec *spec, const struct plugin_spec *plugin,
                                 rodeo_kind kind, struct error *error);
/* The same for a plugin that the case does not name at `key`, but could. */
struct instance *instance_with_defaults(const struct case_spec *spec, const rodeo_plugin *plugin,
                                        const char *key, struct error *error);
void instance_free(struct instance *instance);

/* True if a callback returned RODEO_OK; otherwise sets the error from what it told the host. */
bool instance_check(struct instance *instance, rodeo_status status, struct error *error);
/* The table of a named ability, or NULL. */
const void *instance_ability(const struct instance *instance, const char *name);

/* Whether an expression that it has asked for depends on time. */
bool instance_uses_time(const struct instance *instance);
/* Values that turn up in a step cannot fail it there; they are kept to explain the failure. The
 * first notes that the plugin has given one, from any thread. The second is false, with the cause,
 * after that or after an option has left its range. */
void instance_note_not_finite(const struct instance *instance, double x, double y, double t);
bool instance_is_sound(const struct instance *instance, struct error *error);

/* A new object that maps the name of each plugin that the case uses to its version. */
json_t *plugin_versions(const struct case_spec *spec);

#endif
