#include "compare/apart.h"

#include "base/memory.h"
#include "cli/crash.h"
#include "cli/job.h"
#include "cli/signals.h"
#include "cli/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* The structure as it is, then its samples, then its JSON. */
static void send_result(int pipe_end, const struct returned *returned) {
    FILE *stream = fdopen(pipe_end, "w");
    if (!stream)
        return;
    fwrite(returned, sizeof *returned, 1, stream);
    if (returned->sample)
        fwrite(returned->sample, sizeof *returned->sample, returned->points, stream);
    json_dumpf(returned->json ? returned->json : json_null(), stream, JSON_ENCODE_ANY);
    fclose(stream);
}

static bool receive_result(FILE *stream, struct returned *returned) {
    if (fread(returned, sizeof *returned, 1, stream) != 1)
        return false;
    const size_t points = returned->sample ? returned->points : 0;
    returned->sample = points ? allocate(points, sizeof *returned->sample) : NULL;
    const bool whole =
        !points || fread(returned->sample, sizeof *returned->sample, points, stream) == points;
    json_t *json = whole ? json_loadf(stream, JSON_DECODE_ANY, NULL) : NULL;
    returned->json = json_is_null(json) ? NULL : json;
    if (!json)
        free(returned->sample);
    return json;
}

static void explain_death(int status, const char *last_words, struct returned *returned) {
    *returned = (struct returned){0};
    if (*last_words)
        error_set(&returned->error, RODEO_FAILED, "%s", last_words);
    else if (WIFEXITED(status))
        error_set(&returned->error, RODEO_FAILED, "its process ended with exit code %d",
                  WEXITSTATUS(status));
    else
        error_set(&returned->error, RODEO_FAILED, "its process was killed by %s%s",
                  signals_name(WTERMSIG(status)),
                  WTERMSIG(status) == SIGKILL ? ", perhaps for want of memory" : "");
}

bool work_apart(void (*work)(const void *task, struct returned *returned), const void *task,
                struct returned *returned) {
    *returned = (struct returned){0};
    if (job_communicator()) {
        work(task, returned);
        return true;
    }
    char *last_words =
        mmap(NULL, LAST_WORDS, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int ends[2];
    fflush(NULL);
    FILE *stream =
        last_words != MAP_FAILED && pipe2(ends, O_CLOEXEC) == 0 ? fdopen(ends[0], "r") : NULL;
    const pid_t child = stream ? fork() : -1;
    if (child < 0)
        job_abort(format_text("cannot start a process for a run: %s", strerror(errno)));
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        crash_redirect(last_words);
        work(task, returned);
        send_result(ends[1], returned);
        fflush(NULL);
        _exit(0);
    }
    close(ends[1]);
    signals_forward(child);
    const bool came = receive_result(stream, returned);
    signals_forward(0);
    fclose(stream);
    int status = 0;
    waitpid(child, &status, 0);
    if (!came)
        explain_death(status, last_words, returned);
    munmap(last_words, LAST_WORDS);
    return came;
}
