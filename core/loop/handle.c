#include "loop/handle.h"

#include <dlfcn.h>
#include <omp.h>

static _Thread_local struct error latest;

const char *rodeo_error(void) { return latest.message; }

rodeo_status handle_refuse(rodeo_status status, const char *message) {
    error_set(&latest, status, "%s", message);
    return status;
}

/* The number of OpenBLAS's threads, if that is the system's LAPACK, would change the rounding of
 * our small solves. It gets them back when the process's last call ends. */
static void hold_blas_threads(int change) {
    static int (*get_threads)(void), calls, before = -1;
    static void (*set_threads)(int);
    process_lock();
    if (before < 0) {
        get_threads = (int (*)(void))dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
        set_threads = (void (*)(int))dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
    }
    if (calls == 0)
        before = get_threads && set_threads ? get_threads() : 1;
    calls += change;
    if (before > 1)
        set_threads(calls ? 1 : before);
    process_unlock();
}

struct errand {
    rodeo_simulation *handle;
    handle_work *work;
    void *argument;
};

static bool run_errand(void *argument, struct error *error) {
    const struct errand *errand = argument;
    return errand->work(errand->handle, errand->argument, error);
}

rodeo_status handle_call(rodeo_simulation *handle, handle_work *work, void *argument) {
    if (!handle)
        return handle_refuse(RODEO_BAD_INPUT, "the simulation is NULL");
    if (handle->broken)
        return handle_refuse(RODEO_NO_MEMORY, "this simulation has run out of memory; free it");
    const int threads = omp_get_max_threads(), dynamic = omp_get_dynamic();
    omp_set_dynamic(0);
    omp_set_num_threads(handle->threads);
    hold_blas_threads(1);
    struct error error;
    struct errand errand = {handle, work, argument};
    const bool ok = context_call(&handle->context, run_errand, &errand, &error);
    hold_blas_threads(-1);
    omp_set_num_threads(threads);
    omp_set_dynamic(dynamic);
    handle->broken = !ok && error.status == RODEO_NO_MEMORY;
    return ok ? RODEO_OK : handle_refuse(error.status, error.message);
}
