/* Two-dimensional unstructured CGNS meshes: the parent's side. */
#include "cgns.h"

#include "../scratch.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Reading takes some hundredths of this, so only a hang runs into it. */
static const double SECONDS = 3, SECONDS_PER_BYTE = 2e-6;

static bool has_at(const rodeo_mesh_file *file, size_t at, const char *text) {
    return file->length >= at + strlen(text) && memcmp(file->bytes + at, text, strlen(text)) == 0;
}

static bool is_adf(const rodeo_mesh_file *file) { return has_at(file, 4, "ADF Database"); }
static bool is_hdf5(const rodeo_mesh_file *file) { return has_at(file, 0, "\211HDF\r\n"); }

static void leave(void) { _exit(1); }

static _Noreturn void be_child(const rodeo_host *host, const rodeo_reading *reading,
                               const char *path, int pipe) {
    static const int fatal[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGPIPE};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++)
        signal(fatal[i], SIG_DFL);
    const rlim_t seconds = (rlim_t)(SECONDS + SECONDS_PER_BYTE * (double)reading->file->length);
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    atexit(leave); /* before any of the parent's handlers */
    FILE *stream = fdopen(fcntl(pipe, F_DUPFD, STDERR_FILENO + 1), "w");
    const int nowhere = open("/dev/null", O_WRONLY);
    if (!stream || nowhere < 0 || dup2(nowhere, STDOUT_FILENO) < 0 ||
        dup2(nowhere, STDERR_FILENO) < 0)
        _exit(1);
    cgns_send(path, host->count(host, "zone") ? (int)host->number(host, "zone") : 0,
              reading->most_cells,
              RODEO_HAS(reading, rodeo_reading, for_old_checkpoint) && reading->for_old_checkpoint,
              stream);
}

struct inlet {
    const rodeo_host *host;
    rodeo_reading *reading;
    int pipe;
    char buffer[1 << 16];
    size_t at, end;
};

/* Polls, since a request to stop only sets a flag. */
static bool receive(struct inlet *inlet, void *to, size_t length) {
    while (inlet->end - inlet->at < length) {
        memmove(inlet->buffer, inlet->buffer + inlet->at, inlet->end -= inlet->at);
        inlet->at = 0;
        if (inlet->reading->interrupted(inlet->reading))
            return false;
        if (poll(&(struct pollfd){.fd = inlet->pipe, .events = POLLIN}, 1, 100) <= 0)
            continue;
        const ssize_t got =
            read(inlet->pipe, inlet->buffer + inlet->end, sizeof inlet->buffer - inlet->end);
        if (got <= 0)
            return false;
        inlet->end += (size_t)got;
    }
    memcpy(to, inlet->buffer + inlet->at, length);
    inlet->at += length;
    return true;
}

static bool take_records(struct inlet *inlet) {
    rodeo_reading *reading = inlet->reading;
    struct record record;
    char text[LONGEST_TEXT];
    bool ok = true;
    while (ok && receive(inlet, &record, sizeof record) && record.length >= 0 &&
           record.length <= LONGEST_TEXT && receive(inlet, text, (size_t)record.length)) {
        const double *at = record.node.position;
        if (record.kind == SENT_END) {
            reading->flags = record.flags;
            return true;
        }
        if (record.kind == SENT_UNIT) {
            inlet->host->log(inlet->host, RODEO_NOTE,
                             "%s: its unit of length is the %.*s, and is not converted; give the "
                             "gas, the viscosity and all other lengths in units that suit it",
                             reading->file->name, record.length, text);
            continue;
        }
        ok = record.kind == SENT_NODE
                 ? reading->node(reading, record.node.number, at[0], at[1], at[2])
             : record.kind == SENT_ELEMENT ? reading->element(reading, &record.element)
             : record.kind == SENT_NAME
                 ? reading->name(reading, record.group, text, (size_t)record.length)
                 : reading->refuse(reading, "%.*s", record.length, text);
    }
    return false;
}

static rodeo_status read_path(const rodeo_host *host, rodeo_reading *reading, const char *path) {
    int end[2];
    if (pipe(end) != 0)
        return host->fail(host, RODEO_FAILED, "cannot make a pipe: %s", strerror(errno));
    const pid_t child = fork();
    if (child == 0) {
        close(end[0]);
        be_child(host, reading, path, end[1]);
    }
    const int cause = errno;
    close(end[1]);
    struct inlet inlet = {.host = host, .reading = reading, .pipe = end[0]};
    const bool ok = child > 0 && take_records(&inlet);
    close(end[0]);
    if (child < 0)
        return host->fail(host, RODEO_FAILED, "cannot start a process: %s", strerror(cause));
    kill(child, SIGKILL);
    while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
        ;
    if (ok)
        return RODEO_OK;
    if (reading->interrupted(reading))
        return host->fail(host, RODEO_FAILED, "interrupted while reading %s", reading->file->name);
    reading->refuse(reading, "it is so damaged that libcgns gave up; export or copy it again");
    return RODEO_BAD_INPUT;
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    const rodeo_host *host = self;
    const rodeo_mesh_file *file = reading->file;
    if (!is_adf(file) && !is_hdf5(file)) {
        reading->refuse(reading,
                        "it looks like CGNS by its name or its first bytes, but has neither "
                        "an ADF nor an HDF5 header; export or copy it again");
        return RODEO_BAD_INPUT;
    }
    if (file->path)
        return read_path(host, reading, file->path);
    const char *folder = scratch_make(host);
    if (!folder)
        return RODEO_FAILED;
    const char *copy = joined(host, folder, "/", "mesh.cgns");
    rodeo_status status = scratch_write(host, copy, file->bytes, file->length);
    if (status == RODEO_OK)
        status = read_path(host, reading, copy);
    scratch_remove(folder);
    return status;
}

static rodeo_claim claim(const rodeo_mesh_file *file) {
    static const char root[] = "HDF5 MotherNode"; /* as libcgns names it */
    if (is_adf(file) || (is_hdf5(file) && memmem(file->bytes, file->length, root, strlen(root))))
        return RODEO_MINE;
    return strcmp(file->extension, "cgns") == 0 || has_at(file, 0, "\300\250\243\251")
               ? RODEO_MAYBE_MINE
               : RODEO_NOT_MINE;
}

static const rodeo_option options[] = {
    {.name = "zone",
     .type = RODEO_INTEGER,
     .min = 1,
     .max = 1e6,
     .help = "Which zone to read, from 1, if the file has several"},
    {0},
};

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_READER,
    .name = "cgns",
    .version = PACKAGE_VERSION,
    .summary = "Two-dimensional unstructured CGNS meshes",
    .options = options,
    .ops = &ops,
};
