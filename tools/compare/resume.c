#include "compare/resume.h"

#include "base/json.h"
#include "base/memory.h"
#include "compare/samples.h"
#include "output/staged.h"

#include <float.h>
#include <unistd.h>

json_t *earlier_summary(const struct results *results, const struct run *run) {
    static const char *const keys[] = {"case", "cells", "h"};
    char *path = format_text("%s/%s/summary.json", results->path, run->folder);
    json_t *summary = json_load_file(path, 0, NULL);
    free(path);
    bool same = json_is_string(json_object_get(summary, "status"));
    for (size_t i = 0; i < LENGTH(keys); i++)
        same &=
            json_equal(json_object_get(summary, keys[i]), json_object_get(run->set_up, keys[i]));
    if (same)
        return summary;
    json_decref(summary);
    return NULL;
}

static bool is_same_grid(const struct grid *a, const struct grid *b) {
    bool same = true;
    for (int d = 0; d < 2; d++)
        same &= a->min[d] == b->min[d] && a->max[d] == b->max[d] && a->count[d] == b->count[d];
    return same;
}

double (*earlier_samples(const struct results *results, const struct run *run,
                         const struct grid *grid))[4] {
    char *path = format_text("%s/%s" SAMPLES_ENDING, results->path, run->folder);
    FILE *file = fopen(path, "rbe");
    free(path);
    if (!file)
        return NULL;
    struct grid stored;
    const size_t points = grid_points(grid);
    double(*sample)[4] = allocate(points, sizeof *sample);
    const bool fits = fread(&stored, sizeof stored, 1, file) == 1 && is_same_grid(&stored, grid) &&
                      fread(sample, sizeof *sample, points, file) == points;
    fclose(file);
    if (fits)
        return sample;
    free(sample);
    return NULL;
}

bool keep_samples(struct results *results, const struct run *run, const struct grid *grid,
                  struct error *error) {
    struct folder *folder = results->folder;
    if (!folder)
        return true;
    char *name = format_text("%s" SAMPLES_ENDING, run->folder);
    bool ok = true;
    if (run->sample) {
        struct staged *staged = staged_open(folder, name, false);
        fwrite(grid, sizeof *grid, 1, staged->stream);
        fwrite(run->sample, sizeof *run->sample, grid_points(grid), staged->stream);
        ok = staged_finish(staged, error) &&
             manifest_add_file(folder, name, 0, COMPARISON_WRITER, false, error) &&
             staged_publish(staged, error);
        staged_free(staged);
    } else if (json_object_get(folder->files, name)) {
        unlinkat(folder->directory, name, 0);
    }
    free(name);
    return ok;
}

bool add_earlier_seconds(const struct results *results, const struct run *run, json_t *summary,
                         const json_t *earlier, struct error *error) {
    const char *name;
    json_t *value;
    json_object_foreach(json_object_get(summary, "seconds"), name, value) {
        const json_t *before = json_object_get(json_object_get(earlier, "seconds"), name);
        json_real_set(value, json_number_value(value) + json_number_value(before));
    }
    if (!results->folder)
        return true;
    char *path = format_text("%s/%s", results->path, run->folder), *text = json_to_text(summary);
    struct folder *folder = folder_open(path, error);
    const bool ok =
        folder && folder_write_text(folder, "summary.json", text, DBL_MAX, "", false, error);
    folder_close(folder);
    free(text);
    free(path);
    return ok;
}
