/* The system's BLAS may have threads of its own, whose number would change the last bits of its
 * results. Between these two calls it works on the calling thread alone. */
#ifndef CORE_BLAS_H
#define CORE_BLAS_H

struct blas_threads {
    int own, openmp;
};

struct blas_threads blas_hold_threads(void);
void blas_release_threads(struct blas_threads before);

#endif
