/* The folder of a search, and its record. The optimiser's own state is not kept: given the same
 * figures it asks for the same designs, so a search that resumes runs through the record. */
#include "optimize/search.h"

#include "base/context.h"
#include "base/text.h"
#include "output/folder.h"
#include "parallel/ranks.h"
#include "report/page.h"

#include <string.h>
#include <unistd.h>

#define RECORD_NAME "record.json"
#define RECORD_VERSION 1
#define WRITER "optimize"

static const char *const results[] = {RECORD_NAME,   "best.json",     "best.dat",
                                      "designs.csv", "optimize.json", REPORT_NAME};

/* A search may go on with another limit on its designs. */
static json_t *case_of_record(const struct optimization *search) {
    json_t *document = case_resolved(search->spec);
    json_object_del(json_object_get(document, "optimize"), "max_designs");
    return document;
}

static bool read_record(struct optimization *search, struct error *error) {
    SCOPED char *path = format_text("%s/" RECORD_NAME, search->path);
    if (access(path, F_OK) != 0)
        return true;
    json_auto_t *record = json_load_file(path, 0, NULL), *now = case_of_record(search);
    json_t *designs = json_object_get(record, "designs");
    if (json_number_at(record, "version") != RECORD_VERSION || !json_is_array(designs))
        return bad_input(
            error, "%s is damaged, or from a newer rodeo; leave out --resume to start anew", path);
    if (!json_equal(json_object_get(record, "case"), now))
        return bad_input(
            error,
            "%s is of another case or other settings; resume with those, or leave out --resume",
            path);
    json_array_extend(search->recorded, designs);
    log_note("going on from the %zu designs in %s", json_array_size(designs), search->path);
    return true;
}

static bool clear(const struct optimization *search, bool resume, struct error *error) {
    struct folder *folder = search->folder;
    for (size_t i = 0; i < LENGTH(results); i++)
        if (!folder_may_write(folder, results[i], error)) {
            error->status = RODEO_BAD_INPUT;
            return false;
        }
    if (!resume && manifest_find(folder, RECORD_NAME, false))
        log_note("replacing an earlier search in %s", folder->path);
    bool ok = folder_tidy(folder, error);
    for (size_t i = 0; ok && !resume && i < LENGTH(results); i++)
        ok = folder_remove(folder, results[i], error);
    return ok;
}

bool record_open(struct optimization *search, bool resume, struct error *error) {
    search->designs = ADOPT(&search->arena, json_decref, json_array());
    search->recorded = ADOPT(&search->arena, json_decref, json_array());
    if (ranks_index() == 0)
        search->folder = ADOPT(&search->arena, folder_close, folder_open(search->path, error));
    return ranks_agree(ranks_index() != 0 || search->folder, error) &&
           ranks_agree(!resume || read_record(search, error), error) &&
           ranks_agree(!search->folder || clear(search, resume, error), error);
}

json_t *record_replay(struct optimization *search, const json_t *wanted) {
    static const char *const keys[] = {"role", "numbers", "looseness"};
    json_t *next = json_array_get(search->recorded, 0);
    for (size_t i = 0; i < LENGTH(keys); i++)
        if (!json_equal(json_object_get(next, keys[i]), json_object_get(wanted, keys[i])))
            next = NULL;
    if (!next) {
        json_array_clear(search->recorded);
        return NULL;
    }
    json_array_append(search->designs, next);
    json_array_remove(search->recorded, 0);
    return json_array_get(search->designs, json_array_size(search->designs) - 1);
}

bool record_write(const struct optimization *search, const char *name, char *text,
                  struct error *error) {
    const bool ok =
        !search->folder || folder_write_text(search->folder, name, text, 0, WRITER, false, error);
    free(text);
    return ranks_agree(ok, error);
}

bool record_save(const struct optimization *search, struct error *error) {
    json_auto_t *record = json_pack("{si so sO}", "version", RECORD_VERSION, "case",
                                    case_of_record(search), "designs", search->designs);
    return record_write(search, RECORD_NAME, json_to_text(record), error);
}
