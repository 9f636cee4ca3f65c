/* A case from its file to its summary, through rodeo/run.h. Every function is collective, and may
 * be called many times in one process. */
#ifndef TOOLS_RUNNER_H
#define TOOLS_RUNNER_H

#include "base/error.h"

#include <jansson.h>
#include <rodeo/run.h>

struct run_request {
    const char *path;
    const char *text;            /* in place of the file's, or NULL */
    const char *const *settings; /* each "KEY=VALUE" */
    size_t setting_count;
    const char *folder;     /* for the results, or NULL */
    const char *checkpoint; /* to continue from, or NULL */
    const char *label;      /* of the progress bar; NULL for the case's name */
    /* Optional: sees the simulation after its last step, whatever the outcome, on every rank. */
    void (*inspect)(void *context, rodeo_simulation *simulation, const json_t *summary);
    void *context;
    bool silent; /* drops notes and warnings */
};

/* Runs the case, writes summary.json, and returns the summary as a new reference. If the run fails,
 * the summary says so and error->status is set; otherwise that is RODEO_OK. Returns NULL, with the
 * error set, if the run cannot begin. Call signals_install first to have it stop on a signal. */
json_t *run_case(const struct run_request *request, struct error *error);

/* The set-up alone. NULL on failure. */
rodeo_simulation *run_prepare(const struct run_request *request, struct error *error);
/* True if a call of run.h has succeeded; otherwise sets the error. */
bool run_check(rodeo_status status, struct error *error);

/* As a new reference. */
json_t *run_summary(rodeo_simulation *simulation);

/* The signal that has reached any rank, or 0. The exit code after one is 128 more. */
int run_signal(void);

/* The case's file name without its folder and ending. The caller frees it. */
char *case_name(const char *path);

#endif
