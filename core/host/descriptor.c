#include "host/module.h"

#include "host/options.h"

#include <rodeo/boundary.h>
#include <rodeo/checkpoint.h>
#include <rodeo/condition.h>
#include <rodeo/figures.h>
#include <rodeo/flux.h>
#include <rodeo/follow.h>
#include <rodeo/motion.h>
#include <rodeo/reader.h>
#include <rodeo/shape.h>
#include <rodeo/source.h>
#include <rodeo/subcell_limiter.h>
#include <string.h>

/* A table of callbacks that the host knows, and those of them that a plugin must supply. */
struct table {
    rodeo_kind kind;
    const char *ability; /* NULL for the kind's own `ops` */
    size_t size;
    struct {
        const char *name;
        size_t offset, instead; /* the second is that of one which may take its place */
    } required[6];              /* a NULL name ends it */
};

#define TABLE(kind, ability, type, ...)                                                            \
    {                                                                                              \
        kind, ability, sizeof(type), { __VA_ARGS__ }                                               \
    }
#define NEED(type, callback)                                                                       \
    { #callback, offsetof(type, callback), offsetof(type, callback) }
#define ONE(kind, ability, type, a) TABLE(kind, ability, type, NEED(type, a))
#define TWO(kind, ability, type, a, b) TABLE(kind, ability, type, NEED(type, a), NEED(type, b))

static const struct table tables[] = {
    ONE(RODEO_FLUX, NULL, rodeo_flux_ops, flux),
    ONE(RODEO_FLUX, RODEO_ADVICE_ABILITY, rodeo_advice_ops, advise),
    TABLE(RODEO_BOUNDARY, NULL, rodeo_boundary_ops, NEED(rodeo_boundary_ops, setup),
          {"ghost", offsetof(rodeo_boundary_ops, ghost), offsetof(rodeo_boundary_ops, flux)}),
    TWO(RODEO_LIMITER, NULL, rodeo_limiter_ops, setup, limit),
    TABLE(RODEO_LIMITER, RODEO_SUBCELL_ABILITY, rodeo_subcell_ops, NEED(rodeo_subcell_ops, setup),
          NEED(rodeo_subcell_ops, start), NEED(rodeo_subcell_ops, begin),
          NEED(rodeo_subcell_ops, flux), NEED(rodeo_subcell_ops, finish)),
    TWO(RODEO_OUTPUT, NULL, rodeo_output_ops, setup, write),
    ONE(RODEO_OUTPUT, RODEO_FIGURES_ABILITY, rodeo_figures_ops, report),
    TWO(RODEO_OUTPUT, RODEO_STATE_ABILITY, rodeo_state_ops, save, load),
    TWO(RODEO_OUTPUT, RODEO_CHECKPOINT_ABILITY, rodeo_checkpoint_ops, read_snapshot, read_solution),
    ONE(RODEO_OUTPUT, RODEO_FOLLOW_ABILITY, rodeo_follow_ops, follow),
    ONE(RODEO_READER, NULL, rodeo_reader_ops, read),
    ONE(RODEO_CONDITION, NULL, rodeo_condition_ops, ghost),
    ONE(RODEO_SOURCE, NULL, rodeo_source_ops, add),
    ONE(RODEO_SHAPE, NULL, rodeo_shape_ops, draw),
    ONE(RODEO_MOTION, NULL, rodeo_motion_ops, place),
};

struct adopted {
    rodeo_plugin plugin;
    void *table[LENGTH(tables)]; /* NULL for those that the plugin lacks */
};

const char *kind_name(rodeo_kind kind) {
    static const char *const names[] = {"flux",      "boundary", "limiter", "output", "reader",
                                        "condition", "source",   "shape",   "motion"};
    return names[kind - RODEO_FLUX];
}

bool is_plugin_name(const char *name) {
    return name[0] >= 'a' && name[0] <= 'z' &&
           name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-_")] == '\0';
}

/* Copies as much as both sides know of, in whole members. */
static size_t copy_known(void *to, size_t known, const void *from, size_t given) {
    const size_t size = given < known ? given - given % sizeof(void *) : known;
    memcpy(to, from, size);
    return size;
}

/* Returns the name of a required callback that is missing, or NULL. */
static const char *adopt_tables(struct adopted *copy) {
    rodeo_plugin *plugin = &copy->plugin;
    for (size_t i = 0; i < LENGTH(tables); i++) {
        const struct table *table = &tables[i];
        if (table->kind != plugin->kind || (table->ability && !plugin->ability))
            continue;
        const size_t *given = table->ability ? plugin->ability(table->ability) : plugin->ops;
        if (!given)
            continue;
        size_t *own = copy->table[i] = allocate(1, table->size);
        *own = copy_known(own, table->size, given, *given); /* each starts with its size */
        if (!table->ability)
            plugin->ops = own;
        for (int k = 0; table->required[k].name; k++)
            if (!*(void (**)(void))((char *)own + table->required[k].offset) &&
                !*(void (**)(void))((char *)own + table->required[k].instead))
                return table->required[k].name;
    }
    return NULL;
}

static bool check_head(const rodeo_plugin *entry, struct error *error) {
    if (entry->abi > RODEO_ABI_VERSION)
        return bad_input(error,
                         "it was built for plugin ABI %u, but rodeo " PACKAGE_VERSION
                         " has ABI %d; upgrade rodeo, or rebuild the plugin against this one",
                         entry->abi, RODEO_ABI_VERSION);
    if (entry->abi == 0 || !RODEO_HAS(entry, rodeo_plugin, ops))
        return bad_input(error,
                         "its descriptor gives ABI %u and size %u; start rodeo_plugin_entry "
                         "with RODEO_PLUGIN_HEAD",
                         entry->abi, entry->size);
    return true;
}

static bool complete(struct adopted *copy, struct error *error) {
    rodeo_plugin *plugin = &copy->plugin;
    if (plugin->kind < RODEO_FLUX || plugin->kind > LAST_KIND)
        return bad_input(error,
                         "its kind, %d, is unknown to this rodeo; set .kind to RODEO_FLUX, "
                         "RODEO_BOUNDARY or another rodeo_kind",
                         (int)plugin->kind);
    if (!plugin->name || !is_plugin_name(plugin->name))
        return bad_input(error, "its descriptor has no valid name; set .name to lower-case "
                                "letters, digits, '-' and '_', starting with a letter");
    if (!plugin->ops)
        return bad_input(error, "it has no callbacks; point .ops at a rodeo_%s_ops",
                         kind_name(plugin->kind));
    const char *missing = adopt_tables(copy);
    if (missing)
        return bad_input(error,
                         "it lacks the required callback \"%s\"; set that, and the .size of "
                         "the table that holds it",
                         missing);
    if (!plugin->version)
        plugin->version = "unknown";
    if (!plugin->summary)
        plugin->summary = "";
    return options_are_sound(plugin->options, error);
}

const rodeo_plugin *descriptor_adopt(const rodeo_plugin *entry, struct error *error) {
    if (!check_head(entry, error))
        return NULL;
    struct adopted *copy = allocate(1, sizeof *copy);
    copy->plugin.size = copy_known(&copy->plugin, sizeof copy->plugin, entry, entry->size);
    if (complete(copy, error))
        return &copy->plugin;
    for (size_t i = 0; i < LENGTH(tables); i++)
        free(copy->table[i]);
    free(copy);
    return NULL;
}

const void *descriptor_ability(const rodeo_plugin *adopted, const char *name) {
    for (size_t i = 0; i < LENGTH(tables); i++)
        if (tables[i].ability && strcmp(tables[i].ability, name) == 0)
            return ((const struct adopted *)adopted)->table[i];
    return adopted->ability ? adopted->ability(name) : NULL;
}
