/* A folder of a reader's own, for programs and libraries that take only files. */
#ifndef PLUGINS_READER_SCRATCH_H
#define PLUGINS_READER_SCRATCH_H

#include <errno.h>
#include <ftw.h>
#include <rodeo/reader.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The three texts as one, which lasts as long as the instance. */
static inline char *joined(const rodeo_host *host, const char *a, const char *b, const char *c) {
    const size_t size = strlen(a) + strlen(b) + strlen(c) + 1;
    char *text = host->allocate(host, size, 1);
    snprintf(text, size, "%s%s%s", a, b, c);
    return text;
}

/* So that no path reads as an option. */
static inline char *as_argument(const rodeo_host *host, const char *path, const char *below) {
    return joined(host, path[0] == '/' ? "" : "./", path, below);
}

/* NULL after a failure, which the host has been told. */
static inline char *scratch_make(const rodeo_host *host) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    char *folder = as_argument(host, parent, "/rodeo-XXXXXX");
    if (mkdtemp(folder))
        return folder;
    host->fail(host, RODEO_FAILED, "cannot make a folder in %s: %s; set TMPDIR", parent,
               strerror(errno));
    return NULL;
}

static inline rodeo_status scratch_write(const rodeo_host *host, const char *path,
                                         const char *bytes, size_t length) {
    FILE *file = fopen(path, "we");
    const bool written = file && fwrite(bytes, 1, length, file) == length;
    if (file && fclose(file) == 0 && written)
        return RODEO_OK;
    return host->fail(host, RODEO_FAILED, "cannot write %s: %s", path, strerror(errno));
}

static inline int scratch_remove_entry(const char *path, const struct stat *status, int kind,
                                       struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static inline void scratch_remove(const char *folder) {
    nftw(folder, scratch_remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

#endif
