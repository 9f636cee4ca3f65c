/* rodeo plugins: what is on the search path. */
#include "base/context.h"
#include "base/memory.h"
#include "cli/command.h"
#include "host/module.h"
#include "host/options.h"

#include <stdio.h>
#include <string.h>

/* NULL, with a warning, for a file that a case could not use. */
static const rodeo_plugin *usable(const struct search *search, const struct plugin_file *file) {
    if (search_is_hidden(search, file)) {
        log_warning("two plugins are named \"%s\": %s is hidden by %s; remove or rename one",
                    file->name, file->path, file->hidden_by);
        return NULL;
    }
    struct error error;
    const rodeo_plugin *plugin = module_load(file->path, &error);
    if (!plugin)
        log_warning("%s", error.message);
    return plugin;
}

static void list_folder(const struct search *search, size_t index,
                        const rodeo_plugin *const *plugins) {
    const struct plugin_folder *folder = &search->folder[index];
    printf("%s%s (%s)\n", index ? "\n" : "", folder->path, folder->origin);
    int listed = 0;
    for (rodeo_kind kind = RODEO_FLUX; kind <= LAST_KIND; kind++)
        for (size_t i = 0; i < search->files; i++) {
            const rodeo_plugin *plugin = plugins[i] ? module_of_kind(plugins[i], kind) : NULL;
            if (plugin && plugin->kind == kind && search->file[i].folder == index) {
                printf("  %-9s %-12s %s\n", kind_name(kind), plugin->name, plugin->summary);
                listed++;
            }
        }
    if (listed == 0)
        printf("  %s\n", folder->problem ? strerror(folder->problem) : "No plugins");
}

static void list_all(const struct search *search) {
    const rodeo_plugin **plugins;
    NEW(plugins, search->files);
    for (size_t i = 0; i < search->files; i++)
        plugins[i] = usable(search, &search->file[i]);
    for (size_t i = 0; i < search->folders; i++)
        list_folder(search, i, plugins);
    free(plugins);
}

static void print_options(const rodeo_option *declared, const char *parent) {
    for (const rodeo_option *option = declared; option && option->name; option++) {
        char *takes = option_describe(option), *inner = format_text("%s%s.", parent, option->name);
        printf("  %s%s: %s", parent, option->name, takes);
        if (option->flags & RODEO_REQUIRED)
            printf(" (required)");
        else if (option->fallback)
            printf(" (default %s)", option->fallback);
        printf(option->help ? "\n      %s\n" : "\n", option->help);
        if (option->type == RODEO_OBJECT)
            print_options(option->members, inner);
        free(takes);
        free(inner);
    }
}

static bool describe(const struct search *search, const char *name, struct error *error) {
    const struct plugin_file *file = search_find(search, name, error);
    const rodeo_plugin *plugin = file ? module_load(file->path, error) : NULL;
    if (!plugin)
        return false;
    printf("%s: %s plugin, version %s\n%s\n%s\n\n", plugin->name, kind_name(plugin->kind),
           plugin->version, plugin->summary, file->path);
    puts(plugin->options && plugin->options->name ? "Options:" : "It has no options of its own.");
    print_options(plugin->options, "");
    if (plugin->kind == RODEO_OUTPUT)
        puts("Like every output, it takes \"every\" (a time) or \"every_steps\".");
    return true;
}

static int plugins(const struct arguments *arguments) {
    struct search *search = search_plugins(NULL, 0);
    struct error error;
    bool ok = true;
    if (arguments->operands)
        ok = describe(search, arguments->operand[0], &error);
    else
        list_all(search);
    search_free(search);
    return ok ? RODEO_OK : command_fail(&error);
}

const struct command plugins_command = {
    .name = "plugins",
    .operands = "[NAME]",
    .most = 1,
    .summary = "List the plugins that are found, and where; with NAME, its options",
    .details = "The folders of RODEO_PLUGIN_PATH come first, then rodeo's own. A case's\n"
               "\"plugin_path\" comes before both.",
    .run = plugins,
};
