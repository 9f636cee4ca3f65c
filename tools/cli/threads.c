#include "cli/threads.h"

#include "expression/expression.h"

#include <dlfcn.h>
#include <limits.h>
#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

/* Which LAPACK is loaded is the system's choice. OpenBLAS brings a pool of threads that spin, and
 * whose number would change the rounding of our small set-up solves. */
static void dismiss_blas_threads(void) {
    void (*set_threads)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    int (*shut_down)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (set_threads)
        set_threads(1);
    if (shut_down)
        shut_down();
}

void threads_limit_spinning(char **words) {
    if (omp_get_max_threads() == 1 || getenv("GOMP_SPINCOUNT") || getenv("OMP_WAIT_POLICY"))
        return;
    char program[PATH_MAX];
    if (setenv("GOMP_SPINCOUNT", "3000", 0) == 0 && realpath("/proc/self/exe", program))
        execv(program, words);
}

bool threads_set(const char *wanted, struct error *error) {
    long threads = omp_get_max_threads() < MAX_THREADS ? omp_get_max_threads() : MAX_THREADS;
    if (wanted) {
        char *end = NULL;
        threads = strtol(wanted, &end, 10);
        if (*end || threads < 1 || threads > MAX_THREADS)
            return bad_input(error, "--threads must be a whole number from 1 to %d, not \"%s\"",
                             MAX_THREADS, wanted);
    }
    dismiss_blas_threads();
    omp_set_dynamic(0);
    omp_set_num_threads((int)threads);
    return true;
}
