#include "cli/job.h"

#include "base/memory.h"
#include "cli/terminal.h"
#include "parallel/ranks.h"

#include <omp.h>
#include <unistd.h>

#ifdef HAVE_MPI
#include <mpi.h>

static MPI_Comm world;
static bool started;

/* Without a launcher MPI_Init is slow and may fail, and a plain run has no use for it. */
static bool launched(void) {
    static const char *const signs[] = {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK",
                                        "PMI_SIZE"};
    for (size_t i = 0; i < LENGTH(signs); i++)
        if (getenv(signs[i]))
            return true;
    return false;
}

/* Ranks that are not bound to cores would each start a thread on every core of their machine. */
static void share_cores(void) {
    MPI_Comm machine = MPI_COMM_NULL;
    int neighbours = 1;
    MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    const long share = sysconf(_SC_NPROCESSORS_ONLN) / neighbours;
    if (!getenv("OMP_NUM_THREADS") && share < omp_get_max_threads())
        omp_set_num_threads(share > 1 ? (int)share : 1);
}

bool job_start(struct error *error) {
    if (!launched())
        return true;
    int provided = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    world = MPI_COMM_WORLD;
    started = true;
    share_cores();
    return (context_current()->ranks = ranks_join(&world, error));
}

void job_end(void) {
    ranks_leave(context_current()->ranks);
    context_current()->ranks = NULL;
    if (started)
        MPI_Finalize();
    started = false;
}

const void *job_communicator(void) { return started ? &world : NULL; }
#else
bool job_start(struct error *error) { return (void)error, true; }
void job_end(void) {}
const void *job_communicator(void) { return NULL; }
#endif

void job_abort(const char *message) {
    progress_end();
    log_mute(false);
    log_error("%s", message);
#ifdef HAVE_MPI
    if (started)
        MPI_Abort(world, RODEO_FAILED);
#endif
    _exit(RODEO_FAILED);
}
