#include "base/instance.h"

#include <stdio.h>

void instance_free(struct instance *instance) {
    if (instance)
        instance->destroy(instance);
}

bool instance_check(struct instance *instance, rodeo_status status, struct error *error) {
    const bool explained = instance->failure.status != RODEO_OK;
    instance->failure.status = RODEO_OK;
    if (status == RODEO_OK)
        return true;
    error_set(error, status == RODEO_BAD_INPUT ? RODEO_BAD_INPUT : RODEO_FAILED, "%s (%s): %s",
              instance->key, instance->plugin->name,
              explained ? instance->failure.message : "the plugin failed and gave no reason");
    return false;
}

bool instance_goes_on(const struct instance *instance, struct error *error) {
    if (!instance || instance->failure.status == RODEO_OK)
        return true;
    error_set(error, instance->failure.status, "%s (%s): %s", instance->key, instance->plugin->name,
              instance->failure.message);
    return false;
}

void instance_note_not_finite(struct instance *instance, double x, double y, double t) {
    char name[400];
    snprintf(name, sizeof name, "%s (%s)", instance->key, instance->plugin->name);
    fault_note_not_finite(&instance->fault, name, x, y, t);
}

bool instance_is_sound(const struct instance *instance, struct error *error) {
    if (instance->fault.status != RODEO_OK)
        *error = instance->fault;
    return instance->fault.status == RODEO_OK;
}
