/* A .geo file becomes a mesh through the installed gmsh, which is run and never linked. */
#include "scratch.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

extern char **environ; /* NOLINT(readability-redundant-declaration): POSIX has no header for it */

struct job {
    const rodeo_host *host;
    rodeo_reading *reading;
    char *input;
    const char *folder;
    char *copy, *last_word, *mesh, *log; /* in that */
};

#define refuse(job, ...) ((job)->reading->refuse((job)->reading, __VA_ARGS__), RODEO_BAD_INPUT)

/* What a script sets overrides gmsh's command line, so a second script sets it back. Binary keeps
 * every digit. */
static const char LAST_WORD[] = "General.NumThreads = 1;\nMesh.MaxNumThreads1D = 1;\n"
                                "Mesh.MaxNumThreads2D = 1;\nMesh.Format = 1;\n"
                                "Mesh.MshFileVersion = 4.1;\nMesh.Binary = 1;\n";

static bool starts(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* A gmsh built with MPI would take itself for one of our ranks if it saw the launcher's variables.
 * An empty GMSH_HOME hides the user's option files, and the limit on threads holds even for a
 * script that meshes by itself: only one thread gives the same mesh every time. */
static char **environment_of(const struct job *job) {
    static const char *const prefixes[] = {"OMPI_", "ORTE_", "PMI_", "PMIX_", NULL};
    size_t count = 0;
    while (environ[count])
        count++;
    char **kept = job->host->allocate(job->host, count + 3, sizeof *kept), **next = kept;
    const bool isolated = job->reading->edition > 0;
    if (isolated) {
        *next++ = joined(job->host, "GMSH_HOME=", job->folder, "");
        *next++ = "OMP_THREAD_LIMIT=1";
    }
    for (char **variable = environ; *variable; variable++) {
        bool wanted = !isolated ||
                      !(starts(*variable, "GMSH_HOME=") || starts(*variable, "OMP_THREAD_LIMIT="));
        for (const char *const *prefix = prefixes; *prefix; prefix++)
            wanted &= !starts(*variable, *prefix);
        if (wanted)
            *next++ = *variable;
    }
    return kept;
}

/* Returns 0, or an errno. */
static int start_gmsh(const struct job *job, pid_t *child) {
    char *last = job->reading->edition > 0 ? job->last_word : NULL;
    char *arguments[] = {"gmsh", job->input, "-2", "-format", "msh41",   "-bin", "-nt",
                         "1",    "-v",       "2",  "-o",      job->mesh, last,   NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, job->log, O_WRONLY | O_CREAT, 0600);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    const int cause = posix_spawnp(child, "gmsh", &files, NULL, arguments, environment_of(job));
    posix_spawn_file_actions_destroy(&files);
    return cause;
}

/* Polls, since a signal to rodeo alone only sets a flag. */
static int wait_for(const struct job *job, pid_t child) {
    int status = 0;
    for (pid_t ended = 0; ended == 0 || (ended < 0 && errno == EINTR);) {
        if (job->reading->interrupted(job->reading))
            kill(child, SIGKILL);
        nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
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
 * plain copy of such a file. Others stay where their Includes are. */
static rodeo_status choose_input(struct job *job) {
    const rodeo_mesh_file *file = job->reading->file;
    const bool returns_only =
        !memchr(file->bytes, '\n', file->length) && memchr(file->bytes, '\r', file->length);
    if (file->path && !returns_only) {
        job->input = as_argument(job->host, file->path, "");
        return RODEO_OK;
    }
    char *text = joined(job->host, file->bytes, "", "");
    for (char *at = text; returns_only && (at = strchr(at, '\r'));)
        *at = '\n';
    job->input = job->copy;
    return scratch_write(job->host, job->copy, text, strlen(text));
}

static rodeo_status run_gmsh(const struct job *job) {
    pid_t child = 0;
    const int cause = start_gmsh(job, &child);
    if (cause)
        return refuse(job,
                      "it needs the program gmsh, which cannot be run (%s); install gmsh, or give "
                      "a .msh file",
                      strerror(cause));
    const int status = wait_for(job, child);
    char line[512] = "";
    if (job->reading->interrupted(job->reading))
        return job->host->fail(job->host, RODEO_FAILED, "interrupted while gmsh was meshing %s",
                               job->reading->file->name);
    if (find_complaint(job->log, line, sizeof line))
        return refuse(job, "gmsh cannot mesh it: %s",
                      strstr(line, ": ") ? strstr(line, ": ") + 2 : line);
    if (status != 0)
        return refuse(job, "gmsh failed on it (%s %d); run gmsh -2 on it to see why",
                      WIFEXITED(status) ? "exit code" : "signal",
                      WIFEXITED(status) ? WEXITSTATUS(status) : WTERMSIG(status));
    return RODEO_OK;
}

static rodeo_status take_mesh(const struct job *job) {
    struct stat status;
    if (stat(job->mesh, &status) != 0)
        return refuse(job, "gmsh wrote no mesh for it; remove any Exit or Abort from it");
    const size_t length = (size_t)status.st_size;
    if (length > job->reading->most_bytes)
        return refuse(job, "its mesh is larger than the limit for a file; make the cells larger");
    char *bytes = job->host->allocate(job->host, length + 1, 1);
    FILE *file = fopen(job->mesh, "rbe");
    const bool whole = file && fread(bytes, 1, length, file) == length;
    if (file)
        fclose(file);
    if (!whole)
        return job->host->fail(job->host, RODEO_FAILED, "cannot read %s", job->mesh);
    if (!memmem(bytes, length, "$Elements", strlen("$Elements")))
        return refuse(job, "gmsh finds nothing to mesh in it; give it a Plane Surface");
    return job->reading->pass_on(job->reading, bytes, length, "msh") ? RODEO_OK : RODEO_BAD_INPUT;
}

static rodeo_status read_file(void *self, rodeo_reading *reading) {
    const rodeo_host *host = self;
    const char *folder = scratch_make(host);
    if (!folder)
        return RODEO_FAILED;
    struct job job = {host,
                      reading,
                      .folder = folder,
                      .last_word = joined(host, folder, "/", "last.geo"),
                      .copy = joined(host, folder, "/", "copy.geo"),
                      .mesh = joined(host, folder, "/", "mesh.msh"),
                      .log = joined(host, folder, "/", "log")};
    rodeo_status status = choose_input(&job);
    if (status == RODEO_OK)
        status = scratch_write(host, job.last_word, LAST_WORD, strlen(LAST_WORD));
    if (status == RODEO_OK)
        status = run_gmsh(&job);
    if (status == RODEO_OK)
        status = take_mesh(&job);
    scratch_remove(folder);
    return status;
}

/* A script has no signature, and is never run unless its name or the case says that it is one. */
static rodeo_claim claim(const rodeo_mesh_file *file) {
    return strcmp(file->extension, "geo") == 0 || strcmp(file->extension, "geo_unrolled") == 0
               ? RODEO_MINE
               : RODEO_NOT_MINE;
}

static const rodeo_reader_ops ops = {RODEO_READER_HEAD, .claim = claim, .read = read_file};

const rodeo_plugin rodeo_plugin_entry = {
    RODEO_PLUGIN_HEAD,
    .kind = RODEO_READER,
    .name = "geo",
    .version = PACKAGE_VERSION,
    .summary = "Gmsh scripts, meshed by the installed gmsh",
    .ops = &ops,
};
