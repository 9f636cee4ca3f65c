/* The exchangeable parts of the numerics: a flux, a treatment, a condition, and so on. A library
 * gets a factory for each, and makes an instance whenever it needs one, as for every new mesh.
 * Where the callbacks come from is the factory's business. */
#ifndef BASE_INSTANCE_H
#define BASE_INSTANCE_H

#include "base/error.h"

struct instance {
    const rodeo_plugin *plugin; /* it and its ops have every member; absent ones are NULL */
    void *self;
    const rodeo_host *host;
    const char *key;      /* what it is for, to start messages with */
    bool uses_time;       /* an expression that it has asked for depends on time */
    struct error failure; /* the reason that it gave since the last check; or RODEO_OK */
    struct error fault; /* the first value that it or an option should not have had; or RODEO_OK */
    const void *(*ability)(const rodeo_plugin *plugin, const char *name);
    void (*destroy)(struct instance *instance);
};

struct factory {
    const char *name; /* for messages; NULL if there is no such part */
    const char *key;  /* as an instance's */
    /* Main thread. NULL on failure. */
    struct instance *(*create)(const void *context, struct error *error);
    const void *context;
};

static inline struct instance *instance_create(const struct factory *factory, struct error *error) {
    return factory->create(factory->context, error);
}

void instance_free(struct instance *instance);

/* True if a callback returned RODEO_OK; otherwise sets the error from the reason that it gave. */
bool instance_check(struct instance *instance, rodeo_status status, struct error *error);

/* False, with its reason, if it has failed in a callback that returns no status. Takes NULL too. */
bool instance_goes_on(const struct instance *instance, struct error *error);

/* The table of a named ability, or NULL. */
static inline const void *instance_ability(const struct instance *instance, const char *name) {
    return instance->ability(instance->plugin, name);
}

/* Values that turn up in a step cannot fail it there; they are kept to explain the failure. The
 * first notes that the instance has given one, from any thread. The second is false, with the
 * cause, after that or after an option has left its range. */
void instance_note_not_finite(struct instance *instance, double x, double y, double t);
bool instance_is_sound(const struct instance *instance, struct error *error);

#endif
