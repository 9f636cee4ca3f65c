/* The large arrays of Newton's method and of the estimates. They pass from one system of equations
 * to the next, so only one system may use them at a time. */
#ifndef SOLVE_SYSTEM_MEMORY_H
#define SOLVE_SYSTEM_MEMORY_H

#include "base/memory.h"

struct system_memory {
    struct pages jacobian;
    struct pages factors; /* and the work space while the Jacobian is found */
};

static inline void system_memory_free(struct system_memory *memory) {
    pages_free(&memory->jacobian);
    pages_free(&memory->factors);
}

#endif
