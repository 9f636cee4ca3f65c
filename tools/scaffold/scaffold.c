#include "scaffold/scaffold.h"

#include "base/memory.h"
#include "host/folders.h"
#include "scaffold/templates.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct blank {
    const char *mark; /* NULL ends an array */
    const char *text;
};

static void fill(FILE *file, const char *pattern, const struct blank *blanks) {
    while (*pattern) {
        const struct blank *blank = blanks;
        while (blank->mark && strncmp(pattern, blank->mark, strlen(blank->mark)) != 0)
            blank++;
        if (blank->mark) {
            fputs(blank->text, file);
            pattern += strlen(blank->mark);
        } else {
            fputc(*pattern++, file);
        }
    }
}

static bool write_file(const char *path, const char *pattern, const struct blank *blanks,
                       struct error *error) {
    FILE *file = fopen(path, "wx");
    if (file)
        fill(file, pattern, blanks);
    const bool filled = file && !ferror(file);
    return (file && fclose(file) == 0 && filled) ||
           failure(error, "cannot write %s: %s", path, strerror(errno));
}

/* Frees `path`, and returns it as it must stand between single quotes in a make variable. */
static char *for_make(char *path) {
    char *quoted = allocate(strlen(path) + 1, strlen("'\\''")), *end = quoted;
    for (const char *c = path; *c; c++)
        end = stpcpy(end, *c == '\''  ? "'\\''"
                          : *c == '$' ? "$$"
                          : *c == '#' ? "\\#"
                                      : (char[]){*c, '\0'});
    free(path);
    return quoted;
}

bool scaffold_write(rodeo_kind kind, const char *name, bool is_script, struct error *error) {
    static const char *const sources[] = {flux_c,      boundary_c, limiter_c, output_c, reader_c,
                                          condition_c, source_c,   shape_c,   motion_c};
    static const char *const cases[] = {flux_json,   boundary_json, limiter_json,
                                        output_json, reader_json,   condition_json,
                                        source_json, shape_json,    motion_json};
    if (mkdir(name, 0777) != 0)
        return errno == EEXIST
                   ? bad_input(error, "./%s exists already; choose another name or folder", name)
                   : failure(error, "cannot make the folder ./%s: %s", name, strerror(errno));

    char *program = for_make(program_path()), *pkgconfig = for_make(folder_of_pkgconfig());
    const struct blank blanks[] = {{"plugin-name", name},
                                   {"@PROGRAM@", program},
                                   {"@PKGCONFIG@", pkgconfig},
                                   {"@RELOCATE@", installation_moved() ? " --define-prefix" : ""},
                                   {0}};
    const char *pattern[] = {sources[kind - RODEO_FLUX], project_mk, cases[kind - RODEO_FLUX],
                             kind == RODEO_READER ? reader_grid : NULL};
    if (is_script) {
        pattern[0] = kind == RODEO_BOUNDARY ? boundary_py : condition_py;
        pattern[1] = NULL;
        pattern[2] = kind == RODEO_BOUNDARY ? boundary_script_json : condition_script_json;
    }
    char *path[] = {format_text("%s/%s.%s", name, name, is_script ? "py" : "c"),
                    format_text("%s/Makefile", name), format_text("%s/case.json", name),
                    format_text("%s/square.grid", name)};
    bool ok = true;
    for (size_t i = 0; ok && i < LENGTH(path); i++)
        ok = !pattern[i] || write_file(path[i], pattern[i], blanks, error);
    for (size_t i = 0; i < LENGTH(path); i++) {
        if (!ok)
            unlink(path[i]);
        free(path[i]);
    }
    if (!ok)
        rmdir(name);
    free(program);
    free(pkgconfig);
    return ok;
}
