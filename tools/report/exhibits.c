#include "report/exhibits.h"

#include "base/memory.h"
#include "output/folder.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST_NAME = 80 };

static bool is_taken(const struct exhibits *all, const char *name) {
    for (size_t i = 0; i < all->count; i++)
        if (strncmp(all->of[i].name, name, strlen(name)) == 0 &&
            all->of[i].name[strlen(name)] == '.')
            return true;
    return false;
}

char *exhibits_name(const struct exhibits *all, const char *title) {
    char stem[LONGEST_NAME + 2] = "";
    size_t length = 0;
    for (bool parted = false; *title && length < LONGEST_NAME; title++) {
        const bool kept = isalnum((unsigned char)*title);
        if (kept && parted && length > 0)
            stem[length++] = '-';
        if (kept)
            stem[length++] = (char)tolower((unsigned char)*title);
        parted = !kept;
    }
    char *name = format_text("%s", stem);
    for (int number = 2; is_taken(all, name); number++) {
        free(name);
        name = format_text("%s-%d", stem, number);
    }
    return name;
}

void exhibits_add(struct exhibits *all, const char *name, const char *ending, char *bytes,
                  size_t length) {
    APPEND(all->of, all->count,
           (struct exhibit){format_text("%s.%s", name, ending), bytes, length});
}

static bool save(struct folder *folder, const struct exhibit *one, struct error *error) {
    if (!folder_may_write(folder, one->name, error))
        return false;
    struct staged *staged = staged_open(folder, one->name, false);
    fwrite(one->bytes, 1, one->length, staged->stream);
    const bool ok = staged_finish(staged, error) &&
                    manifest_add_file(folder, one->name, 0, COMPARISON_WRITER, false, error) &&
                    staged_publish(staged, error);
    staged_free(staged);
    return ok;
}

bool exhibits_save(struct exhibits *all, const struct folder *parent, struct error *error) {
    SCOPED char *path = format_text("%s/" EXHIBITS_FOLDER, parent->path);
    struct folder *folder = folder_open(path, error);
    for (size_t i = 0; folder && i < folder->entries; i++)
        folder->entry[i]->stale = true;
    bool ok = folder && folder_tidy(folder, error);
    for (struct exhibit *one = all->of; one < all->of + all->count; one++) {
        ok = ok && save(folder, one, error);
        free(one->name);
        free(one->bytes);
    }
    folder_close(folder);
    free(all->of);
    *all = (struct exhibits){0};
    return ok;
}
