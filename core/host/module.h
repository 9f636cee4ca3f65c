/* Plugin files: where they are found, their loading, and their descriptors. Main thread. */
#ifndef HOST_MODULE_H
#define HOST_MODULE_H

#include "base/error.h"
#include "base/memory.h"

struct plugin_file {
    char *name; /* in lower case, without ".so" */
    char *path;
    size_t folder;
    const char *hidden_by; /* the path of an earlier file of this name, or NULL */
};

struct plugin_folder {
    char *path;
    const char *origin; /* who asked for it */
    int problem;        /* the errno of a failure to read it, or 0 */
};

struct search {
    struct arena arena;
    struct plugin_folder *folder;
    size_t folders;
    struct plugin_file *file; /* by folder, then by name */
    size_t files;
};

/* Lists the case's folders, then RODEO_PLUGIN_PATH's, then rodeo's own. */
struct search *search_plugins(char *const *case_folders, size_t count);
void search_free(struct search *search);

/* Whether an earlier file takes its place. One of rodeo's own plugins yields only to a plugin of
 * its kind, so a new release's names cannot clash with a user's. */
bool search_is_hidden(const struct search *search, const struct plugin_file *file);

/* The first file of that name, with a warning if it hides another. NULL on failure. */
const struct plugin_file *search_find(const struct search *search, const char *name,
                                      struct error *error);

/* The name that a plugin file stands for, which the caller frees; NULL unless it is NAME.so. */
char *plugin_file_name(const char *path);

/* The checked descriptor of the file NAME.so. A file is loaded once and never unloaded, which also
 * lets profilers and leak checkers name its functions. NULL on failure. */
const rodeo_plugin *module_load(const char *path, struct error *error);
/* The file's twin descriptor if that has this kind, and otherwise the one that is given. */
const rodeo_plugin *module_of_kind(const rodeo_plugin *plugin, rodeo_kind kind);
/* For a handler of crashes: the file whose start-up code is running, and the name of the plugin
 * that has been loaded from a path. Each may be NULL. */
const char *module_being_loaded(void);
const char *module_name(const char *path);

/* Checks a descriptor and copies it and its callbacks into structures of today's size, so that
 * whatever an older plugin lacks reads as NULL. The copy lasts for ever. NULL on failure. */
const rodeo_plugin *descriptor_adopt(const rodeo_plugin *entry, struct error *error);
/* The table of a named ability, copied in the same way if the host knows it, or NULL. */
const void *descriptor_ability(const rodeo_plugin *adopted, const char *name);

#define LAST_KIND RODEO_MOTION

/* "flux", "boundary", and so on. */
const char *kind_name(rodeo_kind kind);
/* Lower-case letters, digits, '-' and '_', starting with a letter. */
bool is_plugin_name(const char *name);

#endif
