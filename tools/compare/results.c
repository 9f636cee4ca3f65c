#include "compare/results.h"

#include "base/context.h"
#include "base/memory.h"
#include "compare/columns.h"
#include "compare/report.h"
#include "output/folder.h"
#include "parallel/ranks.h"
#include "report/quoting.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <unistd.h>

#define CSV_NAME "compare.csv"

/* Removes what rodeo wrote in a run's folder, and then the folder if that leaves it empty. */
static bool remove_run(const struct folder *parent, const char *name, struct error *error) {
    char *path = format_text("%s/%s", parent->path, name);
    struct folder *folder = folder_open(path, error);
    free(path);
    if (!folder)
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < folder->entries; i++)
        ok = folder->entry[i]->checkpoint || folder_remove(folder, folder->entry[i]->name, error);
    ok = ok && folder_remove(folder, MANIFEST_NAME, error);
    folder_close(folder);
    unlinkat(parent->directory, name, AT_REMOVEDIR);
    return ok;
}

static bool is_run_folder(const struct folder *folder, const char *name) {
    struct stat status;
    char *manifest = format_text("%s/" MANIFEST_NAME, name);
    const bool ours = fnmatch(RUN_FOLDER_PREFIX "[0-9][0-9]*", name, 0) == 0 &&
                      folder_stat(folder, name, &status) && S_ISDIR(status.st_mode) &&
                      folder_stat(folder, manifest, &status);
    free(manifest);
    return ours;
}

static bool is_planned(const struct comparison *comparison, const char *name) {
    for (size_t r = 0; r < comparison->runs; r++)
        if (strcmp(comparison->run[r].folder, name) == 0)
            return true;
    return false;
}

void results_drop_samples(struct results *results) {
    const struct folder *folder = results->folder;
    for (size_t i = 0; folder && i < folder->entries; i++)
        if (!folder->entry[i]->checkpoint &&
            fnmatch(RUN_FOLDER_PREFIX "*" SAMPLES_ENDING, folder->entry[i]->name, 0) == 0)
            unlinkat(folder->directory, folder->entry[i]->name, 0);
}

struct clearing {
    const struct results *results;
    const struct comparison *comparison;
};

static bool clear_run(void *context, const char *name, struct error *error) {
    const struct clearing *clearing = context;
    const struct folder *folder = clearing->results->folder;
    return !is_run_folder(folder, name) ||
           (clearing->results->resume && is_planned(clearing->comparison, name)) ||
           remove_run(folder, name, error);
}

static bool clear(struct results *results, const struct comparison *comparison,
                  struct error *error) {
    struct folder *folder = results->folder;
    if (!folder_may_write(folder, CSV_NAME, error) ||
        !folder_may_write(folder, REPORT_NAME, error)) {
        error->status = RODEO_BAD_INPUT;
        return false;
    }
    if (!results->resume)
        results_drop_samples(results);
    if (!results->resume && manifest_find(folder, CSV_NAME, false))
        log_note("replacing an earlier comparison in %s", folder->path);
    return folder_tidy(folder, error) && folder_remove(folder, REPORT_NAME, error) &&
           folder_visit(folder, clear_run, &(struct clearing){results, comparison}, error);
}

bool results_open(struct results *results, const struct comparison *comparison,
                  struct error *error) {
    bool ok = true;
    if (ranks_index() == 0) {
        results->folder = folder_open(results->path, error);
        ok = results->folder && clear(results, comparison, error);
    }
    return ranks_agree(ok, error);
}

void results_close(struct results *results) {
    folder_close(results->folder);
    free(results->path);
}

static bool write_file(struct results *results, const struct comparison *comparison, bool report,
                       struct error *error) {
    bool ok = true;
    if (results->folder) {
        char *text = NULL;
        size_t length = 0;
        FILE *stream = open_text(&text, &length);
        if (report)
            write_report(stream, comparison, results->path);
        else
            write_csv(stream, comparison);
        ok = fclose(stream) == 0 || failure(error, "out of memory");
        ok = ok && folder_write_text(results->folder, report ? REPORT_NAME : CSV_NAME, text, 0,
                                     COMPARISON_WRITER, false, error);
        free(text);
    }
    return ranks_agree(ok, error);
}

bool results_write_csv(struct results *results, const struct comparison *comparison,
                       struct error *error) {
    return write_file(results, comparison, false, error);
}

bool results_write_report(struct results *results, const struct comparison *comparison,
                          struct error *error) {
    struct comparison shown = *comparison;
    shown.exhibits = &(struct exhibits){0};
    const bool written = write_file(results, &shown, true, error);
    struct error later;
    const bool saved = !results->folder ||
                       exhibits_save(shown.exhibits, results->folder, written ? error : &later);
    return written && ranks_agree(saved, error);
}
