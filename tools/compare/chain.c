#include "compare/chain.h"

#include "base/memory.h"
#include "parallel/ranks.h"

/* One value back on the last axis that has one. So a second polar starts from the first one's first
 * angle, and not from its last. */
static const struct run *neighbour_of(const struct comparison *comparison, const struct run *run) {
    for (size_t a = comparison->axes; a-- > 0;)
        if (run->place[a] > 0)
            return run - axis_stride(comparison, a);
    return NULL;
}

/* Absolute, since a case's paths start from its own folder. NULL if there is none. */
static char *final_checkpoint(const struct results *results, const struct run *run) {
    struct error unused = {0};
    char *path = format_text("%s/%s/" CHECKPOINT_NAME, results->path, run->folder);
    char *absolute = run_completed(run) ? realpath(path, NULL) : NULL;
    free(path);
    if (ranks_agree(absolute != NULL, &unused))
        return absolute;
    free(absolute);
    return NULL;
}

void chain_link(const struct comparison *comparison, const struct results *results,
                struct run *run) {
    char *path = NULL;
    run->start = neighbour_of(comparison, run);
    while (run->start && !(path = final_checkpoint(results, run->start)))
        run->start = neighbour_of(comparison, run->start);
    if (!path)
        return;
    run_add_setting(run, format_text("initial={}"));
    run_add_setting(run, format_text("initial.checkpoint=%s", path));
    free(path);
}

void chain_unlink(struct run *run) {
    free(run->setting[--run->settings]);
    free(run->setting[--run->settings]);
    run->start = NULL;
}
