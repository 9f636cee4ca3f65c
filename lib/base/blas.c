#include "base/blas.h"

#include "base/context.h"

#include <dlfcn.h>
#include <lapacke.h>
#include <omp.h>
#include <pthread.h>
#include <stdbool.h>
#include <sys/mman.h>

/* What openblas_get_parallel says of a build with POSIX threads. One with OpenMP follows our count,
 * and must be left alone: its openblas_set_num_threads would change that count. */
#define OWN_THREADS 1
/* OpenBLAS maps 128 MB for its first call, and under `ulimit -v` it would try for ever. */
#define WORK_SPACE ((size_t)130 << 20)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local int locks, entries; /* the brackets that are open */
/* The lock guards these. */
static bool ready;
static int (*get_threads)(void);
static void (*set_threads)(int);
static int own_threads, openmp_threads; /* before the outermost bracket */

static bool prepare(void) {
    int (*kind)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_parallel");
    if (!kind)
        return true;
    if (kind() == OWN_THREADS) {
        get_threads = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
        set_threads = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    }
    void *room = mmap(NULL, WORK_SPACE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return false;
    munmap(room, WORK_SPACE);
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', 1, &(double){1}, 1); /* takes that room */
    return true;
}

static void hold_pool(void) {
    ready = ready || prepare();
    own_threads = get_threads ? get_threads() : 1;
    if (own_threads > 1)
        set_threads(1);
    if (ready)
        return;
    context_abandon("out of memory (OpenBLAS needs 130 MB of address space); raise ulimit -v");
    abort();
}

void blas_lock(void) {
    if (locks++ > 0)
        return;
    pthread_mutex_lock(&lock);
    hold_pool();
}

void blas_unlock(void) {
    if (--locks > 0)
        return;
    if (own_threads > 1)
        set_threads(own_threads);
    pthread_mutex_unlock(&lock);
}

void blas_enter(void) {
    blas_lock();
    if (entries++ == 0)
        openmp_threads = omp_get_max_threads();
    omp_set_num_threads(1);
}

void blas_leave(void) {
    if (--entries == 0)
        omp_set_num_threads(openmp_threads);
    blas_unlock();
}

void blas_abandon(void) {
    while (entries > 0)
        blas_leave();
    while (locks > 0)
        blas_unlock();
}
