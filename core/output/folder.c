#include "output/folder.h"

#include "base/memory.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#define LONGEST_NAME 200

/* Returns an errno, or 0. */
static int make_folders(const char *path) {
    char *partial = format_text("%s/", path);
    int cause = 0;
    for (char *slash = strchr(partial + 1, '/'); slash && !cause; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        struct stat status;
        if (stat(partial, &status) != 0 && mkdir(partial, 0777) != 0 && errno != EEXIST)
            cause = errno;
        *slash = '/';
    }
    free(partial);
    return cause;
}

static void refuse(const char *path, int cause, struct error *error) {
    error_set(error, cause == ENOSPC || cause == EDQUOT ? RODEO_FAILED : RODEO_BAD_INPUT,
              "cannot write results to the folder %s: %s; choose another with --out", path,
              strerror(cause));
}

struct folder *folder_join(const char *path, struct error *error) {
    const int directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0 || faccessat(directory, ".", W_OK | X_OK, AT_EACCESS) != 0) {
        refuse(path, errno, error);
        if (directory >= 0)
            close(directory);
        return NULL;
    }
    struct folder *folder = allocate(1, sizeof *folder);
    *folder = (struct folder){format_text("%s", path), directory, -1, json_object(), json_object()};
    for (size_t end = strlen(path); end > 1 && path[end - 1] == '/'; end--)
        folder->path[end - 1] = '\0';
    return folder;
}

struct folder *folder_open(const char *path, struct error *error) {
    const int cause = make_folders(path);
    if (cause) {
        refuse(path, cause, error);
        return NULL;
    }
    struct folder *folder = folder_join(path, error);
    if (folder && !manifest_open(folder, error)) {
        folder_close(folder);
        return NULL;
    }
    return folder;
}

void folder_close(struct folder *folder) {
    if (!folder)
        return;
    if (folder->manifest >= 0) {
        struct stat status; /* an empty one was made only to hold the lock of a refused run */
        if (fstat(folder->manifest, &status) == 0 && status.st_size == 0)
            unlinkat(folder->directory, MANIFEST_NAME, 0);
        close(folder->manifest);
    }
    close(folder->directory);
    json_decref(folder->files);
    json_decref(folder->checkpoints);
    free(folder->path);
    free(folder);
}

static int by_name(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

json_t *folder_list(const struct folder *folder) {
    const int descriptor = openat(folder->directory, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *directory = descriptor < 0 ? NULL : fdopendir(descriptor);
    char **name = NULL;
    size_t count = 0;
    for (const struct dirent *entry; directory && (entry = readdir(directory));)
        if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) {
            GROW(name, count);
            name[count++] = format_text("%s", entry->d_name);
        }
    if (directory)
        closedir(directory);
    if (count)
        qsort(name, count, sizeof *name, by_name);
    json_t *names = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(names, json_string_nocheck(name[i]));
        free(name[i]);
    }
    free(name);
    return names;
}

bool folder_stat(const struct folder *folder, const char *name, struct stat *status) {
    return fstatat(folder->directory, name, status, AT_SYMLINK_NOFOLLOW) == 0;
}

bool is_result_name(const char *name) {
    for (const char *letter = name; *letter; letter++)
        if (*letter == '/' || (unsigned char)*letter < ' ')
            return false;
    return name[0] && name[0] != '.' && strlen(name) <= LONGEST_NAME &&
           strcmp(name, MANIFEST_NAME) != 0;
}

bool folder_may_write(const struct folder *folder, const char *name, struct error *error) {
    struct stat status;
    if (!folder_stat(folder, name, &status) ||
        (S_ISREG(status.st_mode) && json_object_get(folder->files, name)))
        return true;
    return failure(error,
                   "%s/%s is in the way of a result, and rodeo did not write it; move it, or "
                   "choose another folder with --out",
                   folder->path, name);
}

bool folder_failure(const struct folder *folder, const char *act, const char *name, int cause,
                    struct error *error) {
    const char *remedy = cause == ENOSPC || cause == EDQUOT ? "free some space"
                         : cause == EFBIG                   ? "raise the limit (ulimit -f)"
                                                            : "check the folder";
    return failure(error, "cannot %s %s/%s: %s; %s, or choose another folder with --out", act,
                   folder->path, name, strerror(cause), remedy);
}
