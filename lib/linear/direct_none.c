/* A build without MUMPS. */
#include "linear/matrix.h"

#include <stdlib.h>

#define UNUSED __attribute__((unused))

bool direct_is_there(struct error *error) {
    return bad_input(error, "this rodeo was built without MUMPS, which Newton's method needs; "
                            "install libmumps-seq-dev and libopenblas0-serial and configure again, "
                            "as ./bootstrap does, or use the method \"march\"");
}

struct direct *direct_create(UNUSED struct arena *arena, UNUSED const struct sparse *matrix,
                             struct error *error) {
    direct_is_there(error);
    return NULL;
}

double direct_bytes(UNUSED const struct direct *direct) { abort(); }
bool direct_factor(UNUSED struct direct *direct, UNUSED struct error *error) { abort(); }
/* NOLINTNEXTLINE(readability-non-const-parameter): as the header has it */
void direct_solve(UNUSED struct direct *direct, UNUSED bool transposed, UNUSED float *values) {
    abort();
}

bool direct_went_well(const struct direct *direct, struct error *error) {
    (void)direct;
    return direct_is_there(error);
}
