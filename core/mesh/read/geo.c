/* A .geo file becomes a mesh through the installed gmsh, which is run and never linked. */
#include "base/memory.h"
#include "base/signals.h"
#include "base/text.h"
#include "mesh/read/formats.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

struct job {
    const char *path;
    char *copy, *mesh, *log; /* in a folder of their own */
    struct error *error;
};

/* A gmsh built with MPI would take itself for one of our ranks if it saw the launcher's variables.
 */
static char **environment_without_mpi(void) {
    static const char *const prefixes[] = {"OMPI_", "ORTE_", "PMI_", "PMIX_"};
    size_t count = 0;
    char **kept = NULL;
    for (char **variable = environ; *variable; variable++) {
        bool wanted = true;
        for (size_t p = 0; p < LENGTH(prefixes); p++)
            wanted &= strncmp(*variable, prefixes[p], strlen(prefixes[p])) != 0;
        if (wanted) {
            GROW(kept, count);
            kept[count++] = *variable;
        }
    }
    GROW(kept, count);
    kept[count] = NULL;
    return kept;
}

/* So that no path reads as an option. */
static char *as_argument(const char *path) {
    return format_text("%s%s", path[0] == '/' ? "" : "./", path);
}

static bool start_gmsh(const struct job *job, const char *input, pid_t *child) {
    char *geo = as_argument(input), *mesh = as_argument(job->mesh);
    /* One thread gives the same mesh every time, and binary keeps every digit. */
    char *arguments[] = {"gmsh", geo,  "-2", "-format", "msh41", "-bin", "-nt",
                         "1",    "-v", "2",  "-o",      mesh,    NULL};
    char **environment = environment_without_mpi();
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, job->log, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    const int cause = posix_spawnp(child, "gmsh", &files, NULL, arguments, environment);
    posix_spawn_file_actions_destroy(&files);
    free(environment);
    free(mesh);
    free(geo);
    return cause == 0 || bad_input(job->error,
                                   "%s needs the program gmsh, which cannot be run (%s); install "
                                   "gmsh, or give a .msh file",
                                   job->path, strerror(cause));
}

/* Polls, since a signal to rodeo alone only sets a flag. */
static int wait_for(pid_t child) {
    int status = 0;
    for (pid_t ended = 0; ended == 0 || (ended < 0 && errno == EINTR);) {
        if (signals_received())
            kill(child, SIGKILL);
        usleep(5000);
        ended = waitpid(child, &status, WNOHANG);
    }
    return status;
}

/* After some errors, and after an Include that is missing, gmsh still writes a partial mesh. */
static bool find_complaint(const char *log, char *line, int size) {
    FILE *file = fopen(log, "re");
    bool found = false;
    while (file && !found && fgets(line, size, file))
        found = strncmp(line, "Error", 5) == 0 || strncmp(line, "Fatal", 5) == 0 ||
                strstr(line, "Unable to open");
    if (file)
        fclose(file);
    line[strcspn(line, "\n")] = '\0';
    return found;
}

/* gmsh reads neither UTF-16, nor a byte-order mark, nor lines that end in CR alone, so it gets a
 * plain copy of such a file. Others stay where their Includes are. NULL on failure. */
static const char *choose_input(const struct job *job) {
    size_t length = 0;
    char *bytes = text_read_bytes(job->path, MESH_MAX_BYTES, &length, job->error);
    const bool plain = bytes && !text_needs_decoding(bytes, length) &&
                       (memchr(bytes, '\n', length) || !memchr(bytes, '\r', length));
    char *text = bytes && !plain ? text_decode_loosely(bytes, length, job->path, job->error) : NULL;
    free(bytes);
    if (!text)
        return plain ? job->path : NULL;
    FILE *file = fopen(job->copy, "we");
    const bool written = file && fputs(text, file) >= 0, closed = file && fclose(file) == 0;
    free(text);
    if (written && closed)
        return job->copy;
    error_set(job->error, RODEO_FAILED, "cannot write %s: %s", job->copy, strerror(errno));
    return NULL;
}

static bool run_gmsh(const struct job *job) {
    const char *input = choose_input(job);
    pid_t child = 0;
    if (!input || !start_gmsh(job, input, &child))
        return false;
    const int status = wait_for(child);
    char line[512] = "";
    if (signals_received())
        return failure(job->error, "interrupted while gmsh was meshing %s", job->path);
    if (find_complaint(job->log, line, sizeof line))
        return bad_input(job->error, "gmsh cannot mesh %s: %s", job->path,
                         strstr(line, ": ") ? strstr(line, ": ") + 2 : line);
    if (status != 0)
        return bad_input(job->error, "gmsh failed on %s (%s %d); run gmsh -2 on it to see why",
                         job->path, WIFEXITED(status) ? "exit code" : "signal",
                         WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
    return access(job->mesh, F_OK) == 0 ||
           bad_input(job->error, "gmsh wrote no mesh for %s; remove any Exit or Abort from it",
                     job->path);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

static char *take_mesh(const struct job *job, size_t *length) {
    char *bytes = text_read_bytes(job->mesh, MESH_MAX_BYTES, length, job->error);
    if (!bytes || memmem(bytes, *length, "$Elements", strlen("$Elements")))
        return bytes;
    error_set(job->error, RODEO_BAD_INPUT,
              "gmsh finds nothing to mesh in %s; give it a Plane Surface", job->path);
    free(bytes);
    return NULL;
}

char *geo_mesh(const char *path, size_t *length, struct error *error) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    char *folder = format_text("%s/rodeo-XXXXXX", parent), *bytes = NULL;
    if (mkdtemp(folder)) {
        const struct job job = {path, format_text("%s/copy.geo", folder),
                                format_text("%s/mesh.msh", folder), format_text("%s/log", folder),
                                error};
        if (run_gmsh(&job))
            bytes = take_mesh(&job, length);
        nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
        free(job.copy);
        free(job.mesh);
        free(job.log);
    } else {
        error_set(error, RODEO_FAILED, "cannot make a folder for gmsh in %s: %s; set TMPDIR",
                  parent, strerror(errno));
    }
    free(folder);
    return bytes;
}
