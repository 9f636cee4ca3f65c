/* Small dense algebra, and the constrained least squares of ROD. LAPACK reads a matrix that is
 * stored by rows as its transpose. */
#include "base/blas.h"
#include "dg/scheme/rod/rod.h"

#include <lapacke.h>

/* Constraints at points that all but coincide count as one. */
#define RANK_TOLERANCE 1e-6

static double *copy_of(const double *matrix, size_t count) {
    return memcpy(allocate(count, sizeof *matrix), matrix, count * sizeof *matrix);
}

/* The transpose's inverse, by columns, is the inverse by rows. */
int rod_pseudo_inverse(int rows, int columns, const double *matrix, double tolerance,
                       double *inverse) {
    if (rows < 1 || columns < 1)
        return 1;
    const size_t longer = rows > columns ? rows : columns;
    SCOPED double *factors = copy_of(matrix, (size_t)rows * columns);
    SCOPED double *right = allocate(longer * columns, sizeof *right);
    SCOPED double *singular = allocate(longer, sizeof *singular);
    for (int j = 0; j < columns; j++)
        right[j * longer + j] = 1;
    lapack_int rank = 0;
    blas_enter();
    const lapack_int info = LAPACKE_dgelss(LAPACK_COL_MAJOR, columns, rows, columns, factors,
                                           columns, right, (int)longer, singular, tolerance, &rank);
    blas_leave();
    for (int j = 0; j < columns; j++)
        memcpy(inverse + (size_t)j * rows, right + j * longer, rows * sizeof *inverse);
    return info == 0;
}

int rod_solve(int n, int columns, const double *matrix, double *right) {
    if (n < 1 || columns < 1)
        return 1;
    SCOPED double *factors = copy_of(matrix, (size_t)n * n);
    SCOPED lapack_int *pivot = allocate(n, sizeof *pivot);
    blas_enter();
    const lapack_int info =
        LAPACKE_dgesv(LAPACK_ROW_MAJOR, n, columns, factors, n, pivot, right, columns);
    blas_leave();
    return info == 0;
}

/* The inverse of the Cholesky factor. */
int rod_orthonormalise(int n, double *products) {
    blas_enter();
    const bool definite =
        n < 1 || (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'U', n, products, n) == 0 &&
                  LAPACKE_dtrtri(LAPACK_COL_MAJOR, 'U', 'N', n, products, n) == 0);
    blas_leave();
    for (int i = 0; i < n; i++)
        for (int j = i + 1; j < n; j++)
            products[i * n + j] = 0;
    return definite;
}

/* A slack is one more unknown, which only its constraint sees. The least solution of all is then
 * the pseudo-inverse's. */
int rod_least_change(int unknowns, int constraints, const double *rows, const double *basis,
                     const double *slack, double *change) {
    const int width = unknowns + (slack ? constraints : 0);
    SCOPED double *matrix = allocate((size_t)constraints * width, sizeof *matrix);
    SCOPED double *inverse = allocate((size_t)constraints * width, sizeof *inverse);
    for (int c = 0; c < constraints; c++) {
        double *row = matrix + (size_t)c * width;
        if (basis)
            rodeo_multiply(unknowns, unknowns, 1, basis, rows + (size_t)c * unknowns, row);
        else
            memcpy(row, rows + (size_t)c * unknowns, unknowns * sizeof *row);
        if (slack)
            row[unknowns + c] = sqrt(slack[c]);
    }
    if (!rod_pseudo_inverse(constraints, width, matrix, RANK_TOLERANCE, inverse))
        return 0;
    for (int m = 0; m < unknowns; m++)
        for (int c = 0; c < constraints; c++) {
            double sum = basis ? 0 : inverse[m * constraints + c];
            for (int i = 0; basis && i < unknowns; i++)
                sum += basis[i * unknowns + m] * inverse[i * constraints + c];
            change[m * constraints + c] = sum;
        }
    return 1;
}
