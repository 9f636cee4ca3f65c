/* The manifest is a title and then one JSON object a line, so that it can grow by whole lines. A
 * later line for a file overrides an earlier one. It also carries the folder's lock. */
#include "base/memory.h"
#include "output/staged.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define TITLE "# The files that rodeo wrote here. It replaces and removes no others.\n"

/* Some cluster file systems have no locks; a run must still work there. */
static bool lock(int descriptor) {
    return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

/* Takes the entry, and trusts nothing in it. */
static void remember(struct folder *folder, json_t *entry) {
    const char *name = json_string_value(json_object_get(entry, "file"));
    const char *digest = json_string_value(json_object_get(entry, "checkpoint"));
    struct stat status;
    if (name && is_result_name(name) &&
        (!folder_stat(folder, name, &status) || S_ISREG(status.st_mode)))
        json_object_set(folder->files, name, entry);
    else if (digest)
        json_object_set(folder->checkpoints, digest, entry);
    json_decref(entry);
}

static bool read_entries(struct folder *folder, struct error *error) {
    FILE *stream = fdopen(dup(folder->manifest), "r");
    if (!stream)
        return folder_failure(folder, "read", MANIFEST_NAME, errno, error);
    char *line = NULL;
    size_t room = 0;
    const bool ours = getline(&line, &room, stream) < 0 || strcmp(line, TITLE) == 0;
    while (ours && getline(&line, &room, stream) >= 0)
        remember(folder, json_loads(line, 0, NULL));
    free(line);
    fclose(stream);
    return ours || bad_input(error,
                             "%s/" MANIFEST_NAME " is not rodeo's list of its files; move it, or "
                             "choose another folder with --out",
                             folder->path);
}

bool manifest_open(struct folder *folder, struct error *error) {
    const int descriptor = openat(folder->directory, MANIFEST_NAME,
                                  O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666);
    struct stat opened, named;
    if (descriptor < 0 || fstat(descriptor, &opened) != 0 || !S_ISREG(opened.st_mode)) {
        const int cause = descriptor < 0 ? errno : EEXIST;
        folder_failure(folder, "write", MANIFEST_NAME, cause, error);
        if (cause != ENOSPC && cause != EDQUOT)
            error->status = RODEO_BAD_INPUT;
        if (descriptor >= 0)
            close(descriptor);
        return false;
    }
    /* If the name has moved on to another file, a live run has just rewritten it. */
    if (!lock(descriptor) || !folder_stat(folder, MANIFEST_NAME, &named) ||
        named.st_ino != opened.st_ino) {
        close(descriptor);
        return bad_input(error,
                         "another run is writing to %s; wait for it to end, or choose another "
                         "folder with --out",
                         folder->path);
    }
    folder->manifest = descriptor;
    return read_entries(folder, error);
}

static char *line_of(const json_t *entry) {
    char *text = json_dumps(entry, JSON_ENCODE_ANY), *line = format_text("%s\n", text);
    free(text);
    return line;
}

static bool add(struct folder *folder, json_t *entry, struct error *error) {
    char *line = line_of(entry);
    const int cause = append_whole(folder->manifest, line, strlen(line));
    free(line);
    remember(folder, entry);
    return !cause || folder_failure(folder, "write", MANIFEST_NAME, cause, error);
}

bool manifest_add_file(struct folder *folder, const char *name, double time, const char *by,
                       bool series, struct error *error) {
    if (!folder_may_write(folder, name, error))
        return false;
    json_t *entry = json_pack("{ss sf ss}", "file", name, "time", time, "by", by);
    if (!entry)
        return failure(error, "the file name \"%s\" is not UTF-8", name);
    if (series)
        json_object_set_new(entry, "series", json_true());
    return add(folder, entry, error);
}

bool manifest_add_checkpoint(struct folder *folder, const char *digest, double time,
                             struct error *error) {
    return add(folder, json_pack("{ss sf}", "checkpoint", digest, "time", time), error);
}

static void write_entries(json_t *entries, FILE *stream) {
    const char *key;
    json_t *entry;
    json_object_foreach(entries, key, entry) {
        char *line = line_of(entry);
        fputs(line, stream);
        free(line);
    }
}

bool manifest_rewrite(struct folder *folder, struct error *error) {
    struct staged *staged = staged_open(folder, MANIFEST_NAME, false);
    fputs(TITLE, staged->stream);
    write_entries(folder->files, staged->stream);
    write_entries(folder->checkpoints, staged->stream);
    /* The new file is locked before it has the name, so the folder is never free in between. */
    const int next = fcntl(staged->descriptor, F_DUPFD_CLOEXEC, 0);
    bool ok = staged_finish(staged, error);
    if (ok && (next < 0 || !lock(next)))
        ok = folder_failure(folder, "lock", MANIFEST_NAME, errno, error);
    ok = ok && staged_publish(staged, error);
    staged_free(staged);
    const int spare = ok ? folder->manifest : next;
    if (spare >= 0)
        close(spare);
    if (ok)
        folder->manifest = next;
    return ok;
}
