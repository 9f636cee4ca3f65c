#include "scheme/kernel/kernels.h"

#define EACH_DEGREE(prefix, isa)                                                                   \
    prefix##isa##_0, prefix##isa##_1, prefix##isa##_2, prefix##isa##_3, prefix##isa##_4,           \
        prefix##isa##_5

extern const struct kernels EACH_DEGREE(kernels_, portable);
#ifdef __x86_64__
extern const struct kernels EACH_DEGREE(kernels_, avx2), EACH_DEGREE(kernels_, avx512);
#endif

const struct kernels *kernels_for(int degree, rodeo_isa isa) {
    static const struct kernels *const table[][RODEO_MAX_DEGREE + 1] = {
        {EACH_DEGREE(&kernels_, portable)},
#ifdef __x86_64__
        {EACH_DEGREE(&kernels_, avx2)},
        {EACH_DEGREE(&kernels_, avx512)},
#endif
    };
    return table[isa][degree];
}
