#include "implicit/dense.h"

#include "base/isa.h"

#include <rodeo/simd.h>

/* The four variables of a mode or a point. */
typedef double four __attribute__((vector_size(32), aligned(8), may_alias));

RODEO_INLINE void add_plain(int rows, int columns, const double *matrix, double factor,
                            const double *in, double *out) {
    for (int j = 0; j < columns; j += 4) {
        const four weight = factor * *(const four *)(in + j);
        const four *column = (const four *)matrix + j * rows / 4;
        for (int i = 0, n = rows / 4; i < n; i++)
            ((four *)out)[i] += weight[0] * column[i] + weight[1] * column[n + i] +
                                (weight[2] * column[2 * n + i] + weight[3] * column[3 * n + i]);
    }
}

RODEO_INLINE void add_transposed(int rows, int columns, const double *matrix, double factor,
                                 const double *in, double *out) {
    for (int j = 0; j < columns; j++) {
        const four *column = (const four *)matrix + j * rows / 4;
        four sum = {0};
        for (int i = 0; i < rows / 4; i++)
            sum += column[i] * ((const four *)in)[i];
        out[j] += factor * (sum[0] + sum[1] + (sum[2] + sum[3]));
    }
}

RODEO_INLINE void add(int rows, int columns, const double *matrix, bool transposed, double factor,
                      const double *in, double *out) {
    if (transposed)
        add_transposed(rows, columns, matrix, factor, in, out);
    else
        add_plain(rows, columns, matrix, factor, in, out);
}
RODEO_VARIANTS(add,
               (int rows, int columns, const double *matrix, bool transposed, double factor,
                const double *in, double *out),
               (rows, columns, matrix, transposed, factor, in, out));

void dense_add(int rows, int columns, const double *matrix, bool transposed, double factor,
               const double *in, double *out) {
    add_variants[isa_chosen()](rows, columns, matrix, transposed, factor, in, out);
}
