#include "host/module.h"

#include "base/context.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <ltdl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#define ENTRY "rodeo_plugin_entry"
#define TWIN "rodeo_plugin_twin"
#define REBUILD "build or copy it again"

struct module {
    char *path;
    const rodeo_plugin *plugin, *twin; /* the second may be NULL */
};

static struct module *loaded;
static size_t loaded_count;

static bool fits(uint64_t offset, uint64_t length, uint64_t size) {
    return offset <= size && length <= size - offset;
}

/* The dynamic linker maps segments without looking at the file's length, and dies of SIGBUS on a
 * half-copied file. */
static bool check_contents(FILE *file, uint64_t size, struct error *error) {
    ElfW(Ehdr) header = {0};
    const size_t got = fread(&header, 1, sizeof header, file);
    if (got < SELFMAG || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
        return bad_input(error, "it is corrupt or not a shared object; " REBUILD);
    bool whole = got == sizeof header;
    if (whole && header.e_ident[EI_CLASS] != (sizeof(void *) == 8 ? ELFCLASS64 : ELFCLASS32))
        return bad_input(error, "it was built for another kind of processor; build it here");
    if (whole && header.e_type != ET_DYN)
        return bad_input(error, "it is not a shared object; link it with -shared -fPIC");
    whole = whole && fseek(file, (long)header.e_phoff, SEEK_SET) == 0;
    for (int i = 0; whole && i < header.e_phnum; i++) {
        ElfW(Phdr) segment;
        whole = fread(&segment, sizeof segment, 1, file) == 1 &&
                fits(segment.p_offset, segment.p_filesz, size);
    }
    return whole || bad_input(error, "it is corrupt: the file is truncated; " REBUILD);
}

static bool check_file(const char *path, struct error *error) {
    struct stat facts;
    if (stat(path, &facts) == 0 && !S_ISREG(facts.st_mode))
        return bad_input(error, "it is not a file; a plugin is a shared object NAME.so");
    FILE *file = fopen(path, "rb");
    if (!file)
        return bad_input(error, "cannot read it: %s", strerror(errno));
    const bool ok = check_contents(file, facts.st_size, error);
    fclose(file);
    return ok;
}

static void explain(const char *cause, const char *path, struct error *error) {
    const size_t length = strlen(path);
    const bool own = strncmp(cause, path, length) == 0 && cause[length] == ':';
    if (own)
        cause += length + strlen(": ");
    if (strstr(cause, "undefined symbol"))
        error_set(error, RODEO_BAD_INPUT,
                  "it needs a symbol that nothing provides (%s); define that or link its library. "
                  "Linking with -Wl,-z,defs finds such symbols",
                  cause);
    else if (!own)
        error_set(error, RODEO_BAD_INPUT,
                  "it needs a library that cannot be loaded (%s); install that, or add its folder "
                  "to LD_LIBRARY_PATH",
                  cause);
    else
        error_set(error, RODEO_BAD_INPUT,
                  "it is corrupt or was built for another system (%s); " REBUILD, cause);
}

static lt_dlhandle open_module(const char *path, struct error *error) {
    /* libltdl binds lazily and calls every failure "file not found". Binding first finds a missing
     * symbol now and not in mid-run, and gives the true cause. */
    void *bound = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!bound) {
        explain(dlerror(), path, error);
        return NULL;
    }
    lt_dlhandle handle = NULL;
    lt_dladvise advice = NULL;
    if (lt_dlinit() == 0 && lt_dladvise_init(&advice) == 0 && lt_dladvise_local(&advice) == 0)
        handle = lt_dlopenadvise(path, advice);
    if (!handle)
        error_set(error, RODEO_FAILED, "libltdl cannot load it: %s", lt_dlerror());
    lt_dladvise_destroy(&advice);
    dlclose(bound);
    return handle;
}

static const rodeo_plugin *read_descriptor(const char *path, const rodeo_plugin **twin,
                                           struct error *error) {
    lt_dlhandle handle = open_module(path, error);
    if (!handle)
        return NULL;
    const rodeo_plugin *entry = lt_dlsym(handle, ENTRY);
    const rodeo_plugin *second = lt_dlsym(handle, TWIN);
    if (entry && second && !(*twin = descriptor_adopt(second, error)))
        return NULL;
    if (entry)
        return descriptor_adopt(entry, error);
    error_set(error, RODEO_BAD_INPUT,
              "it is not a rodeo plugin: it lacks the symbol " ENTRY
              "; include <rodeo/plugin.h> and define that, not static");
    return NULL;
}

static const char *volatile being_loaded;

const char *module_being_loaded(void) { return being_loaded; }

const char *module_name(const char *path) {
    for (size_t i = 0; path && i < loaded_count; i++)
        if (strcmp(loaded[i].path, path) == 0)
            return loaded[i].plugin->name;
    return NULL;
}

static const rodeo_plugin *load_once(const char *path, struct error *error) {
    for (size_t i = 0; i < loaded_count; i++)
        if (strcmp(loaded[i].path, path) == 0)
            return loaded[i].plugin;
    being_loaded = path;
    const rodeo_plugin *twin = NULL;
    const rodeo_plugin *plugin =
        check_file(path, error) ? read_descriptor(path, &twin, error) : NULL;
    being_loaded = NULL;
    if (plugin)
        APPEND(loaded, loaded_count, (struct module){format_text("%s", path), plugin, twin});
    return plugin;
}

const rodeo_plugin *module_of_kind(const rodeo_plugin *plugin, rodeo_kind kind) {
    process_lock();
    for (size_t i = 0; i < loaded_count; i++)
        if (loaded[i].plugin == plugin && loaded[i].twin && loaded[i].twin->kind == kind)
            plugin = loaded[i].twin;
    process_unlock();
    return plugin;
}

static bool check_name(const rodeo_plugin *plugin, const char *path, struct error *error) {
    SCOPED char *name = plugin_file_name(path);
    return (name && strcmp(name, plugin->name) == 0) ||
           bad_input(error,
                     "the plugin in it is named \"%s\", and two plugins must not share a "
                     "name; call the file %s.so, or change .name in its descriptor",
                     plugin->name, plugin->name);
}

const rodeo_plugin *module_load(const char *path, struct error *error) {
    /* Without a slash, the loaders would look through the system's library folders. */
    SCOPED char *explicit = format_text("%s%s", strchr(path, '/') ? "" : "./", path);
    process_lock();
    const rodeo_plugin *plugin = load_once(explicit, error);
    process_unlock();
    if (plugin && check_name(plugin, path, error))
        return plugin;
    error_prefix(error, "%s", path);
    return NULL;
}
