/* The program stands in for an OpenBLAS that has a pool of threads. */
#include "../check.h"
#include "base/blas.h"
#include "base/context.h"

#include <omp.h>
#include <pthread.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static int pool = 6, kind = 1;

#define EXPORTED __attribute__((visibility("default")))
EXPORTED int openblas_get_parallel(void) { return kind; }
EXPORTED int openblas_get_num_threads(void) { return pool; }
EXPORTED void openblas_set_num_threads(int threads) {
    pool = threads;
    if (kind == 2) /* the build on OpenMP */
        omp_set_num_threads(threads);
}

static void assert_threads(int blas, int openmp) {
    assert_int_equal(pool, blas);
    assert_int_equal(omp_get_max_threads(), openmp);
}

static void brackets_nest_and_give_the_threads_back(void **state) {
    (void)state;
    omp_set_num_threads(3);
    blas_lock();
    assert_threads(1, 3);
    blas_enter();
    blas_enter();
    blas_leave();
    assert_threads(1, 1);
    blas_leave();
    assert_threads(1, 3);
    blas_unlock();
    assert_threads(6, 3);
}

/* The kind is asked once, so this needs a process of its own, and must come first. */
static void a_build_on_openmp_leaves_the_threads(void **state) {
    (void)state;
    if (fork() == 0) {
        kind = 2;
        omp_set_num_threads(3);
        blas_lock();
        const int inside = omp_get_max_threads();
        blas_unlock();
        _exit(inside != 3 || omp_get_max_threads() != 3);
    }
    int status = 1;
    wait(&status);
    assert_int_equal(status, 0);
}

static bool run_out_of_memory(void *argument, struct error *error) {
    (void)argument, (void)error;
    blas_lock();
    blas_enter();
    context_abandon("out of memory");
    return true;
}

static void *pass_through(void *argument) {
    blas_enter();
    blas_leave();
    return argument;
}

static void abandoned_work_keeps_nobody_out(void **state) {
    (void)state;
    omp_set_num_threads(3);
    struct error error;
    assert_false(context_call(&(struct context){0}, run_out_of_memory, NULL, &error));
    assert_int_equal(error.status, RODEO_NO_MEMORY);
    assert_threads(6, 3);
    pthread_t other;
    pthread_create(&other, NULL, pass_through, NULL);
    assert_int_equal(pthread_timedjoin_np(other, NULL, &(struct timespec){time(NULL) + 60, 0}), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_build_on_openmp_leaves_the_threads),
        cmocka_unit_test(brackets_nest_and_give_the_threads_back),
        cmocka_unit_test(abandoned_work_keeps_nobody_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
