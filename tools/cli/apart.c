#include "cli/apart.h"

#include "base/memory.h"
#include "cli/crash.h"
#include "cli/job.h"
#include "cli/signals.h"
#include "cli/terminal.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LONGEST_WAIT = 200 }; /* in milliseconds, before a look at the signals */

struct child {
    pid_t id;
    FILE *stream;
    char *last_words;
};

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

static struct child start(apart_work *work, const void *task) {
    struct child child = {.last_words = mmap(NULL, LAST_WORDS, PROT_READ | PROT_WRITE,
                                             MAP_SHARED | MAP_ANONYMOUS, -1, 0)};
    int ends[2];
    fflush(NULL);
    if (child.last_words != MAP_FAILED && pipe2(ends, O_CLOEXEC) == 0)
        child.stream = fdopen(ends[0], "r");
    child.id = child.stream ? fork() : -1;
    if (child.id < 0)
        job_abort(format_text("cannot start a process for a run: %s", strerror(errno)));
    if (child.id == 0) {
        struct returned returned = {0};
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        crash_redirect(child.last_words);
        work(task, &returned);
        send_result(ends[1], &returned);
        fflush(NULL);
        _exit(0);
    }
    close(ends[1]);
    return child;
}

static bool finish(struct child *child, struct returned *returned) {
    const bool came = receive_result(child->stream, returned);
    signals_forward(0);
    fclose(child->stream);
    int status = 0;
    waitpid(child->id, &status, 0);
    if (!came)
        explain_death(status, child->last_words, returned);
    munmap(child->last_words, LAST_WORDS);
    return came;
}

bool work_apart(apart_work *work, const void *task, struct returned *returned) {
    *returned = (struct returned){0};
    if (job_communicator()) {
        work(task, returned);
        return true;
    }
    struct child child = start(work, task);
    signals_forward(child.id);
    return finish(&child, returned);
}

void work_side_by_side(apart_work *work, const void *tasks, size_t count, size_t size, int most,
                       struct returned *returned) {
    SCOPED struct child *child = allocate(count, sizeof *child);
    SCOPED struct pollfd *watch = allocate(count, sizeof *watch);
    for (size_t begun = 0, ended = 0; ended < begun || (begun < count && !signals_received());) {
        for (; begun < count && begun - ended < (size_t)most && !signals_received(); begun++) {
            child[begun] = start(work, (const char *)tasks + begun * size);
            watch[begun] = (struct pollfd){.fd = fileno(child[begun].stream), .events = POLLIN};
        }
        if (poll(watch, begun, LONGEST_WAIT) < 0 && !signals_received())
            continue;
        for (size_t i = 0; i < begun; i++) {
            if (watch[i].fd < 0 || !(watch[i].revents || signals_received()))
                continue;
            if (signals_received())
                kill(child[i].id, SIGKILL);
            finish(child + i, returned + i);
            watch[i] = (struct pollfd){.fd = -1};
            ended++;
        }
        if (progress_due())
            progress_report((double)ended / (double)count, "%zu of %zu tasks", ended, count);
    }
}
