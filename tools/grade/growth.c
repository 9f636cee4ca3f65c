#include "grade/growth.h"

#include "base/blas.h"
#include "dg/residual.h"
#include "dg/step.h"

#include <lapacke.h>
#include <math.h>

/* Of states of about 1. Rusanov's flux has a kink at rest, so central differences are only of the
 * first order in this. */
#define NUDGE 1e-7

static bool step_from(struct scheme *scheme, double step, const double *state, double *reached,
                      struct error *error) {
    scheme_put_state(scheme, state);
    if (!step_advance(scheme, NULL, 0, step, error)) {
        scheme_plugins_go_on(scheme, error);
        return false;
    }
    scheme_get_state(scheme, reached);
    return true;
}

bool growth_rate(struct solver *solver, double *rate, struct error *error) {
    struct scheme *scheme = solver->scheme;
    const size_t n = (size_t)solver->mesh->owned * RODEO_MODES(scheme_degree(scheme)) * VARS;
    const double step = scheme_time_step(scheme);
    SCOPED double *matrix = allocate((n + 3) * n, sizeof *matrix);
    double *state = matrix + n * n, *real = state + n, *imaginary = real + n;
    scheme_get_state(scheme, state);
    for (size_t j = 0; j < n; j++) {
        double *column = matrix + j * n;
        const double rest = state[j];
        for (int side = 0; side < 2; side++) {
            state[j] = rest + (side ? -NUDGE : NUDGE);
            if (!step_from(scheme, step, state, side ? real : column, error))
                return false;
        }
        state[j] = rest;
        for (size_t i = 0; i < n; i++)
            column[i] = (column[i] - real[i]) / (2 * NUDGE);
    }
    blas_enter();
    const lapack_int info = LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', (int)n, matrix, (int)n, real,
                                          imaginary, NULL, 1, NULL, 1);
    blas_leave();
    *rate = -INFINITY;
    for (size_t i = 0; i < n; i++)
        *rate = fmax(*rate, log(hypot(real[i], imaginary[i])) / step);
    return info == 0 || failure(error, "the eigenvalues of a step could not be found");
}
