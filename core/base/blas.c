#include "base/blas.h"

#include <dlfcn.h>
#include <omp.h>
#include <pthread.h>

/* What openblas_get_parallel says of a build with POSIX threads. One with OpenMP follows ours. */
#define OWN_THREADS 1

static int (*get_threads)(void);
static void (*set_threads)(int);

static void find_openblas(void) {
    int (*kind)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_parallel");
    if (!kind || kind() != OWN_THREADS)
        return;
    get_threads = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
    set_threads = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
}

struct blas_threads blas_hold_threads(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, find_openblas);
    const struct blas_threads before = {get_threads ? get_threads() : 1, omp_get_max_threads()};
    if (before.own > 1)
        set_threads(1);
    omp_set_num_threads(1);
    return before;
}

void blas_release_threads(struct blas_threads before) {
    if (before.own > 1)
        set_threads(before.own);
    omp_set_num_threads(before.openmp);
}
