#include "cli/job.h"

#include "base/memory.h"
#include "cli/crash.h"
#include "cli/terminal.h"
#include "parallel/ranks.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#ifdef HAVE_MPI
#include <mpi.h>

#define FOREIGN "the launcher is not that of rodeo's MPI library, or gave it no PMI"
#define REMEDY "use that library's mpirun or `srun --mpi=pmix`"

static MPI_Comm world;
static bool started;

static int start_mpi(void) {
    int provided = 0;
    struct error error;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    world = MPI_COMM_WORLD;
    started = true;
    if (!(context_current()->ranks = ranks_join(&world, &error)))
        job_abort(error.message);
    return ranks_count();
}

static void end_mpi(bool abort) {
    if (started && abort)
        MPI_Abort(world, RODEO_FAILED);
    ranks_leave(context_current()->ranks);
    context_current()->ranks = NULL;
    if (started)
        MPI_Finalize();
    started = false;
}

const void *job_communicator(void) { return started ? &world : NULL; }

void job_sum_on_machine(int *values, int count) {
    if (!started)
        return;
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT, MPI_SUM, machine);
    MPI_Comm_free(&machine);
}
#else
#define FOREIGN "this rodeo was built without MPI"
#define REMEDY "start one, or configure rodeo with MPI"

static int start_mpi(void) { return 1; }
static void end_mpi(bool abort) { (void)abort; }
const void *job_communicator(void) { return NULL; }
void job_sum_on_machine(int *values, int count) { (void)values, (void)count; }
#endif

/* What the environment says of the launch. */
struct launch {
    long rank, size; /* the size is 0 if it is not told */
    bool offers_mpi;
};

static long number_in(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtol(text, NULL, 10) : 0;
}

/* Of the tasks of `srun --pty`, only one has the user's shell, and no other will join it. What that
 * shell launches inherits its variables; but MPICH's launcher adds one, and a new task of Slurm's
 * has no terminal. */
static bool is_in_users_shell(void) {
    if (!getenv("SLURM_PTY_PORT") || getenv("MPI_LOCALNRANKS"))
        return false;
    const long task = number_in("SLURM_TASK_PID");
    SCOPED char *link = format_text("/proc/%ld/fd/0", task);
    char input[PATH_MAX] = "";
    return task != getpid() &&
           (readlink(link, input, sizeof input - 1) < 0 || strstr(input, "/dev/pts/") == input);
}

static struct launch find_launch(void) {
    const char *mark = getenv("RODEO_MPI");
    if (mark && strcmp(mark, "off") == 0)
        return (struct launch){0, 1, false};
    if (getenv("OMPI_COMM_WORLD_SIZE"))
        return (struct launch){number_in("OMPI_COMM_WORLD_RANK"), number_in("OMPI_COMM_WORLD_SIZE"),
                               true};
    if (is_in_users_shell())
        return (struct launch){0, 1, false};
    if (getenv("PMI_RANK") || getenv("PMI_SIZE"))
        return (struct launch){number_in("PMI_RANK"), number_in("PMI_SIZE"), true};
    if (getenv("PMIX_RANK"))
        return (struct launch){number_in("PMIX_RANK"), number_in("SLURM_STEP_NUM_TASKS"), true};
    if (getenv("SLURM_STEP_NUM_TASKS"))
        return (struct launch){number_in("SLURM_PROCID"), number_in("SLURM_STEP_NUM_TASKS"), false};
    return (struct launch){0, 1, false};
}

/* A file in the folder that a PMIx launcher keeps for as long as the job lasts; -1 if there is
 * none.
 */
static int open_in_job(const char *kind, unsigned long number, int flags) {
    const char *folder = getenv("PMIX_SERVER_TMPDIR"), *job = getenv("PMIX_NAMESPACE");
    errno = ENOENT;
    if (!folder || !job)
        return -1;
    char *path = format_text("%s/rodeo-%s-%s-%lu", folder, job, kind, number);
    const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW | flags, 0600);
    const int cause = errno;
    free(path);
    errno = cause;
    return file;
}

/* A rank can start MPI once, and a second attempt aborts the whole job. */
static bool mpi_is_spent(long rank) {
    const int mark = open_in_job("rank", rank, O_EXCL);
    if (mark < 0)
        return errno == EEXIST;
    close(mark);
    return false;
}

static unsigned long hash_text(unsigned long hash, const char *text) {
    do
        hash = (hash ^ (unsigned char)*text) * 1000003;
    while (*text++);
    return hash;
}

/* Who has carried out a command that runs alone, locked while it does. */
static struct {
    int file;
    struct deed {
        long rank, code;
    } deed;
} turn = {.file = -1};

/* Ranks whose shells give the same command would fight over its folder. So the first carries it
 * out, and the others wait and take its exit code. */
static bool take_turn(long rank, char *const *words, int *code) {
    char folder[PATH_MAX];
    unsigned long hash = hash_text(1, getcwd(folder, sizeof folder) ? folder : "");
    for (; *words; words++)
        hash = hash_text(hash, *words);
    turn.file = open_in_job("command", hash, 0);
    turn.deed.rank = rank;
    struct deed done;
    if (turn.file < 0 || flock(turn.file, LOCK_EX) != 0 ||
        pread(turn.file, &done, sizeof done, 0) != sizeof done || done.rank == rank) {
        log_warning("an earlier command has used this rank's MPI, so this one runs in one process; "
                    "give each command its own mpirun");
        return true;
    }
    turn.deed = done;
    *code = (int)done.code;
    return false;
}

static void refuse_copies(struct launch launch) {
    if (launch.rank == (launch.size ? 0 : 1))
        log_error("several copies were launched, and each would run the whole case alone: " FOREIGN
                  "; " REMEDY ". If they are meant to be apart, set RODEO_MPI=off");
    else
        usleep(500000); /* the first to fail has the others killed, perhaps before one has spoken */
}

bool job_start(char *const *words, int *code) {
    const struct launch launch = find_launch();
    /* Alone, MPI_Init is slow, may fail, and is of no use. */
    if (launch.size == 1)
        return true;
    if (launch.offers_mpi && mpi_is_spent(launch.rank))
        return take_turn(launch.rank, words, code);
    const int ranks = launch.offers_mpi ? start_mpi() : 1;
    if (ranks == 1 && (launch.size > 1 || launch.rank > 0)) {
        refuse_copies(launch);
        *code = RODEO_BAD_INPUT;
        return false;
    }
    log_mute(ranks_index() > 0);
    if (ranks_index() > 0 && !freopen("/dev/null", "w", stdout))
        job_abort("cannot open /dev/null");
    return true;
}

void job_end(int code) {
    turn.deed.code = code;
    if (turn.file >= 0)
        (void)!pwrite(turn.file, &turn.deed, sizeof turn.deed, 0);
    end_mpi(false);
}

void job_abort(const char *message) {
    progress_end();
    log_mute(false);
    if (!crash_leave_word(message))
        log_error("%s", message);
    end_mpi(true);
    _exit(RODEO_FAILED);
}
