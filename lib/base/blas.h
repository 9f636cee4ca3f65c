/* Brackets that every call of LAPACK needs. The system decides which BLAS lies under it, and
 * OpenBLAS needs care: its serial build is not safe on two threads at once, and in the others the
 * number of threads changes the last bits. Any thread may open them, and they nest. */
#ifndef BASE_BLAS_H
#define BASE_BLAS_H

/* Keeps other threads out, and holds OpenBLAS's own pool to one thread. For a plugin's callback. */
void blas_lock(void);
void blas_unlock(void);

/* The same, and OpenMP has one thread too, since OpenBLAS may have been built on it. */
void blas_enter(void);
void blas_leave(void);

/* Closes this thread's brackets, for work that is abandoned. */
void blas_abandon(void);

#endif
